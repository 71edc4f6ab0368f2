//! `fast4-g`: elements, the cards that cut components, names and side files.

use cadconv_core::{Color, Key, Mode};

use crate::support::decks::{CUBIC_INCH, cone, fixed, sample, sphere};
use crate::support::models::{bot, members, names, object};
use crate::support::{Sandbox, assert_has};

const TWO_GRIDS: &str = "SECTION,1,1,1; GRID,1; GRID,2,,0,0,4.";

#[test]
fn each_solid_element_has_its_volume() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.write("in.fg4", sample("solids.fg4")).ok("fast4-g -q in.fg4 out.g").stderr, "");
    let right = [
        ("Tank__left_", sphere(2.0) - sphere(1.5)),
        ("comp_1002.r", cone(6.0, 2.0, 2.0) - cone(5.75, 1.75, 1.75)),
        ("comp_1003.r", cone(3.0, 3.0, 2.0) - cone(3.0, 1.0, 0.0)),
        ("comp_1004.r", cone(6.0, 1.0, 4.0) - cone(6.0, 0.5, 0.5)),
        ("comp_2001.r", cone(8.0, 1.0, 1.0) - cone(8.0, 0.75, 0.75)),
    ];
    sandbox.assert_volumes("out.g", CUBIC_INCH, &right);
    let model = sandbox.database("out.g");
    assert_eq!((model.title().to_string().as_str(), model.editing_unit()), ("WATER CART", 25.4));
    assert_eq!(members(&model, "all"), ["1xxx_series", "2xxx_series"]);
    assert_eq!(members(&model, "1004.4.e0")[..3], ["1004.4.e1", "1004.4.e11", "1004.4.e2"]);
    let attributes = &object(&model, "Tank__left_").attributes;
    let keys = ["region", "region_id", "material_id", "los", "fastgen_name"];
    assert_eq!(keys.map(|key| attributes.get(key).unwrap()), ["P", "1001", "1", "100", "Tank (left)"]);
}

#[test]
fn holes_walls_splits_and_plates_convert_in_one_step_or_two() {
    let sandbox = Sandbox::new();
    sandbox.write("in.bdf", sample("plates.fg4")).ok("fast4-g in.bdf out.g; cadconv in.bdf out.stl");
    let right = [
        ("comp_0001.r", 12.0 * 0.25 + 3.0 * 0.5),
        ("comp_1001.r", 16.0 - sphere(1.0) / 8.0),
        ("comp_1003.r", sphere(2.0)),
        ("comp_2001.r", 64.0),
        ("comp_3001.r", 48.0 - sphere(2.0) / 8.0),
    ];
    sandbox.assert_volumes("out.g all", CUBIC_INCH, &right);
    sandbox.assert_volumes("in.bdf", CUBIC_INCH, &right);
    assert!(sandbox.parts("out.stl").iter().all(|part| part.is_closed() && part.volume() > 0.0));
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "holes"), ["solids_1002.s"]);
    assert_eq!(object(&model, "comp_1001.r").attributes.get("fastgen_name").unwrap(), "Block");
    let skin = bot(object(&model, "1.7.t0")).into_solid();
    assert_eq!(
        (skin.mode, skin.thicknesses, skin.behind),
        (Mode::Plate, vec![6.35, 6.35, 12.7], vec![0, 0, 1])
    );
}

#[test]
fn blocks_of_facets_that_meet_make_one_solid() {
    let ring =
        |z: u32| format!("GRID,{z}1,,0,0,{z}; GRID,{z}2,,1,0,{z}; GRID,{z}3,,1,1,{z}; GRID,{z}4,,0,1,{z}");
    let blocks = "CHEX1,1,,11,12,13,14,21,22; ,23,24; CHEX1,2,,22,23,24,21,42,43; ,44,41";
    let sandbox = Sandbox::new();
    sandbox.write("in.fg4", fixed(&format!("SECTION,0,1,2; {}; {blocks}", [1, 2, 4].map(ring).join(";"))));
    sandbox.ok("fast4-g in.fg4 out.g");
    sandbox.assert_volumes("out.g", CUBIC_INCH, &[("comp_0001.r", 3.0)]);
}

#[test]
fn chosen_components_bring_what_cuts_them() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fg4", sample("plates.fg4"));
    let regions = |list: &str| {
        sandbox.ok(&format!("fast4-g -c {list} in.fg4 out.g"));
        Vec::from_iter(names(&sandbox.database("out.g")).into_iter().filter(|name| name.ends_with(".r")))
    };
    assert_eq!(regions("1001"), ["comp_1001.r", "comp_1003.r", "comp_3001.r"]);
    assert_eq!(regions("0-999,2001"), ["comp_0001.r", "comp_2001.r"]);
    assert_eq!(regions("3001"), ["comp_1003.r", "comp_3001.r"]);
    sandbox.refuses("fast4-g -c 7 in.fg4 new.g", &["no component of 7"]);
    sandbox.refuses("fast4-g -c 9-5 in.fg4 new.g", &["'9-5'"]);
}

