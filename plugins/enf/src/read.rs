//! Reading nested assemblies as groups, and their parts as regions.

use cadconv_core::{
    Builder, Color, Combination, Host, Input, Member, Mesh, MeshSolid, Object, Result, Treatment, bail,
};
use cadconv_geometry::VertexIndex;
use cadconv_text::{Scanner, quote};

use crate::names::Names;

const GREY: Color = Color::rgb(128, 128, 128);
/// The most frequent come first.
const KEYWORDS: [&str; 19] = [
    "Vertex",
    "Normal",
    "Facet",
    "Verticies",
    "Vertices",
    "Face",
    "FaceRGB",
    "PointCount",
    "TriangleCount",
    "FaceCount",
    "PartId",
    "PartName",
    "EndPartId",
    "AssemblyId",
    "AssemblyName",
    "EndAssemblyId",
    "FileName",
    "TopAssemblies",
    "PartCount",
];

struct Assembly<'a> {
    id: i64,
    name: &'a [u8],
    members: Vec<Member>,
}

struct Part<'a> {
    name: &'a [u8],
    color: Color,
    mesh: Mesh,
}

pub fn recognize(input: &Input) -> bool {
    let starts = |word: &[u8]| {
        matches!(word, b"FileName" | b"TopAssemblies" | b"PartCount" | b"AssemblyId" | b"PartId")
    };
    input.text().is_ok_and(|text| next_keyword(&mut Scanner::new(text)).is_some_and(starts))
}

/// The next word, in its usual case if it is a keyword.
fn next_keyword<'a>(scanner: &mut Scanner<'a>) -> Option<&'a [u8]> {
    let word = scanner.word()?;
    Some(
        KEYWORDS
            .into_iter()
            .map(str::as_bytes)
            .find(|usual| usual.eq_ignore_ascii_case(word))
            .unwrap_or(word),
    )
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let mut names = Names::new(host, model)?;
    let mut scanner = Scanner::new(input.text()?);
    match read_records(&mut scanner, &mut names, model).map_err(|error| scanner.locate(error))? {
        0 => bail!("nothing to convert: it is empty, or has no triangles"),
        _ => Ok(()),
    }
}

/// Returns the number of regions created.
fn read_records(scanner: &mut Scanner, names: &mut Names, model: &mut Builder) -> Result<usize> {
    let (mut open, mut regions) = (Vec::<Assembly>::new(), 0);
    while let Some(keyword) = next_keyword(scanner) {
        let mut created = None;
        match (keyword, open.last_mut()) {
            (b"AssemblyId", _) => {
                open.push(Assembly { id: scanner.integer()?, name: b"", members: Vec::new() })
            }
            (b"AssemblyName", Some(assembly)) => assembly.name = scanner.rest_of_line(),
            (b"EndAssemblyId", Some(Assembly { id, name, members })) => {
                check_end(scanner, "assembly", *id)?;
                let (name, members) =
                    (name.to_ascii_lowercase(), Combination::union(std::mem::take(members)));
                let group = Object::new(names.free(&names.base(&name), 0, model)?.0, members);
                created = Some(add_combination(group, &name, Treatment::NONE, names, model)?);
                open.pop();
            }
            (b"PartId", _) => {
                created = add_part(read_part(scanner)?, names, model)?;
                regions += usize::from(created.is_some());
            }
            (b"EndAssemblyId" | b"EndPartId" | b"Vertex", None) => {
                bail!("{} is outside any part or assembly", quote(keyword))
            }
            (_, None) => _ = scanner.rest_of_line(),
            (_, Some(_)) => bail!("{} is not a record of an assembly", quote(keyword)),
        }
        if let Some(assembly) = open.last_mut() {
            assembly.members.extend(created);
        }
    }
    open.last().map_or(Ok(regions), |assembly| bail!("the file is truncated inside assembly {}", assembly.id))
}

fn check_end(scanner: &mut Scanner, what: &str, id: i64) -> Result<()> {
    match scanner.integer()? {
        ended if ended == id => Ok(()),
        ended => bail!("this ends {what} {ended}, but {what} {id} is open"),
    }
}

