//! Reads the other side's C structs as Rust values.
//!
//! All functions here share one contract: each pointer is null or points to as many valid, aligned items
//! as its count or `size` says, and they stay unchanged for `'a`.

use std::ffi::OsStr;
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;

use super::data::*;
use crate::{
    Attributes, BString, Body, Combination, Error, ErrorKind, IDENTITY, Material, Member, MeshSolid,
    MeshView, Mode, Model, Object, Occurrence, Part, Position, Primitive, Properties, Result, Storage, Token,
    Winding, bail,
};

impl CadconvText {
    /// The bytes; none if the pointer is null.
    ///
    /// # Safety
    /// `data` is null, or points to `len` bytes that stay unchanged for `'a`.
    pub unsafe fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the caller's contract.
        unsafe { slice(self.data.cast(), self.len) }
    }
}

pub(super) unsafe fn slice<'a, T>(data: *const T, count: usize) -> &'a [T] {
    // SAFETY: the module's contract.
    if data.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(data, count) } }
}

/// Copies a struct that starts with its own size. Fields that the other side did not know of are zero.
///
/// # Safety
/// `T` is a struct of this module's C interface, and `source` is null or points to `size` readable bytes.
pub unsafe fn take_sized<T: Copy>(source: *const T) -> Result<T> {
    let name = || std::any::type_name::<T>().rsplit(':').next().unwrap_or_default();
    if source.is_null() {
        bail!("a null pointer was passed for a {}", name());
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: no more is read than the source says it has, and zero is valid in every field of these structs.
    unsafe {
        let size = source.cast::<usize>().read();
        if size <= size_of::<usize>() || !size.is_multiple_of(size_of::<usize>()) {
            bail!("the size field of a {0} must be sizeof({0})", name());
        }
        copy.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(source.cast(), size.min(size_of::<T>()));
        Ok(copy.assume_init())
    }
}

/// Borrows a named mesh.
///
/// # Safety
/// `part` and all that it points to are valid, and stay unchanged for `'a`.
pub unsafe fn take_part<'a>(part: *const CadconvPart) -> Result<Part<'a>> {
    // SAFETY: the caller's contract.
    unsafe {
        let part = take_sized(part)?;
        let (mesh, materials, definitions) = take_mesh(part.mesh)?;
        let properties = Properties {
            path: part.path.bytes().into(),
            attributes: take_attributes(part.attributes, part.attribute_count),
            color: part.color.get(),
            table_color: part.table_color.get(),
            shader: part.shader.bytes().into(),
        };
        let material = match part.material.is_null() {
            true => Material::of_color(properties.color.unwrap_or_default()),
            false => take_sized(part.material)?.into(),
        };
        let occurrence = Occurrence {
            shape: part.shape,
            matrix: part.matrix.cast::<[f64; 16]>().as_ref().copied().unwrap_or(IDENTITY),
            members: slice(part.members, part.member_count).to_vec(),
        };
        Ok(Part { properties, material, occurrence, mesh, materials, definitions })
    }
}

/// Copies an object.
///
/// # Safety
/// `object` and all that its `body` makes use of are valid.
pub unsafe fn take_object(object: *const CadconvObject) -> Result<Object> {
    // SAFETY: the caller's contract.
    unsafe {
        let object = take_sized(object)?;
        let name = BString::from(object.name.bytes());
        let body = take_body(&object).map_err(|error| error.about(&name))?;
        let attributes = take_attributes(object.attributes, object.attribute_count);
        Ok(Object { name, attributes, hidden: object.hidden != 0, body })
    }
}

pub(super) unsafe fn take_model(model: *const CadconvModel) -> Result<Model> {
    // SAFETY: the module's contract.
    unsafe {
        let model = take_sized(model)?;
        let objects = slice(model.objects, model.object_count).iter().map(|&object| take_object(object));
        let attributes = take_attributes(model.attributes, model.attribute_count);
        Ok(Model { attributes, objects: objects.collect::<Result<_>>()? })
    }
}

/// Copies an error.
///
/// # Safety
/// `error` is null, or it and its texts are valid.
pub unsafe fn take_error(error: *const CadconvError) -> Error {
    // SAFETY: the caller's contract.
    let (lent, cause, file) = match unsafe { take_sized(error) } {
        Ok(lent) => unsafe { (lent, lent.cause.bytes(), lent.file.bytes()) },
        Err(malformed) => return malformed,
    };
    let kinds = [ErrorKind::Usage, ErrorKind::Io, ErrorKind::Limit, ErrorKind::Bug];
    let kind = kinds.into_iter().find(|&kind| kind as u64 == lent.kind).unwrap_or_default();
    let mut error = Error::new(String::from_utf8_lossy(cause)).with_status(lent.status).with_kind(kind);
    if !file.is_empty() {
        error = error.in_file(OsStr::from_bytes(file));
    }
    match (lent.line, lent.has_byte) {
        (0, 0) => error,
        (0, _) => error.at(Position::Byte(lent.byte)),
        (line, _) => error.at(Position::Line(line)),
    }
}

unsafe fn take_body(object: &CadconvObject) -> Result<Body> {
    // SAFETY: the module's contract.
    unsafe {
        Ok(match object.body {
            CADCONV_BODY_BOT | CADCONV_BODY_NMG => {
                let (mesh, materials, definitions) = take_mesh(object.mesh)?;
                Body::from(MeshSolid {
                    mesh: MeshView { materials: &materials, definitions: &definitions, ..mesh }.to_mesh(),
                    mode: known("mode", object.mode, Mode::from_code)?,
                    winding: known("winding", object.winding, Winding::from_code)?,
                    storage: if object.body == CADCONV_BODY_NMG { Storage::Nmg } else { Storage::Bot },
                    thicknesses: slice(object.thicknesses, object.thickness_count).to_vec(),
                    behind: slice(object.behind, object.behind_count).to_vec(),
                })
            }
            CADCONV_BODY_PRIMITIVE => {
                let bytes = slice(object.bytes, object.byte_count).to_vec();
                Body::from(Primitive { major: object.major, minor: object.minor, bytes })
            }
            CADCONV_BODY_COMBINATION => {
                let members = slice(object.members, object.member_count).iter().map(|member| Member {
                    name: member.name.bytes().into(),
                    matrix: member.matrix.cast::<[f64; 16]>().as_ref().copied().map(Box::new),
                });
                let tokens =
                    slice(object.tokens, object.token_count).iter().map(|&code| Token::from_code(code));
                let tokens = tokens.collect::<Option<_>>().ok_or_else(|| Error::new("unknown operator"))?;
                Body::from(Combination { members: members.collect(), tokens })
            }
            other => bail!("unknown body {other}"),
        })
    }
}

/// The value with this code, or the default for 0.
fn known<T: Default>(what: &str, code: u8, decode: fn(u8) -> Option<T>) -> Result<T> {
    decode(code)
        .or((code == 0).then(T::default))
        .ok_or_else(|| Error::new(format_args!("unknown {what} {code}")))
}

unsafe fn take_attributes(pairs: *const CadconvAttribute, count: usize) -> Attributes {
    // SAFETY: the module's contract.
    unsafe { slice(pairs, count).iter().map(|pair| (pair.key.bytes(), pair.value.bytes())).collect() }
}

/// The arrays, borrowed, and the materials' names and definitions, which have to be copied.
unsafe fn take_mesh<'a>(mesh: *const CadconvMesh) -> Result<(MeshView<'a>, Vec<BString>, Vec<Material>)> {
    // SAFETY: the module's contract; an array of numbers has the layout of an array of pairs or triples.
    unsafe {
        let mesh = take_sized(mesh)?;
        let view = MeshView {
            positions: slice(mesh.positions.cast(), mesh.position_count),
            corners: slice(mesh.corners, mesh.corner_count),
            face_sizes: slice(mesh.face_sizes, mesh.face_size_count),
            holes: slice(mesh.holes, mesh.hole_count),
            lines: slice(mesh.lines.cast(), mesh.line_count),
            points: slice(mesh.points, mesh.point_count),
            normals: slice(mesh.normals.cast(), mesh.normal_count),
            corner_normals: slice(mesh.corner_normals, mesh.corner_normal_count),
            texcoords: slice(mesh.texcoords.cast(), mesh.texcoord_count),
            corner_texcoords: slice(mesh.corner_texcoords, mesh.corner_texcoord_count),
            vertex_colors: slice(mesh.vertex_colors, mesh.vertex_color_count),
            face_colors: slice(mesh.face_colors, mesh.face_color_count),
            face_materials: slice(mesh.face_materials, mesh.face_material_count),
            materials: &[],
            definitions: &[],
        };
        let materials = slice(mesh.materials, mesh.material_count).iter().map(|name| name.bytes().into());
        let definitions = slice(mesh.definitions, mesh.definition_count).iter();
        let definitions = definitions.map(|&definition| take_sized(definition).map(Material::from));
        Ok((view, materials.collect(), definitions.collect::<Result<_>>()?))
    }
}
