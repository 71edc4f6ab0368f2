//! The resolution flags and the output box, which every writer of parts has.

use std::f64::consts::PI;

use cadconv_core::{Object, Primitive};
use cadconv_primitives::{Extrude, Segment, Sketch};

use crate::support::mesh::{Shape, Triangle};
use crate::support::models::{self, TABLE_VOLUME, ball, region, rod};
use crate::support::{Sandbox, assert_near};

fn with(objects: impl IntoIterator<Item = Object>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::model(models::table().objects.into_iter().chain(objects)));
    sandbox
}

#[track_caller]
fn export(sandbox: &Sandbox, flags: &str, object: &str) -> Shape {
    sandbox.ok(&format!("g-obj {flags} -o out.obj in.g {object}"));
    let mesh = sandbox.mesh("out.obj");
    assert!(mesh.is_closed(), "{flags}");
    mesh
}

/// The sides of a triangle, the shortest first.
fn sides(triangle: &Triangle) -> [f64; 3] {
    let mut sides = [0, 1, 2].map(|at| {
        (0..3).map(|axis| (triangle[at][axis] - triangle[(at + 1) % 3][axis]).powi(2)).sum::<f64>().sqrt()
    });
    sides.sort_by(f64::total_cmp);
    sides
}

#[test]
fn each_preset_holds_both_its_deviations() {
    let sandbox = with([rod("disc", [0.; 3], 1.0, 100.0)]);
    for (flags, surface, degrees) in [
        ("--resolution high", 5.0, 10.0),
        ("--resolution medium", 60.0, 14.0),
        ("--resolution low", 100.0, 30.0),
        ("--resolution low --surface-deviation 1", 1.0, 14.0),
    ] {
        let count = (export(&sandbox, flags, "disc").triangles.len() as f64 + 4.0) / 4.0;
        let fewest = f64::max(360.0 / degrees, PI / f64::acos(1.0 - surface * 8f64.sqrt() / 1e4));
        assert!((fewest..fewest * 1.02 + 4.0).contains(&count), "{flags}: {count} sides, not {fewest}");
    }
    sandbox.refuses("g-stl --normal-deviation 41 in.g disc", &["--normal-deviation", "'41'"]);
}

#[test]
fn long_edges_are_split_without_moving_the_surface() {
    let sandbox = with([]);
    let mesh = export(&sandbox, "--max-edge-length 10", "top.r");
    assert!(mesh.triangles.iter().all(|triangle| sides(triangle)[2] <= 0.1 * 13_700f64.sqrt()));
    assert_near(mesh.volume(), 56_000.0, 1e-12);

    sandbox.write("in.obj", "v 0 0 0 1 0 0\nv 8 0 0 0 0 1\nv 0 1 0 1 0 0\nvt 0 0\nvt 1 0\nf 1/1 2/2 3/1\n");
    let text = sandbox.ok("cadconv --max-edge-length 60 --to obj in.obj -").stdout;
    assert!(text.contains("v 4 0 0 0.498") && text.contains("vt 0.5 0\n"), "{text}");
}

#[test]
fn the_aspect_ratio_bounds_the_cells_of_curved_walls() {
    let circle = Segment::Arc { ends: [1, 0], radius: -1.0, center_is_left: false, clockwise: false };
    let sketch = Sketch { vertices: vec![[0., 0.], [5., 0.]], segments: vec![circle], ..Sketch::default() };
    let bar = Extrude {
        base: [0.; 3],
        height: [0., 0., 100.],
        u: [1., 0., 0.],
        v: [0., 1., 0.],
        sketch: "sketch".into(),
        ..Extrude::default()
    };
    let others = [Object::new("sketch", Primitive::from(sketch)), Object::new("bar", Primitive::from(bar))];
    let sandbox =
        with([rod("rod", [0.; 3], 100.0, 5.0), rod("coin", [0.; 3], 0.1, 5.0)].into_iter().chain(others));
    for object in ["rod", "coin", "bar"] {
        let mesh = export(&sandbox, "--aspect-ratio 2", object);
        let walls = mesh.triangles.iter().filter(|[a, b, c]| a[2] != b[2] || a[2] != c[2]).map(sides);
        let worst = walls.map(|[width, length, _]| length / width).fold(0.0, f64::max);
        assert!((1.0..=2.001).contains(&worst), "{object}: {worst}");
    }
}

