//! Merges coplanar faces, so that those that face opposite ways cancel where they overlap.

use cadconv_geometry::Bounds;
use glam::DVec3;

use super::{Face, Tolerances};
use crate::broad_phase::overlapping_pairs;
use crate::groups::Groups;
use crate::half_edge::{HalfEdge, cancel};

/// The widest angle between faces that count as parallel, in radians.
const PARALLEL: f64 = 0.014;

/// The thick end of a wedge is at most this many times as thick as the wedge is on average.
const WEDGE: f64 = 3.0;

/// One face for each run of facets that are flat together, as the halves of a quadrilateral or a cap's fan.
pub(super) fn gather(
    half_edges: &[HalfEdge],
    facets: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    labels: &[u32],
    distance: f64,
) -> Vec<Face> {
    let by_facet = Groups::new(facets, half_edges.iter().map(|&half_edge| (half_edge.facet, half_edge)));
    let mut kept = (0..facets as u32).filter(|&facet| !by_facet.get(facet).is_empty()).map(|facet| {
        let corners @ [a, b, c] = corners(facet as usize);
        (facet, corners, (b - a).cross(c - a).normalize_or_zero())
    });
    let (mut faces, mut next) = (Vec::with_capacity(half_edges.len() / 4), kept.next());
    while let Some((first, [origin, ..], normal)) = next {
        let (mut face, mut last) = (Face { normal, origin, half_edges: Vec::new(), is_layer: false }, first);
        next = kept.find(|&(facet, [a, b, c], normal)| {
            let continues = face.normal.dot(normal) > 1.0 - 1e-12
                && labels.get(facet as usize) == labels.get(first as usize)
                && [a, b, c].iter().all(|&corner| face.gap(corner) <= distance / 16.0);
            last = if continues { facet } else { last };
            !continues
        });
        face.half_edges = by_facet.get_all(first..last + 1).to_vec();
        // Even one facet can have half-edges both ways along an edge, where another operand has triangles back
        // to back. Straightening would break an outline that still had such a pair.
        if face.half_edges.len() != 3 {
            cancel(&mut face.half_edges);
        }
        faces.push(face);
    }
    faces
}

