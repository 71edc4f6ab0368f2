//! The solids of revolution and their kin.

use std::f64::consts::PI;

use cadconv_primitives::*;
use glam::{DVec2, Vec2Swizzles, Vec3Swizzles, dvec2, dvec3};

use super::*;

const ORIGIN: [f64; 3] = [0.0; 3];
const UP: [f64; 3] = [0.0, 0.0, 1.0];

fn ell([a, b, c]: [f64; 3]) -> Ell {
    Ell { center: ORIGIN, a: [a, 0.0, 0.0], b: [0.0, b, 0.0], c: [0.0, 0.0, c] }
}

fn tgc([a, b, c, d]: [f64; 4], height: [f64; 3]) -> Tgc {
    Tgc { base: ORIGIN, height, a: [a, 0.0, 0.0], b: [0.0, b, 0.0], c: [c, 0.0, 0.0], d: [0.0, d, 0.0] }
}

fn tor(ring_radius: f64, tube_radius: f64) -> Tor {
    Tor { center: ORIGIN, axis: UP, ring_radius, tube_radius }
}

fn meridian(point: DVec3) -> DVec2 {
    dvec2(point.xy().length(), point.z)
}

/// Below 0 between the heights 0 and `top`.
fn slab(point: DVec3, top: f64) -> f64 {
    (-point.z).max(point.z - top)
}

#[test]
fn ellipsoids() {
    for radii in [[20.0, 20.0, 20.0], [30.0, -12.0, 8.0], [4.0, 25.0, 25.0]] {
        let volume = 4.0 / 3.0 * PI * DVec3::from(radii).element_product().abs();
        check_curved(&solid(ell(radii)), volume, |p| (p / DVec3::from(radii)).length() - 1.0);
    }
}

#[test]
fn a_sphere_keeps_every_tolerance_with_few_triangles() {
    let sphere = solid(ell([1.0; 3]));
    for step in 0..60 {
        let relative = 0.19 * 0.92f64.powi(step);
        let [mesh] = &pieces(&sphere, &DAffine3::IDENTITY, &request(0.0, relative, 0.0))[..] else {
            panic!()
        };
        for corners in mesh.triangles().iter().map(|&triangle| mesh.view().corners_of(triangle)) {
            assert!(DVec3::from(face_normal(corners)).dot(corners[0].into()) >= 1.0 - relative);
        }
        assert_eq!(Bounds::of(&mesh.positions), Bounds { min: [-1.0; 3], max: [1.0; 3] });
    }
    assert_eq!(triangle_count(&sphere, &Request::default()), 648);
}

#[test]
fn cones() {
    let ends = [
        [20., 20., 20., 20.],
        [20., 10., 10., 5.],
        [20., 15., 0., 0.],
        [1e-4, 1e-4, 9., 9.],
        [20., 6., 5., 15.],
    ];
    for (radii @ [a, b, c, d], height) in
        ends.into_iter().zip([[0., 0., 30.], [9., 4., -30.]].into_iter().cycle())
    {
        let volume = PI * 30.0 * (2.0 * (a * b + c * d) + a * d + b * c) / 6.0;
        check_curved(&solid(tgc(radii, height)), volume, |p| {
            let t = p.z / height[2];
            let (across, radii) = (p.xy() - t * DVec3::from(height).xy(), dvec2(a, b).lerp(dvec2(c, d), t));
            ((across * radii.yx()).length() / radii.length() - radii.element_product() / radii.length())
                .max(30.0 * (-t).max(t - 1.0))
        });
    }
}

