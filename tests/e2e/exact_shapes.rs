//! `g-step` on each kind of primitive and boolean: the surfaces that it gets, and its volume when read back.

use std::f64::consts::PI;

use crate::step::with_engine;
use crate::support::models::model;
use crate::support::{assert_near, rhino};

const SKETCHES: &str = "
put slot sketch A {1 0 0} B {0 1 0} VL {{0 0} {8 0} {8 4} {0 4} {3 2} {4 2}} \
    SL {{line S 1 E 0} {carc S 1 E 2 R 2 L 1 O 0} {line S 3 E 0} {line S 2 E 3} {carc S 5 E 4 R -1 L 0 O 0}}
put arch sketch A {1 0 0} B {0 1 0} VL {{0 0} {3 6} {6 0}} SL {{bezier D 2 P {0 1 2}} {line S 0 E 2}}
put wall sketch A {1 0 0} B {0 1 0} VL {{2 0} {2 5}} SL {{line S 0 E 1}}
put across sketch A {1 0 0} B {0 1 0} VL {{-1 0} {2 0} {2 3} {-1 3}} \
    SL {{line S 0 E 1} {line S 1 E 2} {line S 2 E 3} {line S 3 E 0}}
put hoop sketch A {1 0 0} B {0 1 0} VL {{5 1} {5 0}} SL {{carc S 0 E 1 R -1 L 0 O 0}}";

const ROD: &str = "tgc H {0 0 5} A {2 0 0} B {0 2 0} C {2 0 0} D {0 2 0}";
const BALL: &str = "ell A {3 0 0} B {0 3 0} C {0 0 3}";
const ELBOW: &str = "pipe V0 {0 0 0} O0 2 I0 1 R0 3 V1 {9 0 0} O1 2 I1 1 R1 3 V2 {9 6 8} O2 2 I2 1 R2 3";
const ELBOW_VOLUME: f64 = 0.75 * PI * (13.0 + 1.5 * PI);

/// Each case is what follows `put part`, the surfaces, and the volume.
fn assert_exact(objects: &str, cases: &[(&str, &str, f64)]) {
    let Some(sandbox) = with_engine() else { return };
    for (definition, surfaces, volume) in cases {
        sandbox.write("in.asc", format!("{objects}\nput part {definition}\n"));
        let said = sandbox.ok("cadconv in.asc out.stp part; cadconv -r 0.0001 out.stp back.stl").stderr;
        assert_eq!(
            (sandbox.written("out.stp").surfaces().as_str(), said.as_str()),
            (*surfaces, ""),
            "{definition}"
        );
        assert_near(sandbox.mesh("back.stl").volume(), *volume, 0.003);
    }
}

#[test]
fn a_cone_gets_the_simplest_surface_that_it_can() {
    assert_exact(
        "",
        &[
            (
                "tgc H {2e-5 0 5} A {2 0 0} B {0 2.000004 0} C {2 0 0} D {0 2 0}",
                "CYLINDRICAL PLANE",
                20.0 * PI,
            ),
            ("tgc H {0 0 6} A {2 0 0} B {0 -2 0} C {0.0003 0 0} D {0 -0.0003 0}", "CONICAL PLANE", 8.0 * PI),
            ("tgc H {1 0 5} A {2 0 0} B {0 3 0} C {2 0 0} D {0 3 0}", "LINEAR_EXTRUSION PLANE", 30.0 * PI),
            ("tgc H {1 0 6} A {2 0 0} B {0 1 0} C {1 0 0} D {0 2 0}", "B_SPLINE PLANE", 13.0 * PI),
            ("tgc H {0 0 6} A {2 0 0} B {0 2 0} C {2 0 0} D {0 0.0001 0}", "B_SPLINE PLANE", 12.0 * PI),
            ("cline H {0 0 6} R 2 T 1", "CYLINDRICAL PLANE", 18.0 * PI),
        ],
    );
}

#[test]
fn what_is_turned_on_a_lathe_is_exact() {
    assert_exact(
        "",
        &[
            (BALL, "SPHERICAL", 36.0 * PI),
            ("ell A {1 0 0} B {0 2 0} C {0 0 3}", "B_SPLINE", 8.0 * PI),
            ("tor H {0 1 1} r_a 4 r_h 1", "TOROIDAL", 8.0 * PI * PI),
            ("eto N {0 0 1} C {1.2 0 1.6} r 5 r_d 1", "REVOLUTION", 20.0 * PI * PI),
            ("part H {0 0 5} r_v 3 r_h 3", "CYLINDRICAL SPHERICAL", 81.0 * PI),
            // The cone touches the ball at a height of 1.8, where the radius is 2.4.
            ("part H {0 0 5} r_v 3 r_h 0", "CONICAL SPHERICAL", (32.256 + 6.144) * PI),
            ("epa H {0 0 4} A {1 0 0} r_1 3 r_2 3", "PLANE REVOLUTION", 18.0 * PI),
            ("epa H {0 0 4} A {1 0 0} r_1 3 r_2 2", "B_SPLINE PLANE", 12.0 * PI),
            // The volume is πab·h(h + 3c) / 3(h + 2c).
            ("ehy H {0 0 4} A {1 0 0} r_1 3 r_2 2 c 1", "B_SPLINE PLANE", 28.0 / 3.0 * PI),
            ("hyp H {0 0 4} A {3 0 0} b 2 bnr 0.5", "B_SPLINE PLANE", 12.0 * PI),
        ],
    );
}

