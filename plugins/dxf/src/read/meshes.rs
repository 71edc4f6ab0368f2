//! The three kinds of mesh, as triangles: polyface meshes, polygon meshes and MESH entities.

use cadconv_core::{Error, Mesh, Result, bail};
use cadconv_geometry::triangulate;
use glam::DVec3;

use super::block::Block;
use super::entities::CONTROL_POINT;
use super::layers::{Layers, Style};
use super::records::{Record, Records, whole};

// The flags of a polygon mesh, and then of a VERTEX.
const CLOSED_IN_M: i64 = 1;
const CLOSED_IN_N: i64 = 32;
const FITTED: i64 = 8;
const MESH_POINT: i64 = 64;
const OF_POLYFACE: i64 = 128;

/// The triangles of a face with four corners, of which two may be the same.
pub fn split_quad([a, b, c, d]: [DVec3; 4]) -> impl Iterator<Item = [DVec3; 3]> {
    let normal = (c - a).cross(d - b);
    let are_upright =
        |halves: &[[DVec3; 3]; 2]| halves.iter().all(|[p, q, r]| (q - p).cross(r - p).dot(normal) >= 0.0);
    // The usual diagonal lies outside a face whose second or fourth corner is concave.
    let (usual, other) = ([[a, b, c], [c, d, a]], [[b, c, d], [d, a, b]]);
    let halves = if !are_upright(&usual) && are_upright(&other) { other } else { usual };
    halves.into_iter().filter(|[p, q, r]| p != q && q != r && r != p)
}

/// The triangles of a face with any number of corners.
pub fn split_polygon(corners: &[DVec3]) -> Vec<[DVec3; 3]> {
    match *corners {
        [] | [_] | [_, _] => Vec::new(),
        [a, b, c] => vec![[a, b, c]],
        [a, b, c, d] => split_quad([a, b, c, d]).collect(),
        _ => {
            let mut mesh = Mesh::from_triangles(corners.iter().map(DVec3::to_array).collect(), Vec::new());
            mesh.push_face(&Vec::from_iter(0..corners.len() as u32));
            triangulate(&mut mesh);
            mesh.triangles().iter().map(|triangle| triangle.map(|corner| corners[corner as usize])).collect()
        }
    }
}

/// Reads the VERTEX records of a polyface mesh: its points, and its faces with their own styles.
pub fn read_polyface<'a>(
    records: &mut Records<'a>,
    style: Style,
    layers: &mut Layers<'a>,
    block: &mut Block<'a>,
) -> Result<()> {
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    while let Some(vertex) = records.next_if("VERTEX")? {
        if vertex.integer(70, 0)? & (OF_POLYFACE | MESH_POINT) != OF_POLYFACE {
            points.push(vertex.point(10)?);
            continue;
        }
        // The sign only says whether an edge is drawn.
        let number = |code| vertex.integer(code, 0).map(|number| number.unsigned_abs() as usize);
        let numbers = [number(71)?, number(72)?, number(73)?, number(74)?];
        faces.push((layers.style_within(&vertex, style)?, numbers, vertex.kind));
    }
    let mut corners = Vec::new();
    for (style, numbers, position) in faces {
        corners.clear();
        for number in numbers.into_iter().filter(|&number| number != 0) {
            let Some(&point) = points.get(number - 1) else {
                let cause = format!("a face has point {number}, but its mesh has only {}", points.len());
                return Err(records.source().locate(position, Error::new(cause)));
            };
            corners.push(point);
        }
        match corners.len() {
            ..3 => block.add_chain(style, &corners),
            _ => block.add_triangles(style, split_polygon(&corners)),
        }
    }
    Ok(())
}

