//! Frames the objects of a model.

use std::io::{self, Write};

use cadconv_core::{Attributes, Body, Model, Object, Result, Storage, bail};
use cadconv_primitives::Bot;
use cadconv_primitives::bytes::Put;

use super::*;
use crate::meshes::{encode_mesh, triangulated};

/// Writes a version 5 database, with the default title and units where the model has none.
///
/// A mesh becomes a BoT or an NMG, as [`encode_mesh`] makes them. The output is buffered here.
pub fn write(model: &Model, out: &mut impl Write) -> Result<()> {
    let out = &mut io::BufWriter::with_capacity(1 << 16, out as &mut dyn Write);
    out.write_all(&HEADER)?;
    let mut attributes = model.attributes.clone();
    attributes.set(Model::TITLE, model.title());
    attributes.set(Model::UNITS, cadconv_text::scientific(model.editing_unit(), 25));
    let global = Frame { name: GLOBAL_NAME, hidden: true, attributes: &attributes };
    global.write(ATTRIBUTES_ONLY, 0, |_| Ok(()), out)?;
    for object in &model.objects {
        write_object(object, out)?;
    }
    Ok(out.flush()?)
}

fn write_object(object: &Object, out: &mut dyn Write) -> Result<()> {
    let named = |error: cadconv_core::Error| error.about(&object.name);
    if object.name == GLOBAL_NAME {
        bail!("no object may be named _GLOBAL, which holds a database's title");
    }
    let frame = Frame { name: &object.name, hidden: object.hidden, attributes: &object.attributes };
    let mut write_bytes =
        |kind, bytes: &[u8]| frame.write(kind, bytes.len(), |out| out.write_all(bytes), out);
    match &object.body {
        Body::Primitive(primitive) => write_bytes([primitive.major, primitive.minor], &primitive.bytes),
        Body::Combination(tree) => write_bytes(COMBINATION, &combination::write(tree).map_err(named)?),
        Body::Mesh(solid) if solid.storage == Storage::Nmg => {
            let nmg = encode_mesh(solid).map_err(named)?;
            write_bytes([nmg.major, nmg.minor], &nmg.bytes)
        }
        Body::Mesh(solid) => {
            let solid = triangulated(solid).map_err(named)?;
            let bot = Bot::from_solid(&solid).map_err(named)?;
            frame.write([1, Bot::MINOR], bot.stored_len(), |out| bot.write_to(out), out)
        }
    }
}

/// What surrounds a body.
struct Frame<'a> {
    name: &'a [u8],
    hidden: bool,
    attributes: &'a Attributes,
}

impl Frame<'_> {
    fn write(
        &self,
        kind: [u8; 2],
        body_length: usize,
        write_body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let name = cadconv_core::BStr::new(self.name);
        if name.is_empty() || name.contains(&0) {
            bail!("{name:?} cannot name an object: it is empty or holds a NUL");
        }
        let attributes = encode_attributes(self.attributes).map_err(|error| error.about(name))?;
        let mut inside = Vec::with_capacity(name.len() + attributes.len() + 25);
        let name_width = Width::fitting(name.len() + 1);
        name_width.write(name.len() + 1, &mut inside);
        inside.put_text(name);
        let attribute_flags = start_section(attributes.len(), &mut inside);
        inside.extend(attributes);
        let body_flags = start_section(body_length, &mut inside);

        let unpadded = |width: Width| 6 + width.bytes() + inside.len() + body_length + 1;
        let width = (0..3).map(Width).find(|&w| unpadded(w).div_ceil(8) <= w.most()).unwrap_or(Width(3));
        let flags = width.0 << 6 | PRESENT | name_width.0 << 3 | if self.hidden { HIDDEN } else { 0 };
        let mut head = vec![START_MARK, flags, attribute_flags, body_flags, kind[0], kind[1]];
        width.write(unpadded(width).div_ceil(8), &mut head);
        out.write_all(&head)?;
        out.write_all(&inside)?;
        write_body(out)?;
        let padding = unpadded(width).next_multiple_of(8) - unpadded(width);
        Ok(out.write_all(&[0, 0, 0, 0, 0, 0, 0, END_MARK][7 - padding..])?)
    }
}

/// Writes the length of the attributes or the body, unless it is 0, and returns its flag byte.
fn start_section(length: usize, out: &mut Vec<u8>) -> u8 {
    if length == 0 {
        return 0;
    }
    let width = Width::fitting(length);
    width.write(length, out);
    width.0 << 6 | PRESENT
}

fn encode_attributes(attributes: &Attributes) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (key, value) in attributes.iter() {
        if key.is_empty() || key.contains(&0) || value.contains(&0) {
            bail!("attribute {key:?} cannot be stored: its key is empty, or it holds a NUL");
        }
        bytes.put_text(key);
        bytes.put_text(value);
    }
    bytes.extend((!bytes.is_empty()).then_some(0));
    Ok(bytes)
}
