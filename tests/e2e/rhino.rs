//! `3dm-g`, and Rhino files through `cadconv` and `gcv`.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};

use cadconv_core::{Color, IDENTITY, Key, Mode};

use crate::generated::assert_fresh;
use crate::support::mesh::Shape;
use crate::support::models::{self, bot, members, shift};
use crate::support::rhino::*;
use crate::support::{Random, Sandbox, assert_has, assert_near};

/// A pyramid of volume 2, inside out, whose base has vertices of its own.
fn pyramid(x: f64) -> Item {
    let base = [[x, 0., 0.], [x + 2., 0., 0.], [x + 2., 1., 0.], [x, 1., 0.]];
    let faces = [[0, 1, 2, 3], [5, 4, 8, 8], [6, 5, 8, 8], [7, 6, 8, 8], [4, 7, 8, 8]];
    mesh(&[&base[..], &base, &[[x, 0., 3.]]].concat(), &faces)
}

/// In inches: a top of 48 and two feet, each of a peg of 1 and a tip of 2.
fn table() -> Document {
    let on = |layer, entry| Entry { layer, ..entry };
    let entries = vec![
        on(1, Entry { color_source: 1, color: [9, 8, 7], ..Entry::new("Tür's top", cuboid([6., 4., 2.])) }),
        on(1, Entry { block: 1, ..Entry::new("", cuboid([1.; 3])) }),
        on(1, Entry { block: 1, color_source: 3, ..Entry::new("", pyramid(1.)) }),
        Entry { block: 2, ..Entry::new("unused", ball(1.)) },
        on(2, Entry::new("", instance(1, shift([0., 0., -3.])))),
        on(2, Entry::new("", instance(1, shift([3., 0., -3.])))),
        Entry::new("guide", line(ORIGIN, X)),
    ];
    let layers = vec![("Default", [0; 3], -1), ("Frame", [200, 100, 50], -1), ("Feet", [0; 3], 1)];
    Document { unit: (8, 0.), layers, blocks: vec!["foot", "spare"], entries }
}

/// The mesh of one object, and the mode of its BoT.
#[track_caller]
fn converted(shape: Item, flags: &str) -> (Shape, Mode) {
    let sandbox = Sandbox::new();
    sandbox.write("in.3dm", Document::of([Entry::new("it", shape)]).to_file(70));
    assert_eq!(sandbox.ok(&format!("3dm-g {flags} in.3dm out.g; g-obj -o out.obj out.g it.r")).stderr, "");
    (sandbox.mesh("out.obj"), bot(models::object(&sandbox.database("out.g"), "it.s")).mode)
}

#[test]
fn layers_blocks_names_and_colours_are_kept_in_every_version() {
    for version in [3, 4, 50, 60, 80] {
        let sandbox = Sandbox::new();
        sandbox.write("in/my table.3dm", table().to_file(version));
        assert_eq!(sandbox.ok("3dm-g in/*.3dm out.g; g-stl -o out.stl out.g 'my table.3dm'").stderr, "");
        let model = sandbox.database("out.g");
        assert_eq!(members(&model, "my table.3dm"), ["Frame"]);
        assert_eq!(members(&model, "Frame"), ["Feet", "Türs_top.r"]);
        assert_eq!(members(&model, "Feet"), ["foot", "foot"]);
        assert_eq!(members(&model, "foot"), ["foot.r", "foot_2.r"]);
        assert_eq!(model.objects.len(), 10);
        let attributes = ["Türs_top.r", "foot.r", "foot_2.r", "Frame", "Feet"]
            .map(|name| &models::object(&model, name).attributes);
        let (own, frame) = (Some(Color::rgb(9, 8, 7)), Some(Color::rgb(200, 100, 50)));
        assert_eq!(attributes.map(|found| found.color()), [own, frame, None, frame, None]);
        assert_eq!(attributes.map(|found| found.integer(Key::Ident)), [1000, 1001, 1002, 0, 0]);
        let whole = sandbox.mesh("out.stl");
        assert_near(whole.volume(), 54.0 * 25.4f64.powi(3), 1e-6);
        assert_near(whole.bounds()[0][2], -76.2, 1e-6);
    }
}

#[test]
fn cadconv_and_gcv_read_it_too() {
    let sandbox = Sandbox::new();
    sandbox.write("in.3dm", table().to_file(70));
    sandbox.ok("cadconv in.3dm a.stl; gcv in.3dm b.stl; gzip in.3dm; cadconv - c.stl < in.3dm.gz");
    for output in ["a.stl", "b.stl", "c.stl"] {
        assert_near(sandbox.mesh(output).volume(), 54.0 * 25.4f64.powi(3), 1e-6);
    }
}

