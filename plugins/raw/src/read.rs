//! Reading each name and its triangles as a region with one BoT.

use cadconv_core::log::warn;
use cadconv_core::{
    BString, Builder, ByteSlice, Clash, Combination, Host, Input, Key, Member, Mesh, MeshSolid, Mode, Object,
    Point, Result, Treatment, bail,
};
use cadconv_geometry::VertexIndex;
use cadconv_text::{Scanner, leading_integer, parse_number, quote, to_utf8};
use indexmap::IndexMap;

const TOP: &str = "all.g";
const THICKNESS: &[u8] = b"thickf=";
/// A tetrahedron has so many.
const FEWEST_TRIANGLES: usize = 4;

#[derive(Default)]
struct Sheet {
    points: VertexIndex,
    triangles: Vec<[u32; 3]>,
    thickness: Option<f64>,
    /// Triangles that have a point twice.
    collapsed: usize,
}

#[derive(Debug, PartialEq)]
enum Line<'a> {
    Blank,
    Triangle([Point; 3]),
    /// A triangle with the name of a picture after it.
    Textured([Point; 3]),
    Name(&'a [u8], Option<f64>),
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    model.set_title([b"Converted from ", input.path().as_os_str().as_encoded_bytes()].concat());
    let unit: f64 = host.required("input-units")?;
    model.reserve_name(TOP);
    let mut regions = Vec::new();
    for (name, sheet) in sheets(input)? {
        regions
            .extend(add(model.filter_name(to_utf8(name).as_bytes()), sheet, unit, model)?.map(Member::new));
    }
    if regions.is_empty() {
        bail!("nothing to convert: it has no object with enough triangles");
    }
    model.add(&Object::new(TOP, Combination::union(regions)))
}

fn sheets<'a>(input: &Input<'a>) -> Result<IndexMap<&'a [u8], Sheet>> {
    let (mut scanner, mut sheets, mut current) =
        (Scanner::new(input.text()?), IndexMap::<_, Sheet>::new(), None);
    let own_name = if input.stem().is_empty() { b"raw" } else { input.stem().as_bytes() };
    let mut has_pictures = false;
    while let Some(text) = scanner.line() {
        let line = parse(text).map_err(|error| scanner.locate(error))?;
        has_pictures |= matches!(line, Line::Textured(_));
        match line {
            Line::Blank => {}
            Line::Name(name, thickness) => {
                let entry = sheets.entry(name);
                current = Some(entry.index());
                let sheet = entry.or_default();
                if thickness.is_some_and(|thickness| *sheet.thickness.get_or_insert(thickness) != thickness) {
                    warn!("{}: it has several thicknesses, and keeps the first", quote(name));
                }
            }
            Line::Triangle(corners) | Line::Textured(corners) => {
                let at = *current.get_or_insert_with(|| sheets.insert_full(own_name, Sheet::default()).0);
                let sheet = &mut sheets[at];
                match corners.map(|corner| sheet.points.insert(corner)) {
                    [a, b, c] if a == b || b == c || c == a => sheet.collapsed += 1,
                    triangle => sheet.triangles.push(triangle),
                }
            }
        }
    }
    if has_pictures {
        warn!("leaving out the names of pictures after its triangles");
    }
    Ok(sheets)
}

fn parse(text: &[u8]) -> Result<Line<'_>> {
    let mut numbers = Scanner::new(text);
    if let Ok([a, b, c, d, e, f, g, h, i]) = numbers.finites()
        && !numbers.has_word()
    {
        return Ok(Line::Triangle([[a, b, c], [d, e, f], [g, h, i]]));
    }
    let words: Vec<&[u8]> = Scanner::new(text).words().collect();
    let thickness = |word: &[u8]| match parse_number(&word[THICKNESS.len()..]) {
        Some(thickness) if thickness.is_finite() && thickness >= 0.0 => Ok(thickness),
        _ => bail!("{} gives no thickness", quote(word)),
    };
    match words[..] {
        [] => Ok(Line::Blank),
        _ if text.contains(&0) => bail!("not a RAW file: it is not text"),
        [_, _, ..] if words.iter().all(|word| parse_number(word).is_some()) => {
            bail!("a triangle needs nine finite numbers, and this line has {} words", words.len())
        }
        [ref numbers @ .., _]
            if numbers.len() == 9 && numbers.iter().all(|it| parse_number(it).is_some()) =>
        {
            let [a, b, c, d, e, f, g, h, i] = Scanner::new(text).finites()?;
            Ok(Line::Textured([[a, b, c], [d, e, f], [g, h, i]]))
        }
        [name, second, ..] if second.to_ascii_lowercase().starts_with(THICKNESS) => {
            Ok(Line::Name(name, Some(thickness(second)?)))
        }
        [name, ..] => Ok(Line::Name(name, None)),
    }
}

/// Returns the name of the region, unless the sheet is left out.
fn add(name: BString, sheet: Sheet, unit: f64, model: &mut Builder) -> Result<Option<BString>> {
    let count = sheet.triangles.len();
    if sheet.collapsed > 0 {
        warn!("{name}: dropping {} triangles that have a point twice", sheet.collapsed);
    }
    if count < if sheet.thickness.is_some() { 1 } else { FEWEST_TRIANGLES } {
        warn!("leaving out {name}, which has only {count} triangles");
        return Ok(None);
    }
    let mut solid = MeshSolid::new(Mesh::from_triangles(sheet.points.into_positions(), sheet.triangles));
    if let Some(thickness) = sheet.thickness {
        (solid.mode, solid.thicknesses) = (Mode::Plate, vec![thickness * unit; count]);
    }
    let solid = Object::new(model.free_name([&name[..], b".bot"].concat(), Clash::Underscore), solid);
    model.add_treated(&solid, Treatment::SCALE)?;
    let mut region = Object::region(
        model.free_name(&name, Clash::Underscore),
        Combination::union([Member::new(solid.name)]),
    );
    let ident = leading_integer(&name).filter(|&(ident, _)| i32::try_from(ident).is_ok());
    region.attributes.set_integer(Key::Ident, ident.map_or(0, |(ident, _)| ident));
    region.attributes.set_integer(Key::Los, 100);
    model.add(&region).map(|()| Some(region.name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_a_triangle_a_name_or_an_error() {
        assert_eq!(parse(b"0 0 0 1,5 0 0 0 1 0"), Ok(Line::Triangle([[0.; 3], [1.5, 0., 0.], [0., 1., 0.]])));
        assert_eq!(parse(b" 12 THICKF=0.5"), Ok(Line::Name(b"12", Some(0.5))));
        assert_eq!(parse(b"12"), Ok(Line::Name(b"12", None)));
        assert!(
            [&b"1 2"[..], b"0 0 0 1 0 0 0 1 nan", b"a thickf=x"].into_iter().all(|line| parse(line).is_err())
        );
    }
}
