//! Bounded stand-ins for half-spaces, and whether a part that has some is itself bounded.

use cadconv_boolean as boolean;
use cadconv_boolean::{Formula, Operator};
use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;

use crate::shapes::{Plane, convex_mesh};

/// A solid that reaches this many times further out than any of its planes counts as unbounded.
const HORIZON: f64 = 1e3;

/// A solid that agrees with a half-space throughout a finite box.
pub(crate) fn stand_in(plane: Plane, scope: Bounds) -> Mesh {
    convex_mesh(&[plane], with_margin(scope))
}

/// A finite box around a formula that the operands' boxes do not bound; none if nothing does.
///
/// `planes` has the plane of each operand that is a half-space. Far from the other operands only these count.
pub(crate) fn fence(formula: &Formula, planes: &[Option<Plane>], boxes: &[Bounds]) -> Result<Option<Bounds>> {
    let reach = HORIZON * planes.iter().flatten().map(|plane| plane.offset.abs()).fold(1.0, f64::max);
    let horizon = Bounds { min: [-reach; 3], max: [reach; 3] };
    let mut meshes: Vec<Mesh> =
        planes.iter().map(|plane| plane.map(|plane| stand_in(plane, horizon)).unwrap_or_default()).collect();
    let mut formula = formula.clone();
    fence_in(&mut formula, &mut meshes, horizon);
    let found = Bounds::of(boolean::evaluate(&formula, &meshes, Default::default())?.mesh.positions);
    let all = boxes.iter().filter(|bounds| bounds.is_finite()).fold(found, |all, &bounds| all.union(bounds));
    Ok(horizon.grown(-0.01 * reach).contains(found).then(|| with_margin(all)))
}

/// Intersects a formula with a box, which becomes its last operand.
pub(crate) fn fence_in(formula: &mut Formula, meshes: &mut Vec<Mesh>, bounds: Bounds) {
    meshes.push(if bounds.is_empty() { Mesh::default() } else { convex_mesh(&[], bounds) });
    let fence = formula.operand(meshes.len() - 1);
    formula.root = formula.join(Operator::Intersect, formula.root, fence);
}

fn with_margin(bounds: Bounds) -> Bounds {
    bounds.grown(0.25 * bounds.diagonal() + 1.0)
}
