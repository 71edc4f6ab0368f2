//! `nastran-g`: the forms of a card, coordinate systems, and the solids of lines, shells and solid elements.

use std::collections::HashSet;
use std::f64::consts::PI;

use cadconv_core::Mode;

use crate::support::decks::{CUBIC_INCH, sample};
use crate::support::models::{bot, members, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// The corners of a box of 4 by 3 by 2.
const GRIDS: &str = "GRID,1; GRID,2,,4.; GRID,3,,4.,3.; GRID,4,,,3.; \
    GRID,5,,,,2.; GRID,6,,4.,,2.; GRID,7,,4.,3.,2.; GRID,8,,,3.,2.";

/// A sandbox whose `in.bdf` has [`GRIDS`] on lines 1 to 8, and then these cards.
fn with_grids(cards: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.bdf", format!("{GRIDS}; {cards}\n").replace("; ", "\n"));
    sandbox
}

#[test]
fn lines_and_shells_have_the_volumes_of_their_properties() {
    let sandbox = Sandbox::new();
    let said = sandbox
        .write("in.bdf", sample("frame.bdf"))
        .ok("nastran-g <in.bdf; nastran-g -mn -i in.bdf -o nmg.g");
    assert_eq!(said.stderr, "");
    let right = [
        ("pshell.1", 18.0 * 0.2),
        ("cbar.6", 0.25 * 41f64.sqrt()),
        ("cbar.4", (2.0 - 0.5 * 1.5) * 5.0),
        ("cbar.5", 0.5 * 5.0),
        ("cbar.7", 0.75 * PI * 41f64.sqrt()),
    ];
    sandbox.assert_volumes("nastran.g", CUBIC_INCH, &right);
    sandbox.assert_volumes("nmg.g", 1.0, &right);
    sandbox.assert_volumes("--millimetres in.bdf", 1.0, &right);
    let model = sandbox.database("nastran.g");
    assert_eq!(members(&model, "pbars"), ["pbar_group.0", "pbar_group.2", "pbar_group.3", "pbar_group.4"]);
    assert_eq!(model.title(), "Converted from NASTRAN file (stdin)");
}

#[test]
fn solid_elements_leave_their_outer_skin() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.write("in.nas", sample("house.nas")).ok("nastran-g -m -i in.nas -o out.g").stderr, "");
    // The bulge makes the tetrahedron's base a third larger.
    sandbox.assert_volumes("out.g", 1.0, &[("psolid.1", 24.0 + 4.0), ("psolid.2", 2.0 * 4.0 / 3.0)]);
    assert_eq!(bot(object(&sandbox.database("out.g"), "psolid.1")).into_solid().mesh.triangles().len(), 22);
    with_grids("CHEXA,1,1,1,2,3,; 4,5,6,7,8").assert_volumes("in.bdf", 1.0, &[("psolid.1", 24.0)]);
    // A wedge written as a box with repeated corners.
    with_grids("CHEXA,1,1,1,2,3,3,5,6; ,7,7").assert_volumes("in.bdf", 1.0, &[("psolid.1", 12.0)]);
}

#[test]
fn a_shell_is_a_solid_a_plate_or_a_surface() {
    let tank =
        "CQUAD4,1,1,1,2,3,4; =,2,1,5,6,7,8; =,3,1,1,2,6,5; =,4,1,4,3,7,8; =,5,1,1,4,8,5; =,6,1,2,3,7,6";
    let kind_and_volume = |cards: &str| {
        let sandbox = with_grids(cards);
        sandbox.ok("nastran-g -m -i in.bdf -o out.g; cadconv --millimetres in.bdf out.stl");
        (bot(object(&sandbox.database("out.g"), "pshell.1")).mode, sandbox.mesh("out.stl").volume())
    };
    let decks = [
        (format!("{tank}; PSHELL,1,,.2"), Mode::Solid, 4.2 * 3.2 * 2.2 - 3.8 * 2.8 * 1.8),
        (format!("{tank}; PSHELL,1"), Mode::Solid, 24.0),
        ("CSHEAR,1,1,1,2,3,4".into(), Mode::Surface, 0.0),
        ("GRID,9,,2.,-1.; CQUAD8,1,1,1,2,3,4,9; PCOMPG,1; ,1,1,.25; ,2,1".into(), Mode::Solid, 14.0 * 0.5),
        // A rib, whose foot lies within the two panels.
        (
            "GRID,9,,-4.; =,10,,=,3.; CQUAD4,1,1,1,2,3,4; =,2,1,1,9,10,4; =,3,1,1,4,8,5; PSHELL,1,,.2".into(),
            Mode::Plate,
            4.8 + 1.14,
        ),
        // A fold that is thicker than its legs are long.
        ("CQUAD4,1,1,1,2,3,4; =,2,1,1,4,8,5; PSHELL,1,,6.".into(), Mode::Plate, 3.0 * (24.0 + 12.0 - 6.0)),
    ];
    for (cards, mode, volume) in decks {
        let found = kind_and_volume(&cards);
        assert_eq!(found.0, mode, "{cards}");
        assert_near(found.1, volume, 1e-5);
    }
}

