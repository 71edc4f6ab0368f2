//! A `brep` is a primitive like any other.

use std::f64::consts::PI;

use cadconv_core::{Body, Combination, IDENTITY, Member, Object};

use crate::generated::assert_fresh;
use crate::support::mesh::Shape;
use crate::support::models::{cuboid, model, region};
use crate::support::rhino::{self, Item, ball, drum, drum_with, line, primitive};
use crate::support::{Sandbox, assert_has, assert_near};

const BALL: f64 = 4000.0 / 3.0 * PI;
const DRUM: f64 = 500.0 * PI;

/// A ball of radius 10, and a drum of radius 10 and height 5 whole, with no caps, and with a broken loop.
fn sandbox(more: impl IntoIterator<Item = Object>) -> Sandbox {
    let broken = drum_with(10., 5., |faces| faces[0].2[1].0 = line([0., 0., 0.], [0., 1., 0.]));
    let objects = [
        primitive("ball.s", ball(10.)),
        primitive("drum.s", drum(10., 5.)),
        primitive("sleeve.s", drum_with(10., 5., |faces| faces.truncate(1))),
        primitive("broken.s", broken),
        cuboid("block.s", [-20., -20., 0.], [20., 20., 5.]),
    ];
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model(objects.into_iter().chain(more)));
    sandbox
}

/// What `g-obj` makes without a word.
#[track_caller]
fn facets(sandbox: &Sandbox, flags: &str, object: &str) -> Shape {
    assert_eq!(sandbox.ok(&format!("g-obj {flags} -o out.obj in.g {object}")).stderr, "");
    sandbox.mesh("out.obj")
}

#[test]
fn with_no_tolerance_a_solid_is_closed_and_within_one_percent() {
    let sandbox = sandbox([]);
    for (object, volume) in [("ball.s", BALL), ("drum.s", DRUM)] {
        let found = facets(&sandbox, "", object);
        assert!(found.is_closed() && found.triangles.len() < 4000, "{object}");
        assert_near(found.volume(), volume, 0.01);
    }
}

#[test]
fn each_tolerance_is_held() {
    let sandbox = sandbox([]);
    // Half the diagonal of the ball's box is 17.3, and a cap of 0.03 radians is 0.0045 high.
    for (flags, distance) in [("-a 0.02", 0.02), ("-r 0.001", 0.0174), ("-n 0.03", 0.0045)] {
        let depth = |&[a, b, c]: &[[f64; 3]; 3]| {
            let from_center = |point: [f64; 3]| point.iter().map(|x| x * x).sum::<f64>().sqrt();
            let samples = [[a, b, c], [a, a, b], [b, b, c], [c, c, a]];
            let means = samples.map(|[p, q, r]| from_center([0, 1, 2].map(|i| (p[i] + q[i] + r[i]) / 3.0)));
            10.0 - means.into_iter().fold(10.0, f64::min)
        };
        let deepest = facets(&sandbox, flags, "ball.s").triangles.iter().map(depth).fold(0.0, f64::max);
        assert!(deepest <= distance && deepest > distance / 3.0, "{flags}: {deepest}");
    }
    // However coarse the tolerance, a circle has 16 sides.
    assert_near(facets(&sandbox, "-a 100", "drum.s").volume(), 8.0 * 500.0 * (PI / 8.0).sin(), 1e-6);
}

#[test]
fn it_cuts_and_is_cut() {
    let regions = [region("bored.r", 1, "u block.s - drum.s"), region("dome.r", 2, "u ball.s - block.s")];
    let sandbox = sandbox(regions);
    let bored = facets(&sandbox, "-a 0.002", "bored.r");
    assert_near(bored.volume(), 8000.0 - DRUM, 1e-4);
    // The cutter ends exactly on both faces, and leaves no film there.
    assert_near(bored.area(), 2.0 * (1600.0 - 100.0 * PI) + 800.0 + 100.0 * PI, 1e-4);
    assert_near(facets(&sandbox, "", "dome.r").volume(), BALL - PI * (500.0 - 125.0 / 3.0), 0.01);
}

#[test]
fn it_faces_outward_however_it_is_stored_and_placed() {
    let mut mirror = IDENTITY;
    (mirror[0], mirror[5]) = (-2.0, 3.0);
    let sandbox = sandbox([
        primitive(
            "inside-out.s",
            drum_with(10., 5., |faces| faces.iter_mut().for_each(|face| face.1 ^= true)),
        ),
        primitive("one-turned.s", drum_with(10., 5., |faces| faces[1].1 ^= true)),
        Object::region("mirrored.r", Combination::union([Member::placed("drum.s", mirror)])),
    ]);
    for (object, volume) in [("inside-out.s", DRUM), ("one-turned.s", DRUM), ("mirrored.r", 6.0 * DRUM)] {
        let found = facets(&sandbox, "-a 0.005", object);
        assert!(found.is_closed(), "{object}");
        assert_near(found.volume(), volume, 1e-3);
    }
}

