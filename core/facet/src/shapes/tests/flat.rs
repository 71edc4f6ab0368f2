//! The solids with flat faces, whose facets are exact.

use std::f64::consts::PI;

use cadconv_core::{Mode, Winding};
use cadconv_primitives::{Arb8, Arbn, Ars, Bot, Half, Nmg};

use super::*;

const BOX: [[f64; 3]; 8] = [
    [0., 0., 0.],
    [2., 0., 0.],
    [2., 3., 0.],
    [0., 3., 0.],
    [0., 0., 4.],
    [2., 0., 4.],
    [2., 3., 4.],
    [0., 3., 4.],
];

fn arb(corners: [usize; 8]) -> Arb8 {
    Arb8 { points: corners.map(|corner| BOX[corner]) }
}

fn box_mesh() -> Mesh {
    pieces(&solid(Arb8 { points: BOX }), &DAffine3::IDENTITY, &Request::default()).remove(0)
}

fn bot(mesh: &Mesh, winding: Winding) -> Bot<'static> {
    Bot {
        vertices: mesh.positions.clone().into(),
        faces: mesh.triangles().to_vec().into(),
        winding,
        ..Bot::default()
    }
}

#[test]
fn arbs_of_eight_points_to_four() {
    let patterns = [
        ([0, 1, 2, 3, 4, 5, 6, 7], 24.0, 12),
        ([3, 2, 1, 0, 7, 6, 5, 4], 24.0, 12),
        ([0, 1, 2, 3, 4, 4, 7, 7], 12.0, 8),
        ([0, 1, 2, 3, 4, 4, 4, 4], 8.0, 6),
        ([0, 1, 2, 0, 4, 4, 4, 4], 4.0, 4),
        ([0, 1, 2, 2, 4, 4, 4, 4], 4.0, 4),
    ];
    for (corners, volume, triangles) in patterns {
        check_exact(&solid(arb(corners)), volume);
        assert_eq!(triangle_count(&solid(arb(corners)), &Request::default()), triangles);
    }
    check_exact(&solid(Arb8 { points: BOX.map(|[x, y, z]| [1e3 * x, 1e3 * y, 1e-4 * z]) }), 2400.0);
    assert_eq!(refusal(arb([0, 1, 2, 3, 0, 1, 2, 3])), "arb8: its points make fewer than four faces");
}

#[test]
fn a_warped_face_is_the_plane_of_its_first_three_corners() {
    let mut points = BOX;
    points[7][2] = 3.9;
    check_exact(&solid(Arb8 { points }), 24.0);
}

#[test]
fn an_arbn_may_have_planes_to_spare() {
    let signs = |bits: usize| [0, 1, 2].map(|bit| if bits >> bit & 1 == 0 { 2.0 } else { -2.0 });
    let mut planes: Vec<_> = (0..8).map(signs).map(|[x, y, z]| [x, y, z, 6.0]).collect();
    planes.extend([planes[0], [0.0, 0.0, 1.0, 3.0], [1.0, 1.0, 0.0, 3.0], [1.0, 0.0, 0.0, 50.0]]);
    let octahedron = solid(Arbn { planes: planes.clone() });
    check_exact(&octahedron, 36.0);
    assert_eq!(triangle_count(&octahedron, &Request::default()), 8);
    assert_eq!(refusal(Arbn { planes: planes[..4].to_vec() }), "arbn: its 4 planes leave it unbounded");
    planes.push([0.0, 0.0, 1.0, -3.0]);
    assert!(matches!(shape_among(Arbn { planes }, &[]), Ok(Shape::Empty)));
}

#[test]
fn a_half_space_follows_any_placement() {
    let Ok(Shape::Half(half)) = shape_among(Half { normal: [0.0, 0.0, 2.0], offset: 8.0 }, &[]) else {
        panic!()
    };
    for placement in Random(3).placements() {
        let height =
            |point: [f64; 3]| half.placed(&placement).height_of(placement.transform_point3(point.into()));
        assert!(BOX[4..].iter().all(|&point| height(point).abs() < 1e-9) && height(BOX[0]) < -1.0);
    }
}

#[test]
fn a_bot_is_turned_outward_however_it_is_wound() {
    let mut mesh = box_mesh();
    check_exact(&solid(bot(&mesh, Winding::Clockwise)), 24.0);
    let small = mesh.positions.iter().map(|point| point.map(|value| 0.5 + 0.5 * value)).collect::<Vec<_>>();
    mesh.positions.extend(small);
    mesh.corners.extend(mesh.corners.clone().iter().map(|corner| corner + 8));
    mesh.corners.swap(0, 1);
    check_exact(&solid(bot(&mesh, Winding::Unknown)), 21.0);
}

