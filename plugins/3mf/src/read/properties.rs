//! The groups of properties in a model: base materials, colours, and pictures with their coordinates.

use std::collections::{HashMap, HashSet};

use cadconv_assembly::FaceMaterials;
use cadconv_core::log::warn;
use cadconv_core::{Color, Material, PictureId, Result, Texture, Wrap};
use cadconv_printing::parse_color;
use cadconv_text::quote;
use cadconv_xml::{Xml, index, number};

use crate::{CORE, MATERIALS};

/// A group, and its entry for each corner of a triangle.
#[derive(Clone, Copy)]
pub struct Property {
    pub group: u32,
    pub entries: [u32; 3],
}

#[derive(Default)]
pub struct Groups {
    by_id: HashMap<u32, Group>,
    /// The ids that a warning has named.
    reported: HashSet<u32>,
}

enum Group {
    /// The colours, and for base materials their names.
    Colors(Vec<Color>, Vec<String>),
    Picture {
        path: String,
        wrap: [Wrap; 2],
    },
    /// With the id of their picture, and that itself once it has been loaded.
    Coordinates {
        picture: u32,
        pairs: Vec<[f64; 2]>,
        texture: Option<Texture>,
    },
    /// The name of its element.
    Other(String),
}

impl Groups {
    pub fn read(&mut self, xml: &mut Xml, id: u32) -> Result<()> {
        let group = match xml.resolved_name() {
            (CORE, "basematerials") => {
                let base = |xml: &mut Xml| Ok((color(xml, "displaycolor")?, xml.attribute("name")?));
                let (colors, names) = entries(xml, (CORE, "base"), base)?.into_iter().unzip();
                Group::Colors(colors, names)
            }
            (MATERIALS, "colorgroup") => {
                Group::Colors(entries(xml, (MATERIALS, "color"), |xml| color(xml, "color"))?, Vec::new())
            }
            (MATERIALS, "texture2d") => Group::Picture {
                path: xml.attribute("path")?,
                wrap: [wrap(&xml.attribute("tilestyleu")?), wrap(&xml.attribute("tilestylev")?)],
            },
            (MATERIALS, "texture2dgroup") => {
                // A fault here costs only the picture, with a warning where it is used.
                let picture = index(&xml.attribute("texid")?).unwrap_or(0);
                let pair = |xml: &mut Xml| {
                    let [u, v] = [number(&xml.attribute("u")?), number(&xml.attribute("v")?)];
                    Ok(u.ok().zip(v.ok()).map(Into::into))
                };
                let pairs = entries(xml, (MATERIALS, "tex2coord"), pair)?
                    .into_iter()
                    .map_while(|pair| pair)
                    .collect();
                Group::Coordinates { picture, pairs, texture: None }
            }
            (_, name) => Group::Other(name.to_owned()),
        };
        self.by_id.insert(id, group);
        Ok(())
    }

    /// Gives each group of coordinates its picture, which `load` makes of the name of a part.
    pub fn load_pictures(&mut self, mut load: impl FnMut(&str) -> Result<Option<PictureId>>) -> Result<()> {
        let uses = self.by_id.iter().filter_map(|(&id, group)| match group {
            Group::Coordinates { picture, pairs, .. } if !pairs.is_empty() => Some((id, *picture)),
            _ => None,
        });
        let mut uses: Vec<_> = uses.collect();
        uses.sort_unstable();
        for (id, picture) in uses {
            let Some(&Group::Picture { ref path, wrap }) = self.by_id.get(&picture) else {
                warn!(
                    "leaving out the texture picture {picture} of the property group {id}, which is missing"
                );
                continue;
            };
            let loaded = load(path)?.map(|picture| Texture { picture, wrap });
            if let Some(Group::Coordinates { texture, .. }) = self.by_id.get_mut(&id) {
                *texture = loaded;
            }
        }
        Ok(())
    }

    /// The colours at the corners of a triangle. A group that gives neither those nor coordinates draws one warning.
    pub fn colors(&mut self, Property { group: id, entries }: Property) -> [Color; 3] {
        let group = self.by_id.get(&id);
        let fault = match group {
            Some(Group::Colors(colors, _)) => match pick(colors, entries) {
                Some(colors) => return colors,
                None => "has too few entries".to_owned(),
            },
            Some(Group::Coordinates { pairs, .. }) => match pick(pairs, entries) {
                Some(_) => return [Color::NONE; 3],
                None => "has too few entries".to_owned(),
            },
            Some(Group::Picture { .. }) => "is a 'texture2d'".to_owned(),
            Some(Group::Other(name)) => format!("is a {}", quote(name.as_bytes())),
            None => "is missing".to_owned(),
        };
        if self.reported.insert(id) {
            warn!("leaving some triangles without colour, as their property group {id} {fault}");
        }
        [Color::NONE; 3]
    }

    /// The named materials and the pictures of some triangles. Their colours are not repeated here.
    pub fn materials(&self, properties: impl Iterator<Item = Option<Property>>) -> FaceMaterials {
        let (mut faces, mut numbers) = (FaceMaterials::default(), HashMap::new());
        for property in properties {
            let Some((Property { group: id, entries }, group)) =
                property.and_then(|property| Some((property, self.by_id.get(&property.group)?)))
            else {
                faces.push(None, None);
                continue;
            };
            let mut number = |entry: u32, name: &str, material: Material| {
                *numbers.entry((id, entry)).or_insert_with(|| faces.number_of(name, material))
            };
            let (material, texcoords) = match group {
                Group::Colors(_, names) => {
                    // A name is required, so many programs repeat the colour.
                    let name = names.get(entries[0] as usize).filter(|name| parse_color(name).is_none());
                    (
                        name.filter(|name| !name.is_empty())
                            .map(|name| number(entries[0], name, Material::default())),
                        None,
                    )
                }
                Group::Coordinates { pairs, texture, .. } => {
                    let (pairs, mut material) = (pick(pairs, entries), Material::default());
                    material.texture = *texture;
                    (pairs.and(*texture).map(|_| number(0, "", material)), pairs)
                }
                _ => (None, None),
            };
            faces.push(material, texcoords);
        }
        faces
    }
}

fn pick<T: Copy>(values: &[T], entries: [u32; 3]) -> Option<[T; 3]> {
    let [a, b, c] = entries.map(|entry| values.get(entry as usize).copied());
    Some([a?, b?, c?])
}

fn entries<T>(xml: &mut Xml, element: (&str, &str), read: impl Fn(&mut Xml) -> Result<T>) -> Result<Vec<T>> {
    let mut entries = Vec::new();
    xml.children(|xml| {
        entries.extend((xml.resolved_name() == element).then(|| read(xml)).transpose()?);
        Ok(())
    })?;
    Ok(entries)
}

fn color(xml: &mut Xml, attribute: &str) -> Result<Color> {
    let code = xml.attribute(attribute)?;
    Ok(parse_color(&code).unwrap_or_else(|| {
        warn!("line {}: leaving out the colour {}, which is not #RRGGBB", xml.line(), quote(code.as_bytes()));
        Color::NONE
    }))
}

fn wrap(style: &str) -> Wrap {
    match style {
        "mirror" => Wrap::Mirror,
        "clamp" | "none" => Wrap::Clamp,
        _ => Wrap::Repeat,
    }
}
