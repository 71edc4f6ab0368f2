//! Estimates how far a faceted part is from the true solid.
//!
//! Each triangle of the part lies on a facet of one primitive, whose normals tell where the true surface is. The
//! space between the two, summed with its sign, is the error in the volume. The sign matters: the two sides of a
//! thin tube err alike, and need no finer facets for it.

use std::collections::BTreeMap;

use cadconv_boolean::Source;
use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::Bounds;
use glam::DVec3;

use super::sag::Patch;

/// Surfaces meet in a knife edge where the cosine between their outward normals is below this.
const KNIFE_EDGE: f64 = -0.95;
/// The share of its sag by which the offset of a facet may be misjudged.
const NOISE: f64 = 0.03;

/// What one primitive's facets do to the part.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    /// The volume that they leave out; negative if they add some.
    pub error: f64,
    /// The greatest sag among those that show.
    pub sag: f64,
}

#[derive(Debug, Default)]
pub(super) struct Survey {
    pub bounds: Bounds,
    pub volume: f64,
    /// For each operand.
    pub shares: Vec<Share>,
    /// By the two operands that meet in them.
    knife_edges: BTreeMap<[u32; 2], KnifeEdges>,
}

/// Sums over the vertices at which two operands' facets meet in a knife edge.
#[derive(Clone, Copy, Debug, Default)]
struct KnifeEdges {
    count: f64,
    /// Of how far apart their true surfaces are there, and of its square.
    thickness: f64,
    squares: f64,
    /// Of the sine of the angle between those surfaces.
    slope: f64,
    /// The greatest.
    sag: f64,
}

/// The true surface of one operand near a vertex of the part.
#[derive(Clone, Copy)]
struct Sighting {
    operand: u32,
    /// Out of the part.
    normal: DVec3,
    offset: f64,
    sag: f64,
}

impl Survey {
    /// Measures a part, given the source of each triangle.
    pub fn of(part: &Mesh, sources: impl Iterator<Item = Source>, operands: &[Mesh]) -> Self {
        let bounds = Bounds::of(&part.positions);
        let mut survey = Self { bounds, shares: vec![Share::default(); operands.len()], ..Self::default() };
        let unseen = Sighting { operand: NO_INDEX, normal: DVec3::ZERO, offset: 0.0, sag: 0.0 };
        let mut sightings = vec![unseen; if operands.len() > 1 { part.positions.len() } else { 0 }];
        let middle = DVec3::from(bounds.center());
        for (&vertices, Source { operand, triangle }) in part.triangles().iter().zip(sources) {
            let corners @ [a, b, c] = part.view().corners_of(vertices).map(DVec3::from);
            let facing = (b - a).cross(c - a);
            survey.volume += facing.dot(a - middle) / 6.0;
            let Some(patch) = Patch::of(&operands[operand as usize], triangle as usize) else { continue };
            let Some(weights @ [p, q, r]) = patch.locate(corners) else { continue };
            let (area, sag) = (facing.dot(patch.facing().normalize()) / 2.0, patch.sag());
            // The middles of the edges give a quadratic's mean exactly.
            let offsets = [p + q, q + r, r + p].map(|sum| patch.offset(sum / 2.0).clamp(-sag, sag));
            let share = &mut survey.shares[operand as usize];
            share.error += area * offsets.iter().sum::<f64>() / 3.0;
            share.sag = share.sag.max(sag);

            for (vertex, weights) in vertices.into_iter().zip(weights) {
                let Some(known) = sightings.get_mut(vertex as usize).filter(|known| known.operand != operand)
                else {
                    continue;
                };
                let (normal, offset) = (patch.normal(weights), patch.offset(weights).clamp(-sag, sag));
                let own =
                    Sighting { operand, normal: normal * area.signum(), offset: offset * area.signum(), sag };
                survey.note_meeting(std::mem::replace(known, own), own);
            }
        }
        survey
    }

    fn note_meeting(&mut self, first: Sighting, second: Sighting) {
        if first.normal.dot(second.normal) < KNIFE_EDGE {
            let pair = [first.operand.min(second.operand), first.operand.max(second.operand)];
            let (sums, thickness) = (self.knife_edges.entry(pair).or_default(), first.offset + second.offset);
            sums.count += 1.0;
            sums.thickness += thickness;
            sums.squares += thickness * thickness;
            sums.slope += first.normal.cross(second.normal).length();
            sums.sag = sums.sag.max(first.sag).max(second.sag);
        }
    }

    /// The sag that would keep the facets of each wall or gap thicker than `distance` apart; none if they are.
    ///
    /// Where two facets meet in a knife edge, their true surfaces are their offsets apart. If those run side by side
    /// at an even distance, the edge is the rim of a hole in a thin wall. Surfaces that touch or cross do neither.
    pub fn sag_for_walls(&self, distance: f64) -> Option<f64> {
        let needed = |sums: &KnifeEdges| {
            let [thickness, squares, slope] =
                [sums.thickness.abs(), sums.squares, sums.slope].map(|sum| sum / sums.count);
            let is_wall = thickness > distance.max(NOISE * sums.sag)
                && thickness > 0.8 * squares.sqrt()
                && thickness > 0.02 * super::width(self.bounds) * slope;
            is_wall.then_some((0.9 * thickness).min(0.7 * sums.sag))
        };
        self.knife_edges.values().filter_map(needed).reduce(f64::min)
    }

    /// The true volume less the part's.
    pub fn error(&self) -> f64 {
        self.shares.iter().map(|share| share.error).sum()
    }

    /// The sag that would leave this fraction of the error, which grows as the sag does.
    pub fn sag_for(&self, fraction: f64) -> f64 {
        let mut shares: Vec<Share> = self.shares.iter().copied().filter(|share| share.sag > 0.0).collect();
        shares.sort_by(|a, b| b.sag.total_cmp(&a.sag));
        let mut rest: f64 = shares.iter().map(|share| share.error.abs()).sum();
        let (allowed, mut slope) = (fraction * rest, 0.0);
        // The coarsest primitives are brought down to the next, until that is enough.
        for (at, share) in shares.iter().enumerate() {
            (rest, slope) = (rest - share.error.abs(), slope + share.error.abs() / share.sag);
            let sag = (allowed - rest) / slope;
            if sag > shares.get(at + 1).map_or(0.0, |next| next.sag) {
                return sag;
            }
        }
        f64::INFINITY
    }
}

/// The greatest sag among the facets whose true surface may pass through a box.
pub(super) fn greatest_sag(operands: &[Mesh], bounds: Bounds) -> f64 {
    let mut greatest = 0.0;
    for mesh in operands.iter().filter(|mesh| !mesh.normals.is_empty()) {
        for patch in (0..mesh.triangles().len()).filter_map(|triangle| Patch::of(mesh, triangle)) {
            if patch.sag() > greatest && patch.bounds().overlaps(bounds) {
                greatest = patch.sag();
            }
        }
    }
    greatest
}
