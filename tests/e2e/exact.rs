//! `g-step`: products, colours and names, faceted parts, and an engine that is missing or fails.

use std::f64::consts::PI;

use cadconv_core::{Color, Combination, IDENTITY, Key, Member, Model, Object};

use crate::step::with_engine;
use crate::support::models::{TABLE_VOLUME, ball, cuboid, group, model, object, region, rod, shift, table};
use crate::support::{Sandbox, assert_has, assert_near};

/// `shop`: a blue plate with a bore, 6000 - 160π mm³, and a ball of 36π.
pub fn shop() -> Model {
    let mut plate = region("plate.r", 1, "u plate.s - bore.s");
    plate.attributes.set_color(Color::rgb(0, 51, 255));
    model([
        cuboid("plate.s", [0.; 3], [30., 20., 10.]),
        rod("bore.s", [10., 10., -1.], 12., 4.),
        ball("ball.s", [50., 0., 0.], 3.),
        plate,
        region("ball.r", 2, "u ball.s"),
        group("shop", "u plate.r u ball.r"),
    ])
}

pub const SHOP_VOLUME: f64 = 6000.0 - 124.0 * PI;

/// Makes a script the engine, and returns the start of a command line that uses it.
pub fn stand_in(sandbox: &Sandbox, script: &str) -> &'static str {
    sandbox.write("engine/cadconv-occt", format!("#!/bin/bash\n{script}\n")).ok("chmod +x engine/*");
    sandbox.ok("ln -sf $CADCONV_PLUGIN_PATH/libcadconv_step.* engine");
    "ulimit -c 0; CADCONV_PLUGIN_PATH=$PWD/engine"
}

#[test]
fn an_assembly_shares_its_parts_and_keeps_names_and_colours() {
    let Some(sandbox) = with_engine() else { return };
    let mut shops = shop();
    let turned = [0., -1., 0., 0., 1., 0., 0., 0., 0., 0., 1., 20., 0., 0., 0., 1.];
    shops
        .objects
        .push(Object::new("row", Combination::union([Member::new("shop"), Member::placed("shop", turned)])));
    let said = sandbox.write_database("in.g", &shops).ok("g-step -v -o out.stp in.g").stderr;
    assert_has(&said, &["row/shop/plate.r: exact"]);
    let written = sandbox.written("out.stp");
    assert_eq!(written.products(), ["ball.r", "plate.r", "row", "shop"]);
    assert_eq!(written.occurrences(), ["ball.r", "plate.r", "shop", "shop"]);
    assert_eq!(
        (written.count("ADVANCED_FACE"), written.surfaces().as_str()),
        (8, "CYLINDRICAL PLANE SPHERICAL")
    );

    sandbox.ok("step-g -a 0.005 out.stp back.g; cadconv back.g back.stl");
    let back = sandbox.mesh("back.stl");
    assert_near(back.volume(), 2.0 * SHOP_VOLUME, 0.001);
    assert_eq!(back.bounds().map(|corner| corner.map(f64::round)), [[-20., -3., -3.], [53., 53., 30.]]);
    assert_eq!(
        object(&sandbox.database("back.g"), "plate_r.r").attributes.color(),
        Some(Color::rgb(0, 51, 255))
    );
}

#[test]
fn what_is_not_rigid_is_worked_into_a_copy() {
    let sandbox = Sandbox::new();
    let (mut mirror, mut double) = (shift([-5., 0., 0.]), IDENTITY);
    (mirror[0], double[15]) = (-1.0, 0.5);
    let mut green = group("green", "u leg.r");
    green.attributes.set_color(Color::rgb(0, 255, 0));
    green.attributes.set_text(Key::Inherit, "1");
    let odd = [Member::placed("leg.r", mirror), Member::placed("leg.r", double), Member::new("leg.r_2")];
    let mut all = table();
    all.objects.extend([
        green,
        Object::new("odd", Combination::union(odd)),
        region("leg.r_2", 1, "u hole.s"),
        cuboid("saw.s", [-1., -1., -1.], [20., 20., 10.]),
        group("short", "u table - saw.s"),
    ]);
    sandbox.write_database("in.g", &all).ok("g-step -f -o out.stp in.g odd green short odd");
    let written = sandbox.written("out.stp");
    // The leg that the saw misses is the plain one, and the top is not copied.
    let legs = ["leg.r", "leg.r_2", "leg.r_3", "leg.r_4", "leg.r_5", "leg.r_6"];
    assert_eq!(written.products(), [&["green"], &legs[..], &["odd", "short", "table", "top.r"]].concat());
    assert_eq!(written.occurrences().iter().filter(|&&name| name == "leg.r").count(), 5);
    assert_eq!(written.count("STYLED_ITEM"), 2);
    if sandbox.can_run("cadconv-occt") {
        let back = sandbox.ok("cadconv out.stp back.stl").stderr
            + &sandbox.mesh("back.stl").volume().round().to_string();
        assert_eq!(back, (4000.0 + 32_000.0 + 12_000.0 + 4000.0 + TABLE_VOLUME - 1000.0).to_string());
        assert_eq!(sandbox.mesh("back.stl").bounds(), [[-15., 0., 0.], [100., 60., 80.]]);
    }
}

