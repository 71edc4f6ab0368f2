//! Finds the parts that differ only in where they are.
//!
//! A part depends on the tree from its region downward, and on any operation above it that reaches it. So two parts
//! have one shape if the highest such operation is in one combination, and they lie on one path below that. The
//! matrix of that combination is split, by Gram-Schmidt, into a stretch and a rigid motion. The shape is faceted
//! under the stretch, which keeps the tolerances true, and each instance is its facets after a motion.

use cadconv_core::{Body, Matrix, Result, Token};
use glam::{DAffine3, DMat3, DMat4, DVec3};
use rustc_hash::FxHashMap;

use crate::part;
use crate::tree::catalog::{Catalog, Id};
use crate::tree::expand::expand_alone;
use crate::tree::trail::Cut;
use crate::tree::walk::Placement;

/// Stretches that differ by less than this fraction are one, as many matrices were stored in single precision.
const GRAIN: f64 = 1e-5;

/// The shapes of some parts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shapes {
    /// For each shape its first part, which now evaluates to a mesh in the shape's own coordinates.
    pub originals: Vec<Placement>,
    /// For each part its instance, unless it is to be evaluated where it stands.
    pub instances: Vec<Option<Instance>>,
}

/// One placement of a shape.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The index of the shape in [`Shapes::originals`].
    pub shape: usize,
    motion: DAffine3,
}

impl Instance {
    /// What takes the shape to the world. It may mirror, and it scales a reader's mesh along its axes.
    pub fn matrix(&self) -> Matrix {
        DMat4::from(self.motion).transpose().to_cols_array().map(|value| value + 0.0)
    }
}

/// The coordinates of a shape.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The step whose object has these coordinates, but for the `stretch`.
    pub step: usize,
    pub stretch: DAffine3,
    pub from_world: DAffine3,
}

/// The object of the frame's step, the members from there down to the part, and the stretch in grains.
type Key = (Id, Vec<u32>, [i64; 6]);

pub(crate) fn find(catalog: &Catalog, placements: &[&Placement], with_singles: bool) -> Shapes {
    let object = |placement: &Placement| placement.trail.object(placement.step);
    let mut counts = FxHashMap::<Id, usize>::default();
    placements.iter().for_each(|placement| *counts.entry(object(placement)).or_default() += 1);

    let (mut originals, mut known) = (Vec::new(), FxHashMap::<Key, (usize, DAffine3)>::default());
    let mut instance = |placement: &Placement| {
        let is_single = counts[&object(placement)] == 1;
        if is_single && !with_singles {
            return None;
        }
        let step = frame_step(catalog, placement, is_single);
        // Evaluating the part where it stands will report a matrix that is at fault.
        let matrix = placement.trail.matrix(catalog, step).ok()?;
        let stretch =
            stretch(matrix.matrix3, step == placement.step && is_readers_mesh(catalog, object(placement)))?;
        let key = (
            placement.trail.object(step),
            placement.trail.members(placement.step, Some(step)),
            grains(stretch),
        );
        let &mut (shape, unstretch) = known.entry(key).or_insert_with(|| {
            let stretch = DAffine3::from_mat3(stretch);
            let frame = Frame { step, stretch, from_world: stretch * matrix.inverse() };
            originals.push(placement.clone().framed(frame));
            (originals.len() - 1, stretch.inverse())
        });
        Some(Instance { shape, motion: matrix * unstretch })
    };
    let instances = placements.iter().map(|placement| instance(placement)).collect();
    Shapes { originals, instances }
}

/// The step of the highest operation that may change a part, or else the part's own.
fn frame_step(catalog: &Catalog, placement: &Placement, is_single: bool) -> usize {
    let bounds = |cut: Option<&Cut>| -> Result<_> {
        let (formula, leaves) = expand_alone(catalog, placement, cut)?;
        Ok(part::pruned(catalog, &formula, &leaves)?.bounds)
    };
    let cuts: Vec<&Cut> = placement.cuts().collect();
    let own = (!is_single && !cuts.is_empty()).then(|| bounds(None).ok()).flatten();
    let misses = |cut: &Cut| {
        cut.operation == Token::Subtract
            && own
                .is_some_and(|own| bounds(Some(cut)).is_ok_and(|cutter| cutter.intersection(own).is_empty()))
    };
    cuts.into_iter().rfind(|cut| !misses(cut)).map_or(placement.step, |cut| cut.step)
}

/// Whether an object is one mesh that needs no faceting, so that no tolerance depends on its size.
fn is_readers_mesh(catalog: &Catalog, id: Id) -> bool {
    let leaf = match catalog.object(id).as_combination().map(|tree| &tree.members[..]) {
        Some([only]) => catalog.member(id, &only.name),
        _ => Some(id),
    };
    leaf.is_some_and(|leaf| matches!(&catalog.object(leaf).body, Body::Mesh(solid) if !solid.mode.is_plate()))
}

/// The upper triangular factor of a matrix, whose other factor is orthogonal; none if it cannot be inverted.
///
/// It is exactly the identity if it is nearly so, or if it only scales along the axes and the motion `may_scale`.
fn stretch(matrix: DMat3, may_scale: bool) -> Option<DMat3> {
    let x = matrix.x_axis.try_normalize()?;
    let y = matrix.y_axis.reject_from_normalized(x).try_normalize()?;
    let z = x.cross(y) * x.cross(y).dot(matrix.z_axis).signum();
    let full = DMat3::from_cols(x, y, z).transpose() * matrix;
    let upper = DMat3::from_cols(full.x_axis * DVec3::X, full.y_axis.with_z(0.0), full.z_axis);
    let is_identity = |grains: &[i64]| grains.iter().all(|&grain| grain == 0);
    if is_identity(&grains(upper)[if may_scale { 3 } else { 0 }..]) {
        return matrix.inverse().is_finite().then_some(DMat3::IDENTITY);
    }
    Some(upper).filter(|upper| upper.inverse().is_finite() && matrix.inverse().is_finite())
}

/// The logarithms of a stretch's three scales, and its three shears.
fn grains(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> [i64; 6] {
    [x.x.ln(), y.y.ln(), z.z.ln(), y.x / y.y, z.x / z.z, z.y / z.z]
        .map(|value| (value / GRAIN).round() as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turning_or_mirroring_leaves_the_stretch_as_it_is() {
        let shear = DMat3::from_cols(DVec3::X * 2.0, DVec3::new(1.0, 3.0, 0.0), DVec3::new(0.5, -1.0, 4.0));
        for motion in [DMat3::from_rotation_y(1.0), DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0))] {
            assert_eq!(stretch(motion, false), Some(DMat3::IDENTITY));
            assert!(stretch(motion * shear, true).unwrap().abs_diff_eq(shear, 1e-12));
        }
    }

    #[test]
    fn only_a_readers_mesh_is_scaled_by_its_motion() {
        let scale = DMat3::from_diagonal(DVec3::new(2.0, 3.0, 4.0));
        assert_eq!(
            [false, true].map(|may_scale| stretch(scale, may_scale)),
            [Some(scale), Some(DMat3::IDENTITY)]
        );
    }
}
