//! Reads the record form.

use cadconv_core::{BString, Color, ColorRange, Member, Mode, Model, Primitive, Result, Winding, bail, log};
use cadconv_database::v4::{self, Content, Group, POINTS_IN_A_RECORD, Record};
use cadconv_primitives::*;
use cadconv_text::quote;

use super::lines::Lines;
use super::{NMG_LINE, from_hexadecimal};

/// The model of the records, as version 5 holds it. A name may be in it twice; the later counts.
pub fn read(text: &[u8]) -> Result<Model> {
    let (mut lines, mut of_the_whole, mut objects) = (Lines::new(text), Vec::new(), Vec::new());
    while lines.peek().is_some() {
        match record(&mut lines).map_err(|error| error.at_line(lines.number))? {
            Record::Object(name, content) => {
                let mut object = content.into_object(name).map_err(|error| error.at_line(lines.number))?;
                if let Err(error) = v4::replace_obsolete(&mut object) {
                    log::warn!("{error}; BRL-CAD will not read it");
                }
                objects.push(object);
            }
            other => of_the_whole.push(other),
        }
    }
    let mut model = v4::to_model(of_the_whole)?;
    model.objects = objects;
    Ok(model)
}

fn record(lines: &mut Lines) -> Result<Record> {
    let kind = lines.advance()?.word()?;
    let before_name = match kind {
        b"I" => return Ok(Record::Identity(lines.integer()?, lines.verbatim()?.into())),
        b"m" => {
            let ([_, low, high], [r, g, b]) = (lines.integers()?, lines.integers()?);
            return Ok(Record::Colors(ColorRange { low, high, color: Color::rgb(r, g, b) }));
        }
        b"S" | b"C" | b"A" | b"s" | b"N" => lines.word()?,
        b"P" | b"n" | b"w" | b"p" | b"c" | b"t" | b"d" | b"e" | b"b" => b"",
        b"M" | b"B" | b"Q" | b"D" => bail!("this {} record belongs to no object", quote(kind)),
        _ => bail!("{} is not a kind of record", quote(kind)),
    };
    let name = lines.name()?;
    let content = content(kind[0], before_name, lines).map_err(|error| error.about(&name))?;
    Ok(Record::Object(name, content))
}

fn content(kind: u8, before_name: &[u8], lines: &mut Lines) -> Result<Content> {
    let code = || Lines::new(before_name).advance()?.integer::<u8>();
    Ok(Content::Stored(match kind {
        b'S' => return solid(code()?, lines),
        b'C' => return group(before_name, lines).map(Content::Group),
        b'A' => return ars(lines).map(Content::Ars),
        b's' => return Ok(Content::Text(before_name.into(), lines.rest_of_line().into())),
        b'N' => nmg(code()?, lines)?,
        b'P' => poly(lines)?.into(),
        b'n' => {
            let count = lines.integer()?;
            Arbn { planes: lines.list(count, |lines| lines.expect("n")?.reals())? }.into()
        }
        b'w' => pipe(lines)?.into(),
        b'p' => {
            let ([base, height], [base_radius, top_radius]) = (lines.points()?, lines.reals()?);
            Part { base, height, base_radius, top_radius }.into()
        }
        b'c' => {
            let ([base, height], [radius, thickness]) = (lines.points()?, lines.reals()?);
            Cline { base, height, radius, thickness }.into()
        }
        b't' => checked(bot(lines)?)?,
        b'd' => checked(sketch(lines)?)?,
        b'e' => {
            let (sketch, _, [base, height, u, v]) = (lines.name()?, lines.word()?, lines.points()?);
            Extrude { base, height, u, v, key_point: 0, sketch }.into()
        }
        _ => {
            let count = lines.integer()?;
            checked(Bspline { surfaces: lines.list(count, surface)? })?
        }
    }))
}

/// Decoding checks counts and indices.
fn checked(shape: impl Into<Primitive>) -> Result<Primitive> {
    let primitive = shape.into();
    Shape::decode(&primitive).map(|_| primitive)
}

fn solid(code: u8, lines: &mut Lines) -> Result<Content> {
    const TORUS: u8 = 16;
    lines.word()?;
    let mut numbers: [f64; 24] = lines.reals()?;
    let [tube, ring] = [3, 6].map(|at| numbers[at].hypot(numbers[at + 1]).hypot(numbers[at + 2]));
    if code == TORUS && tube > ring {
        numbers[3..6].iter_mut().for_each(|number| *number *= ring / tube);
    }
    Ok(Content::Solid(code, Box::new(numbers)))
}

fn group(flag: &[u8], lines: &mut Lines) -> Result<Group> {
    let region = match flag {
        b"Y" | b"R" => Some(b'R'),
        b"P" | b"V" => Some(flag[0]),
        b"N" => None,
        _ => bail!("{} is not a region flag", quote(flag)),
    };
    let ([ident, air, _, _, material, los, has_color], [r, g, b]) = (lines.integers()?, lines.integers()?);
    let mut flag = || Ok::<_, cadconv_core::Error>(lines.has_field() && lines.integer::<i64>()? != 0);
    let (has_shader, has_parameters, inherit) = (flag()?, flag()?, flag()?);
    let mut text =
        |is_there| if is_there { lines.verbatim().map(BString::from) } else { Ok(BString::default()) };
    let (shader, parameters) = (text(has_shader)?, text(has_parameters)?);
    let mut members = Vec::new();
    while lines.next_is("M") {
        members.push((v4::operator(lines.word()?[0])?, Member::placed(lines.name()?, lines.reals()?)));
    }
    let color = (has_color != 0).then_some(Color::rgb(r, g, b));
    Ok(Group { region, codes: [ident, air, material, los], color, shader, parameters, inherit, members })
}