#[test]
fn an_object_that_is_asked_for_is_a_top_of_its_own_name() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &table()).ok("g-step -f -o out.stp in.g table leg.r /table/top.r");
    assert_eq!(sandbox.written("out.stp").products(), ["leg.r", "leg.r_2", "table", "table/top.r", "top.r"]);
}

#[test]
fn faceted_parts_have_merged_faces_cavities_and_separate_lumps() {
    let sandbox = Sandbox::new();
    let mut all = table();
    all.objects.extend([
        cuboid("void.s", [2.; 3], [4.; 3]),
        cuboid("hinge.s", [10., 10., 0.], [20., 20., 40.]),
        region("pair.r", 1, "u leg.s - void.s u hinge.s"),
        region("gone.r", 2, "u void.s - leg.s"),
        group("nothing", "u gone.r"),
        group("all", "u pair.r u nothing u top.r"),
    ]);
    assert_eq!(sandbox.write_database("in.g", &all).ok("g-step --facets -o out.stp in.g all").stderr, "");
    let written = sandbox.written("out.stp");
    assert_eq!(written.products(), ["all", "pair.r", "top.r"]);
    let kinds = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "ADVANCED_FACE", "FACE_BOUND", "VERTEX_POINT"];
    assert_eq!(kinds.map(|kind| written.count(kind)), [2, 1, 28, 2, 40]);
    sandbox.refuses("g-step -f -o none.stp in.g nothing", &["in.g", "nothing to write"]);
}

#[test]
fn the_tolerances_apply_to_faceted_parts_alone() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write_database("in.g", &shop());
    let faces = |flags: &str| {
        sandbox.ok(&format!("g-step {flags} -O out.stp in.g plate.r"));
        sandbox.written("out.stp").count("ADVANCED_FACE")
    };
    // Within 0.1 of a radius of 4, a circle needs 14.02 sides; they come in fours.
    assert_eq!(["-f -a 0.1", "-f -n 0.1", "-f -r 0.1", "-a 0.1"].map(faces), [6 + 16, 6 + 32, 6 + 8, 7]);
}

#[test]
fn each_part_that_is_not_an_exact_solid_is_named() {
    let Some(sandbox) = with_engine() else { return };
    let objects = "put soap superell A {2 0 0} B {0 2 0} C {0 0 2} n 0.8 e 1.5
        put soap.r comb region yes tree {l soap}
        put sheet bot mode surf orient rh V {{0 0 0} {1 0 0} {0 1 0} {1 1 0}} F {{0 1 2} {1 3 2}}
        put ground half N {0 0 1} d 0
        put ring tor H {0 0 1} r_a 4 r_h 1";
    let said = sandbox.write("in.asc", objects).ok("asc2g in.asc in.g; g-step -r 0.1 -o out.stp in.g").stderr;
    assert_has(
        &said,
        &["soap.r is faceted: 'soap' has no exact form", "sheet is not closed", "ground is unbounded"],
    );
    let written = sandbox.written("out.stp");
    assert_eq!(
        (written.products(), written.surfaces().as_str()),
        (vec!["ring", "sheet", "soap.r"], "PLANE TOROIDAL")
    );
    assert_eq!((said.lines().count(), written.count("SHELL_BASED_SURFACE_MODEL")), (3, 1));
}

#[test]
fn a_solid_that_touches_itself_is_faceted() {
    let Some(sandbox) = with_engine() else { return };
    let parts = [cuboid("plate.s", [0.; 3], [30., 20., 10.]), rod("bore.s", [10., 4., -1.], 12., 4.)];
    sandbox.write_database(
        "in.g",
        &model(parts.into_iter().chain([region("plate.r", 1, "u plate.s - bore.s")])),
    );
    assert_has(
        &sandbox.ok("g-step -o out.stp in.g; cadconv out.stp back.stl").stderr,
        &["plate.r is faceted"],
    );
    assert_eq!(sandbox.written("out.stp").surfaces(), "PLANE");
    assert_near(sandbox.mesh("back.stl").volume(), 6000.0 - 160.0 * PI, 0.01);
}

