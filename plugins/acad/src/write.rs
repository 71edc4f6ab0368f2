//! Writing each part with its own numbering of vertices and triangles.

use std::io::Write;

use cadconv_core::{Host, MeshView, Output, Parts, Result, units};
use cadconv_text::{Digits, Print, one_line, print_rows};

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let unit = units::label(host.required("units")?);
    writeln!(output, "BRL-CAD generated ACAD FACET FILE (Units {unit})\n{}", parts.len())?;
    for part in &parts {
        let properties = &part.properties;
        write_part(part.mesh(), &properties.path, properties.ident(), host.threads(), output)?;
    }
    Ok(())
}

fn write_part(
    mesh: MeshView,
    path: &[u8],
    ident: i64,
    threads: usize,
    output: &mut impl Write,
) -> Result<()> {
    let name = one_line(path);
    // The 0 says that there is no mirror plane.
    output.write_all(Vec::new().put(&name).put("\n0\n").integer(mesh.positions.len()).put("\n"))?;
    print_rows(output, threads, mesh.positions.len(), |text, vertex| {
        text.numbers(&mesh.positions[vertex], Digits::Exact).put("\n");
    })?;
    // One sub-part follows, whose facets have three sides.
    output.write_all(Vec::new().put("1\n").put(&name).put("\n").integer(mesh.face_count()).put(" 3\n"))?;
    print_rows(output, threads, mesh.face_count(), |text, face| {
        for vertex in mesh.triangles()[face] {
            text.put(" ").integer(vertex + 1);
        }
        // The 0 is the coating.
        text.put(" 0 ").integer(ident).put(" ").integer(face + 1).put("\n");
    })?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use cadconv_core::Mesh;

    use super::*;

    #[test]
    fn a_part_has_its_own_vertices_and_facets_that_count_from_one() {
        let corners = vec![[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, -2.0, 0.0]];
        let (mesh, mut text) = (Mesh::from_triangles(corners, vec![[0, 1, 2], [2, 1, 0]]), Vec::new());
        write_part(mesh.view(), b"a\nb", 7, 1, &mut text).unwrap();
        assert_eq!(text, b"a_b\n0\n3\n 0 0 0\n 1.5 0 0\n 0 -2 0\n1\na_b\n2 3\n 1 2 3 0 7 1\n 3 2 1 0 7 2\n");
    }
}
