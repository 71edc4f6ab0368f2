//! Primitives that are data rather than parameters: point clouds, and grids on arrays of numbers.

use cadconv_core::{Color, Combination, IDENTITY, Member, Object, Primitive};
use cadconv_primitives::{Binunif, Cut, DataSource, Dsp, Ebm, Pnts, Vol};

use crate::support::models::{cuboid, model, region};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_cloud() -> Sandbox {
    let cloud = Pnts {
        positions: vec![[1., 2., 3.], [4., 5., 6.]],
        colors: vec![Color::rgb(255, 0, 0), Color::rgb(0, 51, 255)],
        normals: vec![[1., 0., 0.], [0., 0., 1.]],
        ..Pnts::default()
    };
    let quarter_turn = [0., -1., 0., 10., 1., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];
    let mut cut_short = Primitive::from(cloud.clone());
    cut_short.bytes.truncate(100);
    let objects = [
        Object::new("cloud", Primitive::from(cloud)),
        Object::new("cut_short", cut_short),
        Object::new("turned", Combination::union([Member::placed("cloud", quarter_turn)])),
        cuboid("box", [0.; 3], [2.; 3]),
        region("both", 1, "u box u cloud"),
        region("cut", 2, "u box - cloud"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model(objects));
    sandbox
}

#[test]
fn a_cloud_is_placed_with_its_colours_and_normals() {
    let sandbox = with_cloud();
    let ran = sandbox.ok(
        "cadconv --ascii in.g out.ply turned; for to in obj glb png; do cadconv in.g out.$to turned; done",
    );
    assert_eq!(ran.stderr, "");
    assert_has(
        &sandbox.text("out.ply"),
        &["element vertex 2\n", "8 1 3 0 1 0 255 0 0\n5 4 6 0 0 1 0 51 255\n"],
    );
    assert_has(&sandbox.text("out.obj"), &["v 8 1 3 1 0 0\nv 5 4 6 0 0.2 1\n", "vn 0 1 0\nvn 0 0 1\n"]);
    sandbox.refuses("cadconv in.g out.stl turned", &["dropping points", "nothing to write"]);
    sandbox.refuses("cadconv in.g bad.ply cut_short", &["cut_short: damaged pnts"]);
}

#[test]
fn a_cloud_stands_beside_a_solid_but_does_not_cut_it() {
    let sandbox = with_cloud();
    sandbox.ok("cadconv in.g both.obj both");
    assert_has(&sandbox.text("both.obj"), &["v 4 5 6 0 0.2 1\n", "p 9\np 10\n"]);
    let ran = sandbox.ok("cadconv in.g both.stl both; cadconv in.g cut.obj cut");
    assert_has(&ran.stderr, &["dropping points", "'cloud' is points, which can neither cut nor be cut"]);
    for name in ["both.stl", "cut.obj"] {
        assert_near(sandbox.mesh(name).volume(), 8.0, 1e-12);
    }
}

#[test]
fn a_grid_refuses_an_array_of_the_wrong_type() {
    let (source, matrix) = (DataSource { name: "data".into(), is_object: true }, IDENTITY);
    let dsp = Dsp { source: source.clone(), counts: [2, 2], matrix, smooth: 0, cut: Cut::Rising };
    let ebm = Ebm { source: source.clone(), counts: [2, 2], depth: 1.0, matrix };
    let vol = Vol { source, counts: [2; 3], range: [1, 255], cell: [1.; 3], matrix };
    let sandbox = Sandbox::new();
    for (grid, element, cause) in [
        (
            Primitive::from(dsp.clone()),
            3,
            "holds 64-bit floating-point numbers, and its grid needs unsigned 16-bit",
        ),
        (dsp.into(), 4, "holds unsigned 8-bit integers"),
        (ebm.into(), 5, "holds unsigned 16-bit integers, and its grid needs unsigned 8-bit"),
        (vol.into(), 12, "holds signed 8-bit integers"),
    ] {
        let data = Object::new("data", Primitive::from(Binunif { element, bytes: vec![1; 32] }));
        sandbox.write_database("in.g", &model([data, Object::new("grid", grid)]));
        sandbox.refuses("cadconv in.g out.stl", &["grid", "'data'", cause]);
    }
}
