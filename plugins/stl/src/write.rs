//! Writing parts as the solids of a text file, or as the one list of facets of a binary file.

use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{ByteSlice, Color, Host, Mesh, MeshView, Output, Part, Parts, Point, Result, bail, units};
use cadconv_geometry::{Bounds, edges, face_normal, round_to_single};
use cadconv_text::{Digits, Print, one_line, print_rows, quote};

use crate::append::append;
use crate::{COLOR_BIT, FACET_BYTES, HEADER_BYTES, MAGICS_MARK};

/// What Magics shows a facet in that has no colour of its own.
const MAGICS_DEFAULT: [u8; 4] = [200, 200, 200, 255];

/// Whose rule puts a colour into a facet's attribute word.
#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    Viscam,
    Magics,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let conventions = [("viscam", Convention::Viscam), ("magics", Convention::Magics)];
    let colors =
        conventions.into_iter().find_map(|(name, convention)| host.is("color", name).then_some(convention));
    if colors.is_some() && host.is_set("ascii") {
        bail!("--color needs a binary file, and cannot be used with --ascii");
    }
    let has_content = |path: &&Path| path.metadata().is_ok_and(|old| old.len() > 0);
    if host.is_set("append") && !host.is_set("output") {
        bail!("--append needs an output file");
    }
    if let Some(path) = host.path("output").filter(|_| host.is_set("append")) {
        let old = Some(path).filter(has_content).map(|path| host.open(path)).transpose()?;
        return append(host, old.as_ref(), colors, parts, output);
    }
    if colors.is_some() || host.is_set("binary") {
        write_binary(host, parts, colors, output)
    } else {
        write_text(host, parts, output)
    }
}

fn write_text(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let significant = host.number("digits").map(Digits::Significant);
    while let Some(part) = parts.next_part()? {
        let (mesh, name) = (part.mesh(), one_line(&part.properties.path));
        let digits = Digits::shortest_for(mesh.positions.as_flattened());
        output.write_all(Vec::new().put("solid ").put(&name).put("\n"))?;
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            print_facet(text, mesh.corners_of(mesh.triangles()[face]), significant, digits);
        })?;
        output.write_all(Vec::new().put("endsolid ").put(&name).put("\n"))?;
    }
    Ok(())
}

/// Prints with the digits that were `asked` for, or else with the `lossless` ones.
#[inline]
pub fn print_facet(text: &mut Vec<u8>, corners: [Point; 3], asked: Option<Digits>, lossless: Digits) {
    text.put("  facet normal").numbers(&face_normal(corners), asked.unwrap_or(Digits::Single));
    text.put("\n    outer loop\n");
    for corner in &corners {
        text.put("      vertex").numbers(corner, asked.unwrap_or(lossless)).put("\n");
    }
    text.put("    endloop\n  endfacet\n");
}

#[inline]
pub fn binary_facet([a, b, c]: [Point; 3], attribute: u16) -> [u8; FACET_BYTES] {
    let mut record = [0; FACET_BYTES];
    for (field, &value) in
        record.as_chunks_mut().0.iter_mut().zip([face_normal([a, b, c]), a, b, c].as_flattened())
    {
        *field = (value as f32).to_le_bytes();
    }
    record[48..].copy_from_slice(&attribute.to_le_bytes());
    record
}

fn write_binary(
    host: &Host,
    parts: &mut Parts,
    colors: Option<Convention>,
    output: &mut Output,
) -> Result<()> {
    output.write_all(header(host, colors)?.put([0; 4]))?;
    let (mut count, mut has_warned) = (0, false);
    while let Some(part) = parts.next_part()? {
        let rounded = rounded_far_out(&part, &mut has_warned)?;
        let mesh = rounded.as_ref().map_or(part.mesh(), Mesh::view);
        print_rows(output, host.threads(), mesh.face_count(), |bytes, face| {
            let word = colors.map_or(0, |convention| attribute(face_color(&part, &mesh, face), convention));
            bytes.put(binary_facet(mesh.corners_of(mesh.triangles()[face]), word));
        })?;
        count += mesh.face_count();
    }
    let Ok(count) = u32::try_from(count) else { bail!("{count} triangles are too many for binary STL") };
    output.seek(SeekFrom::Start(HEADER_BYTES as u64))?;
    Ok(output.write_all(&count.to_le_bytes())?)
}