/// Adds to each face, the largest first, the neighbours that lie in its plane.
///
/// Coplanar faces are equally far from any fixed point, so a sweep over that distance finds them among the rest.
/// The boxes that find neighbours are taken around `rotated`, which are the positions in any other axes.
pub(super) fn merge(
    faces: &mut Vec<Face>,
    positions: &[DVec3],
    rotated: &[DVec3],
    labels: &[u32],
    tolerances: Tolerances,
) {
    let distance = tolerances.distance;
    faces.retain(|face| !face.half_edges.is_empty());
    let whole = Bounds::of(positions.iter().map(DVec3::to_array));
    // Few planes are equally far from a point that has no part in any symmetry.
    let landmark = DVec3::from(whole.min) + DVec3::from(whole.size()) * DVec3::new(0.137, 0.291, 0.773);
    let reach = whole.diagonal();
    let measure = |face: &Face| {
        let (bounds, width) = face.extent(positions, rotated);
        // The wider a face is, the less it can be tilted and still lie in another's plane.
        let (gap, doubt) =
            (face.gap(landmark), WEDGE * distance + PARALLEL.min(WEDGE * distance / width) * reach);
        (bounds.grown(distance / 2.0), [gap - doubt, gap + doubt])
    };
    let (boxes, gaps): (Vec<Bounds>, Vec<[f64; 2]>) = faces.iter().map(measure).unzip();
    let links = overlapping_pairs(&boxes, &gaps, |a, b| {
        let reaches =
            |a: &Face, b: &Face| a.gap(positions[b.half_edges[0].from as usize]) <= WEDGE * distance;
        let (first, second) = (&faces[a], &faces[b]);
        first.normal.dot(second.normal).abs() > 1.0 - PARALLEL * PARALLEL / 2.0
            && (reaches(first, second) || reaches(second, first))
    });
    let neighbours = Groups::new(faces.len(), links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let mut leaders: Vec<u32> =
        (0..faces.len() as u32).filter(|&face| !neighbours.get(face).is_empty()).collect();
    let size = |face: u32| DVec3::from(boxes[face as usize].size()).length_squared();
    leaders.sort_by_cached_key(|&face| std::cmp::Reverse(size(face).to_bits()));

    // A leader's own area is lost once the faces that cancel it are added.
    let mut facings = vec![DVec3::ZERO; faces.len()];
    leaders.iter().for_each(|&face| facings[face as usize] = faces[face as usize].facing(positions));

    let (mut is_taken, mut pending) = (vec![false; faces.len()], Vec::new());
    let mut layers = Vec::new();
    for leader in leaders {
        if std::mem::replace(&mut is_taken[leader as usize], true) {
            continue;
        }
        // Each is held to the leader's plane, not to a neighbour's, or a finely faceted curve would become flat.
        pending.push(leader);
        let mut has_opposites = false;
        while let Some(member) = pending.pop() {
            for &other in neighbours.get(member) {
                let (plane, face) = (&faces[leader as usize], &faces[other as usize]);
                if !is_taken[other as usize]
                    && face.lies_in(plane, facings[leader as usize], positions, tolerances)
                {
                    is_taken[other as usize] = true;
                    has_opposites |= facings[other as usize].dot(facings[leader as usize]) < 0.0;
                    let half_edges = std::mem::take(&mut faces[other as usize].half_edges);
                    faces[leader as usize].half_edges.extend(half_edges);
                    pending.push(other);
                }
            }
        }
        if labels.is_empty() {
            cancel(&mut faces[leader as usize].half_edges);
        } else {
            part_by_label(&mut faces[leader as usize], labels, has_opposites, &mut layers);
        }
    }
    faces.retain(|face| !face.half_edges.is_empty());
    faces.append(&mut layers);
}

/// Moves the half-edges of a merged face into a new face for each label. Those that may overlap become layers.
fn part_by_label(merged: &mut Face, labels: &[u32], may_overlap: bool, faces: &mut Vec<Face>) {
    let (mut all, first) = (std::mem::take(&mut merged.half_edges), faces.len());
    let label = |half_edge: &HalfEdge| labels[half_edge.facet as usize];
    all.sort_by_key(label);
    for own in all.chunk_by(|a, b| label(a) == label(b)) {
        let mut face =
            Face { half_edges: own.to_vec(), is_layer: may_overlap && faces.len() > first, ..*merged };
        cancel(&mut face.half_edges);
        faces.extend((!face.half_edges.is_empty()).then_some(face));
    }
}

impl Face {
    /// Whether it is to be made one with a face that has this plane, and looks towards `facing`.
    ///
    /// Two faces that look opposite ways bound a film or a crack, which goes if it is thin on average, even where
    /// one of them leans. Two that look the same way may be steps of a curve, and must not bend too much.
    fn lies_in(&self, plane: &Self, facing: DVec3, positions: &[DVec3], tolerances: Tolerances) -> bool {
        let height = |vertex: u32| plane.normal.dot(positions[vertex as usize] - plane.origin);
        let heights = self.half_edges.iter().map(|half_edge| height(half_edge.from));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |all, one| (all.0.min(one), all.1.max(one)));
        let furthest = high.max(-low);
        if furthest > WEDGE * tolerances.distance {
            return false;
        } else if self.facing(positions).dot(facing) >= 0.0 {
            return furthest <= tolerances.distance && high - low <= 2.0 * tolerances.flatness;
        }
        let (hub, mut area, mut volume) = (self.half_edges[0].from, 0.0, 0.0);
        for half_edge in &self.half_edges {
            let [from, to] =
                [half_edge.from, half_edge.to].map(|end| positions[end as usize] - positions[hub as usize]);
            let share = from.cross(to).dot(plane.normal);
            area += share;
            volume += share * (height(hub) + height(half_edge.from) + height(half_edge.to)) / 3.0;
        }
        furthest <= tolerances.distance || volume.abs() <= area.abs() * tolerances.distance
    }

    /// Twice its area, along the outward normal.
    fn facing(&self, positions: &[DVec3]) -> DVec3 {
        let spoke = |vertex: u32| positions[vertex as usize] - positions[self.half_edges[0].from as usize];
        self.half_edges.iter().map(|half_edge| spoke(half_edge.from).cross(spoke(half_edge.to))).sum()
    }

    /// A box around it when rotated, and a width that it has in every direction within its plane.
    #[inline]
    fn extent(&self, positions: &[DVec3], rotated: &[DVec3]) -> (Bounds, f64) {
        let first = positions[self.half_edges[0].from as usize];
        let (mut min, mut max, mut area) = (DVec3::INFINITY, DVec3::NEG_INFINITY, DVec3::ZERO);
        for half_edge in &self.half_edges {
            let from = half_edge.from as usize;
            (min, max) = (min.min(rotated[from]), max.max(rotated[from]));
            area += (positions[from] - first).cross(positions[half_edge.to as usize] - first);
        }
        (Bounds { min: min.into(), max: max.into() }, area.dot(self.normal).abs() / (2.0 * min.distance(max)))
    }

    #[inline]
    fn gap(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.origin).abs()
    }
}
