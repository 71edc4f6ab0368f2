//! Free-form OBJ: curves, surfaces, trims and merging groups.

use std::f64::consts::PI;

use crate::support::{Sandbox, assert_has, assert_near};

/// A circle of radius 2 about the origin, as `curv2` 1 over 0 to 4.
const CIRCLE: &str = "vp 2 0\nvp 2 2 0.7071067812\nvp 0 2\nvp -2 2 0.7071067812\nvp -2 0\nvp -2 -2 0.7071067812\nvp 0 -2\n\
                      vp 2 -2 0.7071067812\ncstype rat bezier\ndeg 2\ncurv2 1 2 3 4 5 6 7 8 1\nparm u 0 1 2 3 4\nend\n";

/// The square from -3 to 3, facing down, with `body` before its `end`.
fn square(body: &str) -> String {
    format!(
        "v -3 -3 0\nv -3 3 0\nv 3 -3 0\nv 3 3 0\ncstype bspline\ndeg 1 1\nsurf -3 3 -3 3 -4 -3 -2 -1\nparm u -3 -3 3 3\nparm v -3 -3 3 3\n{body}end\n"
    )
}

/// The side of a cone of height 3 on that circle.
fn cone() -> String {
    let ring = ["2 0", "2 2", "0 2", "-2 2", "-2 0", "-2 -2", "0 -2", "2 -2"]
        .iter()
        .zip(["1", "0.7071067812"].iter().cycle());
    let rim: String = ring.map(|(xy, weight)| format!("v {xy} 0 {weight}\n")).collect();
    format!(
        "{rim}v 0 0 3\nv 0 0 3 0.7071067812\ncstype rat bezier\ndeg 2 1\nsurf 0 4 0 1 1 2 3 4 5 6 7 8 1 9 10 9 10 9 10 9 10 9\n\
         parm u 0 1 2 3 4\nparm v 0 1\nend\n"
    )
}

#[test]
fn trims_and_holes_cut_a_surface() {
    let sandbox = Sandbox::new();
    for (body, area) in [
        ("", 36.0),
        ("trim 4 0 1\n", 4.0 * PI),
        ("hole 0 1 -1 1 4 -1\n", 36.0 - 4.0 * PI),
        ("trim 0 2 1\n", 2.0 * PI),
    ] {
        sandbox.write("in.obj", CIRCLE.to_owned() + &square(body)).ok("cadconv -a 0.001 in.obj out.obj");
        assert_near(sandbox.mesh("out.obj").area(), area, 1e-3);
    }
}

#[test]
fn a_merging_group_closes_across_parts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.obj",
        ["mg 1 0.001\ng side\n", CIRCLE, &cone(), "g base\n", &square("trim 0 4 1\n")].concat(),
    );
    sandbox.ok("cadconv -r 0.0002 in.obj out.obj; obj-g -g n -u mm in.obj out.g; cadconv out.g coarse.stl");
    assert_eq!(sandbox.part_names("out.obj"), ["side", "base"]);
    assert!(sandbox.mesh("out.obj").is_closed() && sandbox.mesh("coarse.stl").is_closed());
    assert_near(sandbox.mesh("out.obj").volume(), 4.0 * PI, 2e-3);
}

#[test]
fn techniques_and_special_points_add_vertices() {
    let sandbox = Sandbox::new();
    for (technique, triangles) in
        [("", 2), ("stech cparma 3 2\n", 12), ("stech cspace 1.5\n", 32), ("ctech cspace 3\n", 6)]
    {
        sandbox.write("in.obj", technique.to_owned() + &square("")).ok("cadconv in.obj out.stl");
        assert_eq!(sandbox.mesh("out.stl").triangles.len(), triangles, "{technique}");
    }
    sandbox.write("in.obj", "vp 0.5 1.25\n".to_owned() + &square("sp 1\n")).ok("cadconv in.obj out.obj");
    assert_has(&sandbox.text("out.obj"), &["\nv 1.25 0.5 0\n"]);
}

#[test]
fn curves_become_lines() {
    let sandbox = Sandbox::new();
    let taylor = "cstype taylor\ndeg 2\nctech cparm 1\ncurv 0 2 1 2 3\nparm u 0 2\nend\n";
    sandbox.write("in.obj", format!("v 1 0 0\nv 4 0 0\nv 0 0 0.0625\n{taylor}")).ok("cadconv in.obj out.obj");
    assert_has(&sandbox.text("out.obj"), &["\nv 1 0 0\nv 3 0 0.015625\nv 5 0 0.0625\nl 1 2\nl 2 3\n"]);
    sandbox.write("in.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 3 0 0\ncdc 1 2 3 4\n").ok("cadconv in.obj out.obj");
    assert_has(&sandbox.text("out.obj"), &["\nv 1 0 0\nv 2 0 0\nl 1 2\n"]);
}

#[test]
fn faults_name_their_statement() {
    let (sandbox, plain) = (Sandbox::new(), square(""));
    let files: [(String, &[&str]); 8] = [
        (plain.replace("cstype bspline", ""), &["line 7", "cstype"]),
        (plain.replace("deg 1 1", "deg 1 21"), &["line 7", "deg", "21"]),
        (plain.replace("u -3 -3 3 3", "u -3 -3 0 3 3"), &["line 7", "parm", "4 control points", "3 by 2"]),
        (plain.replace("v -3 -3 3 3", "v -3 4 3 3"), &["line 7", "parm v", "3 follows 4"]),
        (
            plain.replace("bspline", "bmatrix\nstep 1 1\nbmat u 1 -1 0"),
            &["line 9", "bmat", "needs 4 numbers"],
        ),
        (square("trim 0 1 77\n"), &["line 7", "no curv2 77"]),
        (plain.replace("end", ""), &["line 7", "no end"]),
        (format!("stech cspace 1e-9\n{plain}"), &["line 8", "stech", "over the limit"]),
    ];
    for (content, phrases) in files {
        sandbox.write("in.obj", content).refuses("cadconv in.obj out.stl", phrases);
    }
}

#[test]
fn a_face_with_no_area_costs_only_a_warning() {
    let sliver = "vp 0.1 0.1\nvp 0.1 0.7\ncstype bezier\ndeg 1\ncurv2 1 2 1\nparm u 0 0.3 1\nend\n";
    let sandbox = Sandbox::new();
    sandbox.write("in.obj", [sliver, &square("trim 0 1 1\n"), &square("")].concat());
    assert_has(&sandbox.ok("cadconv in.obj out.stl").stderr, &["in.obj: line 14: surf: left out"]);
    assert_eq!(sandbox.mesh("out.stl").area(), 36.0);
}

#[test]
fn a_wild_control_point_is_refused_by_the_name_of_the_limit() {
    let sandbox = Sandbox::new();
    let wild = cone().replace("v 2 -2 0", "v 4e12 -2 0").replace("surf", "stech curv 0.0005 2\nsurf");
    sandbox
        .write("in.obj", wild)
        .refuses("ulimit -d 1000000; cadconv in.obj out.stl", &["stech", "triangles`"]);
}
