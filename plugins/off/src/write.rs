//! Writing all parts as one list of vertices and one of triangles, in Geomview's format.

use std::io::Write;

use cadconv_core::{Host, MeshView, Output, Part, Parts, Result};
use cadconv_text::{Digits, Print, print_rows};

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let meshes: Vec<MeshView> = parts.iter().map(Part::mesh).collect();
    let total = |count: fn(&MeshView) -> usize| meshes.iter().map(count).sum::<usize>();
    writeln!(output, "OFF\n{} {} 0", total(|mesh| mesh.positions.len()), total(|mesh| mesh.face_count()))?;
    for mesh in &meshes {
        let digits = Digits::shortest_for(mesh.positions.as_flattened());
        print_rows(output, host.threads(), mesh.positions.len(), |text, vertex| {
            let [x, rest @ ..] = mesh.positions[vertex];
            text.number(x, digits).numbers(&rest, digits).put("\n");
        })?;
    }
    let mut first = 0;
    for mesh in &meshes {
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            let corners = mesh.triangles()[face].into_iter();
            corners
                .fold(text.put("3"), |text, vertex| text.put(" ").integer(first + vertex as usize))
                .put("\n");
        })?;
        first += mesh.positions.len();
    }
    Ok(())
}
