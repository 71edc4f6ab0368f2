//! `raw-g` and `g-raw`.

use cadconv_core::{Key, Mode};

use crate::support::decks::sample;
use crate::support::models::{TABLE_VOLUME, bot, members, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

#[test]
fn names_become_regions_with_solids_or_plates() {
    let sandbox = Sandbox::new();
    sandbox.write("in.raw", sample("spike.raw") + "scrap\n0 0 0 1 0 0 0 1 0\nsheet\n9 0 0 9 3 0 5 3 0\n");
    assert_has(&sandbox.ok("raw-g -c cm in.raw out.g").stderr, &["leaving out scrap"]);
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "all.g"), ["12_spike", "sheet"]);
    assert_eq!(
        ["12_spike", "sheet"].map(|name| object(&model, name).attributes.integer(Key::Ident)),
        [12, 0]
    );
    assert_eq!(bot(object(&model, "sheet.bot")).mode, Mode::Plate);
    sandbox.assert_volumes("out.g all.g", 1000.0, &[("12_spike", 4.0), ("sheet", 6.0)]);
}

#[test]
fn a_line_of_eight_numbers_is_refused() {
    Sandbox::new()
        .write("in.raw", "a\n\n0 0 0 1 0 0 0 1\n")
        .refuses("raw-g in.raw out.g", &["line 3", "nine"]);
}

#[test]
fn parts_are_written_under_their_paths_and_come_back() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &table());
    sandbox.ok("g-raw -8 in.g table > a.raw; cadconv a.raw a.stl; mkdir each; g-raw -i -m each in.g top.r");
    assert!(sandbox.text("a.raw").starts_with("table/top.r\n"));
    assert_near(sandbox.mesh("a.stl").volume(), TABLE_VOLUME, 1e-9);
    assert_has(&sandbox.text("each/top_r.raw"), &[&(100.0 / 25.4f64).to_string()]);
}

#[test]
fn the_name_of_a_picture_after_a_triangle_starts_no_object() {
    let sandbox = Sandbox::new();
    sandbox.write("in.raw", "sheet thickf=1\n0 0 0 3 0 0 0 4 0 wood.png\n");
    let said = sandbox.ok("raw-g in.raw out.g; g-obj -o out.obj out.g sheet").stderr;
    assert!(said.contains("names of pictures"), "{said}");
    assert!((sandbox.mesh("out.obj").volume() - 6.0).abs() < 1e-6);
}
