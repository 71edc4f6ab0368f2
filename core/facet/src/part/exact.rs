//! A part as a formula over exact solids.

use cadconv_boolean::{Formula, Operator};
use cadconv_core::{Body, Mesh, Result};
use cadconv_geometry::bodies;
use cadconv_primitives::kind_name;

use super::{Part, half_spaces};
use crate::exact::{self, Exact};
use crate::shapes::{Request, Shape, convex_mesh};
use crate::tree::catalog::Catalog;
use crate::tree::expand::Leaf;

/// The primitives that matter to a formula, with their true surfaces. A half-space becomes a box.
pub(crate) fn describe(
    catalog: &Catalog,
    formula: &Formula,
    leaves: &[Leaf],
    request: &Request,
) -> Result<Exact> {
    let Some(part) = Part::new(catalog, formula, leaves)? else { return Ok(Exact::Flat) };
    if part.used().all(|placed| !matches!(placed.shape, Shape::Solid(solid) if !solid.is_polyhedron())) {
        return Ok(Exact::Flat);
    }
    let is_cloud = |body: &Body| matches!(body, Body::Primitive(stored) if kind_name(stored) == "pnts");
    if let Some(cloud) = part.placed.iter().find(|placed| is_cloud(&placed.object.body)) {
        catalog.warn_once(format!("'{}' is points, and is left out", cloud.object.name));
    }
    let polyhedron = |mesh: Mesh| exact::Solid::in_place(exact::Shape::Polyhedron(Box::new(mesh)));
    let (mut solids, mut pieces) = (Vec::new(), Vec::new());
    for (placed, &scope) in part.placed.iter().zip(&part.pruned.scopes) {
        let (name, first) = (&placed.object.name, solids.len());
        match placed.shape {
            _ if scope.is_empty() => {}
            Shape::Solid(solid) if solid.is_open() => return Ok(Exact::Lacks(name.clone())),
            Shape::Solid(solid) if solid.is_polyhedron() => {
                let meshes = solid.facet(&placed.matrix, request).map_err(|error| error.about(name))?;
                let meshes =
                    if solid.has_overlaps() { meshes.iter().flat_map(bodies).collect() } else { meshes };
                solids.extend(meshes.into_iter().map(polyhedron));
            }
            Shape::Solid(solid) => match solid.exact(&placed.matrix) {
                Some(own) => solids.extend(own),
                None => return Ok(Exact::Lacks(name.clone())),
            },
            _ => {
                let stand_in = placed.plane().map(|plane| half_spaces::stand_in(plane, scope));
                solids.extend(stand_in.filter(|mesh| !mesh.corners.is_empty()).map(polyhedron));
            }
        }
        pieces.push(first..solids.len());
    }
    let mut formula = part.pruned.formula.substitute(|formula, _, leaf| formula.union(pieces[leaf].clone()));
    if part.is_fenced {
        let fence = formula.operand(solids.len());
        solids.push(polyhedron(convex_mesh(&[], part.pruned.bounds)));
        formula.root = formula.join(Operator::Intersect, formula.root, fence);
    }
    Ok(Exact::Formula { solids, steps: formula.chains() })
}
