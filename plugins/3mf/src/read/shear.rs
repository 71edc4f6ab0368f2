//! Takes the shears out of the matrices of an assembly, by applying them to copies of its meshes.
//!
//! BRL-CAD drops whatever lies under a matrix, or a product of matrices, whose rows are not perpendicular.

use cadconv_core::{Limit, Limits, Result};
use cadconv_printing::{Assembly, Instance, Thing};
use glam::{DAffine3, DMat3};

/// Matrices that were printed with six digits are well within this of what they were.
const ROUNDING: f64 = 1e-4;

/// What lies under a thing.
#[derive(Clone, Copy, Default)]
struct Below {
    /// Whether some matrix scales unevenly, which a turn from above would make a shear.
    is_stretched: bool,
    things: u64,
    triangles: u64,
}

struct Copier<'a> {
    things: &'a mut Vec<Thing>,
    limits: &'a Limits,
    /// For each of the file's own things that has been dealt with.
    below: Vec<Below>,
    copied: Below,
}

pub fn apply_to_copies(assembly: &mut Assembly, limits: &Limits) -> Result<()> {
    let order = assembly.leaves_first(0..assembly.things.len())?;
    let below = vec![Below::default(); order.len()];
    let mut copier = Copier { things: &mut assembly.things, limits, below, copied: Below::default() };
    for at in order {
        let mut instances = std::mem::take(&mut copier.things[at].instances);
        let mut below = Below { is_stretched: false, things: 1, triangles: copier.things[at].size() };
        for instance in &mut instances {
            below.add(copier.straighten(instance)?);
        }
        (copier.things[at].instances, copier.below[at]) = (instances, below);
    }
    assembly.tops.iter_mut().try_for_each(|top| copier.straighten(top).map(drop))
}

impl Below {
    fn add(&mut self, more: Self) {
        self.is_stretched |= more.is_stretched;
        self.things = self.things.saturating_add(more.things);
        self.triangles = self.triangles.saturating_add(more.triangles);
    }
}

impl Copier<'_> {
    /// Points an instance at a copy if it has to, and returns what then lies under it.
    fn straighten(&mut self, instance: &mut Instance) -> Result<Below> {
        let (below, rows) = (self.below[instance.thing], instance.matrix.matrix3.transpose());
        if !(is_skew(rows) || below.is_stretched && !keeps_axes(rows)) {
            return Ok(Below { is_stretched: below.is_stretched || is_uneven(rows), ..below });
        }
        self.copied.add(below);
        let within = self.limits.check(Limit::Triangles, self.copied.triangles);
        let within = within.and(self.limits.check(Limit::Placements, self.copied.things));
        within.map_err(|error| error.about(self.things[instance.thing].shown()))?;

        let mut pending = Vec::new();
        *instance = self.copy(*instance, &mut pending);
        while let Some((at, outer)) = pending.pop() {
            let inner = std::mem::take(&mut self.things[at].instances).into_iter();
            let copies =
                inner.map(|own| self.copy(Instance { matrix: outer * own.matrix, ..own }, &mut pending));
            self.things[at].instances = copies.collect();
        }
        Ok(Below { is_stretched: false, ..below })
    }

    /// Copies one thing with its meshes moved, and notes that its instances have yet to follow.
    fn copy(
        &mut self,
        Instance { thing, matrix }: Instance,
        pending: &mut Vec<(usize, DAffine3)>,
    ) -> Instance {
        let mut copy = self.things[thing].clone();
        copy.pieces.iter_mut().for_each(|piece| piece.shell.transform(matrix));
        pending.push((self.things.len(), matrix));
        self.things.push(copy);
        Instance { thing: self.things.len() - 1, matrix: DAffine3::IDENTITY }
    }
}

fn is_skew(rows: DMat3) -> bool {
    let directions = [0, 1, 2].map(|row| rows.col(row).normalize_or_zero());
    (0..3).any(|row| directions[row].dot(directions[(row + 1) % 3]).abs() > ROUNDING)
}

fn is_uneven(rows: DMat3) -> bool {
    (1..3).any(|row| (rows.col(row).length() / rows.col(0).length() - 1.0).abs() > ROUNDING)
}

/// Whether each axis goes to an axis.
fn keeps_axes(rows: DMat3) -> bool {
    (0..3).all(|row| rows.col(row).normalize_or_zero().abs().element_sum() < 1.0 + ROUNDING)
}
