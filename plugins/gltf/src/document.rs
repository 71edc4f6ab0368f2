//! The JSON and the binary data, built up part by part.

use std::collections::HashMap;

use cadconv_core::{Color, MeshView, NO_INDEX, Part, Point, Result, bail};
use cadconv_geometry::{Bounds, edges, face_normal};
use cadconv_text::to_utf8;
use serde_json::{Value, json};

// glTF takes its constants from OpenGL.
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const POINTS: u32 = 0;
const LINES: u32 = 1;
const TRIANGLES: u32 = 4;

/// Column by column: millimetres with Z up become metres with Y up.
const TO_GLTF: [f64; 16] = [1e-3, 0., 0., 0., 0., 0., -1e-3, 0., 0., 1e-3, 0., 0., 0., 0., 0., 1.];

#[derive(Default)]
pub struct Document {
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    /// By colour, and whether both sides are drawn.
    material_numbers: HashMap<(Option<Color>, bool), usize>,
    /// Each accessor has the view of the same number.
    accessors: Vec<Value>,
    views: Vec<Value>,
    data: Vec<u8>,
}

/// Vertices as glTF wants them: with all their attributes under one index.
#[derive(Default)]
struct Vertices {
    positions: Vec<Point>,
    normals: Vec<Point>,
    colors: Vec<Point>,
    indices: Vec<u32>,
}

impl Document {
    pub fn add(&mut self, part: &Part) -> Result<()> {
        let (mesh, color) = (part.mesh(), part.properties.color);
        if !mesh.positions.as_flattened().iter().all(|&value| (value as f32).is_finite()) {
            bail!("it is too large for the 32-bit numbers of glTF");
        }
        let cloud: Vec<u32> =
            (0..if mesh.is_point_cloud() { mesh.positions.len() as u32 } else { 0 }).collect();
        let mut primitives = Vec::new();
        for (mode, corners) in [
            (TRIANGLES, mesh.corners),
            (LINES, mesh.lines.as_flattened()),
            (POINTS, mesh.points),
            (POINTS, &cloud),
        ] {
            if !corners.is_empty() {
                let vertices = gather(mesh, corners, mode == TRIANGLES, color);
                let is_open = mode == TRIANGLES && !edges(mesh).is_closed();
                // Colours of vertices multiply the material's, which must then be white.
                let material = self.material(color.filter(|_| vertices.colors.is_empty()), is_open);
                primitives.push(self.primitive(mode, &vertices, material));
            }
        }
        let name = to_utf8(part.properties.name());
        self.nodes.push(json!({ "name": name, "mesh": self.meshes.len() }));
        self.meshes.push(json!({ "name": name, "primitives": primitives }));
        Ok(())
    }

    fn primitive(&mut self, mode: u32, vertices: &Vertices, material: usize) -> Value {
        let mut attributes = json!({});
        for (name, vectors) in
            [("POSITION", &vertices.positions), ("NORMAL", &vertices.normals), ("COLOR_0", &vertices.colors)]
        {
            if !vectors.is_empty() {
                let bounds = Bounds::of(vectors);
                let [min, max] =
                    [bounds.min, bounds.max].map(|corner| corner.map(|value| f64::from(value as f32)));
                let words = vectors.as_flattened().iter().map(|&value| (value as f32).to_le_bytes());
                let accessor = json!({ "componentType": FLOAT, "type": "VEC3", "count": vectors.len(), "min": min, "max": max });
                attributes[name] = self.store(accessor, ARRAY_BUFFER, words).into();
            }
        }
        let accessor =
            json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": vertices.indices.len() });
        let indices = self.store(
            accessor,
            ELEMENT_ARRAY_BUFFER,
            vertices.indices.iter().map(|index| index.to_le_bytes()),
        );
        json!({ "attributes": attributes, "indices": indices, "material": material, "mode": mode })
    }

