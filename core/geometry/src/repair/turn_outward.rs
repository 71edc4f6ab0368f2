//! Winding the faces of a mesh outward, when the way they came is not to be trusted.

use std::cell::OnceCell;

use cadconv_core::{Mesh, MeshView, Point};
use glam::DVec3;

use crate::edit::rebuild::spans;
use crate::edit::transform::reverse_faces;
use crate::spatial::enclosure::Enclosure;
use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree, face_normal, find_bodies, measure, polygon_normal, triangulate};

/// Makes the faces of each connected component agree, and turns closed ones outward, or inward if they are cavities.
///
/// A cavity is a closed component inside an odd number of others. An open component keeps the winding of most of its
/// faces. Holes come to run against their outlines. Faces connect by vertex number, so weld the mesh first.
pub fn turn_outward(mesh: &mut Mesh) {
    let (component_of, mut flipped, mut components) = find_components(mesh.view());
    let mut copy = Mesh::default();
    (copy.positions, copy.corners) = (mesh.positions.clone(), mesh.corners.clone());
    (copy.face_sizes, copy.holes) = (mesh.face_sizes.clone(), mesh.holes.clone());
    reverse_faces(&mut copy, |face| flipped[face]);
    let origins = triangulate(&mut copy);
    for (number, &triangle) in copy.triangles().iter().enumerate() {
        let component = &mut components[component_of[origins.of(number)]];
        if component.border != Border::Open {
            component.triangles.push(triangle);
        }
    }
    turn_shells(copy.view(), &mut components);
    turn_walls(copy.view(), &mut components);
    for (flip, &component) in flipped.iter_mut().zip(&component_of) {
        *flip ^= components[component].is_backward;
    }
    reverse_faces(mesh, |face| flipped[face]);
}

/// Makes the faces of each connected component agree with its first, turned over if `is_backward` says so of that face.
pub fn wind_components(mesh: &mut Mesh, mut is_backward: impl FnMut(usize) -> bool) {
    let (component_of, flipped, _) = find_components(mesh.view());
    let mut turned = Vec::new();
    for (face, &component) in component_of.iter().enumerate() {
        if component == turned.len() {
            turned.push(is_backward(face));
        }
    }
    reverse_faces(mesh, |face| flipped[face] != turned[component_of[face]]);
}

/// Makes the faces of each connected component agree with most of them.
pub(crate) fn wind_by_majority(mesh: &mut Mesh) {
    let (component_of, flipped, components) = find_components(mesh.view());
    reverse_faces(mesh, |face| flipped[face] != components[component_of[face]].is_backward);
}

/// Turns outward each body of a closed triangle mesh that is inside out. Unlike [`turn_outward`], it takes an outward
/// shell within another for a solid, as in an assembly whose parts overlap.
pub fn turn_bodies_outward(mesh: &mut Mesh) {
    if measure(mesh.view()).volume < 0.0 {
        reverse_faces(mesh, |_| true);
    }
    let mut is_turned = vec![false; mesh.triangles().len()];
    for body in find_bodies(mesh.view()).iter().filter(|body| body.is_inside_out) {
        body.shells.iter().flatten().for_each(|&face| is_turned[face] = true);
    }
    reverse_faces(mesh, |face| is_turned[face]);
}

/// Faces that are joined by edges with exactly two faces.
#[derive(Default)]
struct Component {
    border: Border,
    /// Whether it must be turned over as a whole, once its faces agree.
    is_backward: bool,
    triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Border {
    /// A shell, closed by itself.
    #[default]
    None,
    /// A wall that other components close, as where two solids share a face.
    Shared,
    Open,
}

/// Each face's component, whether it disagrees with that component, and the components.
fn find_components(mesh: MeshView) -> (Vec<usize>, Vec<bool>, Vec<Component>) {
    let mut sets = Agreement::new(mesh.face_count());
    let normal = |span| DVec3::from(polygon_normal(mesh.positions, &mesh.corners[span]));
    let mut outline = (0, 0..0, None);
    for (face, span, is_hole) in spans(mesh) {
        if is_hole {
            let facing = *outline.2.get_or_insert_with(|| normal(outline.1.clone()));
            sets.join(outline.0, face, facing.dot(normal(span)) > 0.0);
        } else {
            outline = (face, span, None);
        }
    }
    let mut borders: Vec<Vec<usize>> = Vec::new();
    for_each_edge(mesh, |_, half_edges| match half_edges {
        [a, b] => sets.join(a.face as usize, b.face as usize, a.rises == b.rises),
        _ => borders.push(half_edges.iter().map(|half_edge| half_edge.face as usize).collect()),
    });

    let (mut component_of, mut flipped) = (Vec::<usize>::new(), Vec::new());
    let mut votes: Vec<isize> = Vec::new();
    for face in 0..mesh.face_count() {
        let (first, disagrees) = sets.find(face);
        component_of.push(if first == face { votes.len() } else { component_of[first] });
        votes.extend((first == face).then_some(0));
        votes[component_of[face]] += if disagrees { 1 } else { -1 };
        flipped.push(disagrees);
    }
    let mut components: Vec<_> =
        votes.iter().map(|&vote| Component { is_backward: vote > 0, ..Component::default() }).collect();
    for mut around in borders {
        let border = if around.len() % 2 == 1 { Border::Open } else { Border::Shared };
        around.iter_mut().for_each(|face| *face = component_of[*face]);
        around.sort_unstable();
        for run in around.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1) {
            components[run[0]].border = components[run[0]].border.max(border);
        }
    }
    (component_of, flipped, components)
}

