//! `dxf-g` and `g-dxf`.

use cadconv_core::{Body, Color};
use cadconv_primitives::{Shape, kind_name};

use crate::support::models::{self, TABLE_VOLUME, ball, members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A file from sections, each given as codes and values parted by blanks.
fn dxf(sections: &[(&str, &str)]) -> String {
    let words: String =
        sections.iter().map(|(name, groups)| format!("0 SECTION 2 {name} {groups} 0 ENDSEC ")).collect();
    (words + "0 EOF").split_whitespace().map(|word| format!("{word}\n")).collect()
}

/// A 2 x 3 rectangle.
const QUAD: &str = "0 3DFACE 8 L 11 2 12 2 22 3 23 3";

#[test]
fn it_goes_out_and_back_with_its_layers_and_colours() {
    for flag in ["", "-p"] {
        let sandbox = Sandbox::new();
        sandbox.write_database("in.g", &models::table());
        sandbox.ok(&format!(
            "g-dxf {flag} -o my.table.dxf in.g table; dxf-g my.table.dxf back.g; g-stl -o back.stl back.g all"
        ));
        let back = sandbox.database("back.g");
        assert_eq!(back.title(), "my");
        assert_eq!(members(&back, "all"), ["_table_top.r.c.1", "_table_leg.r.c.2"]);
        assert_eq!(object(&back, "_table_top.r.c.1").attributes.color(), Some(Color::rgb(255, 0, 0)));
        assert!(sandbox.mesh("back.stl").is_closed());
        assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-12);
        assert_eq!(sandbox.text("my.table.dxf").contains("POLYLINE"), flag == "-p");
    }
}

#[test]
fn a_written_drawing_states_its_unit() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    for (command, code) in [
        ("g-dxf -o out.dxf in.g table", 4),
        ("g-dxf -i -o out.dxf in.g table", 1),
        ("cadconv --units m in.g out.dxf", 6),
        ("cadconv --any-unit yd in.g out.dxf", 10),
    ] {
        sandbox.ok(command);
        sandbox.ok("cadconv out.dxf back.stl");
        assert_has(&sandbox.text("out.dxf"), &[&format!("$INSUNITS\n70\n{code}\n")]);
        assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-6);
    }
    assert_has(&sandbox.ok("cadconv --any-unit 2ft in.g out.dxf").stderr, &["no code for the unit 609.6mm"]);
}

#[test]
fn layer_names_can_be_those_that_autocad_allows() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox.ok("g-dxf -p -o classic.dxf in.g table; g-dxf -p --valid-layers -o valid.dxf in.g table; cadconv in.g general.dxf");
    for (file, layer) in
        [("classic.dxf", "/table/top.r"), ("valid.dxf", "table_top.r"), ("general.dxf", "table_top.r")]
    {
        assert_has(&sandbox.text(file), &[&format!("LAYER\n2\n{layer}\n"), &format!("8\n{layer}\n62\n1\n")]);
    }
}

#[test]
fn a_large_polyface_mesh_is_split_to_fit_sixteen_bits() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::model([ball("ball", [0.; 3], 100.0)]));
    sandbox.ok("g-dxf -p -a 0.012 -o ball.dxf in.g ball; cadconv ball.dxf ball.stl");
    assert!(
        sandbox.text("ball.dxf").matches("POLYLINE").count() > 1
            && sandbox.mesh("ball.stl").triangles.len() > 32767
    );
    assert_near(sandbox.mesh("ball.stl").volume(), 4e6 / 3.0 * std::f64::consts::PI, 4e-4);
}

#[test]
fn inserts_are_placed_innermost_first_and_then_scaled() {
    let blocks =
        format!("0 BLOCK 2 TILE 10 1 {QUAD} 0 ENDBLK 0 BLOCK 2 ROW 0 INSERT 2 tile 41 2 70 2 44 10 0 ENDBLK");
    let drawing = dxf(&[
        ("HEADER", "9 $INSUNITS 70 5"),
        ("BLOCKS", &blocks),
        ("ENTITIES", "0 INSERT 2 ROW 50 90 30 7 230 -1"),
    ]);
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", drawing).ok("dxf-g -s 2 in.dxf out.g; g-stl -o out.stl out.g all");
    // The row spans x from -2 to 12. It is turned onto y, and the extrusion direction then mirrors x and z.
    let bounds = sandbox.mesh("out.stl").bounds();
    bounds
        .as_flattened()
        .iter()
        .zip([0., -40., -140., 60., 240., -140.])
        .for_each(|(&found, right)| assert_near(found, right, 1e-9));
    assert_near(sandbox.mesh("out.stl").area(), 2.0 * 12.0 * 400.0, 1e-9);
}