#[test]
fn a_concave_quadrilateral_is_covered_once_and_a_crossed_one_is_reported() {
    for grids in ["1,2,9,4", "2,9,4,1"] {
        let dart = with_grids(&format!("GRID,9,,1.,1.; CQUAD4,1,1,{grids}; PSHELL,1,,.1"));
        dart.assert_volumes("in.bdf", 1.0, &[("pshell.1", 0.35)]);
    }
    let said = with_grids("CQUAD4,1,1,1,2,4,3; PSHELL,1,,.1").ok("nastran-g -i in.bdf").stderr;
    assert_has(&said, &["line 9", "crosses itself"]);
}

#[test]
fn panels_that_touch_at_a_corner_keep_their_thickness() {
    let cards = "CTRIA3,1,1,1,2,4; GRID,9,,-4.; GRID,10,,,-3.; CTRIA3,2,1,1,10,9; PSHELL,1,,.5";
    with_grids(cards).assert_volumes("in.bdf", 1.0, &[("pshell.1", 6.0)]);
}

#[test]
fn a_long_chain_of_coordinate_systems_adds_up() {
    let chain = "CORD2R,1,0,1.,,,1.,,1.; ,2.; =,*1,*1,==; =19998; CORD2S,30000,20000,,,,,,1.; ,1.";
    let sandbox =
        with_grids(&format!("{chain}; GRDSET,,30000; GRID,9,,2.,90.,180.; GRID,10,0; CONROD,1,9,10,,3."));
    sandbox.assert_volumes("in.bdf", 1.0, &[("cbar.1", 3.0 * 19_998.0)]);
}

#[test]
fn a_continuation_belongs_to_the_card_with_its_marker() {
    let (hexa, rest) = ("CHEXA,1,1,1,2,3,4,5,6,+H", "+h,7,8");
    let fixed = "CHEXA   1       1       1       2       3       4       5       6       +H";
    for cards in [
        format!("{hexa}; MAT1,1; {rest}"),
        format!("{rest}; {hexa}"),
        format!("{fixed}; MAT1,1,,,,,,,,+M; +H      7       8; MAT1,2; +M,1."),
        // Markers that match nothing leave the lines where they are.
        format!("{hexa}; +OTHER,7,8"),
        // A chain of large fields, of which each link is elsewhere.
        "*B,7,8; CHEXA*,1,1,1,2,*A; MAT1,1; *A,3,4,5,6,*B".into(),
        // A line without a marker moves with the one above it.
        "CHEXA*,1,1,1,2,*A; MAT1,1; *A,3,4,5,6; *,7,8".into(),
    ] {
        with_grids(&cards).assert_volumes("--millimetres in.bdf", 1.0, &[("psolid.1", 24.0)]);
    }
}

