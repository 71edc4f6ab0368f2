//! The records of text STL, which Pro/ENGINEER's export uses for its parts too.

use cadconv_core::{Color, Error, Point, Result, bail};

use crate::{Scanner, quote};

/// One step through a file of facets. After a keyword, the scanner stands before the rest of its line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Record<'a> {
    /// `solid`.
    Solid,
    /// `color R G B`, as fractions.
    Color([f64; 3]),
    /// A whole facet, whose three or more corners are in the buffer.
    Facet,
    /// `endsolid`.
    EndSolid,
    /// Any other word.
    Other(&'a [u8]),
}

/// Reads the next record. Keywords match in any case, and normals are skipped unread.
///
/// A facet's corners replace what `corners` held. Errors are not located yet.
#[inline]
pub fn next_record<'a>(scanner: &mut Scanner<'a>, corners: &mut Vec<Point>) -> Result<Option<Record<'a>>> {
    let record = if scanner.keyword("facet") {
        read_facet(scanner, corners).map_err(|error| blame_the_end(scanner, error))?;
        Record::Facet
    } else if scanner.keyword("solid") {
        Record::Solid
    } else if ends(scanner, "endsolid") {
        Record::EndSolid
    } else if scanner.keyword("color") {
        Record::Color([scanner.number()?, scanner.number()?, scanner.number()?])
    } else {
        return Ok(scanner.word().map(Record::Other));
    };
    Ok(Some(record))
}

/// Whether a text may be cut between these two halves: a facet ends the one, and another starts the other.
pub fn is_between_facets(before: &[u8], after: &[u8]) -> bool {
    let first_word = |line: &[u8], keyword| Scanner::new(line).keyword(keyword);
    let line_before = before.rsplit(|&byte| byte == b'\n').nth(1).unwrap_or_default();
    first_word(line_before, "endfacet") && first_word(after, "facet")
}

/// A solid's colour as BRL-CAD's importers give it to a region: cut down to integers, and grey if it has none.
pub fn region_color(fractions: Option<[f64; 3]>) -> Color {
    let fractions = fractions.filter(|fractions| fractions.iter().all(|fraction| fraction.is_finite()));
    let [r, g, b] =
        fractions.map_or([128; 3], |fractions| fractions.map(|fraction| (fraction * 255.0) as u8));
    Color::rgb(r, g, b)
}

#[inline]
fn read_facet(scanner: &mut Scanner, corners: &mut Vec<Point>) -> Result<()> {
    corners.clear();
    pass_normal(scanner);
    scanner.keyword("loop");
    while scanner.keyword("vertex") {
        corners.push(scanner.point()?);
    }
    let has_endloop = ends(scanner, "endloop");
    if !ends(scanner, "endfacet") {
        let wanted = if has_endloop { "endfacet" } else { "vertex or endloop" };
        bail!("expected {wanted}, found {}", quote(scanner.word().unwrap_or_default()));
    }
    if corners.len() < 3 {
        bail!("a facet has {} vertices, and needs at least 3", corners.len());
    }
    pass_remarks(scanner);
    Ok(())
}

/// Reads up to and including `outer`, or else up to the first `vertex`.
#[inline]
fn pass_normal(scanner: &mut Scanner) {
    // Nearly always the normal fills the rest of one short line.
    let mut ahead = *scanner;
    if let Some(end) = memchr::memchr(b'\n', &ahead.rest()[..ahead.rest().len().min(96)]) {
        ahead.take(end);
        if ahead.keyword("outer") {
            *scanner = ahead;
            return;
        }
    }
    // `normal`, three numbers and the commas that may stand between them.
    for _ in 0..7 {
        let is_next = |keyword| { *scanner }.keyword(keyword);
        if is_next("vertex")
            || is_next("endfacet")
            || scanner.keyword("outer")
            || scanner.keyword("outerloop")
        {
            return;
        }
        scanner.word();
    }
}

/// Passes what some programs write after `endfacet` on the same line.
#[inline]
fn pass_remarks(scanner: &mut Scanner) {
    let mut ahead = *scanner;
    while let Some(word) = ahead.word_on_line() {
        if ["facet", "endsolid", "end"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword.as_bytes())) {
            return;
        }
        *scanner = ahead;
    }
}

/// Reads a keyword that starts with `end`, written as one word or two.
#[inline(always)]
fn ends(scanner: &mut Scanner, keyword: &str) -> bool {
    if scanner.keyword(keyword) {
        return true;
    }
    let mut ahead = *scanner;
    let found = ahead.keyword("end") && ahead.keyword(&keyword[3..]);
    if found {
        *scanner = ahead;
    }
    found
}

/// What goes wrong in the very last word of a file comes of its being cut off.
#[cold]
fn blame_the_end(scanner: &Scanner, error: Error) -> Error {
    if { *scanner }.has_word() { error } else { Error::new("truncated: the file ends inside a facet") }
}
