//! The fineness that a part gets when no tolerance is chosen.

use std::f64::consts::PI;

use cadconv_core::{Mesh, Model, Object, Primitive};
use cadconv_facet::{Scene, Settings, Tolerance};
use cadconv_geometry::{edges, measure};
use cadconv_primitives::{Ehy, Tor};
use glam::{DAffine3, DVec3};

use crate::build::*;

/// The closed mesh of `r`, turned askew; no triangles if it is left out.
fn adaptive(objects: impl IntoIterator<Item = Object>) -> Mesh {
    let model: Model = model(objects.into_iter().chain([moved("top", "r", skew())]));
    let scene = Scene::new(&model, Settings::default());
    let placement = &scene.walk(&["top".into()]).unwrap()[0];
    let mesh = scene.evaluate_adaptively(placement, Tolerance::default()).unwrap().unwrap_or_default();
    assert_eq!(edges(mesh.view()), Default::default());
    assert!(mesh.normals.is_empty());
    mesh
}

#[track_caller]
fn assert_volume(mesh: &Mesh, volume: f64, most_triangles: usize) {
    assert_near(measure(mesh.view()).volume, volume, volume / 100.0);
    assert!(mesh.triangles().len() <= most_triangles, "{} triangles", mesh.triangles().len());
}

fn ring(ring_radius: f64, tube_radius: f64) -> Primitive {
    Tor { center: [0.0; 3], axis: [0.0, 0.0, 1.0], ring_radius, tube_radius }.into()
}

/// 2 for each shell, less 2 for each hole through one.
fn euler_characteristic(mesh: &Mesh) -> i64 {
    mesh.positions.len() as i64 - mesh.triangles().len() as i64 / 2
}

#[test]
fn a_primitive_alone_is_within_one_per_cent_and_no_finer() {
    let (base, height, major_axis) = ([0.0; 3], [0.0, 0.0, 15.0], [1.0, 0.0, 0.0]);
    let spike = Ehy { base, height, major_axis, major_radius: 10.0, minor_radius: 10.0, apex_distance: 1e-3 };
    for (shape, volume, most) in [
        (rod([0.0; 3], [0.0, 0.0, 50.0], 3.0), PI * 450.0, 108),
        (ball([0.0; 3], 3.0), PI * 36.0, 1600),
        (ring(100.0, 2.0), PI * PI * 800.0, 4500),
        (spike.into(), PI * 500.0, 600),
    ] {
        assert_volume(&adaptive([solid("s", shape), region("r", "s")]), volume, most);
    }
}

#[test]
fn a_large_ring_gives_a_small_neck_its_shape() {
    let stem = rod([0.0, 0.0, -20.0], [0.0, 0.0, 40.0], 10.0);
    let mesh = adaptive([solid("stem", stem), solid("ring", ring(304.0, 300.0)), region("r", "stem ring -")]);
    let radius = |z: f64| 304.0 - (300.0f64.powi(2) - z * z).sqrt();
    let volume = (0..400).map(|step| 0.1 * PI * radius(0.1 * f64::from(step) - 19.95).powi(2)).sum();
    assert_volume(&mesh, volume, 3000);
}

#[test]
fn a_planet_cuts_a_brick_with_few_triangles() {
    // The planet's surface passes through the middle of the brick.
    let planet = ball([10.0 + 3e6, 10.0 + 4e6, 5.0 + 12e6], 13e6);
    let brick = block([0.0; 3], [20.0, 20.0, 10.0]);
    let mesh = adaptive([solid("brick", brick), solid("planet", planet), region("r", "brick planet -")]);
    assert_volume(&mesh, 2000.0, 100);
}

#[test]
fn a_thin_wall_whose_facets_do_not_line_up_has_no_holes() {
    let turn = DAffine3::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.0);
    let [outer, inner] = [500.0, 499.0];
    let mesh = adaptive([
        solid("outer", ball([0.0; 3], outer)),
        solid("inner", ball([0.0; 3], inner)),
        moved("turned", "inner", turn),
        region("r", "outer turned -"),
    ]);
    assert_eq!(euler_characteristic(&mesh), 4);
    assert_volume(&mesh, 4.0 / 3.0 * PI * (outer.powi(3) - inner.powi(3)), 40_000);
}

#[test]
fn a_thin_tube_whose_facets_line_up_stays_coarse() {
    let tube =
        [100.0, 99.9].map(|radius| solid(&radius.to_string(), rod([0.0; 3], [0.0, 0.0, 300.0], radius)));
    let mesh = adaptive(tube.into_iter().chain([region("r", "100 99.9 -")]));
    assert_volume(&mesh, PI * 19.99 * 300.0, 8 * 28);
}

#[test]
fn a_lens_that_coarse_facets_miss_is_found() {
    let balls = [solid("a", ball([0.0; 3], 100.0)), solid("b", ball([119.88, 159.84, 0.0], 100.0))];
    let mesh = adaptive(balls.into_iter().chain([region("r", "a b +")]));
    assert_volume(&mesh, 2.0 * PI * 0.01 * (100.0 - 0.1 / 3.0), 20_000);
}

#[test]
fn slivers_between_surfaces_that_coincide_are_no_part() {
    let turn = DAffine3::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.0);
    let objects = [solid("a", ball([0.0; 3], 500.0)), moved("b", "a", turn), region("r", "a b -")];
    assert_eq!(adaptive(objects), Mesh::default());
}
