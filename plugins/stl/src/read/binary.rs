//! Binary STL: one nameless part, whose facets may have colours.

use cadconv_core::log::warn;
use cadconv_core::{
    Builder, ByteSlice, Clash, Color, Combination, Error, Host, Input, Member, Mesh, MeshSolid, Object,
    Point, Properties, Result, Treatment,
};
use cadconv_text::in_order;

use super::Facets;
use crate::{COLOR_BIT, FACET_BYTES, HEADER_BYTES, MAGICS_MARK};

const FIRST_FACET: usize = HEADER_BYTES + 4;
const BATCH_FACETS: usize = 8192;

type Record = [u8; FACET_BYTES];

pub fn has_exact_size(bytes: &[u8]) -> bool {
    promised_facets(bytes).is_some_and(|count| bytes.len() - FIRST_FACET == count * FACET_BYTES)
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let records = records(input)?;
    let part_color = magics_color(&input.bytes()[..HEADER_BYTES]);
    let read_batch = |(batch, records): (usize, &[Record])| {
        let mut facets = Facets::with_room(records.len());
        for (index, record) in records.iter().enumerate() {
            let corners = corners(record);
            if let Some(bad) = corners.as_flattened().iter().position(|value: &f64| !value.is_finite()) {
                let facet = FIRST_FACET + (batch * BATCH_FACETS + index) * FACET_BYTES;
                return Err(Error::new("a coordinate is not finite").at_byte(facet + 12 + 4 * bad));
            }
            facets.push(&corners);
            facets.mesh.face_colors.push(color(u16::from_le_bytes([record[48], record[49]]), part_color));
        }
        input.consumed(records.as_flattened());
        Ok(facets)
    };
    let mut facets = Facets::default();
    in_order(host.threads(), records.chunks(BATCH_FACETS).enumerate(), read_batch, |mut batches| {
        (&mut batches).try_for_each(|batch| batch.map(|batch| facets.append(batch)))
    })?;
    let mut mesh = facets.into_mesh();
    if mesh.face_colors.iter().all(|&color| color == Color::NONE) {
        mesh.face_colors = Vec::new();
    }
    match host.text("name") {
        Some(name) if model.is_for_database() => add_under_bare_name(name, mesh, model),
        _ => model
            .add_part(&Properties::new(if model.is_for_database() { "stl" } else { "" }), &mesh)
            .map(drop),
    }
}

fn promised_facets(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES..)?.first_chunk()?) as usize)
}

/// The facets of a file, whose count may be wrong.
#[inline]
pub fn corners(record: &Record) -> [Point; 3] {
    let numbers: &[[[u8; 4]; 3]] = record.as_chunks().0.as_chunks().0;
    [1, 2, 3].map(|corner| numbers[corner].map(|bytes| f32::from_le_bytes(bytes).into()))
}

pub fn records<'a>(input: &Input<'a>) -> Result<&'a [Record]> {
    let (bytes, file) = (input.bytes(), input.path().display());
    let truncated =
        |cause: String| Error::new(cause).about("truncated, or not an STL file").at_byte(bytes.len());
    let promised =
        promised_facets(bytes).ok_or_else(|| truncated("it ends inside the binary header".into()))?;
    let (records, rest) = bytes[FIRST_FACET..].as_chunks::<FACET_BYTES>();
    let Some(surplus) = records.get(promised..) else {
        return Err(truncated(format!(
            "the header promises {promised} facets, and there are {}",
            records.len()
        )));
    };
    if !rest.is_empty() {
        warn!("{file}: skipped {} bytes after the last facet", surplus.as_flattened().len() + rest.len());
        return Ok(&records[..promised]);
    }
    let found =
        promised + surplus.iter().rposition(|record| *record != [0; FACET_BYTES]).map_or(0, |last| last + 1);
    if found > promised {
        warn!("{file}: the header promises {promised} facets, but there are {found}; all are read");
    } else if !surplus.is_empty() {
        warn!("{file}: skipped {} empty records after the {promised} facets", surplus.len());
    }
    Ok(&records[..found])
}

fn magics_color(header: &[u8]) -> Option<Color> {
    let &[r, g, b] = header[header.find(MAGICS_MARK)? + MAGICS_MARK.len()..].first_chunk()?;
    Some(Color::rgb(r, g, b))
}

/// The colour in an attribute word: Magics' if the header gives the part a colour, else VisCAM's.
#[inline]
fn color(word: u16, part_color: Option<Color>) -> Color {
    let channel = |shift: u16| (((word >> shift & 31) * 255 + 15) / 31) as u8;
    match (part_color, word & COLOR_BIT != 0) {
        (Some(color), true) => color,
        (Some(_), false) => Color::rgb(channel(0), channel(5), channel(10)),
        (None, true) => Color::rgb(channel(10), channel(5), channel(0)),
        (None, false) => Color::NONE,
    }
}

/// With `-N`, BRL-CAD gives the region of a binary file that very name, with no `.r`.
fn add_under_bare_name(name: &[u8], mesh: Mesh, model: &mut Builder) -> Result<()> {
    model.reserve_name("all");
    let name = model.filter_name(name);
    let name = model.free_name(if name.is_empty() { b"stl" } else { name.as_slice() }, Clash::RaiseDigits);
    let mut bot = Object::new([name.as_slice(), b".s"].concat(), MeshSolid::new(mesh));
    bot.attributes.set("importer", "stl-g");
    if model.add_treated(&bot, Treatment::SCALE | Treatment::WELD)? {
        let region = Object::region(name, Combination::union([Member::new(bot.name)]));
        model.add_treated(&region, Treatment::NUMBER)?;
        model.add(&Object::new("all", Combination::union([Member::new(region.name)])))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::write::{Convention, attribute, binary_facet};

    use super::*;

    #[test]
    fn the_size_must_match_the_count() {
        let file =
            |facets: usize| [vec![0; HEADER_BYTES], vec![2, 0, 0, 0], vec![0; facets * FACET_BYTES]].concat();
        assert_eq!([1, 2, 3].map(|facets| has_exact_size(&file(facets))), [false, true, false]);
        assert!(!has_exact_size(&[0; 83]));
    }

    #[test]
    fn a_facet_reads_back_as_it_was_written() {
        let triangle = [[0.5, 0.0, 0.0], [0.0, -2.0, 0.0], [0.0, 0.0, 3.0]];
        assert_eq!(corners(&binary_facet(triangle, 0)), triangle);
    }

    #[test]
    fn the_two_conventions_have_opposite_channels_and_flags() {
        let (red, grey) = (Color::rgb(255, 0, 0), Color::rgb(9, 9, 9));
        let words =
            [Convention::Viscam, Convention::Magics].map(|convention| attribute(Some(red), convention));
        assert_eq!(words, [0xfc00, 0x001f]);
        assert_eq!([color(0xfc00, None), color(0x001f, Some(grey))], [red; 2]);
        assert_eq!([color(0, None), color(0x8000, Some(grey))], [Color::NONE, grey]);
    }
}
