//! The stock plugins that are linked into the program, for an installation without their libraries.

use cadconv_host::Linked;

#[cfg(feature = "linked-plugins")]
#[rustfmt::skip]
pub static PLUGINS: Linked = &[
    ("obj", &cadconv_obj::PLUGIN),
    ("ply", &cadconv_ply::PLUGIN),
    ("png", &cadconv_png::PLUGIN),
    ("proe", &cadconv_proe::PLUGIN),
    ("stl", &cadconv_stl::PLUGIN),
];

#[cfg(not(feature = "linked-plugins"))]
pub static PLUGINS: Linked = &[];
