//! A stored boundary representation, as `engine/solids/breps.h` reads it.

use cadconv_brep::{Arc, Brep, Curve, Face, Interval, Knots, Side, Surface};
use glam::{DAffine3, DVec2, DVec3, DVec4};

use super::Request;

impl Request {
    /// Every edge is sent the way of its curve. The trims are not, as the engine's surfaces have other parameters.
    pub(super) fn brep(&mut self, brep: &Brep) -> &mut Self {
        self.list(&brep.vertices, Self::xyz).list(&brep.edges, |request, edge| {
            let first = usize::from(is_falling(edge.range));
            request.curve(&brep.curves[edge.curve], [edge.range[first], edge.range[1 - first]]);
            request.integer(edge.vertices[first]).integer(edge.vertices[1 - first])
        });
        self.list(&brep.faces, |request, face| request.face(brep, face))
    }

    fn face(&mut self, brep: &Brep, face: &Face) -> &mut Self {
        let surface = &brep.surfaces[face.surface];
        // Off the middle, where a symmetric surface may have a crease or a pole.
        let probe = DVec2::from(surface.domain().map(|[from, to]| from + 0.43 * (to - from)));
        let [point, along_u, along_v] = surface.evaluate(probe);
        self.surface(surface).xyz(&point).xyz(&along_u.cross(along_v)).integer(face.is_reversed.into());
        self.list(&face.loops, |request, trims| {
            let sides = trims.iter().filter_map(|trim| match trim.side {
                Side::Edge { edge, is_reversed } => {
                    Some((edge, is_reversed == is_falling(brep.edges[edge].range)))
                }
                Side::Singular(_) => None,
            });
            request.list(&Vec::from_iter(sides), |request, &(edge, is_forward)| {
                request.integer(edge).integer(is_forward.into())
            })
        })
    }

    /// A line or a circle that is swept gives the engine a cylinder, a cone, a sphere or a torus.
    fn surface(&mut self, surface: &Surface) -> &mut Self {
        let is_simple = |curve: &Curve| matches!(curve, Curve::Arc(_)) || line_of(curve).is_some();
        match surface {
            Surface::Transposed(inner) => return self.surface(inner),
            Surface::Revolution(turned) if is_simple(&turned.profile) => {
                self.integer(1).curve(&turned.profile, turned.profile.domain());
                return self.xyz(&turned.origin).xyz(&turned.axis);
            }
            Surface::Extrusion(swept) if swept.ends[0].matrix3 == swept.ends[1].matrix3 => {
                if let Some(arc) = placed_arc(&swept.profile, &swept.ends[0]) {
                    let height = swept.ends[1].translation - swept.ends[0].translation;
                    return self.integer(2).curve(&arc, arc.domain()).xyz(&height);
                }
            }
            Surface::Sum(sum) => {
                for [profile, path] in [[0, 1], [1, 0]].map(|order| order.map(|at| &sum.curves[at])) {
                    if let Some([from, to]) = line_of(path)
                        && let Some(arc) = placed_arc(profile, &DAffine3::from_translation(sum.base + from))
                    {
                        return self.integer(2).curve(&arc, arc.domain()).xyz(&(to - from));
                    }
                }
            }
            _ => {}
        }
        let nurbs = surface.to_nurbs();
        self.integer(0).knots(&nurbs.knots()[0]).knots(&nurbs.knots()[1]).control_points(nurbs.points())
    }

    /// A rising range of a curve.
    fn curve(&mut self, curve: &Curve, range: Interval) -> &mut Self {
        if line_of(curve).is_some() {
            return self.integer(0).xyz(&curve.point(range[0])).xyz(&curve.point(range[1]));
        }
        let &Curve::Arc(Arc { center, axes: [x, y], angles, domain }) = curve else {
            let nurbs = curve.to_nurbs();
            self.integer(2).knots(nurbs.knots()).control_points(nurbs.points());
            return self.number(&range[0]).number(&range[1]);
        };
        let speed = (angles[1] - angles[0]) / (domain[1] - domain[0]);
        let [from, to] = range.map(|at| (angles[0] + speed * (at - domain[0])) * speed.signum());
        let y = y.normalize() * x.length() * speed.signum();
        self.integer(1).xyz(&center).xyz(&x).xyz(&y).number(&from).number(&to)
    }

    fn knots(&mut self, knots: &Knots) -> &mut Self {
        self.integer(knots.degree()).list(knots.values(), Self::number)
    }

    fn control_points(&mut self, weighted: &[DVec4]) -> &mut Self {
        self.list(weighted, |request, point| request.xyz(&(point.truncate() / point.w)));
        self.list(weighted, |request, point| request.number(&point.w))
    }
}

fn is_falling([from, to]: Interval) -> bool {
    from > to
}

/// The ends of a curve, if it is one straight line.
fn line_of(curve: &Curve) -> Option<[DVec3; 2]> {
    matches!(curve, Curve::Nurbs(nurbs) if nurbs.points().len() == 2)
        .then(|| curve.domain().map(|at| curve.point(at)))
}

/// The image of a curve, if that is an arc of a circle.
fn placed_arc(curve: &Curve, matrix: &DAffine3) -> Option<Curve> {
    let Curve::Arc(arc) = curve else { return None };
    let axes @ [x, y] = arc.axes.map(|axis| matrix.transform_vector3(axis));
    let is_round = (x.length_squared() - y.length_squared()).hypot(x.dot(y)) <= 1e-9 * x.length_squared();
    is_round.then(|| Curve::Arc(Arc { center: matrix.transform_point3(arc.center), axes, ..*arc }))
}
