//! Prints a primitive as the words of a `put`.

use base64::Engine;
use cadconv_core::{BStr, Primitive, Result, log};
use cadconv_primitives::*;

use super::printer::{Printer, Show};
use super::{DATUMS, MODES, POINT_TYPES, WINDINGS};
use crate::records::to_hexadecimal;

/// Whether the Tcl form has words for a kind of primitive.
pub fn has_text_form(kind: &str) -> bool {
    !["pnts", "annot", "script", "material", "constraint", "hf", "poly", "attribute set", "unknown"]
        .contains(&kind)
}

/// Prints the keys and values of a primitive that has a text form.
pub fn primitive(out: &mut Printer, name: &BStr, primitive: &Primitive) -> Result<()> {
    if let Some(layout) = Layout::of(primitive) {
        return fixed(out, layout, primitive);
    }
    let out = match Shape::decode(primitive)? {
        Shape::Arbn(arbn) => numbered(out.key("N", &arbn.planes.len()), "P", arbn.planes.iter()),
        Shape::Ars(ars) => {
            numbered(out.key("NC", &ars.curves().len()).key("PPC", &ars.points_per_curve), "C", ars.curves())
        }
        Shape::Pipe(pipe) => pipe.points.iter().enumerate().fold(out, |out, (at, point)| {
            out.key(format!("V{at}"), &point.position).key(format!("O{at}"), &point.outer_diameter);
            out.key(format!("I{at}"), &point.inner_diameter).key(format!("R{at}"), &point.bend_radius)
        }),
        Shape::Bot(contents) => bot(out, name, &contents),
        Shape::Nmg(contents) => nmg(out, name, &contents),
        Shape::Sketch(sketch) => {
            if sketch.reversed.iter().any(|&flag| flag != 0) {
                log::warn!("{name}: the direction flags of its segments are left out; its shape is the same");
            }
            out.key("V", &sketch.origin).key("A", &sketch.u).key("B", &sketch.v);
            out.key("VL", &sketch.vertices).key("SL", &sketch.segments)
        }
        Shape::Extrude(it) => {
            out.key("V", &it.base).key("H", &it.height).key("A", &it.u).key("B", &it.v).key("S", &it.sketch)
        }
        Shape::Revolve(it) => out
            .key("V", &it.base)
            .key("axis", &it.axis)
            .key("R", &it.start)
            .key("ang", &it.angle)
            .key("sk_name", &it.sketch),
        Shape::Metaball(it) => {
            let numbers =
                |point: &MetaballPoint| [&point.position[..], &[point.strength, point.blobbiness]].concat();
            let points: Vec<_> = it.points.iter().map(numbers).collect();
            out.key("method", &it.method).key("thresh", &it.threshold).key("PL", &points)
        }
        Shape::Ebm(it) => {
            out.key("F", &it.source.name).key("W", &it.counts[0]).key("N", &it.counts[1]).key("H", &it.depth);
            out.key("M", &it.matrix).raw(if it.source.is_object { " src o" } else { "" })
        }
        Shape::Vol(it) => {
            out.key("file", &it.source.name)
                .key("w", &it.counts[0])
                .key("n", &it.counts[1])
                .key("d", &it.counts[2]);
            out.key("lo", &it.range[0]).key("hi", &it.range[1]).key("size", &it.cell).key("mat", &it.matrix);
            out.raw(if it.source.is_object { " src o" } else { "" })
        }
        Shape::Dsp(it) => {
            out.key("file", &it.source.name).key("name", &it.source.name);
            out.key("src", if it.source.is_object { "o" } else { "f" })
                .key("w", &it.counts[0])
                .key("n", &it.counts[1]);
            out.key("sm", &it.smooth).raw(" cut ").raw([it.cut as u8]).key("stom", &it.matrix)
        }
        Shape::Submodel(it) => out.key("file", &it.file).key("treetop", &it.treetop).key("meth", &it.method),
        Shape::Binunif(array) => {
            out.key("T", &array.element).raw(" D {");
            array.bytes.chunks(1 << 12).fold(out, |out, bytes| out.raw(to_hexadecimal(bytes))).raw("}")
        }
        Shape::Bspline(it) => out.key("N", &it.surfaces.len()).key("S", &it.surfaces),
        Shape::Joint(it) => {
            out.key("V", &it.location).key("RP1", &it.paths[0]).key("RP2", &it.paths[1]);
            out.key("V1", &it.vectors[0]).key("V2", &it.vectors[1]).key("A", &it.value)
        }
        Shape::Datum(it) => datum(out, name, &it),
        _ => out.value(base64::prelude::BASE64_STANDARD.encode(&primitive.bytes).as_str()),
    };
    out.raw("\n");
    Ok(())
}