#[test]
fn every_unit_becomes_millimetres() {
    let sandbox = Sandbox::new();
    for (unit, length) in
        [(0, 1.), (1, 1e-3), (3, 10.), (4, 1e3), (7, 0.0254), (9, 304.8), (11, 250.), (14, 100.), (19, 914.4)]
    {
        let document = Document { unit: (unit, 0.25), ..Document::of([Entry::new("", cuboid([1000.; 3]))]) };
        sandbox.write("in.3dm", document.to_file(50)).ok("cadconv in.3dm out.obj");
        assert_near(sandbox.mesh("out.obj").bounds()[1][0], 1000.0 * length, 1e-9);
    }
}

#[test]
fn what_is_closed_becomes_a_solid() {
    let sector = polycurve(vec![line(ORIGIN, [2., 0., 0.]), quadrant(2.), line([0., 2., 0.], ORIGIN)]);
    let ring = || arc([5., 0., 0.], [X, Z], 2., [0., TAU]);
    for (shape, volume) in [
        (ball(3.), 36.0 * PI),
        (drum(2., 3.), 12.0 * PI),
        (extrusion(vec![rectangle(9., 8.), circle([4., 4.], 2.)], 2., None, true), 144.0 - 8.0 * PI),
        (extrusion(vec![sector], 5., None, true), 5.0 * PI),
        // The top falls by 3 in 4 along x, from a height of 10.
        (extrusion(vec![rectangle(4., 2.)], 10., Some([0.6, 0., 0.8]), true), 68.0),
        (revolution(ring(), false), 40.0 * PI * PI),
        (revolution(ring(), true), 40.0 * PI * PI),
        (pyramid(0.), 2.0),
    ] {
        let (found, mode) = converted(shape, "-a 0.002");
        assert!(found.is_closed() && mode == Mode::Solid, "{volume}");
        assert_near(found.volume(), volume, 2e-3);
    }
}

#[test]
fn what_is_open_becomes_a_surface() {
    let roof = [0., 2.].map(|y| [[0., y, 0.], [3., y, 4.], [6., y, 0.]]);
    for (shape, area) in [
        (plane(1., [[0., 3.], [-2., 2.]]), 12.0),
        (folded(roof), 20.0),
        (sum(quadrant(2.), line(ORIGIN, [0., 0., 3.])), 3.0 * PI),
        (extrusion(vec![rectangle(1., 2.)], 3., None, false), 18.0),
        (mesh(&[ORIGIN, X, Y], &[[0, 1, 2, 2]]), 0.5),
    ] {
        let (found, mode) = converted(shape, "");
        assert_eq!(mode, Mode::Surface, "{area}");
        assert_near(found.area(), area, 2e-3);
    }
}

#[test]
fn a_mesh_far_from_the_origin_keeps_its_double_precision() {
    assert_eq!(
        converted(pyramid(100_000_001.0), "").0.bounds().map(|corner| corner[0]),
        [100_000_001.0, 100_000_003.0]
    );
}

#[test]
fn tolerances_hold_in_millimetres_and_after_instances() {
    let sides = |flags: &str, unit: i32, scale: f64| {
        let mut matrix = IDENTITY;
        (matrix[0], matrix[5], matrix[10]) = (scale, scale, scale);
        let entries =
            vec![Entry { block: 1, ..Entry::new("", drum(10., 1.)) }, Entry::new("", instance(1, matrix))];
        let document = Document { unit: (unit, 0.), blocks: vec!["drum"], entries, ..Document::default() };
        let sandbox = Sandbox::new();
        sandbox
            .write("in.3dm", document.to_file(60))
            .ok(&format!("3dm-g {flags} in.3dm out.g; cadconv out.g out.obj"));
        (sandbox.mesh("out.obj").triangles.len() + 4) as f64 / 4.0
    };
    let needed = |distance: f64, radius: f64| PI / (1.0 - distance / radius).acos();
    for (found, least) in [
        (sides("", 2, 1.), needed(0.0005 * 28.3, 10.)),
        (sides("--relative 0.0001", 2, 1.), needed(0.0001 * 28.3, 10.)),
        (sides("-n 0.05", 2, 1.), PI / 0.05),
        (sides("-a 0.01", 3, 1.), needed(0.01, 100.)),
        (sides("-a 0.01", 2, 10.), needed(0.01, 100.)),
    ] {
        assert!(least <= found && found < 1.2 * least, "{found} sides, where {least} are needed");
    }
}

