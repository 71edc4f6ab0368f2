//! The objects above the elements: regions with their holes, walls and splits, and the groups that hold them.

use std::collections::BTreeMap;

use cadconv_core::log::warn;
use cadconv_core::{Builder, Combination, Host, Key, Member, Object, Primitive, Result, Token, bail};
use cadconv_primitives::Half;
use cadconv_text::to_utf8;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plan::Plan;
use crate::read::{Component, Components};
use crate::records::Ident;
use crate::side_files;

const TOP: &str = "all";
const HOLES: &str = "holes";

struct Region {
    ident: Ident,
    is_plate: bool,
    /// The text that it is named after.
    name: Option<Vec<u8>>,
    tree: Combination,
}

pub fn add(host: &Host, plan: &Plan, components: Components, model: &mut Builder) -> Result<()> {
    let Components { mut list, labels } = components;
    list.retain(|component| !component.elements.is_empty());
    match host.text("components") {
        Some(chosen) if list.is_empty() => bail!("no component of {chosen} has an element"),
        None if list.is_empty() => bail!("it has no FASTGEN4 element"),
        _ => {}
    }
    let present: FxHashSet<Ident> = list.iter().map(|component| component.ident).collect();
    let (mut regions, mut holes) = (Vec::new(), Vec::new());
    for mut component in list {
        let elements = Combination::union(std::mem::take(&mut component.elements));
        model.add(&Object::new(solids(component.ident).name, elements))?;
        match plan.is_hole(component.ident) {
            true => holes.push(solids(component.ident)),
            false => regions.extend(regions_of(component, plan, &present, model)?),
        }
    }

    let colors = side_files::colors(host, regions.iter().map(|region| region.ident))?;
    let series_name = |ident: Ident| format!("{}xxx_series", ident / 1000);
    regions.iter().for_each(|region| model.reserve_name(series_name(region.ident)));
    [TOP, HOLES].into_iter().for_each(|name| model.reserve_name(name));
    let (mut series, mut suffixes) = (BTreeMap::<Ident, Vec<Member>>::new(), FxHashMap::default());
    for Region { ident, is_plate, name: text, tree } in regions {
        let name = free_name(model, wanted_name(ident, text.as_deref()), &mut suffixes);
        if text.is_none() && host.is_set("warn-default-names") {
            warn!("component {ident} gets the default name {name}");
        }
        let mut region = Object::new(name.as_str(), tree);
        region.attributes.set_text(Key::Region, if is_plate { "P" } else { "V" });
        region.attributes.set_text(Key::Ident, ident.to_string());
        region.attributes.set_integer(Key::Material, 1);
        region.attributes.set_integer(Key::Los, 100);
        colors.get(&ident).into_iter().for_each(|&color| region.attributes.set_color(color));
        labels
            .get(&ident)
            .into_iter()
            .for_each(|label| region.attributes.set("fastgen_name", label.as_slice()));
        model.add(&region)?;
        series.entry(ident - ident % 1000).or_default().push(Member::new(name));
    }

    let top: Vec<_> = series.keys().map(|&first| Member::new(series_name(first))).collect();
    let series = series.into_iter().map(|(first, members)| (series_name(first), members));
    let groups = series.chain([(TOP.to_owned(), top), (HOLES.to_owned(), holes)]);
    // A mesh format gets all top objects, and a hole is no part of the target.
    let is_for_database = model.is_for_database();
    groups.filter(|(_, members)| !members.is_empty()).try_for_each(|(name, members)| {
        let mut group = Object::new(name, Combination::union(members));
        group.hidden = group.name == HOLES && !is_for_database;
        model.add(&group)
    })
}

fn solids(ident: Ident) -> Member {
    Member::new(format!("solids_{ident}.s"))
}

/// A component's region, or its two halves.
fn regions_of(
    component: Component,
    plan: &Plan,
    present: &FxHashSet<Ident>,
    model: &mut Builder,
) -> Result<Vec<Region>> {
    let Component { ident, is_plate, name, .. } = component;
    let (cutters, absent): (Vec<Ident>, _) =
        plan.cutters(ident).iter().partition(|cutter| present.contains(cutter));
    for cutter in absent {
        warn!("component {cutter} has no elements, so it is not subtracted from {ident}");
    }
    let tree = |cut: Option<(Token, Member)>| {
        let cutters = cutters.iter().map(|&cutter| (Token::Subtract, solids(cutter)));
        Combination::from_list([(Token::Union, solids(ident))].into_iter().chain(cut).chain(cutters))
    };
    let Some(split) = plan.split(ident) else {
        return Ok(vec![Region { ident, is_plate, name, tree: tree(None) }]);
    };
    let below = Member::new(format!("splt_{ident}.s"));
    let half = Half { normal: [0.0, 0.0, 1.0], offset: split.height };
    model.add(&Object::new(below.name.clone(), Primitive::from(half)))?;
    let lower = Region { ident, is_plate, name, tree: tree(Some((Token::Intersect, below.clone()))) };
    let upper =
        Region { ident: split.upper, is_plate, name: None, tree: tree(Some((Token::Subtract, below))) };
    Ok(plan.wants(ident).then_some(lower).into_iter().chain([upper]).collect())
}

fn wanted_name(ident: Ident, text: Option<&[u8]>) -> String {
    match text {
        Some(text) => {
            to_utf8(text).replace(|sign: char| sign.is_ascii() && !sign.is_ascii_alphanumeric(), "_")
        }
        None => format!("comp_{ident:04}.r"),
    }
}

/// The name, or else its first free variant from `NAME_0` on. `suffixes` has where each search ended.
fn free_name(model: &Builder, wanted: String, suffixes: &mut FxHashMap<String, u32>) -> String {
    let mut name = wanted.clone();
    while model.is_taken(&name) {
        let suffix = suffixes.entry(wanted.clone()).and_modify(|suffix| *suffix += 1).or_insert(0);
        name = format!("{wanted}_{suffix}");
    }
    name
}
