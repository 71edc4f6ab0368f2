//! `dxf-g` and `g-dxf`.

use cadconv_core::{Body, ByteSlice, Color};
use cadconv_primitives::{Segment, Shape, Sketch, kind_name};

use crate::support::models::{self, TABLE_VOLUME, ball, members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A file from sections, each given as codes and values separated by blanks.
fn dxf(sections: &[(&str, &str)]) -> String {
    let words: String =
        sections.iter().map(|(name, groups)| format!("0 SECTION 2 {name} {groups} 0 ENDSEC ")).collect();
    (words + "0 EOF").split_whitespace().map(|word| format!("{word}\n")).collect()
}

/// A 2 x 3 rectangle.
const QUAD: &str = "0 3DFACE 8 L 11 2 12 2 22 3 23 3";
/// A MESH with a volume of 4.
const TETRAHEDRON: &str = "0 MESH 91 0 92 4 10 0 10 2 10 0 20 3 10 0 30 4 93 16 \
    90 3 90 0 90 2 90 1 90 3 90 0 90 1 90 3 90 3 90 1 90 2 90 3 90 3 90 2 90 0 90 3 94 0";

fn sketch(sandbox: &Sandbox, database: &str) -> Sketch {
    let model = sandbox.database(database);
    let Body::Primitive(stored) = &object(&model, "sketch.1").body else { panic!() };
    let Ok(Shape::Sketch(sketch)) = Shape::decode(stored) else { panic!() };
    sketch
}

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
    sandbox.ok("g-dxf -p -o classic.dxf in.g table; g-dxf -p --valid-layers -o valid.dxf in.g table");
    sandbox.ok("cadconv in.g general.dxf");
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
    let spline = "0 SPLINE 71 1 40 0 40 0 40 1 40 2 40 2 10 100 10 101 20 1 10 102";
    let entities = format!(
        "0 CIRCLE 40 5 0 ARC 10 20 40 1 50 0 51 30 0 LWPOLYLINE 70 1 10 50 10 51 10 51 20 1 \
         {spline} 0 POINT 30 9"
    );
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", dxf(&[("ENTITIES", &entities)])).ok("dxf-g in.dxf out.g; cadconv in.dxf out.obj");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "noname.c.1"), ["sketch.1", "point.1"]);
    let sketch = sketch(&sandbox, "out.g");
    assert_eq!([sketch.segments.len(), sketch.vertices.len()], [32 + 3 + 3 + 2, 32 + 4 + 3 + 3]);
    assert!(sketch.vertices.contains(&[101.0, 1.0]));
    assert_eq!(sandbox.text("out.obj").matches("\nl ").count(), 40);
}

#[test]
fn curves_are_as_fine_as_asked_wherever_their_block_is_placed() {
    let half_circle = "0 LWPOLYLINE 10 -1 42 1 10 1";
    let quarter = "0 SPLINE 71 2 41 1 41 0.7071067811865476 41 1 10 1 10 1 20 1 10 0 20 1";
    for curve in ["0 CIRCLE 40 1", half_circle, quarter] {
        let sandbox = Sandbox::new();
        let blocks = format!("0 BLOCK 2 A {curve} 0 ENDBLK 0 BLOCK 2 B 0 INSERT 2 A 41 2 42 2 0 ENDBLK");
        let entities = ("ENTITIES", "0 INSERT 2 B 41 5 42 5");
        sandbox.write("in.dxf", dxf(&[("HEADER", "9 $INSUNITS 70 5"), ("BLOCKS", &blocks), entities]));
        // The radius is 100 mm, and 2 degrees have a sag of 0.01523.
        for (flags, allowed) in
            [("", 0.482), ("-a 0.01", 0.01), ("-r 1e-5", 0.002), ("--normal-degrees 2", 0.0153)]
        {
            sandbox.ok(&format!("dxf-g {flags} in.dxf out.g"));
            let Sketch { vertices, segments, .. } = sketch(&sandbox, "out.g");
            let sag = |segment: &Segment| {
                let Segment::Line(ends) = segment else { panic!() };
                let [a, b] = ends.map(|end| vertices[end as usize]);
                100.0 - (a[0] + b[0]).hypot(a[1] + b[1]) / 2.0
            };
            let greatest = segments.iter().map(sag).fold(0.0, f64::max);
            assert!((allowed / 8.0..allowed + 1e-9).contains(&greatest), "{curve} {flags}: {greatest}");
        }
        sandbox.refuses("dxf-g -a 1e-30 in.dxf out.g", &["`triangles`"]);
    }
}

#[test]
fn a_mirrored_block_still_faces_outward() {
    let blocks = format!("0 BLOCK 2 A {TETRAHEDRON} 0 ENDBLK 0 BLOCK 2 B 0 INSERT 2 A 42 -1 0 ENDBLK");
    let entities = "0 INSERT 2 A 41 -2 0 INSERT 2 B 10 20 0 INSERT 2 B 10 40 43 -1 0 INSERT 2 A 10 60 230 -1";
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", dxf(&[("BLOCKS", &blocks), ("ENTITIES", entities)]));
    for command in ["cadconv in.dxf out.stl", "dxf-g in.dxf out.g; g-stl -o out.stl out.g all"] {
        sandbox.ok(command);
        assert_near(sandbox.mesh("out.stl").volume(), 5.0 * 4.0, 1e-9);
    }
}

