//! Turning the elements of each property into objects, and grouping those.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use cadconv_core::log::warn;
use cadconv_core::{
    Body, Builder, Color, Combination, Error, Host, Limit, Member, MeshSolid, Mode, Object, Primitive,
    Result, Storage, bail,
};
use cadconv_geometry::edges;
use cadconv_primitives::Cone;
use glam::DAffine3;

use crate::colors::color_of;
use crate::deck::{Deck, Partition};
use crate::elements::{Element, Sizing};
use crate::files::Files;
use crate::properties::{Family, Properties, Size};
use crate::shells::shell;
use crate::skin::skin;
use crate::superelements::PartitionId;
use crate::surface::Locator;

/// The elements of one sort, by the id of their property.
type ByProperty<'a> = BTreeMap<i64, Vec<&'a Element>>;

/// Adds the objects of one partition.
struct Assembler<'a, 'b> {
    host: &'a Host<'a>,
    model: &'a mut Builder<'b>,
    locator: Locator<'a>,
    properties: &'a Properties,
    /// What its objects' names start with.
    prefix: String,
    tolerance: f64,
}

pub fn build(host: &Host, deck: &Deck, files: &Files, model: &mut Builder) -> Result<()> {
    let (unit, tolerance) = (host.required("input-units")?, host.required("weld-tolerance")?);
    let (main, mut members) = (&deck.partitions[&PartitionId::Main], Vec::new());
    for (id, partition) in partitions(host, deck, files)? {
        let Partition { points, properties, .. } = partition;
        let placement = match id {
            PartitionId::Superelement(id) => deck.superelements.placement(id, points, &main.points, files)?,
            _ => DAffine3::IDENTITY,
        };
        let locator = Locator { points, files, unit, placement };
        let prefix = id.group().map(|group| group + ".").unwrap_or_default();
        let groups =
            Assembler { host, model, locator, properties, prefix, tolerance }.add_sorts(partition)?;
        match id.group() {
            Some(name) => members.extend(add_group(model, name, groups, None)?),
            None => members.extend(groups),
        }
    }
    if add_group(model, "all".into(), members, None)?.is_none() {
        bail!("it has no NASTRAN element that can be converted");
    }
    Ok(())
}

/// The partitions that have elements, and the superelements that are copies of one.
fn partitions<'a>(
    host: &Host,
    deck: &'a Deck,
    files: &Files,
) -> Result<BTreeMap<PartitionId, &'a Partition>> {
    let written = deck.partitions.iter().filter(|(_, partition)| !partition.elements.is_empty());
    let written: BTreeMap<_, _> = written.map(|(&id, partition)| (id, partition)).collect();
    let (mut all, mut copied, mut absent) = (written.clone(), 0, Vec::new());
    for (&id, &(source, place)) in BTreeMap::from_iter(&deck.superelements.sources) {
        if id == 0 || written.contains_key(&PartitionId::Superelement(id)) {
            continue;
        }
        let Some(&partition) = written.get(&PartitionId::Superelement(source)) else {
            absent.push(id.to_string());
            continue;
        };
        copied += partition.elements.len() as u64;
        host.limits().check(Limit::Placements, copied).map_err(|error| files.locate(place, error))?;
        all.insert(PartitionId::Superelement(id), partition);
    }
    if !absent.is_empty() {
        warn!("skipped superelements whose elements are not in the deck: {}", absent.join(", "));
    }
    Ok(all)
}

fn add_group(
    model: &mut Builder,
    name: String,
    members: Vec<Member>,
    color: Option<Color>,
) -> Result<Option<Member>> {
    if members.is_empty() {
        return Ok(None);
    }
    let mut group = Object::new(name, Combination::union(members));
    color.into_iter().for_each(|color| group.attributes.set_color(color));
    model.add(&group)?;
    Ok(Some(Member::new(group.name)))
}

impl Assembler<'_, '_> {
    /// Adds the groups of shells, lines and solids, as far as there are any.
    fn add_sorts(&mut self, partition: &Partition) -> Result<Vec<Member>> {
        let [mut shells, mut lines, mut solids] = [(); 3].map(|()| ByProperty::new());
        for element in &partition.elements {
            let family = element.kind.family;
            let sort = match family {
                Family::Solid => &mut solids,
                _ if family.is_shell() => &mut shells,
                _ => &mut lines,
            };
            let property = match element.sizing {
                Sizing::Property(id) => id,
                Sizing::Blank if family.is_shell() && self.properties.size(element.id, family).is_none() => 0,
                Sizing::Blank => partition.default_properties.get(&family).copied().unwrap_or(element.id),
                Sizing::Area(_) => 0,
            };
            sort.entry(property).or_default().push(element);
        }
        let groups = [
            self.add_each("shells", shells, Self::add_shells)?,
            self.add_each("pbars", lines, Self::add_lines)?,
            self.add_each("solids", solids, Self::add_solids)?,
        ];
        Ok(groups.into_iter().flatten().collect())
    }

