//! Each primitive against its closed-form volume and its equation, under seeded random placements.

mod curved;
mod extremes;
mod flat;
mod free;
mod grids;
mod swept;

use cadconv_core::{Mesh, Object, Primitive, Result};
use cadconv_geometry::{Bounds, edges, face_normal, measure};
use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::{Request, Shape, Solid, Sources};
use crate::Tolerance;

/// A fixed sequence of numbers from -1 to 1.
struct Random(u64);

impl Random {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    fn vector(&mut self) -> DVec3 {
        DVec3::new(self.next(), self.next(), self.next())
    }

    /// The identity, a similarity, a mirror with a stretch and a shear, and a stretch.
    fn placements(&mut self) -> [DAffine3; 4] {
        let scales = [DVec3::splat(1.7), DVec3::new(-0.6, 1.0, 1.8), DVec3::new(1.5, 0.8, 1.1)];
        let [a, b, c] = scales.map(|scale| {
            let [first, second] =
                [(); 2].map(|()| DMat3::from_quat(DQuat::from_scaled_axis(2.0 * self.vector())));
            DAffine3::from_mat3_translation(
                first * DMat3::from_diagonal(scale) * second,
                500.0 * self.vector(),
            )
        });
        [DAffine3::IDENTITY, a, b, c]
    }
}

fn shape_among(primitive: impl Into<Primitive>, others: &[Object]) -> Result<Shape> {
    let find = |name: &[u8]| others.iter().find(|object| object.name == name);
    Shape::of(
        &Object::new("sample", primitive.into()),
        &Sources { find: &find, folder: None, admit: &|_| Ok(()), threads: 1, limits: Default::default() },
    )
}

fn solid_among(primitive: impl Into<Primitive>, others: &[Object]) -> Solid {
    match shape_among(primitive, others).unwrap() {
        Shape::Solid(solid) => solid,
        _ => panic!("not a solid"),
    }
}

fn solid(primitive: impl Into<Primitive>) -> Solid {
    solid_among(primitive, &[])
}

fn refusal(primitive: impl Into<Primitive>) -> String {
    shape_among(primitive, &[]).err().expect("an error").to_string()
}

fn request(absolute: f64, relative: f64, normal: f64) -> Request {
    let tolerance = Tolerance { absolute, relative, normal, ..Tolerance::default() };
    Request { tolerance, normals: true, ..Request::default() }
}

/// The pieces of a solid, which must be closed and within its bounds.
fn pieces(solid: &Solid, placement: &DAffine3, request: &Request) -> Vec<Mesh> {
    let pieces = solid.facet(placement, request).unwrap();
    for mesh in &pieces {
        mesh.view().check().unwrap();
        assert!(edges(mesh.view()).is_closed(), "{:?}", edges(mesh.view()));
        assert!(solid.bounds(placement).grown(1e-9).contains(Bounds::of(&mesh.positions)));
    }
    pieces
}

fn triangle_count(solid: &Solid, request: &Request) -> usize {
    pieces(solid, &DAffine3::IDENTITY, request).iter().map(|mesh| mesh.triangles().len()).sum()
}

/// Checks a solid with flat faces.
#[track_caller]
fn check_exact(solid: &Solid, volume: f64) {
    for placement in Random(7).placements() {
        let pieces = pieces(solid, &placement, &request(0.0, 0.01, 0.0));
        let found: f64 = pieces.iter().map(|mesh| measure(mesh.view()).volume).sum();
        let expected = volume * placement.matrix3.determinant().abs();
        assert!((found / expected - 1.0).abs() < 1e-9, "volume {found}, not {expected}");
    }
}

