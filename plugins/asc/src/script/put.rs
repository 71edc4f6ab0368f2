//! Makes a primitive from the words of a `put`.

use std::borrow::Cow;

use base64::Engine;
use cadconv_core::{BString, Error, IDENTITY, Mode, Point, Primitive, Result, bail, check_indices};
use cadconv_primitives::*;
use cadconv_text::quote;

use super::keys::{Keys, Parse};
use super::{DATUMS, MODES, POINT_TYPES, WINDINGS};
use crate::records::from_hexadecimal;
use crate::tcl::{Value, elements};

pub fn borrowed<'a>(words: &'a [Value]) -> impl Iterator<Item = Result<Cow<'a, [u8]>>> {
    words.iter().map(|word| Ok(Cow::Borrowed(&word[..])))
}

pub fn primitive(kind: &[u8], words: &[Value]) -> Result<Primitive> {
    let kind = std::str::from_utf8(kind).unwrap_or_default();
    match (kind, words) {
        ("nmg", _) => nmg(words),
        ("brep", [text]) => {
            let digits: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
            let bytes = base64::prelude::BASE64_STANDARD.decode(digits).map_err(Error::new)?;
            Ok(Primitive { major: 1, minor: 37, bytes })
        }
        // Up to BRL-CAD 7.28 the values stood without keys.
        ("metaball", [method, threshold, points]) => {
            Ok(metaball(Parse::parse(method)?, Parse::parse(threshold)?, Parse::parse(points)?))
        }
        _ => Keys::read(borrowed(words), |keys| keyed(kind, keys)).or_else(|error| {
            let pairs = with_bare_text(kind, words).ok_or(error)?;
            Keys::read(pairs.into_iter().map(|word| Ok(word.into())), |keys| keyed(kind, keys))
        }),
    }
}

/// The pairs of a kind whose text BRL-CAD's `g2asc` prints without braces, so that it may be no word or several.
fn with_bare_text(kind: &str, words: &[Value]) -> Option<Vec<Vec<u8>>> {
    let (keys, texts): (&[&str], _) = match kind {
        "submodel" => (&["file", "treetop", "meth"], 0..2),
        "joint" => (&["V", "RP1", "RP2", "V1", "V2", "A"], 1..3),
        _ => return None,
    };
    let (mut pairs, mut rest): (_, Vec<&[u8]>) = (Vec::new(), words.iter().map(|word| &word[..]).collect());
    for (at, key) in keys.iter().enumerate() {
        let is_next_key = |word: &&[u8]| *word == keys[at + 1].as_bytes();
        let end = if texts.contains(&at) { rest.iter().position(is_next_key)? } else { 2 };
        let (_, value) = rest.get(..end)?.split_first().filter(|(first, _)| **first == key.as_bytes())?;
        pairs.extend([key.as_bytes().to_vec(), value.join(&b' ')]);
        rest.drain(..end);
    }
    rest.is_empty().then_some(pairs)
}

