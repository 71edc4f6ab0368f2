//! What a STEP file that cadconv wrote holds, read without any of its code.

use std::collections::{BTreeMap, BTreeSet};

use super::Sandbox;

/// The entities of a file, by number.
pub struct Written(BTreeMap<usize, String>);

fn references(entity: &str) -> Vec<usize> {
    let number = |rest: &str| rest.split(|it: char| !it.is_ascii_digit()).next().unwrap().parse().unwrap();
    entity.rsplit('\'').next().unwrap().split('#').skip(1).map(number).collect()
}

impl Sandbox {
    /// Asserts that the file is whole, and that each closed shell uses each of its edges twice.
    #[track_caller]
    pub fn written(&self, name: &str) -> Written {
        let text = self.text(name);
        assert!(
            text.is_ascii() && text.starts_with("ISO-10303-21;") && text.ends_with("END-ISO-10303-21;\n")
        );
        let entity = |line: &str| {
            let (number, body) = line.strip_prefix('#')?.split_once('=')?;
            Some((number.parse().unwrap(), body.replace('\n', "")))
        };
        let written = Written(text.split(";\n").filter_map(entity).collect());
        for shell in written.all("CLOSED_SHELL") {
            // Through its faces, their bounds and their loops.
            let mut sides = vec![shell];
            for _ in 0..4 {
                sides =
                    sides.iter().flat_map(|it| references(it)).map(|number| &written.0[&number]).collect();
            }
            let mut uses = BTreeMap::<usize, usize>::new();
            for side in sides.into_iter().filter(|entity| entity.starts_with("ORIENTED_EDGE")) {
                *uses.entry(references(side)[0]).or_default() += 1;
            }
            assert!(uses.values().all(|&count| count == 2), "{name} has an open shell");
        }
        written
    }
}

impl Written {
    fn all(&self, kind: &str) -> impl Iterator<Item = &String> {
        self.0.values().filter(move |entity| entity.split('(').next() == Some(kind))
    }

    pub fn count(&self, kind: &str) -> usize {
        self.all(kind).count()
    }

    /// The kinds of surface that its faces have, in the order of the alphabet, such as `CONICAL PLANE`.
    pub fn surfaces(&self) -> String {
        let kind = |face: &String| match &self.0[references(face).last().unwrap()] {
            spline if spline.contains("B_SPLINE") => "B_SPLINE".to_owned(),
            other => other.split('(').next().unwrap().replace("_SURFACE", "").replace("SURFACE_OF_", ""),
        };
        Vec::from_iter(BTreeSet::from_iter(self.all("ADVANCED_FACE").map(kind))).join(" ")
    }

    /// The names of its products, sorted, as they are spelled in it.
    pub fn products(&self) -> Vec<&str> {
        self.names("PRODUCT")
    }

    /// Likewise those of its occurrences.
    pub fn occurrences(&self) -> Vec<&str> {
        self.names("NEXT_ASSEMBLY_USAGE_OCCURRENCE")
    }

    fn names(&self, kind: &str) -> Vec<&str> {
        let mut names: Vec<_> = self.all(kind).map(|entity| entity.split("','").nth(1).unwrap()).collect();
        names.sort_unstable();
        names
    }
}
