//! The leaves under an object, whatever the operators and the regions on the way.

use std::collections::{HashMap, HashSet};

use cadconv_core::log::warn;
use cadconv_core::{BStr, BString, ByteSlice, Error, Limit, Limits, Model, Object, Result};
use cadconv_geometry::leaves_first;

pub struct Tree<'a> {
    objects: &'a [Object],
    numbers: HashMap<&'a [u8], usize>,
}

impl<'a> Tree<'a> {
    pub fn of(model: &'a Model) -> Self {
        let numbers = model.objects.iter().enumerate().map(|(at, object)| (&object.name[..], at)).collect();
        Self { objects: &model.objects, numbers }
    }

    fn member_names(&self, at: usize) -> impl DoubleEndedIterator<Item = &'a BString> + use<'a> {
        self.objects[at]
            .as_combination()
            .into_iter()
            .flat_map(|tree| &tree.members)
            .map(|member| &member.name)
    }

    fn members(&self, at: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.member_names(at).filter_map(|name| self.numbers.get(&name[..]).copied())
    }

    /// Shows `visit` each leaf under a name or a path, as often as it occurs, and with its path from a leading `/`.
    pub fn for_each_leaf(
        &self,
        start: &BStr,
        limits: &Limits,
        mut visit: impl FnMut(&BStr, &Object) -> Result<()>,
    ) -> Result<()> {
        let (mut path, top) = self.follow(start)?;
        self.check(top, limits).map_err(|error| error.about(start))?;
        let mut pending = vec![(top, path.len())];
        while let Some((at, above)) = pending.pop() {
            let object = &self.objects[at];
            path.truncate(above);
            path.extend([b"/", &object.name[..]].concat());
            match object.as_combination() {
                Some(_) => pending.extend(self.members(at).rev().map(|member| (member, path.len()))),
                None => visit(path.as_bstr(), object)?,
            }
        }
        Ok(())
    }

    /// The part of a path above its last object, and that object.
    fn follow(&self, path: &BStr) -> Result<(Vec<u8>, usize)> {
        let (mut above, mut last) = (Vec::new(), None::<usize>);
        let unknown = || Error::new(format_args!("there is no object '{path}'"));
        for name in path.split_str("/").filter(|name| !name.is_empty()) {
            let is_member =
                |found: &usize| last.is_none_or(|owner| self.members(owner).any(|at| at == *found));
            let found = self.numbers.get(name).copied().filter(is_member).ok_or_else(unknown)?;
            above.extend(
                last.replace(found)
                    .into_iter()
                    .flat_map(|owner| [b"/", &self.objects[owner].name[..]].concat()),
            );
        }
        Ok((above, last.ok_or_else(unknown)?))
    }

    /// Refuses a tree that contains itself or is too large, and warns of members that do not exist.
    fn check(&self, top: usize, limits: &Limits) -> Result<()> {
        let order =
            leaves_first([top], |at| self.members(at)).map_err(|_| Error::new("its tree contains itself"))?;
        let (mut sizes, mut missing) = (HashMap::<usize, u64>::new(), HashSet::new());
        for at in order {
            let size = self.members(at).map(|member| sizes[&member]).fold(1, u64::saturating_add);
            limits.check(Limit::Placements, *sizes.entry(at).or_insert(size))?;
            for name in self
                .member_names(at)
                .filter(|name| !self.numbers.contains_key(&name[..]) && missing.insert(*name))
            {
                warn!("there is no object '{name}', which '{}' names", self.objects[at].name);
            }
        }
        Ok(())
    }
}
