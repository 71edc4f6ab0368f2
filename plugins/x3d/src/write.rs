//! Writing each part as a shape or a light.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::ops::RangeInclusive;

use cadconv_core::{Host, Output, Part, Parts, Result};
use cadconv_geometry::edges;
use cadconv_text::formats::scene::{self, Appearance, COORDINATE, Fields, SharedMaterial};
use cadconv_text::{Print, print_rows, to_utf8, xml_text};

/// Letters that every edition of XML allows in a name.
const LETTERS: [RangeInclusive<char>; 13] = [
    'A'..='Z',
    'a'..='z',
    '_'..='_',
    'À'..='Ö',
    'Ø'..='ö',
    'ø'..='ı',
    'Α'..='Ρ',
    'Σ'..='ώ',
    'А'..='я',
    'ぁ'..='ゔ',
    'ァ'..='ヺ',
    '一'..='龥',
    '가'..='힣',
];

/// What the scene has defined so far. In X3D a name may be defined only once.
#[derive(Default)]
struct Defined {
    /// Each name, and the last number that made a new name of it.
    names: HashMap<String, usize>,
    materials: HashSet<SharedMaterial>,
    /// Whether names are paths as in BRL-CAD, which the schema does not allow.
    has_paths: bool,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    writeln!(
        output,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<X3D profile=\"Immersive\" version=\"3.3\">\n<head>"
    )?;
    writeln!(
        output,
        "<meta name=\"filename\" content=\"{}\"/>",
        xml_text(host.text("output").unwrap_or_default())
    )?;
    writeln!(output, "</head>\n<Scene>")?;
    let names = SharedMaterial::all().map(|material| (material.name(), 1)).collect();
    let mut defined = Defined { names, has_paths: host.command() != "cadconv", ..Defined::default() };
    while let Some(part) = parts.next_part()? {
        write_part(host, &part, &mut defined, output)?;
    }
    Ok(output.write_all(b"</Scene>\n</X3D>\n")?)
}

fn write_part(host: &Host, part: &Part, defined: &mut Defined, output: &mut Output) -> Result<()> {
    let (mesh, name) = (part.mesh(), defined.new_name(part));
    let mut material = Vec::new();
    match Appearance::of(part) {
        Appearance::Light(fields) => {
            return Ok(output.write_all(element(
                &mut Vec::new(),
                &format!("PointLight DEF=\"{name}\""),
                &fields,
            ))?);
        }
        Appearance::Own(fields) => element(&mut material, "Material", &fields),
        Appearance::Shared(shared) if defined.materials.insert(shared) => {
            element(&mut material, &format!("Material DEF=\"{}\"", shared.name()), &shared.fields())
        }
        Appearance::Shared(shared) => {
            element(&mut material, &format!("Material USE=\"{}\"", shared.name()), &Fields::new())
        }
    };
    output.write_all(
        format!("<Shape DEF=\"{name}\">\n<Appearance>\n").into_bytes().put(material).put("</Appearance>\n"),
    )?;
    let (colors, is_closed) = (scene::colors(part), edges(mesh).is_closed());
    write!(
        output,
        "<IndexedFaceSet normalPerVertex=\"false\" convex=\"false\" creaseAngle=\"0.5\" solid=\"{is_closed}\""
    )?;
    if let Some((_, is_per_vertex)) = colors {
        write!(output, " colorPerVertex=\"{is_per_vertex}\"")?;
    }
    output.write_all(b" coordIndex=\"\n")?;
    print_rows(output, host.threads(), mesh.face_count(), |text, face| {
        scene::print_triangle(text, mesh.triangles()[face])
    })?;
    output.write_all(b"\">\n<Coordinate point=\"\n")?;
    print_rows(output, host.threads(), mesh.positions.len(), |text, vertex| {
        text.numbers(&mesh.positions[vertex], COORDINATE).put("\n");
    })?;
    if let Some((colors, _)) = colors {
        output.write_all(b"\"/>\n<Color color=\"\n")?;
        print_rows(output, host.threads(), colors.len(), |text, at| scene::print_color(text, &colors[at]))?;
    }
    Ok(output.write_all(b"\"/>\n</IndexedFaceSet>\n</Shape>\n")?)
}

fn element<'a>(text: &'a mut Vec<u8>, start: &str, fields: &Fields) -> &'a mut Vec<u8> {
    text.put("<").put(start);
    fields
        .iter()
        .fold(text, |text, (name, value)| text.put(" ").put(name).put("=\"").put(value).put("\""))
        .put("/>\n")
}

/// A path as a name that both XML's type `ID` and X3D allow.
fn identifier(path: &str) -> String {
    let is_letter = |character| LETTERS.iter().any(|range| range.contains(&character));
    let name = path.replace(|character| !is_letter(character) && !matches!(character, '0'..='9' | '-'), "_");
    if name.starts_with(is_letter) { name } else { format!("_{name}") }
}

impl Defined {
    /// The part's name as XML, with `_2`, `_3` and so on if it has been used.
    fn new_name(&mut self, part: &Part) -> String {
        if !self.has_paths {
            return self.unique(identifier(&to_utf8(&part.properties.path)));
        }
        let replace = |character| match character {
            '.' => Some("_"),
            '+' | '-' => None,
            _ => scene::name_part(character),
        };
        self.unique(xml_text(scene::node_name(part, replace).as_bytes()))
    }

    fn unique(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.names.contains_key(&name) {
            name = format!(
                "{wanted}_{}",
                self.names.entry(wanted.clone()).and_modify(|last| *last += 1).or_default()
            );
        }
        self.names.insert(name.clone(), 1);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_attributes() {
        let mut text = Vec::new();
        element(&mut text, "Material", &SharedMaterial::of(4321).fields());
        assert_eq!(text, b"<Material diffuseColor=\"1 0 0\"/>\n");
    }

    #[test]
    fn no_name_is_defined_twice() {
        let mut defined = Defined::default();
        let names = ["a", "a_2", "a", "a", "a_3"].map(|name| defined.unique(name.into()));
        assert_eq!(names, ["a", "a_2", "a_3", "a_4", "a_3_2"]);
    }
}
