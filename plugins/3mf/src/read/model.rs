//! One model part: its objects, its colours and its build.

use std::collections::HashSet;

use cadconv_assembly::{Metadata, Node};
use cadconv_core::{Result, bail};
use cadconv_printing::{Role, drop_slicer_settings};
use cadconv_text::quote;
use cadconv_xml::{Xml, index, number, unit};
use glam::DAffine3;
use indexmap::IndexMap;

use super::mesh::Mesh;
use super::properties::Groups;
use crate::{CORE, MATERIALS, PRODUCTION};

const UNITS: [&str; 6] = ["micron", "millimeter", "centimeter", "inch", "foot", "meter"];

#[derive(Default)]
pub struct Model {
    pub unit: f64,
    pub metadata: Metadata,
    pub objects: IndexMap<u32, Object>,
    pub build: Vec<Reference>,
    pub groups: Groups,
}

#[derive(Default)]
pub struct Object {
    pub id: u32,
    /// Its names and metadata.
    pub node: Node,
    pub role: Role,
    /// The filament that a slicer gives it; 0 if none.
    pub filament: u32,
    pub mesh: Mesh,
    pub components: Vec<Reference>,
}

/// An item or a component.
pub struct Reference {
    pub id: u32,
    /// The part that has the object; empty for this one.
    pub path: String,
    pub matrix: DAffine3,
    pub line: usize,
}

impl Model {
    pub fn read(xml: &mut Xml) -> Result<Self> {
        if core_name(xml) != "model" {
            bail!("not 3MF: the root element {} is not the 'model' of {CORE}", quote(xml.name().as_bytes()));
        }
        for prefix in xml.attribute("requiredextensions")?.split_whitespace() {
            let namespace = xml.namespace_of(prefix);
            if ![CORE, MATERIALS, PRODUCTION].contains(&namespace) {
                let [prefix, namespace] = [prefix, namespace].map(|text| quote(text.as_bytes()));
                bail!("it requires the extension {prefix}, {namespace}, which is not supported");
            }
        }
        let mut model = Self { unit: unit(&xml.attribute("unit")?, &UNITS)?, ..Self::default() };
        let (mut groups, mut ids) = (Groups::default(), HashSet::new());
        xml.children(|xml| match core_name(xml) {
            "metadata" => note(xml, &mut model.metadata),
            "resources" => xml.children(|xml| model.resource(xml, &mut groups, &mut ids)),
            "build" => references(xml, "item", &mut model.build),
            _ => Ok(()),
        })?;
        drop_slicer_settings(&mut model.metadata);
        model.objects.values_mut().for_each(|object| object.mesh.look_up_colors(&mut groups));
        Ok(Self { groups, ..model })
    }

    fn resource(&mut self, xml: &mut Xml, groups: &mut Groups, ids: &mut HashSet<u32>) -> Result<()> {
        if !matches!(xml.resolved_name(), (CORE, "object" | "basematerials") | (MATERIALS, _)) {
            return Ok(());
        }
        let id = index(&xml.attribute("id")?).map_err(|error| error.about("id"))?;
        if !ids.insert(id) {
            bail!("two resources have the id {id}");
        }
        if core_name(xml) != "object" {
            return groups.read(xml, id);
        }
        self.objects.insert(id, Object::read(xml, id)?);
        Ok(())
    }
}

impl Object {
    fn read(xml: &mut Xml, id: u32) -> Result<Self> {
        let mut object = Self { id, mesh: Mesh::of_object(xml)?, ..Self::default() };
        let Self { node, role, mesh, components, .. } = &mut object;
        (node.name, node.label) = (xml.attribute("name")?, format!("object_{id}"));
        let is_other = xml.attribute("type")? == "other";
        xml.children(|xml| match core_name(xml) {
            "mesh" => mesh.read(xml),
            "components" => references(xml, "component", components),
            "metadatagroup" => xml.children(|xml| note(xml, &mut node.metadata)),
            _ => Ok(()),
        })?;
        let is_on = |key: &str| node.metadata.get(key).eq_ignore_ascii_case("true");
        if is_other {
            *role = Role::Aid("of type 'other'");
        } else if is_on("cura:infill_mesh") || is_on("cura:cutting_mesh") {
            *role = Role::Aid("a modifier");
        } else if is_on("cura:anti_overhang_mesh") {
            *role = Role::Aid("a support blocker");
        }
        drop_slicer_settings(&mut node.metadata);
        Ok(object)
    }
}

/// The element's name if it is of the core, and otherwise nothing.
#[inline]
pub fn core_name<'a>(xml: &'a Xml) -> &'a str {
    if let (CORE, name) = xml.resolved_name() { name } else { "" }
}

fn note(xml: &mut Xml, metadata: &mut Metadata) -> Result<()> {
    let key = xml.attribute("name")?;
    metadata.set(&key, xml.text()?);
    Ok(())
}

/// Reads the children that have a name.
fn references(xml: &mut Xml, name: &str, found: &mut Vec<Reference>) -> Result<()> {
    xml.children(|xml| {
        if core_name(xml) == name {
            found.push(Reference {
                id: index(&xml.attribute("objectid")?).map_err(|error| error.about("objectid"))?,
                path: xml.attribute_in(PRODUCTION, "path")?,
                matrix: matrix(&xml.attribute("transform")?).map_err(|error| error.about("transform"))?,
                line: xml.line(),
            });
        }
        Ok(())
    })
}

/// The rows of a matrix for row vectors are the columns of one for column vectors.
fn matrix(text: &str) -> Result<DAffine3> {
    let numbers: Vec<f64> = text.split_whitespace().map(number).collect::<Result<_>>()?;
    match numbers.len() {
        0 => Ok(DAffine3::IDENTITY),
        12 => Ok(DAffine3::from_cols_slice(&numbers)),
        count => bail!("it has {count} numbers, not 12"),
    }
}

#[cfg(test)]
mod tests {
    use cadconv_core::Limits;
    use glam::DVec3;

    use super::*;

    fn read(attributes: &str, content: &str) -> Result<Model> {
        let text = format!("<model xmlns='{CORE}' {attributes}>{content}</model>");
        Xml::read_stream(&mut text.as_bytes(), &Limits::default(), Model::read)
    }

    #[test]
    fn a_transform_is_for_row_vectors() {
        let turned = matrix("0 1 0 -1 0 0 0 0 1 10 20 30").unwrap();
        assert_eq!(turned.transform_point3(DVec3::X), DVec3::new(10.0, 21.0, 30.0));
        assert!(matrix("1 0 0").unwrap_err().cause().contains("3 numbers"));
    }

    #[test]
    fn elements_go_by_their_namespace() {
        let content = "<resources><x:object id='1'/><object id='2' type='other'/></resources>";
        let model = read("unit='inch' xmlns:x='other'", content).unwrap();
        assert_eq!((model.unit, model.objects.len()), (25.4, 1));
        assert_eq!(model.objects[&2].role, Role::Aid("of type 'other'"));
    }

    #[test]
    fn an_unknown_required_extension_is_refused() {
        let error = read("xmlns:b='beams' requiredextensions='b'", "").err().unwrap();
        assert!(error.cause().contains("'b', 'beams'"), "{error}");
    }
}
