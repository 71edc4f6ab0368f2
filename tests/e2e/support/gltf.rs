//! A reader of uncompressed `.glb` files, written apart from the plugin's.

use glam::{DMat4, DVec3};
use serde_json::Value;

use super::mesh::Shape;

pub struct Glb {
    pub json: Value,
    pub data: Vec<u8>,
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or(0) as usize
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Glb {
    pub fn of(bytes: &[u8]) -> Self {
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(4), word(8), word(12) % 4), (&b"glTF"[..], 2, bytes.len(), 0));
        let json = serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap();
        Self { json, data: bytes[28 + word(12)..].to_vec() }
    }

    /// The entry of one of the top arrays that an index refers to.
    pub fn entry(&self, array: &str, index: &Value) -> &Value {
        &self.json[array][index.as_u64().unwrap() as usize]
    }

    pub fn view(&self, index: &Value) -> &[u8] {
        let view = self.entry("bufferViews", index);
        &self.data[number(&view["byteOffset"])..][..number(&view["byteLength"])]
    }

    /// The elements of an accessor, which have no gaps between them.
    pub fn elements<const N: usize>(&self, index: &Value) -> Vec<[f64; N]> {
        let accessor = self.entry("accessors", index);
        let bytes = &self.view(&accessor["bufferView"])[number(&accessor["byteOffset"])..];
        let full = if accessor["normalized"] == true { 65535.0 } else { 1.0 };
        let component = |at: usize| match number(&accessor["componentType"]) {
            5123 => f64::from(u16::from_le_bytes(bytes.as_chunks().0[at])) / full,
            5125 => u32::from_le_bytes(bytes.as_chunks().0[at]).into(),
            _ => f32::from_le_bytes(bytes.as_chunks().0[at]).into(),
        };
        (0..number(&accessor["count"]))
            .map(|at| std::array::from_fn(|axis| component(N * at + axis)))
            .collect()
    }

    /// Each node that has a mesh, under the names of the nodes down to it, with its triangles in the scene.
    pub fn parts(&self) -> Vec<Shape> {
        let mut parts = Vec::new();
        self.walk(&self.json["scenes"][0]["nodes"][0], DMat4::IDENTITY, "", &mut parts);
        parts
    }

    pub fn shape(&self) -> Shape {
        Shape {
            triangles: self.parts().into_iter().flat_map(|part| part.triangles).collect(),
            ..Shape::default()
        }
    }

    fn walk(&self, index: &Value, outer: DMat4, above: &str, parts: &mut Vec<Shape>) {
        let node = self.entry("nodes", index);
        let numbers = |key: &str| Vec::from_iter(list(&node[key]).iter().map(|it| it.as_f64().unwrap()));
        let matrix = match (&numbers("matrix")[..], &numbers("translation")[..]) {
            ([], []) => outer,
            ([], shift) => outer * DMat4::from_translation(DVec3::from_slice(shift)),
            (columns, _) => outer * DMat4::from_cols_slice(columns),
        };
        let name = node["name"].as_str().map_or(String::new(), |name| format!("{above}/{name}"));
        if !node["mesh"].is_null() {
            let mut part = Shape { name: name[1..].into(), ..Shape::default() };
            for primitive in list(&self.entry("meshes", &node["mesh"])["primitives"]) {
                let points = self.elements::<3>(&primitive["attributes"]["POSITION"]);
                let placed =
                    |[index]: [f64; 1]| matrix.transform_point3(points[index as usize].into()).to_array();
                let ordered =
                    |&[a, b, c]: &[_; 3]| if matrix.determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
                let corners = self.elements(&primitive["indices"]);
                part.triangles.extend(corners.as_chunks().0.iter().map(|face| ordered(face).map(placed)));
            }
            parts.push(part);
        }
        list(&node["children"]).iter().for_each(|child| self.walk(child, matrix, &name, parts));
    }
}