/// Reads the VERTEX records of a polygon mesh, which is a grid of M by N points.
pub fn polygon_mesh(record: &Record, records: &mut Records) -> Result<Vec<[DVec3; 3]>> {
    let (mut drawn, mut fitted) = (Vec::new(), Vec::new());
    while let Some(vertex) = records.next_if("VERTEX")? {
        let is_fitted = vertex.integer(70, 0)? & (FITTED | CONTROL_POINT) == FITTED;
        if is_fitted { &mut fitted } else { &mut drawn }.push(vertex.point(10)?);
    }
    // A smoothed mesh has a second grid, with counts of its own.
    let (points, code) = if fitted.is_empty() { (drawn, 71) } else { (fitted, 73) };
    let [rows, columns] = [record.integer(code, 0)?, record.integer(code + 1, 0)?].map(|n| n.max(0) as usize);
    if rows.checked_mul(columns) != Some(points.len()) {
        bail!("the mesh has {} points, not {rows} x {columns}", points.len());
    } else if points.is_empty() || rows == 1 && columns <= 4 {
        return Ok(split_polygon(&points));
    }
    let flags = record.integer(70, 0)?;
    let cells =
        |count: usize, closed: i64| 0..if flags & closed != 0 && count > 2 { count } else { count - 1 };
    let at = |row: usize, column: usize| points[row % rows * columns + column % columns];
    let cell = |row, column| {
        split_quad([at(row, column), at(row, column + 1), at(row + 1, column + 1), at(row + 1, column)])
    };
    let row = |row| cells(columns, CLOSED_IN_N).flat_map(move |column| cell(row, column));
    Ok(cells(rows, CLOSED_IN_M).flat_map(row).collect())
}

/// The faces of a MESH before any smoothing.
///
/// Its points come first. Group 93 starts the list of faces, each a count and as many point numbers.
pub fn subdivision_mesh(record: &Record) -> Result<Vec<[DVec3; 3]>> {
    let points = record.points(10)?;
    let list = record.groups.iter().skip_while(|group| group.code != 93).skip(1);
    let mut list =
        list.take_while(|group| group.code == 90).map(|&group| whole(90, record.source.number(group)?));
    let (mut triangles, mut corners) = (Vec::new(), Vec::new());
    // The count of whatever follows the list has the same code.
    let mut left = record.integer(93, 0)?;
    while let Some(count) = list.next().filter(|_| left > 0).transpose()? {
        corners.clear();
        for _ in 0..count {
            let number = list.next().ok_or_else(|| Error::new("its list of faces ends inside a face"))??;
            match points.get(number as usize) {
                Some(&point) => corners.push(point),
                None => bail!("a face has point {number}, but the mesh has only {}", points.len()),
            }
        }
        triangles.extend(split_polygon(&corners));
        left -= count.max(0) + 1;
    }
    Ok(triangles)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> f64 {
        triangles.into_iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    #[test]
    fn a_concave_face_is_covered_once_from_any_corner() {
        let mut dart = [[0.0, 0.0], [4.0, 0.0], [1.0, 1.0], [0.0, 4.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
        for _ in 0..4 {
            assert_eq!(area(split_quad(dart)), 4.0);
            dart.rotate_left(1);
        }
    }

    #[test]
    fn a_mesh_has_faces_of_any_size_and_then_edges() {
        let points = "92 6 10 0 10 2 10 2 20 1 10 1 20 1 10 1 20 2 10 0 20 2";
        let mesh = |faces| subdivision_mesh(&Record::from_words(&format!("0 MESH {points} {faces}")));
        assert_eq!(area(mesh("93 7 90 6 90 2 90 3 90 4 90 5 90 0 90 1 94 1 90 0 90 1").unwrap()), 3.0);
        assert_eq!(area(mesh("93 4 90 3 90 0 90 1 90 5 90 1").unwrap()), 2.0);
        assert!(mesh("93 4 90 3 90 0 90 1 90 6").unwrap_err().cause().contains("point 6"));
        assert!(mesh("93 4 90 3 90 0 94 0").unwrap_err().cause().contains("inside a face"));
    }

    #[test]
    fn a_smoothed_polygon_mesh_is_its_fitted_grid() {
        let grid = |flags, side| {
            [(0, 0), (0, side), (side, 0), (side, side)]
                .map(|(x, y)| format!("0 VERTEX 70 {flags} 10 {x} 20 {y} "))
        };
        let words =
            format!("0 POLYLINE 70 20 71 2 72 2 73 2 74 2 {}{}", grid(80, 9).concat(), grid(72, 3).concat());
        let mut records = Records::from_words(&words);
        let record = records.next().unwrap().unwrap();
        assert_eq!(area(polygon_mesh(&record, &mut records).unwrap()), 9.0);
    }
}
