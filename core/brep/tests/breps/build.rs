//! The shapes that the tests share.

use std::f64::consts::TAU;

use cadconv_brep::*;
use cadconv_geometry::{edges, measure};
use glam::{DAffine3, DVec3};

pub fn polyline(points: &[[f64; 3]]) -> Curve {
    let parameters: Vec<f64> = (0..points.len()).map(|index| index as f64).collect();
    Curve::Nurbs(
        NurbsCurve::polyline(&Vec::from_iter(points.iter().map(|&it| it.into())), &parameters).unwrap(),
    )
}

pub fn arc(center: [f64; 3], axes: [DVec3; 2], radius: f64, angles: Interval) -> Curve {
    Curve::Arc(Arc {
        center: center.into(),
        axes: axes.map(|axis| axis * radius),
        angles,
        domain: [0.0, 1.0],
    })
}

/// In the plane of x and y, from its point on the x axis at the greatest x.
pub fn circle(x: f64, radius: f64) -> Curve {
    arc([x, 0.0, 0.0], [DVec3::X, DVec3::Y], radius, [0.0, TAU])
}

/// All the way round the z axis.
pub fn turned(profile: Curve) -> Surface {
    let (angles, domain) = ([0.0, TAU], [2.0, 3.0]);
    Surface::Revolution(Revolution { origin: DVec3::ZERO, axis: DVec3::Z, angles, domain, profile })
}

pub fn torus(ring: f64, tube: f64) -> Surface {
    turned(arc([ring, 0.0, 0.0], [DVec3::X, DVec3::Z], tube, [0.0, TAU]))
}

/// One unit high.
pub fn prism(profiles: Vec<Curve>) -> Brep {
    Brep::of_extrusion(profiles, [DAffine3::IDENTITY, DAffine3::from_translation(DVec3::Z)], [true; 2])
        .unwrap()
}

pub fn facet(brep: &Brep, distance: f64) -> Facets {
    let mut settings = Settings::default();
    settings.distance = distance;
    brep.facet(&settings).unwrap()
}

/// The volume and the area of a brep that must come out as a manifold.
#[track_caller]
pub fn solid(brep: &Brep, distance: f64) -> [f64; 2] {
    let facets = facet(brep, distance);
    let (found, measures) = (edges(facets.mesh.view()), measure(facets.mesh.view()));
    assert!(facets.is_closed && found.is_closed() && found.branching == 0, "{found:?}");
    [measures.volume, measures.area]
}

#[track_caller]
pub fn assert_near(found: f64, right: f64, fraction: f64) {
    assert!((found - right).abs() <= fraction * right.abs(), "{found} is not within {fraction} of {right}");
}
