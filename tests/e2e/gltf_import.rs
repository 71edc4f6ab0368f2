//! `gltf-g`, and glTF through `cadconv` and `gcv`.

use cadconv_core::{Key, Mode};
use serde_json::{Value, json};

use crate::support::decks::sample;
use crate::support::models::{self, TABLE_VOLUME, bot, members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// Of the corner of a box of 500 by 250 by 125 mm, which all samples hold.
const CORNER_VOLUME: f64 = 500.0 * 250.0 * 125.0 / 6.0;

/// The corner, once and in place, with some properties replaced. Accessor 0 has its vertices and 1 its indices.
fn corner(changes: Value) -> String {
    let mut file: Value = serde_json::from_str(&sample("posed.gltf")).unwrap();
    file["scenes"] = json!([{ "nodes": [0] }]);
    file["nodes"] = json!([{ "mesh": 0 }]);
    file["meshes"].as_array_mut().unwrap().truncate(1);
    file.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    file.to_string()
}

/// A file with a triangle in a buffer that has this URI.
fn beside(uri: &str) -> String {
    corner(json!({
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5120, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 9 }],
        "buffers": [{ "byteLength": 9, "uri": uri }, { "byteLength": 1, "uri": "unused.bin" }],
    }))
}

const TRIANGLE: [u8; 9] = [0, 0, 0, 1, 0, 0, 0, 2, 0];

#[test]
fn cadconv_undoes_the_frame_and_the_classic_commands_keep_the_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gltf", corner(json!({})));
    let (upright, kept) = ([[0.0, -125.0, 0.0], [500.0, 0.0, 250.0]], [[0.0; 3], [0.5, 0.25, 0.125]]);
    for (script, bounds) in [
        ("cadconv in.gltf out.stl", upright),
        ("gzip < in.gltf > bare; cadconv bare out.stl", upright),
        ("gltf-g --input-units m --input-up y in.gltf a.g; g-stl -o out.stl a.g all", upright),
        ("gltf-g -E -v --verbosity -o a.g in.gltf; g-stl -o out.stl a.g all", kept),
        ("gcv in.gltf out.stl", kept),
        ("cadconv --input-units mm --input-up z in.gltf out.stl", kept),
    ] {
        sandbox.ok(script);
        assert_eq!(sandbox.mesh("out.stl").bounds(), bounds, "{script}");
    }
    sandbox.refuses("gltf-g -o b.g in.gltf c.g", &[]);
    sandbox.refuses("gltf-g in.gltf", &["output"]);
}

#[test]
fn what_g_gltf_writes_comes_back() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    for name in ["a.glb", "a.gltf"] {
        sandbox.ok(&format!("g-gltf -o {name} in.g table; cadconv {name} b.g; g-stl -o b.stl b.g all"));
        assert_near(sandbox.mesh("b.stl").volume(), TABLE_VOLUME, 1e-5);
    }
}

#[test]
fn meshes_become_regions_and_nodes_groups() {
    let primitives = json!([{ "attributes": { "POSITION": 0 }, "indices": 1, "material": 0 }]);
    let open = json!([{ "attributes": { "POSITION": 0 }, "mode": 5 }]);
    let file = corner(json!({
        "meshes": [{ "name": "a/b c", "primitives": primitives }, { "primitives": open }, { "name": "spare", "primitives": open }],
        "nodes": [{ "name": "all", "children": [1, 2, 3] }, { "mesh": 1 }, { "name": "spare", "mesh": 0 }, { "name": "camera" }],
    }));
    let sandbox = Sandbox::new();
    assert!(!sandbox.write("in.gltf", file).ok("gltf-g in.gltf out.g").stderr.contains("main scene"));
    assert_has(&sandbox.ok("cadconv in.gltf lean.g").stderr, &["not in its main scene: 1 in all"]);
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "all"), ["all_2"]);
    assert_eq!(members(&model, "all_2"), ["node_1", "spare_2"]);
    assert_eq!(members(&model, "spare_2"), ["a_b c.r"]);
    let modes = ["a_b c", "gltf_import_1", "spare"].map(|name| bot(object(&model, name)).mode);
    assert_eq!(modes, [Mode::Solid, Mode::Surface, Mode::Surface]);
    assert_eq!(object(&model, "a_b c.r").attributes.color().unwrap().to_string(), "255/128/0");
    assert_eq!((names(&model).len(), names(&sandbox.database("lean.g")).len()), (9, 8));
}

