//! Shows Rust values to the other side as C structs, without copying their arrays.

use std::any::Any;
use std::os::unix::ffi::OsStrExt;
use std::ptr::null;

use super::CadconvMaterial;
use super::data::*;
use crate::{
    Attributes, Body, Error, IDENTITY, Material, MeshView, Model, Object, Occurrence, Position, Properties,
    Storage,
};

impl CadconvText {
    /// Points at some bytes.
    pub const fn of(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr().cast(), len: bytes.len() }
    }
}

/// Owns the C structs made for a value. They are good while both the loan and that value stay as they are.
#[derive(Default)]
pub struct Loan(Vec<Box<dyn Any>>);

impl Loan {
    /// Keeps an array for as long as the loan, and returns its address.
    pub fn keep<T: 'static>(&mut self, items: impl IntoIterator<Item = T>) -> *const T {
        let items: Vec<T> = items.into_iter().collect();
        let address = items.as_ptr();
        if !items.is_empty() {
            self.0.push(Box::new(items));
        }
        address
    }

    /// Lends a named mesh.
    pub fn part(&mut self, properties: &Properties, mesh: MeshView) -> *const CadconvPart {
        let part = self.plain_part(properties, mesh);
        self.keep([part])
    }

    /// Lends a part to a writer.
    pub fn placed_part(
        &mut self,
        properties: &Properties,
        mesh: MeshView,
        material: &Material,
        occurrence: &Occurrence,
    ) -> *const CadconvPart {
        let part = CadconvPart {
            material: self.keep([CadconvMaterial::from(material)]),
            shape: occurrence.shape,
            matrix: if occurrence.matrix == IDENTITY { null() } else { self.keep(occurrence.matrix) },
            members: occurrence.members.as_ptr(),
            member_count: occurrence.members.len(),
            ..self.plain_part(properties, mesh)
        };
        self.keep([part])
    }

    fn plain_part(&mut self, properties: &Properties, mesh: MeshView) -> CadconvPart {
        CadconvPart {
            size: size_of::<CadconvPart>(),
            path: CadconvText::of(&properties.path),
            mesh: self.mesh(mesh),
            color: properties.color.unwrap_or_default(),
            table_color: properties.table_color.unwrap_or_default(),
            shader: CadconvText::of(&properties.shader),
            attributes: self.attributes(&properties.attributes),
            attribute_count: properties.attributes.iter().len(),
            material: null(),
            shape: 0,
            matrix: null(),
            members: null(),
            member_count: 0,
        }
    }

    /// Lends an object.
    pub fn object(&mut self, object: &Object) -> *const CadconvObject {
        let mut lent = CadconvObject {
            size: size_of::<CadconvObject>(),
            name: CadconvText::of(&object.name),
            attributes: self.attributes(&object.attributes),
            attribute_count: object.attributes.iter().len(),
            hidden: object.hidden.into(),
            // SAFETY: the struct is all integers and raw pointers.
            ..unsafe { std::mem::zeroed() }
        };
        match &object.body {
            Body::Mesh(solid) => {
                lent.body = if solid.storage == Storage::Nmg { CADCONV_BODY_NMG } else { CADCONV_BODY_BOT };
                (lent.mode, lent.winding) = (solid.mode as u8, solid.winding as u8);
                lent.mesh = self.mesh(solid.mesh.view());
                (lent.thicknesses, lent.thickness_count) =
                    (solid.thicknesses.as_ptr(), solid.thicknesses.len());
                (lent.behind, lent.behind_count) = (solid.behind.as_ptr(), solid.behind.len());
            }
            Body::Primitive(primitive) => {
                (lent.body, lent.major, lent.minor) =
                    (CADCONV_BODY_PRIMITIVE, primitive.major, primitive.minor);
                (lent.bytes, lent.byte_count) = (primitive.bytes.as_ptr(), primitive.bytes.len());
            }
            Body::Combination(tree) => {
                lent.body = CADCONV_BODY_COMBINATION;
                lent.members = self.keep(tree.members.iter().map(|member| CadconvMember {
                    name: CadconvText::of(&member.name),
                    matrix: member.matrix.as_ref().map_or(null(), |matrix| matrix.as_ptr()),
                }));
                lent.member_count = tree.members.len();
                (lent.tokens, lent.token_count) = (tree.tokens.as_ptr().cast(), tree.tokens.len());
            }
        }
        self.keep([lent])
    }

    /// Lends a whole database.
    pub fn model(&mut self, model: &Model) -> *const CadconvModel {
        let objects: Vec<_> = model.objects.iter().map(|object| self.object(object)).collect();
        let lent = CadconvModel {
            size: size_of::<CadconvModel>(),
            attributes: self.attributes(&model.attributes),
            attribute_count: model.attributes.iter().len(),
            object_count: objects.len(),
            objects: self.keep(objects),
        };
        self.keep([lent])
    }

    /// Lends a copy of an error.
    pub fn error(&mut self, error: &Error) -> *const CadconvError {
        let (line, byte) = match error.position() {
            Some(Position::Line(line)) => (line, None),
            Some(Position::Byte(byte)) => (0, Some(byte)),
            None => (0, None),
        };
        let lent = CadconvError {
            size: size_of::<CadconvError>(),
            cause: self.text(error.cause().as_bytes()),
            file: self.text(error.file().map_or(b"", |file| file.as_os_str().as_bytes())),
            line,
            byte: byte.unwrap_or(0),
            has_byte: byte.is_some().into(),
            status: error.status(),
            kind: error.kind() as u64,
        };
        self.keep([lent])
    }

    /// Lends a copy of some bytes.
    pub fn text(&mut self, bytes: &[u8]) -> CadconvText {
        CadconvText { data: self.keep(bytes.iter().copied()).cast(), len: bytes.len() }
    }

    fn attributes(&mut self, attributes: &Attributes) -> *const CadconvAttribute {
        let lend = CadconvText::of;
        self.keep(
            attributes.iter().map(|(key, value)| CadconvAttribute { key: lend(key), value: lend(value) }),
        )
    }

    fn mesh(&mut self, mesh: MeshView) -> *const CadconvMesh {
        let definitions = self.keep(mesh.definitions.iter().map(CadconvMaterial::from));
        let lent = CadconvMesh {
            size: size_of::<CadconvMesh>(),
            positions: mesh.positions.as_ptr().cast(),
            position_count: mesh.positions.len(),
            corners: mesh.corners.as_ptr(),
            corner_count: mesh.corners.len(),
            face_sizes: mesh.face_sizes.as_ptr(),
            face_size_count: mesh.face_sizes.len(),
            holes: mesh.holes.as_ptr(),
            hole_count: mesh.holes.len(),
            lines: mesh.lines.as_ptr().cast(),
            line_count: mesh.lines.len(),
            points: mesh.points.as_ptr(),
            point_count: mesh.points.len(),
            normals: mesh.normals.as_ptr().cast(),
            normal_count: mesh.normals.len(),
            corner_normals: mesh.corner_normals.as_ptr(),
            corner_normal_count: mesh.corner_normals.len(),
            texcoords: mesh.texcoords.as_ptr().cast(),
            texcoord_count: mesh.texcoords.len(),
            corner_texcoords: mesh.corner_texcoords.as_ptr(),
            corner_texcoord_count: mesh.corner_texcoords.len(),
            vertex_colors: mesh.vertex_colors.as_ptr(),
            vertex_color_count: mesh.vertex_colors.len(),
            face_colors: mesh.face_colors.as_ptr(),
            face_color_count: mesh.face_colors.len(),
            face_materials: mesh.face_materials.as_ptr(),
            face_material_count: mesh.face_materials.len(),
            materials: self.keep(mesh.materials.iter().map(|name| CadconvText::of(name))),
            material_count: mesh.materials.len(),
            definitions: self.keep((0..mesh.definitions.len()).map(|at| definitions.wrapping_add(at))),
            definition_count: mesh.definitions.len(),
        };
        self.keep([lent])
    }
}