    fn add_each(
        &mut self,
        name: &str,
        sort: ByProperty,
        add: impl Fn(&mut Self, i64, &[&Element]) -> Result<Option<Member>>,
    ) -> Result<Option<Member>> {
        let members = sort.into_iter().filter_map(|(id, elements)| add(self, id, &elements).transpose());
        let members = members.collect::<Result<_>>()?;
        add_group(self.model, format!("{}{name}", self.prefix), members, None)
    }

    fn add_shells(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let size = self.size(id, elements[0])?;
        // A CSHEAR and a CQUAD4 may each have a card with this id.
        if let Some(other) = elements.iter().find(|other| self.properties.size(id, other.kind.family) != size)
        {
            let cause = format!("property {id} has one thickness as a PSHEAR and another as a shell");
            return Err(self.locator.files.locate(other.place, Error::new(cause)));
        } else if size.is_none() {
            let name = self.name("pshell", id);
            self.warn(elements[0], &format!("no card gives a thickness for {name}, so it is a bare surface"));
        }
        let solid = shell(elements, size.unwrap_or_default(), self.tolerance, &self.locator)?;
        self.add_mesh("pshell", id, solid, elements[0])
    }

    fn add_solids(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let solid = skin(elements, self.tolerance, &self.locator)?;
        if solid.as_ref().is_some_and(|solid| !edges(solid.mesh.view()).is_closed()) {
            let name = self.name("psolid", id);
            self.warn(
                elements[0],
                &format!("{name} is not closed: its elements overlap or do not fit together"),
            );
        }
        self.add_mesh("psolid", id, solid, elements[0])
    }

    fn add_lines(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let (mut members, mut skipped) = (Vec::new(), Vec::new());
        for &element in elements {
            let area = self.size(id, element)?.map(|size| size.value).filter(|&area| area > 0.0);
            let radius = (area.unwrap_or(0.0) / PI).sqrt() * self.locator.unit;
            let end = |at: usize| self.locator.position(element.grids[at], element).map(Into::into);
            match Cone::new([end(0)?, end(1)?], [radius; 2]) {
                Some(cone) => members.push(self.add(self.name("cbar", element.id), Primitive::from(cone))?),
                None => skipped.push((element, if area.is_none() { "no known area" } else { "no length" })),
            }
        }
        if let Some((first, cause)) = skipped.first() {
            let (element, count) = (format!("{} {}", first.kind.keyword, first.id), skipped.len());
            self.warn(
                first,
                &format!("skipped {element}, which has {cause} ({count} of property {id} in all)"),
            );
        }
        add_group(self.model, self.name("pbar_group", id), members, self.color(id))
    }

    /// The area or thickness of an element, in the deck's units. None where the deck may do without.
    fn size(&self, id: i64, element: &Element) -> Result<Option<Size>> {
        let family = element.kind.family;
        let is_missing =
            || self.properties.is_missing(id, family) && !self.host.is_set("allow-missing-properties");
        match (element.sizing, self.properties.size(id, family)) {
            (Sizing::Area(area), _) => Ok(Some(Size::centered(area))),
            (Sizing::Property(1..), None) if is_missing() => {
                let cause =
                    format!("property {id} is not defined (--allow-missing-properties goes on without it)");
                Err(self.locator.files.locate(element.place, Error::new(cause)))
            }
            (_, size) => Ok(size),
        }
    }

    fn name(&self, stem: &str, id: i64) -> String {
        format!("{}{stem}.{id}", self.prefix)
    }

    fn color(&self, property: i64) -> Option<Color> {
        self.host.is_set("property-colors").then(|| color_of(property))
    }

    fn warn(&self, element: &Element, cause: &str) {
        self.locator.files.warn(element.place, cause);
    }

    fn add_mesh(
        &mut self,
        stem: &str,
        id: i64,
        solid: Option<MeshSolid>,
        first: &Element,
    ) -> Result<Option<Member>> {
        let name = self.name(stem, id);
        let Some(mut solid) = solid else {
            self.warn(first, &format!("skipped {name}, of which no face is left"));
            return Ok(None);
        };
        if self.host.is_set("nmg") && solid.mode != Mode::Plate {
            solid.storage = Storage::Nmg;
        }
        let member = self.add(name, solid)?;
        // Only a combination can have a colour.
        match self.color(id) {
            None => Ok(Some(member)),
            color => add_group(self.model, self.name(&format!("{stem}_group"), id), vec![member], color),
        }
    }

    fn add(&mut self, name: String, body: impl Into<Body>) -> Result<Member> {
        let object = Object::new(name, body);
        self.model.add(&object)?;
        Ok(Member::new(object.name))
    }
}
