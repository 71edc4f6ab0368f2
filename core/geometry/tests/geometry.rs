//! The algorithms, against values from arithmetic.

use cadconv_core::{Color, IDENTITY, Mesh, Point};
use cadconv_geometry::*;

const QUADS: [[u32; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn add_box(mesh: &mut Mesh, min: Point, max: Point) {
    let first = mesh.positions.len() as u32;
    mesh.positions.extend(Bounds { min, max }.corners());
    QUADS.iter().for_each(|quad| mesh.push_face(&quad.map(|corner| first + corner)));
}

fn boxes(spans: &[(Point, Point)]) -> Mesh {
    let mut mesh = Mesh::default();
    spans.iter().for_each(|&(min, max)| add_box(&mut mesh, min, max));
    mesh
}

/// A seeded stream of numbers from 0 to 1.
fn numbers(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn scramble(mesh: &mut Mesh, seed: u64) {
    let mut random = numbers(seed);
    mesh.corners.chunks_mut(4).filter(|_| random() < 0.5).for_each(<[u32]>::reverse);
}

#[test]
fn a_box_far_from_the_origin_is_measured_exactly() {
    let mesh = boxes(&[([7e7; 3], [7e7 + 1.0, 7e7 + 2.0, 7e7 + 3.0])]);
    let found = measure(mesh.view());
    assert_eq!((found.triangles, found.area, found.volume), (12, 22.0, 6.0));
    assert!(edges(mesh.view()).is_closed());
}

#[test]
fn normals_are_unit_at_any_scale_or_zero() {
    for scale in [1e-200, 1.0, 1e200] {
        assert_eq!(face_normal([[0.0; 3], [scale, 0.0, 0.0], [0.0, scale, 0.0]]), [0.0, 0.0, 1.0]);
    }
    assert_eq!(face_normal([[0.0; 3], [1.0; 3], [2.0; 3]]), [0.0; 3]);
}

#[test]
fn edges_tell_open_from_inconsistent_and_branching() {
    let found = edges(
        Mesh::from_triangles(vec![[0.0; 3]; 6], vec![[0, 1, 2], [0, 1, 3], [1, 0, 4], [1, 2, 5]]).view(),
    );
    assert_eq!((found.open.len(), found.inconsistent, found.branching), (7, 2, 1));
    assert!(found.open.contains(&[2, 0]));
}

#[test]
fn the_index_numbers_equal_points_alike() {
    let mut index = VertexIndex::new();
    for zero in [0.0, -0.0] {
        assert!(
            (0..5000).all(|step| index.insert([f64::from(step % 50), f64::from(step / 50), zero]) == step)
        );
    }
    assert_eq!(index.into_positions().len(), 5000);
}

#[test]
fn welding_agrees_with_a_search_of_every_kept_vertex() {
    let mut random = numbers(1);
    for (scale, tolerance) in
        [(1.0, 0.11), (9.0, 0.3), (1.0, 0.0), (1e300, 1e299), (1e300, 1e-3), (1.0, 1e308)]
    {
        let mut mesh = Mesh::default();
        mesh.positions =
            (0..900).map(|_| [0; 3].map(|_| ((random() * 24.0).floor() / 12.0 - 1.0) * scale)).collect();
        mesh.points = (0..900).collect();
        let mut kept: Vec<Point> = Vec::new();
        for &p in &mesh.positions {
            if !kept.iter().any(|q| (p[0] - q[0]).hypot(p[1] - q[1]).hypot(p[2] - q[2]) <= tolerance) {
                kept.push(p);
            }
        }
        weld(&mut mesh, tolerance);
        assert_eq!(mesh.positions, kept, "tolerance {tolerance}");
    }
}

#[test]
fn welding_drops_collapsed_faces_with_their_values() {
    let mut mesh = boxes(&[([0.0; 3], [1.0, 1.0, 1e-4])]);
    mesh.face_colors = (0..6).map(|face| Color::rgb(face, 0, 0)).collect();
    mesh.texcoords = (0..8).map(|vertex| [f64::from(vertex), 0.0]).collect();
    let mut thicknesses = vec![10, 11, 12, 13, 14, 15];
    weld(&mut mesh, 5e-4).carry(&mut thicknesses);
    mesh.view().check().unwrap();
    assert_eq!((mesh.positions.len(), mesh.face_colors.len(), thicknesses), (4, 2, vec![10, 11]));
    assert_eq!(mesh.corner_texcoords, QUADS[..2].concat());
}

#[test]
fn polygons_are_covered_exactly_with_every_corner_in_use() {
    let square = [[0., 0.], [4., 0.], [4., 4.], [0., 4.]];
    let hole = [[1., 1.], [1., 3.], [3., 3.], [3., 1.]];
    let cases: [(Vec<Vec<[f64; 2]>>, f64); 6] = [
        (vec![vec![[0., 0.], [2., 1.], [4., 0.], [2., 3.]]], 4.0),
        (vec![vec![[0., 0.], [1., 0.], [2., 0.], [0., 2.]]], 2.0),
        (
            vec![vec![
                [0., 0.],
                [1., 0.],
                [2., 0.],
                [3., 0.],
                [3., 1.],
                [3., 2.],
                [1., 2.],
                [0., 2.],
                [0., 1.],
            ]],
            6.0,
        ),
        (vec![square.to_vec(), hole.to_vec()], 12.0),
        (
            vec![
                square.to_vec(),
                vec![[1., 1.], [1., 2.], [2., 2.], [2., 1.]],
                vec![[2.5, 1.], [2.5, 2.], [3.5, 1.]],
            ],
            14.5,
        ),
        (vec![[&square[..], &square[..1], &hole, &hole[..1]].concat()], 12.0),
    ];
    for ((rings, area), tilt) in
        cases.iter().flat_map(|case| [0.0, 0.7, 2.0, 3.0f64].map(|tilt| (case, tilt)))
    {
        let (mut mesh, mut index) = (Mesh::default(), VertexIndex::new());
        for ring in rings {
            let place = |&[x, y]: &[f64; 2]| index.insert([x, y * tilt.cos(), y * tilt.sin()]);
            mesh.push_face(&ring.iter().map(place).collect::<Vec<_>>());
        }
        (mesh.positions, mesh.holes) = (index.into_positions(), (1..rings.len() as u32).collect());
        let border = edges(mesh.view());
        triangulate(&mut mesh);
        assert_eq!(edges(mesh.view()), border, "{rings:?}");
        assert!((measure(mesh.view()).area - area).abs() < 1e-9, "{rings:?}");
        for &triangle in mesh.triangles() {
            let [_, y, z] = face_normal(mesh.view().corners_of(triangle));
            assert!(z * tilt.cos() - y * tilt.sin() > 0.999, "{rings:?} at {tilt}");
        }
    }
}

#[test]
fn any_outline_keeps_its_edges() {
    let mut random = numbers(2);
    for size in (3..20).cycle().take(2000) {
        let points: Vec<_> = (0..size).map(|_| [0; 2].map(|_| (random() * 5.0).floor())).collect();
        let mut mesh = Mesh::from_triangles(vec![[0.0; 3]; size as usize], triangulate_outline(&points, &[]));
        mesh.push_face(&(0..size).rev().collect::<Vec<_>>());
        assert!(edges(mesh.view()).is_closed(), "{points:?}");
    }
}

#[test]
fn shells_face_out_and_cavities_in() {
    let cube = |low: f64, high: f64| ([low; 3], [high; 3]);
    let nested = [cube(2.0, 4.0), cube(0.0, 6.0), cube(1.0, 5.0), cube(9.0, 10.0)];
    let crossing = [cube(0.0, 2.0), cube(1.0, 4.0)];
    let sharing_a_face = [cube(0.0, 1.0), ([1.0, 0.0, 0.0], [2.0, 1.0, 1.0])];
    for (spans, volume) in
        [(&nested[..], 216.0 - 64.0 + 8.0 + 1.0), (&crossing, 35.0), (&sharing_a_face, 2.0)]
    {
        for seed in 0..8 {
            let mut mesh = boxes(spans);
            weld(&mut mesh, 0.0);
            scramble(&mut mesh, seed);
            turn_outward(&mut mesh);
            assert!((measure(mesh.view()).volume - volume).abs() < 1e-9, "{spans:?}");
        }
    }
}

#[test]
fn a_t_junction_is_closed() {
    for as_triangles in [false, true] {
        let mut mesh = boxes(&[([0.0; 3], [1.0; 3])]);
        (mesh.corners, mesh.face_sizes) = (QUADS[1..].concat(), vec![4; 5]);
        mesh.positions.extend([[0.5, 1e-5, 0.0], [0.5, 1.0, 0.0]]);
        mesh.push_face(&[0, 2, 9, 8]);
        mesh.push_face(&[8, 9, 3, 1]);
        if as_triangles {
            triangulate(&mut mesh);
        }
        split_edges_at_vertices(&mut mesh, 1e-4);
        assert!(edges(mesh.view()).is_closed());
        assert_eq!(mesh.view().face_count(), if as_triangles { 16 } else { 7 });
    }
}

#[test]
fn a_mirrored_mesh_still_faces_outward() {
    let mut mesh = boxes(&[([0.0; 3], [1.0; 3])]);
    mesh.normals = vec![[1.0, 0.0, 0.0]; 8];
    let mut matrix = IDENTITY;
    (matrix[0], matrix[3], matrix[15]) = (-1.0, 3.0, 0.5);
    transform(&mut mesh, &matrix);
    assert_eq!(
        (measure(mesh.view()).volume, mesh.positions[1], mesh.normals[0]),
        (8.0, [4., 0., 0.], [-1., 0., 0.])
    );
    reverse(&mut mesh);
    assert_eq!(measure(mesh.view()).volume, -8.0);
}

#[test]
fn solids_that_touch_along_an_edge_are_parted() {
    let mut mesh = boxes(&[([0.0; 3], [1.0; 3]), ([1.0, 1.0, 0.0], [2.0, 2.0, 1.0])]);
    weld(&mut mesh, 0.0);
    triangulate(&mut mesh);
    assert_eq!(edges(mesh.view()).branching, 1);
    assert!(separate_edges(&mut mesh));
    weld(&mut mesh, 0.0);
    assert_eq!((edges(mesh.view()), mesh.triangles().len()), (Edges::default(), 26));
    assert!((measure(mesh.view()).volume - 2.0).abs() < 1e-12);
}

#[test]
fn a_gap_that_single_precision_closes_leaves_a_sound_mesh() {
    // The boxes come to share an edge, and the third loses its height.
    let near = 1000.0 + 1e-6;
    let mut mesh = boxes(&[([999.0; 3], [1000.0; 3]), ([near, near, 999.0], [1001.0, 1001.0, 1000.0])]);
    add_box(&mut mesh, [0.0, 0.0, 1000.0], [1.0, 1.0, near]);
    triangulate(&mut mesh);
    round_to_single(&mut mesh);
    assert!(mesh.positions.as_flattened().iter().all(|&value| f64::from(value as f32) == value));
    assert!(
        mesh.triangles().iter().all(|&triangle| face_normal(mesh.view().corners_of(triangle)) != [0.0; 3])
    );
    weld(&mut mesh, 0.0);
    assert_eq!(edges(mesh.view()), Edges::default());
    assert!((measure(mesh.view()).volume - 2.0).abs() < 1e-6);
}

#[test]
fn cells_that_touch_along_edges_all_face_outward() {
    const SIDE: i32 = 7;
    let steps = [[0, 0, -1], [0, 0, 1], [0, -1, 0], [0, 1, 0], [-1, 0, 0], [1, 0, 0]];
    for seed in 0..60 {
        let (mut random, density) = (numbers(seed), 0.3 + 0.01 * seed as f64);
        let grid = (0..SIDE.pow(3)).map(|cell| [cell % SIDE, cell / SIDE % SIDE, cell / SIDE / SIDE]);
        let cells: std::collections::BTreeSet<[i32; 3]> = grid.filter(|_| random() < density).collect();
        let mut mesh = Mesh::default();
        for cell in &cells {
            let (first, min) = (mesh.positions.len() as u32, cell.map(f64::from));
            mesh.positions.extend(Bounds { min, max: min.map(|low| low + 1.0) }.corners());
            for (quad, step) in QUADS.iter().zip(steps) {
                if !cells.contains(&[0, 1, 2].map(|axis| cell[axis] + step[axis])) {
                    mesh.push_face(&quad.map(|corner| first + corner));
                }
            }
        }
        weld(&mut mesh, 0.0);
        scramble(&mut mesh, seed);
        turn_outward(&mut mesh);
        assert!(edges(mesh.view()).is_closed(), "seed {seed}");
        assert!((measure(mesh.view()).volume - cells.len() as f64).abs() < 1e-9, "seed {seed}");
    }
}

#[test]
fn triangles_back_to_back_go_in_pairs() {
    let triangles = vec![[0, 1, 2], [1, 3, 2], [2, 1, 0], [1, 2, 0], [3, 1, 2], [0, 3, 1]];
    let mut mesh = Mesh::from_triangles(vec![[0.0; 3]; 4], triangles);
    assert!(drop_opposed_pairs(&mut mesh));
    assert_eq!(mesh.triangles(), [[0, 1, 2], [0, 3, 1]]);
    assert!(!drop_opposed_pairs(&mut mesh));
}
