//! Faces that are meant to meet, and miss by rounding.

use std::f64::consts::PI;

use cadconv_core::Model;
use cadconv_facet::Settings;
use cadconv_geometry::measure;
use glam::{DAffine3, DVec3};

use crate::build::*;

/// A plate with a square hole whose cutter stops `gap` short of both faces.
fn holed_plate(gap: f64, placement: DAffine3) -> Model {
    let (plate, hole) = (block([0.0; 3], [10.0, 10.0, 2.0]), block([4.0, 4.0, gap], [6.0, 6.0, 2.0 - gap]));
    model([
        solid("plate", plate),
        solid("hole", hole),
        region("r", "plate hole -"),
        moved("top", "r", placement),
    ])
}

const OPEN: f64 = 2.0 * 96.0 + 80.0 + 16.0;
const SEALED: f64 = 2.0 * 100.0 + 80.0 + 16.0 + 8.0;

#[test]
fn a_flush_cutter_leaves_no_film() {
    for gap in [0.0, 1e-14, -1e-9, 1e-6, 4e-4, -4e-4] {
        let found = measures(&holed_plate(gap, skew()), "top");
        assert_near(found.area, OPEN, 0.01);
        assert_eq!(found.triangles, 32, "gap {gap}");
    }
}

#[test]
fn the_distance_tolerance_decides_what_is_a_film() {
    for (gap, distance, area) in
        [(0.001, 0.0005, SEALED), (0.04, 0.05, OPEN), (0.06, 0.05, SEALED), (1e-5, 0.0, SEALED)]
    {
        let mut settings = Settings::default();
        settings.tolerance.distance = distance;
        assert_near(measure(closed_with(&holed_plate(gap, skew()), "top", settings).view()).area, area, 1.0);
    }
}

#[test]
fn the_tolerance_widens_where_single_precision_is_coarse() {
    let far = DAffine3::from_translation(DVec3::new(9000.0, 0.0, 0.0));
    assert_near(measures(&holed_plate(0.0015, far), "top").area, OPEN, 0.1);
    assert_near(measures(&holed_plate(0.0025, far), "top").area, SEALED, 0.1);
}

#[test]
fn a_solid_put_back_into_its_hole_leaves_no_trace() {
    let pin = || rod([5.0, 5.0, 0.0], [0.0, 0.0, 2.0], 1.5);
    let objects =
        [solid("plate", block([0.0; 3], [10.0, 10.0, 2.0])), solid("hole", pin()), solid("pin", pin())];
    let found = measures(
        &model(objects.into_iter().chain([region("r", "plate hole - pin u"), moved("top", "r", skew())])),
        "top",
    );
    assert_eq!(found.triangles, 12);
    assert_near(found.volume, 200.0, 1e-6);
}

#[test]
fn blocks_that_cross_on_a_shared_plane_have_no_crack() {
    for gap in [1e-4, 0.0, -1e-4] {
        let (low, high) =
            (block([0.0, 2.0, 0.0], [5.0, 3.0, 1.0]), block([2.0, 0.0, 1.0 + gap], [3.0, 5.0, 2.0]));
        let cross = model([
            solid("low", low),
            solid("high", high),
            region("r", "low high u"),
            moved("top", "r", skew()),
        ]);
        assert_near(measures(&cross, "top").area, 42.0, 0.01);
    }
}

#[test]
fn what_is_cut_away_leaves_nothing() {
    let objects = [
        solid("a", ball([0.0; 3], 5.0)),
        solid("b", ball([1e-5, 0.0, 0.0], 5.0)),
        solid("left", block([0.0; 3], [1.0; 3])),
        solid("right", block([1.0 - 1e-5, 0.0, 0.0], [2.0; 3])),
        region("same", "a a -"),
        region("alike", "a b -"),
        region("touching", "left right +"),
        group("all", "same alike u touching u"),
        moved("top", "all", skew()),
    ];
    assert_eq!(parts(&model(objects), "top").unwrap(), []);
}

#[test]
fn round_numbers_stay_round() {
    let objects =
        [solid("a", block([0.0; 3], [30.0; 3])), solid("b", block([7.0, 0.0, 11.0], [19.0, 23.0, 30.0]))];
    let mesh =
        closed_with(&model(objects.into_iter().chain([region("r", "a b -")])), "r", Settings::default());
    assert_eq!(mesh.positions.len(), 16);
    assert!(mesh.positions.as_flattened().iter().all(|value| value.fract() == 0.0), "{:?}", mesh.positions);
}

