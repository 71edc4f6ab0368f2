//! Parts as a printer wants them: shells with shared vertices, in a zip archive that every slicer opens.

use cadconv_assembly::{Paint, Shell, Vertices};
use cadconv_core::{Output, Part, Result, bail};
use cadconv_xml::{Entry, write_zip};

/// No vertex or triangle is printed longer.
const MAX_ROW_BYTES: u64 = 256;

/// Shows a writer the shell of each part that has one. It is an error if none has.
pub fn for_each_shell(parts: &[Part], mut write: impl FnMut(&Part, &Shell) -> Result<()>) -> Result<()> {
    let mut has_written = false;
    for part in parts {
        let mesh = part.mesh();
        let shell = Vertices::new(mesh.positions).shell(mesh.triangles().to_vec(), Paint::of(part));
        shell.warn_of_dropped(&part.properties.path);
        if shell.size() > 0 {
            write(part, &shell)?;
            has_written = true;
        }
    }
    if !has_written {
        bail!("nothing to write: no triangle has three different vertices");
    }
    Ok(())
}

/// Writes an archive whose entries print these parts. It is ZIP64 only if their size may need that.
pub fn write_archive(output: &mut Output, parts: &[Part], entries: &[Entry]) -> Result<()> {
    let rows =
        |part: &Part| part.mesh().positions.len() + part.mesh().face_count() + part.properties.path.len();
    write_zip(output, parts.iter().map(rows).sum::<usize>() as u64 * MAX_ROW_BYTES, entries)
}
