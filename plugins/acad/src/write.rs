//! Writing each part with its own numbering of vertices and triangles.

use std::io::Write;

use cadconv_core::{Host, Output, Parts, Result, units};
use cadconv_text::{Digits, Print, one_line, print_rows};

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let unit = units::label(host.required("units")?);
    writeln!(output, "BRL-CAD generated ACAD FACET FILE (Units {unit})\n{}", parts.len())?;
    for part in &parts {
        let (mesh, name, ident) = (part.mesh(), one_line(&part.properties.path), part.properties.ident());
        // The 0 says that there is no mirror plane.
        output.write_all(Vec::new().put(&name).put("\n0\n").integer(mesh.positions.len()).put("\n"))?;
        print_rows(output, host.threads(), mesh.positions.len(), |text, vertex| {
            text.numbers(&mesh.positions[vertex], Digits::Exact).put("\n");
        })?;
        // One sub-part follows, whose facets have three sides.
        output
            .write_all(Vec::new().put("1\n").put(&name).put("\n").integer(mesh.face_count()).put(" 3\n"))?;
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            for vertex in mesh.triangles()[face] {
                text.put(" ").integer(vertex + 1);
            }
            // The 0 is the coating.
            text.put(" 0 ").integer(ident).put(" ").integer(face + 1).put("\n");
        })?;
    }
    Ok(())
}
