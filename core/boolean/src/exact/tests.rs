//! Every predicate against rational arithmetic, on points that are all but tied.
//!
//! The reference shares no code with the predicates: it works out each point's coordinates, and takes determinants.

use std::array::from_fn;
use std::cmp::Ordering;

use dashu_ratio::RBig;
use glam::DVec3;

use super::filter::Estimate;
use super::predicates::ExactPoint;
use super::{Cut, PerturbedVertex, Plane};
use crate::split_mix::split_mix;

type Exact = [RBig; 3];

fn rational(value: f64) -> RBig {
    RBig::try_from(value).unwrap()
}

fn exact(vertex: PerturbedVertex) -> Exact {
    from_fn(|axis| rational(vertex.position[axis]) + rational(vertex.perturbation[axis]))
}

fn corners(plane: &Plane) -> [Exact; 3] {
    from_fn(|corner| exact(plane.corner(corner)))
}

/// Six times the volume of a tetrahedron.
fn volume([a, b, c, d]: [&Exact; 4]) -> RBig {
    let [u, v, w]: [Exact; 3] = [b, c, d].map(|point| from_fn(|axis| &point[axis] - &a[axis]));
    let term = |x: usize, y: usize, z: usize| (&u[y] * &v[z] - &u[z] * &v[y]) * &w[x];
    term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1)
}

fn height(point: &Exact, plane: &Plane) -> RBig {
    let [a, b, c] = &corners(plane);
    volume([a, b, c, point])
}

fn side(point: &Exact, plane: &Plane) -> Ordering {
    height(point, plane).cmp(&RBig::ZERO)
}

/// How far along a segment a plane cuts it, and that point; none unless its ends are on opposite sides.
fn cut([from, to]: [&Exact; 2], plane: &Plane) -> Option<(RBig, Exact)> {
    let (start, end) = (height(from, plane), height(to, plane));
    (&start * &end < RBig::ZERO).then(|| {
        let fraction = &start / (&start - end);
        let point = from_fn(|axis| &from[axis] + (&to[axis] - &from[axis]) * &fraction);
        (fraction, point)
    })
}

fn is_within(value: &RBig, center: f64, radius: f64) -> bool {
    (rational(center) - rational(radius)..=rational(center) + rational(radius)).contains(value)
}

/// Makes lines and triangles that would all pass through one point, but for rounding and their perturbations.
struct NearTies {
    draws: u64,
    center: DVec3,
    size: f64,
    perturbation: f64,
    /// On a lattice nothing is rounded, so the perturbations alone break the ties.
    is_lattice: bool,
}

impl NearTies {
    /// The smallest perturbations are beyond double-double, and so reach the rationals.
    fn all() -> impl Iterator<Item = Self> {
        (0..360).map(|case: usize| {
            let size = [1.0, 2f64.powi(-30), 2f64.powi(40)][case % 3];
            let perturbation = size * [1e-10, 1e-16, 1e-25, 1e-40][case / 3 % 4];
            let center = DVec3::new(1.0, -2.0, 3.0) * size * [0.0, 1.0, 1e6][case / 12 % 3];
            Self { draws: 1000 * case as u64, center, size, perturbation, is_lattice: case % 72 < 36 }
        })
    }

    fn unit(&mut self) -> DVec3 {
        DVec3::from(from_fn(|_| {
            self.draws += 1;
            split_mix(self.draws) as i64 as f64 / i64::MAX as f64
        }))
    }

    fn step(&mut self) -> DVec3 {
        self.size * if self.is_lattice { (self.unit() * 1024.0).round() / 1024.0 } else { self.unit() }
    }

    fn vertex(&mut self) -> PerturbedVertex {
        PerturbedVertex { position: self.center, perturbation: self.unit() * self.perturbation }
    }

    fn edge(&mut self) -> [PerturbedVertex; 2] {
        let (step, middle) = (self.step(), self.vertex());
        [step, -2.0 * step].map(|step| PerturbedVertex { position: middle.position + step, ..middle })
    }

    /// The point is on its first edge.
    fn triangle(&mut self) -> Plane {
        let [from, to] = self.edge();
        Plane::of_triangle([from.position, to.position, self.center + self.step()], from.perturbation)
    }
}

#[test]
fn a_vertex_is_on_the_right_side_even_where_floating_point_errs() {
    let mut wrong_in_floats = 0;
    for mut ties in NearTies::all() {
        let (plane, vertex) = (ties.triangle(), ties.vertex());
        let (estimate, right) = (vertex.height(&plane), side(&exact(vertex), &plane));
        assert_eq!(plane.side(&vertex), right);
        assert!(is_within(&height(&exact(vertex), &plane), estimate.value, estimate.error));
        wrong_in_floats += usize::from(estimate.value.partial_cmp(&0.0) != Some(right));
    }
    assert!(wrong_in_floats > 50, "only {wrong_in_floats} cases were hard");
}

