//! The small valid files in `tests/samples/formats`, which between them reach every reader.

use std::fs;
use std::path::Path;

use super::{SOURCE, Sandbox};

/// The extensions of files that are read along with another, and that other's.
const COMPANIONS: [(&str, &str); 2] = [("elem", "coor"), ("mtl", "obj")];

/// A file, and the one that must lie beside it if its format has two.
#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub bytes: Vec<u8>,
    pub partner: Option<(String, Vec<u8>)>,
}

impl Sample {
    /// All of them, by name.
    pub fn all() -> Vec<Self> {
        let folder = Path::new(SOURCE).join("tests/samples/formats");
        let load = |name: String| Some((name.clone(), fs::read(folder.join(name)).ok()?));
        let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut samples = Vec::from_iter(names.filter_map(load).map(|(name, bytes)| {
            let (stem, own) = name.rsplit_once('.').unwrap();
            let other =
                COMPANIONS.iter().find_map(|&(a, b)| (own == a).then_some(b).or((own == b).then_some(a)));
            Self { partner: other.and_then(|other| load(format!("{stem}.{other}"))), name, bytes }
        }));
        samples.sort_by(|a, b| a.name.cmp(&b.name));
        samples
    }

    /// The file that a script makes of the others, for an encoding that cannot be written by hand.
    pub fn made(name: &str, script: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("cp \"$SOURCE\"/tests/samples/formats/* .; {script}"));
        Self { name: name.into(), bytes: sandbox.read(name), partner: None }
    }

    pub fn extension(&self) -> &str {
        self.name.rsplit('.').next().unwrap()
    }

    /// Whether it is read along with its partner, and not by itself.
    pub fn is_companion(&self) -> bool {
        COMPANIONS.iter().any(|&(companion, _)| companion == self.extension())
    }

    /// Puts other bytes in its place in a folder, beside its partner, and returns the file to convert.
    pub fn write_as(&self, sandbox: &Sandbox, folder: &str, bytes: &[u8]) -> String {
        sandbox.write(&format!("{folder}/{}", self.name), bytes);
        let Some((partner, content)) = &self.partner else { return format!("{folder}/{}", self.name) };
        sandbox.write(&format!("{folder}/{partner}"), content);
        format!("{folder}/{}", if self.is_companion() { partner } else { &self.name })
    }
}
