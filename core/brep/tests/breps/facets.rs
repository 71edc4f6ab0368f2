//! How closely whole surfaces are followed.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cadconv_brep::*;
use cadconv_core::Mesh;
use cadconv_geometry::{face_normal, measure};
use glam::{DAffine3, DVec3};

use crate::build::*;

fn whole(surface: Surface) -> Brep {
    Brep::of_surface(surface).unwrap()
}

/// The greatest value at the middles of the triangles and of their edges.
fn worst(mesh: &Mesh, error: impl Fn(DVec3) -> f64) -> f64 {
    let corners = mesh.triangles().iter().map(|&triangle| mesh.view().corners_of(triangle).map(DVec3::from));
    let samples =
        corners.flat_map(|[a, b, c]| [a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0]);
    samples.map(error).fold(0.0, f64::max)
}

/// The greatest angle between a triangle's normal and one at its corners.
fn greatest_tilt(mesh: &Mesh) -> f64 {
    let tilt = |(corner, &pick): (usize, &u32)| {
        let facing = DVec3::from(face_normal(mesh.view().corners_of(mesh.triangles()[corner / 3])));
        facing.angle_between(mesh.normals[pick as usize].into())
    };
    mesh.corner_normals.iter().enumerate().map(tilt).fold(0.0, f64::max)
}

#[test]
fn a_torus_with_its_two_seams_is_within_the_distance_in_either_form() {
    for surface in [torus(5.0, 2.0), Surface::Nurbs(torus(5.0, 2.0).to_nurbs())] {
        let brep = whole(surface);
        assert_eq!(brep.edges.len(), 2);
        for distance in [0.03, 0.002] {
            let off = |point: DVec3| ((point.truncate().length() - 5.0).hypot(point.z) - 2.0).abs();
            let found = worst(&facet(&brep, distance).mesh, off);
            assert!(found <= distance && found > distance / 2.0, "{found}");
            assert_near(solid(&brep, distance)[0], 40.0 * PI * PI, distance);
        }
    }
}

#[test]
fn the_angle_holds_up_to_the_poles() {
    let brep = whole(turned(arc([0.0; 3], [DVec3::X, DVec3::Z], 3.0, [-FRAC_PI_2, FRAC_PI_2])));
    let mut settings = Settings::default();
    settings.angle = 0.05;
    let Facets { mesh, is_closed, .. } = brep.facet(&settings).unwrap();
    assert!(is_closed && greatest_tilt(&mesh) <= 0.05);
    let is_radial = |(&vertex, &pick): (&u32, &u32)| {
        DVec3::from(mesh.positions[vertex as usize]).distance(3.0 * DVec3::from(mesh.normals[pick as usize]))
            < 1e-4
    };
    assert!(mesh.corners.iter().zip(&mesh.corner_normals).all(is_radial));
    assert_near(brep.rough_bounds().unwrap().diagonal(), 6.0 * 3f64.sqrt(), 0.01);
}

#[test]
fn a_ruled_surface_that_twists_gets_rows() {
    // The hyperboloid x² + y² - z² = 1, from z = -1 to 1.
    let mesh = facet(&whole(turned(polyline(&[[1.0, -1.0, -1.0], [1.0, 1.0, 1.0]]))), 0.005).mesh;
    let area = TAU * (3f64.sqrt() + 2f64.sqrt().asinh() / 2f64.sqrt());
    assert_near(measure(mesh.view()).area, area, 0.005);
    let off = |p: DVec3| (p.x * p.x + p.y * p.y - p.z * p.z - 1.0).abs() / (2.0 * p.length());
    assert!(worst(&mesh, off) <= 0.005);
}

#[test]
fn no_triangle_stands_on_edge_where_the_parameters_run_askew() {
    let ends =
        [DAffine3::IDENTITY, DAffine3::from_translation(DVec3::Z * 4.0) * DAffine3::from_rotation_z(2.6)];
    let waisted = Brep::of_extrusion(vec![circle(0.0, 3.0)], ends, [true; 2]).unwrap();
    let tilt = greatest_tilt(&facet(&waisted, 0.05).mesh);
    assert!(tilt < 0.5, "{tilt}");
}

#[test]
fn creases_within_a_face_stay_sharp() {
    let ell = [[0., 0.], [7., 0.], [7., 0.1], [0.3, 0.1], [0.3, 5.], [0., 5.], [0., 0.]];
    let brep = prism(vec![polyline(&ell.map(|[x, y]| [x, y, 0.0]))]);
    let mesh = facet(&brep, 1.0).mesh;
    assert_eq!(mesh.triangles().len(), 20);
    assert!(greatest_tilt(&mesh) < 1e-6);
    assert_near(solid(&brep, 1.0)[0], 0.7 + 1.47, 1e-12);

    // A cylinder of height 3 under a cone of height 6.
    let pencil = whole(turned(polyline(&[[0.0; 3], [2.0, 0.0, 0.0], [2.0, 0.0, 3.0], [0.0, 0.0, 9.0]])));
    assert_near(solid(&pencil, 1e-4)[0], 20.0 * PI, 1e-4);
}

#[test]
fn a_small_hole_stays_round_at_any_distance() {
    let [volume, _] = solid(&prism(vec![circle(0.0, 10.0), circle(3.0, 0.05)]), f64::INFINITY);
    assert_near(volume, 8.0 * (PI / 8.0).sin() * (100.0 - 0.0025), 1e-6);
}

#[test]
fn threads_do_not_change_the_result() {
    let holes = (-20..=20).map(|x| circle(4.0 * f64::from(x), 1.0));
    let (brep, mut settings) =
        (prism([circle(0.0, 100.0)].into_iter().chain(holes).collect()), Settings::default());
    settings.threads = 3;
    assert!(brep.facet(&settings).unwrap().mesh == facet(&brep, 0.0).mesh);
}

#[test]
fn too_many_triangles_and_a_wrong_index_are_refused() {
    let (mut brep, mut settings) = (whole(torus(5.0, 2.0)), Settings::default());
    settings.distance = 1e-200;
    assert!(brep.facet(&settings).unwrap_err().to_string().contains("facet-triangles"));
    brep.faces[0].surface = 1;
    assert_eq!(brep.facet(&settings).unwrap_err().to_string(), "surface 1 is out of range: there are 1");
}
