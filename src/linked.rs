//! The stock plugins that are linked into the program, for an installation without their libraries.

use cadconv_host::Linked;

/// The stock plugins, for a [`Registry`](cadconv_host::Registry) of your own.
#[cfg(feature = "linked-plugins")]
#[rustfmt::skip]
pub static PLUGINS: Linked = &[
    // begin generated plugins
    ("3dm", &cadconv_3dm::PLUGIN),
    ("3mf", &cadconv_3mf::PLUGIN),
    ("acad", &cadconv_acad::PLUGIN),
    ("amf", &cadconv_amf::PLUGIN),
    ("asc", &cadconv_asc::PLUGIN),
    ("bot", &cadconv_bot::PLUGIN),
    ("comgeom", &cadconv_comgeom::PLUGIN),
    ("cy", &cadconv_cy::PLUGIN),
    ("dot", &cadconv_dot::PLUGIN),
    ("dxf", &cadconv_dxf::PLUGIN),
    ("dyna", &cadconv_dyna::PLUGIN),
    ("enf", &cadconv_enf::PLUGIN),
    ("euclid", &cadconv_euclid::PLUGIN),
    ("fast4", &cadconv_fast4::PLUGIN),
    ("gltf", &cadconv_gltf::PLUGIN),
    ("nastran", &cadconv_nastran::PLUGIN),
    ("obj", &cadconv_obj::PLUGIN),
    ("off", &cadconv_off::PLUGIN),
    ("patch", &cadconv_patch::PLUGIN),
    ("ply", &cadconv_ply::PLUGIN),
    ("png", &cadconv_png::PLUGIN),
    ("proe", &cadconv_proe::PLUGIN),
    ("raw", &cadconv_raw::PLUGIN),
    ("step", &cadconv_step::PLUGIN),
    ("stl", &cadconv_stl::PLUGIN),
    ("surf", &cadconv_surf::PLUGIN),
    ("tankill", &cadconv_tankill::PLUGIN),
    ("viewpoint", &cadconv_viewpoint::PLUGIN),
    ("voxel", &cadconv_voxel::PLUGIN),
    ("vrml", &cadconv_vrml::PLUGIN),
    ("x3d", &cadconv_x3d::PLUGIN),
    // end generated plugins
];

/// None, without the feature `linked-plugins`.
#[cfg(not(feature = "linked-plugins"))]
pub static PLUGINS: Linked = &[];
