//! Writes each shape as an object of one volume, and a constellation that has an instance for each part.

use std::io::Write;

use cadconv_assembly::{Metadata, Shell, mean_color};
use cadconv_core::{BString, Color, Host, Output, Part, Parts, Result, paths};
use cadconv_printing::{Motions, for_each_object, write_archive};
use cadconv_text::{Digits, Print, print_rows, to_utf8, xml_text};
use cadconv_xml::XML_DECLARATION;
use glam::{DAffine3, EulerRot};
use indexmap::IndexSet;

/// Enough for each of the 256 values of a channel to come back as it was.
const CHANNEL: Digits = Digits::Significant(6);

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let print = |output: &mut dyn Write| write_document(host, &parts, output);
    if host.is_set("ascii") {
        return print(output);
    }
    let name = host.path("output").map_or("model.amf".into(), |path| to_utf8(paths::name(path)));
    write_archive(output, &parts, &[(&name, &print)])
}

fn write_document(host: &Host, parts: &[Part], output: &mut dyn Write) -> Result<()> {
    writeln!(output, "{XML_DECLARATION}<amf unit=\"millimeter\" version=\"1.1\">")?;
    let (mut count, mut materials) = (0, IndexSet::<BString>::new());
    let motions = if host.is_set("flat") { Motions::None } else { Motions::Rigid };
    let instances = for_each_object(parts, motions, |part, shell| {
        count += 1;
        let material = part.properties.attributes.get("material_name");
        let material = material.map(|name| materials.insert_full(name.to_owned()).0 + 1);
        writeln!(output, "<object id=\"{count}\">")?;
        write_object(part, &shell, material, host.threads(), output).map(|()| count)
    })?;
    for (id, name) in (1..).zip(&materials) {
        writeln!(output, "<material id=\"{id}\">\n{}</material>", metadata(b"name", name))?;
    }
    writeln!(output, "<constellation id=\"{}\">", count + 1)?;
    for (id, motion) in instances {
        output.write_all(&instance(id, motion))?;
    }
    Ok(output.write_all(b"</constellation>\n</amf>\n")?)
}

/// All six children are written, as PrusaSlicer overlooks an instance that has none.
fn instance(id: usize, motion: DAffine3) -> Vec<u8> {
    let (z, y, x) = motion.matrix3.to_euler(EulerRot::ZYX);
    let degrees = [x, y, z].map(|angle| (angle.to_degrees() * 1e10).round() / 1e10);
    let values = motion.translation.to_array().into_iter().chain(degrees);
    let mut text = format!("<instance objectid=\"{id}\">").into_bytes();
    for (name, value) in ["deltax", "deltay", "deltaz", "rx", "ry", "rz"].into_iter().zip(values) {
        text.put("<").put(name).put(">").number(value + 0.0, Digits::Exact).put("</").put(name).put(">");
    }
    text.put("</instance>\n");
    text
}

fn write_object(
    part: &Part,
    shell: &Shell,
    material: Option<usize>,
    threads: usize,
    mut output: &mut dyn Write,
) -> Result<()> {
    let (Shell { mesh, paint, .. }, name) = (shell, metadata(b"name", part.properties.name()));
    let single = paint.single();
    let vertex_colors = if single.is_none() { vertex_colors(shell) } else { Vec::new() };
    writeln!(output, "{name}<mesh>\n<vertices>")?;
    print_rows(&mut output, threads, mesh.positions.len(), |text, vertex| {
        let [x, y, z] = mesh.positions[vertex];
        text.put("<vertex><coordinates><x>").number(x, Digits::Exact).put("</x><y>").number(y, Digits::Exact);
        text.put("</y><z>").number(z, Digits::Exact).put("</z></coordinates>");
        print_color(text, vertex_colors.get(vertex).copied()).put("</vertex>\n");
    })?;

    let material = material.map(|id| format!(" materialid=\"{id}\"")).unwrap_or_default();
    let notes: String =
        Metadata::among(&part.properties.attributes).map(|(key, text)| metadata(key, text)).collect();
    let mut head = format!("</vertices>\n<volume{material}>\n{name}{notes}").into_bytes();
    output.write_all(print_color(&mut head, single))?;
    print_rows(&mut output, threads, mesh.triangles().len(), |text, face| {
        let triangle @ [a, b, c] = mesh.triangles()[face];
        text.put("<triangle><v1>")
            .integer(a)
            .put("</v1><v2>")
            .integer(b)
            .put("</v2><v3>")
            .integer(c)
            .put("</v3>");
        if single.is_none() && triangle.map(|vertex| vertex_colors[vertex as usize]) != paint.0[face] {
            print_color(text, Some(mean_color(paint.0[face])));
        }
        text.put("</triangle>\n");
    })?;
    Ok(output.write_all(b"</volume>\n</mesh>\n</object>\n")?)
}

/// The colours that vertices need for the triangles whose corners differ. A vertex can have only one, so a
/// triangle that wants another has to make do with a colour of its own.
fn vertex_colors(Shell { mesh, paint, .. }: &Shell) -> Vec<Color> {
    let mut colors = vec![Color::NONE; mesh.positions.len()];
    for (triangle, corners @ [a, b, c]) in mesh.triangles().iter().zip(&paint.0).rev() {
        if a != b || b != c {
            triangle.iter().zip(corners).for_each(|(&vertex, &color)| colors[vertex as usize] = color);
        }
    }
    colors
}

fn metadata(key: &[u8], text: &[u8]) -> String {
    format!("<metadata type=\"{}\">{}</metadata>\n", xml_text(key), xml_text(text))
}

fn print_color(text: &mut Vec<u8>, color: Option<Color>) -> &mut Vec<u8> {
    let Some(color) = color.and_then(Color::get) else { return text };
    let [r, g, b] = color.fractions();
    text.put("<color><r>").number(r, CHANNEL).put("</r><g>").number(g, CHANNEL);
    text.put("</g><b>").number(b, CHANNEL).put("</b>");
    if color.a < 255 {
        text.put("<a>").number(1.0 - f64::from(color.a) / 255.0, CHANNEL).put("</a>");
    }
    text.put("</color>")
}
