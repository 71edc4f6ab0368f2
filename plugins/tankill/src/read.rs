//! Reading each record as a solid, and each component code as a region.

use std::collections::BTreeMap;

use cadconv_core::{
    Builder, Combination, Host, Input, Key, Member, Mesh, MeshSolid, Object, Result, Storage, Treatment,
    bail, log,
};
use cadconv_geometry::VertexIndex;
use cadconv_text::Scanner;

const AIR: i64 = 1000;
/// The code of records that are not real components.
const PHANTOM: i64 = 1001;

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    model.set_title(if input.is_stdin() {
        b"Conversion from TANKILL"
    } else {
        input.path().as_os_str().as_encoded_bytes()
    });
    let mut scanner = Scanner::new(input.text()?);
    // For each code, the number of its records and the solids that they gave.
    let mut components: BTreeMap<i64, (usize, Vec<Member>)> = BTreeMap::new();
    let mut skipped = 0;
    while scanner.has_word() {
        let (code, mesh) = read_record(&mut scanner).map_err(|error| scanner.locate(error))?;
        if code == PHANTOM && !host.is_set("keep-1001") {
            skipped += 1;
            continue;
        }
        let (records, solids) = components.entry(code).or_default();
        *records += 1;
        let mut solid = MeshSolid::new(mesh);
        solid.storage = if host.is_set("nmg") { Storage::Nmg } else { Storage::Bot };
        let solid = Object::new(format!("s.{code}.{records}"), solid);
        if model.add_treated(&solid, Treatment::REPAIR)? {
            solids.push(Member::new(solid.name));
        }
    }
    if skipped > 0 {
        log::warn!("skipping {skipped} records with the code {PHANTOM}; --keep-1001 keeps them");
    }
    let mut grouped = Vec::new();
    for (code, (_, solids)) in components.into_iter().filter(|(_, (_, solids))| !solids.is_empty()) {
        let mut region = Object::region(format!("r.{code}"), Combination::union(solids));
        let codes = if code == AIR {
            &[(Key::Air, 1)][..]
        } else {
            &[(Key::Ident, code), (Key::Material, 1), (Key::Los, 100)]
        };
        codes.iter().for_each(|&(key, value)| region.attributes.set_integer(key, value));
        model.add(&region)?;
        if (0..10_000).contains(&code) {
            grouped.push(vec![
                "all".into(),
                format!("{}XXX_codes", code / 1000).into(),
                format!("{:02}XX_codes", code / 100).into(),
                region.name,
            ]);
        }
    }
    model.add_groups(grouped)
}

/// A record's component code and its triangles.
fn read_record(scanner: &mut Scanner) -> Result<(i64, Mesh)> {
    let (count, code, _surroundings) = (scanner.integer()?, scanner.integer()?, scanner.integer()?);
    if count < 0 {
        bail!("a record cannot have {count} points");
    }
    let mut vertices = VertexIndex::new();
    let strip: Vec<u32> =
        (0..count).map(|_| Ok(vertices.insert(scanner.finites()?))).collect::<Result<_>>()?;
    let triangles = strip.windows(3).map(|three| [three[0], three[1], three[2]]);
    let triangles = triangles.filter(|[a, b, c]| a != b && b != c && a != c).collect();
    Ok((code, Mesh::from_triangles(vertices.into_positions(), triangles)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_point_makes_no_triangle() {
        let text = b"5 23 0  0 0 0  1 0 0  0 1 0  1 1 0  1 1 0";
        let (code, mesh) = read_record(&mut Scanner::new(text)).unwrap();
        assert_eq!((code, mesh.positions.len(), mesh.triangles()), (23, 4, &[[0, 1, 2], [1, 2, 3]][..]));
    }

    #[test]
    fn a_false_count_is_refused() {
        for text in ["-1 23 0", "2 23 0  0 0 0"] {
            assert!(read_record(&mut Scanner::new(text.as_bytes())).is_err(), "{text}");
        }
    }
}