#[test]
fn morphs_skins_and_instances_are_applied() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gltf", sample("posed.gltf"));
    for script in ["cadconv in.gltf out.stl", "cadconv in.gltf a.g; g-stl -o out.stl a.g all"] {
        sandbox.ok(script);
        // One corner is morphed to twice its height, four are instances, and the joint doubles one and turns it.
        let shape = sandbox.mesh("out.stl");
        assert_near(shape.volume(), (2.0 + 4.0 + 8.0) * CORNER_VOLUME, 1e-6);
        assert_eq!(shape.bounds(), [[-1000.0, -250.0, -500.0], [5000.0, 0.0, 500.0]]);
    }
}

#[test]
fn mirrors_shears_and_zero_scales_keep_the_volume_right() {
    let nodes = json!([
        { "children": [1, 2], "scale": [-3, 1, 1] },
        { "mesh": 0, "rotation": [0, 0, 0.6, 0.8] },
        { "mesh": 0, "scale": [0, 0, 0] },
    ]);
    let sandbox = Sandbox::new();
    sandbox.write("in.gltf", corner(json!({ "nodes": nodes })));
    for script in ["cadconv in.gltf out.stl", "cadconv in.gltf a.g; g-stl -o out.stl a.g all"] {
        sandbox.ok(script);
        assert_eq!(sandbox.mesh("out.stl").triangles.len(), 4);
        assert_near(sandbox.mesh("out.stl").volume(), 3.0 * CORNER_VOLUME, 1e-6);
    }
}

#[test]
fn compressed_meshes_are_decoded_and_damaged_ones_refused() {
    for (name, codec) in [("corner-draco.glb", "Draco"), ("corner-meshopt.glb", "meshopt")] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("cp \"$SOURCE\"/tests/samples/formats/{name} in.glb; cadconv in.glb out.stl"));
        assert!(sandbox.mesh("out.stl").is_closed());
        assert_near(sandbox.mesh("out.stl").volume(), CORNER_VOLUME, 1e-3);
        let mut bytes = sandbox.read("in.glb");
        let data = bytes.windows(4).position(|word| word == b"BIN\0").unwrap() + 4;
        bytes[data..].fill(0);
        sandbox.write("in.glb", bytes).refuses("cadconv in.glb out.stl", &["in.glb", codec, "damaged"]);
    }
}

#[test]
fn colours_and_coordinates_are_carried_and_a_missing_texture_draws_a_warning() {
    let primitive = |material| {
        let attributes = json!({ "POSITION": 0, "TEXCOORD_0": 2 });
        json!({ "attributes": attributes, "indices": 1, "material": material })
    };
    let file = corner(json!({
        "meshes": [{ "primitives": [primitive(0), primitive(1)] }],
        "materials": [
            { "name": "red", "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 0.2], "baseColorTexture": { "index": 0 } } },
            { "name": "glass", "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 1, 0.2] } },
        ],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" },
            { "bufferView": 1, "componentType": 5121, "count": 12, "type": "SCALAR" },
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC2" },
        ],
    }));
    let sandbox = Sandbox::new();
    let ran = sandbox.write("in.gltf", file).ok("cadconv in.gltf out.obj");
    assert_eq!(ran.stderr.matches("picture of texture 0").count(), 1, "{}", ran.stderr);
    assert_has(&sandbox.text("out.obj"), &["vt 0 0.5\n", "usemtl red\n", "usemtl glass\n"]);
    sandbox.ok("cadconv --ascii in.gltf out.ply");
    assert_has(&sandbox.text("out.ply"), &["255 0 0 255", "0 0 255 51"]);
}

#[test]
fn a_buffer_is_a_file_from_the_inputs_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.gltf", beside("more/a%20b.bin")).write("in/more/a b.bin", TRIANGLE);
    sandbox.ok("cadconv --confine in/a.gltf out.stl");
    assert_near(sandbox.mesh("out.stl").area(), 1e6, 1e-9);
    sandbox.write("in/a.gltf", beside("More\\A b.BIN")).ok("cadconv in/a.gltf out.stl");
    sandbox.write("in/a.gltf", beside("../b.bin")).write("b.bin", TRIANGLE).ok("cadconv in/a.gltf out.stl");
    sandbox.refuses("cadconv --confine in/a.gltf out.stl", &["../b.bin"]);
    sandbox.write("b.bin", &TRIANGLE[..8]).refuses("cadconv in/a.gltf out.stl", &["a.gltf", "truncated"]);
    for uri in ["lost.bin", "urn:example:buffer", "more"] {
        sandbox.write("in/a.gltf", beside(uri)).refuses("cadconv in/a.gltf out.stl", &["a.gltf", uri]);
    }
}

