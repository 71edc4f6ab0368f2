//! What the commands make of a database with no flags, and what they say of what they cannot make.

use std::collections::HashSet;
use std::f64::consts::PI;

use cadconv_core::{Combination, Member, Object};

use crate::support::mesh::Shape;
use crate::support::models::{ball, cuboid, group, model, region, rod, shift};
use crate::support::{Sandbox, assert_has, assert_near};

fn with(objects: impl IntoIterator<Item = Object>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model(objects));
    sandbox
}

#[test]
fn a_part_is_refined_unless_a_flag_or_the_site_sets_a_tolerance() {
    let sandbox = with([rod("s", [0.0; 3], 10.0, 5.0), region("r", 1, "u s")]);
    sandbox.write("site.toml", "[defaults]\nrelative = 0.01\n");
    for (command, sides) in [
        ("cadconv in.g out.stl", 28.0),
        ("g-stl -o out.stl in.g r", 28.0),
        ("g-stl -D 0.01 -o out.stl in.g r", 28.0),
        ("g-stl -r 0.01 -o out.stl in.g r", 24.0),
        ("cadconv -a 1 in.g out.stl", 8.0),
        ("cadconv --config site.toml in.g out.stl", 24.0),
    ] {
        assert_eq!(sandbox.ok(command).stderr, "");
        assert_near(sandbox.mesh("out.stl").volume(), 125.0 * sides * (2.0 * PI / sides).sin(), 1e-6);
    }
}

#[test]
fn what_is_thinner_than_the_distance_is_named() {
    let sandbox = with([
        cuboid("foil", [0.0; 3], [30.0, 30.0, 0.0002]),
        cuboid("block", [0.0; 3], [10.0; 3]),
        region("leaf", 1, "u foil - block"),
        region("flag", 2, "u block u foil"),
        group("all", "u leaf u flag"),
    ]);
    let said = sandbox.ok("cadconv in.g out.obj").stderr;
    assert_has(&said, &["all/leaf is thinner than 0.0005 mm", "all/flag loses 'foil'"]);
    assert_eq!(sandbox.ok("cadconv -D 0.00001 in.g out.obj").stderr, "");
    assert_near(sandbox.mesh("out.obj").volume(), 1000.0 + 2.0 * 800.0 * 0.0002, 1e-6);
}

#[test]
fn an_assembly_in_one_mesh_cuts_as_the_union_of_its_shells() {
    let sandbox = with([cuboid("s", [-1.0; 3], [5.0; 3])]);
    let mut assembly = Shape::cuboid("tool", [0.0; 3], [4.0; 3]);
    for (min, max) in [(0.0, 4.0), (2.0, 6.0), (3.0, 3.5)] {
        assembly.triangles.extend(Shape::cuboid("", [min; 3], [max; 3]).triangles);
    }
    let points = assembly.triangles.as_flattened().iter().map(|[x, y, z]| format!("{{{x} {y} {z}}} "));
    let faces =
        (0..assembly.triangles.len()).map(|at| format!("{{{} {} {}}} ", 3 * at, 3 * at + 1, 3 * at + 2));
    let (points, faces): (String, String) = (points.collect(), faces.collect());
    let tool = format!("put tool bot mode volume orient rh V {{{points}}} F {{{faces}}}\n");
    sandbox.write("cut.asc", tool + "put r comb region yes tree {- {l s} {l tool}}\n");
    sandbox.ok("asc2g --extend cut.asc in.g && g-stl -o out.stl in.g r");
    assert!(sandbox.mesh("out.stl").is_closed());
    assert_near(sandbox.mesh("out.stl").volume(), 216.0 - (64.0 + 27.0 - 8.0), 1e-9);
}

#[test]
fn a_job_that_is_too_big_is_refused_by_the_name_of_its_limit() {
    let doubled = |level: i32| {
        let (below, step) = (format!("g{level}"), shift([f64::from(3 << level), 0.0, 0.0]));
        Object::new(
            format!("g{}", level + 1),
            Combination::union([Member::new(&*below), Member::placed(below, step)]),
        )
    };
    let sandbox =
        with([ball("s", [0.0; 3], 1.0), region("g0", 1, "u s")].into_iter().chain((0..14).map(doubled)));
    sandbox.refuses("cadconv -r 0.0001 in.g out.stl", &["over the limit", "`triangles`"]);
    sandbox.refuses("g-stl -a 1e-9 -o out.stl in.g g0", &["g0", "`facet-triangles`"]);
}

#[test]
fn binary_stl_far_from_the_origin_stays_closed() {
    let center = [1_900_000.3, -700_000.1, 2_200_000.7];
    let sandbox = with([ball("b", center, 20.0), rod("s", center, 30.0, 19.9), region("r", 1, "u s - b")]);
    assert_has(&sandbox.ok("g-stl -b -r 0.002 -o out.stl in.g r").stderr, &["32-bit"]);
    assert_two_faces_at_each_edge(&sandbox.mesh("out.stl"));
}

#[test]
fn binary_stl_stays_closed_where_its_rounding_is_too_slight_for_a_warning() {
    // A kilometre out, 32 bits step by 1/16 mm, and so bring the two blocks to share an edge.
    let sandbox = with([
        cuboid("a", [1e6, 0.0, 0.0], [1e6 + 20.0, 20.0, 20.0]),
        cuboid("b", [1e6 + 20.01, 20.0, 0.0], [1e6 + 40.0, 40.0, 20.0]),
        region("r", 1, "u a u b"),
    ]);
    assert!(!sandbox.ok("g-stl -b -o out.stl in.g r").stderr.contains("32-bit"));
    let mesh = sandbox.mesh("out.stl");
    assert_two_faces_at_each_edge(&mesh);
    assert_near(mesh.volume(), 16_000.0, 1e-6);
}

fn assert_two_faces_at_each_edge(mesh: &Shape) {
    let sides = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let distinct: HashSet<_> = sides.map(|side| side.map(|end| end.map(f64::to_bits))).collect();
    assert!(mesh.is_closed() && distinct.len() == 3 * mesh.triangles.len());
}