/// Checks a curved solid some tens of millimetres in size. `equation` is below 0 inside it and above outside.
#[track_caller]
fn check_curved(solid: &Solid, volume: f64, equation: impl Fn(DVec3) -> f64) {
    const ANGLE: f64 = 0.3;
    check_distance(solid, volume, &equation);
    for placement in Random(volume as u64).placements() {
        let back = placement.inverse();
        let [mesh] = &pieces(solid, &placement, &request(0.0, 0.0, ANGLE))[..] else {
            panic!("not one piece")
        };
        let worst = worst_angle(mesh, &|point| equation(back.transform_point3(point)));
        assert!((0.5 * ANGLE..1.03 * ANGLE).contains(&worst), "a facet is {worst} off the normal");
    }
}

#[track_caller]
fn check_distance(solid: &Solid, volume: f64, equation: impl Fn(DVec3) -> f64) {
    const DISTANCE: f64 = 0.15;
    for placement in Random(volume as u64).placements() {
        let back = placement.inverse();
        let [mesh] = &pieces(solid, &placement, &request(DISTANCE, 0.0, 0.0))[..] else {
            panic!("not one piece")
        };
        let (measures, expected) = (measure(mesh.view()), volume * placement.matrix3.determinant().abs());
        let slack = 0.8 * DISTANCE * measures.area;
        assert!((measures.volume - expected).abs() < slack, "volume {}, not {expected}", measures.volume);
        let worst = worst_distance(mesh, &|point| equation(back.transform_point3(point)));
        assert!((0.3 * DISTANCE..1.03 * DISTANCE).contains(&worst), "a facet is {worst} from the surface");
    }
}

fn gradient(equation: &impl Fn(DVec3) -> f64, point: DVec3) -> DVec3 {
    DVec3::from(
        DVec3::AXES.map(|axis| (equation(point + 1e-6 * axis) - equation(point - 1e-6 * axis)) / 2e-6),
    )
}

/// A point of the surface near this one, by Newton's method.
fn onto_surface(equation: &impl Fn(DVec3) -> f64, mut point: DVec3) -> DVec3 {
    for _ in 0..6 {
        let value = equation(point);
        if value.abs() < 1e-7 {
            break;
        }
        let slope = gradient(equation, point);
        point -= slope * (value / slope.length_squared());
    }
    point
}

/// Up to some hundreds of triangles, spread over the mesh.
fn some_faces(mesh: &Mesh) -> impl Iterator<Item = (usize, [DVec3; 3])> {
    let faces = mesh.triangles().iter().enumerate().step_by((mesh.triangles().len() / 300) | 1);
    faces.map(|(face, &triangle)| (face, mesh.view().corners_of(triangle).map(DVec3::from)))
}

fn worst_distance(mesh: &Mesh, equation: &impl Fn(DVec3) -> f64) -> f64 {
    let probes =
        |(_, [a, b, c]): (_, [DVec3; 3])| [a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0];
    some_faces(mesh)
        .flat_map(probes)
        .map(|probe| probe.distance(onto_surface(equation, probe)))
        .fold(0.0, f64::max)
}

/// The worst angle between a facet and the normals at its corners, which must be those of the equation.
fn worst_angle(mesh: &Mesh, equation: &impl Fn(DVec3) -> f64) -> f64 {
    let (mut worst, mut agreeing, mut seen) = (0.0f64, 0, 0);
    for (face, corners) in some_faces(mesh) {
        let facing = DVec3::from(face_normal(corners.map(Into::into)));
        // No facet can follow the normal right into a cusp.
        let is_speck = Bounds::of(corners.map(<[f64; 3]>::from)).diagonal() < 0.1;
        for corner in (0..3).filter(|_| facing != DVec3::ZERO && !is_speck) {
            let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
            let normal = DVec3::from(mesh.normals[picks[3 * face + corner] as usize]);
            worst = worst.max(normal.angle_between(facing));
            // At a crease the equation has another face's normal, so the two are compared a little way in.
            let inside = corners[corner].lerp((corners[0] + corners[1] + corners[2]) / 3.0, 0.03);
            agreeing += usize::from(gradient(equation, inside).angle_between(normal) < 0.05);
            seen += 1;
        }
    }
    assert!(10 * agreeing > 8 * seen, "only {agreeing} of {seen} normals are the surface's");
    worst
}
