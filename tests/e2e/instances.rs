//! Trees, instances, shading and colours on the way out, in glTF, 3MF and AMF.

use std::f64::consts::PI;

use cadconv_core::{Combination, Key, Matrix, Member, Model, Object};
use glam::{DMat4, DVec3};
use serde_json::json;

use crate::support::gltf::{Glb, list};
use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, cuboid, group, region, rod, shift, table};
use crate::support::{Sandbox, assert_has, assert_near};

const MODEL: &str = "3D/3dmodel.model";
/// Of `peg.r`, whose corners all differ in their distances from the axes.
const PEG_VOLUME: f64 = 48.0;

fn rows(matrix: DMat4) -> Matrix {
    matrix.transpose().to_cols_array()
}

/// The table, and the group `pegs` with a placement of one small block for each matrix.
fn with_pegs(matrices: &[DMat4]) -> Sandbox {
    let (sandbox, mut model) = (Sandbox::new(), table());
    let members = matrices.iter().map(|&matrix| Member::placed("peg.r", rows(matrix)));
    model.objects.extend([
        cuboid("peg.s", [1., 0., 0.], [9., 2., 3.]),
        region("peg.r", 30, "u peg.s"),
        Object::new("pegs", Combination::union(members)),
    ]);
    sandbox.write_database("in.g", &model);
    sandbox
}

fn glb(sandbox: &Sandbox, name: &str) -> Glb {
    Glb::of(&sandbox.read(name))
}

fn paths(glb: &Glb) -> Vec<String> {
    glb.parts().into_iter().map(|part| part.name).collect()
}

#[test]
fn gltf_has_a_node_for_each_placed_group_and_a_mesh_for_each_region() {
    let mut model = table();
    let tables = [Member::new("table"), Member::placed("table", shift([200., 0., 0.]))];
    model.objects.push(Object::new("room", Combination::union(tables)));
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model).ok("cadconv in.g tree.glb; cadconv --flat in.g flat.glb");
    let (tree, flat) = (glb(&sandbox, "tree.glb"), glb(&sandbox, "flat.glb"));
    assert_eq!(paths(&tree), Vec::from_iter(paths(&flat).iter().map(|name| format!("room/table/{name}"))));
    assert_eq!(paths(&flat), ["top.r", "leg.r", "leg.r", "top.r", "leg.r", "leg.r"]);
    assert_eq!(list(&tree.json["nodes"]).iter().filter(|node| node["name"] == "table").count(), 2);
    assert_eq!(list(&tree.json["meshes"]).len(), 2);
    assert_near(tree.shape().volume(), 2.0 * TABLE_VOLUME * 1e-9, 1e-9);
    assert_near(tree.shape().bounds()[1][0], 0.3, 1e-9);
}

#[test]
fn turned_mirrored_scaled_and_sheared_copies_stand_where_they_do_in_stl() {
    let turn = DMat4::from_translation(DVec3::Y * 20.0) * DMat4::from_axis_angle(DVec3::ONE.normalize(), 1.0);
    let mirror = DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0));
    let shear = DMat4::from_cols_array(&[1., 0., 0., 0., 2., 1., 0., 0., 0., 0., 1., 0., 0., 0., 40., 1.]);
    let sandbox =
        with_pegs(&[DMat4::IDENTITY, turn, mirror, turn * DMat4::from_scale(DVec3::splat(2.0)), shear]);
    sandbox.ok("cadconv in.g direct.stl pegs");
    let direct = sandbox.mesh("direct.stl");
    assert_near(direct.volume(), 12.0 * PEG_VOLUME, 1e-6);
    for output in ["a.glb", "a.3mf", "a.amf", "--flat flat.amf"] {
        let file = output.rsplit(' ').next().unwrap();
        let said = sandbox.ok(&format!("cadconv in.g {output} pegs; cadconv {file} back.stl")).stderr;
        assert!(!said.contains("outward"), "{said}");
        let back = sandbox.mesh("back.stl");
        assert_near(back.volume(), direct.volume(), 1e-6);
        let gaps = back
            .bounds()
            .as_flattened()
            .iter()
            .zip(direct.bounds().as_flattened())
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(gaps < 1e-4, "{output}");
    }
    assert_eq!(list(&glb(&sandbox, "a.glb").json["meshes"]).len(), 3);
    let count = |file: &str, entry: &str, tag: &str| sandbox.entry(file, entry).matches(tag).count();
    assert_eq!([count("a.3mf", MODEL, "<object "), count("a.3mf", MODEL, "<item ")], [3, 5]);
    assert_eq!([count("a.amf", "a.amf", "<object "), count("flat.amf", "flat.amf", "<object ")], [4, 5]);
}

