//! An example plugin for OFF: the word `OFF`, three counts, a line for each vertex, and one for each face.

use std::io::Write;

use cadconv_core::{Builder, Converter, Host, Input, Mesh, Output, Parts, Properties, Result, bail, log};
use cadconv_text::Scanner;

struct Off;

cadconv_core::export!("off", Off);

impl Converter for Off {
    const DECLARATION: &str = r#"
        summary = "Object File Format mesh"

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
        input.text().is_ok_and(|text| Scanner::new(text).keyword("OFF"))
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
        // The counts come first, so all parts are needed at once; `next_part` would stream them.
        let parts = parts.all()?;
        let meshes = || parts.iter().map(|part| part.mesh());
        let vertices: usize = meshes().map(|mesh| mesh.positions.len()).sum();
        let faces: usize = meshes().map(|mesh| mesh.triangles().len()).sum();
        writeln!(output, "OFF\n{vertices} {faces} 0")?;
        for [x, y, z] in meshes().flat_map(|mesh| mesh.positions) {
            writeln!(output, "{x:.decimals$} {y:.decimals$} {z:.decimals$}")?;
        }
        let mut first = 0;
        for mesh in meshes() {
            for [a, b, c] in mesh.triangles() {
                writeln!(output, "3 {} {} {}", first + a, first + b, first + c)?;
            }
            first += mesh.positions.len() as u32;
        }
        Ok(())
    }
}

fn read_mesh(scanner: &mut Scanner, flip: bool) -> Result<Mesh> {
    if !skip_comments(scanner).keyword("OFF") {
        bail!("not an OFF file");
    }
    let (vertices, faces) = (skip_comments(scanner).integer()?, scanner.integer()?);
    scanner.rest_of_line();

    // Nothing is set aside on the word of the counts, so false ones cost no memory.
    let mut mesh = Mesh::default();
    for _ in 0..vertices {
        mesh.push_vertex(skip_comments(scanner).finites()?);
    }
    let (mut corners, mut has_colors) = (Vec::new(), false);
    for _ in 0..faces {
        corners.clear();
        for _ in 0..skip_comments(scanner).integer()? {
            match scanner.integer()? {
                index if (0..vertices).contains(&index) => corners.push(index as u32),
                index => bail!("vertex {index} is out of range"),
            }
        }
        if corners.len() < 3 {
            bail!("a face needs three corners");
        }
        if flip {
            corners.reverse();
        }
        mesh.push_face(&corners);
        has_colors |= scanner.rest_of_line().first().is_some_and(|&first| first != b'#');
    }
    if has_colors {
        log::warn!("the colours of faces are not read");
    }
    Ok(mesh)
}

fn skip_comments<'a, 'text>(scanner: &'a mut Scanner<'text>) -> &'a mut Scanner<'text> {
    while scanner.has_word() && scanner.rest().starts_with(b"#") {
        scanner.rest_of_line();
    }
    scanner
}