#[test]
fn a_cone_may_end_in_a_line() {
    for radii in [[20.0, 10.0, 20.0, 0.0], [0.0, 10.0, 20.0, 10.0], [20.0, 0.0, 0.0, 10.0]] {
        let ([a, b, c, d], chisel) = (radii, solid(tgc(radii, [0.0, 0.0, 30.0])));
        for request in [request(0.02, 0.0, 0.0), request(0.02, 0.0, 0.4)] {
            let mesh = &pieces(&chisel, &DAffine3::IDENTITY, &request)[0];
            let volume = PI * 30.0 * (2.0 * (a * b + c * d) + a * d + b * c) / 6.0;
            assert!((measure(mesh.view()).volume / volume - 1.0).abs() < 0.01);
            assert_eq!(edges(mesh.view()).branching, 0);
        }
    }
}

#[test]
fn a_cylinder_has_the_sides_that_each_tolerance_asks() {
    let rod = solid(tgc([50.0; 4], [0.0, 0.0, 100.0]));
    let sides = |request| (triangle_count(&rod, &request) + 4) / 4;
    let requests =
        [Request::default(), request(0.05, 0.01, 0.0), request(0.0, 0.0, 0.05), request(0.0, 0.0, 0.0)];
    assert_eq!(requests.map(sides), [24, 72, 64, 8]);
}

#[test]
fn tori() {
    for (ring, tube) in [(30.0, 5.0), (12.0, 12.0)] {
        let equation = |p| meridian(p).distance(dvec2(ring, 0.0)) - tube;
        check_curved(&solid(tor(ring, tube)), 2.0 * PI * PI * ring * tube * tube, equation);
    }
    // The circle less its segment beyond the axis, which spans 120 degrees.
    let (area, moment) = (400.0 * (2.0 * PI / 3.0 + 0.75f64.sqrt() / 2.0), 2.0 / 3.0 * 300f64.powf(1.5));
    let volume = 2.0 * PI * (10.0 * area + moment);
    check_curved(&solid(tor(10.0, 20.0)), volume, |p| meridian(p).distance(dvec2(10.0, 0.0)) - 20.0);
    assert_eq!(triangle_count(&solid(tor(100.0, 5.0)), &Request::default()), 2 * 20 * 16);

    let eto = Eto {
        center: ORIGIN,
        axis: [0., 0., 3.],
        major_axis: [0., 8., -6.],
        ring_radius: 25.,
        minor_radius: 4.,
    };
    check_curved(&solid(eto), 2.0 * PI * PI * 25.0 * 40.0, |p| {
        (dvec2(0.8, -0.6).rotate(meridian(p) - dvec2(25.0, 0.0)) / dvec2(10.0, 4.0)).length() - 1.0
    });
}

#[test]
fn an_elliptical_torus_may_cross_its_axis_a_little() {
    let eto = |ring_radius| Eto {
        center: ORIGIN,
        axis: UP,
        major_axis: [0., 0., 40.],
        ring_radius,
        minor_radius: 20.,
    };
    let (area, moment) = (400.0 * (2.0 * PI / 3.0 + 0.75f64.sqrt() / 2.0), 2.0 / 3.0 * 300f64.powf(1.5));
    let equation = |p| (meridian(p) * dvec2(1.0, 0.5)).distance(dvec2(10.0, 0.0)) - 20.0;
    check_curved(&solid(eto(10.0)), 4.0 * PI * (10.0 * area + moment), equation);
    assert_eq!(refusal(eto(2.0)), "eto: its tube crosses its axis: it reaches 20 from a ring of radius 2");
}

#[test]
fn particles() {
    for (low, high) in [(10.0f64, 10.0), (15.0, 5.0), (0.0, 12.0)] {
        let part = Part { base: ORIGIN, height: [0.0, 0.0, 30.0], base_radius: low, top_radius: high };
        let (sin, cos) = ((low - high) / 30.0, (1.0 - ((low - high) / 30.0).powi(2)).sqrt());
        let cap = |radius: f64, height: f64| PI * height * height * (radius - height / 3.0);
        let frustum = PI * 30.0 * cos.powi(4) * (low * low + low * high + high * high) / 3.0;
        let volume = cap(low, low * (1.0 + sin)) + cap(high, high * (1.0 - sin)) + frustum;
        check_curved(&solid(part), volume, |p| {
            let t = ((p.z - meridian(p).x * sin / cos) / 30.0).clamp(0.0, 1.0);
            p.distance(dvec3(0.0, 0.0, 30.0 * t)) - (low + (high - low) * t)
        });
    }
}

