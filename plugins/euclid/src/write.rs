//! Writing triangles in fixed columns, on one line.

use std::io::Write;

use cadconv_core::{Host, Output, Part, Parts, Point, Result, bail};
use cadconv_geometry::face_normal;
use cadconv_text::{Digits, Print, parse_number, print_rows, quote};

/// A coordinate has a blank and then this many characters.
const COORDINATE_WIDTH: usize = 7;
/// An ident must leave a blank in its ten columns, or it would run into the number before it.
const MAX_IDENT: i64 = 999_999_999;

/// A vertex as its columns have it, and the point that they then stand for.
struct Vertex {
    text: Vec<u8>,
    point: Point,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    output.write_all(b"$03")?;
    for parts in parts.all_by_ident()?.chunk_by(|a, b| a.properties.ident() == b.properties.ident()) {
        let mut faces_before = 0;
        for part in parts {
            faces_before += write_part(host, part, faces_before, output)
                .map_err(|error| error.about(quote(&part.properties.path)))?;
        }
    }
    Ok(())
}

/// Returns the number of faces written.
fn write_part(host: &Host, part: &Part, faces_before: usize, output: &mut Output) -> Result<usize> {
    let (mesh, ident) = (part.mesh(), part.properties.ident());
    if ident > MAX_IDENT {
        bail!("its ident {ident} does not fit Euclid's columns");
    }
    let vertices: Vec<Vertex> = mesh.positions.iter().map(vertex).collect::<Result<_>>()?;
    let faces = mesh.triangles().iter().map(|triangle| triangle.map(|vertex| &vertices[vertex as usize]));
    let faces: Vec<_> =
        faces.filter(|[a, b, c]| a.point != b.point && b.point != c.point && a.point != c.point).collect();
    print_rows(output, host.threads(), faces.len(), |text, face| {
        // The type 0 is a face with no holes; the next two numbers never vary.
        text.right_aligned(10, |text| text.integer(ident)).put("  0     0.    1    3");
        for (number, vertex) in (1..).zip(faces[face]) {
            text.right_aligned(10, |text| text.integer(number)).put(&vertex.text);
        }
        text.right_aligned(10, |text| text.integer(faces_before + face + 1));
        for number in plane(faces[face].map(|vertex| vertex.point)) {
            text.right_aligned(15, |text| text.number(number, Digits::Decimals(5)));
        }
    })?;
    Ok(faces.len())
}

fn vertex(position: &Point) -> Result<Vertex> {
    let mut vertex = Vertex { text: Vec::new(), point: *position };
    for value in &mut vertex.point {
        let spelled = |decimals| std::mem::take(Vec::new().number(*value, Digits::Decimals(decimals)));
        let Some(word) = (0..=5).rev().map(spelled).find(|word| word.len() <= COORDINATE_WIDTH) else {
            bail!("the coordinate {value} does not fit Euclid's columns, which hold -999999 to 9999999");
        };
        vertex.text.right_aligned(1 + COORDINATE_WIDTH, |text| text.put(&word));
        *value = parse_number(&word).unwrap_or(*value);
    }
    Ok(vertex)
}

/// The unit normal and the distance. Corners that rounding has put in a line get any plane through them.
fn plane([a, b, c]: [Point; 3]) -> [f64; 4] {
    let thirds = [c, [a[0] + 1.0, a[1], a[2]], [a[0], a[1] + 1.0, a[2]]];
    let is_aside = |normal: &Point| *normal != [0.0; 3];
    let [x, y, z] =
        thirds.into_iter().map(|third| face_normal([a, b, third])).find(is_aside).unwrap_or_default();
    [x, y, z, x * a[0] + y * a[1] + z * a[2]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coordinate_keeps_the_decimals_that_fit() {
        let Vertex { text, point } = vertex(&[1.234567, -1234.567, 9_999_999.0]).unwrap();
        assert_eq!((&text[..], point), (&b" 1.23457 -1234.6 9999999"[..], [1.23457, -1234.6, 9_999_999.0]));
        assert!(vertex(&[-1e6, 0.0, 0.0]).is_err());
    }

    #[test]
    fn even_collinear_corners_have_a_plane() {
        assert_eq!(plane([[0.0, 0.0, 2.0], [1.0, 0.0, 2.0], [0.0, 1.0, 2.0]]), [0.0, 0.0, 1.0, 2.0]);
        assert_eq!(plane([[0.0, 0.0, 2.0], [1.0, 0.0, 2.0], [2.0, 0.0, 2.0]]), [0.0, 0.0, 1.0, 2.0]);
    }
}
