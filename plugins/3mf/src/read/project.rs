//! What PrusaSlicer, Bambu Studio and OrcaSlicer note beside the model: names, filaments, and what each mesh is for.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use cadconv_core::log::warn;
use cadconv_core::{Error, Result};
use cadconv_printing::{Filaments, Role};
use cadconv_xml::{Xml, index};

use super::model::Object;
use super::package::Package;

const CONFIGS: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

const BAMBU_SETTINGS: &str = "Metadata/project_settings.config";
const PRUSA_SETTINGS: &str = "Metadata/Slic3r_PE.config";

/// The notes on the objects of the root model, by id.
pub struct Project(HashMap<u32, Notes>);

#[derive(Default)]
struct Notes {
    name: String,
    filament: u32,
    volumes: Vec<Volume>,
    parts: Parts,
}

/// Some triangles of a mesh, in PrusaSlicer.
#[derive(Clone)]
pub struct Volume {
    pub triangles: Range<usize>,
    pub setting: Setting,
}

/// The components of an object, in Bambu Studio, by the ids of their objects. Several may share one.
#[derive(Default)]
pub struct Parts(HashMap<u32, VecDeque<Setting>>);

#[derive(Clone, Default)]
pub struct Setting {
    pub name: String,
    pub role: Role,
    /// 0 for that of its object.
    pub filament: u32,
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self> {
        let mut objects = HashMap::new();
        for config in CONFIGS {
            package.children_of(config, |xml| {
                if xml.name() == "object" {
                    objects.insert(integer(xml, "id")?, Notes::read(xml)?);
                }
                Ok(())
            })?;
        }
        Ok(Self(objects))
    }

    /// Gives an object of the root model its name, filament and volumes, and returns the settings of its components.
    pub fn apply(&mut self, object: &mut Object) -> Parts {
        let mut notes = self.0.remove(&object.id).unwrap_or_default();
        if object.node.name.is_empty() {
            object.node.name = notes.name;
        }
        // An object with a mesh of its own is its own part.
        let part = if object.components.is_empty() { notes.parts.next_with(object.id).filament } else { 0 };
        object.filament = if part > 0 { part } else { notes.filament };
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
                "metadata" if xml.attribute("key")? == "extruder" => notes.filament = filament(xml)?,
                "volume" => {
                    let triangles = integer(xml, "firstid")? as usize..integer(xml, "lastid")? as usize + 1;
                    notes.volumes.push(Volume { triangles, setting: Setting::read(xml)? });
                }
                "part" => {
                    notes.parts.0.entry(integer(xml, "id")?).or_default().push_back(Setting::read(xml)?)
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(notes)
    }
}

impl Setting {
    fn read(xml: &mut Xml) -> Result<Self> {
        let (mut setting, mut kind) = (Self::default(), xml.attribute("subtype")?);
        xml.children(|xml| {
            match (xml.attribute("key")?.as_str(), xml.attribute("value")?) {
                ("name", value) => setting.name = value,
                ("extruder", _) => setting.filament = filament(xml)?,
                ("volume_type", value) => kind = value,
                ("modifier", value) if value == "1" && kind.is_empty() => kind = "ParameterModifier".into(),
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { role: Role::named(&kind), ..setting })
    }
}

fn integer(xml: &Xml, attribute: &str) -> Result<u32> {
    index(&xml.attribute(attribute)?).map_err(|error| error.about(attribute))
}

/// Slicers take anything but a number for "as the owner".
fn filament(metadata: &Xml) -> Result<u32> {
    Ok(index(&metadata.attribute("value")?).unwrap_or(0))
}

/// The filaments in a project's settings. The geometry does not depend on those, so their faults are only warnings.
pub fn filaments(package: &mut Package) -> Filaments {
    let mut read = || match package.text_of(BAMBU_SETTINGS)? {
        Some(json) => bambu_filaments(&json).map_err(|error| error.about(BAMBU_SETTINGS)),
        None => Ok(Filaments::from_prusa_settings(&package.text_of(PRUSA_SETTINGS)?.unwrap_or_default())),
    };
    read().unwrap_or_else(|error| {
        warn!("leaving out the colours of the filaments: {error}");
        Filaments::default()
    })
}

fn bambu_filaments(json: &str) -> Result<Filaments> {
    #[derive(serde::Deserialize)]
    struct Settings {
        #[serde(default)]
        filament_colour: Vec<String>,
    }
    if json.trim().is_empty() {
        return Ok(Filaments::default());
    }
    let settings: Settings = serde_json::from_str(json).map_err(Error::new)?;
    Ok(Filaments::from_codes(settings.filament_colour.iter().map(String::as_str)))
}

#[cfg(test)]
mod tests {
    use cadconv_core::{Color, Limits};

    use super::*;

    #[test]
    fn volumes_and_parts_have_names_roles_and_filaments() {
        let config = r#"<object id="1"><metadata key="extruder" value="3"/>
            <volume firstid="4" lastid="7"><metadata key="modifier" value="1"/></volume>
            <part id="2" subtype="negative_part"><metadata key="name" value="hole"/></part>
            <part id="2"><metadata key="extruder" value="2"/></part></object>"#;
        let mut notes = Xml::read_stream(&mut config.as_bytes(), &Limits::default(), Notes::read).unwrap();
        let Volume { triangles, setting } = &notes.volumes[0];
        assert_eq!((notes.filament, triangles, setting.role), (3, &(4..8), Role::Aid("a modifier")));
        let [first, second] = [2, 2].map(|id| notes.parts.next_with(id));
        assert_eq!((&*first.name, first.role, first.filament), ("hole", Role::Negative, 0));
        assert_eq!((second.role, second.filament), (Role::Solid, 2));
    }

    #[test]
    fn bambu_settings_give_the_colours_of_filaments_and_not_of_extruders() {
        let json = r##"{"extruder_colour": ["#018001"], "filament_colour": ["#FF0000"]}"##;
        assert_eq!(bambu_filaments(json).unwrap().default_color(), Color::rgb(255, 0, 0));
        assert!(bambu_filaments("{}").unwrap().is_empty() && bambu_filaments("{").is_err());
    }
}