#[test]
fn a_triangle_with_no_area_has_no_sides() {
    let line = Plane::of_triangle([0.1, 0.7, 0.3].map(DVec3::splat), DVec3::X * 1e-10);
    let other = Plane::of_triangle(DVec3::AXES, DVec3::ZERO);
    assert_eq!(line.side(&other.corner(0)), Ordering::Equal);
    assert_eq!(line.corners_in_front(&other, line.reach(&other)), None);
}

#[test]
fn the_corners_of_a_nearly_coplanar_triangle_are_on_the_right_sides() {
    for mut ties in NearTies::all() {
        let plane = ties.triangle();
        let [a, b, c] = plane.corners;
        let other = Plane::of_triangle([ties.center, b + (c - a), c], ties.vertex().perturbation);
        let bits = corners(&other).map(|corner| u8::from(side(&corner, &plane).is_gt()));
        let right = bits[0] | bits[1] << 1 | bits[2] << 2;
        assert_eq!(plane.corners_in_front(&other, plane.reach(&other)), Some(right));
    }
}

#[test]
fn edges_that_all_but_meet_pass_on_the_right_sides() {
    for mut ties in NearTies::all() {
        let (first, second) = (ties.triangle(), ties.triangle());
        let (a, b) = (corners(&first), corners(&second));
        let right = [1, 2].map(|i| [1, 2].map(|j| volume([&a[0], &a[i], &b[0], &b[j]]) < RBig::ZERO));
        assert_eq!(first.orientations([0, 1, 2], &second, [0, 1, 2], first.reach(&second)), right);
    }
}

#[test]
fn an_edge_that_grazes_the_rim_of_a_triangle_hits_it_only_from_within() {
    let mut hits = 0;
    for mut ties in NearTies::all() {
        let (plane, edge) = (ties.triangle(), ties.edge());
        let ([from, to], [a, b, c]) = (&edge.map(exact), &corners(&plane));
        let (_, point) = cut([from, to], &plane).unwrap();
        let is_inward =
            |[p, q, r]: [&Exact; 3]| volume([p, q, from, &point]) * volume([p, q, from, r]) > RBig::ZERO;
        let right = [[a, b, c], [b, c, a], [c, a, b]].into_iter().all(is_inward);
        assert_eq!(plane.is_hit_by(edge), right);
        hits += usize::from(right);
    }
    assert!((100..260).contains(&hits), "{hits}");
}

#[test]
fn cuts_of_an_edge_at_all_but_one_point_are_in_the_right_order() {
    for mut ties in NearTies::all() {
        let (edge, planes) = (ties.edge(), [ties.triangle(), ties.triangle()]);
        let found = planes.each_ref().map(|plane| Cut::new(edge, plane));
        let right = planes.each_ref().map(|plane| cut(edge.map(exact).each_ref(), plane).unwrap());
        assert_eq!(found[0].order(&found[1]), right[0].0.cmp(&right[1].0));

        let (fraction, point) = &right[0];
        let (Estimate { value, error }, error_box) = (found[0].fraction, found[0].error_box());
        assert!(is_within(fraction, value, error));
        assert!((0..3).all(|axis| is_within(&point[axis], error_box.center[axis], error_box.radius)));
        assert_eq!(planes[1].side(&found[0]), side(point, &planes[1]));
    }
}

#[test]
fn error_boxes_are_separated_rightly_or_not_at_all() {
    let mut answers = [0; 2];
    for mut ties in NearTies::all() {
        let (plane, other) = (ties.triangle(), ties.triangle());
        let edges = [ties.edge(), ties.edge()];
        let boxes = edges.map(|edge| Cut::new(edge, &plane).error_box());
        let sides = edges.map(|edge| side(&cut(edge.map(exact).each_ref(), &plane).unwrap().1, &other));
        let found = other.separates(boxes.each_ref());
        assert!(found.is_none_or(|found| found == (sides[0] != sides[1])));
        answers[usize::from(found.is_some())] += 1;
    }
    assert!(answers.iter().all(|&count| count > 20), "{answers:?}");
}

#[test]
fn triple_points_that_all_but_coincide_are_in_the_right_order() {
    let mut compared = 0;
    for mut ties in NearTies::all() {
        // A segment between two cuts that are a rounding apart, and two more planes through it.
        let (plane, edges) = (ties.triangle(), [ties.edge(), ties.edge()]);
        let ends = edges.map(|edge| cut(edge.map(exact).each_ref(), &plane).unwrap().1);
        let thirds: [Plane; 4] = from_fn(|_| ties.triangle());
        let cuts = thirds.iter().filter_map(|third| Some((third, cut(ends.each_ref(), third)?.0)));
        if let [(first, a), (second, b), ..] = &Vec::from_iter(cuts)[..] {
            let segment = edges.map(|edge| Cut::new(edge, &plane));
            let [first, second] = [first, second].map(|third| Cut::new(segment, third));
            assert_eq!(first.order(&second), a.cmp(b));
            assert!(is_within(a, first.fraction_within(1e-9), 1e-9));
            compared += 1;
        }
    }
    assert!(compared > 50, "{compared}");
}
