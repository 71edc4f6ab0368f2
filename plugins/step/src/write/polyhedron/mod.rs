//! A mesh as a boundary representation: lumps with their cavities, whose faces are flat and may have holes.

mod faces;
mod shell;

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::{self as geometry, DisjointSets, edges, separate_edges, turn_outward, weld};
use rustc_hash::FxHashMap;

pub use self::shell::{Face, Shell, Side};

/// A lump, or else an open surface.
pub struct Body {
    /// A lump's outer shell comes first. All its faces look away from the material, into a cavity too.
    pub shells: Vec<Shell>,
    pub is_closed: bool,
}

/// The bodies of some triangles. Lumps that touch only along an edge or at a point are separate.
pub fn bodies(mesh: Mesh) -> Vec<Body> {
    let mut mesh = Mesh::from_triangles(mesh.positions.clone(), mesh.triangles().to_vec());
    let mut surfaces = Vec::new();
    if !edges(mesh.view()).is_closed() {
        // A reader's mesh may have a vertex several times, for its several normals or colours.
        weld(&mut mesh, 0.0);
        let mut solid = Mesh::default();
        for piece in pieces(&mesh) {
            let mut turned = piece.clone();
            turn_outward(&mut turned);
            match edges(turned.view()).is_closed() {
                true => geometry::append(&mut solid, turned.view()),
                false => surfaces.push(Shell::of(&piece)),
            }
        }
        turn_outward(&mut solid);
        mesh = solid;
    }
    let separated =
        |mut lump: Mesh| if separate_edges(&mut lump) { geometry::bodies(&lump) } else { vec![lump] };
    let lumps = geometry::bodies(&mesh).into_iter().flat_map(separated);
    let lumps =
        lumps.map(|lump| Body { shells: pieces(&lump).iter().map(Shell::of).collect(), is_closed: true });
    lumps
        .chain([Body { shells: surfaces, is_closed: false }])
        .filter(|body| !body.shells.is_empty())
        .collect()
}

/// The sets of triangles that are joined by edges, in the order of their first, each with vertices of its own.
fn pieces(mesh: &Mesh) -> Vec<Mesh> {
    let (mut sets, mut first_at) = (DisjointSets::new(mesh.triangles().len()), FxHashMap::default());
    for (triangle, &[a, b, c]) in (0..).zip(mesh.triangles()) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            sets.join(triangle, *first_at.entry((from.min(to), from.max(to))).or_insert(triangle));
        }
    }
    let mut order: Vec<(u32, u32)> =
        (0..mesh.triangles().len() as u32).map(|own| (sets.find(own), own)).collect();
    order.sort_unstable();
    let mut numbers = vec![NO_INDEX; mesh.positions.len()];
    let extract = |members: &[(u32, u32)]| {
        let corners = || members.iter().flat_map(|&(_, triangle)| mesh.triangles()[triangle as usize]);
        let mut piece = Mesh::default();
        for vertex in corners().map(|vertex| vertex as usize) {
            if numbers[vertex] == NO_INDEX {
                numbers[vertex] = piece.push_vertex(mesh.positions[vertex]);
            }
            piece.corners.push(numbers[vertex]);
        }
        corners().for_each(|vertex| numbers[vertex as usize] = NO_INDEX);
        piece
    };
    order.chunk_by(|a, b| a.0 == b.0).map(extract).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The surface of some unit cubes, with two triangles for each square.
    fn cubes(cells: &[[i32; 3]]) -> Mesh {
        let mut mesh = Mesh::default();
        for (&cell, axis, step) in
            cells.iter().flat_map(|cell| (0..6).map(move |side| (cell, side / 2, side % 2)))
        {
            let mut beyond = cell;
            beyond[axis] += 2 * step as i32 - 1;
            let mut square = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[u, v]| {
                let mut corner = cell;
                (corner[axis], corner[(axis + 1) % 3], corner[(axis + 2) % 3]) =
                    (cell[axis] + step as i32, cell[(axis + 1) % 3] + u, cell[(axis + 2) % 3] + v);
                mesh.push_vertex(corner.map(f64::from))
            });
            square.swap(1, if step == 0 { 3 } else { 1 });
            if !cells.contains(&beyond) {
                mesh.corners.extend([0, 1, 2, 0, 2, 3].map(|corner| square[corner]));
            }
        }
        weld(&mut mesh, 0.0);
        mesh
    }

    fn block(size: [i32; 3], without: &[[i32; 3]]) -> Vec<Body> {
        let all =
            (0..size[0]).flat_map(|x| (0..size[1]).flat_map(move |y| (0..size[2]).map(move |z| [x, y, z])));
        bodies(cubes(&all.filter(|cell| !without.contains(cell)).collect::<Vec<_>>()))
    }

    /// The vertices, edges and faces of each shell, once it is seen to use each edge once each way.
    fn counts(body: &Body) -> Vec<[usize; 3]> {
        let count = |shell: &Shell| {
            let sides = shell.faces.iter().flat_map(|face| face.loops.concat());
            let mut uses: Vec<_> = sides.map(|side| (side.edge, side.is_forward)).collect();
            uses.sort_unstable();
            assert!(
                uses.into_iter()
                    .eq((0..shell.edges.len() as u32).flat_map(|edge| [(edge, false), (edge, true)]))
            );
            [shell.points.len(), shell.edges.len(), shell.faces.len()]
        };
        body.shells.iter().map(count).collect()
    }

    #[test]
    fn a_finely_divided_box_has_six_faces_and_its_cavity_six_more() {
        assert_eq!(counts(&block([3, 3, 3], &[[1, 1, 1]])[0]), [[8, 12, 6], [8, 12, 6]]);
    }

    #[test]
    fn a_face_with_a_hole_has_its_outer_loop_first() {
        let frame = &block([3, 3, 1], &[[1, 1, 0]])[0];
        assert_eq!(counts(frame), [[16, 24, 10]]);
        let shell = &frame.shells[0];
        let length = |side: &Side| shell.ends(*side)[0].distance(shell.ends(*side)[1]);
        let holed = shell.faces.iter().filter(|face| face.loops.len() == 2);
        let sides: Vec<_> =
            holed.map(|face| [length(&face.loops[0][0]), length(&face.loops[1][0])]).collect();
        assert_eq!(sides, [[3.0, 1.0]; 2]);
    }

    #[test]
    fn lumps_that_share_an_edge_are_separate() {
        let found = block([2, 2, 1], &[[0, 1, 0], [1, 0, 0]]);
        assert_eq!(found.iter().map(counts).collect::<Vec<_>>(), [[[8, 12, 6]]; 2]);
    }

    #[test]
    fn no_face_touches_itself_where_two_holes_meet() {
        let found = block([4, 4, 1], &[[1, 1, 0], [2, 2, 0]]);
        assert_eq!((found.len(), counts(&found[0]).len()), (1, 1));
        for face in &found[0].shells[0].faces {
            let start = |&side: &Side| found[0].shells[0].ends(side)[0].to_array().map(f64::to_bits);
            let corners: std::collections::HashSet<_> = face.loops.iter().flatten().map(start).collect();
            assert_eq!(corners.len(), face.loops.concat().len());
        }
    }

    #[test]
    fn what_is_open_stands_beside_what_is_closed() {
        let mut mesh = cubes(&[[0, 0, 0], [2, 0, 0]]);
        mesh.corners.truncate(3 * 22);
        let faces = |body: &Body| (body.is_closed, body.shells[0].faces.len());
        assert_eq!(bodies(mesh).iter().map(faces).collect::<Vec<_>>(), [(true, 6), (false, 5)]);
    }
}
