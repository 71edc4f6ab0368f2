//! Meshes of several shells, taken apart into bodies.

use cadconv_core::Mesh;
use cadconv_geometry::{Bounds, append, bodies, edges, is_one_solid, measure, reverse, triangulate, weld};

/// Cubes from a corner on the diagonal to another; one that runs backward faces inward.
fn cubes(spans: &[[f64; 2]]) -> Mesh {
    let mut all = Mesh::default();
    for &[from, to] in spans {
        let mut cube = Mesh::default();
        cube.positions = Bounds::of([[from; 3], [to; 3]]).corners().to_vec();
        for face in [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]] {
            cube.push_face(&face);
        }
        triangulate(&mut cube);
        if to < from {
            reverse(&mut cube);
        }
        append(&mut all, cube.view());
    }
    weld(&mut all, 0.0);
    all
}

fn volumes(mesh: &Mesh) -> Vec<f64> {
    let bodies = bodies(mesh);
    assert!(bodies.iter().all(|body| edges(body.view()) == Default::default()));
    bodies.iter().map(|body| measure(body.view()).volume.round()).collect()
}

#[test]
fn bodies_that_lie_apart_are_one_solid() {
    let mesh = cubes(&[[0.0, 4.0], [3.0, 1.0], [5.0, 6.0]]);
    assert!(is_one_solid(&mesh));
    assert_eq!(volumes(&mesh), [1.0, 56.0]);
}

#[test]
fn shells_that_overlap_nest_or_face_inward_are_bodies_of_their_own() {
    for (spans, wanted) in [
        (&[[0.0, 3.0], [1.0, 5.0]][..], &[27.0, 64.0][..]),
        (&[[0.0, 4.0], [1.0, 2.0]], &[1.0, 64.0]),
        (&[[0.0, 2.0], [0.0, 3.0]], &[8.0, 27.0]),
        (&[[0.0, 4.0], [6.0, 5.0]], &[64.0, 1.0]),
        (&[[0.0, 9.0], [8.0, 1.0], [2.0, 7.0], [6.0, 3.0]], &[98.0, 386.0]),
    ] {
        assert!(!is_one_solid(&cubes(spans)), "{spans:?}");
        assert_eq!(volumes(&cubes(spans)), wanted, "{spans:?}");
    }
}

#[test]
fn each_copy_of_a_hollow_body_keeps_its_cavity() {
    let mut twice = cubes(&[[0.0, 4.0], [3.0, 1.0], [0.0, 4.0], [3.0, 1.0]]);
    assert_eq!(volumes(&twice), [56.0, 56.0]);
    // Swapping the copies of one face links the two shells, as in a file whose faces are shuffled.
    let mut solid = cubes(&[[0.0, 4.0], [0.0, 4.0]]);
    solid.corners.rotate_left(3);
    assert!(volumes(&solid).iter().all(|&volume| volume == 64.0));
    twice.corners.rotate_left(15);
    assert!(volumes(&twice).iter().all(|&volume| volume == 56.0));
}
