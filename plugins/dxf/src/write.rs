//! Writing a layer for each path, and its triangles as `3DFACE`s or polyface meshes.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use cadconv_core::{Host, MeshView, Output, Part, Parts, Point, Result, log};
use cadconv_text::{Digits, Print, one_line, print_rows, to_utf8};

use crate::colors::{WHITE, nearest};
use crate::names::escape;
use crate::units;

/// A polyface mesh counts and numbers in 16 bits.
const MOST_IN_POLYFACE: usize = i16::MAX as usize;
const FORBIDDEN_IN_LAYER: &str = "<>/\\\":;?*|,=`";

/// Appends a group: its code on one line, and its value on the next.
trait Groups: Print {
    fn group(&mut self, code: u16, value: impl AsRef<[u8]>) -> &mut Self {
        self.integer(code).put("\n").put(value).put("\n")
    }

    fn whole(&mut self, code: u16, value: usize) -> &mut Self {
        self.integer(code).put("\n").integer(value).put("\n")
    }

    fn point(&mut self, corner: u16, point: Point) -> &mut Self {
        let axes = [10, 20, 30].into_iter().zip(point);
        axes.fold(self, |text, (code, value)| {
            text.integer(code + corner).put("\n").number(value, Digits::Exact).put("\n")
        })
    }
}

impl Groups for Vec<u8> {}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let layers =
        layer_names(parts.iter().map(|part| part.properties.path.as_slice()), host.is_set("valid-layers"));
    let color = |part: &Part| usize::from(part.properties.color.map_or(WHITE, nearest));
    let mut text = Vec::new();
    let comment = host.list("objects").pop().or(host.text("input")).unwrap_or_default();
    text.group(0, "SECTION").group(2, "HEADER").group(999, escape(&to_utf8(&one_line(comment))));
    text.group(9, "$INSUNITS").whole(70, unit_code(host.required("units")?)).group(0, "ENDSEC");
    text.group(0, "SECTION").group(2, "TABLES").group(0, "TABLE").group(2, "LAYER");
    let mut listed = HashSet::new();
    for (part, layer) in parts.iter().zip(&layers).filter(|&(_, layer)| listed.insert(layer)) {
        text.group(0, "LAYER").group(2, layer).whole(70, 0).whole(62, color(part)).group(6, "CONTINUOUS");
    }
    output.write_all(text.group(0, "ENDTAB").group(0, "ENDSEC").group(0, "SECTION").group(2, "ENTITIES"))?;

    for (part, layer) in parts.iter().zip(&layers) {
        let (mesh, layer, color) = (part.mesh(), layer.as_bytes(), color(part));
        if host.is_set("polyface") {
            write_polyfaces(mesh, layer, color, output)?;
            continue;
        }
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            let [a, b, c] = mesh.corners_of(mesh.triangles()[face]);
            text.group(0, "3DFACE")
                .group(8, layer)
                .whole(62, color)
                .point(0, a)
                .point(1, b)
                .point(2, c)
                .point(3, c);
        })?;
    }
    Ok(output.write_all(Vec::new().group(0, "ENDSEC").group(0, "EOF"))?)
}

fn unit_code(millimetres: f64) -> usize {
    units::code(millimetres).unwrap_or_else(|| {
        let unit = cadconv_core::units::label(millimetres);
        log::warn!("DXF has no code for the unit {unit}, so the drawing is marked as having none");
        0
    })
}

/// The layer of each path. Under AutoCAD's rules, which ignore case, a number keeps different paths apart.
fn layer_names<'a>(paths: impl Iterator<Item = &'a [u8]>, must_be_valid: bool) -> Vec<String> {
    let (mut by_path, mut last_numbers) = (HashMap::new(), HashMap::<String, usize>::new());
    let mut new_name = |path: &[u8]| {
        let path = to_utf8(&one_line(path)).into_owned();
        if !must_be_valid {
            return format!("/{path}");
        }
        let stem = path.replace(|character| FORBIDDEN_IN_LAYER.contains(character), "_");
        let mut name = stem.clone();
        while last_numbers.contains_key(&name.to_uppercase()) {
            let number = last_numbers.entry(stem.to_uppercase()).and_modify(|last| *last += 1).or_default();
            name = format!("{stem}_{number}");
        }
        last_numbers.insert(name.to_uppercase(), 1);
        name
    };
    paths.map(|path| by_path.entry(path).or_insert_with(|| escape(&new_name(path))).clone()).collect()
}

/// One polyface mesh, or as many as the 16 bits call for.
fn write_polyfaces(mesh: MeshView, layer: &[u8], color: usize, output: &mut Output) -> Result<()> {
    let mut triangles = mesh.triangles().iter().peekable();
    while triangles.peek().is_some() {
        let (mut numbers, mut vertices, mut faces, mut face_count) =
            (HashMap::new(), Vec::new(), Vec::new(), 0);
        while let Some(triangle) =
            triangles.next_if(|_| face_count < MOST_IN_POLYFACE && numbers.len() + 3 <= MOST_IN_POLYFACE)
        {
            faces.group(0, "VERTEX").group(8, layer).point(0, [0.0; 3]).whole(70, 128);
            for (code, &vertex) in (71..).zip(triangle) {
                let next = numbers.len() + 1;
                let number = *numbers.entry(vertex).or_insert_with(|| {
                    vertices
                        .group(0, "VERTEX")
                        .group(8, layer)
                        .point(0, mesh.positions[vertex as usize])
                        .whole(70, 192);
                    next
                });
                faces.whole(code, number);
            }
            face_count += 1;
        }
        let mut text = Vec::new();
        text.group(0, "POLYLINE")
            .group(8, layer)
            .whole(62, color)
            .whole(66, 1)
            .point(0, [0.0; 3])
            .whole(70, 64);
        text.whole(71, numbers.len()).whole(72, face_count).put(vertices).put(faces);
        output.write_all(text.group(0, "SEQEND").group(8, layer))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn different_paths_get_different_layers() {
        let paths = || ["a/b", "a_b_2", "A_B", "a/b", "ü"].map(str::as_bytes).into_iter();
        assert_eq!(layer_names(paths(), true), ["a_b", "a_b_2", "A_B_3", "a_b", r"\U+00FC"]);
        assert_eq!(layer_names(paths(), false), ["/a/b", "/a_b_2", "/A_B", "/a/b", r"/\U+00FC"]);
    }
}
