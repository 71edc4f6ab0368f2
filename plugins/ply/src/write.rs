//! Writing all parts as one list of vertices and one of faces, with whatever extras they have.

mod layout;
mod pictures;

use std::io::Write;

use cadconv_core::{Color, Host, Mesh, NO_INDEX, Output, Part, Parts, Result, bail};
use cadconv_geometry::split_at_creases;
use cadconv_text::{Digits, Print, print_rows};

use crate::Encoding;
use layout::{Layout, Placed};
use pictures::Pictures;

/// For what has no colour in a file that has colours.
const GREY: Color = Color::rgb(204, 204, 204);

/// Appends the values of one row in the file's encoding.
struct Row<'a> {
    bytes: &'a mut Vec<u8>,
    encoding: Encoding,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let encoding = match host.text("type").map(|word| &**word) {
        Some(b"asc") => Encoding::Text,
        Some(b"be") => Encoding::BigEndian,
        Some(b"de") if cfg!(target_endian = "big") => Encoding::BigEndian,
        _ => Encoding::LittleEndian,
    };
    let parts = parts.all()?;
    // PLY has one normal for each vertex, so the true ones cost copies of the vertices at creases.
    let split = |part: &Part| host.is_set("vertex-normals").then(|| split_at_creases(part.mesh()));
    let split: Vec<Option<Mesh>> = parts.iter().map(split).collect();
    let placed = Placed::all(&parts, &split);
    let layout = Layout::of(host, &placed, Pictures::write(host, &parts)?)?;
    if u32::try_from(layout.vertices).is_err() {
        bail!("{} vertices are too many for the 32-bit indices of PLY", layout.vertices);
    }
    output.write_all(&layout.header(host, encoding))?;
    for part in &placed {
        print_rows(output, host.threads(), part.mesh.positions.len(), |bytes, vertex| {
            Row { bytes, encoding }.vertex(&layout, part, vertex);
        })?;
    }
    for part in &placed {
        print_rows(output, host.threads(), part.mesh.face_count(), |bytes, face| {
            Row { bytes, encoding }.face(&layout, part, face);
        })?;
    }
    for part in &placed {
        print_rows(output, host.threads(), part.mesh.lines.len(), |bytes, line| {
            let mut row = Row { bytes, encoding };
            part.mesh.lines[line].iter().for_each(|vertex| row.index(part.first_vertex + vertex));
            row.end();
        })?;
    }
    Ok(())
}

impl Row<'_> {
    #[inline]
    fn vertex(&mut self, layout: &Layout, part: &Placed, vertex: usize) {
        for value in part.mesh.positions[vertex] {
            if layout.has_doubles { self.double(value) } else { self.float(value) }
        }
        if let Some(normals) = part.normals.as_ref().filter(|_| layout.has_normals) {
            normals[vertex].into_iter().for_each(|value| self.float(value));
        }
        if let Some(texcoords) = part.texcoords.as_ref().filter(|_| layout.has_vertex_texcoords) {
            texcoords[vertex].into_iter().for_each(|value| self.float(value));
        }
        self.color(layout.vertex_channels, part.mesh.vertex_colors.get(vertex), part);
        self.end();
    }

    #[inline]
    fn face(&mut self, layout: &Layout, part: &Placed, face: usize) {
        let (mesh, vertices) = (&part.mesh, part.mesh.triangles()[face]);
        self.byte(3);
        vertices.into_iter().for_each(|vertex| self.index(part.first_vertex + vertex));
        if layout.has_face_texcoords {
            self.byte(6);
            for pick in mesh.corner_texcoords.as_chunks().0.get(face).unwrap_or(&vertices) {
                let texcoord = mesh.texcoords.get(*pick as usize).filter(|_| *pick != NO_INDEX);
                texcoord.unwrap_or(&[0.0; 2]).iter().for_each(|&value| self.float(value));
            }
        }
        let material =
            mesh.face_materials.get(face).and_then(|&number| mesh.definitions.get(number as usize));
        let picture = layout.pictures.number_of(material);
        if layout.pictures.are_numbered {
            let number = picture.map_or(-1, |number| number as i32);
            self.value(number.to_le_bytes(), |text| text.integer(number));
        }
        self.color(layout.face_channels, picture.map(|_| &Color::WHITE).or(mesh.face_colors.get(face)), part);
        self.end();
    }

    #[inline]
    fn color(&mut self, channels: usize, own: Option<&Color>, part: &Placed) {
        if channels > 0 {
            let Color { r, g, b, a } = own.and_then(|color| color.get()).or(part.color).unwrap_or(GREY);
            [r, g, b, a][..channels].iter().for_each(|&channel| self.byte(channel));
        }
    }

    #[inline]
    fn byte(&mut self, value: u8) {
        self.value([value], |text| text.integer(value));
    }

    #[inline]
    fn index(&mut self, value: u32) {
        self.value(value.to_le_bytes(), |text| text.integer(value));
    }

    #[inline]
    fn float(&mut self, value: f64) {
        self.value((value as f32).to_le_bytes(), |text| text.number(value, Digits::Single));
    }

    #[inline]
    fn double(&mut self, value: f64) {
        self.value(value.to_le_bytes(), |text| text.number(value, Digits::Exact));
    }

    #[inline(always)]
    fn value<const N: usize>(&mut self, mut bytes: [u8; N], print: impl Fn(&mut Vec<u8>) -> &mut Vec<u8>) {
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        if self.encoding == Encoding::Text {
            print(self.bytes).put(" ")
        } else {
            self.bytes.put(bytes)
        };
    }

    #[inline]
    fn end(&mut self) {
        if self.encoding == Encoding::Text {
            self.bytes.pop();
            self.bytes.put("\n");
        }
    }
}
