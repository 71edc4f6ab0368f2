//! Repairing, uniting and comparing whole solids.

use std::f64::consts::TAU;

use cadconv_boolean::{
    Mesh, Precision, Repairs, Solid, difference, repair, self_intersections, unite, untangle,
};
use cadconv_core::Color;
use cadconv_geometry::{append, edges, find_bodies, measure, reverse, triangle_area, weld};

use super::{assert_solid, block};

fn together(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut all = Mesh::default();
    meshes.into_iter().for_each(|mesh| append(&mut all, mesh.view()));
    weld(&mut all, 0.0);
    all
}

/// Repairs a mesh, and asserts that it then needs no more.
#[track_caller]
fn repaired(mut mesh: Mesh) -> Mesh {
    assert_eq!(repair(&mut mesh, Precision::Double).unwrap().crossings_left, 0);
    assert_eq!((edges(mesh.view()).branching, self_intersections(mesh.view())), (0, vec![]));
    assert_eq!(repair(&mut mesh.clone(), Precision::Double).unwrap(), Repairs::default());
    mesh
}

/// An upright prism on a polygon, with a fan at each end.
fn prism(outline: &[[f64; 2]], [low, high]: [f64; 2]) -> Mesh {
    let count = outline.len() as u32;
    let positions = outline.iter().flat_map(|&[x, y]| [[x, y, low], [x, y, high]]).collect();
    let sides = (0..count)
        .map(|at| [2 * at, 2 * ((at + 1) % count)])
        .flat_map(|[a, b]| [[a, b, b + 1], [a, b + 1, a + 1]]);
    let ends = (1..count - 1).flat_map(|at| [[0, 2 * at + 2, 2 * at], [1, 2 * at + 1, 2 * at + 3]]);
    Mesh::from_triangles(positions, sides.chain(ends).collect())
}

fn rod(radius: f64, sides: u32, heights: [f64; 2]) -> Mesh {
    let point = |at| (TAU * f64::from(at) / f64::from(sides) + 0.1).sin_cos();
    prism(&Vec::from_iter((0..sides).map(point).map(|(sin, cos)| [radius * cos, radius * sin])), heights)
}

#[test]
fn crossing_and_touching_are_found_and_sharing_is_not() {
    let unit = || block([0.0; 3], [1.0; 3]);
    let count = |low: [f64; 3]| {
        self_intersections(together([unit(), block(low, low.map(|value| value + 1.0))]).view()).len()
    };
    assert_eq!((count([2.0, 0.0, 0.0]), count([1.0, 1.0, 0.0]), count([1.0; 3])), (0, 0, 0));
    assert!(count([0.5, 0.4, 0.3]) >= 6 && count([1.0, 0.4, 0.3]) >= 4 && count([1.0, 1.0, 0.5]) >= 2);
    assert_eq!(self_intersections(rod(1.0, 500, [0.0, 9.0]).view()), []);
}

#[test]
fn a_sound_mesh_is_left_as_it_is() {
    let mut cavity = block([1.0; 3], [2.0; 3]);
    reverse(&mut cavity);
    let hollow = together([block([0.0; 3], [3.0; 3]), cavity]);
    assert_eq!(repaired(hollow.clone()), hollow);
}

#[test]
fn any_two_faces_of_a_box_are_restored_whatever_the_winding() {
    for (first, second) in (0..6).flat_map(|first| (0..=first).map(move |second| (first, second))) {
        let whole = block([0.0; 3], [2.0, 3.0, 4.0]);
        let kept = whole.triangles().iter().enumerate().filter(|(at, _)| at / 2 != first && at / 2 != second);
        let faces = kept.map(|(at, &[a, b, c])| if at % 3 == 0 { [a, c, b] } else { [a, b, c] });
        assert_solid(
            &repaired(Mesh::from_triangles(whole.positions.clone(), faces.collect())),
            [24.0, 52.0],
            1e-12,
        );
    }
}

#[test]
fn loose_triangles_are_joined_and_copies_dropped() {
    let whole = block([0.0; 3], [20.0, 30.0, 40.0]);
    let corners = whole.corners.iter().chain(&whole.corners[..6]).enumerate();
    let shaken = corners.map(|(at, &vertex)| {
        [0, 1, 2]
            .map(|axis| whole.positions[vertex as usize][axis] + 0.004 * ((at * 7 + axis * 3) as f64).sin())
    });
    let mesh = repaired(Mesh::from_triangles(
        shaken.collect(),
        (0..14).map(|at| [0, 1, 2].map(|k| 3 * at + k)).collect(),
    ));
    assert_eq!(mesh.triangles().len(), 12);
    assert_solid(&mesh, [24_000.0, 5_200.0], 1e-3);
}

#[test]
fn a_tube_without_its_ends_gets_rings_and_not_discs() {
    let mut tube = difference(&rod(2.0, 12, [0.0, 5.0]), &rod(1.0, 12, [-1.0, 6.0])).unwrap();
    let right = measure(tube.view());
    let is_side = |face: &&[u32; 3]| {
        tube.view().corners_of(**face).windows(2).any(|pair| (pair[0][2] - pair[1][2]).abs() > 1.0)
    };
    tube.corners = tube.triangles().iter().filter(is_side).flatten().copied().collect();
    assert_solid(&repaired(tube), [right.volume, right.area], 1e-6);
}

#[test]
fn walls_and_fins_go() {
    let mut mesh = together([block([0.0; 3], [1.0; 3]), block([1.0, 0.0, 0.0], [2.0, 1.0, 1.0])]);
    assert_solid(&repaired(mesh.clone()), [2.0, 10.0], 1e-9);
    let tip = mesh.push_vertex([0.5, -1.0, -1.0]);
    mesh.push_face(&[0, 1, tip]);
    assert_solid(&repaired(mesh), [2.0, 10.0], 1e-9);
}

