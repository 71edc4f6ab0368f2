//! `g-gltf`.

use serde_json::{Value, json};

use crate::support::gltf::Glb;
use crate::support::models::{self, TABLE_VOLUME, region};
use crate::support::{Sandbox, assert_near};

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
    assert_eq!(colors, [&json!([1.0, 0.0, 0.0, 1.0]), &Value::Null]);
    assert!(Glb::of(&sandbox.read("all.glb")).parts().iter().any(|part| part.name == "say\"\\é"));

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
    assert_near(glb.elements::<4>(&primitives[0]["attributes"]["COLOR_0"])[0][0], 0.2158605, 1e-4);
    assert_eq!(
        glb.elements::<3>(&primitives[0]["attributes"]["NORMAL"])[1..],
        [[0., 0.6f32.into(), 0.8f32.into()], [0., 0., 1.]]
    );
    assert_eq!((&primitives[1]["mode"], &glb.json["materials"][0]["doubleSided"]), (&json!(1), &json!(true)));
}
