//! Compiled plugins rely on where every field of the C interface lies. A struct may only gain fields past its old end.
#![cfg(target_pointer_width = "64")]

use std::mem::offset_of;

use cadconv_core::Color;
use cadconv_core::abi::*;

macro_rules! assert_layout {
    ($name:ty, $size:literal: $($field:ident $offset:literal),+) => {
        assert_eq!(size_of::<$name>(), $size, stringify!($name));
        $(assert_eq!(offset_of!($name, $field), $offset, concat!(stringify!($name), ".", stringify!($field)));)+
    };
}

#[test]
fn the_structs_that_cannot_grow() {
    assert_layout!(CadconvText, 16: data 0, len 8);
    assert_layout!(CadconvAttribute, 32: key 0, value 16);
    assert_layout!(CadconvMember, 24: name 0, matrix 16);
    assert_layout!(Color, 4: r 0, g 1, b 2, a 3);
}

#[test]
fn the_model() {
    assert_layout!(CadconvMesh, 248: size 0, positions 8, position_count 16, corners 24, corner_count 32, face_sizes 40,
        face_size_count 48, holes 56, hole_count 64, lines 72, line_count 80, points 88, point_count 96, normals 104,
        normal_count 112, corner_normals 120, corner_normal_count 128, texcoords 136, texcoord_count 144,
        corner_texcoords 152, corner_texcoord_count 160, vertex_colors 168, vertex_color_count 176, face_colors 184,
        face_color_count 192, face_materials 200, face_material_count 208, materials 216, material_count 224,
        definitions 232, definition_count 240);
    assert_layout!(CadconvPart, 112: size 0, path 8, mesh 24, color 32, table_color 36, shader 40, attributes 56,
        attribute_count 64, material 72, shape 80, matrix 88, members 96, member_count 104);
    assert_layout!(CadconvObject, 136: size 0, name 8, attributes 24, attribute_count 32, body 40, hidden 41, mode 42,
        winding 43, major 44, minor 45, mesh 48, thicknesses 56, thickness_count 64, behind 72, behind_count 80,
        bytes 88, byte_count 96, members 104, member_count 112, tokens 120, token_count 128);
    assert_layout!(CadconvModel, 40: size 0, attributes 8, attribute_count 16, objects 24, object_count 32);
}

#[test]
fn materials_and_pictures() {
    assert_layout!(CadconvMaterial, 56: size 0, color 8, picture 12, wrap_u 16, wrap_v 17, alpha_mode 18,
        has_metalness 19, has_roughness 20, transparency 24, metalness 32, roughness 40, alpha_cutoff 48);
    assert_layout!(CadconvPicture, 32: size 0, kind 8, bytes 16);
}

#[test]
fn inputs_and_errors() {
    assert_layout!(CadconvInput, 48: size 0, path 8, bytes 24, handle 40);
    assert_layout!(CadconvError, 72: size 0, cause 8, file 24, line 40, byte 48, has_byte 56, status 57, kind 64);
}

#[test]
fn the_tables_of_functions() {
    assert_layout!(CadconvPlugin, 56: size 0, abi_version 8, declaration 16, recognize 32, read 40, write 48);
    assert_layout!(CadconvHost, 232: size 0, abi_version 8, log_level 12, context 16, log 24, fail 32, last_error 40,
        option 48, limit 56, open 64, text 72, consumed 80, create 88, write 96, seek 104, add_part 112, add_object 120,
        set_attribute 128, filter_name 136, free_name 144, reserve_name 152, next_part 160, all_parts 168, model 176,
        add_picture_file 184, add_picture 192, picture 200, write_picture 208, admit 216, progress 224);
}
