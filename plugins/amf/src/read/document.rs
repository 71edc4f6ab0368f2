//! The elements of a file as they stand. References may point forward, so none is followed yet.

use cadconv_assembly::{Metadata, Node};
use cadconv_core::{Limits, Result, bail};
use cadconv_printing::{Filaments, drop_slicer_settings};
use cadconv_text::quote;
use cadconv_xml::{Xml, unit};

use super::color::{Appearance, ColorSpec};
use super::constellation::Placement;
use super::material::Materials;
use super::mesh::Mesh;
use super::texture::Textures;

const UNITS: [&str; 5] = ["millimeter", "inch", "feet", "meter", "micron"];

#[derive(Default)]
pub struct Document {
    pub unit: f64,
    pub metadata: Metadata,
    pub elements: Vec<Element>,
    pub materials: Materials,
    pub textures: Textures,
    pub filaments: Filaments,
}

/// An object or a constellation.
#[derive(Default)]
pub struct Element {
    pub id: String,
    pub is_object: bool,
    pub line: usize,
    /// Its names and metadata.
    pub node: Node,
    pub mesh: Mesh,
    pub appearance: Appearance,
    pub placements: Vec<Placement>,
}

impl Document {
    pub fn read(xml: &mut Xml, limits: &Limits) -> Result<Self> {
        if xml.name() != "amf" {
            bail!("not AMF: the root element is {}, not 'amf'", quote(xml.name().as_bytes()));
        }
        let mut document = Self { unit: unit(&xml.attribute("unit")?, &UNITS)?, ..Self::default() };
        xml.children(|xml| {
            match xml.name() {
                "metadata" => note(xml, &mut document.metadata)?,
                "object" | "constellation" => document.elements.push(Element::read(xml, limits)?),
                "material" => document.materials.read(xml, limits)?,
                "texture" => document.textures.read(xml)?,
                _ => {}
            }
            Ok(())
        })?;
        document.filaments = Filaments::from_prusa_settings(document.metadata.get("slic3rpe_config"));
        drop_slicer_settings(&mut document.metadata);
        Ok(document)
    }
}

impl Element {
    fn read(xml: &mut Xml, limits: &Limits) -> Result<Self> {
        let (id, is_object) = (id(xml, "id")?, xml.name() == "object");
        let mut element = Self { id, is_object, line: xml.line(), ..Self::default() };
        let Self { id, node, mesh, appearance, placements, .. } = &mut element;
        let plain_id = id.replace(|character: char| !character.is_alphanumeric() && character != '-', "_");
        node.label = format!("{}_{plain_id}", xml.name());
        appearance.material = self::id(xml, "materialid")?;
        xml.children(|xml| {
            match xml.name() {
                "metadata" => note(xml, &mut node.metadata)?,
                "color" | "colour" => appearance.color_spec = Some(Box::new(ColorSpec::read(xml, limits)?)),
                "mesh" if is_object => mesh.read(xml, limits)?,
                "instance" if !is_object => placements.push(Placement::read(xml)?),
                _ => {}
            }
            Ok(())
        })?;
        node.name = node.metadata.take("name");
        appearance.filament = filament(&node.metadata);
        drop_slicer_settings(&mut node.metadata);
        let owner = node.display_name();
        mesh.volumes.retain(|volume| volume.role.is_kept(&owner, &volume.name));
        Ok(element)
    }
}

/// The id in an attribute; empty if there is none. Ids are integers, but Slic3r's materials have any text.
pub fn id(xml: &Xml, attribute: &str) -> Result<String> {
    let text = xml.attribute(attribute)?;
    Ok(text.parse::<i64>().map_or(text, |number| number.to_string()))
}

/// The filament that PrusaSlicer gives an object or a volume; 0 if none.
pub fn filament(metadata: &Metadata) -> u32 {
    metadata.get("slic3r.extruder").parse().unwrap_or(0)
}

/// Reads a `metadata` element.
pub fn note(xml: &mut Xml, metadata: &mut Metadata) -> Result<()> {
    let key = xml.attribute("type")?;
    metadata.set(&key, xml.text()?);
    Ok(())
}