#[test]
fn detail_as_small_as_the_tolerance_does_not_run_away() {
    let centres = (0..400).map(|step| [step % 20, step / 20, step % 2].map(|at| 2.0 + 2.7 * f64::from(at)));
    let pits = centres.enumerate().map(|(number, centre)| solid(&format!("pit{number}"), ball(centre, 2.0)));
    let postfix: String = (0..400).map(|number| format!(" pit{number} -")).collect();
    let plate =
        [solid("plate", block([0.0; 3], [56.0, 56.0, 20.0])), region("r", &format!("plate{postfix}"))];
    let mut settings = Settings::default();
    (settings.tolerance.relative, settings.tolerance.distance) = (0.1, 1.0);
    let found = measure(closed_with(&model(pits.chain(plate)), "r", settings).view());
    let whole = 56.0 * 56.0 * 20.0;
    assert!((whole - 400.0 * 34.0..whole).contains(&found.volume), "{found:?}");
}

#[test]
fn cylinders_on_one_axis_get_the_same_facets() {
    let objects = [
        solid("rod", rod([0.0; 3], [0.0, 0.0, 10.0], 5.0)),
        solid("bore", rod([0.0, 0.0, 10.0], [0.0, 0.0, -10.0], 4.99)),
        moved("turned_rod", "rod", DAffine3::from_rotation_z(0.1)),
        moved("turned_bore", "bore", DAffine3::from_rotation_z(0.1)),
        region("nothing", "rod turned_rod -"),
        region("tube", "rod turned_bore -"),
        moved("top", "tube", skew()),
    ];
    let model = model(objects);
    assert_eq!(measures(&model, "nothing").triangles, 0);
    let wall = measures(&model, "rod").volume * (1.0 - (4.99f64 / 5.0).powi(2));
    assert_near(measures(&model, "top").volume, wall, 1e-6);
}

#[test]
fn a_long_skew_tube_with_a_flush_bore_is_open_at_both_ends() {
    let shaft = |name, radius| solid(name, rod([0.0; 3], [0.0, 0.0, 1000.0], radius));
    let tube = [shaft("rod", 10.0), shaft("bore", 5.0), region("r", "rod bore -"), moved("top", "r", skew())];
    let mut settings = Settings::default();
    settings.tolerance.absolute = 0.002;
    let mesh = closed_with(&model(tube), "top", settings);
    // A ring has two triangles for each vertex; one with a film has four fewer.
    assert_eq!(mesh.triangles().len(), 2 * mesh.positions.len());
    assert_near(measure(mesh.view()).volume, PI * 75.0 * 1000.0, 50.0);
}

#[test]
fn a_cutter_that_leans_by_a_hair_leaves_no_wedge() {
    let bore = rod([0.0; 3], [0.0, 0.0, 5.0], 40.0);
    let objects = [
        solid("plate", block([-50.0, -50.0, 0.0], [50.0, 50.0, 5.0])),
        solid("bore", bore),
        moved("leaning", "bore", DAffine3::from_rotation_y(0.0009 / 40.0)),
        region("r", "plate leaning -"),
    ];
    let (hole, rim) = (12.0 * 1600.0 * (PI / 12.0).sin(), 48.0 * 40.0 * (PI / 24.0).sin());
    assert_near(measures(&model(objects), "r").area, 2.0 * (1e4 - hole) + 2000.0 + 5.0 * rim, 1.0);
}

#[test]
fn a_tolerance_below_the_distance_still_makes_finer_facets() {
    let objects = [
        solid("rod", rod([0.0; 3], [0.0, 0.0, 9.0], 2.0)),
        solid("low", half([0.0, 0.0, 1.0], 1.0)),
        region("r", "rod low +"),
    ];
    let model = model(objects);
    for absolute in [1e-4, 1e-5, 1e-6] {
        let mut settings = Settings::default();
        settings.tolerance.absolute = absolute;
        assert_near(measure(closed_with(&model, "r", settings).view()).volume, 4.0 * PI, 4.0 * PI * absolute);
    }
}
