//! Reading the numbered vertices, and then the polygons of each named object.

use std::collections::HashMap;

use cadconv_core::{
    BString, Builder, ByteSlice, Clash, Combination, Error, Host, Input, Member, Mesh, MeshSolid, Object,
    Point, Result, Treatment, bail, log, paths,
};
use cadconv_text::{Scanner, parse_integer, parse_number, quote};

/// A position, and perhaps a normal.
type Vertex = (Point, Option<Point>);

/// One object, and the numbers that the file's vertices have in it.
#[derive(Default)]
struct NamedMesh {
    name: BString,
    mesh: Mesh,
    numbers: HashMap<i64, u32>,
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let beside = input.path().with_extension("elem");
    let elements = host.open(host.path("elements").unwrap_or(&beside))?;
    let mut scanner = Scanner::new(input.text()?);
    let vertices = read_vertices(&mut scanner).map_err(|error| scanner.locate(error))?;
    let objects =
        read_objects(&elements, &vertices, model).map_err(|error| error.in_file(elements.path()))?;

    let mut members = Vec::new();
    for NamedMesh { name, mut mesh, .. } in objects {
        if mesh.normals.len() != mesh.positions.len() {
            mesh.normals.clear();
        }
        if model.add_treated(&Object::new(name.clone(), MeshSolid::new(mesh)), Treatment::REPAIR)? {
            members.push(Member::new(name));
        }
    }
    if members.is_empty() {
        return Err(Error::new("nothing to convert: it is empty, or has no polygon with an area")
            .in_file(elements.path()));
    }
    let base = paths::first_word(input.path()).unwrap_or(b"viewpoint");
    model.set_title(base);
    model.add(&Object::new(model.free_name(base, Clash::Dot), Combination::union(members)))
}

fn read_vertices(scanner: &mut Scanner) -> Result<HashMap<i64, Vertex>> {
    let mut vertices = HashMap::new();
    while scanner.has_word() {
        let line = scanner.rest_of_line();
        // A spreadsheet that writes decimal commas separates the fields by semicolons.
        let separator = if line.contains(&b';') { ";" } else { "," };
        let fields: Vec<&[u8]> = line
            .trim_end_with(|last| separator.contains(last))
            .split_str(separator)
            .map(<[u8]>::trim_ascii)
            .collect();
        if fields.len() != 4 && fields.len() != 7 {
            bail!("a vertex has 4 or 7 fields separated by commas, not {}", fields.len());
        }
        let wrong = |field: &[u8]| Error::new(format_args!("{} is not a number", quote(field)));
        let number = |field: &[u8]| {
            parse_number(field).filter(|number| number.is_finite()).ok_or_else(|| wrong(field))
        };
        // The file's Y is up.
        let point = |xyz: &[&[u8]]| Ok::<_, Error>([number(xyz[0])?, number(xyz[2])?, number(xyz[1])?]);
        let vertex = (point(&fields[1..])?, fields.get(4..7).map(point).transpose()?);
        let key = parse_integer(fields[0]).ok_or_else(|| wrong(fields[0]))?;
        if vertices.insert(key, vertex).is_some_and(|earlier| earlier != vertex) {
            bail!("vertex {key} is given twice, differently");
        }
    }
    Ok(vertices)
}

fn read_objects(
    elements: &Input,
    vertices: &HashMap<i64, Vertex>,
    model: &Builder,
) -> Result<Vec<NamedMesh>> {
    let mut scanner = Scanner::new(elements.text()?);
    let (mut objects, mut by_word, mut by_name) = (Vec::<NamedMesh>::new(), HashMap::new(), HashMap::new());
    let (mut corners, mut short_lines) = (Vec::new(), 0);
    while let Some(word) = scanner.word() {
        let at = *by_word.entry(word).or_insert_with(|| {
            *by_name.entry(model.filter_name(word)).or_insert_with_key(|name: &BString| {
                objects.push(NamedMesh { name: name.clone(), ..NamedMesh::default() });
                objects.len() - 1
            })
        });
        let NamedMesh { mesh, numbers, .. } = &mut objects[at];
        corners.clear();
        while let Some(word) = scanner.word_on_line() {
            let Some((key, &(position, normal))) =
                parse_integer(word).and_then(|key| Some((key, vertices.get(&key)?)))
            else {
                return Err(scanner
                    .locate(Error::new(format_args!("the coordinates file has no vertex {}", quote(word)))));
            };
            corners.push(*numbers.entry(key).or_insert_with(|| {
                mesh.normals.extend(normal);
                mesh.push_vertex(position)
            }));
        }
        if corners.len() < 3 {
            short_lines += 1;
        } else {
            mesh.push_face(&corners);
        }
    }
    if short_lines > 0 {
        log::warn!(
            "skipping {short_lines} lines of {} with fewer than three vertices",
            elements.path().display()
        );
    }
    objects.retain(|object| !object.mesh.corners.is_empty());
    Ok(objects)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vertices(text: &str) -> Result<HashMap<i64, Vertex>> {
        read_vertices(&mut Scanner::new(text.as_bytes()))
    }

    #[test]
    fn y_and_z_are_exchanged_with_either_separator() {
        let found = vertices("9, 1, 2, 3,\r\n4;0,5;2;3;0;1;0\n").unwrap();
        assert_eq!(
            (found[&9], found[&4]),
            (([1.0, 3.0, 2.0], None), ([0.5, 3.0, 2.0], Some([0.0, 0.0, 1.0])))
        );
    }

    #[test]
    fn a_vertex_may_repeat_only_as_it_was() {
        assert_eq!(vertices("1,0,0,0\n1,0,0,0").unwrap().len(), 1);
        assert!(vertices("1,0,0,0\n1,0,0,1").unwrap_err().cause().contains("twice"));
        assert!(vertices("1,0,0").unwrap_err().cause().contains("not 3"));
    }
}
