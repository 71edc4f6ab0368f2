//! Finding MTL libraries, and reading the colour of each material.

use std::collections::{HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Result};
use cadconv_text::{Scanner, quote, to_utf8};
use indexmap::IndexMap;

use super::chunk::up_to;
use super::outline::Source;
use super::statements::statements;

/// The diffuse colours of materials, by the bytes of their names.
pub type Colors = HashMap<Vec<u8>, Option<Color>>;

/// Reads the libraries that `mtllib` statements name. One that cannot be read only costs its colours.
pub fn read_libraries(host: &Host, statements: &IndexMap<Vec<u8>, &Source>) -> Colors {
    let (mut colors, mut seen) = (Colors::new(), HashSet::new());
    for (arguments, source) in statements {
        let words = || Scanner::new(arguments).words().map(|word| (word, find(source, word)));
        let libraries = match find(source, arguments) {
            None if words().any(|(_, path)| path.is_some()) => words().collect(),
            whole => vec![(arguments.as_slice(), whole)],
        };
        for (name, path) in libraries {
            let Some(path) = path else {
                let file = source.input.path().display();
                warn!(
                    "{file}: cannot find the material library {}, so its colours are left out",
                    quote(name)
                );
                continue;
            };
            if seen.insert(path.clone())
                && let Err(error) = read_library(host, &path, &mut colors)
            {
                warn!("{error}; its colours are left out");
            }
        }
    }
    colors
}

/// The file as named, or else one beside the source that has the name's last part, in any case.
fn find(source: &Source, name: &[u8]) -> Option<PathBuf> {
    let name = name.strip_prefix(b"\"").and_then(|name| name.strip_suffix(b"\"")).unwrap_or(name);
    let path = source.beside(name);
    if path.is_file() {
        return Some(path);
    }
    let folded = |path: &Path| path.file_name().map(|name| to_utf8(name.as_bytes()).to_lowercase());
    let wanted = Some(folded(&path)?);
    let files = source.beside(b".").read_dir().ok()?.flatten().map(|entry| entry.path());
    files
        .filter(|file| folded(file) == wanted && file.is_file())
        .min_by_key(|file| (file.file_name() != path.file_name(), file.clone()))
}

fn read_library(host: &Host, path: &Path, colors: &mut Colors) -> Result<()> {
    let text = host.open(path)?.text()?;
    // The material being defined, unless an earlier definition wins.
    let (mut current, mut has_pictures) = (None, false);
    for statement in statements(text, 0..text.len()) {
        let arguments = statement.arguments();
        match (statement.keyword().to_ascii_lowercase().as_slice(), &current) {
            (b"newmtl", _) => {
                current = (!colors.contains_key(arguments)).then(|| arguments.to_vec());
                colors.extend(current.clone().map(|name| (name, None)));
            }
            (b"kd", Some(name)) => _ = colors.insert(name.clone(), color(arguments)),
            (b"map_kd", Some(_)) => has_pictures = true,
            _ => {}
        }
    }
    if has_pictures {
        warn!("{}: texture pictures are left out", path.display());
    }
    Ok(())
}

/// Red, green and blue, or one number for all three. A spectrum or a CIE colour gives none.
fn color(arguments: &[u8]) -> Option<Color> {
    let fractions = match up_to::<3>(&mut Scanner::new(arguments), f64::NAN).ok()? {
        ([grey, ..], 1) => [grey; 3],
        (fractions, _) => fractions,
    };
    fractions.iter().all(|fraction| fraction.is_finite()).then(|| Color::from_fractions(fractions))
}