#[test]
fn normals_are_those_of_the_surface() {
    let sandbox = sandbox([]);
    sandbox.ok("g-obj --vertex-normals -o out.obj in.g ball.s");
    let text = sandbox.text("out.obj");
    let rows = |keyword| -> Vec<Vec<&str>> {
        text.lines()
            .filter_map(|line| line.strip_prefix(keyword))
            .map(|rest| rest.split(' ').collect())
            .collect()
    };
    let (points, normals, faces) = (rows("v "), rows("vn "), rows("f "));
    assert!(faces.len() > 100);
    for (point, normal) in faces.iter().flatten().map(|corner| corner.split_once("//").unwrap()) {
        let number = |rows: &[Vec<&str>], row: &str, axis: usize| {
            rows[row.parse::<usize>().unwrap() - 1][axis].parse::<f64>().unwrap()
        };
        assert!(
            (0..3)
                .all(|axis| (number(&points, point, axis) / 10.0 - number(&normals, normal, axis)).abs()
                    < 1e-4)
        );
    }
}

#[test]
fn one_with_a_border_is_a_surface_or_a_plate() {
    let plate = |name, thickness| {
        let mut plate = primitive(name, drum_with(10., 5., |faces| faces.truncate(1)));
        plate.attributes.set("_plate_mode_thickness", thickness);
        plate
    };
    let sandbox = sandbox([
        plate("pipe.s", "0.5"),
        plate("foil.s", "0"),
        plate("odd.s", "thick"),
        region("slit.r", 1, "u block.s - sleeve.s"),
    ]);
    for surface in ["sleeve.s", "foil.s"] {
        let found = facets(&sandbox, "-a 0.005", surface);
        assert!(!found.is_closed());
        assert_near(found.area(), 100.0 * PI, 1e-3);
    }
    let pipe = facets(&sandbox, "-a 0.02", "pipe.s");
    assert_near(pipe.volume(), 50.0 * PI, 0.01);
    assert_near(pipe.bounds()[1][0], 10.25, 1e-3);
    sandbox.refuses("g-stl -o out.stl in.g slit.r", &["sleeve.s", "neither cut nor be cut"]);
    sandbox.refuses("g-stl -o out.stl in.g odd.s", &["odd.s", "'thick'"]);
}

#[test]
fn a_broken_loop_makes_an_open_solid_and_a_warning() {
    let sandbox = sandbox([region("cut.r", 1, "u block.s - broken.s")]);
    assert_has(
        &sandbox.ok("g-stl -o out.stl in.g broken.s").stderr,
        &["1 of its faces", "'broken.s' is not closed"],
    );
    sandbox.refuses("g-stl -o cut.stl in.g cut.r", &["broken.s", "enclose no solid"]);
}

#[test]
fn damage_is_an_error_that_names_the_object() {
    let altered = |name, alter: fn(&mut Vec<u8>)| {
        let mut object = primitive(name, drum(10., 5.));
        let Body::Primitive(body) = &mut object.body else { unreachable!() };
        alter(&mut body.bytes);
        object
    };
    let unknown = rhino::object(0x1234_5678, Item::Int(0));
    let sandbox = sandbox([
        altered("cut.s", |bytes| bytes.truncate(2000)),
        altered("altered.s", |bytes| {
            let at = bytes.windows(8).position(|window| window == 10f64.to_le_bytes()).unwrap();
            bytes[at] = 1;
        }),
        primitive("stray.s", drum_with(10., 5., |faces| faces[1].2[0].1 = 9)),
        primitive("strange.s", drum_with(10., 5., |faces| faces[0].0 = unknown)),
    ]);
    for (object, cause) in [
        ("cut.s", "cut or damaged"),
        ("altered.s", "checksum"),
        ("stray.s", "edge 9 is out of range: there are 3"),
        ("strange.s", "unknown class 12345678"),
    ] {
        sandbox.refuses(&format!("g-stl -o out.stl in.g {object}"), &["in.g", object, cause]);
    }
    sandbox.refuses("g-stl -a 1e-12 -o out.stl in.g ball.s", &["ball.s", "facet-triangles"]);
    assert_near(facets(&sandbox, "", "drum.s").volume(), DRUM, 0.01);
}

#[test]
fn the_sample_is_fresh() {
    let sandbox = Sandbox::new();
    sandbox.write_database("ball.g", &model([primitive("ball.s", ball(10.))]));
    assert_fresh("tests/samples/formats/ball.g", &sandbox.read("ball.g"));
}
