//! Drops from meshes what the target cannot hold, with one warning for each sort of thing.

use std::sync::Once;

use cadconv_core::declaration::{Extra, Writer};
use cadconv_core::{Material, Mesh, Properties};

use crate::settings::Export;

const EXTRAS: [(Extra, &str); 8] = [
    (Extra::Lines, "lines"),
    (Extra::Points, "points"),
    (Extra::Normals, "vertex normals"),
    (Extra::Texcoords, "texture coordinates"),
    (Extra::PartColors, "colours of parts"),
    (Extra::FaceColors, "colours of faces"),
    (Extra::VertexColors, "colours of vertices"),
    (Extra::Finishes, "the metalness and roughness of materials"),
];

/// What one target holds.
pub(crate) struct Capabilities {
    /// The extras that it lacks, each with its warning.
    lacks: Vec<(Extra, String, Once)>,
}

impl Capabilities {
    /// A format's writer, which has these settings.
    pub fn of_writer(format: &str, writer: &Writer, settings: &Export) -> Self {
        Self::new(&settings.holds, |extra| {
            match settings.could_hold.iter().find(|(held, _)| *held == extra) {
                Some((_, flag)) => format!("the {format} format holds only with --{flag}"),
                None if writer.unwritten.contains(&extra) => {
                    format!("the {format} format can hold, but cadconv's writer does not write")
                }
                None => format!("the {format} format cannot hold"),
            }
        })
    }

    /// A mesh in a database.
    pub fn of_database() -> Self {
        Self::new(&[Extra::Normals], |_| "a mesh in a database cannot hold".to_owned())
    }

    fn new(held: &[Extra], reason: impl Fn(Extra) -> String) -> Self {
        let lacks = EXTRAS.into_iter().filter(|(extra, _)| !held.contains(extra));
        let warned =
            |(extra, noun)| (extra, format!("dropping {noun}, which {}", reason(extra)), Once::new());
        Self { lacks: lacks.map(warned).collect() }
    }

    /// A target that holds everything.
    pub fn everything() -> Self {
        Self { lacks: Vec::new() }
    }

    pub fn holds(&self, extra: Extra) -> bool {
        self.lacks.iter().all(|lack| lack.0 != extra)
    }

    fn must_drop(&self, extra: Extra, is_present: bool) -> bool {
        let lack = self.lacks.iter().find(|(lacking, ..)| is_present && *lacking == extra);
        lack.inspect(|(_, warning, once)| once.call_once(|| log::warn!("{warning}"))).is_some()
    }

    /// For a mesh from a reader. A region's colour is left alone: most exports ignore it by design.
    pub fn drop_part_color(&self, properties: &mut Properties) {
        if self.must_drop(Extra::PartColors, properties.color.is_some()) {
            properties.color = None;
        }
    }

    pub fn drop_the_rest(&self, mesh: &mut Mesh) {
        let is_cloud = mesh.view().is_point_cloud();
        if self.must_drop(Extra::Lines, !mesh.lines.is_empty()) {
            mesh.lines = Vec::new();
        }
        let drops_points = self.must_drop(Extra::Points, is_cloud || !mesh.points.is_empty());
        if drops_points && !is_cloud {
            mesh.points = Vec::new();
            cadconv_geometry::drop_unused_vertices(mesh);
        }
        // Vertices that only dropped lines used must not turn into a point cloud.
        if mesh.view().is_point_cloud() && (drops_points || !is_cloud) {
            *mesh = Mesh::default();
        }
        if self.must_drop(Extra::Normals, !mesh.normals.is_empty()) {
            (mesh.normals, mesh.corner_normals) = Default::default();
        }
        // Only a writer that holds pictures is given any, and it needs their coordinates.
        let has_picture = mesh.definitions.iter().any(|material| material.texture.is_some());
        if self.must_drop(Extra::Texcoords, !mesh.texcoords.is_empty() && !has_picture) {
            (mesh.texcoords, mesh.corner_texcoords) = Default::default();
        }
        if self.must_drop(Extra::FaceColors, !mesh.face_colors.is_empty()) {
            mesh.face_colors = Vec::new();
        }
        if self.must_drop(Extra::VertexColors, !mesh.vertex_colors.is_empty()) {
            mesh.vertex_colors = Vec::new();
        }
        let has_finish = |material: &Material| {
            material.metalness.is_some_and(|value| value > 0.0)
                || material.roughness.is_some_and(|value| value < 1.0)
        };
        if self.must_drop(Extra::Finishes, mesh.definitions.iter().any(has_finish)) {
            mesh.definitions
                .iter_mut()
                .for_each(|material| (material.metalness, material.roughness) = (None, None));
        }
    }
}
