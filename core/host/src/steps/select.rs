//! `--select`, `--exclude` and `--select-idents`: which parts go on.

use std::ops::RangeInclusive;

use cadconv_core::{Properties, Result, bail};

use super::Glob;

/// A part is kept if it passes each of the three that is given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub included: Vec<Glob>,
    pub excluded: Vec<Glob>,
    /// The list as it was typed, and its ranges.
    pub idents: Option<(String, Vec<RangeInclusive<i64>>)>,
}

impl Selection {
    pub fn is_everything(&self) -> bool {
        self.included.is_empty() && self.excluded.is_empty() && self.idents.is_none()
    }

    pub fn keeps(&self, part: &Properties) -> bool {
        let matches = |glob: &Glob| glob.matches(&part.path);
        (self.included.is_empty() || self.included.iter().any(matches))
            && !self.excluded.iter().any(matches)
            && self.has_ident(part)
    }

    fn has_ident(&self, part: &Properties) -> bool {
        self.idents
            .iter()
            .all(|(_, ranges)| part.is_region() && ranges.iter().any(|it| it.contains(&part.ident())))
    }

    /// Whether each part is kept. It is an error if none is, and a flag that matches none draws a warning.
    pub fn choose(&self, parts: &[Properties]) -> Result<Vec<bool>> {
        if self.is_everything() {
            return Ok(vec![true; parts.len()]);
        }
        let is_idle = |glob: &&Glob| !parts.iter().any(|part| glob.matches(&part.path));
        let mut idle = Vec::new();
        for (flag, globs) in [("select", &self.included), ("exclude", &self.excluded)] {
            idle.extend(globs.iter().filter(is_idle).map(|glob| format!("--{flag} '{}'", glob.text())));
        }
        let has_no_ident = |_: &_| !parts.iter().any(|part| self.has_ident(part));
        idle.extend(
            self.idents.iter().filter(has_no_ident).map(|(list, _)| format!("--select-idents {list}")),
        );
        let kept: Vec<bool> = parts.iter().map(|part| self.keeps(part)).collect();
        match (kept.contains(&true), idle.first()) {
            (true, _) => idle.iter().for_each(|flag| log::warn!("{flag} matches no part")),
            (false, Some(flag)) => {
                bail!("{flag} matches no part, and nothing is selected; `cadconv table` lists them")
            }
            (false, None) => {
                bail!("nothing is selected: no part passes all of --select, --exclude and --select-idents")
            }
        }
        let count = kept.iter().filter(|&&is_kept| is_kept).count();
        super::say(format_args!("selected {count} of {}", super::counted(parts.len(), "part")));
        Ok(kept)
    }
}
