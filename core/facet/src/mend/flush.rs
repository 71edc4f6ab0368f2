//! Puts faces that lie in one plane together.

use cadconv_geometry::{Bounds, BoxTree};
use glam::DVec3;

use super::{Face, Side, cancel};
use crate::groups::Groups;

/// The cosine of the widest angle between faces that count as parallel.
const PARALLEL: f64 = 0.9999;

/// One face for each run of facets that are flat together, as the halves of a quadrilateral or a cap's fan.
pub(super) fn gather(
    sides: &[Side],
    facets: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    distance: f64,
) -> Vec<Face> {
    let by_facet = Groups::new(facets, sides.iter().map(|&side| (side.facet, side)));
    let mut faces: Vec<Face> = Vec::new();
    for facet in (0..facets).filter(|&facet| !by_facet.get(facet as u32).is_empty()) {
        let ([a, b, c], sides) = (corners(facet), by_facet.get(facet as u32));
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let continues = |face: &&mut Face| {
            face.normal.dot(normal) > 1.0 - 1e-12
                && [a, b, c].iter().all(|&corner| face.gap(corner) <= distance / 16.0)
        };
        match faces.last_mut().filter(continues) {
            Some(face) => face.sides.extend_from_slice(sides),
            None => faces.push(Face { normal, origin: a, sides: sides.to_vec() }),
        }
    }
    faces.iter_mut().for_each(|face| cancel(&mut face.sides));
    faces
}

/// Adds to each face, the largest first, the neighbours that lie within `distance` of its plane.
pub(super) fn merge(faces: &mut Vec<Face>, positions: &[DVec3], distance: f64) {
    let points =
        |face: &Face| Bounds::of(face.sides.iter().map(|side| positions[side.from as usize].to_array()));
    let boxes: Vec<Bounds> = faces.iter().map(|face| points(face).grown(distance / 2.0)).collect();
    let mut links = Vec::new();
    BoxTree::new(boxes.iter().copied()).pairs(|a, b| {
        let reaches = |a: &Face, b: &Face| a.gap(positions[b.sides[0].from as usize]) <= 2.0 * distance;
        let (first, second) = (&faces[a], &faces[b]);
        if first.normal.dot(second.normal).abs() > PARALLEL
            && (reaches(first, second) || reaches(second, first))
        {
            links.extend([(a as u32, b as u32), (b as u32, a as u32)]);
        }
    });
    let neighbours = Groups::new(faces.len(), links.iter().copied());
    let mut leaders: Vec<u32> =
        (0..faces.len() as u32).filter(|&face| !neighbours.get(face).is_empty()).collect();
    leaders.sort_by_cached_key(|&face| std::cmp::Reverse(boxes[face as usize].diagonal().to_bits()));

    let mut is_taken = vec![false; faces.len()];
    for leader in leaders {
        if std::mem::replace(&mut is_taken[leader as usize], true) {
            continue;
        }
        // Each is held to the leader's plane, not to a neighbour's, or a finely faceted curve would become flat.
        let mut pending = vec![leader];
        while let Some(member) = pending.pop() {
            for &other in neighbours.get(member) {
                let is_flush =
                    |side: &Side| faces[leader as usize].gap(positions[side.from as usize]) <= distance;
                if !is_taken[other as usize] && faces[other as usize].sides.iter().all(is_flush) {
                    is_taken[other as usize] = true;
                    let sides = std::mem::take(&mut faces[other as usize].sides);
                    faces[leader as usize].sides.extend(sides);
                    pending.push(other);
                }
            }
        }
        cancel(&mut faces[leader as usize].sides);
    }
    faces.retain(|face| !face.sides.is_empty());
}

impl Face {
    #[inline]
    fn gap(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.origin).abs()
    }
}
