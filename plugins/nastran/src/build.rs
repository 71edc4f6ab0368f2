//! Turning the elements of each property into objects, and grouping those.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use cadconv_core::{
    Body, Builder, Combination, Error, Host, Member, MeshSolid, Mode, Object, Primitive, Result, Storage,
    bail,
};
use cadconv_geometry::edges;
use cadconv_primitives::Cone;

use crate::deck::Deck;
use crate::elements::{Element, Size};
use crate::files::Files;
use crate::properties::{Family, Properties};
use crate::skin::skin;
use crate::surface::{Locator, shell};

/// The elements of one sort, by the id of their property.
type ByProperty<'a> = BTreeMap<i64, Vec<&'a Element>>;

struct Assembler<'a, 'b> {
    host: &'a Host<'a>,
    model: &'a mut Builder<'b>,
    locator: Locator<'a>,
    properties: &'a Properties,
    tolerance: f64,
}

pub fn build(host: &Host, deck: Deck, files: &Files, model: &mut Builder) -> Result<()> {
    let Deck { points, properties, elements, default_properties, .. } = deck;
    let [mut shells, mut lines, mut solids] = [(); 3].map(|()| ByProperty::new());
    for element in &elements {
        let family = element.kind.family;
        let sort = match family {
            Family::Solid => &mut solids,
            _ if family.is_shell() => &mut shells,
            _ => &mut lines,
        };
        let property = match element.size {
            Size::Property(id) => id,
            Size::Blank if family.is_shell() && properties.size(element.id, family).is_none() => 0,
            Size::Blank => default_properties.get(&family).copied().unwrap_or(element.id),
            Size::Area(_) => 0,
        };
        sort.entry(property).or_default().push(element);
    }

    let locator = Locator { points, files, unit: host.required("input-units")? };
    let tolerance = host.required("weld-tolerance")?;
    let mut assembler = Assembler { host, model, locator, properties: &properties, tolerance };
    let groups = [
        assembler.add_each("shells", shells, Assembler::add_shells)?,
        assembler.add_each("pbars", lines, Assembler::add_lines)?,
        assembler.add_each("solids", solids, Assembler::add_solids)?,
    ];
    if assembler.add_group("all".into(), groups.into_iter().flatten().collect())?.is_none() {
        bail!("it has no NASTRAN element that can be converted");
    }
    Ok(())
}

impl Assembler<'_, '_> {
    fn add_each(
        &mut self,
        name: &str,
        sort: ByProperty,
        add: impl Fn(&mut Self, i64, &[&Element]) -> Result<Option<Member>>,
    ) -> Result<Option<Member>> {
        let members = sort.into_iter().filter_map(|(id, elements)| add(self, id, &elements).transpose());
        let members = members.collect::<Result<_>>()?;
        self.add_group(name.into(), members)
    }

    fn add_shells(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let thickness = self.size(id, elements[0])?;
        // A CSHEAR and a CQUAD4 may each have a card with this id.
        if let Some(other) =
            elements.iter().find(|other| self.properties.size(id, other.kind.family) != thickness)
        {
            let cause = format!("property {id} has one thickness as a PSHEAR and another as a shell");
            return Err(self.locator.files.locate(other.place, Error::new(cause)));
        } else if thickness.is_none() {
            self.warn(
                elements[0],
                &format!("no card gives a thickness for pshell.{id}, so it is a bare surface"),
            );
        }
        let thickness = thickness.unwrap_or(0.0) * self.locator.unit;
        let solid = shell(elements, thickness, self.tolerance, &mut self.locator)?;
        self.add_mesh(format!("pshell.{id}"), solid, elements[0])
    }

    fn add_solids(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let solid = skin(elements, self.tolerance, &mut self.locator)?;
        if solid.as_ref().is_some_and(|solid| !edges(solid.mesh.view()).is_closed()) {
            self.warn(
                elements[0],
                &format!("psolid.{id} is not closed: its elements overlap or do not fit together"),
            );
        }
        self.add_mesh(format!("psolid.{id}"), solid, elements[0])
    }

    fn add_lines(&mut self, id: i64, elements: &[&Element]) -> Result<Option<Member>> {
        let (mut members, mut skipped) = (Vec::new(), Vec::new());
        for &element in elements {
            let area = self.size(id, element)?.filter(|&area| area > 0.0);
            let radius = (area.unwrap_or(0.0) / PI).sqrt() * self.locator.unit;
            let mut end = |at: usize| self.locator.position(element.grids[at], element).map(Into::into);
            match Cone::new([end(0)?, end(1)?], [radius; 2]) {
                Some(cone) => members.push(self.add(format!("cbar.{}", element.id), Primitive::from(cone))?),
                None => skipped.push((element, if area.is_none() { "no known area" } else { "no length" })),
            }
        }
        if let Some((first, cause)) = skipped.first() {
            let (keyword, count) = (first.kind.keyword, skipped.len());
            self.warn(
                first,
                &format!(
                    "skipped {keyword} {}, which has {cause} ({count} of property {id} in all)",
                    first.id
                ),
            );
        }
        self.add_group(format!("pbar_group.{id}"), members)
    }

    /// The area or thickness of an element, in the deck's units. None where the deck may do without.
    fn size(&self, id: i64, element: &Element) -> Result<Option<f64>> {
        let family = element.kind.family;
        let is_missing =
            || self.properties.is_missing(id, family) && !self.host.is_set("allow-missing-properties");
        match (element.size, self.properties.size(id, family)) {
            (Size::Area(area), _) => Ok(Some(area)),
            (Size::Property(1..), None) if is_missing() => {
                let cause =
                    format!("property {id} is not defined (--allow-missing-properties goes on without it)");
                Err(self.locator.files.locate(element.place, Error::new(cause)))
            }
            (_, size) => Ok(size),
        }
    }

    fn warn(&self, element: &Element, cause: &str) {
        self.locator.files.warn(element.place, cause);
    }

    fn add_mesh(
        &mut self,
        name: String,
        solid: Option<MeshSolid>,
        first: &Element,
    ) -> Result<Option<Member>> {
        let Some(mut solid) = solid else {
            self.warn(first, &format!("skipped {name}, of which no face is left"));
            return Ok(None);
        };
        if self.host.is_set("nmg") && solid.mode != Mode::Plate {
            solid.storage = Storage::Nmg;
        }
        self.add(name, solid).map(Some)
    }

    fn add_group(&mut self, name: String, members: Vec<Member>) -> Result<Option<Member>> {
        (!members.is_empty()).then(|| self.add(name, Combination::union(members))).transpose()
    }

    fn add(&mut self, name: String, body: impl Into<Body>) -> Result<Member> {
        let object = Object::new(name, body);
        self.model.add(&object)?;
        Ok(Member::new(object.name))
    }
}