fn keyed(kind: &str, keys: &mut Keys) -> Result<Primitive> {
    if let Some(layout) = Layout::named(kind) {
        let mut numbers = Vec::new();
        for field in layout.fields {
            match field.width {
                1 => numbers.push(keys.get(field.key)?),
                _ => numbers.extend(keys.get::<Point>(field.key)?),
            }
        }
        return Ok(layout.encode(&numbers));
    }
    Ok(match kind {
        "arbn" => Arbn { planes: numbered(keys, "N", "P")? }.into(),
        "ars" => ars(keys)?.into(),
        "pipe" => pipe(keys)?.into(),
        "bot" => bot(keys)?.into(),
        "sketch" => sketch(keys)?.into(),
        "extrude" => {
            keys.get::<i64>("K")?;
            let (base, height, u, v) = (keys.get("V")?, keys.get("H")?, keys.get("A")?, keys.get("B")?);
            Extrude { base, height, u, v, key_point: 0, sketch: keys.get("S")? }.into()
        }
        "revolve" => {
            let (base, axis, start) = (keys.get("V")?, keys.get("axis")?, keys.get("R")?);
            Revolve { base, axis, start, angle: keys.get("ang")?, sketch: keys.get("sk_name")? }.into()
        }
        "metaball" => metaball(keys.get("method")?, keys.get("thresh")?, keys.get("PL")?),
        "ebm" | "vol" | "dsp" => grid(kind, keys)?,
        "submodel" => {
            Submodel { file: keys.get("file")?, treetop: keys.get("treetop")?, method: keys.get("meth")? }
                .into()
        }
        "binunif" => {
            Binunif { element: keys.get("T")?, bytes: keys.with("D", from_hexadecimal)?.unwrap_or_default() }
                .into()
        }
        "bspline" => {
            let (count, surfaces): (Option<u32>, Vec<_>) = (keys.optional("N")?, keys.get("S")?);
            if count.is_some_and(|count| count as usize != surfaces.len()) {
                bail!("N is not the number of its surfaces, {}", surfaces.len());
            }
            Bspline { surfaces }.into()
        }
        "joint" => {
            let (vectors, paths) = ([keys.get("V1")?, keys.get("V2")?], [keys.get("RP1")?, keys.get("RP2")?]);
            Joint { location: keys.get("V")?, vectors, value: keys.get("A")?, paths }.into()
        }
        "datum" => {
            Datum { items: keys.get::<Vec<BString>>("data")?.iter().map(datum).collect::<Result<_>>()? }
                .into()
        }
        _ => bail!("there is no such type of object"),
    })
}

/// The values of `PREFIX0`, `PREFIX1` and so on, of which another key has the count.
fn numbered<T: Parse + Default>(keys: &mut Keys, count_key: &str, prefix: &str) -> Result<Vec<T>> {
    let count: u32 = keys.get(count_key)?;
    if count as usize > keys.count() {
        bail!("{count_key} is {count}, and fewer are given");
    }
    (0..count).map(|number| keys.get(&format!("{prefix}{number}"))).collect()
}

fn ars(keys: &mut Keys) -> Result<Ars> {
    let points_per_curve = keys.get::<u32>("PPC")? as usize;
    let curves: Vec<Vec<Point>> = numbered(keys, "NC", "C")?;
    if let Some(number) = curves.iter().position(|curve| curve.len() != points_per_curve) {
        bail!("C{number} has {} points, and PPC is {points_per_curve}", curves[number].len());
    }
    Ok(Ars { points_per_curve, points: curves.concat() })
}

fn pipe(keys: &mut Keys) -> Result<Pipe> {
    let mut points = Vec::new();
    while let Some(position) = keys.optional(&format!("V{}", points.len()))? {
        let mut size = |letter| keys.get(&format!("{letter}{}", points.len()));
        let (outer_diameter, inner_diameter, bend_radius) = (size('O')?, size('I')?, size('R')?);
        points.push(PipePoint { position, outer_diameter, inner_diameter, bend_radius });
    }
    Ok(Pipe { points })
}

fn metaball(method: u32, threshold: f64, points: Vec<[f64; 5]>) -> Primitive {
    Metaball { method, threshold, points: points.into_iter().map(Into::into).collect() }.into()
}

/// BRL-CAD looks at no more than the start of `surf`, so scripts spell it out too.
fn mode(word: &[u8]) -> Result<Mode> {
    if word.starts_with(b"surf") { Ok(Mode::Surface) } else { choice(word, &MODES) }
}

/// One of some words, or its number from 1.
fn choice<T: Copy>(word: &[u8], choices: &[(&str, T)]) -> Result<T> {
    let number = u8::parse(word).map_or(0, usize::from);
    match choices.iter().zip(1..).find(|((name, _), place)| name.as_bytes() == word || *place == number) {
        Some((&(_, value), _)) => Ok(value),
        None => bail!(
            "{} is none of {}",
            quote(word),
            choices.iter().map(|row| row.0).collect::<Vec<_>>().join(", ")
        ),
    }
}

