//! The free-form solids: superellipsoids, hearts, metaballs and B-splines.

use std::f64::consts::PI;

use cadconv_primitives::{Bspline, BsplineSurface, Hrt, Metaball, Superell};
use glam::{Vec3Swizzles, dvec3};

use super::*;

/// The volume within 40 of the origin where an equation is below 0, by counting the points of a skew lattice.
fn counted_volume(equation: impl Fn(DVec3) -> f64) -> f64 {
    let point =
        |step: u32| (f64::from(step) * dvec3(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9)).fract();
    (0..200_000).filter(|&step| equation(80.0 * point(step) - 40.0) < 0.0).count() as f64 * 512_000.0
        / 200_000.0
}

fn superell(north_south: f64, east_west: f64) -> Superell {
    Superell {
        center: [0.0; 3],
        a: [30., 0., 0.],
        b: [0., 20., 0.],
        c: [0., 0., 15.],
        north_south,
        east_west,
    }
}

#[test]
fn superellipsoids() {
    for (n, e) in [(1.0, 1.0), (0.3, 0.8), (1.3, 0.2)] {
        let equation = |p: DVec3| {
            let p = (p / dvec3(30.0, 20.0, 15.0)).abs();
            (p.xy().powf(2.0 / e).element_sum().powf(e / n) + p.z.powf(2.0 / n)).powf(n / 2.0) - 1.0
        };
        check_curved(&solid(superell(n, e)), counted_volume(equation), equation);
    }
}

#[test]
fn superellipsoids_with_edges_and_cusps() {
    for (power, volume) in [(2.0, 12_000.0), (4.0, 800.0), (0.01, 72_000.0)] {
        for request in [request(0.02, 0.0, 0.0), request(0.02, 0.0, 0.3)] {
            let mesh = &pieces(&solid(superell(power, power)), &DAffine3::IDENTITY, &request)[0];
            let measures = measure(mesh.view());
            assert!((measures.volume - volume).abs() < 0.02 * measures.area, "{}", measures.volume);
            assert!(measures.triangles < 20_000, "{}", measures.triangles);
        }
    }
}

#[test]
fn a_heart() {
    let heart =
        Hrt { center: [0.0; 3], x: [25., 0., 0.], y: [0., 25., 0.], z: [0., 0., 25.], cusp_distance: 1.0 };
    let equation = |p: DVec3| {
        let DVec3 { x, y, z } = p / 25.0;
        x * x + 2.25 * y * y + z * z - 1.0 - z * (x * x + 9.0 * y * y / 80.0).cbrt()
    };
    check_curved(&solid(heart), counted_volume(equation), equation);
}

#[test]
fn metaballs() {
    let points = [[-12.0, 0.0, 0.0, 13.0, 1.5], [14.0, 3.0, 0.0, 10.0, 1.0]];
    for method in [1, 2] {
        let adds = |p: DVec3, [x, y, z, s, b]: [f64; 5]| {
            let squared = p.distance_squared(dvec3(x, y, z));
            if method == 1 { s * s / squared } else { (b - b * squared / (s * s)).exp() }
        };
        let equation = |p| 0.9 - adds(p, points[0]) - adds(p, points[1]);
        let metaball = Metaball { method, threshold: 0.9, points: points.map(Into::into).into() };
        check_curved(&solid(metaball), counted_volume(equation), equation);
    }
}

#[test]
fn a_metaball_may_fall_apart_or_have_a_dent() {
    let apart = [[0.0, 0.0, 0.0, 10.0, 1.0], [5000.0, 0.0, 0.0, 5.0, 1.0]];
    let metaball = Metaball { method: 2, threshold: 1.0, points: apart.map(Into::into).into() };
    let mesh = &pieces(&solid(metaball), &DAffine3::IDENTITY, &request(0.02, 0.0, 0.0))[0];
    assert!((measure(mesh.view()).volume / (1500.0 * PI) - 1.0).abs() < 0.01);

    let dented = [[0.0, 0.0, 0.0, 25.0, 1.0], [20.0, 0.0, 0.0, -6.0, 1.0]];
    let equation = |p: DVec3| 1.0 - 625.0 / p.length_squared() + 36.0 / p.distance_squared(20.0 * DVec3::X);
    let metaball = Metaball { method: 1, threshold: 1.0, points: dented.map(Into::into).into() };
    let mesh = &pieces(&solid(metaball), &DAffine3::IDENTITY, &request(0.05, 0.0, 0.0))[0];
    assert!((measure(mesh.view()).volume / counted_volume(equation) - 1.0).abs() < 0.01);
}

