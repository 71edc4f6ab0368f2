//! The model as C structs. An array is a pointer and a count; the pointer may be null if the count is 0.

use std::ffi::c_char;

use super::CadconvMaterial;
use crate::Color;

/// Bytes that need not be UTF-8 nor end in NUL.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvText {
    /// The first byte.
    pub data: *const c_char,
    /// The number of bytes.
    pub len: usize,
}

/// One attribute.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvAttribute {
    /// Its key.
    pub key: CadconvText,
    /// Its value.
    pub value: CadconvText,
}

/// Faces, lines and points over shared vertices. Only `positions` and `corners` are usually needed.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvMesh {
    /// `sizeof(CadconvMesh)`.
    pub size: usize,
    /// x, y and z of each vertex.
    pub positions: *const f64,
    /// The number of vertices.
    pub position_count: usize,
    /// The vertex at each corner of each face, counter-clockwise seen from outside.
    pub corners: *const u32,
    /// The number of corners.
    pub corner_count: usize,
    /// The number of corners of each face. None means triangles, which is all that a writer gets.
    pub face_sizes: *const u32,
    /// 0 or the number of faces.
    pub face_size_count: usize,
    /// Ascending numbers of the faces that are holes, each in the nearest earlier face that is not one.
    pub holes: *const u32,
    /// The number of holes.
    pub hole_count: usize,
    /// The two vertices of each line segment.
    pub lines: *const u32,
    /// The number of segments.
    pub line_count: usize,
    /// Vertices that stand as points of their own.
    pub points: *const u32,
    /// The number of such points.
    pub point_count: usize,
    /// x, y and z of each normal: one for each vertex, unless `corner_normals` picks from them.
    pub normals: *const f64,
    /// The number of normals.
    pub normal_count: usize,
    /// For each corner its normal, or `UINT32_MAX`.
    pub corner_normals: *const u32,
    /// 0 or the number of corners.
    pub corner_normal_count: usize,
    /// Pairs of texture coordinates: one for each vertex, unless `corner_texcoords` picks from them.
    pub texcoords: *const f64,
    /// The number of pairs.
    pub texcoord_count: usize,
    /// For each corner its texture coordinates, or `UINT32_MAX`.
    pub corner_texcoords: *const u32,
    /// 0 or the number of corners.
    pub corner_texcoord_count: usize,
    /// The colour of each vertex.
    pub vertex_colors: *const Color,
    /// 0 or the number of vertices.
    pub vertex_color_count: usize,
    /// The colour of each face.
    pub face_colors: *const Color,
    /// 0 or the number of faces.
    pub face_color_count: usize,
    /// For each face its entry in `materials`, or `UINT32_MAX`.
    pub face_materials: *const u32,
    /// 0 or the number of faces.
    pub face_material_count: usize,
    /// The names of the materials.
    pub materials: *const CadconvText,
    /// The number of materials.
    pub material_count: usize,
    /// What each of those names stands for. A material may have an empty name.
    pub definitions: *const *const CadconvMaterial,
    /// 0 or the number of materials.
    pub definition_count: usize,
}

/// A named mesh: what a simple reader adds, and what a writer gets for each placed region.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvPart {
    /// `sizeof(CadconvPart)`.
    pub size: usize,
    /// Its name, or its path through the tree. A reader may leave it empty for the file's name.
    pub path: CadconvText,
    /// Its shape.
    pub mesh: *const CadconvMesh,
    /// Its own or inherited colour.
    pub color: Color,
    /// The colour that the database's table gives its ident.
    pub table_color: Color,
    /// Its own or inherited shader.
    pub shader: CadconvText,
    /// The attributes of its region, such as `region_id`.
    pub attributes: *const CadconvAttribute,
    /// The number of attributes.
    pub attribute_count: usize,
    /// For writers: the material of the faces that have none, made from the colours and the shader.
    pub material: *const CadconvMaterial,
    /// For writers that hold `instances`: a number that all parts with the same mesh and material have, or 0 if
    /// there may be no other. Only the first of them comes with the mesh; the rest have an empty one.
    pub shape: u64,
    /// For those writers: null, or 16 numbers row by row that take the mesh to the world. They may scale along
    /// its axes and mirror, but never shear.
    pub matrix: *const f64,
    /// For those writers: for each name of the path, which member of the group above it is. This tells the
    /// placements of one group apart.
    pub members: *const u32,
    /// The number of those entries. Any that is missing counts as 0.
    pub member_count: usize,
}