#[test]
fn moving_nodes_removes_slivers_within_the_tolerance() {
    let sandbox =
        with([ball("a", [0.; 3], 10.0), ball("b", [7.1, 3.3, 1.9], 8.0), region("lens", 1, "u a - b")]);
    let slivers = |mesh: &Shape| {
        mesh.triangles
            .iter()
            .filter(|triangle| matches!(sides(triangle), [short, _, long] if short < 0.05 * long))
            .count()
    };
    let (plain, relaxed) =
        (export(&sandbox, "-a 0.05", "lens"), export(&sandbox, "-a 0.05 --allow-move-nodes", "lens"));
    assert!(
        slivers(&plain) >= 10 && 3 * slivers(&relaxed) <= slivers(&plain),
        "{} of {}",
        slivers(&relaxed),
        slivers(&plain)
    );
    for triangle in &relaxed.triangles {
        let middle = [0, 1, 2].map(|axis| triangle.iter().map(|corner| corner[axis] / 3.0).sum::<f64>());
        let from = |center: [f64; 3], radius: f64| (sides(&[middle, center, center])[2] - radius).abs();
        assert!(from([0.; 3], 10.0).min(from([7.1, 3.3, 1.9], 8.0)) <= 0.05);
    }
    assert_near(export(&sandbox, "--allow-move-nodes", "table").volume(), TABLE_VOLUME, 1e-12);
}

#[test]
fn one_mapping_fits_all_parts_into_the_box() {
    let sandbox = with([]);
    assert_eq!(
        export(&sandbox, "-i --output-box -1..1,0..6,2..3", "table").bounds(),
        [[-1., 0., 2.], [1., 6., 3.]]
    );
    let kept = export(&sandbox, "--output-box 0..10,0..10,0..10 --scaling constrained", "table");
    assert_eq!(kept.bounds(), [[0., 2., 2.5], [10., 8., 7.5]]);
    sandbox.ok("g-stl --output-box 0..10,0..6,0..5 --file-per-part parts in.g table");
    assert_eq!(sandbox.mesh("parts/table@top_r.stl").bounds(), [[0., 0., 4.], [10., 6., 5.]]);
    sandbox.refuses("g-stl --output-box 1..0,0..1,0..1 in.g table", &["--output-box", "rising"]);
}

#[test]
fn appending_keeps_the_files_encoding_and_colours() {
    let sandbox = with([]);
    sandbox.ok("g-stl --append -o text.stl in.g top.r; cadconv --append in.g text.stl leg.r");
    assert_eq!(sandbox.part_names("text.stl"), ["top.r", "leg.r"]);
    sandbox.ok("g-stl --color viscam -o red.stl in.g top.r; g-stl --append --output-box 0..1,0..6,0..5 -o red.stl in.g leg.r");
    let words: Vec<_> = sandbox.read("red.stl")[84..]
        .chunks(50)
        .map(|facet| u16::from_le_bytes([facet[48], facet[49]]))
        .collect();
    assert_eq!(words, [vec![0xfc00; 32], vec![0; 12]].concat());
    assert_eq!(sandbox.mesh("red.stl").bounds(), [[0.; 3], [1., 6., 5.]]);
    sandbox.refuses("g-stl --append -b -o text.stl in.g leg.r", &["text.stl", "text STL"]);
    sandbox.refuses("g-stl --append --ascii -o red.stl in.g leg.r", &["red.stl", "binary STL"]);
    sandbox
        .write("notes.stl", "my notes\n")
        .refuses("g-stl --append -o notes.stl in.g leg.r", &["notes.stl", "not an STL file"]);
}
