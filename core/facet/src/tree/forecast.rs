//! Counts the triangles that a job will need before any is made, so that one that is too big is refused at once.

use cadconv_core::{Body, Limit, Result};
use cadconv_geometry::Bounds;
use rustc_hash::FxHashMap;

use crate::shapes::{Request, Shape};
use crate::tree::catalog::{Catalog, Id};
use crate::tree::expand::{Leaf, expand};
use crate::tree::walk::Placement;

/// A solid whose triangles cannot be guessed is faceted to count them, once it has been placed so often.
const OFTEN: u64 = 16;
/// A body this long is a stored mesh or the like, which takes long to decode and needs no tolerance.
const LONG_BODY: usize = 1 << 16;
/// What a triangle takes in such a body, at most.
const BYTES_PER_TRIANGLE: usize = 100;

/// Refuses the job if one part, or all together, is over a limit. Any other fault is left for the part's own turn.
pub(crate) fn check(catalog: &Catalog, placements: &[Placement], request: &Request) -> Result<()> {
    // Most jobs are small enough even with the cutters that miss their parts, which take time to find.
    count(catalog, placements, request, false).or_else(|_| count(catalog, placements, request, true))
}

fn count(catalog: &Catalog, placements: &[Placement], request: &Request, prunes: bool) -> Result<()> {
    let (mut counter, mut total) = (Counter { catalog, request, uses: FxHashMap::default() }, 0.0);
    for placement in placements {
        let Ok((formula, leaves)) = expand(catalog, placement) else { continue };
        let boxes = || leaves.iter().map(|leaf| counter.bounds(leaf)).collect::<Vec<_>>();
        let scopes = (prunes && leaves.len() > 1).then(|| formula.prune(&boxes()).scopes);
        let is_used = |leaf: usize| scopes.as_ref().is_none_or(|scopes| !scopes[leaf].is_empty());
        let used = (0..leaves.len()).filter(|&leaf| is_used(leaf));
        let triangles: f64 = used.map(|leaf| counter.triangles(&leaves[leaf])).sum();
        total += triangles;
        // A stored mesh by itself is only copied.
        if leaves.len() > 1 || leaves.iter().any(|leaf| stored_triangles(catalog, leaf.0).is_none()) {
            let path = || placement.trail.properties(catalog, placement.step).path;
            request
                .limits
                .check(Limit::FacetTriangles, triangles as u64)
                .map_err(|error| error.about(path()))?;
        }
        request.limits.check(Limit::Triangles, total as u64).map_err(|error| error.about("its parts are"))?;
    }
    Ok(())
}

struct Counter<'a> {
    catalog: &'a Catalog<'a>,
    request: &'a Request,
    /// How often each object whose triangles are not guessed has been placed, and how many it has.
    uses: FxHashMap<Id, (u64, f64)>,
}

impl Counter<'_> {
    fn bounds(&self, (id, matrix): &Leaf) -> Bounds {
        match self.catalog.shape(*id) {
            Ok(Shape::Solid(solid)) => solid.bounds(matrix),
            Ok(Shape::Half(_)) => Bounds::EVERYTHING,
            _ => Bounds::EMPTY,
        }
    }

    /// The triangles that placing an object makes, and sooner too few than too many.
    fn triangles(&mut self, &(id, matrix): &Leaf) -> f64 {
        if let Some(stored) = stored_triangles(self.catalog, id) {
            // The first copy is no more than the input.
            return self.uses.insert(id, (1, stored)).map_or(0.0, |_| stored);
        }
        let Ok(Shape::Solid(solid)) = self.catalog.shape(id) else { return 0.0 };
        solid.guess_triangles(&matrix, self.request).unwrap_or_else(|| {
            let (uses, triangles) = self.uses.entry(id).or_default();
            *uses += 1;
            if *uses == OFTEN {
                let pieces = solid.facet(&matrix, self.request).unwrap_or_default();
                *triangles = pieces.iter().map(|mesh| mesh.triangles().len() as f64).sum();
            }
            *triangles
        })
    }
}

fn stored_triangles(catalog: &Catalog, id: Id) -> Option<f64> {
    match &catalog.object(id).body {
        Body::Mesh(solid) => Some((solid.mesh.corners.len() / 3) as f64),
        Body::Primitive(body) if body.bytes.len() > LONG_BODY => {
            Some((body.bytes.len() / BYTES_PER_TRIANGLE) as f64)
        }
        _ => None,
    }
}
