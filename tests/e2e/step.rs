//! `step-g` and `iges-g`, on files made here. Those that need OpenCASCADE pass over a machine without it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use cadconv_core::{Color, Key};

use crate::support::exchange::{Step, block, iges};
use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_engine() -> Option<Sandbox> {
    Some(Sandbox::new()).filter(|sandbox| sandbox.can_run("cadconv-occt"))
}

/// A sandbox whose engine is a script, and the start of a command line that uses it.
fn with_stand_in(script: &str) -> (Sandbox, &'static str) {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.stp", block(6000.0))
        .write("cadconv-occt", format!("#!/bin/sh\n{script}\n"))
        .ok("chmod +x cadconv-occt");
    (sandbox, "CADCONV_PLUGIN_PATH=$PWD:$CADCONV_PLUGIN_PATH")
}

#[test]
fn an_assembly_keeps_its_placements_names_units_and_colours() {
    let Some(sandbox) = with_engine() else { return };
    let mut step = Step::default();
    let rig = step.product("Bob''s rig", true, None);
    let pin = step.product("Pin \\X2\\00E9\\X0\\", true, Some(([1., 2., 3.], "1.,0.6,0.")));
    let twin = step.product("Pin-\\X\\E9", false, Some(([5., 5., 5.], "0.,0.,1.")));
    let nothing = step.product("datum", false, None);
    for (component, at, x) in [
        (pin, [0.; 3], [1., 0., 0.]),
        (pin, [0., 4., 0.], [0., 1., 0.]),
        (twin, [0., 0., -1.], [1., 0., 0.]),
        (nothing, [0.; 3], [1., 0., 0.]),
    ] {
        step.place(rig, component, at, x);
    }
    sandbox
        .write("rig.stp", step.text())
        .ok("step-g -i 5 -S log rig.stp out.g; gzip -c rig.stp | cadconv - out.obj");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "Bobs_rig"), ["Pin_é", "Pin_é", "Pin_é_2"]);
    assert_near(model.editing_unit(), 25.4, 1e-12);
    let looks = ["Pin_é.r", "Pin_é_2.r"]
        .map(|name| &object(&model, name).attributes)
        .map(|own| (own.integer(Key::Ident), own.color()));
    assert_eq!(looks, [(5, Some(Color::rgb(255, 153, 0))), (6, Some(Color::rgb(0, 0, 255)))]);
    assert_has(&sandbox.text("log"), &["Pin_é,12,solid\n"]);

    let mesh = sandbox.mesh("out.obj");
    assert_near(mesh.volume(), 12.0 * 25.4f64.powi(3) + 125.0, 1e-9);
    mesh.bounds()
        .as_flattened()
        .iter()
        .zip([-2., 0., -1., 1., 5., 3.])
        .for_each(|(&found, inches)| assert_near(found, inches * 25.4, 1e-9));
}

#[test]
fn a_volume_that_differs_from_the_recorded_one_draws_a_warning() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("right.stp", block(6000.0)).write("wrong.stp", block(5000.0));
    assert_eq!(sandbox.ok("step-g right.stp out.g").stderr, "");
    let mut step = Step::default();
    let in_inches = step.product("block", true, Some(([1., 2., 3.], "1.,1.,1.")));
    step.record_volume(in_inches, 6.0);
    assert_eq!(sandbox.write("inches.stp", step.text()).ok("step-g inches.stp out.g").stderr, "");
    assert_has(&sandbox.ok("step-g wrong.stp out.g").stderr, &["block", "6000.000", "records 5000.000"]);
}

#[test]
fn solids_without_faces_are_counted_in_a_warning() {
    let Some(sandbox) = with_engine() else { return };
    let ball =
        "DATA;\n#9001=CARTESIAN_POINT('',(0.,0.,0.));#9002=SPHERE('',5.,#9001);#9003=CSG_SOLID('',#9002);";
    let said = sandbox.write("in.stp", block(6000.0).replace("DATA;", ball)).ok("cadconv in.stp out.stl");
    assert_has(&said.stderr, &["skipping the CSG", "(1 in all)"]);
    assert_near(sandbox.mesh("out.stl").volume(), 6000.0, 1e-6);
}

#[test]
fn the_output_flags_are_those_of_brlcad() {
    let Some(sandbox) = with_engine() else { return };
    sandbox
        .write("in.stp", block(6000.0))
        .write("old.g", "old")
        .ok("step-g -D -o dry.g in.stp; step-g -D in.stp; step-g -o new.g - < in.stp");
    assert!(!sandbox.exists("dry.g"));
    sandbox.refuses("step-g -o old.g in.stp", &["old.g", "exists already"]);
    sandbox.refuses("step-g in.stp", &["-O/--output is required"]);
    sandbox.ok("step-g -O old.g in.stp; cmp old.g new.g");
}

