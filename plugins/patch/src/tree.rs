//! Naming solids, and putting them into regions and groups.

use std::collections::BTreeMap;

use cadconv_core::{
    BString, Body, Builder, Clash, Color, Combination, Host, Key, Member, Object, Primitive, Result, bail,
};
use rustc_hash::FxHashMap;

use crate::rows::Batch;
use crate::side_files::{self, Material};

const CHECK_GROUP: &str = "check.group";
const SERIES_COLORS: [Color; 10] = [
    Color::rgb(191, 216, 216),
    Color::rgb(255, 127, 0),
    Color::rgb(159, 159, 95),
    Color::rgb(159, 95, 159),
    Color::rgb(245, 245, 0),
    Color::rgb(204, 110, 50),
    Color::rgb(200, 100, 100),
    Color::rgb(95, 159, 159),
    Color::rgb(100, 200, 100),
    Color::rgb(150, 150, 150),
];

/// What the names of a batch's solids, or of their mirrored copies, have in common.
#[derive(Clone, Copy)]
pub struct Family {
    pub is_mirrored: bool,
    component: i64,
    series: i64,
    side: &'static str,
    letter: char,
}

impl Family {
    /// That of the originals, and that of the copies if there are any.
    pub fn of(batch: Batch, letter: char) -> Vec<Self> {
        let first = &batch.0[0];
        let component = first.component;
        let original = Self { is_mirrored: false, component, series: component / 1000, side: "", letter };
        let copy = Self { is_mirrored: true, ..original };
        let [own, other] = if first.values.y >= 0.0 { ["l", "r"] } else { ["r", "l"] };
        match first.mirror {
            0 => vec![original],
            1.. => vec![original, Self { component: component + first.mirror, ..copy }],
            _ => vec![Self { side: own, ..original }, Self { side: other, ..copy }],
        }
    }

    /// The name of a solid (`s`), cavity (`c`) or region (`r`).
    pub fn name(self, role: char, number: usize) -> String {
        format!("{}{}.{:04}.{role}{number:02}", self.side, self.letter, self.component)
    }
}

struct Component {
    ident: i64,
    series: i64,
    regions: Vec<Member>,
}

pub struct Tree<'a, 'b> {
    model: &'a mut Builder<'b>,
    pub solids_per_region: usize,
    top: BString,
    labels: FxHashMap<i64, String>,
    materials: FxHashMap<i64, Material>,
    /// In the order of their first regions.
    components: Vec<Component>,
    places: FxHashMap<i64, usize>,
    /// By component and letter.
    solid_counts: FxHashMap<(i64, char), usize>,
    cone_count: usize,
    to_check: Vec<Member>,
}

impl<'a, 'b> Tree<'a, 'b> {
    pub fn new(host: &Host, model: &'a mut Builder<'b>) -> Result<Self> {
        Ok(Self {
            solids_per_region: host.required("solids-per-region")?,
            top: model.filter_name(host.text("top").unwrap_or_default()),
            labels: side_files::labels(host)?,
            materials: side_files::materials(host)?,
            components: Vec::new(),
            places: FxHashMap::default(),
            solid_counts: FxHashMap::default(),
            cone_count: 0,
            to_check: Vec::new(),
            model,
        })
    }

    /// Takes so many numbers for solids, and returns the first. Copies in the same component share the originals'.
    pub fn take_numbers(&mut self, family: Family, count: usize) -> usize {
        let taken = self.solid_counts.entry((family.component, family.letter)).or_default();
        if !family.is_mirrored || family.side.is_empty() {
            *taken += count;
        }
        *taken - count + 1
    }

    pub fn add(&mut self, name: String, body: impl Into<Body>) -> Result<Member> {
        let object = Object::new(name, body);
        self.model.add(&object)?;
        Ok(Member::new(object.name))
    }

    /// Adds one of the cones that donuts are made of.
    pub fn add_cone(&mut self, cone: Primitive) -> Result<Member> {
        self.cone_count += 1;
        self.add(format!("tmp.{}", self.cone_count - 1), cone)
    }

    /// Lists a solid that lacks its cavity.
    pub fn mark_for_checking(&mut self, solid: Member) {
        self.to_check.push(solid);
    }

    /// Adds the component's next region, unless the tree is empty.
    pub fn add_region(&mut self, family: Family, tree: Combination) -> Result<()> {
        if tree.members.is_empty() {
            return Ok(());
        }
        let place = *self.places.entry(family.component).or_insert_with(|| {
            self.components.push(Component {
                ident: family.component,
                series: family.series,
                regions: Vec::new(),
            });
            self.components.len() - 1
        });
        let regions = &mut self.components[place].regions;
        let material = self.materials.get(&family.component).unwrap_or(&Material::DEFAULT);
        let mut region = Object::region(family.name('r', regions.len() + 1), tree);
        for (key, value) in
            [(Key::Ident, family.component), (Key::Material, material.id), (Key::Los, material.los)]
        {
            region.attributes.set_integer(key, value);
        }
        regions.push(Member::new(region.name.clone()));
        self.model.add(&region)
    }

    /// Adds the groups. One that several components share is in the series of the first, so that it is placed once.
    pub fn finish(self) -> Result<()> {
        let Self { model, top, labels, components, to_check, .. } = self;
        if components.is_empty() {
            bail!("it has no solid");
        }
        let series_name = |series: i64| format!("{series}xxx_series");
        components.iter().for_each(|component| model.reserve_name(series_name(component.series)));
        model.reserve_name(CHECK_GROUP);
        if top.is_empty() || model.is_taken(&top) {
            bail!("-o/--top: '{top}' is empty, or the name of another object");
        }
        model.reserve_name(&top);

        let mut groups = FxHashMap::<String, Vec<Member>>::default();
        let mut series = BTreeMap::<i64, Vec<String>>::new();
        for Component { ident, series: number, regions } in components {
            let label = labels.get(&ident).cloned().unwrap_or_else(|| format!("#{ident:04}"));
            let members = groups.entry(label.clone()).or_default();
            if members.is_empty() {
                series.entry(number).or_default().push(label);
            }
            members.extend(regions);
        }
        let all = Combination::union(series.keys().map(|&number| Member::new(series_name(number))));
        for (number, labels) in series {
            let mut members = Vec::new();
            for label in labels {
                let name = model.free_name(model.filter_name(&label), Clash::Underscore);
                model.add(&Object::new(
                    name.clone(),
                    Combination::union(groups.remove(&label).unwrap_or_default()),
                ))?;
                members.push(Member::new(name));
            }
            let mut group = Object::new(series_name(number), Combination::union(members));
            SERIES_COLORS
                .get(number as usize)
                .into_iter()
                .for_each(|&color| group.attributes.set_color(color));
            model.add(&group)?;
        }
        // A mesh format gets all top objects, and has these solids already.
        if !to_check.is_empty() && model.is_for_database() {
            model.add(&Object::new(CHECK_GROUP, Combination::union(to_check)))?;
        }
        model.add(&Object::new(top, all))
    }
}
