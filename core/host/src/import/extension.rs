//! `--extend`: what becomes of a database's objects when new ones have their names.

use std::collections::{HashMap, HashSet};

use cadconv_core::{Attributes, BString, Body, Combination, Key, Member, Model, Object, Result, Token};

use crate::selection;

/// The group that holds all that an import has made.
pub(crate) const TOP: &str = "all";

/// What is known of the database that is being added to.
pub(super) struct Extension {
    names: HashSet<BString>,
    /// The objects that have given way to new ones.
    displaced: HashMap<BString, Object>,
}

impl Extension {
    pub fn of(existing: &Model) -> Self {
        let names = existing.objects.iter().map(|object| object.name.clone()).collect();
        Self { names, displaced: HashMap::new() }
    }

    /// Takes note that an object has been replaced.
    pub fn displace(&mut self, object: Object) {
        if self.names.contains(&object.name) {
            self.displaced.entry(object.name.clone()).or_insert(object);
        }
    }

    /// Whether this is an object that was there, and not one that has replaced it.
    pub fn is_old(&self, object: &Object) -> bool {
        self.names.contains(&object.name) && !self.displaced.contains_key(&object.name)
    }

    pub fn is_old_group(&self, object: &Object) -> bool {
        self.is_old(object) && group(object).is_some()
    }

    /// Drops the new objects that the `wanted` ones do not need, if there are any such, and then answers for each
    /// old object that is still replaced. To `append` is to replace objects by longer ones, which needs no word.
    pub fn finish(mut self, model: &mut Model, wanted: &[BString], appends: bool) -> Result<()> {
        let needed = (!wanted.is_empty()).then(|| selection::are_needed(model, wanted)).transpose()?;
        let is_needed = |at: usize| needed.as_ref().is_none_or(|needed| needed[at]);
        for (at, new) in model.objects.iter_mut().enumerate() {
            let Some(old) = self.displaced.remove(&new.name) else { continue };
            if !is_needed(at) || is_same(&old, new) {
                *new = old;
            } else if appends && (old.name != TOP || is_continued(&old, new)) {
                continue;
            } else if let (true, Some(ours), Some(theirs)) = (old.name == TOP, group(&old), group(new)) {
                let (tree, attributes) = (union(ours, theirs), merged(&old.attributes, &new.attributes));
                (new.body, new.attributes, new.hidden) = (tree.into(), attributes, old.hidden);
            } else {
                log::warn!("{} replaces the object of that name in the output", old.name);
            }
        }
        // The object that replaced one of these has since been dropped.
        let mut unreplaced: Vec<_> = self.displaced.into_values().collect();
        unreplaced.sort_by(|a, b| a.name.cmp(&b.name));
        let mut needed = (0..).map(is_needed);
        model.objects.retain(|object| needed.next() == Some(true) || self.names.contains(&object.name));
        model.objects.append(&mut unreplaced);
        Ok(())
    }
}

fn group(object: &Object) -> Option<&Combination> {
    object.as_combination().filter(|_| !object.is_region())
}

fn is_same(old: &Object, new: &Object) -> bool {
    let has_same_body = match (&old.body, &new.body) {
        (Body::Primitive(old), Body::Mesh(new)) => {
            cadconv_database::encode_mesh(new).is_ok_and(|new| new == *old)
        }
        (Body::Combination(old), Body::Combination(new)) => {
            old.members == new.members && (is_union(old) && is_union(new) || old.postfix().eq(new.postfix()))
        }
        (old, new) => old == new,
    };
    let pairs = |object| HashMap::<_, _>::from_iter(Attributes::iter(object));
    has_same_body && pairs(&old.attributes) == pairs(&new.attributes)
}

/// Whether a reader has itself added to the members of a combination.
fn is_continued(old: &Object, new: &Object) -> bool {
    group(old).zip(group(new)).is_some_and(|(old, new)| new.members.starts_with(&old.members))
}

fn is_union(tree: &Combination) -> bool {
    tree.tokens.iter().all(|token| matches!(token, Token::Leaf | Token::Union))
}

/// Both trees in one. A member that both unite in the same place is there once.
fn union(old: &Combination, new: &Combination) -> Combination {
    let mut tree = old.clone();
    if is_union(new) {
        let key = |member: &Member| {
            (member.name.clone(), member.matrix.as_ref().map(|matrix| matrix.map(f64::to_bits)))
        };
        let present: HashSet<_> = old.members.iter().filter(|_| is_union(old)).map(key).collect();
        new.members
            .iter()
            .filter(|member| !present.contains(&key(member)))
            .for_each(|member| tree.unite(member.clone()));
    } else if old != new {
        let joint = (!old.members.is_empty()).then_some(Token::Union);
        tree.tokens = old.postfix().chain(new.postfix()).chain(joint).collect();
        tree.members.extend(new.members.iter().cloned());
    }
    tree
}

/// The top group's attributes. It gains no standard one, such as a colour, which its old members would inherit.
fn merged(old: &Attributes, new: &Attributes) -> Attributes {
    let mut attributes = old.clone();
    for (key, value) in new.iter() {
        match old.get(key) {
            Some(own) if own == value => {}
            None if Key::of(key).is_none() => attributes.set(key, value),
            _ => log::warn!("{TOP} keeps its attributes in the output, so its {key} '{value}' is left out"),
        }
    }
    attributes
}