fn fixed(out: &mut Printer, layout: Layout, primitive: &Primitive) -> Result<()> {
    let numbers = layout.decode(primitive)?;
    let mut rest = &numbers[..];
    let mut fields: Vec<_> =
        layout.fields.iter().map(|field| (field.key, rest.split_off(..field.width))).collect();
    if kind_name(primitive) == "cline" {
        // Its thickness and radius are stored first, and written last.
        fields.swap(0, 1);
        fields.rotate_left(2);
    }
    for (key, numbers) in fields {
        match numbers.unwrap_or_default() {
            [number] => out.key(key, number),
            vector => out.key(key, vector),
        };
    }
    out.raw("\n");
    Ok(())
}

fn numbered<'a, 'b, 'c, T: Show + ?Sized + 'c>(
    out: &'a mut Printer<'b>,
    prefix: &str,
    values: impl Iterator<Item = &'c T>,
) -> &'a mut Printer<'b> {
    values.enumerate().fold(out, |out, (number, value)| out.key(format!("{prefix}{number}"), value))
}

fn bot<'a, 'b>(out: &'a mut Printer<'b>, name: &BStr, bot: &Bot) -> &'a mut Printer<'b> {
    if bot.texcoords.is_some() {
        log::warn!("{name}: its texture coordinates are left out");
    }
    out.key("mode", MODES[bot.mode as usize - 1].0)
        .key("orient", WINDINGS[bot.winding as usize - 1].0)
        .raw(" flags {");
    let flags = [
        (bot.normals.is_some(), " has_normals"),
        (bot.use_normals, " use_normals"),
        (bot.use_floats, " use_floats"),
    ];
    flags.into_iter().filter(|flag| flag.0).fold(&mut *out, |out, flag| out.raw(flag.1)).raw("}");
    out.key("V", &bot.vertices[..]).key("F", &bot.faces[..]);
    if bot.mode.is_plate() {
        out.key("T", &bot.thicknesses[..]).key("fm", &bot.face_modes);
    }
    if let Some(normals) = &bot.normals {
        let picks: Vec<[i32; 3]> = normals.faces.iter().map(|picks| picks.map(u32::cast_signed)).collect();
        out.key("N", &normals.values[..]).key("fn", &picks);
    }
    out
}

fn nmg<'a, 'b>(out: &'a mut Printer<'b>, name: &BStr, nmg: &Nmg) -> &'a mut Printer<'b> {
    let mut is_used = vec![false; nmg.mesh.positions.len()];
    nmg.mesh.corners.iter().for_each(|&vertex| is_used[vertex as usize] = true);
    if !nmg.shell_starts.is_empty() || is_used.contains(&false) {
        log::warn!("{name}: it becomes one shell, without wires and lone vertices");
    }
    out.key("V", &nmg.mesh.positions);
    let is_hole = |face: u32| nmg.mesh.holes.binary_search(&face).is_ok();
    for (face, corners) in (0..).zip(nmg.mesh.view().faces()) {
        out.raw(if is_hole(face) { "" } else { " F {" }).value(corners).raw(if is_hole(face + 1) {
            ""
        } else {
            " }"
        });
    }
    out
}

fn datum<'a, 'b>(out: &'a mut Printer<'b>, name: &BStr, datum: &Datum) -> &'a mut Printer<'b> {
    out.raw(" data {");
    for item in &datum.items {
        let Some((kind, _)) = DATUMS.iter().find(|(_, count)| *count == item.len()) else {
            log::warn!(
                "{name}: an item of {} numbers is no point, line or plane, and is left out",
                item.len()
            );
            continue;
        };
        item.iter().fold(out.raw(" {").raw(kind), |out, number| out.value(number)).raw("}");
    }
    out.raw(" }")
}

impl Show for Segment {
    const IS_LIST: bool = true;

    fn show(&self, out: &mut Printer) {
        match self {
            Self::Line([start, end]) => out.raw("{ line").key("S", start).key("E", end),
            &Self::Arc { ends: [start, end], radius, center_is_left, clockwise } => {
                out.raw("{ carc").key("S", &start).key("E", &end).key("R", &radius);
                out.key("L", &u8::from(center_is_left)).key("O", &u8::from(clockwise))
            }
            Self::Bezier(controls) => out.raw("{ bezier").key("D", &(controls.len() - 1)).key("P", controls),
            Self::Nurb { order, point_type, knots, controls, weights } => {
                out.raw("{ nurb").key("O", order).key("T", point_type).key("K", knots).key("P", controls);
                if weights.is_empty() { out } else { out.key("W", weights) }
            }
        }
        .raw(" }");
    }
}

impl Show for BsplineSurface {
    const IS_LIST: bool = true;

    fn show(&self, out: &mut Printer) {
        out.raw("{").key("O", &self.orders).key("s", &[self.rows, self.columns]);
        out.key("T", &POINT_TYPES[usize::from(self.rational)])
            .key("u", &self.knots[0])
            .key("v", &self.knots[1]);
        out.key("P", &self.numbers).raw(" }");
    }
}