#[test]
fn includes_are_found_beside_their_file_or_the_main_one() {
    let sandbox = Sandbox::new();
    sandbox.write("job/main.dat", "GRID,1,,9.\ninclude 'mesh/\n  top.inc'\nCONROD,1,1,2,,2.\n");
    sandbox.write("job/mesh/top.inc", "BEGIN BULK\nINCLUDE 'one.inc'\nINCLUDE 'two.inc'\n");
    sandbox.write("job/mesh/one.inc", "GRID,1").write("job/two.inc", "GRID,2,,5.");
    sandbox.assert_volumes("job/main.dat", 1.0, &[("cbar.1", 10.0)]);
    sandbox.write("job/two.inc", "INCLUDE far end.inc $ no quotes").write("job/far end.inc", "GRID,2,,4.");
    sandbox.assert_volumes("job/main.dat", 1.0, &[("cbar.1", 8.0)]);
    let command = "nastran-g -i job/main.dat";
    sandbox.write("job/two.inc", "\nGRID,2,7").refuses(command, &["job/two.inc: line 2", "system 7"]);
    sandbox
        .write("job/two.inc", "INCLUDE './mesh/../two.inc'")
        .refuses(command, &["two.inc", "includes itself"]);
    sandbox.write("job/two.inc", "INCLUDE 'gone.inc'").refuses(command, &["two.inc: line 1", "'gone.inc'"]);
}

#[test]
fn includes_are_found_as_on_the_machine_that_wrote_them() {
    let sandbox = with_grids(r"INCLUDE '.\MESH\Rod.inc'; INCLUDE 'C:\jobs\7\area.inc'");
    sandbox.write("mesh/rod.INC", "CROD,1,1,1,2").write("7/area.inc", "PBCOMP,1,,2.").write("area.inc", "");
    sandbox.assert_volumes("in.bdf", 1.0, &[("cbar.1", 8.0)]);
    let said = sandbox.ok("nastran-g -i in.bdf").stderr;
    assert_has(&said, &["line 10", "reading 7/area.inc in its place"]);
    assert_eq!(said.lines().count(), 1);
    sandbox.write("mesh/rod.INC", "CONROD,1,1,2,,2.\nENDDATA");
    assert_has(&sandbox.ok("nastran-g -i in.bdf").stderr, &["rod.INC: line 2", "ENDDATA"]);
}

#[test]
fn a_missing_include_matters_only_in_the_bulk_data() {
    let sandbox = with_grids("CONROD,1,1,2,,2.");
    sandbox.write("job.dat", "INCLUDE 'gone.v2001'\nCEND\nBEGIN BULK\nINCLUDE 'in.bdf'");
    assert_has(&sandbox.ok("nastran-g -i job.dat").stderr, &["line 1", "'gone.v2001'"]);
    sandbox
        .write("job.dat", "INCLUDE 'gone.inc'\nINCLUDE 'in.bdf'")
        .refuses("nastran-g -i job.dat", &["'gone.inc'"]);
}

#[test]
fn the_bulk_data_starts_after_the_control_sections() {
    let rod = "GRID,1; GRID,2,,4.; CONROD,1,1,2,,2.";
    for (deck, right) in [
        (format!("BEGIN $ DMAP; GRID POINTS; CEND; BEGIN BULK; {rod}"), &["pbars"][..]),
        (format!("CEND; GRID POINTS; BEGIN SUPER=1; {rod}"), &["super.1"]),
        (
            format!("{rod}; BEGIN BULK SUPER 1; {rod}; BEGIN MODULE=2; {rod}"),
            &["pbars", "super.1", "module.2"],
        ),
    ] {
        let sandbox = Sandbox::new();
        assert_eq!(sandbox.write("in.dat", deck.replace("; ", "\n")).ok("nastran-g -i in.dat").stderr, "");
        assert_eq!(members(&sandbox.database("nastran.g"), "all"), right);
    }
}

#[test]
fn cadconv_takes_millimetres_and_says_so() {
    let sandbox = with_grids("CTETRA,1,1,1,2,4,5");
    for (flags, lines, volume) in
        [("", 1, 4.0), ("--millimetres", 0, 4.0), ("--input-units mm", 0, 4.0), ("--input-units cm", 0, 4e3)]
    {
        let said = sandbox.ok(&format!("cadconv {flags} in.bdf out.stl")).stderr;
        assert_eq!([said.lines().count(), said.matches("millimetres are assumed").count()], [lines; 2]);
        assert_near(sandbox.mesh("out.stl").volume(), volume, 1e-6);
    }
}

