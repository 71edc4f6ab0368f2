//! `g-vrml` and `g-x3d`.

use cadconv_core::{Color, Key};

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, group, region};
use crate::support::{Sandbox, assert_has, assert_near};

const ODD: &str = "a<b>&\"#1\"-é.r";

fn with_scene() -> Sandbox {
    let (mut glass, mut lamp) = (region(ODD, 3001, "u leg.s"), region("lamp.r", 1, "u leg.s"));
    glass.attributes.set_text(Key::Shader, "glass {tr 0.25}");
    lamp.attributes.set_text(Key::Shader, "light");
    lamp.attributes.set_color(Color::rgb(255, 255, 0));
    let mut model = models::table();
    model.objects.extend([glass, lamp, group("odd", &format!("u {ODD} u lamp.r"))]);
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model);
    sandbox
}

/// The triangles of all face sets, whose arrays start after `points` and `indices`.
fn faces(text: &str, points: &str, indices: &str) -> Shape {
    let arrays = |start: &str| -> Vec<Vec<f64>> {
        text.split(start)
            .skip(1)
            .map(|rest| rest.split_whitespace().map_while(|word| word.parse().ok()).collect())
            .collect()
    };
    let mut shape = Shape::default();
    for (points, indices) in arrays(points).iter().zip(arrays(indices)) {
        shape.triangles.extend(
            indices.chunks(4).map(|face| [0, 1, 2].map(|at| points.as_chunks::<3>().0[face[at] as usize])),
        );
    }
    shape
}

#[test]
fn vrml_has_the_shapes_in_the_unit_asked_for() {
    let text = with_scene().ok("g-vrml -u Centimeters in.g table").stdout;
    assert!(text.starts_with("#VRML V2.0 utf8\n#Units are Centimeters\n"));
    assert_has(
        &text,
        &[
            "DEF /table/top_DOT_r Shape {\n# Component_ID: 10   /table/top.r\n",
            "diffuseColor 1 0 0",
            "USE Material_999",
            "solid TRUE",
        ],
    );
    assert_near(faces(&text, "point [", "coordIndex [").volume(), TABLE_VOLUME / 1000.0, 1e-9);
}

#[test]
fn vrml_spells_out_names_and_honours_shaders() {
    let text = with_scene().ok("g-vrml in.g odd").stdout;
    // 1 - exp(-4 / 20) is 0.181269.
    assert_has(
        &text,
        &["DEF /odd/a<b>&_QUOT__NUM_1_QUOT__MINUS_é_DOT_r Shape", "shininess 0.181269 transparency 0.25"],
    );
    assert_has(&text, &["PointLight { color 1 1 0 location 5 5 20 }"]);
    assert_eq!(text.matches("IndexedFaceSet").count(), 1);
}

#[test]
fn vrml_dumps_only_the_bots() {
    let sandbox = with_scene();
    sandbox
        .write("bot.stl", Shape::cuboid("bot", [0.; 3], [2.; 3]).to_stl())
        .ok("cadconv --extend bot.stl in.g");
    let mut model = sandbox.database("in.g");
    model.objects.push(region("cut.r", 4000, "u bot.s - leg.s u top.s"));
    let ran = sandbox.write_database("in.g", &model).ok("g-vrml -b in.g cut.r table");
    assert_has(&ran.stdout, &["solid FALSE", "USE Material_4999"]);
    assert_near(faces(&ran.stdout, "point [", "coordIndex [").volume(), 8.0, 1e-12);
    sandbox.refuses("g-vrml -b -e in.g cut.r", &["cannot be used with"]);
}

#[test]
fn x3d_defines_each_name_once_and_escapes_it() {
    let sandbox = with_scene();
    sandbox.ok("g-x3d -o 'a&b.x3d' in.g table odd");
    let text = sandbox.text("a&b.x3d");
    assert_has(
        &text,
        &[
            "content=\"a&amp;b.x3d\"",
            "DEF=\"/table/leg_r\"",
            "DEF=\"/table/leg_r_2\"",
            "<Material USE=\"Material_999\"/>",
        ],
    );
    assert_has(
        &text,
        &["DEF=\"/odd/a&lt;b&gt;&amp;_QUOT__NUM_1_QUOT_-é_r\"", "color=\"1 1 0\" location=\"5 5 20\""],
    );
    assert_near(faces(&text, "point=\"", "coordIndex=\"").volume(), TABLE_VOLUME + 4000.0, 1e-9);
    if sandbox.has_program("xmllint") {
        assert_eq!(sandbox.ok("xmllint --xpath 'count(//Shape)' 'a&b.x3d'").stdout.trim(), "4");
    }
}

#[test]
fn a_meshs_vertex_colours_are_carried_and_an_open_one_is_two_sided() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.obj", "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3\n")
        .ok("cadconv in.obj out.wrl; cadconv in.obj out.x3d");
    assert_has(
        &sandbox.text("out.wrl"),
        &["solid FALSE", "colorPerVertex TRUE color Color { color [\n 1 0 0\n 0 1 0\n 0 0 1\n"],
    );
    assert_has(
        &sandbox.text("out.x3d"),
        &["solid=\"false\" colorPerVertex=\"true\"", "<Color color=\"\n 1 0 0\n"],
    );
}

#[test]
fn cadconv_gives_x3d_names_that_its_schema_allows() {
    let sandbox = with_scene();
    sandbox.write("in.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\ng 3rd\nf 1 2 3\ng Material_1999\nf 3 2 1\n");
    sandbox.ok("cadconv in.g a.x3d; cadconv in.obj b.x3d");
    assert_has(&sandbox.text("a.x3d"), &["DEF=\"odd_a_b____1_-é_r\"", "DEF=\"odd_lamp_r\""]);
    assert_has(&sandbox.text("b.x3d"), &["<Shape DEF=\"_3rd\"", "<Shape DEF=\"Material_1999_2\""]);
}
