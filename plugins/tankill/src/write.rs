//! Writing a record for each part, and the file of idents.

use std::io::Write;

use cadconv_core::{Host, Key, Output, Part, Parts, Result, Shader, bail, log};
use cadconv_text::{Digits, Print, one_line, print_rows, quote};

use crate::strips::strip;

/// TANKILL's world ends this many millimetres from the origin, along each axis.
const REACH: f64 = 12_000.0;
const MAX_COMPONENTS: usize = 2000;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all_by_ident()?;
    let (surroundings, idents_file): (i64, _) = (host.required("surroundings")?, host.path("idents"));
    let components: Vec<&[Part]> =
        parts.chunk_by(|a, b| a.properties.ident() == b.properties.ident()).collect();
    if components.len() > MAX_COMPONENTS {
        log::warn!(
            "there are {} idents, and TANKILL takes only {MAX_COMPONENTS} components",
            components.len()
        );
    }
    let mut idents = Vec::new();
    for (rank, part) in
        (0..).zip(components).flat_map(|(rank, parts)| parts.iter().map(move |part| (rank, part)))
    {
        let mesh = part.mesh();
        if mesh.positions.as_flattened().iter().any(|value| value.abs() > REACH) {
            bail!("{} reaches beyond the {REACH} mm that TANKILL allows", quote(&part.properties.path));
        }
        let points = strip(mesh.triangles());
        let component = if idents_file.is_some() { rank } else { part.properties.ident() };
        write!(output, "{} {component} {surroundings}           ", points.len())?;
        print_rows(output, host.threads(), points.len(), |text, at| {
            // The first line has two points, and the others four.
            let end = if at % 4 == 1 || at + 1 == points.len() { "\n" } else { "" };
            text.numbers(&mesh.positions[points[at] as usize], Digits::Decimals(3)).put(end);
        })?;
        print_ident(rank, part, &mut idents);
    }
    idents_file.map_or(Ok(()), |path| host.create(path, |file| Ok(file.write_all(&idents)?)))
}

fn print_ident(component: i64, part: &Part, text: &mut Vec<u8>) {
    let properties = &part.properties;
    text.integer(component).put(" ").integer(properties.ident()).put(" ").put(one_line(properties.name()));
    for key in [Key::Air, Key::Material, Key::Los] {
        text.put(" ").integer(properties.attributes.integer(key));
    }
    let shader = Shader::parse(&properties.shader);
    text.put(" ").put(if shader.name.is_empty() { b"(null)".into() } else { one_line(shader.name) });
    for (key, value) in shader.parameters {
        text.put(" ").put(one_line(key)).put("=").put(one_line(value));
    }
    text.put("\n");
}
