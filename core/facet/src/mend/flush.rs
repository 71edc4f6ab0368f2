//! Puts faces that lie in one plane together.

use cadconv_geometry::Bounds;
use glam::DVec3;

use super::{Face, Side, cancel, sweep};
use crate::groups::Groups;

/// The widest angle between faces that count as parallel, in radians.
const PARALLEL: f64 = 0.014;

/// One face for each run of facets that are flat together, as the halves of a quadrilateral or a cap's fan.
pub(super) fn gather(
    sides: &[Side],
    facets: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    distance: f64,
) -> Vec<Face> {
    let by_facet = Groups::new(facets, sides.iter().map(|&side| (side.facet, side)));
    let mut kept = (0..facets as u32).filter(|&facet| !by_facet.get(facet).is_empty()).map(|facet| {
        let corners @ [a, b, c] = corners(facet as usize);
        (facet, corners, (b - a).cross(c - a).normalize_or_zero())
    });
    let (mut faces, mut next) = (Vec::with_capacity(sides.len() / 4), kept.next());
    while let Some((first, [origin, ..], normal)) = next {
        let (mut face, mut last) = (Face { normal, origin, sides: Vec::new() }, first);
        next = kept.find(|&(facet, [a, b, c], normal)| {
            let continues = face.normal.dot(normal) > 1.0 - 1e-12
                && [a, b, c].iter().all(|&corner| face.gap(corner) <= distance / 16.0);
            last = if continues { facet } else { last };
            !continues
        });
        face.sides = by_facet.get_all(first..last + 1).to_vec();
        if last > first {
            cancel(&mut face.sides);
        }
        faces.push(face);
    }
    faces
}

/// Adds to each face, the largest first, the neighbours that lie within `distance` of its plane.
///
/// The boxes that find neighbours are taken around `turned`, which are the positions in any other axes.
pub(super) fn merge(faces: &mut Vec<Face>, positions: &[DVec3], turned: &[DVec3], distance: f64) {
    faces.retain(|face| !face.sides.is_empty());
    let whole = Bounds::of(positions.iter().map(DVec3::to_array));
    // Few planes are equally far from a point that has no part in any symmetry.
    let landmark = DVec3::from(whole.min) + DVec3::from(whole.size()) * DVec3::new(0.137, 0.291, 0.773);
    let reach = whole.diagonal();
    let measure = |face: &Face| {
        let (bounds, width) = face.extent(positions, turned);
        // The wider a face is, the less it can be tilted and still lie in another's plane.
        let (gap, doubt) =
            (face.gap(landmark), 2.0 * distance + PARALLEL.min(3.0 * distance / width) * reach);
        (bounds.grown(distance / 2.0), [gap - doubt, gap + doubt])
    };
    let (boxes, gaps): (Vec<Bounds>, Vec<[f64; 2]>) = faces.iter().map(measure).unzip();
    let links = sweep::overlapping(&boxes, &gaps, |a, b| {
        let reaches = |a: &Face, b: &Face| a.gap(positions[b.sides[0].from as usize]) <= 2.0 * distance;
        let (first, second) = (&faces[a], &faces[b]);
        first.normal.dot(second.normal).abs() > 1.0 - PARALLEL * PARALLEL / 2.0
            && (reaches(first, second) || reaches(second, first))
    });
    let neighbours = Groups::new(faces.len(), links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let mut leaders: Vec<u32> =
        (0..faces.len() as u32).filter(|&face| !neighbours.get(face).is_empty()).collect();
    let size = |face: u32| DVec3::from(boxes[face as usize].size()).length_squared();
    leaders.sort_by_cached_key(|&face| std::cmp::Reverse(size(face).to_bits()));

    let (mut is_taken, mut pending) = (vec![false; faces.len()], Vec::new());
    for leader in leaders {
        if std::mem::replace(&mut is_taken[leader as usize], true) {
            continue;
        }
        // Each is held to the leader's plane, not to a neighbour's, or a finely faceted curve would become flat.
        pending.push(leader);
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
    /// A box around it when turned, and a width that it has in every direction within its plane.
    #[inline]
    fn extent(&self, positions: &[DVec3], turned: &[DVec3]) -> (Bounds, f64) {
        let first = positions[self.sides[0].from as usize];
        let (mut min, mut max, mut area) = (DVec3::INFINITY, DVec3::NEG_INFINITY, DVec3::ZERO);
        for side in &self.sides {
            let from = side.from as usize;
            (min, max) = (min.min(turned[from]), max.max(turned[from]));
            area += (positions[from] - first).cross(positions[side.to as usize] - first);
        }
        (Bounds { min: min.into(), max: max.into() }, area.dot(self.normal).abs() / (2.0 * min.distance(max)))
    }

    #[inline]
    fn gap(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.origin).abs()
    }
}
