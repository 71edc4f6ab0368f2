//! An example plugin for a made-up format: the word `ACME`, then lines such as `point 0 0 1.5` and `face 0 1 2`.

use std::io::Write;

use cadconv_core::{Builder, Converter, Host, Input, Mesh, Output, Parts, Properties, Result, bail, log};
use cadconv_text::Scanner;

struct Acme;

cadconv_core::export!("acme", Acme);

impl Converter for Acme {
    const DECLARATION: &str = r#"
        summary = "Acme mesh"

        [read.flags.flip]
        letter = "f"
        help = "Turn every face over, for a file whose faces run clockwise."

        [write.flags.decimals]
        type = "integer"
        default = 6
        min = 0
        max = 17
        help = "The number of decimals of each coordinate."
    "#;

    fn recognize(input: &Input) -> bool {
        input.text().is_ok_and(|text| Scanner::new(text).keyword("ACME"))
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        let mut scanner = Scanner::new(input.text()?);
        let mesh = read_mesh(&mut scanner, host.is_set("flip")).map_err(|error| scanner.locate(error))?;
        // With no name given, the part takes the file's.
        model.add_part(&Properties::default(), &mesh)?;
        Ok(())
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        let decimals: usize = host.required("decimals")?;
        writeln!(output, "ACME")?;
        let mut first = 0;
        // Parts come one at a time; `all` is for a format that starts with counts.
        while let Some(part) = parts.next_part()? {
            let mesh = part.mesh();
            for [x, y, z] in mesh.positions {
                writeln!(output, "point {x:.decimals$} {y:.decimals$} {z:.decimals$}")?;
            }
            for [a, b, c] in mesh.triangles() {
                writeln!(output, "face {} {} {}", first + a, first + b, first + c)?;
            }
            first += mesh.positions.len() as u32;
        }
        Ok(())
    }
}

fn read_mesh(scanner: &mut Scanner, flip: bool) -> Result<Mesh> {
    if !scanner.keyword("ACME") {
        bail!("not an Acme file");
    }
    let (mut mesh, mut has_notes) = (Mesh::default(), false);
    while scanner.has_word() {
        let mut line = Scanner::new(scanner.rest_of_line());
        if line.keyword("point") {
            mesh.push_vertex(line.point()?);
        } else if line.keyword("face") {
            let mut corners = read_corners(&mut line, mesh.positions.len())?;
            if flip {
                corners.reverse();
            }
            mesh.push_face(&corners);
        } else if line.keyword("note") {
            has_notes = true;
            continue;
        }
        if line.has_word() {
            bail!("the line is no point, face or note");
        }
    }
    if has_notes {
        log::warn!("notes are not read");
    }
    Ok(mesh)
}

/// A face's corners are points that stand before it, counted from 0.
fn read_corners(line: &mut Scanner, points: usize) -> Result<Vec<u32>> {
    let mut corners = Vec::new();
    while line.has_word() {
        match line.integer()? {
            index if (0..points as i64).contains(&index) => corners.push(index as u32),
            index => bail!("point {index} is out of range"),
        }
    }
    if corners.len() < 3 {
        bail!("a face needs three corners");
    }
    Ok(corners)
}
