//! Finding MTL libraries, and reading their materials.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{Builder, Color, Host, Material, Result, Texture};
use cadconv_text::references::find_anyhow;
use cadconv_text::{Scanner, quote};
use indexmap::IndexMap;

use super::chunk::up_to;
use super::maps::{Map, unquoted};
use super::outline::Source;
use super::statements::statements;

/// The statements that name a picture, besides those that start with `map_`.
const OTHER_MAPS: [&[u8]; 5] = [b"bump", b"decal", b"disp", b"norm", b"refl"];

/// The materials of a file's libraries, by the bytes of their names.
#[derive(Default)]
pub struct Library<'a> {
    entries: HashMap<Vec<u8>, Entry<'a>>,
    has_warned_of_maps: bool,
}

/// A material as its library has it.
#[derive(Default)]
struct Entry<'a> {
    /// All but its picture.
    material: Material,
    /// Whether it has `d`, which wins over `Tr`.
    has_opacity: bool,
    /// Its `map_Kd`, and the library that names it.
    map: Option<(Map, &'a Path)>,
    has_other_maps: bool,
}

impl<'a> Library<'a> {
    /// Reads the libraries that `mtllib` statements name. One that cannot be read only costs its colours.
    pub fn read(host: &Host<'a>, statements: &IndexMap<Vec<u8>, &Source>) -> Self {
        let (mut library, mut seen) = (Self::default(), HashSet::new());
        for (arguments, source) in statements {
            let find =
                |name| find_anyhow(unquoted(name), source.input.path().parent().unwrap_or(Path::new("")));
            let words = || Scanner::new(arguments).words().map(|word| (word, find(word)));
            let files = match find(arguments) {
                None if words().any(|(_, path)| path.is_some()) => words().collect(),
                whole => vec![(arguments.as_slice(), whole)],
            };
            for (name, path) in files {
                let Some(path) = path else {
                    let (file, name) = (source.input.path().display(), quote(name));
                    warn!("{file}: cannot find the material library {name}, so its colours are left out");
                    continue;
                };
                if seen.insert(path.clone())
                    && let Err(error) = library.read_file(host, &path)
                {
                    warn!("{error}; its colours are left out");
                }
            }
        }
        library
    }

    fn read_file(&mut self, host: &Host<'a>, path: &Path) -> Result<()> {
        let input = host.open(path)?;
        let text = input.text()?;
        // The material being defined, unless an earlier definition wins.
        let mut current = None;
        for statement in statements(text, 0..text.len()) {
            let (keyword, arguments) = (statement.keyword().to_ascii_lowercase(), statement.arguments());
            if keyword == b"newmtl" {
                let is_new = !self.entries.contains_key(arguments);
                current = is_new.then(|| self.entries.entry(arguments.to_vec()).or_default());
            } else if let Some(entry) = &mut current {
                entry.set(&keyword, arguments, input.path());
            }
        }
        Ok(())
    }

    /// A material that is used, with its picture added to the model, and the map that its coordinates go through.
    pub fn load(&mut self, name: &[u8], model: &Builder) -> Result<(Material, Option<&Map>)> {
        let Some(entry) = self.entries.get(name) else { return Ok(Default::default()) };
        if entry.has_other_maps && !std::mem::replace(&mut self.has_warned_of_maps, true) {
            warn!("dropping the texture maps that are not of the base colour, such as those of bumps");
        }
        let (mut material, Some((map, library))) = (entry.material, &entry.map) else {
            return Ok((entry.material, None));
        };
        if let Some(picture) = model.add_picture_file(&map.name, library)? {
            material.texture = Some(Texture { picture, wrap: [map.wrap; 2] });
            // Maya writes black for every material that has a picture.
            material.color = material.color.filter(|&color| color != Color::rgb(0, 0, 0));
        }
        Ok((material, Some(map)))
    }
}

impl<'a> Entry<'a> {
    fn set(&mut self, keyword: &[u8], arguments: &[u8], library: &'a Path) {
        let material = &mut self.material;
        match (keyword, fraction(arguments)) {
            (b"kd", _) => material.color = color(arguments),
            (b"d", Some(opacity)) => (material.opacity, self.has_opacity) = (opacity, true),
            // Some programs write `Tr 1` for opaque, and nobody wants an invisible model.
            (b"tr", Some(transparency)) if !self.has_opacity && transparency < 1.0 => {
                material.opacity = 1.0 - transparency
            }
            (b"pm", metalness) => material.metalness = metalness,
            (b"pr", roughness) => material.roughness = roughness,
            (b"map_kd", _) => self.map = Map::parse(arguments).map(|map| (map, library)),
            _ => self.has_other_maps |= keyword.starts_with(b"map_") || OTHER_MAPS.contains(&keyword),
        }
    }
}

/// The last word as a number from 0 to 1. `d` may have the option `-halo` before it.
fn fraction(arguments: &[u8]) -> Option<f64> {
    let number = Scanner::new(Scanner::new(arguments).words().last()?).number().ok()?;
    number.is_finite().then(|| number.clamp(0.0, 1.0))
}

/// Red, green and blue, or one number for all three. A spectrum or a CIE colour gives none.
fn color(arguments: &[u8]) -> Option<Color> {
    let fractions = match up_to::<3>(&mut Scanner::new(arguments), f64::NAN).ok()? {
        ([grey, ..], 1) => [grey; 3],
        (fractions, _) => fractions,
    };
    fractions.iter().all(|fraction| fraction.is_finite()).then(|| Color::from_fractions(fractions))
}
