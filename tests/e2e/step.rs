//! `step-g` and the engine, on files made here. Those that need OpenCASCADE pass over a machine without it.

use std::f64::consts::PI;
use std::io::{BufRead, BufReader, Cursor, Write};
use std::process::Stdio;

use cadconv_core::{Color, Key};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::exchange::{Step, bead, block, cam};
use crate::support::models::{members, object};
use crate::support::{Sandbox, assert_has, assert_near};

pub fn with_engine() -> Option<Sandbox> {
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
fn an_instance_has_its_own_colour_and_the_others_keep_the_parts() {
    let Some(sandbox) = with_engine() else { return };
    let mut step = Step::default();
    let (rig, arm) = (step.product("rig", false, None), step.product("arm", false, None));
    let pin = step.product("pin", false, Some(([1.; 3], "0.,1.,0.")));
    let (solid, face) = (step.last("FACETED_BREP("), step.last("FACE_SURFACE"));
    let place = |step: &mut Step, assembly, component, x| {
        step.place(assembly, component, [x, 0., 0.], [1., 0., 0.]);
        step.last("(REPRESENTATION_RELATIONSHIP")
    };
    place(&mut step, rig, pin, 0.);
    for (x, rgb) in [(2., "1.,0.,0."), (4., "1.,0.,0."), (6., "0.,1.,0.")] {
        place(&mut step, rig, pin, x);
        step.paint_last_instance(solid, rgb);
    }
    let inner = place(&mut step, arm, pin, 0.);
    let outer = [8., 10., 12.].map(|x| place(&mut step, rig, arm, x));
    step.paint_within(&[outer[1], inner], solid, "0.,0.,1.");
    step.paint_within(&[outer[2], inner], face, "1.,1.,0.");
    sandbox.write("rig.stp", step.text()).ok("step-g rig.stp out.g; cadconv --ascii rig.stp out.ply");

    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "rig"), ["pin", "pin_2", "pin_2", "pin", "arm", "arm_2", "arm_3"]);
    assert_eq!(["arm", "arm_2", "arm_3"].map(|arm| members(&model, arm)), [["pin"], ["pin_3"], ["pin_4"]]);
    let colors =
        ["pin.r", "pin_2.r", "pin_3.r", "pin_4.r"].map(|name| object(&model, name).attributes.color());
    let green = Color::rgb(0, 255, 0);
    assert_eq!(colors, [green, Color::rgb(255, 0, 0), Color::rgb(0, 0, 255), green].map(Some));
    assert_eq!(sandbox.text("out.ply").matches(" 255 255 0").count(), 2);
}

#[test]
fn tessellated_solids_have_their_names_units_and_colours_in_an_external_file_too() {
    let Some(sandbox) = with_engine() else { return };
    let (mut step, mut top) = (Step::default(), Step::default());
    let case = step.product("case", true, None);
    step.add_tessellation(case, true, &[("Base plate", [1., 2., 3.]), ("NONE", [1., 1., -1.])]);
    let (rig, case) = (top.product("rig", false, None), top.product("case", false, None));
    top.place(rig, case, [100., 0., 0.], [1., 0., 0.]);
    top.refer(case, "case.stp");
    sandbox.write("case.stp", step.text()).write("rig.stp", top.text());
    let said = sandbox.ok("step-g case.stp out.g; cadconv rig.stp out.obj; cadconv --ascii rig.stp out.ply");
    assert!(!said.stderr.contains("surface"), "{}", said.stderr);
    assert_eq!(members(&sandbox.database("out.g"), "case"), ["Base_plate.r", "case_2.r"]);
    assert_near(sandbox.mesh("out.obj").volume(), 7.0 * 25.4f64.powi(3), 1e-9);
    assert_near(sandbox.mesh("out.obj").bounds()[1][0], 125.4, 1e-9);
    assert_eq!(sandbox.text("out.ply").matches(" 255 0 0").count(), 4);
    sandbox.write("bad.stp", step.text().replace("(1,3,4,2)", "(9,3,4,2)"));
    sandbox.refuses("step-g bad.stp bad.g", &["bad.stp", "point 9 of only 8"]);
}

#[test]
fn a_tessellation_that_repeats_an_exact_solid_is_left_out() {
    let Some(sandbox) = with_engine() else { return };
    let mut step = Step::default();
    let part = step.product("part", false, Some(([1., 2., 3.], "1.,1.,1.")));
    step.add_tessellation(part, false, &[("preview", [1., 2., 3.]), ("scan", [1., 1., -5.])]);
    sandbox.write("in.stp", step.text()).ok("step-g in.stp out.g");
    assert_eq!(members(&sandbox.database("out.g"), "part"), ["part_1.r", "scan.r"]);
}