#[test]
fn only_the_copy_that_is_cut_or_recoloured_gets_a_mesh_of_its_own() {
    let sandbox = with_pegs(&[0.0, 10.0, 20.0].map(|y| DMat4::from_translation(DVec3::Y * y)));
    let mut model = sandbox.database("in.g");
    let mut blue = group("blue", "u pegs");
    blue.attributes.set_text(Key::Color, "0/0/255");
    model.objects.extend([
        cuboid("knife.s", [5., -1., -1.], [10., 3., 4.]),
        group("cut", "u pegs - knife.s"),
        blue,
        group("both", "u pegs u blue"),
    ]);
    sandbox.write_database("in.g", &model).ok("cadconv in.g cut.glb cut; cadconv in.g both.glb both");
    let (cut, both) = (glb(&sandbox, "cut.glb"), glb(&sandbox, "both.glb"));
    assert_eq!(
        [&cut, &both].map(|glb| (list(&glb.json["meshes"]).len(), glb.parts().len())),
        [(2, 3), (2, 6)]
    );
    assert_near(cut.shape().volume(), 2.5 * PEG_VOLUME * 1e-9, 1e-9);
}

#[test]
fn a_scaled_copy_keeps_the_tolerance() {
    let large = Member::placed("rod.r", rows(DMat4::from_scale(DVec3::splat(100.0))));
    let rods = Object::new("rods", Combination::union([Member::new("rod.r"), large]));
    let model = models::model([rod("rod.s", [0.; 3], 1.0, 1.0), region("rod.r", 1, "u rod.s"), rods]);
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model).ok("g-stl -a 0.05 -o out.stl in.g rods");
    // A chord that is 0.05 from a circle of radius 100 loses under a thousandth of its area.
    assert_near(sandbox.parts("out.stl")[1].volume(), PI * 1e6, 1e-3);
}

#[test]
fn curved_faces_are_smooth_unless_shading_is_flat() {
    let sandbox = Sandbox::new();
    let model = models::model([rod("rod.s", [0.; 3], 4.0, 2.0), cuboid("box.s", [0.; 3], [1.; 3])]);
    sandbox.write_database("in.g", &model);
    sandbox.ok(
        "cadconv in.g rod.glb rod.s; cadconv --flat-shading in.g flat.glb rod.s; cadconv in.g box.glb box.s",
    );
    let attributes = |glb: &Glb| glb.json["meshes"][0]["primitives"][0]["attributes"].clone();
    let rod = glb(&sandbox, "rod.glb");
    let [points, normals] = ["POSITION", "NORMAL"].map(|name| rod.elements::<3>(&attributes(&rod)[name]));
    let on_wall = Vec::from_iter(points.iter().zip(&normals).filter(|(_, normal)| normal[2] == 0.0));
    assert!(
        on_wall.len() > 20 && on_wall.iter().all(|(point, normal)| (point[0] / 2.0 - normal[0]).abs() < 1e-6)
    );
    assert!(["flat.glb", "box.glb"].iter().all(|name| attributes(&glb(&sandbox, name))["NORMAL"].is_null()));

    sandbox.ok("cadconv --vertex-normals --ascii in.g box.ply box.s");
    assert_has(&sandbox.text("box.ply"), &["element vertex 24\n", "property float nx\n"]);
}

