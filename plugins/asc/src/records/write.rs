//! Writes the record form.

use std::io::{BufWriter, Write};

use cadconv_core::{BString, Color, IDENTITY, Mode, Model, Primitive, Result, bail, log};
use cadconv_database::v4::{self, Content, Group, POINTS_IN_A_RECORD, Record};
use cadconv_primitives::bytes::Reader;
use cadconv_primitives::*;
use cadconv_text::{one_line, scientific};

use super::{NMG_LINE, to_hexadecimal};

pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let out = &mut BufWriter::with_capacity(1 << 16, out);
    for record in v4::from_model(model)? {
        match record {
            Record::Identity(unit, title) => {
                out.write_all(&[format!("I {unit} v4\n").as_bytes(), &line(&title)].concat())?
            }
            Record::Colors(range) => {
                let Color { r, g, b, .. } = range.color;
                writeln!(out, "m 0 {} {} {r} {g} {b}", range.low, range.high)?;
            }
            Record::Object(name, content) => {
                if field(&name).as_bytes() != name {
                    log::warn!("{name}: the record form has @ for each blank or unprintable byte of a name");
                }
                object(out, &field(&name), &content).map_err(|error| error.about(&name))?;
            }
        }
    }
    Ok(out.flush()?)
}

fn line(text: &[u8]) -> Vec<u8> {
    [&one_line(text)[..], b"\n"].concat()
}

fn field(name: &BString) -> String {
    name.iter().map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { '@' }).collect()
}

/// Numbers that the record holds in single precision, each after a blank.
fn singles(numbers: &[f64]) -> String {
    numbers.iter().map(|&number| format!(" {}", scientific(number, 12))).collect()
}

fn doubles(numbers: &[f64]) -> String {
    numbers.iter().map(|&number| format!(" {}", scientific(number, 20))).collect()
}

fn integers(numbers: &[impl ToString]) -> String {
    numbers.iter().map(|number| format!(" {}", number.to_string())).collect()
}

fn object(out: &mut dyn Write, name: &str, content: &Content) -> Result<()> {
    match content {
        Content::Solid(code, numbers) => writeln!(out, "S {code} {name} 0{}", singles(&numbers[..]))?,
        Content::Group(contents) => group(out, name, contents)?,
        Content::Ars(contents) => ars(out, name, contents)?,
        Content::Text(kind, text) => {
            out.write_all(&[format!("s {kind} {name} ").as_bytes(), &line(text)].concat())?
        }
        Content::Stored(primitive) if kind_name(primitive) == "nmg" => nmg(out, name, primitive)?,
        Content::Stored(primitive) => stored(out, name, primitive)?,
    }
    Ok(())
}

fn group(out: &mut dyn Write, name: &str, group: &Group) -> Result<()> {
    let flag = group.region.map_or('N', |flag| if flag == b'R' { 'Y' } else { flag.into() });
    let ([ident, air, material, los], Color { r, g, b, .. }) = (group.codes, group.color.unwrap_or_default());
    let texts = [&group.shader, &group.parameters];
    let flags = integers(&[!texts[0].is_empty(), !texts[1].is_empty(), group.inherit].map(u8::from));
    let (count, has_color) = (group.members.len(), u8::from(group.color.is_some()));
    writeln!(out, "C {flag} {name} {ident} {air} {count} 0 {material} {los} {has_color} {r} {g} {b}{flags}")?;
    texts.into_iter().filter(|text| !text.is_empty()).try_for_each(|text| out.write_all(&line(text)))?;
    for (token, member) in &group.members {
        let matrix = singles(member.matrix.as_deref().unwrap_or(&IDENTITY));
        writeln!(out, "M {} {}{matrix} 0", char::from(v4::operator_letter(*token)), field(&member.name))?;
    }
    Ok(())
}

fn ars(out: &mut dyn Write, name: &str, ars: &Ars) -> Result<()> {
    let (curves, per_curve) = (ars.curves().len(), ars.points_per_curve.div_ceil(POINTS_IN_A_RECORD).max(1));
    let counts = integers(&[curves, ars.points_per_curve, per_curve, curves * per_curve]);
    writeln!(out, "A 21 {name}{counts}{}", singles(&[0.0; 6]))?;
    for (curve, points) in (1..).zip(ars.curves()) {
        for (record, points) in (1..).zip(points.chunks(POINTS_IN_A_RECORD)) {
            let padding = vec![0.0; 3 * (POINTS_IN_A_RECORD - points.len())];
            writeln!(out, "B 22 {curve} {record}{}{}", singles(points.as_flattened()), singles(&padding))?;
        }
    }
    Ok(())
}

fn nmg(out: &mut dyn Write, name: &str, primitive: &Primitive) -> Result<()> {
    let mut body = Reader::new(&primitive.bytes);
    let (version, counts): (u32, [u32; 26]) = (body.get()?, body.get()?);
    let mut records = body.rest().to_vec();
    records.resize(records.len().next_multiple_of(128), 0);
    writeln!(out, "N {version} {name} {}\n{}", records.len() / 128, integers(&counts))?;
    Ok(records.chunks(NMG_LINE).try_for_each(|bytes| out.write_all(&line(&to_hexadecimal(bytes))))?)
}

