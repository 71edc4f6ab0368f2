//! Facets the primitives of a part.

use cadconv_boolean::{Formula, unite};
use cadconv_core::{Limit, Mesh, Result, bail};
use cadconv_geometry::bodies;

use super::appearance::has_appearance;
use super::{Part, half_spaces};
use crate::shapes::{Request, Shape};

/// The meshes of a part's primitives.
pub(super) struct Facets {
    /// The part's formula, over the solids.
    pub formula: Formula,
    pub solids: Vec<Mesh>,
    /// Which placed primitive each solid is of.
    pub owners: Vec<usize>,
    /// What encloses nothing, and can only be set beside the rest.
    pub surfaces: Vec<Mesh>,
}

impl Facets {
    pub fn new(Part { catalog, placed, pruned, .. }: &Part, request: &Request) -> Result<Self> {
        let is_alone = pruned.formula.lone_operand().is_some();
        let is_operated_on = pruned.formula.operated_on(placed.len());
        let (mut solids, mut surfaces, mut pieces, mut triangles) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for ((placed, &scope), is_operated_on) in placed.iter().zip(&pruned.scopes).zip(is_operated_on) {
            let (name, first) = (&placed.object.name, solids.len());
            match placed.shape {
                _ if scope.is_empty() => {}
                Shape::Solid(solid) if solid.is_open() && is_operated_on => {
                    bail!("{name}: its faces enclose no solid, so it can neither cut nor be cut");
                }
                Shape::Solid(solid) => {
                    let facets = solid.facet(&placed.matrix, request).map_err(|error| error.about(name))?;
                    triangles += facets.iter().map(|mesh| mesh.triangles().len() as u64).sum::<u64>();
                    request
                        .limits
                        .check(Limit::FacetTriangles, triangles)
                        .map_err(|error| error.about(name))?;
                    if solid.is_open() && !placed.is_surface() {
                        catalog.warn_once(format!(
                            "'{name}' is not closed; its faces are written as they are stored"
                        ));
                    }
                    if solid.is_open() {
                        surfaces.extend(facets);
                    } else if !is_alone && solid.has_overlaps() {
                        for mesh in facets {
                            // Its bodies would come without their appearance, which their union keeps.
                            match has_appearance(&mesh) {
                                true => solids.push(unite([mesh], request.tolerance.distance)?),
                                false => solids.extend(bodies(&mesh)),
                            }
                        }
                    } else {
                        solids.extend(facets);
                    }
                }
                _ => solids.extend(placed.plane().map(|plane| half_spaces::stand_in(plane, scope))),
            }
            pieces.push(first..solids.len());
        }
        let formula = pruned.formula.substitute(|formula, _, leaf| formula.union(pieces[leaf].clone()));
        let owners = pieces.iter().enumerate().flat_map(|(owner, pieces)| pieces.clone().map(move |_| owner));
        Ok(Self { formula, solids, owners: owners.collect(), surfaces })
    }
}