#[test]
fn a_thickness_makes_walls_and_prisms() {
    let polygon = 16.0 * (std::f64::consts::TAU / 32.0).sin();
    for (entity, top, area, volume) in [
        ("0 LINE 11 3 21 4 39 2", 2.0, Some(10.0), None),
        (
            "0 POLYLINE 30 1 39 2 0 VERTEX 10 0 0 VERTEX 10 3 0 VERTEX 10 3 20 4 0 SEQEND",
            3.0,
            Some(14.0),
            None,
        ),
        ("0 LWPOLYLINE 70 1 39 2 230 -1 10 0 10 3 10 3 20 4", 0.0, Some(24.0), None),
        ("0 SOLID 11 3 22 4 13 3 23 4 39 -2", 0.0, Some(52.0), Some(24.0)),
        ("0 CIRCLE 40 1 39 5", 5.0, None, Some(5.0 * polygon)),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("in.dxf", dxf(&[("ENTITIES", entity)])).ok("cadconv in.dxf out.stl");
        let mesh = sandbox.mesh("out.stl");
        assert_eq!((mesh.bounds()[1][2], mesh.is_closed()), (top, volume.is_some()), "{entity}");
        area.into_iter().for_each(|area| assert_near(mesh.area(), area, 1e-6));
        volume.into_iter().for_each(|volume| assert_near(mesh.volume(), volume, 1e-6));
    }
}

#[test]
fn a_binary_drawing_reads_like_its_text() {
    let text = dxf(&[("HEADER", "9 $INSUNITS 70 1"), ("ENTITIES", TETRAHEDRON)]);
    let mut binary = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for [code, value] in Vec::from_iter(text.lines()).as_chunks().0 {
        let code: u16 = code.parse().unwrap();
        binary.extend(code.to_le_bytes());
        match code {
            ..10 => binary.extend(value.bytes().chain([0])),
            10..60 => binary.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            60..80 => binary.extend(value.parse::<i16>().unwrap().to_le_bytes()),
            _ => binary.extend(value.parse::<i32>().unwrap().to_le_bytes()),
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", text).write("binary", binary);
    sandbox.ok("cadconv in.dxf text.stl; cadconv binary out.stl");
    assert_near(sandbox.mesh("out.stl").volume(), 4.0 * 25.4f64.powi(3), 1e-6);
    assert_eq!(sandbox.mesh("out.stl").triangles, sandbox.mesh("text.stl").triangles);
}

#[test]
fn paper_space_is_converted_only_if_the_model_is_empty() {
    let (active, other) = (
        format!("{TETRAHEDRON} 67 1 0 VIEWPORT 67 1"),
        format!("0 BLOCK 2 *Paper_Space0 {TETRAHEDRON} 0 ENDBLK"),
    );
    let sandbox = Sandbox::new();
    sandbox.write("both.dxf", dxf(&[("BLOCKS", &other), ("ENTITIES", &format!("{active} {QUAD}"))]));
    assert_has(&sandbox.ok("cadconv both.dxf out.stl").stderr, &["2 entities in paper space"]);
    assert_near(sandbox.mesh("out.stl").area(), 6.0, 1e-9);
    for section in [("ENTITIES", active.as_str()), ("BLOCKS", &other)] {
        let said = sandbox.write("sheet.dxf", dxf(&[section])).ok("cadconv sheet.dxf out.stl").stderr;
        assert!(!said.contains("skipping"), "{said}");
        assert_near(sandbox.mesh("out.stl").volume(), 4.0, 1e-9);
    }
    // The frame on the sheet is not what a drawing of an ACIS solid is about.
    sandbox.write("solid.dxf", dxf(&[("ENTITIES", &format!("0 3DSOLID {active}"))]));
    sandbox.refuses("cadconv solid.dxf new.stl", &["ACIS", "1 3DSOLID"]);
}

#[test]
fn what_is_hidden_is_left_out_and_counted() {
    let face = |layer: &str, z: u32| format!("0 3DFACE 8 {layer} 11 2 22 1 30 {z} 31 {z} 32 {z} ");
    let entities = [
        face("off", 1),
        face("ICE", 2),
        face("off", 3) + "60 1 0 POLYLINE 8 ice 0 VERTEX 0 VERTEX 10 1 0 SEQEND ",
        "0 INSERT 8 ice 2 A 30 4 0 INSERT 8 off 2 A 30 5".into(),
    ];
    let block = format!("0 BLOCK 2 A {} 0 ENDBLK", face("0", 0));
    let layers = "0 LAYER 2 ice 70 1 0 LAYER 2 0 70 1 0 LAYER 2 off 62 -1";
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", dxf(&[("TABLES", layers), ("BLOCKS", &block), ("ENTITIES", &entities.concat())]));
    for command in ["cadconv in.dxf out.stl", "dxf-g in.dxf out.g; g-stl -o out.stl out.g all"] {
        assert_has(
            &sandbox.ok(command).stderr,
            &["1 entity marked invisible", "3 entities on frozen layers"],
        );
        assert_near(sandbox.mesh("out.stl").area(), 2.0, 1e-9);
    }
    sandbox.ok("cadconv --keep-hidden in.dxf out.stl");
    assert_near(sandbox.mesh("out.stl").area(), 5.0, 1e-9);
}

#[test]
fn what_cannot_be_read_draws_a_warning() {
    let entities = format!(
        "{TETRAHEDRON} 0 INSERT 2 SITE 0 DIMENSION 2 *D1 0 DIMENSION 0 REGION 0 HATCH \
         0 LWPOLYLINE 39 1 43 2 10 0 10 1"
    );
    let entities = entities.replace("91 0", "91 2");
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.dxf",
        dxf(&[("BLOCKS", "0 BLOCK 2 SITE 70 4 1 site.dwg 0 ENDBLK"), ("ENTITIES", &entities)]),
    );
    let said = sandbox.ok("cadconv in.dxf out.stl").stderr;
    assert_has(
        &said,
        &["'site.dwg'", "2 DIMENSION", "ACIS data", "1 REGION", "1 HATCH", "smoothing", "width"],
    );
}

#[test]
fn layers_and_colours_are_autocads_or_brlcads() {
    let face = |groups: &str| format!("0 3DFACE 11 2 22 1 {groups} ");
    let block = format!("0 BLOCK 2 A {}{} 0 ENDBLK", face("8 0"), face("8 0 62 0"));
    let entities = face("8 wall 62 3 420 66051") + &face("8 WALL") + "0 INSERT 2 A 8 Door 62 4";
    let layers = ("TABLES", "0 LAYER 2 Wall 62 1 0 LAYER 2 Door 62 5 420 255");
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.dxf",
        dxf(&[("HEADER", "9 $CECOLOR 62 256"), layers, ("BLOCKS", &block), ("ENTITIES", &entities)]),
    );
    let autocad = ["Wall.c.1 255/0/0", "Door.c.2 0/0/255", "Wall.c.3 1/2/3", "Door.c.4 0/255/255"];
    for (command, right) in [
        ("cadconv", &autocad[..]),
        ("dxf-g --autocad-layers", &autocad),
        ("dxf-g", &["wall.c.3 0/255/0", "WALL.c.4 255/0/0", "0.c.5 255/255/255"]),
    ] {
        sandbox.ok(&format!("{command} in.dxf out.g"));
        let model = sandbox.database("out.g");
        let colored = |name: &String| format!("{name} {}", object(&model, name).attributes.color().unwrap());
        assert_eq!(Vec::from_iter(members(&model, "all").iter().map(colored)), right);
    }
}

