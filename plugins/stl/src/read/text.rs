//! Text STL: any number of solids, each of which becomes a part.

use cadconv_core::log::warn;
use cadconv_core::{Builder, Color, Error, Host, Input, Properties, Result};
use cadconv_text::formats::facets::{Record, is_between_facets, next_record, region_color};
use cadconv_text::{Scanner, chunks, in_order, quote, to_utf8};

use super::{Facets, after_keyword};

const USUAL_FACET_BYTES: usize = 200;

/// What a chunk holds, apart from the solid that it lies in.
enum Piece<'a> {
    Solid(&'a [u8]),
    Color([f64; 3]),
    Facets(Box<Facets>),
    EndSolid,
    /// A word that is no keyword, and the place after it.
    Stray(&'a [u8], Scanner<'a>),
}

#[derive(Default)]
struct Solid<'a> {
    name: &'a [u8],
    color: Option<[f64; 3]>,
    facets: Facets,
}

pub fn read(host: &Host, input: &Input, text: &[u8], model: &mut Builder) -> Result<()> {
    let parse_chunk = |range: std::ops::Range<usize>| {
        let mut scanner = Scanner::within(text, range.clone());
        let pieces = parse(&mut scanner).map_err(|error| scanner.locate(error));
        input.consumed(&text[range]);
        pieces
    };
    let (mut open, mut has_warned) = (None::<Solid>, false);
    in_order(host.threads(), chunks(text, 0, is_between_facets), parse_chunk, |chunks| {
        for pieces in chunks {
            for piece in pieces? {
                match piece {
                    Piece::Solid(name) => add(open.replace(Solid { name, ..Solid::default() }), model)?,
                    Piece::Color(color) => open.get_or_insert_default().color = Some(color),
                    Piece::Facets(facets) => open.get_or_insert_default().facets.append(*facets),
                    Piece::EndSolid => add(open.take(), model)?,
                    Piece::Stray(word, place) if open.is_some() => return Err(stray(word, place, text)),
                    Piece::Stray(word, place) if !has_warned => {
                        let (file, line) = (input.path().display(), place.line_number());
                        warn!(
                            "{file}: line {line}: skipped {} and any other text outside the solids",
                            quote(word)
                        );
                        has_warned = true;
                    }
                    Piece::Stray(..) => {}
                }
            }
        }
        Ok(())
    })?;
    if open.as_ref().is_some_and(|solid| !solid.facets.is_empty()) {
        warn!(
            "{}: there is no `endsolid` after the last facet, so the file may be cut short",
            input.path().display()
        );
    }
    add(open, model)
}

fn parse<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<Piece<'a>>> {
    let (mut pieces, mut corners) = (Vec::new(), Vec::new());
    while let Some(record) = next_record(scanner, &mut corners)? {
        match (record, pieces.last_mut()) {
            (Record::Facet, Some(Piece::Facets(facets))) => facets.push(&corners),
            (Record::Facet, _) => {
                // A chunk that starts with a facet lies within a large solid.
                let room =
                    if pieces.is_empty() { scanner.rest().len().min(1 << 20) / USUAL_FACET_BYTES } else { 0 };
                let mut facets = Box::new(Facets::with_room(room));
                facets.push(&corners);
                pieces.push(Piece::Facets(facets));
            }
            (Record::Solid, _) => pieces.push(Piece::Solid(scanner.rest_of_line())),
            (Record::Color(color), _) => pieces.push(Piece::Color(color)),
            (Record::EndSolid, _) => pieces.push(Piece::EndSolid),
            // Some programs glue the name to its keyword.
            (Record::Other(word), _) => pieces.push(match after_keyword(word, "solid") {
                Some(name) => Piece::Solid(name),
                None if after_keyword(word, "endsolid").is_some() => Piece::EndSolid,
                None => Piece::Stray(word, *scanner),
            }),
        }
        if matches!(record, Record::Color(_) | Record::EndSolid | Record::Other(_)) {
            scanner.line();
        }
    }
    Ok(pieces)
}

fn stray(word: &[u8], place: Scanner, text: &[u8]) -> Error {
    place.locate(match place.offset() == text.len() {
        true => Error::new(format_args!("truncated: the file ends in {}", quote(word))),
        false => Error::new(format_args!("expected facet or endsolid, found {}", quote(word))),
    })
}

fn add(solid: Option<Solid>, model: &mut Builder) -> Result<()> {
    let Some(solid) = solid.filter(|solid| !solid.facets.is_empty()) else { return Ok(()) };
    let mut properties = Properties::new(to_utf8(solid.name).as_bytes());
    match solid.color.filter(|fractions| fractions.iter().all(|fraction| fraction.is_finite())) {
        color if model.is_for_database() => properties.attributes.set_color(region_color(color)),
        color => properties.color = color.map(Color::from_fractions),
    }
    model.add_part(&properties, &solid.facets.into_mesh()).map(drop)
}
