//! Reading the faces of each id as one solid in one region.

use std::collections::BTreeMap;

use cadconv_core::{
    Builder, Combination, Error, Host, Input, Key, Member, Mesh, MeshSolid, Object, Result, Storage,
    Treatment, bail,
};
use cadconv_geometry::append;
use cadconv_text::{Scanner, is_space, parse_number, quote};

const PLAIN: i64 = 0;
const HOLE: i64 = 1;
const HOLED: i64 = 2;
/// BRL-CAD's titles once had to be shorter than this.
const TITLE_BYTES: usize = 72;

/// The faces of one id. Those with holes are kept apart, so that each hole follows its face.
#[derive(Default)]
struct Faces {
    plain: Mesh,
    holed: Mesh,
}

pub fn recognize(input: &Input) -> bool {
    input.text().is_ok_and(|text| Scanner::new(text).keyword("$03"))
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let mut scanner = Scanner::new(input.text()?);
    let _tag = scanner.word();
    let mut objects: BTreeMap<i64, Faces> = BTreeMap::new();
    while scanner.has_word() {
        read_face(&mut scanner, &mut objects).map_err(|error| scanner.locate(error))?;
    }

    let source = if input.is_stdin() {
        b"Conversion from EUCLID"
    } else {
        input.path().as_os_str().as_encoded_bytes()
    };
    let title =
        [source, format!(" (tolerance distance = {}mm)", host.required::<f64>("weld-tolerance")?).as_bytes()]
            .concat();
    model.set_title(if title.len() < TITLE_BYTES { &title } else { source });
    let mut grouped = Vec::new();
    for (id, Faces { plain, holed }) in objects {
        let mut solid = MeshSolid::new(holed);
        append(&mut solid.mesh, plain.view());
        solid.storage = if host.is_set("nmg") { Storage::Nmg } else { Storage::Bot };
        let solid = Object::new(format!("{id}.s"), solid);
        if model.add_treated(&solid, Treatment::REPAIR)? {
            let ident = id % 100_000;
            let mut region = Object::region(format!("{id}.r"), Combination::union([Member::new(solid.name)]));
            region.attributes.set_integer(Key::Ident, ident);
            region.attributes.set_integer(Key::Los, 100);
            model.add(&region)?;
            let series = if ident < 10_000 {
                format!("{}xxx_series", ident.max(0) / 1000)
            } else {
                "ids_over_9999".into()
            };
            grouped.push(vec!["all".into(), series.into(), region.name]);
        }
    }
    model.add_groups(grouped)
}

fn read_face(scanner: &mut Scanner, objects: &mut BTreeMap<i64, Faces>) -> Result<()> {
    let (id, kind) = (integer(scanner)?, integer(scanner)?);
    let faces = objects.entry(id).or_default();
    let mesh = match kind {
        PLAIN => &mut faces.plain,
        HOLED => &mut faces.holed,
        HOLE if faces.holed.view().face_count() == 0 => bail!("a hole of id {id} follows no face of type 2"),
        HOLE => {
            faces.holed.holes.push(faces.holed.view().face_count() as u32);
            &mut faces.holed
        }
        _ => bail!("{kind} is not a type of face, which is 0, 1 or 2"),
    };
    let (_, _, count) = (number(scanner)?, number(scanner)?, integer(scanner)?);
    if count < 0 {
        bail!("a face cannot have {count} points");
    }
    let mut corners = Vec::new();
    for _ in 0..count {
        let _index = number(scanner)?;
        corners.push(mesh.push_vertex([number(scanner)?, number(scanner)?, number(scanner)?]));
    }
    mesh.push_face(&corners);
    // The face's number and its plane are not needed.
    (0..5).try_for_each(|_| number(scanner).map(drop))
}

/// A number that fills its columns may start right after the one before, with its minus sign.
fn number(scanner: &mut Scanner) -> Result<f64> {
    if !scanner.has_word() {
        bail!("the file is truncated inside a face");
    }
    let rest = scanner.rest();
    let ends = |at: &usize| is_space(rest[*at]) || rest[*at] == b'-' && !b"eEdD".contains(&rest[*at - 1]);
    let word = scanner.take((1..rest.len()).find(ends).unwrap_or(rest.len()));
    parse_number(word)
        .filter(|number| number.is_finite())
        .ok_or_else(|| Error::new(format_args!("{} is not a number", quote(word))))
}

fn integer(scanner: &mut Scanner) -> Result<i64> {
    match number(scanner)? {
        number if number as i64 as f64 == number => Ok(number as i64),
        number => bail!("{number} is not a whole number"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faces(text: &str) -> Result<BTreeMap<i64, Faces>> {
        let (mut scanner, mut objects) = (Scanner::new(text.as_bytes()), BTreeMap::new());
        while scanner.has_word() {
            read_face(&mut scanner, &mut objects)?;
        }
        Ok(objects)
    }

    fn face(kind: i64) -> String {
        format!("7 {kind} 0. 1 3  1 0 0 0  2 1e-1-2.5-3  3 0 1 0  1 0 0 1 0 ")
    }

    #[test]
    fn a_minus_sign_may_separate_numbers() {
        assert_eq!(faces(&face(PLAIN)).unwrap()[&7].plain.positions[1], [0.1, -2.5, -3.0]);
    }

    #[test]
    fn a_hole_belongs_to_the_face_before_it() {
        assert_eq!(faces(&(face(HOLED) + &face(HOLE))).unwrap()[&7].holed.holes, [1]);
        assert!(faces(&(face(PLAIN) + &face(HOLE))).is_err());
    }
}