#[test]
fn names_keep_their_letters_both_ways() {
    let header = ("HEADER", "9 $ACADVER 1 AC1015 9 $DWGCODEPAGE 3 ANSI_1251");
    let text = dxf(&[header, ("ENTITIES", &format!(r"{TETRAHEDRON} 8 ~\U+00FC"))]);
    let sandbox = Sandbox::new();
    sandbox.write("in.dxf", text.as_bytes().replace("~", b"\xce\xf1\xfc"));
    sandbox.ok("dxf-g in.dxf out.g; cadconv in.dxf out.dxf; dxf-g out.dxf back.g");
    assert!(sandbox.text("out.dxf").is_ascii());
    assert_has(&sandbox.text("out.dxf"), &["\n\\U+041E\\U+0441\\U+044C\\U+00FC\n"]);
    for file in ["out.g", "back.g"] {
        assert_eq!(members(&sandbox.database(file), "all"), ["Осьü.c.1"]);
    }
    sandbox.write("old.dxf", sandbox.read("in.dxf").replace("ANSI_1251", "DOS855"));
    assert_has(&sandbox.ok("dxf-g old.dxf out.g").stderr, &["code page 'DOS855'"]);
}

#[test]
fn the_form_without_operands_makes_one_solid() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox.ok(
        "g-dxf -o leg.dxf in.g leg.r; dxf-g -i leg.dxf > /dev/null; dxf-g -pd 0.1 < leg.dxf | cat > piped.g",
    );
    for (file, name, kind) in [("dxf.g", "leg", "nmg"), ("piped.g", "DXF", "bot")] {
        let model = sandbox.database(file);
        let Body::Primitive(stored) = &object(&model, name).body else { panic!() };
        assert_eq!(kind_name(stored), kind);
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
        ("AutoCAD Binary DXF\r\n\x1a\0\0\0SECT".into(), &["byte 28", "truncated"]),
        ("AC1032\0\0\0\0\0".into(), &["DWG"]),
    ] {
        Sandbox::new()
            .write("bad.dxf", text)
            .refuses("dxf-g bad.dxf out.g", &[&["bad.dxf"], phrases].concat());
    }
}