#[test]
fn domes_and_hyperboloids() {
    let (base, height, major_axis) = (ORIGIN, [0.0, 0.0, 30.0], [1.0, 0.0, 0.0]);
    let (major_radius, minor_radius) = (20.0, 12.0);
    let ring = |p: DVec3| (p.xy() / dvec2(20.0, 12.0)).length_squared();
    let epa = Epa { base, height, major_axis, major_radius, minor_radius };
    check_curved(&solid(epa), PI * 240.0 * 15.0, |p| (10.0 * (ring(p) - 1.0 + p.z / 30.0)).max(-p.z));
    let ehy = Ehy { base, height, major_axis, major_radius, minor_radius, apex_distance: 5.0 };
    check_curved(&solid(ehy), PI * 240.0 * 30.0 * 15.0 / 40.0, |p| {
        (p.z - 35.0 + (25.0 + 1200.0 * ring(p)).sqrt()).max(-p.z)
    });
    let hyp = Hyp { base, height, a: [20.0, 0.0, 0.0], minor_radius, waist_ratio: 0.5 };
    check_curved(&solid(hyp), PI * 240.0 * 15.0, |p| {
        (10.0 * (ring(p) - 0.25 - 0.75 * (p.z / 15.0 - 1.0).powi(2))).max(slab(p, 30.0))
    });
}

#[test]
fn rods_and_tubes() {
    for (thickness, inner) in [(0.0, -1.0f64), (4.0, 11.0), (20.0, -1.0)] {
        let cline = Cline { thickness, radius: 15.0, base: ORIGIN, height: [0.0, 0.0, 40.0] };
        let volume = PI * 40.0 * (225.0 - inner.max(0.0).powi(2));
        check_curved(&solid(cline), volume, |p| {
            (meridian(p).x - 15.0).max(inner - meridian(p).x).max(slab(p, 40.0))
        });
    }
}

#[test]
fn broken_conditions_are_named() {
    assert_eq!(refusal(tor(5.0, -1.0)), "tor: r_h is -1, and must be above 0");
    assert_eq!(refusal(ell([1.0, 0.0, 1.0])), "ell: the length of B is 0");
    assert_eq!(refusal(ell([1.0, f64::NAN, 1.0])), "one of its numbers is not finite");
    assert_eq!(refusal(tgc([1.0; 4], [1.0, 1.0, 0.0])), "tgc: H lies in the plane of its ends");
    let skew = Ell { b: [1.0, 1.0, 0.0], ..ell([1.0; 3]) };
    assert_eq!(refusal(skew), "ell: A and B must be perpendicular, and are 45.0 degrees apart");
    assert_eq!(
        refusal(Primitive { major: 1, minor: 37, bytes: vec![] }),
        "brep: not an openNURBS archive, as a Rhino file is"
    );
}

#[test]
fn a_semi_axis_that_points_back_is_turned_round() {
    let facets = |c| pieces(&solid(tgc([9.0, 9.0, c, 4.0], UP)), &DAffine3::IDENTITY, &Request::default());
    assert_eq!(facets(-4.0), facets(4.0));
}

#[test]
fn an_absurd_tolerance_is_refused() {
    for solid in [solid(ell([9.0, 5.0, 1.0])), solid(tor(9.0, 1.0)), solid(tgc([9.0, 1.0, 2.0, 5.0], UP))] {
        for request in [request(1e-15, 0.0, 0.0), request(0.0, 1e-300, 0.0), request(0.0, 0.0, 1e-8)] {
            let error = solid.facet(&DAffine3::IDENTITY, &request).unwrap_err();
            assert!(error.cause().contains("facet-triangles"), "{error}");
        }
    }
}