fn read_part<'a>(scanner: &mut Scanner<'a>) -> Result<Part<'a>> {
    let id = scanner.integer()?;
    let (mut name, mut color, mut surfaces, mut surface) = (&b""[..], GREY, 0, 0);
    let (mut vertices, mut triangles, mut corners) = (VertexIndex::new(), Vec::new(), Vec::new());
    while let Some(keyword) = next_keyword(scanner) {
        if matches!(keyword, b"Facet" | b"Face" | b"EndPartId") && !corners.is_empty() {
            bail!("the facet before this has {} vertices, not 3", corners.len());
        }
        match keyword {
            b"PartName" => name = scanner.rest_of_line(),
            b"FaceCount" => surfaces = scanner.integer()?,
            b"Face" => surface = scanner.integer()?,
            b"FaceRGB" => {
                let [r, g, b] = scanner.finites()?.map(|channel| channel as u8);
                color = Color::rgb(r, g, b);
            }
            b"Vertex" => {
                let [_, x, y, z] = scanner.finites()?;
                corners.push(vertices.insert([x, y, z]));
                if let [a, b, c] = corners[..] {
                    triangles.push([a, b, c]);
                    corners.clear();
                }
            }
            b"EndPartId" => {
                check_end(scanner, "part", id)?;
                if surface >= surfaces {
                    return Ok(Part {
                        name,
                        color,
                        mesh: Mesh::from_triangles(vertices.into_positions(), triangles),
                    });
                }
            }
            b"PointCount" | b"TriangleCount" | b"Facet" | b"Verticies" | b"Vertices" | b"Normal" => {
                _ = scanner.rest_of_line()
            }
            _ => bail!("{} is not a record of a part", quote(keyword)),
        }
    }
    bail!("the file is truncated inside part {id}")
}

/// Returns the region, unless no triangle is left.
fn add_part(part: Part, names: &mut Names, model: &mut Builder) -> Result<Option<Member>> {
    let name = part.name.to_ascii_lowercase();
    let base = names.base(&name);
    let (solid, number) = names.free(&[b"s.", base.as_slice()].concat(), 0, model)?;
    if !model.add_treated(&Object::new(solid.clone(), MeshSolid::new(part.mesh)), Treatment::WELD)? {
        return Ok(None);
    }
    let mut region =
        Object::new(names.free(&base, number, model)?.0, Combination::union([Member::new(solid)]));
    region.attributes.set_color(part.color);
    add_combination(region, &name, Treatment::NUMBER, names, model).map(Some)
}

fn add_combination(
    mut object: Object,
    name: &[u8],
    treatment: Treatment,
    names: &Names,
    model: &mut Builder,
) -> Result<Member> {
    if names.is_mapping() {
        object.attributes.set("Part_No", name);
    }
    model.add_treated(&object, treatment)?;
    Ok(Member::new(object.name))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FACET: &str = "Facet\nVertex 1 0 0 0\nVERTEX 2 1 0 0\nvertex 3 0 1 0\n";

    #[test]
    fn the_surfaces_of_a_part_share_their_vertices() {
        let text = format!(
            "4\nPartName Left arm\nFaceCount 2\nFace 1\n{FACET}EndPartId 4\nFace 2\nFaceRGB 1 2 3\n{FACET}EndPartId 4"
        );
        let Part { name, color, mesh } = read_part(&mut Scanner::new(text.as_bytes())).unwrap();
        assert_eq!((name, color), (&b"Left arm"[..], Color::rgb(1, 2, 3)));
        assert_eq!((mesh.positions.len(), mesh.triangles()), (3, &[[0, 1, 2]; 2][..]));
    }

    #[test]
    fn a_malformed_part_is_refused() {
        for (text, cause) in [
            ("4 Vertex 1 0 0 0 EndPartId 4", "has 1 vertices"),
            ("4 EndPartId 5", "part 4 is open"),
            ("4 Wobble", "'Wobble'"),
            ("4 Face 1", "truncated"),
        ] {
            let error = read_part(&mut Scanner::new(text.as_bytes())).err().unwrap();
            assert!(error.cause().contains(cause), "{error}");
        }
    }
}