#[test]
fn a_zipped_file_with_a_name_in_windows_1252_is_read() {
    let Some(sandbox) = with_engine() else { return };
    let text = block(6000.0).replace("'block'", "'Träger'");
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("part.stp", SimpleFileOptions::default()).unwrap();
    zip.write_all(&text.chars().map(|letter| letter as u8).collect::<Vec<_>>()).unwrap();
    sandbox.write("in.stpZ", zip.finish().unwrap().into_inner()).write("plain.stp", text);
    sandbox.ok("gzip -c plain.stp > gzip.stpZ; step-g in.stpZ a.g; step-g gzip.stpZ b.g; cmp a.g b.g");
    assert_eq!(members(&sandbox.database("a.g"), "Träger"), ["Träger.r"]);
    sandbox.ok("cadconv - out.obj < in.stpZ");
    assert_near(sandbox.mesh("out.obj").volume(), 6000.0, 1e-9);
    sandbox.ok("head -c 300 in.stpZ > cut.stpZ");
    sandbox.refuses("step-g cut.stpZ c.g", &["cut.stpZ", "truncated"]);
}

#[test]
fn a_bore_close_to_the_rim_leaves_the_solid_closed_and_a_ball_draws_no_warning() {
    let Some(sandbox) = with_engine() else { return };
    for (text, volume) in [(cam(), PI * (900.0 - 25.0) * 4.0), (bead(), PI * 9.6f64.powi(3) / 6.0)] {
        assert_eq!(
            sandbox.write("in.stp", text).ok("cadconv check in.stp; cadconv in.stp out.obj").stderr,
            ""
        );
        assert_near(sandbox.mesh("out.obj").volume() / volume, 1.0, 0.01);
    }
}

#[test]
fn a_spherical_face_that_runs_against_its_neighbour_draws_a_warning() {
    let Some(sandbox) = with_engine() else { return };
    let flip = |line: &str| {
        if line.contains("ADVANCED_FACE") { line.replace(".T.", ".F.") } else { line.to_owned() }
    };
    sandbox.write("in.stp", bead().split_inclusive('\n').map(flip).collect::<String>());
    assert_has(&sandbox.ok("step-g in.stp out.g").stderr, &["part: a face on a sphere", "misread"]);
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
    let (sandbox, using) = with_stand_in("echo libTKernel: no such file >&2; exit 127");
    sandbox.refuses(&format!("{using} step-g in.stp out.g"), &["libTKernel: no such file", "install"]);
    assert_has(
        &sandbox.ok(&format!("{using} cadconv plugins | grep ^step")).stdout,
        &["unavailable", "libTKernel"],
    );
    let (not_built, using) = with_stand_in("echo no compiler >&2; exit 3");
    not_built.refuses(
        &format!("{using} step-g in.stp out.g"),
        &["no compiler", "apt install g++ libocct-data-exchange-dev"],
    );
    sandbox.ok("mkdir bin; cp $(command -v cadconv step-g) bin");
    sandbox.refuses("bin/step-g in.stp out.g", &["unavailable", "apt install g++ libocct-data-exchange-dev"]);
    assert_has(&sandbox.ok("bin/cadconv plugins | grep ^step").stdout, &["unavailable"]);
}

#[test]
fn the_engine_ends_with_its_parent() {
    let Some(sandbox) = with_engine() else { return };
    // The engine waits for its input, and holds the only other end of the pipe that is read here.
    let script =
        "exec 3<&0; cadconv-occt $$ step /none 0 0 0.5 9 0 <&3 & sleep 0.3; kill -0 $!; echo started";
    let mut parent = sandbox.command(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = parent.stdin.take();
    let lines: Vec<_> = BufReader::new(parent.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    assert_eq!(lines, ["started"]);
    assert!(parent.wait().unwrap().success() && input.is_some());
}

#[test]
fn transparency_reaches_a_database_and_other_formats() {
    let (Some(sandbox), mut step) = (with_engine(), Step::default()) else { return };
    step.product("pane", false, Some(([10., 20., 1.], "0.,0.,1. 0.8")));
    sandbox.write("in.stp", step.text()).ok("cadconv in.stp out.obj; cadconv in.stp out.g");
    assert_has(&sandbox.text("out.mtl"), &["Kd 0 0 1\n", "d 0.2\n"]);
    let model = sandbox.database("out.g");
    assert_eq!(object(&model, "pane.r").attributes.text(Key::Shader).unwrap(), "plastic {tr 0.800}");
}

#[test]
fn the_normals_are_those_of_the_true_surfaces_and_face_outward() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("in.stp", bead()).ok("cadconv in.stp out.glb; cadconv in.stp plain.obj");
    let glb = crate::support::gltf::Glb::of(&sandbox.read("out.glb"));
    let attributes = &glb.json["meshes"][0]["primitives"][0]["attributes"];
    let [points, normals] = ["POSITION", "NORMAL"].map(|name| glb.elements::<3>(&attributes[name]));
    for (point, normal) in points.into_iter().map(glam::DVec3::from).zip(normals) {
        let is = |right: glam::DVec3| right.abs_diff_eq(normal.into(), 1e-5);
        assert!(is(point / 5.0) || is(-point.with_z(0.0) / 1.4), "{normal:?} at {point}");
    }
    assert!(!sandbox.text("plain.obj").contains("vn "));
}
