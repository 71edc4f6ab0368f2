//! Writing: each shape becomes a mesh, each group and part a node, and the two containers hold the result.

mod compress;
mod json;
mod materials;
mod meshes;
mod primitives;
mod streams;
mod tree;

use std::io::Write;

use cadconv_core::{Error, Host, Output, Part, Parts, Result, bail, paths};
use cadconv_text::quote;

use self::compress::Grid;
use self::json::{DataUri, Root};
use self::meshes::Meshes;
use self::tree::Tree;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let all = host.is_set("compress").then(|| parts.all()).transpose()?;
    let mut meshes = Meshes::new(all.as_deref().map(Grid::around), host.was_given("vertex-normals"));
    let mut tree = Tree::new(host.is_set("flat"));
    let mut add = |part: &Part| -> Result<()> {
        let (mesh, origin) = meshes.add(part).map_err(|error| error.about(quote(&part.properties.path)))?;
        tree.add(part, mesh, origin);
        Ok(())
    };
    all.iter().flatten().try_for_each(&mut add)?;
    while let Some(part) = parts.next_part()? {
        add(&part)?;
    }
    let mut root = Root::default();
    tree.finish(&mut root);
    let data = meshes.finish(host, &mut root)?;
    if is_text(host) { write_text(root, &data, output) } else { write_binary(&root, &data, output) }
}

fn is_text(host: &Host) -> bool {
    match (host.text("container"), host.path("output")) {
        (Some(container), _) => container == "gltf",
        (None, Some(path)) => paths::name(path).to_ascii_lowercase().ends_with(b".gltf"),
        (None, None) => host.is("to", "gltf"),
    }
}

fn write_text(mut root: Root, data: &[Vec<u8>], output: &mut Output) -> Result<()> {
    root.buffers[0].uri = Some(DataUri(data.concat()));
    serde_json::to_writer(&mut *output, &root).map_err(std::io::Error::from)?;
    Ok(output.write_all(b"\n")?)
}

/// Each piece of `data` has a multiple of four bytes.
fn write_binary(root: &Root, data: &[Vec<u8>], output: &mut Output) -> Result<()> {
    // The JSON is printed twice rather than held, as with many small parts it is most of the file.
    let mut printed = Counter(0);
    serde_json::to_writer(&mut printed, root).map_err(Error::new)?;
    let json_length = printed.0.next_multiple_of(4);
    let data_length: usize = data.iter().map(Vec::len).sum();
    let Ok(length) = u32::try_from(12 + 8 + json_length + 8 + data_length) else {
        bail!("a .glb file cannot exceed 4 GiB")
    };
    output.write_all([*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
    output.write_all([(json_length as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
    serde_json::to_writer(&mut *output, root).map_err(std::io::Error::from)?;
    output.write_all(&b"   "[..json_length - printed.0])?;
    output.write_all([(data_length as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    Ok(data.iter().try_for_each(|piece| output.write_all(piece))?)
}

/// Counts the bytes that are written to it.
struct Counter(usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
