//! `--merge` and `--assign`.

use cadconv_core::{Color, Key, Model};

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, cuboid, group, members, names, object, region};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_files() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write_database("table.g", &models::table())
        .write("cube.stl", Shape::cuboid("", [0.; 3], [2.; 3]).to_stl());
    sandbox
}

fn ident(model: &Model, name: &str) -> i64 {
    object(model, name).attributes.integer(Key::Ident)
}

#[test]
fn each_file_becomes_a_group_and_taken_names_get_a_suffix() {
    let sandbox = with_files();
    // Its `hole.s` is missing, and must not become the table's.
    let other = [
        cuboid("leg.s", [0.; 3], [1.; 3]),
        region("leg.r", 2000, "u leg.s"),
        group("all", "u leg.r u hole.s"),
    ];
    sandbox.write_database("more/table.g", &models::model(other));
    sandbox.ok("cadconv --input-units cm --merge out.g cube.stl table.g more/table.g; cadconv out.g out.stl");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "all"), ["cube", "table", "table_1"]);
    assert_eq!(
        (members(&model, "table_1"), members(&model, "leg.r_1")),
        (vec!["leg.r_1".into(), "hole.s_1".into()], vec!["leg.s_1".into()])
    );
    assert_eq!(["top.r", "leg.r_1", "cube.r"].map(|name| ident(&model, name)), [10, 2000, 2001]);
    assert_near(sandbox.mesh("out.stl").volume(), 8000.0 + TABLE_VOLUME + 1.0, 1e-9);
}

#[test]
fn a_merge_goes_to_any_format_and_can_extend_a_database() {
    let sandbox = with_files();
    sandbox.ok("cadconv --merge out.obj table.g cube.stl; cadconv cube.stl old.g; cadconv --extend --merge old.g cube.stl table.g");
    assert_near(sandbox.mesh("out.obj").volume(), TABLE_VOLUME + 8.0, 1e-9);
    let model = sandbox.database("old.g");
    assert_eq!(members(&model, "all"), ["cube.r", "cube", "table"]);
    assert_eq!(["cube.r", "cube.r_1"].map(|name| ident(&model, name)), [1000, 1001]);
    sandbox.ok("cadconv cube.stl binary.stl; cadconv --merge out.g binary.stl");
    assert_eq!(members(&sandbox.database("out.g"), "binary"), ["binary.r"]);
    sandbox.refuses("cadconv --merge cube.stl table.g cube.stl", &["same file"]);
    sandbox.refuses(
        "cadconv --whole-layers --merge out.g table.g cube.stl",
        &["--whole-layers applies to none"],
    );
    sandbox.refuses("cadconv --merge out.g table.g missing.stl", &["missing.stl"]);
}

#[test]
fn a_merged_solid_still_finds_the_file_beside_its_input() {
    let sandbox = with_files();
    let script =
        "put hill dsp src f name hill.dsp w 2 n 2 sm 0 cut a stom {1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1}\n";
    sandbox.write("land/hill.asc", script).write("land/hill.dsp", [0, 3, 0, 3, 0, 3, 0, 3]);
    sandbox.ok("cadconv --confine --merge out.stl land/hill.asc cube.stl");
    assert_near(sandbox.mesh("out.stl").volume(), 11.0, 1e-9);
}

#[test]
fn a_list_assigns_alike_however_a_spreadsheet_saves_it() {
    let sandbox = with_files();
    let list = "Parts, by hand;;;\n\nName;Match;IDENT;Color;LOS\n;*.r;500;;50%\n;;;;\nplate;TOP.R;;#00ff80;\n;wheel*;7;;\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{}", list.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms = [
        list.into(),
        list.replace(';', ",").replace('\n', "\r\n").into(),
        list.replace('\n', "\r").into(),
        utf16,
    ];
    for form in forms {
        let said = sandbox.write("list.csv", form).ok("cadconv --assign list.csv table.g out.g").stderr;
        assert_has(&said, &["list.csv: line 7: 'wheel*' matches no region"]);
        let model = sandbox.database("out.g");
        assert_eq!(members(&model, "table"), ["plate", "leg.r", "leg.r"]);
        let plate = &object(&model, "plate").attributes;
        assert_eq!(
            (ident(&model, "leg.r"), plate.integer(Key::Los), plate.color()),
            (500, 50, Some(Color::rgb(0, 255, 128)))
        );
    }
    assert_has(
        &sandbox.ok("cadconv table --assign list.csv table.g").stdout,
        &["table/plate,1,500,0,0,50,0/255/128,"],
    );
    sandbox.ok("stl-g --assign list.csv cube.stl cube.g");
    assert_eq!(ident(&sandbox.database("cube.g"), "cube.r"), 500);
}

#[test]
fn a_region_that_is_assigned_differently_in_two_places_is_copied() {
    let sandbox = Sandbox::new();
    let objects =
        [cuboid("s", [0.; 3], [1.; 3]), region("r", 1, "u s"), group("a", "u r"), group("b", "u r")];
    sandbox.write_database("in.g", &models::model(objects)).write("list.csv", "match,ident,air\nb/*,2,3\n");
    let model =
        sandbox.database(sandbox.ok("cadconv --assign list.csv in.g out.g; printf out.g").stdout.as_str());
    assert_eq!(
        (names(&model), members(&model, "b")),
        (["a", "b", "r", "r_1", "s"].map(String::from).into(), vec!["r_1".into()])
    );
    assert_eq!(
        (ident(&model, "r"), ident(&model, "r_1"), object(&model, "r_1").attributes.integer(Key::Air)),
        (1, 2, 3)
    );
}

#[test]
fn a_faulty_list_is_refused_with_its_line() {
    let sandbox = with_files();
    for (list, phrase) in [
        ("ident,color\n1,2\n", "no heading"),
        ("match,ident\n\ntop.r,1.5\n", "line 3: the ident '1.5'"),
        ("match,color\ntop.r,300/0/0\n", "line 2: the color"),
        ("match,ident\n,4\n", "line 2"),
    ] {
        sandbox
            .write("list.csv", list)
            .refuses("cadconv --assign list.csv table.g out.g", &["list.csv", phrase]);
    }
    sandbox
        .write("list.csv", "match,ident\ntop.r,1\n")
        .refuses("cadconv --assign list.csv --to obj table.g list.csv", &["same file"]);
}
