//! Choosing the properties that hold what the parts have, and printing the header that declares them.

use std::borrow::Cow;

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Mesh, MeshView, NO_INDEX, Part, Point, Result, bail};
use cadconv_text::{Print, fits_single, in_order, one_line};

use super::pictures::Pictures;
use crate::Encoding;

/// A part, and its place in the file.
pub struct Placed<'a> {
    pub mesh: MeshView<'a>,
    pub color: Option<Color>,
    pub first_vertex: u32,
    /// One for each vertex, if all corners at a vertex agree.
    pub normals: Option<Cow<'a, [Point]>>,
    pub texcoords: Option<Cow<'a, [[f64; 2]]>>,
}

pub struct Layout<'a> {
    pub pictures: Pictures<'a>,
    pub vertices: usize,
    faces: usize,
    edges: usize,
    pub has_doubles: bool,
    pub has_normals: bool,
    pub has_vertex_texcoords: bool,
    pub has_face_texcoords: bool,
    /// 0 for no colour, 3, or 4 with alpha.
    pub vertex_channels: usize,
    pub face_channels: usize,
}

impl<'a> Placed<'a> {
    /// A part that has a mesh in `replacements` is written with that.
    pub fn all(parts: &'a [Part], replacements: &'a [Option<Mesh>]) -> Vec<Self> {
        let mut vertices = 0;
        let place = |(part, replacement): (&'a Part, &'a Option<Mesh>)| {
            let (mesh, first_vertex) =
                (replacement.as_ref().map_or(part.mesh(), Mesh::view), vertices as u32);
            vertices += mesh.positions.len();
            let normals = per_vertex(mesh, mesh.normals, mesh.corner_normals);
            let texcoords = per_vertex(mesh, mesh.texcoords, mesh.corner_texcoords);
            Self { mesh, color: part.properties.color, first_vertex, normals, texcoords }
        };
        parts.iter().zip(replacements).map(place).collect()
    }
}

fn per_vertex<'a, const N: usize>(
    mesh: MeshView,
    values: &'a [[f64; N]],
    picks: &[u32],
) -> Option<Cow<'a, [[f64; N]]>> {
    if picks.is_empty() {
        return (!values.is_empty()).then_some(Cow::Borrowed(values));
    }
    let mut chosen = vec![None; mesh.positions.len()];
    for (&vertex, &pick) in mesh.corners.iter().zip(picks).filter(|(_, pick)| **pick != NO_INDEX) {
        let value = &values[pick as usize];
        if *chosen[vertex as usize].get_or_insert(value) != value {
            return None;
        }
    }
    Some(chosen.into_iter().map(|value| value.copied().unwrap_or([0.0; N])).collect())
}

impl<'a> Layout<'a> {
    pub fn of(host: &Host, parts: &[Placed], pictures: Pictures<'a>) -> Result<Self> {
        let total = |count: fn(&MeshView) -> usize| parts.iter().map(|part| count(&part.mesh)).sum::<usize>();
        let has_normals = parts.iter().all(|part| part.normals.is_some());
        if !has_normals && total(|mesh| mesh.normals.len()) > 0 {
            warn!("normals are left out: PLY needs exactly one for each vertex");
        }
        // MeshLab, whose convention the pictures are, looks at a face's number only beside its own coordinates.
        let has_vertex_texcoords =
            !pictures.are_numbered && parts.iter().all(|part| part.texcoords.is_some());
        let all_coordinates = |test: fn(f64) -> bool| {
            let batches = parts.iter().flat_map(|part| part.mesh.positions.as_flattened().chunks(1 << 16));
            let threads = if total(|mesh| mesh.positions.len()) > 1 << 16 { host.threads() } else { 1 };
            in_order(
                threads,
                batches,
                |batch| batch.iter().all(|&value| test(value)),
                |mut all| (&mut all).all(|fits| fits),
            )
        };
        if host.is("precision", "single") && !all_coordinates(|value| (value as f32).is_finite()) {
            bail!("a coordinate is too large for a 32-bit number; use --precision double");
        }
        // A part's colour goes on its faces, or on its vertices if it has no face. Those of vertices come first.
        let part_colors = |has_faces| {
            parts
                .iter()
                .filter(move |part| {
                    part.mesh.corners.is_empty() != has_faces && part.mesh.vertex_colors.is_empty()
                })
                .flat_map(|part| &part.color)
        };
        Ok(Self {
            pictures,
            vertices: total(|mesh| mesh.positions.len()),
            faces: total(|mesh| mesh.face_count()),
            edges: total(|mesh| mesh.lines.len()),
            has_doubles: host.is("precision", "double")
                || host.is("precision", "auto") && !all_coordinates(fits_single),
            has_normals,
            has_vertex_texcoords,
            has_face_texcoords: !has_vertex_texcoords && total(|mesh| mesh.texcoords.len()) > 0,
            vertex_channels: channels(
                parts.iter().flat_map(|part| part.mesh.vertex_colors).chain(part_colors(false)),
            ),
            face_channels: channels(
                parts.iter().flat_map(|part| part.mesh.face_colors).chain(part_colors(true)),
            ),
        })
    }

    pub fn header(&self, host: &Host, encoding: Encoding) -> Vec<u8> {
        let mut text = format!("ply\nformat {} 1.0\n", encoding.word()).into_bytes();
        text.put(if host.dialect() == "cadconv" {
            "comment written by cadconv\n"
        } else {
            "comment converted from BRL-CAD\n"
        });
        if let Some(path) = host.text("part") {
            text.put("comment wrote region ").put(one_line(path)).put("\n");
        }
        self.pictures.names.iter().for_each(|name| _ = text.put("comment TextureFile ").put(name).put("\n"));
        let declare = |text: &mut Vec<u8>, is_wanted: bool, kind: &str, names: &[&str]| {
            names
                .iter()
                .filter(|_| is_wanted)
                .for_each(|name| _ = text.put(format!("property {kind} {name}\n")));
        };
        let channels = ["red", "green", "blue", "alpha"];
        text.put("element vertex ").integer(self.vertices).put("\n");
        declare(&mut text, true, if self.has_doubles { "double" } else { "float" }, &["x", "y", "z"]);
        declare(&mut text, self.has_normals, "float", &["nx", "ny", "nz"]);
        declare(&mut text, self.has_vertex_texcoords, "float", &["s", "t"]);
        declare(&mut text, true, "uchar", &channels[..self.vertex_channels]);
        if self.faces > 0 {
            text.put("element face ").integer(self.faces).put("\n");
            declare(&mut text, true, "list uchar uint", &["vertex_indices"]);
            declare(&mut text, self.has_face_texcoords, "list uchar float", &["texcoord"]);
            declare(&mut text, self.pictures.are_numbered, "int", &["texnumber"]);
            declare(&mut text, true, "uchar", &channels[..self.face_channels]);
        }
        if self.edges > 0 {
            text.put("element edge ").integer(self.edges).put("\n");
            declare(&mut text, true, "uint", &["vertex1", "vertex2"]);
        }
        text.put("end_header\n");
        text
    }
}

fn channels<'a>(colors: impl Iterator<Item = &'a Color>) -> usize {
    let needed = |color: &Color| match color.a {
        0 => 0,
        255 => 3,
        _ => 4,
    };
    colors.map(needed).max().unwrap_or(0)
}