#[test]
fn a_crash_or_a_hang_of_the_engine_costs_one_part() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write_database("in.g", &shop()).write("quick.toml", "limits.helper-seconds = 5");
    // The plate, which is the first to be asked for, gets three tries after a crash and one after a time-out.
    for (fault, starts, cause) in [
        ("kill -SEGV $$", 3, "crashed (signal: 11"),
        ("kill -PROF $$", 1, "needs over 10 s; --try-seconds"),
        ("exec sleep 60", 1, "hangs"),
    ] {
        let script = format!(
            "echo >>starts; [ $(wc -l <starts) -gt {starts} ] && exec cadconv-occt \"$@\"; printf A; read -n 1; {fault}"
        );
        let using = stand_in(&sandbox, &script);
        let said = sandbox
            .ok(&format!("rm -f starts; {using} g-step --config quick.toml -P 1 -O out.stp in.g"))
            .stderr;
        assert_has(&said, &["shop/plate.r is faceted: OpenCASCADE ", cause]);
        assert_eq!(
            (said.lines().count(), sandbox.written("out.stp").surfaces().as_str()),
            (1, "PLANE SPHERICAL")
        );
    }
}

#[test]
fn a_try_gets_only_so_much_processor_time() {
    let Some(sandbox) = with_engine() else { return };
    let mut sieve = shop();
    sieve.objects.extend((0..100).map(|at| rod(&format!("h{at}"), [0.3 * f64::from(at), 1., -1.], 12., 0.1)));
    sieve.objects.push(region(
        "sieve.r",
        1,
        &(0..100).fold("u plate.s".to_owned(), |list, at| list + &format!(" - h{at}")),
    ));
    let said =
        sandbox.write_database("in.g", &sieve).ok("g-step --try-seconds 1e-6 -o out.stp in.g sieve.r").stderr;
    assert_has(&said, &["sieve.r is faceted: OpenCASCADE needs over 0.000001 s"]);
}

#[test]
fn without_opencascade_every_part_is_faceted_with_one_warning() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &shop()).ok("mkdir bin; cp $(command -v cadconv g-step g-iges) bin");
    let not_built = format!("{} ", stand_in(&sandbox, "echo its headers were not found >&2; exit 3"));
    for start in ["bin/", &not_built] {
        let said = sandbox.ok(&format!("{start}g-step -O out.stp in.g")).stderr;
        assert_has(&said, &["every part is faceted", "apt install g++ libocct-data-exchange-dev"]);
        let written = sandbox.written("out.stp");
        assert_eq!((said.lines().count(), written.count("MANIFOLD_SOLID_BREP")), (1, 2));
        assert_eq!(written.surfaces(), "PLANE");
        sandbox
            .refuses(&format!("{start}g-iges -o out.igs in.g shop"), &["IGES", "libocct-data-exchange-dev"]);
    }
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new();
    let name = "it's\\ #1;\nTür";
    sandbox
        .write_database("in.g", &model([cuboid(name, [0.; 3], [1.; 3])]))
        .ok("g-step -f -o \"a'b.stp\" in.g");
    assert_eq!(sandbox.written("a'b.stp").products(), [r"it''s\\ #1;\X2\000A\X0\T\X2\00FC\X0\r"]);
    assert_has(&sandbox.text("a'b.stp"), &["FILE_NAME('a''b.stp',"]);
}

#[test]
fn with_a_fixed_date_the_bytes_do_not_depend_on_the_run_or_its_threads() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write_database("in.g", &shop()).ok(
        "export SOURCE_DATE_EPOCH=951827696
         for ending in stp igs; do cmp <(cadconv -P 1 --to $ending in.g - | tee out.$ending) <(cadconv -P 3 --to $ending in.g -); done",
    );
    assert_has(&sandbox.text("out.stp"), &["'2000-02-29T12:34:56'"]);
    assert_has(&sandbox.text("out.igs"), &["15H20000229.123456"]);
    sandbox.refuses("SOURCE_DATE_EPOCH=noon g-step -o new.stp in.g", &["SOURCE_DATE_EPOCH", "noon"]);
}