#[test]
fn loose_triangles_are_joined_and_an_open_bot_is_left_as_stored() {
    let whole = box_mesh();
    let positions = whole.corners.iter().map(|&corner| whole.positions[corner as usize]).collect();
    let mut loose =
        Mesh::from_triangles(positions, (0..12).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect());
    check_exact(&solid(bot(&loose, Winding::CounterClockwise)), 24.0);
    loose.corners.truncate(33);
    let open = solid(bot(&loose, Winding::CounterClockwise));
    assert!(open.is_open() && solid(Bot { mode: Mode::Surface, ..bot(&whole, Winding::Unknown) }).is_open());
    assert_eq!(open.facet(&DAffine3::IDENTITY, &Request::default()), Ok(vec![loose]));
}

#[test]
fn plates_in_one_plane_make_one_prism() {
    let plate = |thickness: f64, face_modes: &str| {
        let (thicknesses, face_modes) = (vec![thickness; 12].into(), face_modes.into());
        solid(Bot {
            mode: Mode::Plate,
            thicknesses,
            face_modes,
            ..bot(&box_mesh(), Winding::CounterClockwise)
        })
    };
    for (face_modes, outside) in [("0000", 0.25), ("0fff", 0.0)] {
        check_exact(&plate(0.5, face_modes), 0.5 * 52.0);
        let pieces = pieces(&plate(0.5, face_modes), &DAffine3::IDENTITY, &Request::default());
        let bounds = Bounds::of(pieces.iter().flat_map(|mesh| &mesh.positions));
        assert_eq!((pieces.len(), bounds), (6, Bounds::of(BOX).grown(outside)));
    }
    assert!(plate(0.0, "00").is_open());
}

#[test]
fn a_finely_curved_plate_is_one_shell_unless_the_tolerance_forbids() {
    let corner = |at: u32| {
        (20.0 * glam::DVec2::from_angle(f64::from(at / 2) * PI / 18.0)).extend(f64::from(at % 2) * 10.0)
    };
    let faces =
        (0..36).flat_map(|side| [[0, 2, 3], [0, 3, 1]].map(|face| face.map(|at| (2 * side + at) % 72)));
    let drum = Mesh::from_triangles((0..72).map(|at| corner(at).into()).collect(), faces.collect());
    let drum =
        solid(Bot { mode: Mode::Plate, thicknesses: vec![1.0; 72].into(), ..bot(&drum, Winding::Unknown) });
    let [shell] = &pieces(&drum, &DAffine3::IDENTITY, &Request::default())[..] else {
        panic!("not one piece")
    };
    let area = 36.0 * 400.0 * (PI / 36.0).sin();
    assert!((measure(shell.view()).volume / area - 1.0).abs() < 2e-3, "{}", measure(shell.view()).volume);
    assert_eq!(pieces(&drum, &DAffine3::IDENTITY, &request(0.01, 0.0, 0.0)).len(), 36);
}

#[test]
fn an_ars_is_closed_and_capped_where_it_is_not() {
    check_exact(&solid(Ars { points_per_curve: 4, points: BOX.into() }), 24.0);
    let ring = [3, 2, 1, 0, 3].map(|corner| BOX[corner]);
    let points = [[[1.0, 1.0, -2.0]; 5], ring, [[1.0, 2.0, 5.0]; 5]].concat();
    check_exact(&solid(Ars { points_per_curve: 5, points }), 14.0);
}

#[test]
fn an_nmg_may_have_holes_in_its_faces() {
    let mut mesh = Mesh::default();
    mesh.positions = [BOX, BOX.map(|[x, y, z]| [0.5 + 0.5 * x, 1.0 + y / 3.0, z])].concat();
    for face in [[3, 2, 1, 0], [8, 9, 10, 11], [4, 5, 6, 7], [15, 14, 13, 12]] {
        mesh.push_face(&face);
    }
    mesh.holes = vec![1, 3];
    for (a, b) in [(0, 1), (1, 2), (2, 3), (3, 0), (9, 8), (10, 9), (11, 10), (8, 11)] {
        mesh.push_face(&[a, b, b + 4, a + 4]);
    }
    check_exact(&solid(Nmg { mesh, shell_starts: Vec::new() }), 20.0);
}