#[test]
fn random_colours_differ_and_are_the_same_on_every_run() {
    let sandbox = Sandbox::new();
    sandbox.write("in.3dm", table().to_file(70));
    assert_has(
        &sandbox.ok("3dm-g -r -v -o a.g in.3dm; 3dm-g -r in.3dm b.g; cmp a.g b.g").stderr,
        &["12 triangles"],
    );
    let model = sandbox.database("a.g");
    let regions = model.objects.iter().filter(|object| object.is_region());
    let colors: HashSet<Color> = regions.map(|region| region.attributes.color().unwrap()).collect();
    assert!(colors.len() == 3 && !colors.contains(&Color::rgb(9, 8, 7)));
}

#[test]
fn what_has_a_surface_and_is_left_out_draws_a_warning() {
    let mut document = table();
    document.blocks.push("linked");
    let subd = object(0xF09B_A4D9, Item::Int(0));
    document
        .entries
        .extend([subd, instance(3, IDENTITY), instance(9, IDENTITY)].map(|shape| Entry::new("", shape)));
    let sandbox = Sandbox::new();
    let ran = sandbox.write("in.3dm", document.to_file(70)).ok("3dm-g in.3dm out.g");
    assert_has(&ran.stderr, &["1 SubD", "'linked', whose objects are in another file", "not in the file"]);
}

#[test]
fn bad_files_are_refused() {
    let with = |entry| Document { entries: [table().entries, vec![entry]].concat(), ..table() }.to_file(70);
    let mut perspective = IDENTITY;
    perspective[14] = 0.5;
    for (bytes, cause) in [
        (table().to_file(2), "version 2 is too old"),
        (b"solid".to_vec(), "not an openNURBS archive"),
        (table().to_file(70)[..900].to_vec(), "cut or damaged"),
        (Document::of([Entry::new("", line(ORIGIN, X))]).to_file(70), "no surfaces"),
        (with(Entry { block: 1, ..Entry::new("", instance(1, IDENTITY)) }), "contains itself"),
        (
            with(Entry::new("", instance(1, perspective))),
            "'foot': an instance of it has a matrix with perspective",
        ),
        (with(Entry::new("lid", mesh(&[ORIGIN, X, Y], &[[0, 1, 7, 7]]))), "'lid': vertex 7 is out of range"),
    ] {
        Sandbox::new().write("in.3dm", bytes).refuses("3dm-g in.3dm out.g", &["in.3dm", cause]);
    }
}

/// The alterations of `damage` stop at a checksum. These have the right ones, and reach the geometry.
#[test]
fn any_number_may_be_wrong() {
    const FILES: usize = 600;
    let roof = [0., 2.].map(|y| [[0., y, 0.], [3., y, 4.], [6., y, 0.]]);
    let tube = extrusion(vec![rectangle(9., 8.), circle([4., 4.], 2.)], 2., Some([0.1, 0., 1.]), true);
    let shapes =
        [ball(3.), drum(2., 3.), tube, folded(roof), sum(quadrant(2.), line(ORIGIN, Z)), pyramid(0.)];
    let (sandbox, mut random) = (Sandbox::new(), Random(1));
    for number in 0..FILES {
        let mut tables = Document::of([Entry::new("", shapes[number % shapes.len()].clone())]).tables(50);
        for _ in 0..=number % 2 {
            let mut numbers = tables.numbers();
            match numbers.swap_remove(random.below(numbers.len() as u32) as usize) {
                Item::Int(it) => *it = random.pick(&[-1, 0, 1, 2, 3, *it ^ 1, 1 << 20, i32::MAX, i32::MIN]),
                Item::Real(it) => {
                    *it = random.pick(&[0., -*it, *it + 1e-9, *it + 0.3, 1e-300, 1e-12, 50., 1e29, f64::NAN])
                }
                _ => unreachable!(),
            }
        }
        sandbox.write(&format!("{number}.3dm"), tables.to_file(50));
    }
    let ran = sandbox.run(
        "timeout 600 cadconv -q -r 0.02 --config \"$SOURCE\"/tests/fuzz/limits.toml --to stl --out-dir out *.3dm",
    );
    let bug = ran.stderr.lines().find(|line| line.contains("internal error"));
    assert!(ran.status == 1 && bug.is_none(), "it ended with {}: {bug:?}", ran.status);
    assert!((FILES / 4..FILES).contains(&sandbox.path("out").read_dir().unwrap().count()));
}

#[test]
fn the_sample_is_fresh() {
    let entries = vec![
        Entry { block: 1, ..Entry::new("", extrusion(vec![quadrant(2.)], 1., None, false)) },
        Entry::new("tip", mesh(&[ORIGIN, X, Y], &[[0, 1, 2, 2]])),
        Entry::new("", instance(1, shift(Z))),
    ];
    let document =
        Document { unit: (8, 0.), layers: vec![("top", [9; 3], -1)], blocks: vec!["bend"], entries };
    assert_fresh("tests/samples/formats/bend.3dm", &document.to_file(60));
}
