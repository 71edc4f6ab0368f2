//! Loops as real files have them: loose, out of step, touching or broken.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cadconv_brep::*;
use cadconv_geometry::{edges, measure};
use glam::{DVec3, DVec4};

use crate::build::*;

/// Gives one trim of the first face another curve.
fn retrim(brep: &mut Brep, index: usize, curve: Curve) {
    let trim = &mut brep.faces[0].loops[0][index];
    (trim.curve, trim.range) = (brep.curves.len(), curve.domain());
    brep.curves.push(curve);
}

#[test]
fn a_trim_may_lie_off_its_edge_and_run_at_another_pace() {
    let mut brep = prism(vec![circle(0.0, 10.0)]);
    let points = [[0.0, 0.0], [0.02, 0.06], [1.0, 0.0]].map(|[u, v]| DVec4::new(u, v, 0.0, 1.0));
    let knots = Knots::new(2, vec![0., 0., 0., 1., 1., 1.]).unwrap();
    retrim(&mut brep, 0, Curve::Nurbs(NurbsCurve::new(knots, points.into()).unwrap()));
    let [volume, area] = solid(&brep, 0.001);
    assert_near(volume, 100.0 * PI, 2e-4);
    assert_near(area, 220.0 * PI, 2e-4);
}

#[test]
fn an_edge_may_run_backward_over_part_of_its_curve() {
    let mut brep = prism(vec![circle(0.0, 2.0)]);
    let seam = brep.edges.iter_mut().find(|edge| edge.vertices[0] != edge.vertices[1]).unwrap();
    (seam.curve, seam.range) = (brep.curves.len(), [0.5, 0.25]);
    brep.curves.push(polyline(&[[2.0, 0.0, 2.0], [2.0, 0.0, -2.0]]));
    assert_near(solid(&brep, 0.001)[0], 4.0 * PI, 1e-3);
}

#[test]
fn chords_that_would_cross_in_a_thin_wall_or_a_crescent_are_refined() {
    let turned = arc([0.0; 3], [DVec3::X, DVec3::Y], 9.99, [0.2, 0.2 + TAU]);
    // A wall that is thinner than the sag, a hole that all but touches, and one between a chord and its arc.
    let speck = arc([9.9 * 0.2f64.cos(), 9.9 * 0.2f64.sin(), 0.0], [DVec3::X, DVec3::Y], 0.02, [0.0, TAU]);
    for hole in [
        turned,
        arc([2.999 * 0.2f64.cos(), 2.999 * 0.2f64.sin(), 0.0], [DVec3::X, DVec3::Y], 7.0, [0.0, TAU]),
        speck,
    ] {
        let brep = prism(vec![circle(0.0, 10.0), hole]);
        assert!(solid(&brep, 1.0)[0] > 0.0);
        let mesh = facet(&brep, 1.0).mesh;
        let corners =
            mesh.triangles().iter().map(|&triangle| mesh.view().corners_of(triangle).map(DVec3::from));
        let mut top = corners.filter(|corners| corners.iter().all(|corner| corner.z == 1.0));
        assert!(top.all(|[a, b, c]| (b - a).cross(c - a).z > 0.0));
    }
}

#[test]
fn loops_may_touch_at_a_point() {
    let facets = facet(&prism(vec![circle(0.0, 10.0), circle(4.0, 6.0)]), 0.01);
    assert!(facets.is_closed && edges(facets.mesh.view()).is_closed());
    assert_near(measure(facets.mesh.view()).volume, 64.0 * PI, 2e-3);
}

#[test]
fn a_singular_trim_may_be_left_out() {
    let mut ball =
        Brep::of_surface(turned(arc([0.0; 3], [DVec3::X, DVec3::Z], 3.0, [-FRAC_PI_2, FRAC_PI_2]))).unwrap();
    ball.faces[0].loops[0].retain(|trim| matches!(trim.side, Side::Edge { .. }));
    assert_near(solid(&ball, 0.003)[0], 36.0 * PI, 3e-3);
}

#[test]
fn a_round_hole_in_a_curved_face_is_left_open() {
    // The circle of radius 1 about the y axis, on the sphere of radius 2 about the origin.
    let mut ball =
        Brep::of_surface(turned(arc([0.0; 3], [DVec3::X, DVec3::Z], 2.0, [-FRAC_PI_2, FRAC_PI_2]))).unwrap();
    let rim = arc([0.0, 3f64.sqrt(), 0.0], [DVec3::X, DVec3::Z], 1.0, [0.0, TAU]);
    let parameters = |step: i32| {
        let point = rim.point(f64::from(step) / 50.0);
        [2.0 + point.y.atan2(point.x) / TAU, 0.5 + (point.z / 2.0).asin() / PI, 0.0]
    };
    let trim = polyline(&Vec::from_iter((0..=50).map(parameters)));
    let side = Side::Edge { edge: ball.edges.len(), is_reversed: false };
    ball.faces[0].loops.push(vec![Trim { curve: ball.curves.len(), range: trim.domain(), side }]);
    ball.edges.push(Edge {
        curve: ball.curves.len() + 1,
        range: [0.0, 1.0],
        vertices: [ball.vertices.len(); 2],
    });
    ball.vertices.push(rim.point(0.0));
    ball.curves.extend([trim, rim]);
    let facets = facet(&ball, 0.001);
    assert!(ball.has_border() && !facets.is_closed && facets.broken_faces == 0);
    assert_near(measure(facets.mesh.view()).area, 16.0 * PI - 4.0 * PI * (2.0 - 3f64.sqrt()), 1e-3);
}

#[test]
fn loops_that_bound_nothing_are_reported() {
    let mut open = prism(vec![circle(0.0, 2.0)]);
    retrim(&mut open, 1, polyline(&[[0.5, 0.0, 0.0], [0.5, 1.0, 0.0]]));
    let crossed = prism(vec![circle(0.0, 2.0), circle(2.0, 1.0)]);
    for (brep, broken) in [(open, 1), (crossed, 2)] {
        let facets = facet(&brep, 0.01);
        assert_eq!((facets.is_closed, facets.broken_faces), (false, broken));
    }
}