#[test]
fn outlines_keep_their_arcs_and_their_holes() {
    // Under a hyperbola whose asymptotes meet 1 beyond its tip, and which is 3 high and 4 wide.
    let hyperbolic_area = 8.0 - 2.0 * 4f64.acosh() / 15f64.sqrt();
    assert_exact(
        SKETCHES,
        &[
            ("rpc H {0 0 2} B {0 3 0} r 2", "LINEAR_EXTRUSION PLANE", 16.0),
            ("rhc H {0 0 2} B {0 3 0} r 2 c 1", "LINEAR_EXTRUSION PLANE", 2.0 * hyperbolic_area),
            ("extrude H {0 0 2} A {1 0 0} B {0 1 0} S slot", "CYLINDRICAL PLANE", 2.0 * (32.0 + PI)),
            ("extrude H {1 0 -2} A {1 0 0} B {0 1 0} S arch", "LINEAR_EXTRUSION PLANE", 24.0),
            ("revolve axis {0 0 1} R {1 0 0} ang 1.5 sk_name wall", "CYLINDRICAL PLANE", 15.0),
            ("revolve axis {0 0 1} R {1 0 0} ang 1 sk_name across", "CYLINDRICAL PLANE", 7.5),
            ("revolve axis {0 0 1} R {1 0 0} ang 2 sk_name hoop", "PLANE TOROIDAL", 10.0 * PI),
        ],
    );
}

#[test]
fn a_pipe_is_cylinders_cones_and_pieces_of_tori() {
    assert_exact(
        "",
        &[
            (ELBOW, "CYLINDRICAL PLANE TOROIDAL", ELBOW_VOLUME),
            ("pipe V0 {0 0 0} O0 4 I0 0 R0 3 V1 {0 0 6} O1 2 I1 0 R1 3", "CONICAL PLANE", 14.0 * PI),
        ],
    );
}

#[test]
fn matrices_are_applied_to_the_parameters() {
    let objects =
        format!("put rod {ROD}\nput ball {BALL}\nput elbow {ELBOW}\nput ring tor H {{0 0 1}} r_a 4 r_h 1");
    let under = |name: &str, [x, y, z]: [f64; 3]| {
        format!("comb region yes tree {{l {name} {{{x} 0 0 7 0 {y} 0 0 0 0 {z} 0 0 0 0 1}}}}")
    };
    assert_exact(
        &objects,
        &[
            (&under("rod", [-2.0, 2.0, 3.0]), "CYLINDRICAL PLANE", 240.0 * PI),
            (&under("ball", [2.0, -2.0, 2.0]), "SPHERICAL", 288.0 * PI),
            (&under("elbow", [1.0, -1.0, 1.0]), "CYLINDRICAL PLANE TOROIDAL", ELBOW_VOLUME),
            (&under("elbow", [1.0, -2.0, 1.0]), "B_SPLINE PLANE", 2.0 * ELBOW_VOLUME),
            (&under("ring", [1.0, 2.0, 1.0]), "B_SPLINE", 16.0 * PI * PI),
        ],
    );
}

#[test]
fn booleans_are_evaluated() {
    let objects = format!(
        "put rod {ROD}\nput ball {BALL}\nput low half N {{0 0 1}} d 0\nput high half N {{0 0 -1}} d -2
         put pin tgc V {{0 0 3}} H {{0 0 5}} A {{1 0 0}} B {{0 1 0}} C {{1 0 0}} D {{0 1 0}}
         put core ell A {{1 0 0}} B {{0 1 0}} C {{0 0 1}}"
    );
    assert_exact(
        &objects,
        &[
            ("comb region yes tree {- {l rod} {l pin}}", "CYLINDRICAL PLANE", 18.0 * PI),
            ("comb region yes tree {n {l rod} {l pin}}", "CYLINDRICAL PLANE", 2.0 * PI),
            ("comb region yes tree {u {l rod} {l pin}}", "CYLINDRICAL PLANE", 23.0 * PI),
            ("comb region yes tree {^ {l rod} {l core}}", "CYLINDRICAL PLANE SPHERICAL", 20.0 * PI),
            ("comb region yes tree {- {l ball} {u {l low} {l high}}}", "PLANE SPHERICAL", 46.0 / 3.0 * PI),
            ("comb region yes tree {- {l ball} {l core}}", "SPHERICAL", 104.0 / 3.0 * PI),
        ],
    );
}

#[test]
fn a_brep_keeps_its_surfaces_and_takes_part_in_booleans() {
    let Some(sandbox) = with_engine() else { return };
    let breps =
        [rhino::primitive("drum", rhino::drum(2.0, 5.0)), rhino::primitive("globe", rhino::ball(3.0))];
    sandbox.write_database("in.g", &model(breps)).ok("cadconv in.g in.asc");
    let objects =
        sandbox.text("in.asc") + "put pin tgc V {0 0 -1} H {0 0 9} A {1 0 0} B {0 1 0} C {1 0 0} D {0 1 0}";
    assert_exact(
        &objects,
        &[
            ("comb region yes tree {- {l drum} {l pin}}", "CYLINDRICAL PLANE", 15.0 * PI),
            (
                "comb region yes tree {l drum {-2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1}}",
                "CYLINDRICAL PLANE",
                160.0 * PI,
            ),
            ("comb region yes tree {l drum {-1 0 0 0 0 2 0 0 0 0 1 0 0 0 0 1}}", "B_SPLINE PLANE", 40.0 * PI),
            ("comb region yes tree {l globe}", "SPHERICAL", 36.0 * PI),
        ],
    );
}
