//! What PrusaSlicer, Bambu Studio and OrcaSlicer note beside the model: names, and what each mesh is for.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use cadconv_core::Result;
use cadconv_printing::Role;
use cadconv_xml::{Xml, index};

use super::model::Object;
use super::package::Package;

const CONFIGS: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

/// The notes on the objects of the root model, by id.
pub struct Project(HashMap<u32, Notes>);

#[derive(Default)]
struct Notes {
    name: String,
    volumes: Vec<Volume>,
    parts: Parts,
}

/// Some triangles of a mesh, in PrusaSlicer.
pub struct Volume {
    pub triangles: Range<usize>,
    pub setting: Setting,
}

/// The components of an object, in Bambu Studio, by the ids of their objects. Several may share one.
#[derive(Default)]
pub struct Parts(HashMap<u32, VecDeque<Setting>>);

#[derive(Default)]
pub struct Setting {
    pub name: String,
    pub role: Role,
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self> {
        let mut objects = HashMap::new();
        for config in CONFIGS {
            package.children_of(config, |xml| {
                if xml.name() == "object" {
                    objects.insert(whole(xml, "id")?, Notes::read(xml)?);
                }
                Ok(())
            })?;
        }
        Ok(Self(objects))
    }

    /// Gives an object of the root model its name and volumes, and returns the settings of its components.
    pub fn apply(&mut self, object: &mut Object) -> Parts {
        let notes = self.0.remove(&object.id).unwrap_or_default();
        if object.node.name.is_empty() {
            object.node.name = notes.name;
        }
        object.mesh.volumes = notes.volumes;
        notes.parts
    }
}

impl Parts {
    /// The setting of the next component that places an object.
    pub fn next_with(&mut self, id: u32) -> Setting {
        self.0.get_mut(&id).and_then(VecDeque::pop_front).unwrap_or_default()
    }
}

impl Notes {
    fn read(xml: &mut Xml) -> Result<Self> {
        let mut notes = Self::default();
        xml.children(|xml| {
            match xml.name() {
                "metadata" if xml.attribute("key")? == "name" => notes.name = xml.attribute("value")?,
                "volume" => {
                    let triangles = whole(xml, "firstid")? as usize..whole(xml, "lastid")? as usize + 1;
                    notes.volumes.push(Volume { triangles, setting: Setting::read(xml)? });
                }
                "part" => notes.parts.0.entry(whole(xml, "id")?).or_default().push_back(Setting::read(xml)?),
                _ => {}
            }
            Ok(())
        })?;
        Ok(notes)
    }
}

impl Setting {
    fn read(xml: &mut Xml) -> Result<Self> {
        let (mut name, mut kind) = (String::new(), xml.attribute("subtype")?);
        xml.children(|xml| {
            match (xml.attribute("key")?.as_str(), xml.attribute("value")?) {
                ("name", value) => name = value,
                ("volume_type", value) => kind = value,
                ("modifier", value) if value == "1" && kind.is_empty() => kind = "ParameterModifier".into(),
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { name, role: Role::named(&kind) })
    }
}

fn whole(xml: &Xml, attribute: &str) -> Result<u32> {
    index(&xml.attribute(attribute)?).map_err(|error| error.about(attribute))
}