/// One leaf of a combination.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvMember {
    /// The object placed.
    pub name: CadconvText,
    /// Null, or 16 numbers row by row, for column vectors; the last divides the result.
    pub matrix: *const f64,
}

/// The object is a mesh, to be stored as a BoT.
pub const CADCONV_BODY_BOT: u8 = 1;
/// The object is a mesh, to be stored as an NMG.
pub const CADCONV_BODY_NMG: u8 = 2;
/// The object is a primitive in its stored form.
pub const CADCONV_BODY_PRIMITIVE: u8 = 3;
/// The object is a combination.
pub const CADCONV_BODY_COMBINATION: u8 = 4;

/// One object of a database. Only the fields for its `body` are read.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvObject {
    /// `sizeof(CadconvObject)`.
    pub size: usize,
    /// Its name.
    pub name: CadconvText,
    /// Its attributes. `region` set to `R` makes a combination a region.
    pub attributes: *const CadconvAttribute,
    /// The number of attributes.
    pub attribute_count: usize,
    /// One of the `CADCONV_BODY_` values.
    pub body: u8,
    /// Not 0 if listings leave it out.
    pub hidden: u8,
    /// Mesh: 1 surface, 2 or 0 solid, 3 plate, 4 plate measured along the ray.
    pub mode: u8,
    /// Mesh: 1 or 0 unknown, 2 counter-clockwise, 3 clockwise.
    pub winding: u8,
    /// Primitive: its major type in a version 5 database.
    pub major: u8,
    /// Primitive: its minor type.
    pub minor: u8,
    /// Mesh: the faces.
    pub mesh: *const CadconvMesh,
    /// Plate mesh: the thickness of each face.
    pub thicknesses: *const f64,
    /// 0 or the number of faces.
    pub thickness_count: usize,
    /// Plate mesh: 1 for each face whose thickness lies behind it, 0 for one centred on it.
    pub behind: *const u8,
    /// 0 or the number of faces.
    pub behind_count: usize,
    /// Primitive: its body as a version 5 database stores it, big-endian.
    pub bytes: *const u8,
    /// The number of bytes.
    pub byte_count: usize,
    /// Combination: its leaves, left to right.
    pub members: *const CadconvMember,
    /// The number of members.
    pub member_count: usize,
    /// Combination: its tree in postfix order: 1 the next member, 2 union, 3 intersection,
    /// 4 subtraction, 5 exclusive or, 6 complement. None means the union of all members.
    pub tokens: *const u8,
    /// The number of tokens.
    pub token_count: usize,
}

/// A whole database.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvModel {
    /// `sizeof(CadconvModel)`.
    pub size: usize,
    /// Its own attributes, such as `title` and `units`.
    pub attributes: *const CadconvAttribute,
    /// The number of attributes.
    pub attribute_count: usize,
    /// Its objects.
    pub objects: *const *const CadconvObject,
    /// The number of objects.
    pub object_count: usize,
}

/// An open input file.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvInput {
    /// `sizeof(CadconvInput)`.
    pub size: usize,
    /// Its path as the user gave it; `-` for standard input.
    pub path: CadconvText,
    /// All of its content, after gzip.
    pub bytes: CadconvText,
    /// The host's own number for it.
    pub handle: usize,
}

/// Why a conversion stopped.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvError {
    /// `sizeof(CadconvError)`.
    pub size: usize,
    /// What is wrong.
    pub cause: CadconvText,
    /// The file at fault; empty for the main one.
    pub file: CadconvText,
    /// The line, counted from 1; or 0.
    pub line: u64,
    /// The byte offset, if `has_byte` is set.
    pub byte: u64,
    /// Not 0 if `byte` is meant.
    pub has_byte: u8,
    /// The exit status; 0 stands for 1.
    pub status: u8,
    /// Whose fault it is: 0 the input's, 1 the command line's, 2 the system's, 3 a limit's, 4 a bug.
    // A narrower field would lie in the first version's padding, and leave `size` as it was.
    pub kind: u64,
}
