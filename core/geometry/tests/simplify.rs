//! Simplifying, held to shapes whose true surfaces are known.

use std::f64::consts::{PI, TAU};

use cadconv_core::{Color, Mesh, Point};
use cadconv_geometry::{
    Goal, edges, fill_cavities, measure, reverse, simplify, transform, triangle_area, weld,
};

/// A grid of squares over the unit square, mapped into space.
fn grid(side: u32, place: impl Fn(f64, f64) -> Point) -> Mesh {
    let share = |step: u32| f64::from(step) / f64::from(side);
    let positions = (0..(side + 1).pow(2)).map(|at| place(share(at % (side + 1)), share(at / (side + 1))));
    let firsts = (0..side * side).map(|cell| cell + cell / side);
    let faces = firsts.flat_map(|at| [[at, at + 1, at + side + 2], [at, at + side + 2, at + side + 1]]);
    Mesh::from_triangles(positions.collect(), faces.collect())
}

fn torus(side: u32, tube: f64) -> Mesh {
    let mut mesh = grid(side, |u, v| {
        let out = 4.0 * tube + tube * (TAU * v).cos();
        [out * (TAU * u).cos(), out * (TAU * u).sin(), tube * (TAU * v).sin()]
    });
    weld(&mut mesh, 1e-9);
    mesh
}

/// The greatest distance from the true torus, among many points on each triangle.
fn deviation(mesh: &Mesh, tube: f64) -> f64 {
    let weights =
        || (0..=8).flat_map(|a| (0..=8 - a).map(move |b| [a, b, 8 - a - b].map(|n| f64::from(n) / 8.0)));
    let points = mesh.triangles().iter().flat_map(|&triangle| {
        let corners = mesh.view().corners_of(triangle);
        weights().map(move |weights| {
            [0, 1, 2].map(|axis| (0..3).map(|at| weights[at] * corners[at][axis]).sum::<f64>())
        })
    });
    points.map(|[x, y, z]| ((x.hypot(y) - 4.0 * tube).hypot(z) - tube).abs()).fold(0.0, f64::max)
}

#[test]
fn a_closed_mesh_reaches_its_count_and_stays_closed() {
    let mut mesh = torus(120, 10.0);
    assert_eq!(simplify(&mut [(&mut mesh, 1)], Goal::new(2000, None)), 2000);
    let found = edges(mesh.view());
    assert!(found.is_closed() && found.branching == 0 && mesh.triangles().len() == 2000);
    assert!((measure(mesh.view()).volume / (2.0 * PI * PI * 4000.0) - 1.0).abs() < 0.01);
    assert!(deviation(&mesh, 10.0) < 0.25);
    simplify(&mut [(&mut mesh, 1)], Goal::new(0, None));
    assert!(edges(mesh.view()).is_closed() && mesh.triangles().len() == 2 * mesh.positions.len());
}

#[test]
fn the_distance_wins_over_the_count() {
    let (mut mesh, fine) = (torus(150, 10.0), deviation(&torus(150, 10.0), 10.0));
    let count = simplify(&mut [(&mut mesh, 1)], Goal::new(100, Some(0.2)));
    assert!((500..2500).contains(&count), "{count}");
    assert!(deviation(&mesh, 10.0) <= 0.2 + fine);
}

#[test]
fn meshes_share_the_count_so_that_their_errors_are_alike() {
    let (mut large, mut small) = (torus(100, 10.0), torus(100, 2.0));
    simplify(&mut [(&mut large, 1), (&mut small, 2)], Goal::new(5000, None));
    assert!((4996..=5000).contains(&(large.triangles().len() + 2 * small.triangles().len())));
    assert!((0.5..2.0).contains(&(deviation(&large, 10.0) / deviation(&small, 2.0))));
}

#[test]
fn the_rim_a_colour_border_and_a_texture_seam_hold() {
    let mut mesh = grid(20, |u, v| [u, v, 0.0]);
    let [red, blue] = [Color::rgb(255, 0, 0), Color::rgb(0, 0, 255)];
    mesh.face_colors = (0..800).map(|face| if face / 2 % 20 < 7 { red } else { blue }).collect();
    // The upper half takes its texture from further along.
    let pair = |(corner, &vertex): (usize, &u32)| {
        let [x, y, _] = mesh.positions[vertex as usize];
        [x + if corner < 1200 { 0.0 } else { 5.0 }, y]
    };
    mesh.texcoords = mesh.corners.iter().enumerate().map(pair).collect();
    mesh.corner_texcoords = (0..2400).collect();
    assert_eq!(simplify(&mut [(&mut mesh, 1)], Goal::new(0, Some(1e-6))), 8);
    let own = mesh.triangles().iter().zip(&mesh.face_colors).filter(|face| *face.1 == red);
    assert!(
        (own.map(|face| triangle_area(mesh.view().corners_of(*face.0))).sum::<f64>() - 0.35).abs() < 1e-12
    );
    assert!((measure(mesh.view()).area - 1.0).abs() < 1e-12);
    for (corner, &vertex) in mesh.corners.iter().enumerate() {
        let is_upper =
            mesh.view().corners_of(mesh.triangles()[corner / 3]).iter().any(|point| point[1] > 0.5);
        let [x, y, _] = mesh.positions[vertex as usize];
        assert_eq!(
            mesh.texcoords[mesh.corner_texcoords[corner] as usize],
            [x + if is_upper { 5.0 } else { 0.0 }, y]
        );
    }
}

#[test]
fn a_cavity_goes_with_what_floats_in_it() {
    let ring = |tube: f64| {
        let mut mesh = grid(16, |u, v| {
            let out = 40.0 + tube * (TAU * v).cos();
            [out * (TAU * u).cos(), out * (TAU * u).sin(), tube * (TAU * v).sin()]
        });
        weld(&mut mesh, 1e-9);
        mesh
    };
    let (mut hollow, mut cavity, mut within, mut beside) = (ring(9.0), ring(6.0), ring(3.0), ring(3.0));
    reverse(&mut cavity);
    cadconv_geometry::append(&mut hollow, cavity.view());
    transform(&mut beside, &[0.2, 0., 0., 0., 0., 0.2, 0., 0., 0., 0., 0.2, 0., 0., 0., 0., 1.]);
    let filled = fill_cavities(&mut [&mut hollow, &mut within, &mut beside]);
    assert_eq!((filled.cavities, filled.bodies), (1, 1));
    assert_eq!([&hollow, &within, &beside].map(|mesh| mesh.triangles().len()), [512, 0, 512]);
    assert_eq!(hollow, ring(9.0));
}
