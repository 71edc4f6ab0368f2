//! `g-gltf`.

use serde_json::{Value, json};

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, region};
use crate::support::{Sandbox, assert_near};

struct Glb {
    json: Value,
    data: Vec<u8>,
}

impl Glb {
    fn of(bytes: &[u8]) -> Self {
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(4), word(8), word(12) % 4), (&b"glTF"[..], 2, bytes.len(), 0));
        Self {
            json: serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap(),
            data: bytes[28 + word(12)..].to_vec(),
        }
    }

    fn words(&self, accessor: &Value) -> &[[u8; 4]] {
        let number = |value: &Value| value.as_u64().unwrap() as usize;
        let view = &self.json["bufferViews"][number(&self.json["accessors"][number(accessor)]["bufferView"])];
        self.data[number(&view["byteOffset"])..][..number(&view["byteLength"])].as_chunks().0
    }

    fn vectors(&self, accessor: &Value) -> Vec<[f64; 3]> {
        self.words(accessor)
            .as_chunks()
            .0
            .iter()
            .map(|vector| vector.map(|word| f32::from_le_bytes(word).into()))
            .collect()
    }

    /// All triangles, through the root's matrix.
    fn shape(&self) -> Shape {
        let root = &self.json["nodes"][self.json["scenes"][0]["nodes"][0].as_u64().unwrap() as usize];
        let placed = |point: [f64; 3]| {
            [0, 1, 2].map(|row| {
                (0..3).map(|column| root["matrix"][4 * column + row].as_f64().unwrap() * point[column]).sum()
            })
        };
        let mut shape = Shape::default();
        for primitive in self.json["meshes"].as_array().unwrap().iter().map(|mesh| &mesh["primitives"][0]) {
            let (points, indices) =
                (self.vectors(&primitive["attributes"]["POSITION"]), self.words(&primitive["indices"]));
            shape.triangles.extend(
                indices
                    .as_chunks()
                    .0
                    .iter()
                    .map(|face| face.map(|index| placed(points[u32::from_le_bytes(index) as usize]))),
            );
        }
        shape
    }
}

#[test]
fn parts_become_named_nodes_in_metres_with_y_up() {
    let sandbox = Sandbox::new();
    let mut model = models::table();
    model.objects.push(region("say\"\\é", 1, "u leg.s"));
    sandbox
        .write_database("in.g", &model)
        .ok("g-gltf -o out.glb in.g table; g-gltf -o out.gltf in.g table; cadconv in.g all.glb");
    let glb = Glb::of(&sandbox.read("out.glb"));
    assert_near(glb.shape().volume(), TABLE_VOLUME * 1e-9, 1e-9);
    glb.shape()
        .bounds()
        .as_flattened()
        .iter()
        .zip([0., 0., -0.06, 0.1, 0.05, 0.])
        .for_each(|(&found, right)| assert_near(found, right, 1e-9));
    let colors: Vec<_> = glb.json["materials"]
        .as_array()
        .unwrap()
        .iter()
        .map(|material| &material["pbrMetallicRoughness"]["baseColorFactor"])
        .collect();
    assert_eq!(colors, [&json!([1.0, 0.0, 0.0, 1]), &Value::Null]);
    assert_eq!(Glb::of(&sandbox.read("all.glb")).json["nodes"][3]["name"], "say\"\\é");

    let text: Value = serde_json::from_slice(&sandbox.read("out.gltf")).unwrap();
    sandbox
        .write("data", text["buffers"][0]["uri"].as_str().unwrap().split_once(',').unwrap().1)
        .ok("base64 -d data > decoded");
    assert!(sandbox.read("decoded") == glb.data && text["nodes"] == glb.json["nodes"]);
}

#[test]
fn a_meshs_colours_are_linear_and_its_normals_unit() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "in.obj",
            "v 0 0 0 128 0 0\nv 1 0 0 0 255 0\nv 0 1 0 0 0 255\nvn 0 3 4\nf 1//1 2//1 3\nl 1 2\n",
        )
        .ok("cadconv in.obj out.glb");
    let glb = Glb::of(&sandbox.read("out.glb"));
    let primitives = &glb.json["meshes"][0]["primitives"];
    assert_near(glb.vectors(&primitives[0]["attributes"]["COLOR_0"])[0][0], 0.2158605, 1e-6);
    assert_eq!(
        glb.vectors(&primitives[0]["attributes"]["NORMAL"])[1..],
        [[0., 0.6f32.into(), 0.8f32.into()], [0., 0., 1.]]
    );
    assert_eq!((&primitives[1]["mode"], &glb.json["materials"][0]["doubleSided"]), (&json!(1), &json!(true)));
}