/// Disjoint sets of faces, each face with whether it runs against its parent. A set's root is its first face.
struct Agreement(Vec<(u32, bool)>);

impl Agreement {
    fn new(faces: usize) -> Self {
        Self((0..faces as u32).map(|face| (face, false)).collect())
    }

    fn find(&mut self, mut face: usize) -> (usize, bool) {
        let mut disagrees = false;
        while self.0[face].0 as usize != face {
            let (parent, own) = self.0[face];
            let (grandparent, inherited) = self.0[parent as usize];
            self.0[face] = (grandparent, own ^ inherited);
            disagrees ^= own ^ inherited;
            face = grandparent as usize;
        }
        (face, disagrees)
    }

    fn join(&mut self, a: usize, b: usize, disagree: bool) {
        let ((a, a_disagrees), (b, b_disagrees)) = (self.find(a), self.find(b));
        if a != b {
            self.0[a.max(b)] = (a.min(b) as u32, a_disagrees ^ b_disagrees ^ disagree);
        }
    }
}

/// Turns each shell by the sign of its volume, and over again if the smallest shell around it is no cavity.
fn turn_shells(mesh: MeshView, components: &mut [Component]) {
    let corners = |component: &Component| {
        component.triangles.iter().map(|&triangle| mesh.corners_of(triangle)).collect()
    };
    let mut shells: Vec<(&mut Component, Bounds, f64)> = Vec::new();
    for component in components.iter_mut().filter(|component| component.border == Border::None) {
        let points = || component.triangles.iter().map(|&triangle| mesh.corners_of(triangle));
        let bounds = Bounds::of(points().flatten());
        let spokes =
            |triangle: [Point; 3]| triangle.map(|point| DVec3::from(point) - DVec3::from(bounds.center()));
        let volume: f64 = points().map(spokes).map(|[a, b, c]| a.cross(b).dot(c)).sum();
        if volume != 0.0 {
            shells.push((component, bounds, volume));
        }
    }
    shells.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    let tree = BoxTree::new(shells.iter().map(|shell| shell.1));
    let enclosures: Vec<OnceCell<Enclosure>> = shells.iter().map(|_| OnceCell::new()).collect();
    let (mut is_cavity, mut larger) = (Vec::<bool>::new(), Vec::new());
    for (number, (component, bounds, volume)) in shells.iter().enumerate() {
        larger.clear();
        tree.search(|other| other.contains(*bounds), |other| larger.push(other));
        larger.retain(|&other| other < number && shells[other].1 != *bounds);
        larger.sort_unstable();
        // Probes just within the shell tell one that is inside another from one that touches or crosses it.
        let surrounds = |&&other: &&usize| {
            let enclosure = enclosures[other].get_or_init(|| Enclosure::new(corners(shells[other].0)));
            let samples = component.triangles.iter().step_by(component.triangles.len().div_ceil(16));
            samples
                .map(|&triangle| probe(mesh, triangle, -volume.signum()))
                .all(|point| enclosure.contains(point))
        };
        is_cavity.push(larger.iter().rev().find(surrounds).is_some_and(|&parent| !is_cavity[parent]));
    }
    for ((component, _, volume), is_cavity) in shells.into_iter().zip(is_cavity) {
        component.is_backward = (volume < 0.0) != is_cavity;
    }
}

/// Turns each wall that has solid on just one side away from that side, and turns over the shells within walls.
fn turn_walls(mesh: MeshView, components: &mut [Component]) {
    if components.iter().all(|component| component.border != Border::Shared) {
        return;
    }
    let [walls, shells] = [Border::Shared, Border::None].map(|border| {
        let triangles = components
            .iter()
            .filter(|component| component.border == border)
            .flat_map(|component| &component.triangles);
        Enclosure::new(triangles.map(|&triangle| mesh.corners_of(triangle)).collect())
    });
    for component in components {
        let Some(&triangle) = component.triangles.first() else { continue };
        let probes = [1.0, -1.0].map(|side| probe(mesh, triangle, side));
        if component.border == Border::None {
            component.is_backward ^= probes.iter().all(|&point| walls.contains(point));
        } else if let [front, back] = probes.map(|point| walls.contains(point) != shells.contains(point))
            && front != back
        {
            component.is_backward = front;
        }
    }
}

/// A point just in front of a triangle (`side` 1) or just behind it (-1).
pub(crate) fn probe(mesh: MeshView, triangle: [u32; 3], side: f64) -> Point {
    let corners = mesh.corners_of(triangle);
    let [a, b, c] = corners.map(DVec3::from);
    let step = side * 1e-6 * a.distance(b).max(a.distance(c));
    (a + 0.31 * (b - a) + 0.37 * (c - a) + step * DVec3::from(face_normal(corners))).into()
}
