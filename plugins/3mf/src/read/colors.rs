//! The groups of properties in a model, of which base materials and colour groups give colours.

use std::collections::{HashMap, HashSet};

use cadconv_core::log::warn;
use cadconv_core::{Color, Result};
use cadconv_printing::parse_color;
use cadconv_text::quote;
use cadconv_xml::Xml;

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
    Colors(Vec<Color>),
    /// The name of its element.
    Other(String),
}

impl Groups {
    pub fn read(&mut self, xml: &mut Xml, id: u32) -> Result<()> {
        let group = match xml.resolved_name() {
            (CORE, "basematerials") => Group::Colors(entries(xml, (CORE, "base"), "displaycolor")?),
            (MATERIALS, "colorgroup") => Group::Colors(entries(xml, (MATERIALS, "color"), "color")?),
            (_, name) => Group::Other(name.to_owned()),
        };
        self.by_id.insert(id, group);
        Ok(())
    }

    /// The colours at the corners of a triangle. Where there are none, each group draws one warning.
    pub fn colors(&mut self, Property { group: id, entries }: Property) -> [Color; 3] {
        let group = self.by_id.get(&id);
        if let Some(Group::Colors(colors)) = group
            && let [Some(&a), Some(&b), Some(&c)] = entries.map(|entry| colors.get(entry as usize))
        {
            return [a, b, c];
        }
        if self.reported.insert(id) {
            let fault = match group {
                Some(Group::Colors(_)) => "has too few entries".to_owned(),
                Some(Group::Other(name)) => format!("is a {}", quote(name.as_bytes())),
                None => "is missing".to_owned(),
            };
            warn!("leaving some triangles without colour, as their property group {id} {fault}");
        }
        [Color::NONE; 3]
    }
}

fn entries(xml: &mut Xml, element: (&str, &str), attribute: &str) -> Result<Vec<Color>> {
    let mut colors = Vec::new();
    xml.children(|xml| {
        if xml.resolved_name() == element {
            let code = xml.attribute(attribute)?;
            colors.push(parse_color(&code).unwrap_or_else(|| {
                warn!(
                    "line {}: leaving out the colour {}, which is not #RRGGBB",
                    xml.line(),
                    quote(code.as_bytes())
                );
                Color::NONE
            }));
        }
        Ok(())
    })?;
    Ok(colors)
}
