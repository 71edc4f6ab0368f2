//! Counts what lies below each object before anything is placed, so that a cycle or a tree that doubles at
//! every level is refused at once.

use std::ops::Add;

use cadconv_core::{Body, Error, Limit, Limits, Result};
use rustc_hash::FxHashMap;

use crate::tree::catalog::{Catalog, Id};

/// How much a tree holds once every member is placed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub placements: u64,
    /// The work of evaluating it, roughly in triangles.
    pub cost: u64,
    depth: u64,
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            placements: self.placements.saturating_add(other.placements),
            cost: self.cost.saturating_add(other.cost),
            depth: self.depth.max(other.depth),
        }
    }
}

/// The size of each object counted so far; none while its own members are being counted.
#[derive(Default)]
pub(crate) struct Census(FxHashMap<Id, Option<Size>>);

impl Census {
    /// The size of an object that was counted, or of a missing one.
    pub fn size(&self, id: Option<Id>) -> Size {
        id.and_then(|id| *self.0.get(&id)?).unwrap_or(Size { placements: 1, ..Size::default() })
    }

    /// Counts an object and everything below it, and warns of missing members.
    pub fn count(&mut self, catalog: &Catalog, top: Id, limits: &Limits) -> Result<Size> {
        let open = |id: Id| (id, below(catalog, id), Size::default());
        let mut path = vec![open(top)];
        self.0.insert(top, None);
        while let Some((id, rest, sum)) = path.last_mut() {
            match rest.last().map(|&next| (next, next.and_then(|next| self.0.get(&next)))) {
                Some((Some(next), None)) => {
                    self.0.insert(next, None);
                    path.push(open(next));
                }
                Some((Some(next), Some(None))) => {
                    return Err(cycle(catalog, next, path.iter().map(|open| open.0)));
                }
                Some((next, _)) => {
                    *sum = *sum + self.size(next);
                    rest.pop();
                }
                None => {
                    let size =
                        *sum + Size { placements: 1, cost: own_cost(catalog, *id), depth: sum.depth + 1 };
                    self.0.insert(*id, Some(size));
                    path.pop();
                }
            }
        }
        let size = self.size(Some(top));
        limits.check(Limit::TreeDepth, size.depth).map_err(|error| error.about(&catalog.object(top).name))?;
        Ok(size)
    }
}

/// The objects directly below one, the last first.
fn below(catalog: &Catalog, id: Id) -> Vec<Option<Id>> {
    let object = catalog.object(id);
    let Some(tree) = object.as_combination() else {
        return catalog.submodel(id).into_iter().map(Result::ok).collect();
    };
    let mut members = Vec::with_capacity(tree.members.len());
    for member in &tree.members {
        members.push(catalog.member(id, &member.name));
        if members.last() == Some(&None) {
            catalog
                .warn_once(format!("member '{}' is missing from the database, and is left out", member.name));
        }
    }
    members.reverse();
    members
}

fn own_cost(catalog: &Catalog, id: Id) -> u64 {
    match &catalog.object(id).body {
        Body::Mesh(solid) => solid.mesh.corners.len() as u64 / 3,
        Body::Primitive(primitive) => 100 + primitive.bytes.len() as u64 / 24,
        Body::Combination(_) => 0,
    }
}

fn cycle(catalog: &Catalog, repeated: Id, path: impl Iterator<Item = Id>) -> Error {
    let name = |id: Id| catalog.object(id).name.to_string();
    let mut names: Vec<String> = path.skip_while(|&id| id != repeated).chain([repeated]).map(name).collect();
    if names.len() > 8 {
        names.splice(4..names.len() - 3, ["...".to_owned()]);
    }
    Error::new(format_args!("'{}' contains itself, in the cycle {}", name(repeated), names.join("/")))
}