#[test]
fn faults_are_named() {
    let vertices =
        |count: u64| json!({ "bufferView": 0, "componentType": 5126, "count": count, "type": "VEC3" });
    let indices = json!({ "bufferView": 1, "componentType": 5121, "count": 12, "type": "SCALAR" });
    let zeros = json!({ "componentType": 5126, "count": 3_000_000_000u64, "type": "VEC3" });
    let sandbox = Sandbox::new();
    for (changes, phrase) in [
        (json!({ "asset": { "version": "1.0" } }), "1.0"),
        (json!({ "extensionsRequired": ["KHR_materials_unlit", "ACME_voxels"] }), "ACME_voxels"),
        (json!({ "nodes": [{ "mesh": 0, "children": [0] }] }), "itself"),
        (json!({ "nodes": [{ "mesh": 7 }] }), "mesh 7"),
        (json!({ "nodes": [{}] }), "no triangles"),
        (json!({ "accessors": [vertices(1 << 40), indices] }), "accessor 0"),
        (json!({ "accessors": [vertices(3), indices] }), "vertex 3"),
        (json!({ "accessors": [zeros, indices] }), "over the limit"),
    ] {
        sandbox.write("in.gltf", corner(changes)).refuses("cadconv in.gltf out.stl", &["in.gltf", phrase]);
    }
}

#[test]
fn a_lone_material_keeps_its_name_and_its_opacity() {
    let surface = json!({ "baseColorFactor": [0, 0, 1, 0.2] });
    let materials = json!([{ "name": "glass", "alphaMode": "BLEND", "pbrMetallicRoughness": surface }]);
    let sandbox = Sandbox::new();
    sandbox.write("in.gltf", corner(json!({ "materials": materials })));
    sandbox.ok("cadconv in.gltf out.obj; cadconv in.gltf out.g");
    assert_has(&sandbox.text("out.obj"), &["usemtl glass\n"]);
    assert_has(&sandbox.text("out.mtl"), &["\nd 0.2\n"]);
    let model = sandbox.database("out.g");
    assert_eq!(object(&model, "corner.r").attributes.text(Key::Shader).unwrap(), "plastic {tr 0.800}");
}

#[test]
fn a_metal_draws_a_warning() {
    let sandbox = Sandbox::new();
    for (factor, warnings) in [(0.0, 0), (0.9, 1)] {
        let materials = json!([{ "pbrMetallicRoughness": { "metallicFactor": factor } }]);
        let ran =
            sandbox.write("in.gltf", corner(json!({ "materials": materials }))).ok("cadconv in.gltf out.ply");
        assert_eq!(ran.stderr.matches("metalness").count(), warnings);
    }
}

#[test]
fn lines_are_carried_where_they_can_be_and_leave_no_empty_region() {
    let mesh = |mode| json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": mode }] });
    let nodes = json!([{ "mesh": 0, "children": [1] }, { "mesh": 1 }]);
    let sandbox = Sandbox::new();
    sandbox.write("in.gltf", corner(json!({ "meshes": [mesh(6), mesh(2)], "nodes": nodes })));
    assert_has(&sandbox.ok("gltf-g in.gltf out.g").stderr, &["lines"]);
    assert_eq!(names(&sandbox.database("out.g")), ["all", "gltf_import_0", "gltf_import_0.r", "node_0"]);
    sandbox.ok("cadconv --ascii in.gltf out.ply");
    assert_has(&sandbox.text("out.ply"), &["element face 2\n", "element edge 4\n"]);
}
