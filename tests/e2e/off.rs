//! `off-g` and `g-off`.

use cadconv_core::Mode;

use crate::support::decks::sample;
use crate::support::models::{TABLE_VOLUME, bot, members, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

#[test]
fn a_mesh_of_mixed_winding_becomes_an_outward_solid() {
    let sandbox = Sandbox::new();
    let said = sandbox
        .write("roof.off", sample("roof.off"))
        .ok("off-g roof.off a.g; cadconv --input-units cm roof.off a.stl");
    let model = sandbox.database("a.g");
    assert_eq!(
        (names(&model), members(&model, "r.roof")),
        (vec!["r.roof".into(), "s.roof".into()], vec!["s.roof".into()])
    );
    assert_eq!((bot(object(&model, "s.roof")).mode, &*said.stderr), (Mode::Solid, ""));
    assert_near(sandbox.mesh("a.stl").volume(), 30_000.0, 1e-9);
}

#[test]
fn a_header_of_dec_names_the_geometry_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.aoff", "name sail\ntype polygon\ngeometry indexed_poly fff a.geom\n");
    sandbox.write("in/a.geom", "3 1 3\n0 0 0\n4 0 0\n0 3 0 0.5\n3 1 2 3\n");
    assert_has(&sandbox.ok("off-g in/a.aoff a.g; cadconv a.g a.stl").stderr, &["leaving out the colours"]);
    assert_eq!(bot(object(&sandbox.database("a.g"), "s.sail")).mode, Mode::Surface);
    assert_near(sandbox.mesh("a.stl").area(), 6.0, 1e-9);
    sandbox.write("in/a.geom", "3 1 3\n0 0 0\n4 0 0\n0 3 0\n3 0 1 2\n");
    sandbox.refuses("off-g in/a.aoff b.g", &["a.geom", "line 5", "vertex 0"]);
}

#[test]
fn faults_are_refused_with_their_line() {
    for (text, phrases) in [
        ("OFF\n3 1 0\n0 0 0\n1 0 0\n", ["line 4", "truncated"]),
        ("4OFF\n1 0 0\n0 0 0 0\n", ["line 1", "4OFF"]),
        ("OFF BINARY\n", ["line 1", "BINARY"]),
        ("solid a\n", ["line 1", "not an OFF file"]),
    ] {
        Sandbox::new().write("in.off", text).refuses("off-g in.off out.g", &phrases);
    }
}

#[test]
fn all_parts_are_one_list_and_the_output_must_be_named() {
    let sandbox = Sandbox::new();
    sandbox
        .write_database("in.g", &table())
        .ok("g-off -o a.off in.g top.r; cadconv a.off a.stl; cadconv in.g b.off");
    assert!(
        sandbox.text("a.off").starts_with("OFF\n16 32 0\n")
            && sandbox.text("b.off").starts_with("OFF\n32 56 0\n")
    );
    assert_near(sandbox.mesh("a.stl").volume(), TABLE_VOLUME - 8000.0, 1e-9);
    sandbox.refuses("g-off in.g table", &["-o"]);
}