#[test]
fn each_property_has_a_colour_except_in_the_classic_command() {
    let sandbox = with_grids("CTETRA,1,1,1,2,4,5; CTRIA3,2,2,6,7,8; PSHELL,2,,.1; CROD,3,3,3,7; PROD,3,,.1");
    sandbox.ok("cadconv in.bdf a.g; nastran-g --property-colors -i in.bdf -o b.g; nastran-g -i in.bdf");
    for model in ["a.g", "b.g"].map(|name| sandbox.database(name)) {
        let groups = ["psolid_group.1", "pshell_group.2", "pbar_group.3"];
        let colors = groups.map(|name| object(&model, name).attributes.color().unwrap());
        assert_eq!(HashSet::from(colors).len(), 3);
    }
    let classic = sandbox.database("nastran.g");
    assert_eq!(members(&classic, "shells"), ["pshell.2"]);
    assert_eq!(object(&classic, "pbar_group.3").attributes.color(), None);
}

#[test]
fn shells_are_moved_by_their_offsets() {
    for (cards, [low, high], volume) in [
        ("CQUAD4,1,1,1,2,3,4,,5.; PSHELL,1,,2.", [4.0, 6.0], 24.0),
        // Neighbours that run opposite ways and lie on the same side.
        ("CTRIA3,1,1,1,2,3,,-5.; CTRIA3,2,1,1,4,3,,5.; PSHELL,1,,2.", [-6.0, -4.0], 24.0),
        ("CTRIA3,1,1,1,2,3,,5.; CTRIA3,2,1,1,3,4,,-5.; PSHELL,1,,2.", [-6.0, 6.0], 24.0),
        ("CTRIA3,1,1,1,2,3,,5.; CTRIA3,2,1,1,3,4; PSHELL,1,,2.", [-1.0, 6.0], 24.0),
        ("CQUAD4,1,1,1,2,3,4,,TOP; PSHELL,1,,2.", [-2.0, 0.0], 24.0),
        ("CQUAD4,1,1,1,2,3,4,,1.; PCOMP,1,0.; ,1,2.", [1.0, 3.0], 24.0),
    ] {
        let sandbox = with_grids(cards);
        assert_eq!(sandbox.ok("cadconv --millimetres in.bdf out.stl").stderr, "");
        let mesh = sandbox.mesh("out.stl");
        assert_eq!(mesh.bounds(), [[0.0, 0.0, low], [4.0, 3.0, high]], "{cards}");
        assert_near(mesh.volume(), volume, 1e-9);
    }
}

#[test]
fn superelements_have_their_own_ids_and_are_copied_mirrored_and_moved() {
    let main = "CTETRA,1,1,1,2,4,5; POINT,21,,,50.; POINT,22,,,51.; POINT,23,,-1.,50.; \
        SEBULK,2,REPEAT,1; SELOC,2,1,2,3,21,22,23; SEBULK,3,MIRROR,1; SEMPLN,3,PLANE,1,2,3; \
        SEBULK,4,MIRROR,1; SEMPLN,4,PLANE,1,4,5; SELOC,4,1,2,3,21,22,23; SEBULK,5,EXTERNAL";
    let part = "GRID,1,,10.,,7.; GRID,2,,12.,,7.; GRID,3,,10.,3.,7.; CTRIA3,1,1,1,2,3,,2.; PSHELL,1,,2.";
    let sandbox = with_grids(&format!("{main}; BEGIN SUPER = 1; {part}; BEGIN AUXMODEL=1; GRID,1,,9."));
    assert_has(&sandbox.ok("nastran-g -m -i in.bdf").stderr, &["not in the deck: 5\n", "auxiliary"]);
    let all = members(&sandbox.database("nastran.g"), "all");
    assert_eq!(all, ["solids", "super.1", "super.2", "super.3", "super.4"]);
    for (id, bounds) in [
        (1, [[10., 0., 8.], [12., 3., 10.]]),
        (2, [[-3., 50., 1.], [0., 52., 3.]]),
        (3, [[10., 0., -10.], [12., 3., -8.]]),
        (4, [[-3., 50., -3.], [0., 52., -1.]]),
    ] {
        sandbox.ok(&format!("g-stl -o out.stl nastran.g super.{id}.pshell.1"));
        assert_eq!(sandbox.mesh("out.stl").bounds(), bounds);
        assert_near(sandbox.mesh("out.stl").volume(), 6.0, 1e-9);
    }
}

