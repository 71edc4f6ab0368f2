//! The parts of a package by their names, and its models, each parsed when it is first needed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use cadconv_core::log::warn;
use cadconv_core::{Builder, Error, Input, Limits, Result, bail};
use cadconv_text::quote;
use cadconv_xml::{Archive, Xml};

use super::model::{Model, Object, Reference};
use crate::{RELATIONSHIPS, ROOT_MODEL};

pub struct Package<'a> {
    archive: Archive<'a>,
    names: Vec<String>,
    /// The number of each entry, by its plain name.
    entries: HashMap<String, usize>,
    /// The models that have been parsed, and the entry of each.
    pub models: Vec<Model>,
    loaded: indexmap::IndexSet<usize>,
}

/// Where an object is. Places sort in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub model: usize,
    object: usize,
}

impl<'a> Package<'a> {
    pub fn open(input: &Input<'a>, limits: &Limits) -> Result<Self> {
        let Some(archive) = Archive::open(input, limits)? else { bail!("not 3MF: it is not a zip archive") };
        let names = archive.names();
        let entries = names.iter().enumerate().rev().map(|(entry, name)| (plain(name), entry)).collect();
        Ok(Self { archive, names, entries, models: Vec::new(), loaded: Default::default() })
    }

    /// Shows `visit` each child of the root element of a part, if there is that part.
    pub fn children_of(&mut self, name: &str, visit: impl FnMut(&mut Xml) -> Result<()>) -> Result<()> {
        let Some(&entry) = self.entries.get(&plain(name)) else { return Ok(()) };
        self.archive.read(entry, |xml| xml.children(visit))
    }

    /// The text of a part, if there is that part.
    pub fn text_of(&mut self, name: &str) -> Result<Option<String>> {
        self.entries.get(&plain(name)).map(|&entry| self.archive.text(entry)).transpose()
    }

    /// The entry of the root model.
    pub fn root(&mut self) -> Result<usize> {
        let mut target = None;
        self.children_of(RELATIONSHIPS, |xml| {
            if target.is_none() && xml.attribute("Type")?.eq_ignore_ascii_case(ROOT_MODEL) {
                target = Some(xml.attribute("Target")?);
            }
            Ok(())
        })?;
        let Some(target) = target else {
            bail!("not 3MF: it has no {RELATIONSHIPS} that names a root model")
        };
        self.entry(&target).map_err(|error| error.about("no root model"))
    }

    fn entry(&self, name: &str) -> Result<usize> {
        let missing = || Error::new(format_args!("the part {} is missing", quote(name.as_bytes())));
        self.entries.get(&plain(name)).copied().ok_or_else(missing)
    }

    /// The number of the model in an entry.
    pub fn load(&mut self, entry: usize) -> Result<usize> {
        let (model, is_new) = self.loaded.insert_full(entry);
        if is_new {
            self.models.push(self.archive.read(entry, Model::read)?);
        }
        Ok(model)
    }

    /// The object that a reference in a model means.
    pub fn resolve(&mut self, from: usize, reference: &Reference) -> Result<Place> {
        let (own, Reference { id, path, line, .. }) = (self.loaded[from], reference);
        let blame = |error: Error, names: &[String]| error.at_line(*line).about(&names[own]);
        let entry = if path.is_empty() {
            own
        } else {
            self.entry(path).map_err(|error| blame(error, &self.names))?
        };
        let model = self.load(entry)?;
        let missing =
            || blame(Error::new(format!("no object of {} has the id {id}", self.names[entry])), &self.names);
        Ok(Place { model, object: self.models[model].objects.get_index_of(id).ok_or_else(missing)? })
    }

    /// Adds the pictures of all models that have been parsed.
    pub fn load_pictures(&mut self, builder: &Builder) -> Result<()> {
        let mut known = HashMap::new();
        let mut load = |name: &str| {
            let Some(&entry) = self.entries.get(&plain(name)) else {
                warn!(
                    "leaving out the texture picture {}, which is not in the package",
                    quote(name.as_bytes())
                );
                return Ok(None);
            };
            if let Entry::Vacant(place) = known.entry(entry) {
                place.insert(builder.add_picture(name, || self.archive.bytes(entry))?);
            }
            Ok(known[&entry])
        };
        self.models.iter_mut().try_for_each(|model| model.groups.load_pictures(&mut load))
    }

    pub fn object(&mut self, place: Place) -> &mut Object {
        &mut self.models[place.model].objects[place.object]
    }
}

/// A part's name with no percent-escapes, no capitals and no leading `/`.
fn plain(name: &str) -> String {
    let mut segments = name.split('%');
    let mut bytes = segments.next().unwrap_or_default().as_bytes().to_vec();
    for segment in segments {
        match segment.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&segment.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(segment.as_bytes())),
        }
    }
    let name = String::from_utf8_lossy(&bytes).to_lowercase();
    name.split(['/', '\\']).filter(|step| !matches!(*step, "" | ".")).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::plain;

    #[test]
    fn names_compare_without_case_escapes_or_a_leading_slash() {
        assert_eq!(plain("/3D/./Objects\\Tr%C3%A4ger%201.MODEL"), "3d/objects/träger 1.model");
        assert_eq!(plain("100%/a%zz"), "100%/a%zz");
    }
}