#[test]
fn the_tables_colour_and_a_shaders_transparency_reach_the_newer_formats() {
    let (sandbox, mut model) = (Sandbox::new(), table());
    model.attributes.set(Model::COLOR_TABLE, "{10 29 0 0 255}");
    let top = model.objects.iter_mut().find(|object| object.name == "top.r").unwrap();
    top.attributes.set_text(Key::Shader, "glass {tr 0.75}");
    sandbox
        .write_database("in.g", &model)
        .ok("cadconv in.g a.glb; cadconv in.g a.3mf; cadconv --ascii in.g a.amf");
    let materials = &glb(&sandbox, "a.glb").json["materials"];
    let look =
        |at: usize| (&materials[at]["pbrMetallicRoughness"]["baseColorFactor"], &materials[at]["alphaMode"]);
    assert_eq!(look(0), (&json!([1.0, 0.0, 0.0, 0.25]), &json!("BLEND")));
    assert_eq!(look(1), (&json!([0.0, 0.0, 1.0, 1.0]), &json!(null)));
    assert_has(&sandbox.entry("a.3mf", MODEL), &["\"#FF000040\"", "\"#0000FF\""]);
    assert_has(&sandbox.text("a.amf"), &["<a>0.74902</a>", "<g>0</g><b>1</b></color>"]);
}

#[test]
fn a_part_far_from_the_origin_keeps_its_shape_in_gltf() {
    let sandbox = Sandbox::new();
    let post = Shape::cuboid("post", [5e8, 4e9, 0.], [5e8 + 300.5, 4e9 + 200., 2000.]);
    sandbox.write("in.stl", post.to_stl()).ok("cadconv in.stl out.glb; cadconv --compress in.stl small.glb");
    let [low, high] = glb(&sandbox, "out.glb").shape().bounds();
    assert_near(high[0] - low[0], 0.3005, 1e-6);
    assert_near(low[0], 5e5, 1e-12);
    sandbox.ok("cadconv small.glb back.obj");
    assert_eq!(sandbox.mesh("back.obj").bounds().map(|corner| corner[1].round()), [4e9, 4e9 + 200.]);
}

#[test]
fn a_compressed_file_is_smaller_and_keeps_even_a_tiny_part() {
    let sandbox = Sandbox::new();
    let model =
        models::model([models::ball("big.s", [0.; 3], 5000.0), models::ball("tiny.s", [9000., 0., 0.], 0.5)]);
    sandbox.write_database("in.g", &model);
    sandbox.ok("cadconv -r 0.001 in.g plain.glb; cadconv -r 0.001 --compress in.g small.glb");
    assert!(3 * sandbox.read("small.glb").len() < sandbox.read("plain.glb").len());
    let required = &glb(&sandbox, "small.glb").json["extensionsRequired"];
    assert_eq!(required, &json!(["EXT_meshopt_compression", "KHR_mesh_quantization"]));
    sandbox.ok("cadconv -r 0.001 --compress in.g small.gltf; cadconv small.gltf back.obj");
    for (part, radius) in sandbox.parts("back.obj").iter().zip([5000.0f64, 0.5]) {
        assert!(part.is_closed());
        assert_near(part.volume(), 4.0 / 3.0 * PI * radius.powi(3), 0.005);
    }
}

#[test]
fn a_solid_in_3mf_faces_outward_and_has_two_faces_at_each_edge() {
    let (sandbox, mut inward) = (Sandbox::new(), Shape::cuboid("cube", [0.; 3], [2.; 3]));
    inward.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    let mut touching = Shape::cuboid("pair", [0.; 3], [1.; 3]);
    touching.triangles.extend(Shape::cuboid("", [1., 1., 0.], [2., 2., 1.]).triangles);
    sandbox.write("inward.stl", inward.to_stl()).write("touching.stl", touching.to_stl());

    assert_has(&sandbox.ok("cadconv inward.stl a.3mf").stderr, &["turned outward"]);
    assert_eq!(sandbox.ok("cadconv a.3mf a.stl").stderr, "");
    assert_near(sandbox.mesh("a.stl").volume(), 8.0, 1e-12);

    assert_has(&sandbox.ok("cadconv touching.stl b.3mf; cadconv b.3mf b.stl").stderr, &["parted"]);
    let text = sandbox.entry("b.3mf", MODEL);
    assert_eq!(["<vertex ", "<triangle "].map(|tag| text.matches(tag).count()), [15, 26]);
    assert_near(sandbox.mesh("b.stl").volume(), 2.0, 1e-6);
}
