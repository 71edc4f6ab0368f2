//! The convex solids with flat faces: arb8 and arbn.

use cadconv_core::{BStr, Mesh, Result, bail};
use cadconv_geometry::{Bounds, edges, measure, weld};
use cadconv_primitives::{Arb8, Arbn};
use glam::DVec3;

use super::form::{SAME_POINT, around, check_finite};
use super::meshing::Builder;
use super::{Plane, Shape, convex_mesh, polyhedron};

/// The corners of the faces of an arb8, in the order that decides the plane of a warped one.
const FACES: [[usize; 4]; 6] =
    [[3, 2, 1, 0], [4, 5, 6, 7], [4, 7, 3, 0], [2, 6, 5, 1], [1, 5, 4, 0], [7, 6, 2, 3]];
/// The same faces, all running one way.
const RINGS: [[usize; 4]; 6] =
    [[3, 2, 1, 0], [4, 5, 6, 7], [4, 7, 3, 0], [1, 2, 6, 5], [1, 5, 4, 0], [7, 6, 2, 3]];

/// A warp of this many millimetres is no longer the noise of a model typed in or once stored in single precision.
const NOTABLE_WARP: f64 = 1.0;

pub fn arb8(name: &BStr, arb: &Arb8) -> Result<Shape> {
    let points = arb.points.map(DVec3::from);
    let bounds = Bounds::of(arb.points);
    // A foil or a speck is taken at its word, where merging its points would leave nothing.
    let usual = SAME_POINT.min(1e-3 * bounds.diagonal());
    let attempts =
        [usual, 1e-12 * bounds.diagonal()].into_iter().map(|near| (near, face_planes(&points, near)));
    let Some((near, mut planes)) = attempts.into_iter().find(|(_, planes)| planes.len() >= 4) else {
        bail!("its points make fewer than four faces");
    };
    let beyond = |plane: &Plane| points.iter().map(|&point| plane.height_of(point)).fold(0.0, f64::max);
    let outside = planes.iter().map(beyond).fold(0.0, f64::max);
    let mut mesh = hull(arb, near);
    let short = |triangle: &[u32; 3]| {
        let corners = mesh.view().corners_of(*triangle).map(DVec3::from);
        let gap = |plane: &Plane| corners.iter().map(|&p| plane.height_of(p).abs()).fold(0.0, f64::max);
        planes.iter().map(gap).fold(f64::INFINITY, f64::min)
    };
    let warp = mesh.triangles().iter().map(short).fold(outside, f64::max);
    if warp > near || !edges(mesh.view()).is_closed() {
        if warp > NOTABLE_WARP {
            log::warn!("{name}: a face is {warp:.3} mm from flat or convex; its first three corners count");
        }
        mesh = bounded(&planes, bounds.grown(1e3 * bounds.diagonal())).unwrap_or_else(|| {
            planes.extend(
                DVec3::AXES.into_iter().zip(bounds.max).map(|(normal, offset)| Plane { normal, offset }),
            );
            planes.extend(
                DVec3::AXES.into_iter().zip(bounds.min).map(|(n, d)| Plane { normal: -n, offset: -d }),
            );
            convex_mesh(&planes, bounds)
        });
    }
    convex(mesh)
}

/// For each face the plane through its first three points that are not in line, facing away from the middle.
fn face_planes(points: &[DVec3; 8], near: f64) -> Vec<Plane> {
    let middle = points.iter().map(|&point| point - points[0]).sum::<DVec3>() / 8.0 + points[0];
    let plane = |face: &[usize; 4]| {
        let first = points[face[0]];
        let mut spokes = face[1..].iter().map(|&corner| points[corner] - first);
        let along = spokes.find(|spoke| spoke.length() > near)?.normalize();
        // A third point that is barely out of line gives way to a better one.
        let off_line =
            |least: f64| spokes.clone().map(|spoke| along.cross(spoke)).find(|n| n.length() > least);
        let normal = off_line(20.0 * near).or_else(|| off_line(near))?.normalize();
        let normal = if normal.dot(middle - first) > 0.0 { -normal } else { normal };
        Some(Plane { normal, offset: normal.dot(first) })
    };
    FACES.iter().filter_map(plane).collect()
}

/// The faces between the stored points themselves, which neighbouring solids may share exactly.
fn hull(arb: &Arb8, near: f64) -> Mesh {
    let mut points = Mesh::default();
    (points.positions, points.points) = (arb.points.into(), (0..8).collect());
    weld(&mut points, near);
    let build = |order: [usize; 4]| {
        let mut builder = Builder::new(false);
        builder.mesh.positions.clone_from(&points.positions);
        RINGS.iter().for_each(|ring| builder.quad(order.map(|at| (points.points[ring[at]], 0))));
        builder.mesh
    };
    let mesh = build([0, 1, 2, 3]);
    if measure(mesh.view()).volume < 0.0 { build([0, 3, 2, 1]) } else { mesh }
}

/// What lies behind the planes, unless it reaches the walls of a box that is far larger than it should be.
fn bounded(planes: &[Plane], room: Bounds) -> Option<Mesh> {
    let reach = Bounds::of(convex_mesh(planes, room).positions);
    if reach.is_empty() {
        return Some(Mesh::default());
    }
    // Cutting a box that fits loses fewer digits.
    room.grown(-0.01 * room.diagonal())
        .contains(reach)
        .then(|| convex_mesh(planes, reach.grown(reach.diagonal())))
}

pub fn arbn(arbn: &Arbn) -> Result<Shape> {
    check_finite(arbn.planes.as_flattened())?;
    let planes = arbn.planes.iter().map(|&[x, y, z, offset]| Plane::new(DVec3::new(x, y, z), offset));
    let planes: Vec<Plane> = planes.collect::<Result<_>>()?;
    let furthest = planes.iter().map(|plane| plane.offset.abs()).fold(1e-6, f64::max);
    match bounded(&planes, around(DVec3::ZERO, DVec3::splat(1e5 * furthest))) {
        Some(mesh) => convex(mesh),
        None => bail!("its {} planes leave it unbounded", planes.len()),
    }
}

fn convex(mesh: Mesh) -> Result<Shape> {
    let measures = measure(mesh.view());
    if measures.volume <= 1e-14 * measures.bounds.diagonal() * measures.area {
        return Ok(Shape::Empty);
    }
    polyhedron::as_it_is(mesh, false)
}
