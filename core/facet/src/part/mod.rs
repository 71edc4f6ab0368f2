//! Evaluates one part: facets the primitives that matter, and combines them.

mod align;
mod appearance;
mod attempt;
mod clouds;
pub(crate) mod exact;
mod facets;
mod fineness;
mod half_spaces;
mod placed;
mod stored;

use cadconv_boolean::{Formula, Pruned};
use cadconv_core::{Body, Mesh, Result};
use cadconv_geometry::Bounds;

use self::align::align;
use self::attempt::Attempt;
use self::placed::Placed;
use crate::shapes::Request;
use crate::tree::catalog::Catalog;
use crate::tree::expand::Leaf;

/// How fine a part is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fineness {
    /// As the tolerance says.
    AsGiven,
    /// Finer than that where the part needs it.
    Adaptive,
}

/// The triangles of a formula over placed primitives, and what the user should know of them.
pub(crate) fn evaluate(
    catalog: &Catalog,
    formula: &Formula,
    leaves: &[Leaf],
    request: &Request,
    fineness: Fineness,
) -> Result<(Mesh, Vec<String>)> {
    if let Some(leaf) = formula.lone_operand().map(|leaf| &leaves[leaf])
        && let object = catalog.object(leaf.0)
        && let Body::Mesh(solid) = &object.body
        && !solid.mode.is_plate()
    {
        let mesh = stored::pass_through(solid, leaf, request).map_err(|error| error.about(&object.name))?;
        return Ok((mesh, Vec::new()));
    }
    let Some(part) = Part::new(catalog, formula, leaves)? else {
        return Ok((Mesh::default(), vec!["is unbounded, as a half-space is, and is left out".to_owned()]));
    };
    let is_adaptive = fineness == Fineness::Adaptive && part.used().any(|placed| placed.curved().is_some());
    let (attempt, fault) = if is_adaptive {
        fineness::refine(&part, request)?
    } else {
        (Some(Attempt::new(&part, request)?), None)
    };
    let warnings = attempt.iter().flat_map(|attempt| attempt.losses(&part)).chain(fault).collect();
    let mut mesh = attempt.map(|attempt| attempt.into_mesh(request.normals)).unwrap_or_default();
    clouds::add_to(&mut mesh, catalog, formula, leaves)?;
    Ok((mesh, warnings))
}

/// What the boxes of its primitives show of a formula, without faceting: its own box, and the operands that matter.
pub(crate) fn pruned(catalog: &Catalog, formula: &Formula, leaves: &[Leaf]) -> Result<Pruned> {
    let boxes = leaves.iter().map(|leaf| Ok(Placed::new(catalog, leaf)?.bounds));
    Ok(formula.prune(&boxes.collect::<Result<Vec<_>>>()?))
}

/// The primitives of a part in their places.
struct Part<'a> {
    catalog: &'a Catalog<'a>,
    placed: Vec<Placed<'a>>,
    pruned: Pruned,
    /// Whether only half-spaces bound it, so that it is cut down to a box.
    is_fenced: bool,
}

impl<'a> Part<'a> {
    /// None if it has no bounds.
    fn new(catalog: &'a Catalog<'a>, formula: &Formula, leaves: &[Leaf]) -> Result<Option<Self>> {
        let mut placed: Vec<Placed> =
            leaves.iter().map(|leaf| Placed::new(catalog, leaf)).collect::<Result<_>>()?;
        let boxes: Vec<Bounds> = placed.iter().map(|placed| placed.bounds).collect();
        let mut pruned = formula.prune(&boxes);
        let is_fenced = !pruned.bounds.is_empty() && !pruned.bounds.is_finite();
        if is_fenced {
            let planes: Vec<_> = placed.iter().map(Placed::plane).collect();
            let Some(fence) = half_spaces::fence(&pruned.formula, &planes, &boxes)? else { return Ok(None) };
            pruned.scopes.iter_mut().for_each(|scope| *scope = scope.intersection(fence));
            pruned.bounds = fence;
        }
        let used = placed.iter_mut().zip(&pruned.scopes).filter(|(_, scope)| !scope.is_empty());
        align(used.filter_map(|(placed, _)| placed.as_round()), pruned.bounds);
        Ok(Some(Self { catalog, placed, pruned, is_fenced }))
    }

    /// The primitives that matter.
    fn used(&self) -> impl Iterator<Item = &Placed<'a>> {
        let scopes = self.pruned.scopes.iter();
        self.placed.iter().zip(scopes).filter(|(_, scope)| !scope.is_empty()).map(|(placed, _)| placed)
    }
}
