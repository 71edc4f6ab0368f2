//! Names for the objects of a model.

use std::collections::HashMap;

use crate::target::Target;

/// The last number that each name was tried with, so that many equal names take linear time.
#[derive(Default)]
pub(crate) struct Names(HashMap<(String, &'static [&'static str]), u64>);

impl Names {
    /// Reserves the first of `NAME`, `NAME_2` and so on that is free with each of the suffixes.
    pub fn reserve(
        &mut self,
        wanted: &str,
        suffixes: &'static [&'static str],
        model: &mut dyn Target,
    ) -> String {
        self.reserve_if(wanted, suffixes, model, |_, _| true)
    }

    /// Like [`Names::reserve`], but also passes over the names that `fits` turns down.
    pub fn reserve_if(
        &mut self,
        wanted: &str,
        suffixes: &'static [&'static str],
        model: &mut dyn Target,
        fits: impl Fn(&str, &dyn Target) -> bool,
    ) -> String {
        let number = self.0.entry((wanted.to_owned(), suffixes)).or_insert(0);
        loop {
            *number += 1;
            let name = if *number == 1 { wanted.to_owned() } else { format!("{wanted}_{number}") };
            if !suffixes.iter().any(|suffix| model.is_taken(&format!("{name}{suffix}"))) && fits(&name, model)
            {
                suffixes.iter().for_each(|suffix| model.reserve_name(&format!("{name}{suffix}")));
                return name;
            }
        }
    }
}

/// A name from a file after `--strip`; none if nothing is left. For a database it is also made easy to type,
/// unless it `is_kept`.
pub(crate) fn sanitize(name: &str, is_kept: bool, model: &dyn Target) -> Option<String> {
    let name = model.filter_name(name);
    let is_awkward = |character: char| !character.is_alphanumeric() && !"_-.".contains(character);
    let name = if model.is_for_database() && !is_kept { name.replace(is_awkward, "_") } else { name };
    (!name.is_empty()).then_some(name)
}
