//! Writing each part as a section of triangles in volume mode, and the parts' colours to a file beside the deck.

use std::io::Write;

use cadconv_core::log::warn;
use cadconv_core::units::INCH;
use cadconv_core::{Error, Host, Mesh, Output, Part, Parts, Result, bail, paths};
use cadconv_geometry::weld;
use cadconv_text::{one_line, to_utf8};

const FIELD: usize = 8;
const NAME_WIDTH: usize = 24;
/// What is left of a card after `$COMMENT` and a blank.
const COMMENT_WIDTH: usize = 71;
const COMPONENTS_IN_A_GROUP: usize = 999;
const LAST_GROUP: usize = 49;
const MOST_GRIDS: usize = 50_000;
const VOLUME_MODE: usize = 2;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let mut parts = parts.all()?;
    parts.sort_by(|Part { properties: a, .. }, Part { properties: b, .. }| {
        (a.name(), &a.path).cmp(&(b.name(), &b.path))
    });
    write_comment(&as_text(host.text("title").unwrap_or_default()), output)?;
    let (mut sections, mut colors) = (0, Vec::new());
    for part in &parts {
        let about_part = |error: Error| error.about(&part.properties.path);
        let mesh = rounded(part).map_err(about_part)?;
        if mesh.corners.is_empty() {
            warn!(
                "leaving out {}, which is too small for the eight columns of a coordinate",
                part.properties.path
            );
            continue;
        }
        let (group, component) = (sections / COMPONENTS_IN_A_GROUP, sections % COMPONENTS_IN_A_GROUP + 1);
        if group > LAST_GROUP {
            return Err(about_part(Error::new(format_args!(
                "it would be in group {group}, and {LAST_GROUP} is the last"
            ))));
        }
        write_heading(part, [group, component], output)?;
        write_elements(&mesh, output)?;
        if let Some(color) = part.material.color {
            writeln!(colors, "{0} {0} {1} {2} {3}", 1000 * group + component, color.r, color.g, color.b)?;
        }
        sections += 1;
    }
    if sections == 0 {
        bail!("nothing to write: no part has any triangles left");
    }
    output.write_all(b"ENDDATA\n")?;
    write_colors(host, &colors)
}

fn write_colors(host: &Host, colors: &[u8]) -> Result<()> {
    let Some(deck) = host.path("output").filter(|path| paths::can_have_neighbours(path)) else {
        if !colors.is_empty() {
            warn!("colours are left out, as they need a file beside an output file");
        }
        return Ok(());
    };
    let mut path = deck.as_os_str().to_owned();
    path.push(".colors");
    host.create(path.as_ref(), |output| Ok(output.write_all(colors)?))
}

fn as_text(name: &[u8]) -> Vec<char> {
    to_utf8(&one_line(name)).chars().collect()
}

/// A long text takes several cards.
fn write_comment(text: &[char], output: &mut Output) -> std::io::Result<()> {
    let mut pieces = text.chunks(COMMENT_WIDTH).chain(text.is_empty().then_some(text));
    pieces.try_for_each(|piece| writeln!(output, "$COMMENT {}", String::from_iter(piece)))
}

fn write_heading(part: &Part, [group, component]: [usize; 2], output: &mut Output) -> std::io::Result<()> {
    let mut name = as_text(&[b"/", &part.properties.path[..]].concat());
    if name.len() > NAME_WIDTH {
        write_comment(&name, output)?;
        name.splice(..name.len() - (NAME_WIDTH - 3), ['.'; 3]);
    }
    writeln!(output, "$NAME   {group:<8}{component:<8}{:32}{}", "", String::from_iter(name))?;
    writeln!(output, "SECTION {group:<8}{component:<8}{VOLUME_MODE}")
}

fn write_elements(mesh: &Mesh, output: &mut Output) -> std::io::Result<()> {
    for (grid, point) in (1..).zip(&mesh.positions) {
        let [x, y, z] = point.map(|value| real(value).unwrap_or_default());
        writeln!(output, "GRID    {grid:<16}{x:<8}{y:<8}{z}")?;
    }
    for (element, triangle) in (1..).zip(mesh.triangles()) {
        let [a, b, c] = triangle.map(|vertex| vertex + 1);
        writeln!(output, "CTRI    {element:<8}1       {a:<8}{b:<8}{c}")?;
    }
    Ok(())
}

/// A part's triangles in inches as the cards will have them, without those that the rounding collapses.
fn rounded(part: &Part) -> Result<Mesh> {
    let mut mesh = Mesh::from_triangles(part.mesh().positions.to_vec(), part.mesh().triangles().to_vec());
    for value in mesh.positions.as_flattened_mut() {
        let inches = *value / INCH;
        let too_large =
            || Error::new(format_args!("a coordinate of {inches} inches does not fit its eight columns"));
        *value = real(inches).and_then(|text| text.parse().ok()).ok_or_else(too_large)?;
    }
    weld(&mut mesh, 0.0);
    if mesh.positions.len() > MOST_GRIDS {
        bail!("it has {} grids, and a section may have {MOST_GRIDS}; try --simplify", mesh.positions.len());
    }
    Ok(mesh)
}

/// A number with a point, rounded to fit a field; none if it is too large for that.
fn real(value: f64) -> Option<String> {
    let text = |decimals: usize| {
        let text = format!("{value:.decimals$}") + if decimals == 0 { "." } else { "" };
        let text = text.trim_end_matches('0');
        if text == "-0." { "0." } else { text }.to_owned()
    };
    (0..=FIELD - 2).rev().map(text).find(|text| text.len() <= FIELD)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_is_rounded_to_eight_characters_and_keeps_its_point() {
        let texts =
            [2.0 / 3.0, -2.0 / 3.0, 100.0, -1e-9, 9_999_999.4, 999.99999].map(|value| real(value).unwrap());
        assert_eq!(texts, ["0.666667", "-0.66667", "100.", "0.", "9999999.", "1000."]);
        assert_eq!([1e7, -1e6].map(real), [None, None]);
    }
}
