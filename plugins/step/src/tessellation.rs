//! Rewrites AP242's tessellated geometry as entities that every release of OpenCASCADE stores.
//!
//! Release 7.6 knows no triangulated face, but it does know the sets of lines of which annotations are made. So a
//! face becomes a `TESSELLATED_CURVE_SET` with a line of three points for each triangle, and a solid or shell becomes
//! a `TESSELLATED_GEOMETRIC_SET`, each with what it was in front of its name. Entities keep their numbers, so styles
//! and placements still find them. `engine/step/tessellation.h` makes shapes of them.

use std::io::Write;

use cadconv_core::{ByteSlice, Error, Result};
use cadconv_text::{line_at, parse_integer};

use crate::entities::{Entity, items, split};

/// The text with its tessellated entities rewritten, each on its old line; none if it has no tessellated shape.
pub fn rewrite(text: &[u8]) -> Result<Option<Vec<u8>>> {
    if !["TESSELLATED_SH", "TESSELLATED_SOLID"].iter().any(|keyword| text.contains_str(keyword)) {
        return Ok(None);
    }
    let (mut result, mut at) = (Vec::with_capacity(text.len()), 0);
    for statement in split(text, b';') {
        if let Some(entity) = Entity::parse(statement)
            && let Some(convert) = conversion(entity.keyword)
        {
            let converted =
                items(entity.list).and_then(|parameters| convert(&parameters)).ok_or_else(|| {
                    let error = Error::new(format_args!(
                        "this {} has a wrong parameter or index",
                        entity.keyword.as_bstr()
                    ));
                    error.at_line(line_at(text, at + entity.head.len()))
                })?;
            let line_ends = |text: &[u8]| text.find_iter("\n").count();
            let lost_lines = line_ends(&statement[entity.head.len()..]).saturating_sub(line_ends(&converted));
            result.extend([entity.head, &converted, &b"\n".repeat(lost_lines)].concat());
        } else {
            result.extend(statement);
        }
        at += statement.len() + 1;
        result.extend(text.get(at - 1));
    }
    Ok(Some(result))
}

/// Makes a new entity of an old one's parameters, unless they are wrong.
type Conversion = fn(&[&[u8]]) -> Option<Vec<u8>>;

fn conversion(keyword: &[u8]) -> Option<Conversion> {
    Some(match keyword {
        b"TESSELLATED_SHAPE_REPRESENTATION"
        | b"TESSELLATED_SHAPE_REPRESENTATION_WITH_ACCURACY_PARAMETERS" => representation,
        b"TESSELLATED_SOLID" => |parameters| body("solid", parameters),
        b"TESSELLATED_SHELL" => |parameters| body("shell", parameters),
        b"TRIANGULATED_FACE" | b"TRIANGULATED_SURFACE_SET" => simple_face,
        b"COMPLEX_TRIANGULATED_FACE" | b"COMPLEX_TRIANGULATED_SURFACE_SET" => complex_face,
        _ => return None,
    })
}

fn representation(parameters: &[&[u8]]) -> Option<Vec<u8>> {
    Some(entity("SHAPE_REPRESENTATION", parameters.get(..3)?))
}

fn body(kind: &str, parameters: &[&[u8]]) -> Option<Vec<u8>> {
    let &[name, faces, ..] = parameters else { return None };
    Some(entity("TESSELLATED_GEOMETRIC_SET", &[&marked(kind, name), faces]))
}

fn simple_face(parameters: &[&[u8]]) -> Option<Vec<u8>> {
    let &[name, coordinates, .., points, triangles] = parameters else { return None };
    let triangles: Option<Vec<_>> =
        index_lists(triangles)?.into_iter().map(|list| list.try_into().ok()).collect();
    face(name, coordinates, points, triangles?)
}

