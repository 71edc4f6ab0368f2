//! Reading either header, and the polygons that both formats have.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{
    Builder, ByteSlice, Combination, Error, Host, Input, Member, Mesh, MeshSolid, Mode, Object, Result,
    Treatment, Winding, bail,
};
use cadconv_geometry::{edges, turn_outward, weld};
use cadconv_text::references::find_anyhow;
use cadconv_text::{Scanner, quote, to_utf8};

/// The lines that are not blank, without their comments.
struct Lines<'a>(Scanner<'a>);

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let content = |line: &'a [u8]| line[..line.find_byte(b'#').unwrap_or(line.len())].trim_ascii();
        std::iter::from_fn(|| self.0.line()).map(content).find(|line| !line.is_empty())
    }
}

impl<'a> Lines<'a> {
    fn of(input: &Input<'a>) -> Result<Self> {
        Ok(Self(Scanner::new(input.text()?)))
    }

    fn expect(&mut self, what: &str) -> Result<Scanner<'a>> {
        self.next()
            .map(Scanner::new)
            .ok_or_else(|| Error::new(format_args!("truncated: it has too few lines for its {what}")))
    }
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let mut lines = Lines::of(input)?;
    let first = lines.next().unwrap_or_default();
    let (name, mut mesh) = match counts_after_keyword(first).map_err(|error| lines.0.locate(error))? {
        Some(counts) => (None, polygons(&mut lines, counts, 0).map_err(|error| lines.0.locate(error))?),
        None => read_dec(host, input)?,
    };
    if mesh.corners.is_empty() {
        bail!("nothing to convert: it has no faces, and so no triangles");
    }
    if !edges(mesh.view()).open.is_empty() {
        weld(&mut mesh, 0.0);
    }
    turn_outward(&mut mesh);
    let mode = if edges(mesh.view()).open.is_empty() { Mode::Solid } else { Mode::Surface };
    let mut solid = MeshSolid::new(mesh);
    (solid.mode, solid.winding) = (mode, Winding::CounterClockwise);

    let name = name.or(Some(input.stem().as_bytes()).filter(|stem| !stem.is_empty())).unwrap_or(b"off");
    let name = model.filter_name(to_utf8(name).as_bytes());
    model.set_title(&name);
    let solid = Object::new([b"s.", &name[..]].concat(), solid);
    model.add_treated(&solid, Treatment::SCALE)?;
    model.add(&Object::region([b"r.", &name[..]].concat(), Combination::union([Member::new(solid.name)])))
}

/// What follows Geomview's keyword on its line, or all of a line of counts, as the keyword is optional.
///
/// None if the line is not Geomview's.
fn counts_after_keyword(line: &[u8]) -> Result<Option<&[u8]>> {
    let word = Scanner::new(line).word().unwrap_or_default().to_ascii_uppercase();
    let Some(at) = word.find("OFF").filter(|&at| word[..at].iter().all(|letter| b"STCN4".contains(letter)))
    else {
        return Ok(line.first().is_some_and(u8::is_ascii_digit).then_some(line));
    };
    let rest = line[at + "OFF".len()..].trim_ascii();
    if line[..at].contains(&b'4') || line[..at].ends_with(b"n") && line[at] == b'O' {
        bail!("{} has more dimensions than three", quote(&line[..at + "OFF".len()]));
    } else if Scanner::new(rest).keyword("BINARY") {
        bail!("the BINARY form of OFF cannot be read");
    }
    Ok(Some(rest))
}

/// The name that a header of DEC's gives, and the polygons of the file that it names.
fn read_dec<'a>(host: &Host, header: &Input<'a>) -> Result<(Option<&'a [u8]>, Mesh)> {
    let (mut lines, mut name, mut mesh) = (Lines::of(header)?, None, None);
    while let Some(mut words) = lines.next().map(Scanner::new) {
        if words.keyword("name") {
            name = Some(words.rest_of_line()).filter(|name| !name.is_empty());
        } else if words.keyword("geometry") {
            let input = open_geometry(host, header, words).map_err(|error| lines.0.locate(error))?;
            let mut lines = Lines::of(&input)?;
            mesh = Some(
                polygons(&mut lines, b"", 1).map_err(|error| lines.0.locate(error).in_file(input.path()))?,
            );
        } else if words.word().is_some_and(|word| word.ends_with(b"_colors")) {
            warn!("leaving out its colours");
        }
    }
    let neither =
        || Error::new("not an OFF file: it has neither the word OFF nor a line `geometry`").at_line(1);
    Ok((name, mesh.ok_or_else(neither)?))
}

fn open_geometry<'a>(host: &Host<'a>, header: &Input, mut words: Scanner) -> Result<Input<'a>> {
    if !words.keyword("indexed_poly") || !words.keyword("fff") {
        bail!("only the geometry `indexed_poly fff FILE` can be read");
    }
    let (name, folder) = (words.rest_of_line(), header.path().parent().unwrap_or(Path::new("")));
    let path = find_anyhow(name, folder).unwrap_or_else(|| folder.join(OsStr::from_bytes(name)));
    host.open(&path).map_err(|error| Error::new(error.cause()).about(quote(name)).with_kind(error.kind()))
}

/// `counts` is empty if they are on the next line. Indices count from `first`.
fn polygons(lines: &mut Lines, counts: &[u8], first: i64) -> Result<Mesh> {
    let mut counts = if counts.is_empty() { lines.expect("counts")? } else { Scanner::new(counts) };
    let (vertices, faces) = (counts.integer()?, counts.integer()?);
    if vertices < 0 || faces < 0 {
        bail!("it cannot have {vertices} vertices and {faces} faces");
    }
    let (mut mesh, mut corners, mut has_more, mut short) = (Mesh::default(), Vec::new(), false, 0);
    for _ in 0..vertices {
        let mut words = lines.expect("vertices")?;
        mesh.push_vertex(words.point()?);
        has_more |= words.has_word();
    }
    for _ in 0..faces {
        let mut words = lines.expect("faces")?;
        corners.clear();
        for _ in 0..words.integer()? {
            match words.integer()? {
                index if (first..first + vertices).contains(&index) => corners.push((index - first) as u32),
                index => bail!("vertex {index} is out of range: there are {vertices}, counted from {first}"),
            }
        }
        has_more |= words.has_word();
        if corners.len() < 3 { short += 1 } else { mesh.push_face(&corners) }
    }
    if has_more {
        warn!("leaving out the colours, normals or texture coordinates of its vertices and faces");
    }
    if short > 0 {
        warn!("leaving out {short} faces with fewer than three corners");
    }
    if lines.next().is_some() {
        warn!("leaving out what follows the last face, from line {}", lines.0.line_number());
    }
    Ok(mesh)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keyword_may_have_prefixes_touch_the_counts_or_be_missing() {
        let counts =
            |line: &'static str| counts_after_keyword(line.as_bytes()).map(|it| it.map(<[u8]>::as_bstr));
        assert_eq!(
            ["STCNOFF4 1", "noff", "4 1", "name off"].map(|line| counts(line).unwrap()),
            [Some("4 1".into()), Some("".into()), Some("4 1".into()), None]
        );
        assert!(["4OFF", "nOFF", "OFF BINARY"].into_iter().all(|line| counts(line).is_err()));
    }
}
