//! Counts what lies below each object before anything is placed, so that a cycle or a tree that doubles at
//! every level is refused at once.

use std::ops::Add;

use cadconv_core::{Body, Error, Limit, Limits, Result};
use cadconv_geometry::leaves_first;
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

/// The size of each object counted so far.
#[derive(Default)]
pub(crate) struct Census(FxHashMap<Id, Size>);

impl Census {
    /// The size of an object that was counted, or of a missing one.
    pub fn size(&self, id: Option<Id>) -> Size {
        id.and_then(|id| self.0.get(&id).copied()).unwrap_or(Size { placements: 1, ..Size::default() })
    }

    /// Counts an object and everything below it, and warns of missing members.
    pub fn count(&mut self, catalog: &Catalog, top: Id, limits: &Limits) -> Result<Size> {
        let mut members = FxHashMap::default();
        let is_new = |id: &Id| !self.0.contains_key(id);
        let order = leaves_first(Some(top).filter(is_new), |id| {
            let below = members.entry(id).or_insert(below(catalog, id));
            below.iter().flatten().copied().filter(is_new).collect::<Vec<_>>()
        });
        for id in order.map_err(|found| cycle(catalog, &found.nodes))? {
            let sum = members[&id].iter().fold(Size::default(), |sum, &member| sum + self.size(member));
            self.0
                .insert(id, sum + Size { placements: 1, cost: own_cost(catalog, id), depth: sum.depth + 1 });
        }
        let size = self.size(Some(top));
        limits.check(Limit::TreeDepth, size.depth).map_err(|error| error.about(&catalog.object(top).name))?;
        Ok(size)
    }
}

/// The objects directly below one; none for one that is missing.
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
    members
}

fn own_cost(catalog: &Catalog, id: Id) -> u64 {
    match &catalog.object(id).body {
        Body::Mesh(solid) => solid.mesh.corners.len() as u64 / 3,
        Body::Primitive(primitive) => 100 + primitive.bytes.len() as u64 / 24,
        Body::Combination(_) => 0,
    }
}

fn cycle(catalog: &Catalog, ids: &[Id]) -> Error {
    let name = |id: Id| catalog.object(id).name.to_string();
    let mut names: Vec<String> = ids.iter().chain(&ids[..1]).copied().map(name).collect();
    if names.len() > 8 {
        names.splice(4..names.len() - 3, ["...".to_owned()]);
    }
    Error::new(format_args!("'{}' contains itself, in the cycle {}", name(ids[0]), names.join("/")))
}