fn complex_face(parameters: &[&[u8]]) -> Option<Vec<u8>> {
    let &[name, coordinates, .., points, strips, fans] = parameters else { return None };
    let mut triangles = Vec::new();
    for strip in index_lists(strips)? {
        // Every second triangle of a strip runs backwards.
        let triangle = |(at, run): (usize, &[usize])| [run[at % 2], run[1 - at % 2], run[2]];
        triangles.extend(strip.windows(3).enumerate().map(triangle));
    }
    for fan in index_lists(fans)? {
        triangles.extend(fan.windows(2).skip(1).map(|rim| [fan[0], rim[0], rim[1]]));
    }
    face(name, coordinates, points, triangles)
}

/// The triangles index `points`, which indexes the coordinates; if it is empty, they index those themselves.
fn face(name: &[u8], coordinates: &[u8], points: &[u8], triangles: Vec<[usize; 3]>) -> Option<Vec<u8>> {
    let points = indices(points)?;
    let point = |index: usize| if points.is_empty() { Some(index) } else { points.get(index - 1).copied() };
    let mut lines = b"(".to_vec();
    for [a, b, c] in triangles {
        let comma = if lines.len() > 1 { "," } else { "" };
        write!(lines, "{comma}({},{},{})", point(a)?, point(b)?, point(c)?).ok()?;
    }
    lines.push(b')');
    Some(entity("TESSELLATED_CURVE_SET", &[&marked("face", name), coordinates, &lines]))
}

/// They count from 1, and OpenCASCADE keeps them as `int`s.
fn indices(list: &[u8]) -> Option<Vec<usize>> {
    let index = |item| parse_integer(item).filter(|index| (1..=i32::MAX.into()).contains(index));
    items(list)?.into_iter().map(|item| Some(index(item)? as usize)).collect()
}

fn index_lists(lists: &[u8]) -> Option<Vec<Vec<usize>>> {
    items(lists)?.into_iter().map(indices).collect()
}

fn marked(kind: &str, name: &[u8]) -> Vec<u8> {
    [b"'cadconv-", kind.as_bytes(), b":", name.strip_prefix(b"'").unwrap_or(b"'")].concat()
}

fn entity(keyword: &str, parameters: &[&[u8]]) -> Vec<u8> {
    [keyword.as_bytes(), b"(", &parameters.join(&b','), b")"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOLID: &str = "#9=TESSELLATED_SOLID('Lid',(#2),$);\n";

    fn rewritten(entity: &str) -> Result<String> {
        let text = rewrite(format!("{SOLID}{entity};").as_bytes())?.unwrap().to_str().unwrap().to_owned();
        Ok(text.strip_prefix("#9=TESSELLATED_GEOMETRIC_SET('cadconv-solid:Lid',(#2));\n").unwrap().to_owned())
    }

    #[test]
    fn strips_and_fans_become_triangles_that_all_run_one_way() {
        assert_eq!(
            rewritten("#2=COMPLEX_TRIANGULATED_FACE($,#1,5,(),$,(),\n((1,2,3,4,5)),((1,2,3,4)))").unwrap(),
            "#2=TESSELLATED_CURVE_SET('cadconv-face:',#1,((1,2,3),(3,2,4),(3,4,5),(1,2,3),(1,3,4)))\n;"
        );
    }

    #[test]
    fn triangles_index_the_faces_own_list_of_points() {
        assert_eq!(
            rewritten("#2=TRIANGULATED_SURFACE_SET('a',#1,3,((0.,0.,1.)),(7,8,9),((3,1,2)))").unwrap(),
            "#2=TESSELLATED_CURVE_SET('cadconv-face:a',#1,((9,7,8)));"
        );
    }

    #[test]
    fn a_wrong_index_is_refused_with_its_line() {
        for triangle in ["1,2,4", "0,1,2", "1,2", "1,2,x"] {
            let error = rewritten(&format!("#2=TRIANGULATED_FACE('',#1,3,(),$,(7,8,9),(({triangle})))"));
            assert!(error.unwrap_err().to_string().contains("line 2"), "{triangle}");
        }
    }

    #[test]
    fn a_file_whose_only_triangles_are_annotations_is_left_alone() {
        assert_eq!(
            rewrite(b"#2=COMPLEX_TRIANGULATED_SURFACE_SET('',#1,3,(),(),((1,2,3)),());").unwrap(),
            None
        );
    }
}
