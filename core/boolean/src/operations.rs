//! The three plain operations on two meshes, which check what they are given.

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::{bodies, edges, separate_edges};

use crate::{Formula, Operator, Settings, evaluate};

/// What is in either of two solids.
///
/// Each operand is a closed triangle mesh, or empty. Its shells may overlap, nest or repeat, and it then counts as
/// their union; one that is inside out is turned outward. The result faces outward, and each of its edges has
/// exactly two faces. It has no normals, colours or texture coordinates.
///
/// Only what is within about a billionth of the result's size counts as touching. For a wider tolerance, or for
/// normals, use [`evaluate()`].
///
/// # Errors
///
/// If an operand is not a valid, closed mesh of triangles alone, or the result's faces cannot be untangled.
pub fn union(left: &Mesh, right: &Mesh) -> Result<Mesh> {
    combine(Operator::Union, [left, right])
}

/// What is in the left solid but not in the right. Operands, result and errors are as for [`union`].
pub fn difference(left: &Mesh, right: &Mesh) -> Result<Mesh> {
    combine(Operator::Subtract, [left, right])
}

/// What is in both of two solids. Operands, result and errors are as for [`union`].
pub fn intersection(left: &Mesh, right: &Mesh) -> Result<Mesh> {
    combine(Operator::Intersect, [left, right])
}

fn combine(operator: Operator, [left, right]: [&Mesh; 2]) -> Result<Mesh> {
    check(left, "left")?;
    check(right, "right")?;
    let (mut formula, mut solids) = (Formula::default(), Vec::new());
    let [left, right] = [left, right].map(|mesh| {
        let first = solids.len();
        solids.extend(bodies(mesh));
        formula.union(first..solids.len())
    });
    formula.root = formula.join(operator, left, right);
    let mut outcome = evaluate(&formula, &solids, Settings::default())?;
    if outcome.is_tangled {
        bail!("the result has detail too fine to untangle");
    }
    separate_edges(&mut outcome.mesh);
    Ok(outcome.mesh)
}

/// Refuses a mesh that is not the boundary of a solid.
fn check(mesh: &Mesh, which: &str) -> Result<()> {
    let view = mesh.view();
    if let Err(error) = view.check() {
        bail!("the {which} operand is not a valid mesh: {error}");
    }
    if mesh.face_sizes.iter().any(|&size| size != 3) || !mesh.holes.is_empty() {
        bail!("the {which} operand has faces that are not triangles");
    }
    if !mesh.lines.is_empty() || !mesh.points.is_empty() || view.is_point_cloud() {
        bail!("the {which} operand has lines or points");
    }
    let edges = edges(view);
    if let Some([from, to]) = edges.open.first() {
        bail!("the {which} operand is not closed: the edge from vertex {from} to {to} has only one face");
    }
    if edges.inconsistent > 0 {
        bail!("the {which} operand has faces that disagree on which side is out");
    }
    Ok(())
}