/// A closed part that lies too far out for the host to have rounded it, rounded so that it stays closed.
///
/// The first part that 32 bits visibly distort draws a warning. It is an error if they cannot hold a vertex.
pub fn rounded_far_out(part: &Part, has_warned: &mut bool) -> Result<Option<Mesh>> {
    let (positions, path) = (part.mesh().positions, &part.properties.path);
    let (bounds, rounded) = (Bounds::of(positions), |value: f64| f64::from(value as f32));
    if !bounds.min.into_iter().chain(bounds.max).all(|value| rounded(value).is_finite()) {
        bail!("{} is too large for the 32-bit numbers of binary STL", quote(path));
    }
    if bounds.suits_single() {
        return Ok(None);
    }
    let visible = bounds.diagonal() / 1000.0;
    let is_distorted = positions.as_flattened().iter().any(|&value| (rounded(value) - value).abs() > visible);
    if is_distorted && !std::mem::replace(has_warned, true) {
        warn!("{} lies so far out that 32-bit numbers distort it; --ascii keeps every digit", quote(path));
    }
    let mut mesh = part.mesh().to_mesh();
    round_to_single(&mut mesh);
    Ok((!mesh.corners.is_empty() && edges(part.mesh()).is_closed()).then_some(mesh))
}

pub fn header(host: &Host, colors: Option<Convention>) -> Result<Vec<u8>> {
    let origin = if host.dialect() == "cadconv" { "cadconv" } else { "BRL-CAD" };
    let label = units::label(host.required("units")?);
    let unit = if label == "in" { "inches" } else { &label };
    let mut header = format!("{origin} generated STL FILE (Units={unit})").into_bytes();
    if let Some(path) = host.text("part") {
        header.put(" /").put(path.replace(MAGICS_MARK, "COLOR_"));
    }
    let tail =
        if colors == Some(Convention::Magics) { [MAGICS_MARK, &MAGICS_DEFAULT].concat() } else { vec![] };
    header.truncate(HEADER_BYTES - tail.len() - 1);
    header.resize(HEADER_BYTES - tail.len(), 0);
    header.put(tail);
    Ok(header)
}

/// A face's own colour, else the mean of its corners', else its part's.
pub fn face_color(part: &Part, mesh: &MeshView, face: usize) -> Option<Color> {
    let mean_of_corners = || {
        let [a, b, c] = mesh.triangles()[face].map(|vertex| mesh.vertex_colors.get(vertex as usize)?.get());
        let [a, b, c] = [a?, b?, c?].map(Color::fractions);
        Some(Color::from_fractions([0, 1, 2].map(|channel| (a[channel] + b[channel] + c[channel]) / 3.0)))
    };
    mesh.face_colors
        .get(face)
        .and_then(|color| color.get())
        .or_else(mean_of_corners)
        .or(part.properties.color)
}

pub fn attribute(color: Option<Color>, convention: Convention) -> u16 {
    let five_bits =
        color.map(|color| [color.r, color.g, color.b].map(|byte| (u16::from(byte) * 31 + 127) / 255));
    match (five_bits, convention) {
        (Some([r, g, b]), Convention::Viscam) => COLOR_BIT | r << 10 | g << 5 | b,
        (Some([r, g, b]), Convention::Magics) => b << 10 | g << 5 | r,
        (None, Convention::Viscam) => 0,
        (None, Convention::Magics) => COLOR_BIT,
    }
}