#[test]
fn cadconv_and_gcv_write_both_formats_by_their_extensions() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write_database("in.g", &shop());
    for (script, file, start) in [
        ("cadconv in.g a.step", "a.step", "ISO-10303-21;"),
        ("cadconv in.g a.IGES", "a.IGES", "Solids"),
        ("cadconv in.g a.stpZ", "a.stpZ", "PK"),
        ("gcv in.g b.stp", "b.stp", "ISO-10303-21;"),
        ("gcv in.g b.igs -t", "b.igs", "Solids"),
        ("gcv --output-format iges in.g b.dat", "b.dat", "Solids"),
    ] {
        assert_eq!(sandbox.ok(&format!("{script}; cadconv -a 0.005 {file} back.stl")).stderr, "");
        assert!(sandbox.read(file).starts_with(start.as_bytes()), "{script}");
        assert_near(sandbox.mesh("back.stl").volume(), SHOP_VOLUME, 0.001);
    }
    assert_has(&sandbox.ok("cadconv a.IGES again.stp").stderr, &["a.IGES", "curved faces became facets"]);
    assert_eq!(sandbox.written("again.stp").surfaces(), "PLANE");
}

#[test]
fn a_mesh_file_becomes_solids_with_its_names() {
    let sandbox = Sandbox::new();
    sandbox
        .write_database("in.g", &table())
        .ok("g-stl -o in.stl in.g top.r leg.r; cadconv --facets in.stl out.stp");
    let written = sandbox.written("out.stp");
    assert_eq!((written.products(), written.count("ADVANCED_FACE")), (vec!["leg.r", "top.r"], 16));
}

#[test]
fn parts_that_are_selected_and_scaled_stay_exact() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write_database("in.g", &shop());
    sandbox.ok("g-step --exclude plate.r --scale 2 -o out.stp in.g; cadconv -a 0.002 out.stp back.stl");
    assert_eq!(sandbox.written("out.stp").surfaces(), "SPHERICAL");
    assert_near(sandbox.mesh("back.stl").volume(), 288.0 * PI, 0.002);
    sandbox.write_database("in.g", &table());
    sandbox.ok("g-stl -o in.stl in.g table; cadconv --union in.stl out.stp; cadconv out.stp back.stl");
    assert_eq!(sandbox.written("out.stp").count("MANIFOLD_SOLID_BREP"), 1);
    assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-6);
}

#[test]
fn bad_use_is_refused_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox
        .write_database("in.g", &table())
        .write("old.stp", "precious")
        .write_database("other.stp", &table());
    sandbox.write("flat.asc", "put flat.r comb region yes tree {l s}\nput s tor H {0 0 1} r_a 4 r_h 0");
    for (script, phrases) in [
        ("g-step -o old.stp in.g", ["old.stp", "exists"]),
        ("g-step in.g table", ["-o", "required"]),
        ("g-step -o out.stp in.g table tabel", ["in.g", "'tabel'"]),
        ("g-step -o none/out.stp in.g", ["none/out.stp", "cannot write"]),
        ("g-step -f -O other.stp in.g", ["other.stp", "database"]),
        ("g-step -f -O /dev/full in.g", ["/dev/full", "cannot write"]),
        ("cadconv --trimmed-surfaces in.g out.stp", ["trimmed", "IGES"]),
        ("cadconv flat.asc out.stp", ["flat.asc: flat.r", "r_h"]),
    ] {
        sandbox.refuses(script, &phrases);
    }
}

#[test]
fn the_files_that_primitives_name_pass_the_gate() {
    let sandbox = Sandbox::new();
    sandbox.write("cells", [1; 4]).write("in/stamp.asc", "put stamp ebm F cells W 2 N 2 H 1");
    sandbox.refuses("cadconv --facets --confine in/stamp.asc out.stp", &["cells", "--confine"]);
    sandbox.refuses("cadconv --facets --to step in/stamp.asc cells", &["cells", "input"]);
    sandbox.write("in/cells", [1, 0, 0, 1]).ok("cadconv --facets --confine in/stamp.asc out.stp");
    assert_eq!(sandbox.written("out.stp").count("MANIFOLD_SOLID_BREP"), 2);
}

#[test]
fn a_terminal_shows_the_progress() {
    let sandbox = Sandbox::new();
    if sandbox.has_program("script") {
        let using =
            stand_in(sandbox.write_database("in.g", &shop()), "printf A; read -n 1; sleep 1; kill -PROF $$");
        let script =
            format!("TERM=xterm script -qfc 'stty cols 80; {using} g-step -P 1 -o out.stp in.g' /dev/null");
        assert_has(&sandbox.ok(&script).stdout, &["converting [", " 50%"]);
    }
}
