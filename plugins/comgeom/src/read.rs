//! Reads the sections of a deck in turn, and names its objects.

use std::collections::BTreeMap;

use cadconv_core::{Builder, Combination, Host, Input, Key, Member, Object, Result};
use cadconv_text::to_utf8;

use crate::deck::{Deck, Version};
use crate::idents::{self, Codes, group_of};
use crate::{regions, solids};

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let version = if host.is("deck-version", "4") { Version::Four } else { Version::Five };
    let suffix = model.filter_name(host.text("suffix").unwrap_or_default());
    let name = |stem: String| [stem.as_bytes(), &suffix].concat();

    let mut deck = Deck::new(input.text()?, version);
    let heading = deck.heading()?;
    model.set_title(to_utf8(&heading.title).as_bytes());
    model.set_editing_unit(heading.unit);
    for number in 1..=heading.solids {
        model.add(&Object::new(name(format!("s{number}")), solids::read(&mut deck, heading.unit)?))?;
    }
    let mut regions = regions::read(&mut deck, heading.solids)?;
    idents::read(&mut deck, &mut regions)?;

    let mut groups = BTreeMap::<Option<i64>, Vec<Member>>::new();
    for (number, region) in regions {
        let list = region.operands.iter().map(|operand| {
            let letter = if operand.is_region { 'r' } else { 's' };
            (operand.operator, Member::new(name(format!("{letter}{}", operand.number))))
        });
        let mut object = Object::region(name(format!("r{number}")), Combination::from_list(list));
        let Codes { ident, air, material, los } = region.codes.unwrap_or_default();
        for (key, value) in [(Key::Ident, ident), (Key::Air, air), (Key::Material, material), (Key::Los, los)]
        {
            object.attributes.set_integer(key, value);
        }
        model.add(&object)?;
        groups.entry(group_of(ident)).or_default().push(Member::new(object.name));
    }
    let mut all = Vec::new();
    for (number, members) in groups {
        let group = Object::new(
            name(number.map_or("g00".into(), |it| format!("g{it}"))),
            Combination::union(members),
        );
        model.add(&group)?;
        all.push(Member::new(group.name));
    }
    if all.is_empty() { Ok(()) } else { model.add(&Object::new("all.g", Combination::union(all))) }
}
