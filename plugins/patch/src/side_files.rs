//! The files that give components their labels and materials.

use cadconv_core::{Host, Result, bail};
use cadconv_text::formats::cards::{Card, Cards};
use cadconv_text::{Scanner, to_utf8};
use rustc_hash::FxHashMap;

const LABEL_CHARACTERS: usize = 16;

#[derive(Clone, Copy)]
pub struct Material {
    pub id: i64,
    pub los: i64,
}

impl Material {
    pub const DEFAULT: Self = Self { id: 2, los: 100 };
}

/// The name of each listed component's group.
pub fn labels(host: &Host) -> Result<FxHashMap<i64, String>> {
    read(host, "labels", |card| {
        let mut words = Scanner::new(card.text());
        let Ok(component) = words.integer() else { return Ok(None) };
        let Some(name) = words.word() else { bail!("component {component} has no name") };
        Ok(Some((component, to_utf8(name).chars().take(LABEL_CHARACTERS).collect())))
    })
}

/// The material of each listed component.
pub fn materials(host: &Host) -> Result<FxHashMap<i64, Material>> {
    read(host, "materials", |card| {
        let (component, los, id) = (card.columns(1..=6), card.columns(73..=75), card.columns(76..=80));
        if id.is_blank() && id.0.len() < 5 {
            bail!("the line is short: the LOS belongs in columns 73-75, and the material in 76-80");
        }
        let material = Material { id: id.integer()?, los: los.integer()? };
        Ok(Some((component.integer()?, if material.id == 0 { Material::DEFAULT } else { material })))
    })
}

/// The entries of the file that a flag names, by component. The last one wins.
fn read<T>(
    host: &Host,
    flag: &str,
    entry: impl Fn(&Card) -> Result<Option<(i64, T)>>,
) -> Result<FxHashMap<i64, T>> {
    let Some(path) = host.path(flag) else { return Ok(FxHashMap::default()) };
    let located = |card: Card| entry(&card).map_err(|error| card.locate(error).in_file(path)).transpose();
    Cards::new(host.open(path)?.text()?).filter_map(located).collect()
}