#[test]
fn side_files_are_read_and_written_with_the_database() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fg4", sample("plates.fg4") + "CBACKING after the end");
    sandbox.write("colors", "0 2000 1 2 3\n1001 1001 4 5 6\n0 9999 0 0 256\n");
    let said = sandbox.ok("fast4-g -qw -C colors -m muves -o plot in.fg4 out.g").stderr;
    assert_has(&said, &["default name comp_3001.r", "colors: line 3"]);
    let model = sandbox.database("out.g");
    let colors =
        ["comp_0001.r", "comp_1001.r", "comp_2001.r"].map(|name| object(&model, name).attributes.color());
    assert_eq!(colors, [Some(Color::rgb(1, 2, 3)), Some(Color::rgb(4, 5, 6)), None]);
    assert_eq!(
        sandbox.text("muves"),
        "CHGCOMP        1       1       1       2\nCBACKING 1 2001 12.7 0.75 7\n"
    );
    let plot = sandbox.read("plot");
    assert_eq!(Vec::from_iter(plot.chunks(25).map(|record| record[0])), b"OQQQOQQQOQQQ");
    assert_eq!(plot[1..9], 254f64.to_be_bytes());
    sandbox.refuses("fast4-g -m new.muves -C absent in.fg4 new.g", &["absent"]);
}

#[test]
fn names_that_are_taken_get_numbers() {
    let section = |component: u32, name: &str| {
        format!(
            "SECTION,0,{component},2; CSPHERE,5,,1,,,,,1.; CSPHERE,5,,1,,,,,2.; $NAME,0,{component},,,,,{name}"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.fg4",
        fixed(&["GRID,1", &section(0, "all"), &section(1, "A-1"), &section(2, "A/1")].join(";")),
    );
    sandbox.ok("fast4-g in.fg4 out.g");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "0xxx_series"), ["all_0", "A_1", "A_1_0"]);
    assert_eq!(members(&model, "solids_0.s"), ["0.5.s0", "0.5.s0_1"]);
    assert_eq!(object(&model, "all_0").attributes.text(Key::Ident).unwrap(), "0");
}

#[test]
fn elements_without_a_solid_or_a_cavity_draw_warnings() {
    let cards = "CSPHERE,1,,1,,,,3.,2.; CLINE,2,,1,1,,,,1.; CCONE2,3,,1,2,,,,-1.,A; B,1.; CTRI,4,,1,2,1,,1.,3; CBAR,5";
    let sandbox = Sandbox::new();
    let said =
        sandbox.write("in.fg4", fixed(&format!("{TWO_GRIDS}; {cards}"))).ok("fast4-g -q in.fg4 out.g").stderr;
    assert_has(
        &said,
        &["line 4", "stays solid", "no length", "negative", "another tag", "position", "unknown"],
    );
    sandbox.assert_volumes("out.g", CUBIC_INCH, &[("comp_1001.r", sphere(2.0))]);
}

#[test]
fn decks_read_as_people_type_them() {
    Sandbox::new().assert_reads_as_typed(&sample("solids.fg4"), "fast4-g deck out.g");
}

#[test]
fn bad_decks_are_refused() {
    let sandbox = Sandbox::new();
    let decks: [(&str, &[&str]); 8] = [
        ("CTRI,1,,1,2,77,,1.; SECTION,1,2,1", &["in.fg4: line 4", "'CTRI 1 1 2 77 1.'", "grid 77"]),
        ("CLINE,1,,1,3,,,,1.; GRID,3", &["line 4", "grid 3"]),
        ("CCONE2,1,,1,2,,,,1.,A; A,1.O", &["line 5", "'1.O' is not a number"]),
        ("CCONE2,1,,1,2,,,,1.,A; ENDDATA", &["line 4", "second line"]),
        ("GRID,0", &["line 4", "1 or more"]),
        ("GRID,3,,1.+99", &["line 4", "too large"]),
        ("SECTION,1,1000,1", &["line 4", "component 1000"]),
        ("ENDDATA", &["no FASTGEN4 element"]),
    ];
    for (cards, phrases) in decks {
        sandbox
            .write("in.fg4", fixed(&format!("{TWO_GRIDS}; {cards}")))
            .refuses("fast4-g -o plot in.fg4 out.g", phrases);
    }
    sandbox
        .write("in.fg4", fixed("CSPHERE,1"))
        .refuses("fast4-g in.fg4 out.g", &["line 1", "before any SECTION"]);
}
