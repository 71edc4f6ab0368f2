//! Writing each part as a shape or a light.

use std::io::Write;

use cadconv_core::{Host, Output, Part, Parts, Result};
use cadconv_geometry::edges;
use cadconv_text::formats::scene::{self, Appearance, COORDINATE, Fields, SharedMaterial};
use cadconv_text::{Print, one_line, print_rows, to_utf8};

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let unit = host.list("units").pop().unwrap_or_default();
    let mut text = format!("#VRML V2.0 utf8\n#Units are {}\n", to_utf8(&one_line(unit))).into_bytes();
    for material in SharedMaterial::all() {
        text.put("Shape { appearance Appearance { material DEF ").put(material.name()).put(" ");
        node(&mut text, "Material", &material.fields()).put(" } }\n");
    }
    output.write_all(text.put("Transform { children [\n"))?;
    while let Some(part) = parts.next_part()? {
        write_part(host, &part, output)?;
    }
    Ok(output.write_all(b"] }\n")?)
}

fn write_part(host: &Host, part: &Part, output: &mut Output) -> Result<()> {
    let (mesh, properties, is_dump) = (part.mesh(), &part.properties, host.is_set("stored-meshes"));
    let mut text = format!("DEF {} ", scene::node_name(part, scene::name_part)).into_bytes();
    let mut material = Vec::new();
    match if is_dump {
        Appearance::Shared(SharedMaterial::of(properties.ident()))
    } else {
        Appearance::of(part)
    } {
        Appearance::Light(fields) => {
            return Ok(output.write_all(node(&mut text, "PointLight", &fields).put("\n"))?);
        }
        Appearance::Own(fields) => node(&mut material, "Material", &fields),
        Appearance::Shared(shared) => material.put("USE ").put(shared.name()),
    };
    text.put("Shape {\n# Component_ID: ").integer(properties.ident()).put("   /");
    text.put(&*to_utf8(&one_line(&properties.path)))
        .put("\nappearance Appearance { material ")
        .put(material)
        .put(" }\n");
    let solid = if is_dump || !edges(mesh).is_closed() { "FALSE" } else { "TRUE" };
    text.put("geometry IndexedFaceSet {\nnormalPerVertex FALSE convex FALSE creaseAngle 0.5 solid ")
        .put(solid);
    output.write_all(text.put("\ncoord Coordinate { point [\n"))?;
    print_rows(output, host.threads(), mesh.positions.len(), |text, vertex| {
        text.numbers(&mesh.positions[vertex], COORDINATE).put("\n");
    })?;
    output.write_all(b"] }\n")?;
    if let Some((colors, is_per_vertex)) = scene::colors(part) {
        writeln!(
            output,
            "colorPerVertex {} color Color {{ color [",
            if is_per_vertex { "TRUE" } else { "FALSE" }
        )?;
        print_rows(output, host.threads(), colors.len(), |text, at| scene::print_color(text, &colors[at]))?;
        output.write_all(b"] }\n")?;
    }
    output.write_all(b"coordIndex [\n")?;
    print_rows(output, host.threads(), mesh.face_count(), |text, face| {
        scene::print_triangle(text, mesh.triangles()[face])
    })?;
    Ok(output.write_all(b"] } }\n")?)
}

fn node<'a>(text: &'a mut Vec<u8>, kind: &str, fields: &Fields) -> &'a mut Vec<u8> {
    text.put(kind).put(" {");
    fields.iter().fold(text, |text, (name, value)| text.put(" ").put(name).put(" ").put(value)).put(" }")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_has_its_fields_in_braces() {
        let mut text = Vec::new();
        node(&mut text, "Material", &SharedMaterial::of(4321).fields());
        node(text.put(" "), "Group", &Fields::new());
        assert_eq!(text, b"Material { diffuseColor 1 0 0 } Group { }");
    }
}
