//! What the clean-up loses or cannot do, and that it says so.

use cadconv_boolean::{Formula, Mesh, Outcome, Settings, evaluate};
use cadconv_geometry::{edges, measure};
use glam::{DMat3, DVec3};

use crate::{assert_solid, block};

#[test]
fn a_result_thinner_than_the_distance_is_reported_but_mere_touching_is_not() {
    let overlap = |depth: f64, distance: f64| {
        let meshes = [block([0.0; 3], [1.0; 3]), block([0.0, 0.0, 1.0 - depth], [1.0, 1.0, 2.0])];
        evaluate(&(Formula::of(0) & Formula::of(1)), &meshes, Settings::new(distance)).unwrap()
    };
    let (lost, touching, kept) = (overlap(1e-4, 1e-3), overlap(0.0, 1e-3), overlap(1e-4, 1e-5));
    assert!(lost.dropped_thin && lost.mesh.corners.is_empty() && lost.distance == 1e-3);
    assert!(!touching.dropped_thin && touching.mesh.corners.is_empty());
    assert!(!kept.dropped_thin);
    assert_solid(&kept.mesh, [1e-4, 2.0004], 1e-9);
}

/// A blade 0.8 wide, somewhere across the plane z = 0. Multiples of square roots scatter the blades evenly.
fn blade(number: u32) -> Mesh {
    let scatter = |prime: f64| (prime.sqrt() * f64::from(number)).fract() * 2.0 - 1.0;
    let [x, y, turn, lean] = [2.0, 3.0, 5.0, 7.0].map(scatter);
    let rotation = DMat3::from_rotation_z(3.0 * turn) * DMat3::from_rotation_x(lean);
    let place = |point| rotation * point + DVec3::new(x, y, 0.0) * 28.0;
    moved(block([-9.0, -0.4, -5.0], [9.0, 0.4, 5.0]), place)
}

fn moved(mut mesh: Mesh, place: impl Fn(DVec3) -> DVec3) -> Mesh {
    mesh.positions.iter_mut().for_each(|point| *point = place((*point).into()).into());
    mesh
}

/// Plates side by side, each scratched by 150 blades at one of the `scales`. Tangled or not, they must be closed.
fn scratched(scales: &[f64], distance: f64) -> Outcome {
    let (mut all, mut meshes) = (Formula::default(), Vec::new());
    for (column, &scale) in (0..).zip(scales) {
        let (first, shift) = (meshes.len(), DVec3::X * 110.0 * f64::from(column));
        meshes.push(moved(block([-50.0, -50.0, 0.0], [50.0, 50.0, 20.0]), |point| point + shift));
        meshes.extend((1..=150).map(|number| moved(blade(number), |point| point * scale + shift)));
        all = all | (first..meshes.len()).map(Formula::of).reduce(|plate, blade| plate - blade).unwrap();
    }
    let outcome = evaluate(&all, &meshes, Settings::new(distance)).unwrap();
    assert!(edges(outcome.mesh.view()).is_closed());
    // Less than 90 of each blade's volume lies in its plate.
    let removed = 200_000.0 * scales.len() as f64 - measure(outcome.mesh.view()).volume;
    let most: f64 = scales.iter().map(|scale| 150.0 * 90.0 * scale.powi(3)).sum();
    assert!((most / 2.0..most).contains(&removed), "{removed}");
    outcome
}

#[test]
fn detail_as_small_as_the_distance_is_untangled_at_a_smaller_one() {
    assert!(!scratched(&[1.0], 1.0).is_tangled);
}

#[test]
fn detail_as_small_as_every_distance_that_is_tried_is_reported() {
    let scales = [1.0, 0.5, 0.1, 0.001];
    assert!(scratched(&scales, 1.0).is_tangled);
    assert!(!scratched(&scales, 1e-6).is_tangled);
}