#[test]
fn one_shell_that_passes_through_itself_becomes_its_outside() {
    // A band that goes round a square and on across its own start, where 1 by 1 is covered twice.
    let band = [[0, 1], [5, 1], [5, 5], [1, 5], [1, 0], [2, 0], [2, 4], [4, 4], [4, 2], [0, 2]];
    let band = prism(&band.map(|point| point.map(f64::from)), [0.0, 2.0]);
    assert_solid(&repaired(band), [28.0, 2.0 * 14.0 + 2.0 * 28.0], 1e-6);
}

#[test]
fn boxes_on_a_grid_are_resolved_to_the_cells_that_they_fill() {
    let mut state = 7_u64;
    let mut below = |count: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % count
    };
    for _ in 0..60 {
        let corner = |_| {
            let low = [0; 3].map(|_| below(4));
            (low, low.map(|value| value + 1 + below(3)))
        };
        let boxes: Vec<_> = (0..5).map(corner).collect();
        let is_filled = |cell: [u64; 3]| {
            boxes.iter().any(|(low, high)| (0..3).all(|k| (low[k]..high[k]).contains(&cell[k])))
        };
        let cells = (0..343).filter(|at| is_filled([at % 7, at / 7 % 7, at / 49])).count() as f64;
        // Each is a little off the grid along x, so that no two share a vertex.
        let place = |(at, (low, high)): (usize, &([u64; 3], [u64; 3]))| {
            let shift =
                |point: &[u64; 3]| [point[0] as f64 + 1e-7 * at as f64, point[1] as f64, point[2] as f64];
            block(shift(low), shift(high))
        };
        let volume = measure(repaired(together(boxes.iter().enumerate().map(place))).view()).volume;
        assert!((volume - cells).abs() < 1e-2, "{volume} for {boxes:?}");
    }
}

#[test]
fn a_flat_sheet_is_refused_alone_and_dropped_beside_a_solid() {
    let corners = vec![[5.0, 0.0, 0.0], [6.0, 0.0, 0.0], [6.0, 1.0, 0.0], [5.0, 1.0, 0.0]];
    let sheet = Mesh::from_triangles(corners, vec![[0, 1, 2], [0, 2, 3]]);
    assert!(repair(&mut sheet.clone(), Precision::Double).unwrap_err().cause().contains("sheet"));
    let mut both = together([sheet, block([0.0; 3], [1.0; 3])]);
    assert_eq!(repair(&mut both, Precision::Double).unwrap().sheets, 1);
    assert_solid(&both, [1.0, 6.0], 1e-12);
}

#[test]
fn a_union_keeps_the_borders_between_colours_in_one_plane() {
    let colors = [Color::rgb(255, 0, 0), Color::rgb(0, 255, 0), Color::rgb(0, 0, 255)];
    // Two plates side by side, and a box that stands on both.
    let boxes = [([0., 0., 0.], [4., 4., 1.]), ([4., 0., 0.], [8., 4., 1.]), ([3., 1., 1.], [6., 4., 2.])];
    let paint = |((low, high), color)| {
        let mut mesh = block(low, high);
        mesh.face_colors = vec![color; 12];
        mesh
    };
    let whole = unite(boxes.into_iter().zip(colors).map(paint), 0.0005).unwrap();
    let area = |color| {
        let own = whole.triangles().iter().zip(&whole.face_colors).filter(|face| *face.1 == color);
        own.map(|face| triangle_area(whole.view().corners_of(*face.0))).sum::<f64>().round()
    };
    assert_eq!(colors.map(area), [41.0, 38.0, 21.0]);
    assert_solid(&whole, [41.0, 100.0], 1e-9);
    assert_eq!(find_bodies(whole.view()).len(), 1);
}

#[test]
fn solids_that_touch_along_a_line_are_drawn_apart() {
    let mut both = unite([block([0.0; 3], [1.0; 3]), block([1.0, 1.0, 0.5], [2.0; 3])], 0.0005).unwrap();
    assert_eq!(untangle(&mut both, Precision::Single), 0);
    assert_eq!((edges(both.view()).branching, self_intersections(both.view())), (0, vec![]));
    assert_solid(&both, [2.5, 14.0], 1e-5);
}

#[test]
fn an_overlap_is_what_faceting_does_not_explain() {
    let solid = |mesh: Mesh| Solid::new(&mesh, 0.5);
    let shared =
        solid(block([0.0; 3], [2.0; 3])).overlap(&solid(block([1.0, 0.0, 0.0], [5.0; 3])), 0.0005).unwrap();
    assert!(
        (shared.volume - 4.0).abs() < 1e-9 && (shared.center[0] - 1.5).abs() < 1e-9 && shared.doubt == 0.0
    );
    let bush = solid(difference(&rod(3.0, 24, [0.0, 2.0]), &rod(2.0, 16, [-1.0, 3.0])).unwrap());
    let [fits, jams] =
        [2.0, 2.2].map(|radius| bush.overlap(&solid(rod(radius, 50, [-4.0, 9.0])), 0.0005).unwrap());
    assert!(fits.volume == 0.0 && fits.doubt > 0.0, "{fits:?}");
    let area = |radius: f64, sides: f64| sides / 2.0 * radius * radius * (TAU / sides).sin();
    assert!((jams.volume - 2.0 * (area(2.2, 50.0) - area(2.0, 16.0))).abs() < 1e-6);
}
