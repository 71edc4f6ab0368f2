//! What every exporter shares: choosing objects, tolerances, order, threads and failure.

use std::f64::consts::PI;

use cadconv_core::{Object, Primitive};

use crate::support::models::{self, TABLE_VOLUME, ball, cuboid, group, model, names, region, rod};
use crate::support::{Sandbox, assert_has, assert_near};

fn with(objects: impl IntoIterator<Item = Object>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model(models::table().objects.into_iter().chain(objects)));
    sandbox
}

/// An object of a kind that no release of BRL-CAD has.
fn stranger() -> Object {
    Object::new("strange.s", Primitive { major: 1, minor: 99, bytes: vec![1, 2, 3] })
}

#[test]
fn parts_come_closed_and_in_tree_order() {
    let sandbox = with([cuboid("loose.s", [0.; 3], [1., 2., 3.])]);
    sandbox.ok("cadconv --ascii in.g all.stl; cadconv in.g one.obj /table/top.r");
    let parts = sandbox.parts("all.stl");
    assert_eq!(sandbox.part_names("all.stl"), ["table/top.r", "table/leg.r", "table/leg.r", "loose.s"]);
    for (part, volume) in parts.iter().zip([56_000.0, 4000.0, 4000.0, 6.0]) {
        assert!(part.is_closed());
        assert_near(part.volume(), volume, 1e-9);
    }
    assert_eq!(parts[2].bounds(), [[90., 50., 0.], [100., 60., 40.]]);
    assert_eq!(sandbox.part_names("one.obj"), ["table/top.r"]);
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    sandbox.ok("for n in 1 2 7; do g-obj -P $n -r 0.05 \"$SOURCE/examples/vise.g\" vise > $n.obj; done");
    assert!(sandbox.read("1.obj") == sandbox.read("2.obj") && sandbox.read("1.obj") == sandbox.read("7.obj"));
    assert_eq!(sandbox.parts("1.obj").iter().filter(|part| part.is_closed()).count(), 6);
}

#[test]
fn tolerance_flags_count_from_left_to_right() {
    let sandbox = with([rod("rod", [0.; 3], 1.0, 100.0)]);
    let sides = |flags: &str| {
        sandbox.ok(&format!("g-stl {flags} -o rod.stl in.g rod"));
        (sandbox.mesh("rod.stl").triangles.len() + 4) / 4
    };
    // The fewest sides that hold the tolerance, rounded up to a multiple of four.
    let fewest = |half_step: f64| (PI / half_step / 4.0).ceil() as usize * 4;
    let for_distance = |distance: f64| fewest((1.0 - distance / 100.0).acos());
    assert_eq!(sides("-r 0.01"), for_distance(1.0));
    assert_eq!(sides("-a10"), for_distance(10.0));
    assert_eq!(sides("-r0.001 -a 10"), for_distance(10.0));
    assert_eq!(sides("-a 10 -r0.001"), for_distance(0.1));
    assert_eq!(sides("-n 0.1"), fewest(0.1));
    assert_eq!(sides("-n 7"), fewest(7f64.to_radians()));
    sandbox.refuses("g-stl -a -1 in.g rod", &["-a/--absolute", "'-1'"]);
    sandbox.refuses("g-stl -r 0,1 in.g rod", &["'0,1'", "decimal point"]);
}

#[test]
fn a_wrong_database_or_name_is_refused() {
    let sandbox = with([group("ring", "u loop"), group("loop", "u ring u leg.r")]);
    sandbox.refuses("g-stl in.g tabel", &["in.g", "tabel", "table"]);
    sandbox.refuses("g-stl in.g table ring", &["ring", "itself"]);
    sandbox.refuses("cadconv in.g out.stl", &["itself"]);
    sandbox.refuses("head -c 500 in.g | g-stl - table", &["standard input", "byte", "truncated"]);
    sandbox.refuses("cadconv --air in.g out.stl", &["--air does not apply to reading g and writing stl"]);
}

#[test]
fn a_region_that_fails_stops_the_run_unless_told_to_keep_going() {
    let sandbox =
        with([stranger(), region("bad.r", 1, "u strange.s"), group("all", "u bad.r u table u bad.r")]);
    sandbox.refuses("g-stl -o out.stl in.g all", &["all/bad.r", "strange.s"]);
    sandbox.refuses("g-stl in.g table bad.r", &["bad.r"]);
    let ran = sandbox.run("g-stl --keep-going -o out.stl in.g all");
    assert_eq!((ran.status, ran.stderr.matches("all/bad.r").count()), (1, 2), "{}", ran.stderr);
    assert_has(&ran.stderr, &["2 parts failed"]);
    assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-9);
}

#[test]
fn text_stl_keeps_the_digits_that_32_bits_would_lose() {
    let sandbox = with([cuboid("far", [7e7; 3], [7e7 + 3.25; 3]), cuboid("third", [0.; 3], [1.0 / 3.0; 3])]);
    sandbox.ok("g-stl -o far.stl in.g far; g-stl --digits 12 -o third.stl in.g third");
    assert_eq!(sandbox.mesh("far.stl").bounds(), [[7e7; 3], [7e7 + 3.25; 3]]);
    assert_eq!(sandbox.mesh("third.stl").bounds()[1], [0.333333333333; 3]);
    assert_has(&sandbox.ok("g-stl -b -o far.stl in.g far").stderr, &["'far'", "32-bit"]);
}

#[test]
fn too_fine_a_tolerance_is_refused_by_name() {
    with([ball("ball", [0.; 3], 1e6)]).refuses("g-stl -a 0.001 in.g ball", &["ball", "facet-triangles"]);
}

#[test]
fn a_copy_keeps_unknown_objects_and_a_selection_keeps_what_it_needs() {
    let sandbox = with([stranger()]);
    sandbox.ok("cadconv in.g copy.g; cadconv in.g top.g top.r; cadconv --extend in.g top.g strange.s top.r");
    assert!(sandbox.read("copy.g") == sandbox.read("in.g"));
    assert_eq!(names(&sandbox.database("top.g")), ["hole.s", "strange.s", "top.r", "top.s"]);
}