fn stored(out: &mut dyn Write, name: &str, primitive: &Primitive) -> Result<()> {
    let points = |points: &[[f64; 3]]| doubles(points.as_flattened());
    match Shape::decode(primitive)? {
        Shape::Poly(poly) => {
            writeln!(out, "P {name}")?;
            for face in poly.faces {
                writeln!(
                    out,
                    "Q {}{}",
                    face.corners,
                    singles([face.points, face.normals].as_flattened().as_flattened())
                )?;
            }
        }
        Shape::Arbn(arbn) => {
            writeln!(out, "n {name} {}", arbn.planes.len())?;
            arbn.planes.iter().try_for_each(|plane| writeln!(out, "n{}", doubles(plane)))?;
        }
        Shape::Pipe(pipe) => {
            writeln!(out, "w {name}")?;
            for point in pipe.points {
                let sizes = [point.inner_diameter, point.outer_diameter, point.bend_radius];
                writeln!(out, "{}", points(&[sizes, point.position]).trim_start())?;
            }
            writeln!(out, "END_PIPE {name}")?;
        }
        Shape::Part(it) => writeln!(
            out,
            "p {name}{}{}",
            points(&[it.base, it.height]),
            doubles(&[it.base_radius, it.top_radius])
        )?,
        Shape::Cline(it) => {
            writeln!(out, "c {name}{}{}", points(&[it.base, it.height]), doubles(&[it.radius, it.thickness]))?
        }
        Shape::Extrude(it) => {
            writeln!(out, "e {name} {} 0{}", field(&it.sketch), points(&[it.base, it.height, it.u, it.v]))?
        }
        Shape::Bot(contents) => bot(out, name, &contents)?,
        Shape::Sketch(contents) => sketch(out, name, &contents)?,
        Shape::Bspline(bspline) => {
            writeln!(out, "b {name} {}", bspline.surfaces.len())?;
            for surface in &bspline.surfaces {
                writeln!(out, "D{}", integers(&v4::surface_fields(surface)))?;
                let mut numbers = surface.knots.iter().flatten().chain(&surface.numbers);
                numbers.try_for_each(|&number| writeln!(out, "{}", scientific(number, 12)))?;
            }
        }
        _ => bail!("the record form has no place for a {}", kind_name(primitive)),
    }
    Ok(())
}

fn bot(out: &mut dyn Write, name: &str, bot: &Bot) -> Result<()> {
    writeln!(
        out,
        "t {name} {} {} 0 {} {}",
        bot.mode as u8,
        bot.winding as u8,
        bot.vertices.len(),
        bot.faces.len()
    )?;
    for (number, vertex) in bot.vertices.iter().enumerate() {
        writeln!(out, "\t{number}:{}", doubles(vertex))?;
    }
    for (number, face) in bot.faces.iter().enumerate() {
        writeln!(
            out,
            "\t{number}:{}{}",
            integers(face),
            doubles(bot.thicknesses.get(number..=number).unwrap_or_default())
        )?;
    }
    // BRL-CAD expects no such line in the mode without a cosine, so there it is written only if it says something.
    if bot.mode == Mode::Plate || bot.face_modes.iter().any(|&digit| digit != b'0') {
        writeln!(out, "\t{}", if bot.face_modes.is_empty() { "00".into() } else { field(&bot.face_modes) })?;
    }
    Ok(())
}

fn sketch(out: &mut dyn Write, name: &str, sketch: &Sketch) -> Result<()> {
    let plane = doubles([sketch.origin, sketch.u, sketch.v].as_flattened());
    writeln!(out, "d {name}{plane} {} {}", sketch.vertices.len(), sketch.segments.len())?;
    writeln!(out, "{}", doubles(sketch.vertices.as_flattened()))?;
    for (segment, reversed) in sketch.segments.iter().zip(sketch.reversed.iter().chain(std::iter::repeat(&0)))
    {
        let (vertices, count) = (integers(segment.vertices()), segment.vertices().len());
        let mut spline = |order: usize, point_type: u32, knots: &[f64]| {
            writeln!(
                out,
                "  N {reversed} {order} {point_type} {} {count}\n  {}\n  {vertices}",
                knots.len(),
                doubles(knots)
            )
        };
        match segment {
            Segment::Line(_) => writeln!(out, "  L {reversed}{vertices}")?,
            &Segment::Arc { radius, center_is_left, clockwise, .. } => {
                let flags = integers(&[center_is_left, clockwise].map(u8::from));
                writeln!(out, "  A {reversed}{vertices}{}{flags}", doubles(&[radius]))?;
            }
            // The form has no Bézier curve, but this spline of points in a plane is the same curve.
            Segment::Bezier(_) => spline(count, 66, &[vec![0.0; count], vec![1.0; count]].concat())?,
            Segment::Nurb { order, point_type, knots, weights, .. } => {
                if weights.iter().any(|&weight| weight != 1.0) {
                    bail!("the record form has no place for the weights of a curve; use dbupgrade first");
                }
                spline(*order as usize, *point_type, knots)?;
            }
        }
    }
    Ok(())
}
