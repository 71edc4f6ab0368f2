//! Outlines that are triangulated by a sweep. Some are so large that a quadratic method would not finish.

use std::f64::consts::TAU;

use cadconv_core::Mesh;
use cadconv_geometry::{edges, triangulate_outline};

type Ring = Vec<[f64; 2]>;

fn area(ring: &[[f64; 2]]) -> f64 {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}

fn star(corners: usize, mut radius: impl FnMut(usize) -> f64) -> Ring {
    let corner = |at: usize| {
        let ((sin, cos), radius) = ((TAU * at as f64 / corners as f64).sin_cos(), radius(at));
        [radius * cos, radius * sin]
    };
    (0..corners).map(corner).collect()
}

/// Teeth 1 wide and 9 high on a bar 1 high, whose lower side has a corner under each.
fn comb(teeth: u32) -> Ring {
    let tooth = |x: f64| [[x + 2.0, 1.0], [x + 1.0, 1.0], [x + 1.0, 10.0], [x, 10.0], [x, 1.0]];
    let mut top: Ring = (0..teeth).rev().flat_map(|at| tooth(2.0 * f64::from(at))).collect();
    top.dedup();
    (0..=teeth).map(|at| [2.0 * f64::from(at), 0.0]).chain(top).collect()
}

fn square(x: f64, y: f64, side: f64) -> Ring {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

/// Checks the cover of an outline and its holes, turned and mirrored in several ways.
#[track_caller]
fn check(rings: &[Ring], right_area: f64) {
    for (angle, mirror) in [(0.0, 1.0), (0.7, -1.0), (TAU / 4.0, 1.0f64)] {
        let (sin, cos) = f64::sin_cos(angle);
        let place = |&[x, y]: &[f64; 2]| [mirror * (x * cos - y * sin), x * sin + y * cos];
        let points: Ring = rings.iter().flatten().map(place).collect();
        let ends = rings.iter().scan(0, |end, ring| Some(std::mem::replace(end, *end + ring.len() as u32)));
        let starts: Vec<u32> = ends.collect();
        let triangles = triangulate_outline(&points, &starts[1..]);
        let areas = triangles.iter().map(|triangle| mirror * area(&triangle.map(|at| points[at as usize])));
        let [signed, unsigned] = [areas.clone().sum::<f64>(), areas.map(f64::abs).sum()];
        assert!((signed / right_area - 1.0).abs() < 1e-9, "{signed} is not {right_area}");
        assert!((unsigned / right_area - 1.0).abs() < 1e-9, "some triangles overlap");

        let mut mesh = Mesh::from_triangles(vec![[0.0; 3]; points.len()], triangles);
        for (ring, &start) in rings.iter().zip(&starts) {
            let mut corners: Vec<u32> = (start..start + ring.len() as u32).collect();
            if (start == 0) == (area(ring) > 0.0) {
                corners.reverse();
            }
            mesh.push_face(&corners);
        }
        assert!(edges(mesh.view()).is_closed());
    }
}

#[test]
fn a_zigzag() {
    let ring = star(100_000, |at| if at % 2 == 0 { 9.0 } else { 10.0 });
    check(&[ring], 100_000.0 * 45.0 * (TAU / 100_000.0).sin());
}

#[test]
fn random_stars_with_a_hole() {
    let mut state = 7u64;
    let mut random = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    for corners in 1000..1020 {
        let rings = [star(corners, |_| 5.0 + 5.0 * random()), star(corners, |_| 1.0 + 3.9 * random())];
        check(&rings, area(&rings[0]) - area(&rings[1]));
    }
}

#[test]
fn corners_in_rows_and_corners_that_repeat() {
    let mut ring = comb(5000);
    check(std::slice::from_ref(&ring), 5000.0 * 11.0);
    ring.insert(70, ring[70]);
    ring.push(ring[0]);
    check(&[ring], 5000.0 * 11.0);
}

#[test]
fn many_holes_that_run_either_way() {
    let mut rings = vec![square(0.0, 0.0, 201.0)];
    rings.extend((0..10_000).map(|at| square(f64::from(at % 100 * 2 + 1), f64::from(at / 100 * 2 + 1), 1.0)));
    rings[1..].iter_mut().step_by(3).for_each(|ring| ring.reverse());
    check(&rings, 201.0 * 201.0 - 10_000.0);
}

#[test]
fn a_hole_that_is_reached_along_a_doubled_edge() {
    let (outer, inner) = (star(100_000, |at| 9.0 + (at % 2) as f64), star(7, |_| 3.0));
    let backward: Ring = inner.iter().rev().copied().collect();
    check(&[[&outer, &outer[..1], &inner[..1], &backward].concat()], area(&outer) - area(&inner));
}

#[test]
fn an_outline_that_crosses_itself_keeps_its_edges() {
    let mut ring = star(2000, |_| 1.0);
    ring.swap(10, 1300);
    let mut mesh = Mesh::from_triangles(vec![[0.0; 3]; 2000], triangulate_outline(&ring, &[]));
    mesh.push_face(&(0..2000).rev().collect::<Vec<_>>());
    assert!(edges(mesh.view()).is_closed());
}
