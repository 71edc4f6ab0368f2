//! The groups of base materials, colours and texture coordinates that the triangles of one object pick from.

use std::io::Write;

use cadconv_assembly::Shell;
use cadconv_core::log::warn;
use cadconv_core::{BStr, Color, Material, Part, Result, Texture};
use cadconv_text::{Digits, Print, xml_text};
use indexmap::{IndexMap, IndexSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Group {
    Bases,
    Colors,
    Coordinates(Texture),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry<'a> {
    Base(&'a BStr, Color),
    Color(Color),
    /// The bits of u and v.
    Coordinates([u64; 2]),
}

/// The first entry of the first group is the object's own.
#[derive(Default)]
pub struct Properties<'a> {
    groups: IndexMap<Group, IndexSet<Entry<'a>>>,
    /// For each triangle its group and its corners' entries; empty if all have the object's.
    faces: Vec<(u32, [u32; 3])>,
    /// Whether a picture should be tinted, which 3MF cannot say.
    pub has_tint: bool,
}

impl<'a> Properties<'a> {
    pub fn of(part: &'a Part, Shell { mesh, paint, .. }: &'a Shell) -> Self {
        let (mesh, mut properties) = (mesh.view(), Self::default());
        if let Some(color) = paint.single().filter(|_| mesh.materials.is_empty()) {
            let name = part.properties.attributes.get("material_name").unwrap_or_default();
            color
                .get()
                .into_iter()
                .for_each(|color| _ = properties.add(Group::Bases, [Entry::Base(name, color); 3]));
            return properties;
        }
        let first_color = paint.0.as_flattened().iter().find_map(|color| color.get());
        let (mut has_gap, mut has_picture, mut last) = (false, false, None);
        for face in 0..mesh.triangles().len() {
            let (name, material) = mesh.material_of(face, &Material::default());
            let colors = paint.0.get(face).copied().unwrap_or_default();
            let wanted = if let Some(texture) = material.texture {
                has_picture = true;
                properties.has_tint |= colors.iter().any(|&color| material.in_color(color).tints_picture());
                let pair = |corner| mesh.texcoord_at(3 * face + corner).unwrap_or_default().map(f64::to_bits);
                (Group::Coordinates(texture), [0, 1, 2].map(pair).map(Entry::Coordinates))
            } else {
                has_gap |= colors.contains(&Color::NONE);
                match colors.map(|color| color.get().or(first_color).unwrap_or(Color::WHITE)) {
                    [a, b, c] if a == b && b == c && !name.is_empty() => {
                        (Group::Bases, [Entry::Base(name, a); 3])
                    }
                    colors => (Group::Colors, colors.map(Entry::Color)),
                }
            };
            let known = last.filter(|(before, _)| *before == wanted).map(|(_, property)| property);
            let property = known.unwrap_or_else(|| properties.add(wanted.0, wanted.1));
            properties.faces.push(last.insert((wanted, property)).1);
        }
        if first_color.is_none() && !has_picture {
            return Self::default();
        } else if has_gap && first_color.is_some() {
            let path = &part.properties.path;
            warn!("{path}: 3MF cannot colour only some triangles, so the rest take the first colour");
        }
        if properties.faces.iter().all(|&property| property == (0, [0; 3])) {
            properties.faces = Vec::new();
        }
        properties
    }

    fn add(&mut self, group: Group, entries: [Entry<'a>; 3]) -> (u32, [u32; 3]) {
        let place = self.groups.entry(group);
        let (number, known) = (place.index() as u32, place.or_default());
        (number, entries.map(|entry| known.insert_full(entry).0 as u32))
    }

    /// The group of a triangle, counted from 0, and its entries; none if it has the object's property.
    #[inline]
    pub fn of_face(&self, face: usize) -> Option<(usize, [u32; 3])> {
        self.faces.get(face).map(|&(group, entries)| (group as usize, entries))
    }

    /// Returns how many groups there are. The id of a texture is its place in `textures`, counted from 1.
    pub fn write_groups(
        &self,
        first_id: usize,
        textures: &IndexSet<Texture>,
        output: &mut dyn Write,
    ) -> Result<usize> {
        for (id, (group, entries)) in (first_id..).zip(&self.groups) {
            let (element, attribute) = match group {
                Group::Bases => ("basematerials", String::new()),
                Group::Colors => ("m:colorgroup", String::new()),
                Group::Coordinates(texture) => {
                    let number = textures.get_index_of(texture).unwrap_or_default() + 1;
                    ("m:texture2dgroup", format!(" texid=\"{number}\""))
                }
            };
            writeln!(output, "<{element} id=\"{id}\"{attribute}>")?;
            entries.iter().try_for_each(|entry| entry.write(output))?;
            writeln!(output, "</{element}>")?;
        }
        Ok(self.groups.len())
    }
}

impl Entry<'_> {
    fn write(self, output: &mut dyn Write) -> std::io::Result<()> {
        match self {
            Self::Base(name, color) => {
                let name = if name.is_empty() { code(color) } else { xml_text(name) };
                writeln!(output, "<base name=\"{name}\" displaycolor=\"{}\"/>", code(color))
            }
            Self::Color(color) => writeln!(output, "<m:color color=\"{}\"/>", code(color)),
            Self::Coordinates(bits) => {
                let ([u, v], mut text) = (bits.map(f64::from_bits), Vec::new());
                text.put("<m:tex2coord u=\"")
                    .number(u, Digits::Single)
                    .put("\" v=\"")
                    .number(v, Digits::Single);
                output.write_all(text.put("\"/>\n"))
            }
        }
    }
}

fn code(Color { r, g, b, a }: Color) -> String {
    if a == 255 { format!("#{r:02X}{g:02X}{b:02X}") } else { format!("#{r:02X}{g:02X}{b:02X}{a:02X}") }
}
