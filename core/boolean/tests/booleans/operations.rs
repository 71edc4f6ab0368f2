//! The plain operations on two meshes.

use cadconv_boolean::{Mesh, difference, intersection, union};
use cadconv_geometry::{Edges, edges, reverse, weld};

use crate::{assert_solid, block};

#[test]
fn two_cubes_that_overlap_at_a_corner_combine_at_any_scale() {
    for scale in [1.0, 1e-20, 1e20] {
        let (a, b) = (block([0.0; 3], [2.0 * scale; 3]), block([scale; 3], [3.0 * scale; 3]));
        let scaled = |volume: f64, area: f64| [volume * scale.powi(3), area * scale.powi(2)];
        assert_solid(&union(&a, &b).unwrap(), scaled(15.0, 42.0), 1e-12);
        assert_solid(&difference(&a, &b).unwrap(), scaled(7.0, 24.0), 1e-12);
        assert_solid(&intersection(&a, &b).unwrap(), scaled(1.0, 6.0), 1e-12);
    }
}

#[test]
fn a_solid_combines_with_itself_and_with_nothing() {
    let (cube, nothing) = (block([0.0; 3], [1.0; 3]), Mesh::default());
    for same in
        [union(&cube, &cube), intersection(&cube, &cube), union(&nothing, &cube), difference(&cube, &nothing)]
    {
        assert_solid(&same.unwrap(), [1.0, 6.0], 1e-12);
    }
    for empty in [difference(&cube, &cube), intersection(&cube, &nothing), union(&nothing, &nothing)] {
        assert_eq!(empty.unwrap(), nothing);
    }
}

#[test]
fn solids_that_touch_along_an_edge_have_two_faces_at_every_edge() {
    let mut both = union(&block([0.0; 3], [1.0; 3]), &block([1.0, 1.0, 0.0], [2.0, 2.0, 1.0])).unwrap();
    weld(&mut both, 0.0);
    assert_eq!(edges(both.view()), Edges::default());
    assert_solid(&both, [2.0, 12.0], 1e-12);
}

#[test]
fn a_cavity_lasts_into_the_next_operation() {
    let hollow = difference(&block([0.0; 3], [4.0; 3]), &block([1.0; 3], [3.0; 3])).unwrap();
    assert_solid(&hollow, [56.0, 120.0], 1e-12);
    assert_solid(&intersection(&hollow, &block([0.0; 3], [4.0, 4.0, 2.0])).unwrap(), [28.0, 72.0], 1e-12);
}

#[test]
fn an_operand_that_is_inside_out_is_turned_outward() {
    let mut cutter = block([1.0; 3], [3.0; 3]);
    reverse(&mut cutter);
    assert_solid(&difference(&block([0.0; 3], [2.0; 3]), &cutter).unwrap(), [7.0, 24.0], 1e-12);
}

#[test]
fn what_is_no_closed_triangle_mesh_is_refused() {
    let cube = block([0.0; 3], [1.0; 3]);
    let refuses = |damage: fn(&mut Mesh), cause: &str| {
        let mut bad = cube.clone();
        damage(&mut bad);
        for (result, which) in [(union(&bad, &cube), "left"), (difference(&cube, &bad), "right")] {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(which) && message.contains(cause), "{message}");
        }
    };
    refuses(|mesh| mesh.corners.truncate(33), "not closed");
    refuses(|mesh| mesh.corners.swap(0, 1), "which side is out");
    refuses(|mesh| mesh.corners[0] = 8, "out of range");
    refuses(|mesh| mesh.positions[0][0] = f64::NAN, "not finite");
    refuses(|mesh| mesh.push_face(&[0, 1, 3, 2]), "not triangles");
    refuses(|mesh| mesh.lines.push([0, 7]), "lines or points");
    refuses(|mesh| mesh.corners.clear(), "lines or points");
    let error = union(&cube, &block([0.0; 3], [1e70; 3])).unwrap_err();
    assert!(error.to_string().contains("too far"), "{error}");
}
