//! Numbers the regions of an import.

use cadconv_core::{Attributes, Key};

use crate::options::Options;

const FULL_DENSITY: i64 = 100;

pub(super) struct Idents {
    first: i64,
    constant: Option<i64>,
    material: i64,
    is_air: bool,
    numbered: i64,
}

impl Idents {
    pub fn new(options: &Options) -> Self {
        if options.was_given("first-ident") && options.was_given("constant-ident") {
            log::warn!("--constant-ident (-I) wins over --first-ident (-i)");
        }
        // A first ident that was typed beats a constant one that is only the site's default.
        let constant_counts = options.was_given("constant-ident") || !options.was_given("first-ident");
        Self {
            first: options.number("first-ident").unwrap_or(0),
            constant: options.number("constant-ident").filter(|_| constant_counts),
            material: options.number("material").unwrap_or(0),
            is_air: options.is_set("air"),
            numbered: 0,
        }
    }

    /// Makes these the attributes of the next region.
    pub fn number(&mut self, region: &mut Attributes) {
        region.set_text(Key::Region, "R");
        if self.is_air {
            region.set_integer(Key::Air, self.numbered + 1);
        } else {
            region.set_integer(Key::Ident, self.constant.unwrap_or(self.first + self.numbered));
            region.set_integer(Key::Material, self.material);
        }
        region.set_integer(Key::Los, FULL_DENSITY);
        self.numbered += 1;
    }
}
