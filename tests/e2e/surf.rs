//! `surf-stl`, `surf-g` and their formulas.

use std::f64::consts::PI;

use crate::support::models::names;
use crate::support::{Sandbox, assert_near};

const SPHERE: &str = "'cos(u)*sin(v)' 'sin(u)*sin(v)' 'cos(v)'";
const BOWL: &str = "-u 1..0 -v '0..2*PI' --mesh 2,5 'u*cos(v)/3' 'u*sin(v)/3' u";
const LID: &str = "--append -v '0..2*PI' --mesh 2,5 'u*cos(v)/3' 'u*sin(v)/3' 1";

#[test]
fn formulas_follow_their_rules_of_binding() {
    let sandbox = Sandbox::new();
    for (formula, value) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 + .25e1", 3.0),
        ("7 - 2 - 1 * 8 / 4 / 2", 4.0),
        ("-7.5 % 2 + mod(7, 4)", 1.5),
        ("(1 < 2 < 3) + 2 * (3 > 2 > 2) + 4 * (1 <> 2)", 5.0),
        ("(1 or 0 AND 0) + 2 * (1 xor !1) + 4 * (1 \\ 1)", 2.0),
        ("if(0, 1/0, if(2, 3, 4))", 3.0),
        ("max(ln(E), abs(-3)) + ATAN2(1, 1) * 4 / pi + sign(-9)", 3.0),
        ("rand(1, 2, 3)", 0.567136),
        ("rand(1, 2, 3, 1)", 0.288355),
        ("rand(0, 0)", 0.546054),
    ] {
        sandbox.ok(&format!("surf-stl --ascii --mesh 2,2 -o out.stl -- u v '{formula}'"));
        assert_near(sandbox.mesh("out.stl").bounds()[0][2], value, 2e-6);
    }
    sandbox.ok(&format!("surf-stl --mesh 2,2 -o out.stl u v {}0", "1+".repeat(30_000)));
    assert_eq!(sandbox.mesh("out.stl").bounds()[0][2], 30_000.0);
}

#[test]
fn a_sphere_closes_at_its_seam_and_poles() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("surf-stl -u '0..2*PI' -v 0..PI -o in.stl {SPHERE}; surf-stl -u '2*PI..0' -v 0..PI -o out.stl {SPHERE}"));
    let (inward, outward) = (sandbox.mesh("in.stl"), sandbox.mesh("out.stl"));
    assert!(outward.is_closed() && outward.triangles.len() == 2 * 24 * 24 - 48);
    // Each ring is a 24-gon, and the profile half of a 48-gon.
    assert_near(outward.volume(), 24.0 * (PI / 12.0).sin() * (1.0 + (PI / 24.0).cos()) / 3.0, 1e-6);
    assert_near(inward.volume(), -outward.volume(), 1e-12);
}

#[test]
fn a_lid_closes_a_bowl_in_any_precision_and_box() {
    for (first, second) in [("", ""), ("--ascii --digits 7", ""), ("--ascii", "--output-box 0..2,0..2,0..3")]
    {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("surf-stl -o out.stl {first} {BOWL}; surf-stl -o out.stl {second} {LID}"));
        assert!(sandbox.mesh("out.stl").is_closed(), "{first}");
        assert_near(sandbox.mesh("out.stl").volume(), if second.is_empty() { 2.0 / 27.0 } else { 2.0 }, 1e-6);
    }
}

#[test]
fn a_database_gets_a_solid_once_the_surface_closes() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("surf-g --units inch -o out.g {BOWL}"));
    assert_eq!(sandbox.run("cadconv check out.g").status, 1);
    sandbox.ok(&format!("surf-g -o out.g {LID}; cadconv check out.g; g-obj -o out.obj out.g all"));
    let model = sandbox.database("out.g");
    assert_eq!((names(&model).join(" ").as_str(), model.editing_unit()), ("all surface.r surface.s", 25.4));
    assert_near(sandbox.mesh("out.obj").volume(), 2.0 / 27.0, 1e-12);
}

#[test]
fn what_makes_no_surface_is_refused() {
    let sandbox = Sandbox::new();
    let deep = format!("u v '{}1'", "(".repeat(5000));
    for (words, phrases) in [
        ("u v 'wobble*2'", &["'wobble' is not a known name"][..]),
        ("u v 'tex(1,u,v)'", &["'tex'"]),
        ("u v 'sin(u'", &["'sin(u'", "')' is missing"]),
        ("u v '2 u'", &["an operator is missing before 'u'"]),
        ("u v 'min(u)'", &["min cannot take 1"]),
        ("-u 0.25..1 u v '1/(u-0.25)'", &["u = 0.25", "not finite"]),
        ("-u 1..1 u v 0", &["--u-range", "differ"]),
        ("--mesh 1,5 u v 0", &["--mesh", "'1,5'"]),
        ("--mesh 1000000,1000000 u v 0", &["--mesh", "`triangles`"]),
        ("u 0 0", &["no triangles"]),
        (&deep, &["`nesting`"]),
    ] {
        sandbox.refuses(&format!("surf-stl -o out.stl {words}"), phrases);
    }
}
