//! Numbers the regions of an import.

use cadconv_core::{Attributes, Key};

use crate::settings;

const FULL_DENSITY: i64 = 100;

pub(super) struct Idents {
    rule: settings::Idents,
    numbered: i64,
}

impl Idents {
    pub fn new(rule: settings::Idents) -> Self {
        Self { rule, numbered: 0 }
    }

    /// Makes these the attributes of the next region.
    pub fn number(&mut self, region: &mut Attributes) {
        region.set_text(Key::Region, "R");
        if self.rule.is_air {
            region.set_integer(Key::Air, self.numbered + 1);
        } else {
            region.set_integer(Key::Ident, self.rule.constant.unwrap_or(self.rule.first + self.numbered));
            region.set_integer(Key::Material, self.rule.material);
        }
        region.set_integer(Key::Los, FULL_DENSITY);
        self.numbered += 1;
    }
}
