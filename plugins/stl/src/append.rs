//! `--append`: the facets of the existing output, then the new ones, in that file's encoding and precision.

use std::io::Write;

use cadconv_core::{ByteSlice, Host, Input, Mesh, Output, Parts, Point, Result, bail};
use cadconv_geometry::{Bounds, Fit};
use cadconv_text::formats::facets::{Record, next_record};
use cadconv_text::{Digits, Print, Scanner, one_line, parse_number, print_rows, quote};

use crate::write::{Convention, attribute, binary_facet, face_color, header, print_facet, rounded_far_out};
use crate::{FACET_BYTES, HEADER_BYTES, MAGICS_MARK, read};

/// A file whose numbers are all shorter than this is taken to hold round numbers, not rounded ones.
const MIN_ROUNDED_DIGITS: usize = 6;

/// The lines before and after some facets of a text file; in a binary one, their attribute words.
#[derive(Default)]
struct Solid {
    opening: Vec<u8>,
    facets: Vec<[Point; 3]>,
    words: Vec<u16>,
    closing: Vec<u8>,
}

/// With no `old` file the result is a new one, which the box must be fitted to all the same.
pub fn append(
    host: &Host,
    old: Option<&Input>,
    colors: Option<Convention>,
    parts: &mut Parts,
    output: &mut Output,
) -> Result<()> {
    match (old, old.map(read::text_of).transpose()?.flatten()) {
        (None, _) if colors.is_some() || host.is_set("binary") => {
            append_binary(host, &header(host, colors)?, &[], colors, parts, output)
        }
        (None, _) => append_text(host, b"", parts, output),
        (_, Some(_)) if colors.is_some() || host.was_given("binary") => {
            bail!("it is text STL, so binary STL cannot be added to it")
        }
        (_, Some(text)) => append_text(host, text, parts, output),
        (_, None) if host.was_given("ascii") => bail!("it is binary STL, so text STL cannot be added to it"),
        (Some(old), None) => {
            let records = read::binary::records(old)?;
            append_binary(host, &old.bytes()[..HEADER_BYTES], records, colors, parts, output)
        }
    }
}

fn append_binary(
    host: &Host,
    header: &[u8],
    records: &[[u8; FACET_BYTES]],
    colors: Option<Convention>,
    parts: &mut Parts,
    output: &mut Output,
) -> Result<()> {
    let mut all = Solid::default();
    for record in records {
        all.facets.push(read::binary::corners(record));
        all.words.push(u16::from_le_bytes([record[48], record[49]]));
    }
    let convention = if header.contains_str(MAGICS_MARK) { Convention::Magics } else { Convention::Viscam };
    if colors.is_some_and(|asked| asked != convention) {
        bail!("its colours are not those of the --color that was asked for");
    }
    let mut has_warned = false;
    while let Some(part) = parts.next_part()? {
        let rounded = rounded_far_out(&part, &mut has_warned)?;
        let mesh = rounded.as_ref().map_or(part.mesh(), Mesh::view);
        for (face, &triangle) in mesh.triangles().iter().enumerate() {
            all.facets
                .push(mesh.corners_of(triangle).map(|corner| corner.map(|value| f64::from(value as f32))));
            all.words.push(attribute(colors.and_then(|_| face_color(&part, &mesh, face)), convention));
        }
    }
    fit(host, std::slice::from_mut(&mut all));
    let is_finite = all.facets.as_flattened().as_flattened().iter().all(|&value| (value as f32).is_finite());
    let (Ok(count), true) = (u32::try_from(all.facets.len()), is_finite) else {
        bail!("the facets are too many, or their coordinates too large, for binary STL");
    };
    output.write_all(header.to_vec().put(count.to_le_bytes()))?;
    print_rows(output, host.threads(), all.facets.len(), |bytes, at| {
        _ = bytes.put(binary_facet(all.facets[at], all.words[at]))
    })
}

