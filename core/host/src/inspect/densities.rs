//! The densities of material codes, as BRL-CAD's `gqa` and `rtweight` take them.

use std::collections::HashMap;
use std::path::Path;

use cadconv_core::{Body, Error, Key, Limits, Model, Properties, Result};
use cadconv_text::{quote, to_utf8};

use crate::files::{Input, decode};

const OBJECT: &str = "_DENSITIES";

/// Grams per cubic centimetre, by material code.
#[derive(Clone, Debug, Default)]
pub struct Densities(HashMap<i64, f64>);

impl Densities {
    /// Reads a file with lines of a code, a density and a name. `#` starts a comment.
    pub fn read(file: &Path, limits: &Limits) -> Result<Self> {
        Self::parse(Input::open(file, limits)?.text()).map_err(|error| error.in_file(file))
    }

    /// Those of a database's object `_DENSITIES`, if it has one.
    pub fn of(model: &Model) -> Result<Option<Self>> {
        let Some(Body::Primitive(array)) =
            model.objects.iter().find(|it| it.name == OBJECT).map(|it| &it.body)
        else {
            return Ok(None);
        };
        Self::parse(&decode::text(&array.bytes)).map(Some).map_err(|error| error.about(OBJECT))
    }

    fn parse(text: &[u8]) -> Result<Self> {
        let mut densities = HashMap::new();
        for (number, line) in (1..).zip(to_utf8(text).lines()) {
            let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
            let Some(code) = words.next() else { continue };
            let density = words.next().and_then(|word| word.replace(',', ".").parse::<f64>().ok());
            let Some((code, density)) =
                code.parse().ok().zip(density.filter(|it| it.is_finite() && *it >= 0.0))
            else {
                let cause = format!("{} is not a material code and a density", quote(line.trim().as_bytes()));
                return Err(Error::new(cause).at_line(number));
            };
            if densities.insert(code, density).is_some_and(|earlier| earlier != density) {
                log::warn!("line {number} of the densities replaces an earlier one for material {code}");
            }
        }
        Ok(Self(densities))
    }

    /// The kilograms in so many cubic millimetres of a region; none if its material has no density.
    ///
    /// A region that states no line-of-sight density counts in full.
    pub fn mass(&self, region: &Properties, volume: f64) -> Option<f64> {
        let attributes = &region.attributes;
        let los = attributes.text(Key::Los).map_or(100, |_| attributes.integer(Key::Los));
        Some(volume * self.0.get(&attributes.integer(Key::Material))? * los as f64 / 1e8)
    }
}
