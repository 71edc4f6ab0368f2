//! Writing each part as its path and its triangles.

use std::io::Write;

use cadconv_core::{ByteSlice, Host, Output, Parts, Result};
use cadconv_text::{Digits, Print, one_line, print_rows};

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    while let Some(part) = parts.next_part()? {
        let mesh = part.mesh();
        output.write_all(one_line(&part.properties.path).replace(" ", "_").put("\n"))?;
        let digits = Digits::shortest_for(mesh.positions.as_flattened());
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            let corners = mesh.corners_of(mesh.triangles()[face]);
            text.number(corners[0][0], digits).numbers(&corners.as_flattened()[1..], digits).put("\n");
        })?;
    }
    Ok(())
}