fn bot(keys: &mut Keys) -> Result<Bot<'static>> {
    let flag = |word: &BString| choice(word, &[("has_normals", 0), ("use_normals", 1), ("use_floats", 2)]);
    let flags: Vec<u8> = keys.get::<Vec<BString>>("flags")?.iter().map(flag).collect::<Result<_>>()?;
    // BRL-CAD writes -1 for a corner without a normal.
    let picks: Vec<[i64; 3]> = keys.get("fn")?;
    let faces = picks.into_iter().map(|picks| picks.map(|pick| pick as u32)).collect();
    let normals: Option<Vec<Point>> = keys.optional("N")?.or(flags.contains(&0).then(Vec::new));
    let mut bot = Bot {
        vertices: keys.get::<Vec<_>>("V")?.into(),
        faces: keys.get::<Vec<_>>("F")?.into(),
        mode: keys.with("mode", mode)?.unwrap_or_default(),
        winding: keys.with("orient", |word| choice(word, &WINDINGS))?.unwrap_or_default(),
        use_normals: flags.contains(&1),
        use_floats: flags.contains(&2),
        normals: normals.map(|values| CornerValues { values: values.into(), faces }),
        ..Bot::default()
    };
    check_indices("vertex", bot.faces.as_flattened(), bot.vertices.len())?;
    let count = bot.faces.len();
    let thicknesses: Vec<f64> =
        keys.optional("T")?.unwrap_or_else(|| vec![0.0; usize::from(bot.mode.is_plate()) * count]);
    let face_modes: BString =
        keys.optional("fm")?.unwrap_or_else(|| "00".repeat(count.div_ceil(8).max(1)).into());
    if bot.mode.is_plate() {
        if thicknesses.len() != count || !face_modes.iter().all(u8::is_ascii_hexdigit) {
            bail!("T must have a thickness for each of its {count} faces, and fm must be hexadecimal");
        }
        (bot.thicknesses, bot.face_modes) =
            (thicknesses.into(), [&b"0"[..face_modes.len() % 2], &face_modes].concat().into());
    }
    Ok(bot)
}

fn nmg(words: &[Value]) -> Result<Primitive> {
    let mut nmg = Nmg::default();
    for pair in words.chunks(2) {
        match (&pair[0][..], pair.get(1)) {
            (b"V", Some(points)) => nmg.mesh.positions = Parse::parse(points)?,
            (b"F", Some(loops)) => {
                for (number, corners) in Vec::<Vec<u32>>::parse(loops)?.iter().enumerate() {
                    if corners.len() < 3 {
                        bail!("a loop of a face has {} corners", corners.len());
                    }
                    nmg.mesh.holes.extend((number > 0).then_some(nmg.mesh.view().face_count() as u32));
                    nmg.mesh.push_face(corners);
                }
            }
            (key, _) => bail!("{} is not V or F with a value", quote(key)),
        }
    }
    nmg.mesh.view().check()?;
    Ok(nmg.into())
}

fn sketch(keys: &mut Keys) -> Result<Sketch> {
    let (vertices, segments): (Vec<_>, Vec<Segment>) = (keys.get("VL")?, keys.get("SL")?);
    check_indices("vertex", segments.iter().flat_map(Segment::vertices), vertices.len())?;
    Ok(Sketch {
        origin: keys.get("V")?,
        u: keys.get("A")?,
        v: keys.get("B")?,
        vertices,
        segments,
        reversed: Vec::new(),
    })
}

