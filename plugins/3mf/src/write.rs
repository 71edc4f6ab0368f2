//! Writes each part as a mesh object and an item of the build.

use std::io::Write;

use cadconv_assembly::{Paint, Shell};
use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Output, Part, Parts, Result};
use cadconv_printing::{for_each_shell, write_archive};
use cadconv_text::{Digits, Print, print_rows, xml_text};
use cadconv_xml::XML_DECLARATION;
use indexmap::IndexSet;

use crate::{CORE, MATERIALS, RELATIONSHIPS, ROOT_MODEL};

const MODEL: &str = "3D/3dmodel.model";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let model = |output: &mut dyn Write| write_model(&parts, host.threads(), output);
    let entries = [
        ("[Content_Types].xml", &write_types as _),
        (RELATIONSHIPS, &write_relationships as _),
        (MODEL, &model as _),
    ];
    write_archive(output, &parts, &entries)
}

fn write_types(output: &mut dyn Write) -> Result<()> {
    writeln!(output, "{XML_DECLARATION}<Types xmlns=\"{PACKAGE}/content-types\">")?;
    for (extension, kind) in
        [("rels", "openxmlformats-package.relationships"), ("model", "ms-package.3dmanufacturing-3dmodel")]
    {
        writeln!(output, "<Default Extension=\"{extension}\" ContentType=\"application/vnd.{kind}+xml\"/>")?;
    }
    Ok(output.write_all(b"</Types>\n")?)
}

fn write_relationships(output: &mut dyn Write) -> Result<()> {
    writeln!(output, "{XML_DECLARATION}<Relationships xmlns=\"{PACKAGE}/relationships\">")?;
    Ok(writeln!(
        output,
        "<Relationship Id=\"model\" Target=\"/{MODEL}\" Type=\"{ROOT_MODEL}\"/>\n</Relationships>"
    )?)
}

fn write_model(parts: &[Part], threads: usize, output: &mut dyn Write) -> Result<()> {
    writeln!(
        output,
        "{XML_DECLARATION}<model unit=\"millimeter\" xmlns=\"{CORE}\" xmlns:m=\"{MATERIALS}\">"
    )?;
    writeln!(output, "<metadata name=\"Application\">cadconv</metadata>\n<resources>")?;
    let (mut id, mut objects) = (0, Vec::new());
    for_each_shell(parts, |part, shell| {
        let (colors, mut property) = (palette(part, &shell.paint), String::new());
        if !colors.is_empty() {
            id += 1;
            write_group(id, part, &colors, output)?;
            property = format!(" pid=\"{id}\" pindex=\"0\"");
        }
        id += 1;
        objects.push(id);
        let name = xml_text(part.properties.name());
        let kind = if shell.is_closed { "model" } else { "surface" };
        writeln!(output, "<object id=\"{id}\" name=\"{name}\" type=\"{kind}\"{property}>")?;
        write_mesh(shell, &colors, id - 1, threads, output)?;
        Ok(output.write_all(b"</object>\n")?)
    })?;
    output.write_all(b"</resources>\n<build>\n")?;
    for id in objects {
        writeln!(output, "<item objectid=\"{id}\"/>")?;
    }
    Ok(output.write_all(b"</build>\n</model>\n")?)
}

/// The colours of a part. The first is the object's, which shows wherever a triangle has none.
fn palette(part: &Part, paint: &Paint) -> IndexSet<Color> {
    if let Some(single) = paint.single() {
        return single.get().into_iter().collect();
    }
    let corners = paint.0.as_flattened();
    if corners.contains(&Color::NONE) {
        warn!(
            "{}: 3MF cannot colour only some triangles, so the rest take the first colour",
            part.properties.path
        );
    }
    corners.chunk_by(|a, b| a == b).filter_map(|run| run[0].get()).collect()
}

fn write_group(id: usize, part: &Part, colors: &IndexSet<Color>, output: &mut dyn Write) -> Result<()> {
    if colors.len() == 1 {
        let code = code(colors[0]);
        let name =
            part.properties.attributes.get("material_name").map_or(code.clone(), |name| xml_text(name));
        let base = format!("<base name=\"{name}\" displaycolor=\"{code}\"/>");
        return Ok(writeln!(output, "<basematerials id=\"{id}\">{base}</basematerials>")?);
    }
    writeln!(output, "<m:colorgroup id=\"{id}\">")?;
    for &color in colors {
        writeln!(output, "<m:color color=\"{}\"/>", code(color))?;
    }
    Ok(output.write_all(b"</m:colorgroup>\n")?)
}

fn code(Color { r, g, b, a }: Color) -> String {
    if a == 255 { format!("#{r:02X}{g:02X}{b:02X}") } else { format!("#{r:02X}{g:02X}{b:02X}{a:02X}") }
}

fn write_mesh(
    Shell { mesh, paint, .. }: &Shell,
    colors: &IndexSet<Color>,
    group: usize,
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
        if colors.len() > 1 {
            let [first, second, third] = paint.0[face].map(|color| colors.get_index_of(&color).unwrap_or(0));
            text.put("\" pid=\"").integer(group).put("\" p1=\"").integer(first);
            if first != second || first != third {
                text.put("\" p2=\"").integer(second).put("\" p3=\"").integer(third);
            }
        }
        text.put("\"/>\n");
    })?;
    Ok(output.write_all(b"</triangles>\n</mesh>\n")?)
}
