//! The model part: a mesh object for each shape, and an item of the build for each part.

use std::io::Write;

use cadconv_assembly::Shell;
use cadconv_core::log::warn;
use cadconv_core::{Part, Result, Texture, Wrap};
use cadconv_printing::{Motions, for_each_object};
use cadconv_text::{Digits, Print, print_rows, xml_text};
use cadconv_xml::XML_DECLARATION;
use glam::DAffine3;
use indexmap::IndexSet;

use super::Pictures;
use super::properties::Properties;
use crate::{CORE, MATERIALS};

/// The textures take the first ids, in their order.
pub fn write(
    parts: &[Part],
    textures: &IndexSet<Texture>,
    pictures: &Pictures,
    threads: usize,
    output: &mut dyn Write,
) -> Result<()> {
    writeln!(
        output,
        "{XML_DECLARATION}<model unit=\"millimeter\" xmlns=\"{CORE}\" xmlns:m=\"{MATERIALS}\">"
    )?;
    writeln!(output, "<metadata name=\"Application\">cadconv</metadata>\n<resources>")?;
    (1..).zip(textures).try_for_each(|(id, texture)| write_texture(id, texture, pictures, output))?;
    let (mut last_id, mut has_tint) = (textures.len(), false);
    let items = for_each_object(parts, Motions::Any, |part, mut shell| {
        make_printable(&mut shell, part);
        let properties = Properties::of(part, &shell);
        has_tint |= properties.has_tint;
        let first_group = last_id + 1;
        last_id += properties.write_groups(first_group, textures, output)? + 1;
        let name = xml_text(part.properties.name());
        let kind = if shell.is_closed { "model" } else { "surface" };
        let property = if last_id > first_group {
            format!(" pid=\"{first_group}\" pindex=\"0\"")
        } else {
            String::new()
        };
        writeln!(output, "<object id=\"{last_id}\" name=\"{name}\" type=\"{kind}\"{property}>")?;
        write_mesh(&shell, &properties, first_group, threads, output)?;
        output.write_all(b"</object>\n")?;
        Ok(last_id)
    })?;
    if has_tint {
        warn!("3MF cannot tint a texture picture, so the colour and opacity of its material are left out");
    }
    output.write_all(b"</resources>\n<build>\n")?;
    for (id, matrix) in items {
        let mut item = format!("<item objectid=\"{id}\"").into_bytes();
        if matrix != DAffine3::IDENTITY {
            // The columns for column vectors are the rows for 3MF's row vectors.
            let numbers = Vec::new().numbers(&matrix.to_cols_array(), Digits::Exact).split_off(1);
            item.put(" transform=\"").put(numbers).put("\"");
        }
        output.write_all(item.put("/>\n"))?;
    }
    Ok(output.write_all(b"</build>\n</model>\n")?)
}

fn write_texture(id: usize, texture: &Texture, pictures: &Pictures, output: &mut dyn Write) -> Result<()> {
    let (path, picture) = &pictures[&texture.picture];
    let [u, v] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => "wrap",
        Wrap::Mirror => "mirror",
        Wrap::Clamp => "clamp",
    });
    write!(
        output,
        "<m:texture2d id=\"{id}\" path=\"/{path}\" contenttype=\"{}\"",
        picture.kind.media_type()
    )?;
    Ok(writeln!(output, " tilestyleu=\"{u}\" tilestylev=\"{v}\"/>")?)
}

/// The specification wants a solid to face outward, and to have two triangles at each edge.
fn make_printable(shell: &mut Shell, part: &Part) {
    let path = &part.properties.path;
    if shell.turn_outward() {
        warn!("{path}: it is inside out, in whole or in part, and is turned outward");
    }
    if shell.separate_edges() {
        warn!("{path}: it has more than two faces at some edges, and is parted there");
    }
}

fn write_mesh(
    Shell { mesh, .. }: &Shell,
    properties: &Properties,
    first_group: usize,
    threads: usize,
    mut output: &mut dyn Write,
) -> Result<()> {
    output.write_all(b"<mesh>\n<vertices>\n")?;
    print_rows(&mut output, threads, mesh.positions.len(), |text, vertex| {
        let [x, y, z] = mesh.positions[vertex];
        text.put("<vertex x=\"").number(x, Digits::Exact).put("\" y=\"").number(y, Digits::Exact);
        text.put("\" z=\"").number(z, Digits::Exact).put("\"/>\n");
    })?;
    output.write_all(b"</vertices>\n<triangles>\n")?;
    print_rows(&mut output, threads, mesh.triangles().len(), |text, face| {
        let [a, b, c] = mesh.triangles()[face];
        text.put("<triangle v1=\"").integer(a).put("\" v2=\"").integer(b).put("\" v3=\"").integer(c);
        if let Some((group, [first, second, third])) = properties.of_face(face) {
            text.put("\" pid=\"").integer(first_group + group).put("\" p1=\"").integer(first);
            if first != second || first != third {
                text.put("\" p2=\"").integer(second).put("\" p3=\"").integer(third);
            }
        }
        text.put("\"/>\n");
    })?;
    Ok(output.write_all(b"</triangles>\n</mesh>\n")?)
}