#[test]
fn what_is_left_out_is_counted() {
    let cards = "CBUSH,1; CBUSH,2; CONM2,3; MAT1,1; CBAR,4,1,1,2,,,,,+; +,,,.5; PBAR,1,,.1; \
        CBAR,5,2,1,2; PBARL,2,,,ODD";
    let said = with_grids(cards).ok("nastran-g -i in.bdf").stderr;
    assert_has(&said, &["2 CBUSH, 1 CONM2\n", "line 13: offsets", "line 16: skipped CBAR 5"]);
    assert_eq!(said.lines().count(), 3);
    let lenient =
        with_grids("CTRIA3,1,7,1,2,3; PSHELL,1").ok("nastran-g --allow-missing-properties -i in.bdf");
    assert_has(&lenient.stderr, &["pshell.7"]);
}

#[test]
fn a_deck_is_known_by_its_content_or_by_not_being_fastgen() {
    let sandbox = with_grids(&format!("{}CONROD,1,1,2,,2.", "MAT1,1; ".repeat(2000)));
    sandbox.ok(r"sed -i '1,8{s/^GRID,1$/GRID    1/; s/^GRID,2,.*/GRID    2               4./; /,/d}' in.bdf");
    sandbox.assert_volumes("in.bdf", 1.0, &[("cbar.1", 8.0)]);
    sandbox.write("mesh", sample("frame.bdf")).ok("cadconv mesh out.glb");
}

#[test]
fn decks_read_as_people_type_them() {
    Sandbox::new().assert_reads_as_typed(&sample("frame.bdf"), "nastran-g -i deck -o out.g");
}

#[test]
fn bad_decks_are_refused() {
    let decks: [(&str, &[&str]); 11] = [
        ("CROD,1,1,1,77", &["in.bdf: line 9", "'CROD,1,1,1,77'", "grid 77"]),
        ("CTRIA3,1,7,1,2,3; PSHELL,1", &["line 9", "property 7"]),
        ("CHEXA,1,1,1,2,3,4,5,6; ,7,B", &["line 10", "'B' is not a whole number"]),
        ("GRID,1,,1.", &["line 9", "differently on line 1"]),
        ("CROD,1,1,1,2; CBAR,1,1,1,2", &["line 10", "differently on line 9"]),
        ("CORD1R,1,9,1,2; GRID,9,1; CROD,1,1,1,9", &["line 9", "circle"]),
        ("CORD1R,1,1,2,2; GRID,9,1; CROD,1,1,1,9", &["line 9", "in a line"]),
        ("GRID    9               0,5", &["line 9", "comma"]),
        ("GRID 9 0 1. 2. 3.", &["line 9", "8 columns"]),
        ("=,*1,==; =99999999999", &["line 10", "limit"]),
        ("CROD,1,1,1,1", &["no NASTRAN element"]),
    ];
    for (cards, phrases) in decks {
        with_grids(cards).refuses("nastran-g -i in.bdf", phrases);
    }
}

#[test]
fn an_unknown_card_that_is_not_ascii_may_be_replicated() {
    let sandbox = with_grids("GRÖSSE,1; =,*1; =99; CTETRA,1,1,1,2,4,5");
    sandbox.ok("cadconv in.bdf out.stl");
    assert_near(sandbox.mesh("out.stl").volume(), 4.0, 1e-6);
}

#[test]
fn includes_cannot_multiply_without_bound() {
    let sandbox = Sandbox::new();
    for level in 0..40 {
        sandbox.write(&format!("{level}.nas"), format!("INCLUDE '{0}.nas'\nINCLUDE '{0}.nas'\n", level + 1));
    }
    sandbox.write("40.nas", "$\n").refuses("nastran-g -i 0.nas", &["repeated includes", "`packing-ratio`"]);
}