impl Parse for Segment {
    fn parse(word: &[u8]) -> Result<Self> {
        let mut words = elements(word);
        let kind = words.next().transpose()?.unwrap_or_default();
        Keys::read(words, |keys| {
            Ok(match &kind[..] {
                b"line" => Self::Line([keys.get("S")?, keys.get("E")?]),
                b"carc" => {
                    let ends = [keys.get("S")?, keys.get("E")?];
                    Self::Arc {
                        ends,
                        radius: keys.get("R")?,
                        center_is_left: keys.get("L")?,
                        clockwise: keys.get("O")?,
                    }
                }
                b"bezier" => match (keys.get::<u32>("D")?, keys.get::<Vec<u32>>("P")?) {
                    (degree, controls) if controls.len() == degree as usize + 1 => Self::Bezier(controls),
                    (degree, controls) => bail!("a curve of degree {degree} has {} points", controls.len()),
                },
                b"nurb" => {
                    let (order, point_type, knots) = (keys.get("O")?, keys.get("T")?, keys.get("K")?);
                    Self::Nurb { order, point_type, knots, controls: keys.get("P")?, weights: keys.get("W")? }
                }
                _ => bail!("{} is not a kind of segment", quote(&kind)),
            })
        })
    }
}

impl Parse for BsplineSurface {
    fn parse(word: &[u8]) -> Result<Self> {
        Keys::read(elements(word), |keys| {
            let (rational, [rows, columns]) =
                (keys.get::<u32>("T")? % 2 == POINT_TYPES[1] % 2, keys.get("s")?);
            let (orders, knots) = (keys.get("O")?, [keys.get("u")?, keys.get("v")?]);
            let surface = Self { rational, orders, knots, rows, columns, numbers: keys.get("P")? };
            if surface.numbers.len()
                != (rows as usize * columns as usize).saturating_mul(surface.point_width())
            {
                bail!("{} numbers are not {rows} by {columns} points", surface.numbers.len());
            }
            Ok(surface)
        })
    }
}

fn datum(item: &BString) -> Result<Vec<f64>> {
    let mut words = elements(item);
    let count = choice(&words.next().transpose()?.unwrap_or_default(), &DATUMS)?;
    let numbers: Vec<f64> = words.map(|word| f64::parse(&word?)).collect::<Result<_>>()?;
    if numbers.len() != count { bail!("{} does not have {count} numbers", quote(item)) } else { Ok(numbers) }
}

fn grid(kind: &str, keys: &mut Keys) -> Result<Primitive> {
    let is_object = keys.with("src", |word| choice(word, &[("f", false), ("o", true), ("4", false)]))?;
    let names: [Option<BString>; 3] = [keys.optional("F")?, keys.optional("file")?, keys.optional("name")?];
    let name = names.into_iter().flatten().rfind(|name| !name.is_empty()).unwrap_or_default();
    let source = DataSource { name, is_object: is_object.unwrap_or(false) };
    let mut matrix = |key| keys.optional(key).map(|matrix| matrix.unwrap_or(IDENTITY));
    Ok(match kind {
        "ebm" => Ebm {
            source,
            matrix: matrix("M")?,
            counts: [keys.get("W")?, keys.get("N")?],
            depth: keys.get("H")?,
        }
        .into(),
        "vol" => Vol {
            source,
            matrix: matrix("mat")?,
            counts: [keys.get("w")?, keys.get("n")?, keys.get("d")?],
            range: [keys.get("lo")?, keys.optional("hi")?.unwrap_or(255)],
            cell: keys.optional("size")?.unwrap_or([1.0; 3]),
        }
        .into(),
        _ => {
            let cuts = [("a", Cut::Adaptive), ("l", Cut::Rising), ("L", Cut::Falling)];
            let (matrix, cut) =
                (matrix("stom")?, keys.with("cut", |word| choice(word, &cuts))?.unwrap_or_default());
            Dsp { source, matrix, counts: [keys.get("w")?, keys.get("n")?], smooth: keys.get("sm")?, cut }
                .into()
        }
    })
}
