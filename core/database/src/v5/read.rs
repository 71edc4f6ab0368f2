//! Splits a file into its objects.

use std::collections::HashSet;

use cadconv_core::{Attributes, BStr, Body, Model, Object, Primitive, Result, bail};
use cadconv_primitives::bytes::Reader;

use super::*;

pub(crate) fn read(file: &[u8]) -> Result<Model> {
    let (mut model, mut has_global) = (Model::default(), false);
    let mut rest = file;
    while !rest.is_empty() {
        let offset = file.len() - rest.len();
        let Some(object) = next_object(&mut rest).map_err(|error| error.at_byte(offset))? else { continue };
        if object.name != GLOBAL_NAME || !matches!(object.body, Body::Primitive(Primitive { major: 2, .. })) {
            model.objects.push(object);
        } else if !std::mem::replace(&mut has_global, true) {
            model.attributes = object.attributes;
        } else if object.attributes != model.attributes {
            log::warn!("the title and units at byte {offset} are ignored: the first in the file count");
        }
    }
    Ok(model)
}

/// Takes one object off the file; none if it is free space, a header or nameless.
fn next_object(file: &mut &[u8]) -> Result<Option<Object>> {
    if file[0] != START_MARK {
        bail!("no object starts here: the database is damaged");
    }
    let mut head = Reader::new(file);
    let framing = head.get::<[u8; 6]>().and_then(|h| Ok((h, Width::from_bits(h[1] >> 6).read(&mut head)?)));
    let Ok(([_, flags, attribute_flags, body_flags, major, minor], units)) = framing else {
        bail!("the file ends inside an object: it is truncated");
    };
    let (head_length, length) = (file.len() - head.rest().len(), units.saturating_mul(8));
    if length <= head_length {
        bail!("an object's length is {length} bytes, too short for its own header");
    }
    let Some((whole, after)) = file.split_at_checked(length) else {
        bail!("an object of {length} bytes has only {} left in the file: it is truncated", file.len());
    };
    if whole[length - 1] != END_MARK {
        bail!("an object of {length} bytes lacks its end mark: the database is damaged");
    }
    *file = after;
    if flags & 3 != 0 || flags & PRESENT == 0 {
        return Ok(None);
    }
    let mut inside = Reader::new(&whole[head_length..length - 1]);
    let name = section(&mut inside, Width::from_bits(flags >> 3))
        .map_err(|error| error.about("an object's name"))?;
    let name = Reader::new(name).text();
    let mut contents = || {
        let attributes = read_attributes(flagged_section(&mut inside, attribute_flags)?);
        let bytes = flagged_section(&mut inside, body_flags)?;
        let body = match [major, minor] {
            COMBINATION => combination::read(bytes)?.into(),
            _ => Body::Primitive(Primitive { major, minor, bytes: bytes.to_vec() }),
        };
        let mut object = Object::new(name, body);
        (object.attributes, object.hidden) = (attributes, flags & HIDDEN != 0);
        Ok(Some(object))
    };
    contents().map_err(|error: cadconv_core::Error| error.about(name))
}

fn section<'a>(object: &mut Reader<'a>, width: Width) -> Result<&'a [u8]> {
    let length = width.read(object)?;
    object.take(length)
}

fn flagged_section<'a>(object: &mut Reader<'a>, flags: u8) -> Result<&'a [u8]> {
    match flags {
        _ if flags & PRESENT == 0 => Ok(&[]),
        _ if flags & 7 != 0 => bail!("it is compressed, which no release of BRL-CAD writes"),
        _ => section(object, Width::from_bits(flags >> 6)),
    }
}

fn read_attributes(bytes: &[u8]) -> Attributes {
    let mut reader = Reader::new(bytes);
    let pairs = std::iter::from_fn(|| Some((reader.text(), reader.text())).filter(|pair| !pair.0.is_empty()));
    let mut pairs: Vec<(&BStr, &BStr)> = pairs.collect();
    // Of two values under one key, BRL-CAD keeps the later.
    let mut seen = HashSet::new();
    pairs.reverse();
    pairs.retain(|pair| seen.insert(pair.0));
    pairs.into_iter().rev().collect()
}
