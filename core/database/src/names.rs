//! Gives the objects of joined databases names of their own, as BRL-CAD does.

use std::collections::HashSet;

use cadconv_core::{BString, Object};

/// A name seen before becomes the first free of `A_NAME` to `Z_NAME`; after those the object is dropped.
pub(crate) fn rename_duplicates(objects: &mut Vec<Object>) {
    let mut seen = HashSet::with_capacity(objects.len());
    if objects.iter().all(|object| seen.insert(&object.name)) {
        return;
    }
    // A new name must not be that of a later object either, which members may refer to.
    let mut taken: HashSet<BString> = objects.iter().map(|object| object.name.clone()).collect();
    let mut seen = HashSet::new();
    objects.retain_mut(|object| {
        if seen.insert(object.name.clone()) {
            return true;
        }
        let prefixed = |letter| BString::from([&[letter, b'_'][..], &object.name].concat());
        let Some(name) = (b'A'..=b'Z').map(prefixed).find(|name| taken.insert(name.clone())) else {
            log::warn!("an object is left out: too many are named '{}'", object.name);
            return false;
        };
        log::warn!("a second object named '{}' is known as '{name}'", object.name);
        object.name = name;
        true
    });
}