#[test]
fn small_balls_make_a_metaball_finer_only_around_themselves() {
    let large = [0.0, 0.0, 0.0, 100.0, 8.0];
    // From within the large one, through its surface, to well outside it.
    let small = (0..12).map(f64::from).map(|step| {
        let distance = 90.0 + 4.0 * step;
        [distance * step.cos(), distance * step.sin(), 0.0, 2.0, 8.0]
    });
    let metaball =
        Metaball { method: 2, threshold: 1.0, points: small.chain([large]).map(Into::into).collect() };
    let all = &pieces(&solid(metaball), &DAffine3::IDENTITY, &request(0.5, 0.0, 0.0))[0];
    assert_eq!(edges(all.view()), Default::default());
    // Triangles that suit the small balls, of about 1 mm², would be over 125,000 on the large one.
    assert!(all.triangles().len() < 12_500, "{}", all.triangles().len());
    let reach = all.positions.iter().map(|&point| DVec3::from(point).length()).fold(0.0, f64::max);
    assert!((135.5..136.01).contains(&reach), "{reach}");
}

#[test]
fn a_narrow_crease_between_balls_leaves_no_void() {
    let points = [
        [-42.3791, -26.6836, 16.3578, 40.0, 4.02721],
        [-4.74928, 38.7843, -11.9387, 3.93356, 3.93896],
        [-18.0028, -26.4209, 46.1363, 36.7294, 4.75779],
        [16.5732, 24.7692, 5.76858, 27.8873, 3.35825],
    ];
    let metaball = Metaball { method: 2, threshold: 1.0, points: points.map(Into::into).into() };
    let mesh = &pieces(&solid(metaball), &DAffine3::IDENTITY, &request(0.0, 0.01, 0.0))[0];
    assert_eq!(edges(mesh.view()), Default::default());
    // The balls make two lumps, and each has four triangles fewer than twice its vertices.
    assert_eq!(mesh.triangles().len() + 2 * 4, 2 * mesh.positions.len());
}

/// The exact surface that a rational profile of (radius, height, weight) sweeps round the z axis.
fn turned(profile: &[[f64; 3]], order: u32, knots: &[f64]) -> BsplineSurface {
    let circle =
        [[1., 0.], [1., 1.], [0., 1.], [-1., 1.], [-1., 0.], [-1., -1.], [0., -1.], [1., -1.], [1., 0.]];
    let row = |&[radius, z, weight]: &[f64; 3]| {
        circle
            .map(|[x, y]: [f64; 2]| [x * radius, y * radius, z, 1.0].map(|value| value * weight / x.hypot(y)))
    };
    BsplineSurface {
        rational: true,
        orders: [3, order],
        knots: [vec![0., 0., 0., 1., 1., 2., 2., 3., 3., 4., 4., 4.], knots.into()],
        rows: profile.len() as u32,
        columns: 9,
        numbers: profile.iter().flat_map(row).flatten().collect(),
    }
}

#[test]
fn spline_surfaces_are_joined_into_a_solid() {
    let dome = turned(
        &[[20.0, 0.0, 1.0], [20.0, 20.0, 0.5f64.sqrt()], [0.0, 20.0, 1.0]],
        3,
        &[0., 0., 0., 1., 1., 1.],
    );
    let floor = turned(&[[20.0, 0.0, 1.0], [0.0, 0.0, 1.0]], 2, &[0., 0., 1., 1.]);
    let closed = solid(Bspline { surfaces: vec![dome.clone(), floor] });
    assert!(!closed.is_open() && solid(Bspline { surfaces: vec![dome] }).is_open());
    check_distance(&closed, 16_000.0 * PI / 3.0, |p| (p.length() - 20.0).max(-p.z));
}