fn append_text(host: &Host, old: &[u8], parts: &mut Parts, output: &mut Output) -> Result<()> {
    let mut scanner = Scanner::new(old);
    let mut solids = read_solids(&mut scanner).map_err(|error| scanner.locate(error))?;
    let (old_count, asked) = (solids.len(), host.number("digits").map(Digits::Significant));
    let old_digits = solids
        .iter()
        .flat_map(|solid| solid.facets.as_flattened().as_flattened())
        .map(|&value| digits_of(value))
        .max();
    let old_digits = old_digits
        .filter(|&digits| digits >= MIN_ROUNDED_DIGITS)
        .map(|digits| Digits::Significant(digits as u8));
    while let Some(part) = parts.next_part()? {
        let (mesh, name) = (part.mesh(), one_line(&part.properties.path));
        let own = asked.unwrap_or_else(|| Digits::shortest_for(mesh.positions.as_flattened()));
        // Rounded as the old facets were, so that the points which they share stay one.
        let round = |value: f64| {
            [own]
                .into_iter()
                .chain(old_digits)
                .fold(value, |value, digits| parse_number(Vec::new().number(value, digits)).unwrap_or(value))
        };
        let points: Vec<Point> = mesh.positions.iter().map(|point| point.map(round)).collect();
        let facets =
            mesh.triangles().iter().map(|triangle| triangle.map(|vertex| points[vertex as usize])).collect();
        let [opening, closing] =
            ["solid ", "endsolid "].map(|keyword| [keyword.as_bytes(), &name, b"\n"].concat());
        solids.push(Solid { opening, facets, closing, ..Solid::default() });
    }
    let is_old_text_kept =
        !fit(host, &mut solids) && solids[..old_count].iter().all(|solid| !solid.closing.is_empty());
    if is_old_text_kept {
        output.write_all(old)?;
        output.write_all(if old.last().is_none_or(|&last| last == b'\n') { b"" } else { b"\n" })?;
    }
    for solid in &solids[if is_old_text_kept { old_count } else { 0 }..] {
        output.write_all(&solid.opening)?;
        print_rows(output, host.threads(), solid.facets.len(), |text, at| {
            print_facet(text, solid.facets[at], asked, Digits::Exact)
        })?;
        output.write_all(if solid.closing.is_empty() { b"endsolid\n" } else { &solid.closing })?;
    }
    Ok(())
}

fn read_solids(scanner: &mut Scanner) -> Result<Vec<Solid>> {
    let (mut solids, mut corners) = (Vec::<Solid>::new(), Vec::new());
    while let Some(record) = next_record(scanner, &mut corners)? {
        if matches!(record, Record::Solid) || solids.last().is_none_or(|solid| !solid.closing.is_empty()) {
            let name = if matches!(record, Record::Solid) { scanner.rest_of_line() } else { b"" };
            solids.push(Solid { opening: [b"solid ", name, b"\n"].concat(), ..Solid::default() });
        }
        let Some(solid) = solids.last_mut() else { continue };
        match (record, &corners[..]) {
            (Record::Solid, _) => {}
            (Record::EndSolid, _) => solid.closing = [b"endsolid ", scanner.rest_of_line(), b"\n"].concat(),
            (Record::Color(color), _) => {
                _ = solid.opening.put("  color").numbers(&color, Digits::Exact).put("\n")
            }
            (Record::Facet, &[a, b, c]) => solid.facets.push([a, b, c]),
            (Record::Facet, _) => {
                bail!("a facet has {} vertices; convert the file before adding to it", corners.len())
            }
            (Record::Other(word), _) => bail!("{} is not a keyword of STL", quote(word)),
        }
    }
    Ok(solids)
}

/// The significant digits of the shortest text for a number.
fn digits_of(value: f64) -> usize {
    format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}

/// Moves everything into the `--output-box`, and returns whether there is one.
fn fit(host: &Host, solids: &mut [Solid]) -> bool {
    let Some((target, keeps_shape)) = host.output_box() else { return false };
    let fit = Fit::new(
        Bounds::of(solids.iter().flat_map(|solid| solid.facets.as_flattened())),
        target,
        keeps_shape,
    );
    solids
        .iter_mut()
        .flat_map(|solid| solid.facets.as_flattened_mut())
        .for_each(|point| *point = fit.apply(*point));
    true
}
