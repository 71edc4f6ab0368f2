//! Whole formulas, and what an evaluation tells besides its mesh.

use cadconv_boolean::{Formula, Mesh, Operator, Settings, evaluate};
use cadconv_geometry::{Bounds, face_normal};
use glam::DVec3;

use crate::{assert_solid, block};

/// Bars of 1 × 1 × 3 along each axis, which share the cube at their middle.
fn cross() -> [Mesh; 3] {
    DVec3::AXES.map(|axis| block((-axis).into(), (axis + 1.0).into()))
}

#[test]
fn each_operator_has_its_meaning() {
    let of = Formula::of;
    for (formula, right) in [
        (of(0) | of(1) | of(2), [7.0, 30.0]),
        (of(0) & of(1) & of(2), [1.0, 6.0]),
        (of(0) - (of(1) - of(2)), [3.0, 14.0]),
        (of(0) - of(1) - of(2), [2.0, 12.0]),
        (of(0) ^ of(1), [4.0, 24.0]),
    ] {
        assert_solid(&evaluate(&formula, &cross(), Settings::default()).unwrap().mesh, right, 1e-12);
    }
}

#[test]
fn terms_may_be_added_in_any_order_and_used_twice() {
    let mut formula = Formula::default();
    let [z, y, x] = [2, 1, 0].map(|operand| formula.operand(operand));
    let (ends, middle) = (formula.join(Operator::Subtract, x, y), formula.join(Operator::Intersect, z, y));
    formula.root = formula.join(Operator::Union, middle, ends);
    assert_solid(&evaluate(&formula, &cross(), Settings::default()).unwrap().mesh, [3.0, 14.0], 1e-12);
}

#[test]
fn pruning_drops_a_cutter_that_misses_and_clips_one_that_does_not() {
    let cube = |low: f64, high: f64| Bounds::of([[low; 3], [high; 3]]);
    let formula = Formula::of(0) - Formula::of(1) - Formula::of(2);
    let pruned = formula.prune(&[cube(0.0, 2.0), cube(5.0, 6.0), cube(1.0, 9.0)]);
    assert_eq!(Vec::from_iter(pruned.formula.operands().map(|(_, operand)| operand)), [0, 2]);
    assert_eq!([pruned.bounds, pruned.scopes[2]], [cube(0.0, 2.0), cube(1.0, 2.0)]);
    assert!(pruned.scopes[1].is_empty());
}

#[test]
fn each_triangle_lies_on_its_source_and_has_its_normal_in_one_pass_or_in_stages() {
    // Cubes in a row along a diagonal. Sixty overlap enough to be combined in stages.
    for count in [3, 60] {
        let cubes = Vec::from_iter((0..count).map(f64::from).map(|low| block([low; 3], [low + 100.0; 3])));
        let (mut formula, mut settings) = (Formula::default(), Settings::default());
        (formula.root, settings.normals) = (formula.union(0..cubes.len()), true);
        let outcome = evaluate(&formula, &cubes, settings).unwrap();
        let steps = f64::from(count - 1);
        let right = [1e6 + steps * (1e6 - 99f64.powi(3)), 6.0 * (1e4 + steps * (1e4 - 99f64.powi(2)))];
        assert_solid(&outcome.mesh, right, 1e-12);

        let mesh = outcome.mesh.view();
        assert_eq!(outcome.sources.len(), mesh.triangles().len());
        for (at, source) in outcome.sources.iter().enumerate() {
            let operand = cubes[source.operand as usize].view();
            let corners = operand.corners_of(operand.triangles()[source.triangle as usize]);
            let normal = DVec3::from(face_normal(corners));
            let height = |point| normal.dot(DVec3::from(point) - DVec3::from(corners[0]));
            assert_eq!(mesh.corners_of(mesh.triangles()[at]).map(height), [0.0; 3]);
            assert!(normal.abs_diff_eq(mesh.normals[mesh.corner_normals[3 * at] as usize].into(), 1e-12));
        }
    }
}

#[test]
fn operands_that_overlap_themselves_too_often_are_refused() {
    let repeated = |low: f64, times: usize| {
        let mut cube = block([low; 3], [low + 20.0; 3]);
        cube.corners = cube.corners.repeat(times);
        cube
    };
    let many_times = vec![repeated(0.0, 1), repeated(1.0, 100)];
    let many_operands = (0..14).map(|low| repeated(f64::from(low), 2)).collect();
    for meshes in [many_times, many_operands] {
        let mut formula = Formula::default();
        formula.root = formula.union(0..meshes.len());
        let error = evaluate(&formula, &meshes, Settings::default()).unwrap_err();
        assert!(error.to_string().contains("overlap themselves too often"), "{error}");
    }
}