#[test]
fn layers_are_split_by_colour_unless_told_otherwise() {
    let entities = format!("{QUAD} {QUAD} 62 141 {QUAD} 62 12 0 TEXT 8 L 1 words");
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.dxf",
        dxf(&[("TABLES", "0 LAYER 2 unused 62 1 0 LAYER 2 L 62 -30"), ("ENTITIES", &entities)]),
    );
    assert_has(&sandbox.ok("dxf-g in.dxf split.g; dxf-g -dc in.dxf whole.g").stderr, &["1 TEXT"]);
    let split = sandbox.database("split.g");
    let colors =
        ["L.c.2", "L.c.3", "L.c.4"].map(|name| object(&split, name).attributes.color().unwrap().to_string());
    assert_eq!(colors, ["255/128/0", "128/223/255", "166/0/0"]);
    assert_eq!(names(&sandbox.database("whole.g")), ["L.c.2", "all", "bot.s2"]);
}

#[test]
fn a_closed_polygon_mesh_is_covered_once() {
    let ring =
        |z| ["10 0", "10 4", "10 4 20 4", "20 4"].map(|xy| format!("0 VERTEX {xy} 30 {z} 70 64 ")).concat();
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.dxf",
        dxf(&[("ENTITIES", &format!("0 POLYLINE 70 48 71 2 72 4 {}{} 0 SEQEND", ring(0), ring(5)))]),
    );
    sandbox.ok("cadconv in.dxf out.stl");
    assert_near(sandbox.mesh("out.stl").area(), 80.0, 1e-12);
}

#[test]
fn curves_become_a_sketch_and_points_spheres() {
    let spline = "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 100 10 101 20 2 10 102";
    let entities = format!(
        "0 CIRCLE 40 5 0 ARC 10 20 40 1 50 0 51 30 0 LWPOLYLINE 70 1 10 50 10 51 10 51 20 1 {spline} 0 POINT 30 9"
    );
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", dxf(&[("ENTITIES", &entities)])).ok("dxf-g in.dxf out.g; cadconv in.dxf out.obj");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "noname.c.1"), ["sketch.1", "point.1"]);
    let Body::Primitive(stored) = &object(&model, "sketch.1").body else { panic!() };
    let Ok(Shape::Sketch(sketch)) = Shape::decode(stored) else { panic!() };
    assert_eq!([sketch.segments.len(), sketch.vertices.len()], [32 + 3 + 3 + 16, 32 + 4 + 3 + 17]);
    assert!(sketch.vertices.contains(&[101.0, 1.0]));
    assert_eq!(sandbox.text("out.obj").matches("\nl ").count(), 54);
}

#[test]
fn the_form_without_operands_makes_one_solid() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox.ok(
        "g-dxf -o leg.dxf in.g leg.r; dxf-g -i leg.dxf > /dev/null; dxf-g -pd 0.1 < leg.dxf | cat > piped.g",
    );
    for (file, name, kind) in [("dxf.g", "leg", "nmg"), ("piped.g", "DXF", "bot")] {
        assert!(
            matches!(&object(&sandbox.database(file), name).body, Body::Primitive(stored) if kind_name(stored) == kind)
        );
        sandbox.ok(&format!("cadconv {file} out.stl"));
        assert_near(sandbox.mesh("out.stl").volume(), 4000.0, 1e-9);
    }
    sandbox.refuses("dxf-g -d 100 -i leg.dxf -o out.g", &["no triangles"]);
    sandbox.refuses("dxf-g -o out.g leg.dxf", &["all operands"]);
}

#[test]
fn a_faulty_drawing_is_refused_with_its_line() {
    let block = |groups: &str| {
        dxf(&[
            ("BLOCKS", &format!("0 BLOCK 2 EGG {groups} 0 ENDBLK")),
            ("ENTITIES", "0 INSERT 2 EGG 70 9999 71 9999"),
        ])
    };
    let entities = |groups| dxf(&[("ENTITIES", groups)]);
    for (text, phrases) in [
        (block("0 INSERT 2 EGG"), &["line 12", "'EGG'", "contains itself"][..]),
        (block("0 INSERT 2 HEN"), &["line 12", "'HEN'", "not defined"]),
        (block(QUAD), &["'EGG'", "`placements`"]),
        (entities("0 3DFACE 10 x"), &["line 8", "'x'"]),
        (entities("0 POLYLINE 70 64 0 VERTEX 70 128 71 5"), &["line 10", "point 5"]),
        (entities("0 POLYLINE 70 16 71 2 72 2 0 VERTEX"), &["line 6", "2 x 2"]),
        (entities(QUAD).replace("0\nENDSEC\n0\nEOF\n", ""), &["truncated"]),
        ("AutoCAD Binary DXF\r\n".into(), &["binary DXF"]),
    ] {
        Sandbox::new()
            .write("bad.dxf", text)
            .refuses("dxf-g bad.dxf out.g", &[&["bad.dxf"], phrases].concat());
    }
}