fn ars(lines: &mut Lines) -> Result<Ars> {
    let [curves, points_per_curve, per_curve, _] = lines.integers::<u32, 4>()?.map(|count| count as usize);
    if per_curve == 0 || per_curve * POINTS_IN_A_RECORD < points_per_curve {
        bail!("{per_curve} records cannot hold a curve of {points_per_curve} points");
    }
    let curve = |lines: &mut Lines| {
        let records = lines.list(per_curve, |lines| {
            lines.expect("B")?.integers::<i64, 3>()?;
            lines.points::<POINTS_IN_A_RECORD>()
        })?;
        Ok(records.as_flattened()[..points_per_curve].to_vec())
    };
    Ok(Ars { points_per_curve, points: lines.list(curves, curve)?.concat() })
}

fn poly(lines: &mut Lines) -> Result<Poly> {
    let mut faces = Vec::new();
    while lines.next_is("Q") {
        match lines.integer()? {
            corners @ 3..=5 => {
                faces.push(PolyFace { corners, points: lines.points()?, normals: lines.points()? })
            }
            corners => bail!("a polygon has {corners} corners, not 3 to 5"),
        }
    }
    Ok(Poly { faces })
}

fn pipe(lines: &mut Lines) -> Result<Pipe> {
    let mut points = Vec::new();
    while !lines.next_is("END_PIPE") {
        let [[inner_diameter, outer_diameter, bend_radius], position] = lines.advance()?.points()?;
        points.push(PipePoint { position, inner_diameter, outer_diameter, bend_radius });
    }
    Ok(Pipe { points })
}

fn bot(lines: &mut Lines) -> Result<Bot<'static>> {
    let ([mode, winding, _], [vertices, faces]) = (lines.integers()?, lines.integers()?);
    let Some(mode) = Mode::from_code(mode) else { bail!("its mode is {mode}, not 1 to 4") };
    let mut bot = Bot { mode, winding: Winding::from_code(winding).unwrap_or_default(), ..Bot::default() };
    let start_row = |lines: &mut Lines| match lines.advance()?.word()? {
        [.., b':'] => Ok(()),
        word => bail!("a numbered vertex or face is missing before {}", quote(word)),
    };
    bot.vertices = lines.list(vertices, |lines| start_row(lines).and_then(|()| lines.reals()))?.into();
    for _ in 0..faces {
        start_row(lines)?;
        bot.faces.to_mut().push(lines.integers()?);
        // BRL-CAD writes no plate data in the mode without a cosine.
        if mode.is_plate() {
            bot.thicknesses.to_mut().push(if mode == Mode::Plate || lines.has_field() {
                lines.real()?
            } else {
                0.0
            });
        }
    }
    let has_bits =
        mode == Mode::Plate || mode.is_plate() && lines.peek().is_some_and(|line| line[0] == b'\t');
    bot.face_modes = if has_bits { lines.advance()?.name()? } else { "00".into() };
    from_hexadecimal(&bot.face_modes)?;
    Ok(bot)
}

fn sketch(lines: &mut Lines) -> Result<Sketch> {
    let ([origin, u, v], [vertices, segments]) = (lines.points()?, lines.integers()?);
    if vertices > 0 {
        lines.advance()?;
    }
    let vertices = lines.list(vertices, Lines::reals)?;
    let (reversed, segments) = lines.list(segments, segment)?.into_iter().unzip();
    Ok(Sketch { origin, u, v, vertices, segments, reversed })
}

fn segment(lines: &mut Lines) -> Result<(u32, Segment)> {
    let (kind, reversed) = (lines.advance()?.word()?, lines.integer()?);
    let segment = match kind {
        b"L" => Segment::Line(lines.integers()?),
        b"A" => {
            let (ends, radius, [left, clockwise]) =
                (lines.integers()?, lines.real()?, lines.integers::<i64, 2>()?);
            Segment::Arc { ends, radius, center_is_left: left != 0, clockwise: clockwise != 0 }
        }
        b"N" => {
            let ([order, point_type], [knots, controls]) = (lines.integers()?, lines.integers()?);
            let knots = lines.advance()?.list(knots, Lines::real)?;
            let controls = lines.advance()?.list(controls, Lines::integer)?;
            Segment::Nurb { order, point_type, knots, controls, weights: Vec::new() }
        }
        _ => bail!("{} is not a kind of segment", quote(kind)),
    };
    Ok((reversed, segment))
}

fn nmg(version: u8, lines: &mut Lines) -> Result<Primitive> {
    let (records, counts) = (lines.integer::<u32>()? as usize, lines.advance()?.integers()?);
    let bytes =
        lines.list(records * 128 / NMG_LINE, |lines| match from_hexadecimal(lines.advance()?.word()?)? {
            bytes if bytes.len() == NMG_LINE => Ok(bytes),
            _ => bail!("the record is cut short"),
        })?;
    Nmg::from_records(version.into(), &counts, &bytes.concat())
}

fn surface(lines: &mut Lines) -> Result<BsplineSurface> {
    let [order_u, order_v, knots_u, knots_v, rows, columns, width, _, _] =
        lines.expect("D")?.integers::<u16, 9>()?;
    if !(3..=4).contains(&width) {
        bail!("a control point has {width} numbers, not 3 or 4");
    }
    let mut reals = |count: usize| lines.list(count, |lines| lines.advance()?.real());
    Ok(BsplineSurface {
        rational: width == 4,
        orders: [order_u.into(), order_v.into()],
        knots: [reals(knots_u.into())?, reals(knots_v.into())?],
        rows: rows.into(),
        columns: columns.into(),
        numbers: reals([rows, columns, width].map(usize::from).iter().product())?,
    })
}
