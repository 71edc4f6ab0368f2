//! Points, derivatives and NURBS forms.

use cadconv_brep::*;
use glam::{DAffine3, DVec2, DVec3, DVec4};

use crate::build::*;

/// On uniform knots that are not clamped, its point at t is (t, t² + (degree + 1) / 12, 0).
fn parabola(degree: usize) -> Curve {
    let knots = (0..3 * degree + 1).map(|knot| knot as f64).collect();
    let point = |index: usize| {
        let x = index as f64 + (degree + 1) as f64 / 2.0;
        DVec4::new(x, x * x, 0.0, 1.0)
    };
    Curve::Nurbs(
        NurbsCurve::new(Knots::new(degree, knots).unwrap(), (0..2 * degree).map(point).collect()).unwrap(),
    )
}

/// The parabola of degree 3, and a line on from its end.
fn chain() -> Curve {
    let segments = vec![parabola(3), polyline(&[parabola(3).point(6.0).into(), [9.0, 1.0, 2.0]])];
    Curve::Poly(PolyCurve::new(vec![0.0, 1.0, 5.0], segments).unwrap())
}

fn surfaces() -> Vec<Surface> {
    let ends =
        [DAffine3::IDENTITY, DAffine3::from_scale(DVec3::splat(2.0)) * DAffine3::from_translation(DVec3::Z)];
    vec![
        Surface::Plane(Plane {
            origin: DVec3::ONE,
            axes: [DVec3::X, DVec3::Y + DVec3::Z],
            domain: [[1.0, 3.0]; 2],
        }),
        Surface::Sum(Sum { base: DVec3::X, curves: [chain(), parabola(2)] }),
        Surface::Transposed(Box::new(Surface::Extrusion(Box::new(Extrusion {
            profile: chain(),
            ends,
            domain: [4.0, 6.0],
        })))),
        Surface::Nurbs(torus(5.0, 2.0).to_nurbs()),
        torus(5.0, 2.0),
    ]
}

/// Parameters all over a surface, clear of its breaks.
fn spread(surface: &Surface) -> impl Iterator<Item = DVec2> {
    let [us, vs] = surface
        .domain()
        .map(|[from, to]| [0.03, 0.11, 0.4, 0.77, 0.98].map(|share| from + share * (to - from)));
    us.into_iter().flat_map(move |u| vs.map(|v| DVec2::new(u, v)))
}

#[test]
fn an_unclamped_spline_of_any_degree_is_its_polynomial() {
    for degree in [2, 3, 8, 25] {
        let curve = parabola(degree);
        assert_eq!(curve.domain(), [degree as f64, 2.0 * degree as f64]);
        for t in [1.0, 1.37, 2.0].map(|share| share * degree as f64) {
            let [point, tangent] = curve.evaluate(t);
            assert!(
                point.distance(DVec3::new(t, t * t + (degree + 1) as f64 / 12.0, 0.0)) < 1e-9,
                "{degree}"
            );
            assert!(tangent.distance(DVec3::new(1.0, 2.0 * t, 0.0)) < 1e-9, "{degree}");
        }
    }
}

#[test]
fn derivatives_are_the_limits_of_differences() {
    for surface in surfaces() {
        for at in spread(&surface) {
            for (step, slope) in
                [DVec2::X, DVec2::Y].map(|way| 1e-6 * way).into_iter().zip(&surface.evaluate(at)[1..])
            {
                let difference = (surface.point(at + step) - surface.point(at - step)) / 2e-6;
                assert!(difference.distance(*slope) < 1e-5, "{surface:?} at {at}");
            }
        }
    }
}

#[test]
fn a_nurbs_form_has_the_same_shape() {
    for surface in &surfaces()[..3] {
        let nurbs = Surface::Nurbs(surface.to_nurbs());
        assert_eq!(nurbs.domain(), surface.domain());
        assert!(spread(surface).all(|at| nurbs.point(at).distance(surface.point(at)) < 1e-9), "{surface:?}");
    }
    // Only the parameters of a torus move.
    let nurbs = &surfaces()[3];
    let from_ring = |point: DVec3| (point.truncate().length() - 5.0).hypot(point.z);
    assert!(spread(nurbs).all(|at| (from_ring(nurbs.point(at)) - 2.0).abs() < 1e-12));
}

#[test]
fn breaks_are_found_within_a_range() {
    assert_eq!(parabola(3).breaks([0.0, 5.0]), [4.0]);
    assert_eq!(chain().breaks([0.5, 5.0]), [2.0 / 3.0, 1.0]);
}

#[test]
fn a_spline_that_cannot_be_evaluated_is_refused() {
    let cause = |degree, knots: &[f64], points: &[DVec4]| {
        let curve =
            Knots::new(degree, knots.to_vec()).and_then(|knots| NurbsCurve::new(knots, points.to_vec()));
        curve.unwrap_err().to_string()
    };
    assert!(cause(0, &[0., 1.], &[DVec4::W]).contains("degree"));
    assert!(cause(2, &[0., 0., 1., 1.], &[DVec4::W]).contains("too few knots"));
    assert!(cause(1, &[0., 2., 1., 3.], &[DVec4::W; 2]).contains("do not rise"));
    assert!(cause(1, &[0., 0., 1., 1.], &[DVec4::W; 3]).contains("need 2"));
    assert!(cause(1, &[0., 0., 1., 1.], &[DVec4::X; 2]).contains("weight of 0"));
}