#[test]
fn loose_iges_faces_are_sewn_into_a_solid() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("box.igs", iges(6)).write("tray.igs", iges(5));
    assert_has(
        &sandbox.ok("iges-g -N hull -o out.g box.igs; g-obj -o out.obj out.g hull").stderr,
        &["CSG entities of type 158"],
    );
    assert_eq!(names(&sandbox.database("out.g")), ["box.r", "box.s", "hull"]);
    assert_near(sandbox.mesh("out.obj").volume(), 6.0 * 25.4f64.powi(3), 1e-9);
    assert_has(&sandbox.ok("cadconv tray.igs tray.obj").stderr, &["tray: its faces enclose no solid"]);
    assert_near(sandbox.mesh("tray.obj").area(), 16.0 * 25.4 * 25.4, 1e-9);
    sandbox.refuses("head -n -1 box.igs | iges-g -o cut.g -", &["truncated"]);
    sandbox.refuses("iges-g -d box.igs cut.g", &["drawings"]);
    sandbox.refuses("step-g box.igs cut.g", &["box.igs", "not a STEP file"]);
}

#[test]
fn a_damaged_file_is_refused() {
    let Some(sandbox) = with_engine() else { return };
    let (good, mut ring, mut empty) = (block(6000.0), Step::default(), Step::default());
    let (a, b) = (ring.product("a", false, None), ring.product("b", false, None));
    [(a, b), (b, a)]
        .into_iter()
        .for_each(|(assembly, component)| ring.place(assembly, component, [0.; 3], [1., 0., 0.]));
    empty.product("empty", false, None);
    for (text, phrase) in [
        (good[..good.len() / 2].to_owned(), "truncated"),
        (good.replacen("PLANE('',#", "PLANE('',#9000", 1), "#9000"),
        (good.replacen("PLANE('',", "PLANE('',,(", 1), "syntax"),
        (ring.text(), "contains itself"),
        (empty.text(), "no surfaces"),
    ] {
        sandbox.write("bad.stp", text).refuses("step-g bad.stp out.g", &["bad.stp", phrase]);
    }
    sandbox.write("good.stp", good).refuses("step-g -a 1e-9 good.stp out.g", &["`facet-triangles`"]);
}

#[test]
fn an_engine_that_crashes_or_hangs_becomes_an_error() {
    let (sandbox, using) = with_stand_in("kill -SEGV $$");
    sandbox.refuses(&format!("ulimit -c 0; {using} step-g in.stp out.g"), &["in.stp", "crashed"]);
    let (sandbox, using) = with_stand_in("exec sleep 60");
    sandbox.write("quick.toml", "limits.helper-seconds = 1");
    sandbox.refuses(
        &format!("{using} step-g --config quick.toml in.stp out.g"),
        &["in.stp", "hangs", "`helper-seconds`"],
    );
}

#[test]
fn without_opencascade_it_says_what_to_install() {
    let (sandbox, using) = with_stand_in("exit 127");
    sandbox.refuses(&format!("{using} step-g in.stp out.g"), &["install libocct-data-exchange-7.6"]);
    assert_has(&sandbox.ok(&format!("{using} cadconv plugins | grep ^step")).stdout, &["unavailable"]);
    let (not_built, using) = with_stand_in("exit 3");
    not_built
        .refuses(&format!("{using} step-g in.stp out.g"), &["apt install g++ libocct-data-exchange-dev"]);
    sandbox.ok("mkdir bin; cp $(command -v cadconv step-g) bin");
    sandbox.refuses("bin/step-g in.stp out.g", &["unavailable", "apt install g++ libocct-data-exchange-dev"]);
    assert_has(&sandbox.ok("bin/cadconv plugins | grep ^step").stdout, &["unavailable"]);
}

#[test]
fn the_engine_ends_with_its_parent() {
    let Some(sandbox) = with_engine() else { return };
    // The engine waits for its input, and holds the only other end of the pipe that is read here.
    let script = "exec 3<&0; cadconv-occt $$ step /none 0 0 0.5 9 <&3 & until grep -q Name:.cadconv /proc/$!/status; do :; done; sleep 0.3; echo started";
    let mut parent = sandbox.command(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = parent.stdin.take();
    let lines: Vec<_> = BufReader::new(parent.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    assert_eq!(lines, ["started"]);
    assert!(parent.wait().unwrap().success() && input.is_some());
}