    fn store(&mut self, mut accessor: Value, target: u32, words: impl Iterator<Item = [u8; 4]>) -> usize {
        let offset = self.data.len();
        self.data.extend(words.flatten());
        accessor["bufferView"] = self.views.len().into();
        self.views.push(json!({ "buffer": 0, "byteOffset": offset, "byteLength": self.data.len() - offset, "target": target }));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn material(&mut self, color: Option<Color>, is_double_sided: bool) -> usize {
        *self.material_numbers.entry((color, is_double_sided)).or_insert_with(|| {
            let mut surface = json!({ "metallicFactor": 0 });
            if let Some([r, g, b]) = color.map(linear) {
                surface["baseColorFactor"] = json!([r, g, b, 1]);
            }
            self.materials.push(json!({ "pbrMetallicRoughness": surface, "doubleSided": is_double_sided }));
            self.materials.len() - 1
        })
    }

    /// All of the JSON but its `buffers`, and the data of the one buffer.
    pub fn finish(mut self) -> (Value, Vec<u8>) {
        let root = self.nodes.len();
        self.nodes.push(json!({ "matrix": TO_GLTF, "children": Vec::from_iter(0..root) }));
        let mut json = json!({ "asset": { "version": "2.0", "generator": "cadconv" }, "scene": 0, "scenes": [{ "nodes": [root] }] });
        let arrays = [self.nodes, self.meshes, self.materials, self.accessors, self.views];
        for (key, array) in
            ["nodes", "meshes", "materials", "accessors", "bufferViews"].into_iter().zip(arrays)
        {
            json[key] = array.into();
        }
        (json, self.data)
    }
}

/// Splits the vertices at which the corners' normals or colours differ.
fn gather(mesh: MeshView, corners: &[u32], are_faces: bool, part_color: Option<Color>) -> Vertices {
    let has_normals = are_faces && !mesh.normals.is_empty();
    let has_colors = !mesh.vertex_colors.is_empty() || are_faces && !mesh.face_colors.is_empty();
    if are_faces && !has_normals && !has_colors {
        return Vertices {
            positions: mesh.positions.to_vec(),
            indices: corners.to_vec(),
            ..Vertices::default()
        };
    }
    let (mut vertices, mut numbers) = (Vertices::default(), HashMap::new());
    for (corner, &vertex) in corners.iter().enumerate() {
        let of_face = mesh.face_colors.get(corner / 3).filter(|_| are_faces).and_then(|color| color.get());
        let color =
            of_face.or(mesh.vertex_colors.get(vertex as usize).and_then(|color| color.get())).or(part_color);
        let normal = has_normals.then(|| unit_normal(mesh, corner));
        let number = *numbers
            .entry((vertex, color, normal.map(|normal| normal.map(f64::to_bits))))
            .or_insert_with(|| {
                vertices.positions.push(mesh.positions[vertex as usize]);
                vertices.normals.extend(normal);
                vertices.colors.extend(has_colors.then(|| color.map_or([1.0; 3], linear)));
                vertices.positions.len() as u32 - 1
            });
        vertices.indices.push(number);
    }
    vertices
}

/// glTF insists on a unit normal at every corner, so one that has none takes its face's.
fn unit_normal(mesh: MeshView, corner: usize) -> Point {
    let pick = mesh.corner_normals.get(corner).copied().unwrap_or(mesh.corners[corner]);
    let own = (pick != NO_INDEX).then(|| mesh.normals[pick as usize]);
    let candidates = own
        .into_iter()
        .chain(std::iter::once_with(|| face_normal(mesh.corners_of(mesh.triangles()[corner / 3]))));
    let mut measured = candidates.map(|[x, y, z]| ([x, y, z], (x * x + y * y + z * z).sqrt()));
    measured
        .find(|(_, length)| length.is_normal())
        .map_or([0., 0., 1.], |(normal, length)| normal.map(|value| value / length))
}

/// An sRGB colour in linear light.
fn linear(color: Color) -> Point {
    color
        .fractions()
        .map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
}

#[cfg(test)]
mod tests {
    use cadconv_core::Mesh;

    use super::*;

    fn square() -> Mesh {
        let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 3.0, 0.0], [0.0, 3.0, 0.0]];
        Mesh::from_triangles(corners, vec![[0, 1, 2], [0, 2, 3]])
    }

    #[test]
    fn vertices_are_split_only_where_colours_differ() {
        let (mut mesh, red) = (square(), Color::rgb(255, 0, 0));
        mesh.face_colors = vec![red, Color::NONE];
        assert_eq!(gather(mesh.view(), &mesh.corners, true, Some(red)).indices, [0, 1, 2, 0, 2, 3]);
        let split = gather(mesh.view(), &mesh.corners, true, None);
        assert_eq!(
            (split.indices, &split.colors[2..4]),
            (vec![0, 1, 2, 3, 4, 5], &[[1.0, 0.0, 0.0], [1.0; 3]][..])
        );
    }

    #[test]
    fn every_corner_gets_a_unit_normal() {
        let mut mesh = square();
        mesh.normals = vec![[0.0, 5.0, 0.0], [0.0; 3], [0.0; 3], [0.0; 3]];
        assert_eq!([0, 1].map(|corner| unit_normal(mesh.view(), corner)), [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    }

    #[test]
    fn accessors_and_views_describe_the_data() {
        let (mesh, mut document) = (square(), Document::default());
        document.primitive(TRIANGLES, &gather(mesh.view(), &mesh.corners, true, None), 0);
        let (json, data) = document.finish();
        assert_eq!(json["accessors"][0]["max"], json!([2.0, 3.0, 0.0]));
        assert_eq!((&json["bufferViews"][1]["byteOffset"], data.len()), (&json!(4 * 12), 4 * 12 + 6 * 4));
    }

    #[test]
    fn colours_become_linear_light() {
        let [black, middle, white] = linear(Color::rgb(0, 188, 255));
        assert_eq!([black, (middle * 100.0).round(), white], [0.0, 50.0, 1.0]);
    }
}
