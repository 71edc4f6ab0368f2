//! Text STL: any number of solids, each of which becomes a part.

use cadconv_core::log::warn;
use cadconv_core::{Builder, Color, Error, Host, Input, Properties, Result};
use cadconv_text::formats::facets::{Record, is_between_facets, next_record, region_color};
use cadconv_text::{Scanner, chunks, in_order, quote, to_utf8};

use super::{Facets, after_keyword};

const USUAL_FACET_BYTES: usize = 200;

/// What a chunk holds, apart from the solid that it lies in.
enum Item<'a> {
    Solid(&'a [u8]),
    Color([f64; 3]),
    Facets(Box<Facets>),
    EndSolid,
    /// A word that is not a keyword, and the place after it.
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
        let items = parse(&mut scanner).map_err(|error| scanner.locate(error));
        input.consumed(&text[range]);
        items
    };
    let (mut open, mut has_warned) = (None::<Solid>, false);
    in_order(host.threads(), chunks(text, 0, is_between_facets), parse_chunk, |chunks| {
        for items in chunks {
            for item in items? {
                match item {
                    Item::Solid(name) => add(open.replace(Solid { name, ..Solid::default() }), model)?,
                    Item::Color(color) => open.get_or_insert_default().color = Some(color),
                    Item::Facets(facets) => open.get_or_insert_default().facets.append(*facets),
                    Item::EndSolid => add(open.take(), model)?,
                    Item::Stray(word, place) if open.is_some() => return Err(stray(word, place, text)),
                    Item::Stray(word, place) if !has_warned => {
                        let (file, line) = (input.path().display(), place.line_number());
                        warn!(
                            "{file}: line {line}: skipped {} and any other text outside the solids",
                            quote(word)
                        );
                        has_warned = true;
                    }
                    Item::Stray(..) => {}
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

fn parse<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<Item<'a>>> {
    let (mut items, mut corners) = (Vec::new(), Vec::new());
    while let Some(record) = next_record(scanner, &mut corners)? {
        match (record, items.last_mut()) {
            (Record::Facet, Some(Item::Facets(facets))) => facets.push(&corners),
            (Record::Facet, _) => {
                // A chunk that starts with a facet lies within a large solid.
                let room =
                    if items.is_empty() { scanner.rest().len().min(1 << 20) / USUAL_FACET_BYTES } else { 0 };
                let mut facets = Box::new(Facets::with_room(room));
                facets.push(&corners);
                items.push(Item::Facets(facets));
            }
            (Record::Solid, _) => items.push(Item::Solid(scanner.rest_of_line())),
            (Record::Color(color), _) => items.push(Item::Color(color)),
            (Record::EndSolid, _) => items.push(Item::EndSolid),
            // Some programs glue the name to its keyword.
            (Record::Other(word), _) => items.push(match after_keyword(word, "solid") {
                Some(name) => Item::Solid(name),
                None if after_keyword(word, "endsolid").is_some() => Item::EndSolid,
                None => Item::Stray(word, *scanner),
            }),
        }
        if matches!(record, Record::Color(_) | Record::EndSolid | Record::Other(_)) {
            scanner.line();
        }
    }
    Ok(items)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn facets_in_a_row_share_vertices_and_a_name_may_be_glued_on() {
        let facet =
            "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
        let text = format!("SOLIDpin\n{facet}{facet}endsolidpin\nnoise");
        let items = parse(&mut Scanner::new(text.as_bytes())).unwrap();
        let [Item::Solid(b"pin"), Item::Facets(facets), Item::EndSolid, Item::Stray(b"noise", _)] =
            &items[..]
        else {
            panic!("other items were found")
        };
        assert_eq!(facets.mesh.triangles(), [[0, 1, 2]; 2]);
    }
}
