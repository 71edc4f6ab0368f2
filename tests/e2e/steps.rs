//! The steps between reading and writing, on their way to meshes and to databases.

use std::f64::consts::PI;

use cadconv_core::{Color, Combination, Key, Member, Mode, Object};

use crate::support::mesh::Shape;
use crate::support::models::{
    self, TABLE_VOLUME, ball, bot, cuboid, group, members, names, object, region, shift,
};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table());
    sandbox
}

/// `all`: a red and a blue cube of 20 that overlap by half, a hollow one with a pip in it, and some air.
fn with_blocks() -> Sandbox {
    let [mut red, mut blue] = [region("red.r", 1, "u red.s"), region("blue.r", 2, "u blue.s")];
    red.attributes.set_color(Color::rgb(255, 0, 0));
    blue.attributes.set_color(Color::rgb(0, 0, 255));
    let mut air = region("air.r", 0, "u air.s");
    air.attributes.set_integer(Key::Air, 1);
    let sandbox = Sandbox::new();
    let objects = [
        cuboid("red.s", [0.; 3], [20.; 3]),
        cuboid("blue.s", [10., 0., 0.], [30., 20., 20.]),
        cuboid("box.s", [40., 0., 0.], [60., 20., 20.]),
        cuboid("void.s", [45., 5., 5.], [55., 15., 15.]),
        cuboid("pip.s", [49., 9., 9.], [51., 11., 11.]),
        cuboid("air.s", [-9.; 3], [9.; 3]),
        region("box.r", 3, "u box.s - void.s"),
        region("pip.r", 4, "u pip.s"),
        group("pair", "u red.r u blue.r"),
        group("all", "u pair u box.r u pip.r u air.r"),
    ];
    sandbox.write_database("blocks.g", &models::model(objects.into_iter().chain([red, blue, air])));
    sandbox
}

/// A 2 x 3 x 4 box without one triangle, with one turned over and one doubled.
fn broken() -> String {
    let mut shape = Shape::cuboid("broken", [0.; 3], [2., 3., 4.]);
    shape.triangles[0] = shape.triangles[5];
    shape.triangles[8].reverse();
    shape.to_stl()
}

#[test]
fn parts_are_selected_by_name_path_and_ident() {
    let sandbox = with_blocks();
    let parts = |flags: &str| {
        sandbox.ok(&format!("cadconv {flags} blocks.g out.obj"));
        sandbox.mesh("out.obj").volume().round()
    };
    assert_eq!(parts("--select 'b*' --select pip.r --exclude '*/pair/*'"), 7008.0);
    assert_eq!(parts("--select-idents 1,4-9"), 8008.0);
    assert_has(
        &sandbox.ok("g-stl --select red.r --exclude x -o out.stl blocks.g all").stderr,
        &["'x' matches no part", "selected 1 of 5"],
    );
    sandbox.refuses("cadconv --select 'pair' blocks.g out.stl", &["--select 'pair' matches no part"]);
    sandbox.refuses("cadconv --select red.r --select-idents 2 blocks.g out.stl", &["nothing is selected"]);
    sandbox.refuses("cadconv --select-idents 9-1 blocks.g out.stl", &["--select-idents", "'9-1'"]);
}

#[test]
fn selecting_for_a_database_prunes_each_placement_by_itself() {
    let sandbox = Sandbox::new();
    let row = Object::new("right", Combination::union([Member::placed("pair", shift([0., 5., 0.]))]));
    let solids = [cuboid("a.s", [0.; 3], [1.; 3]), cuboid("b.s", [2., 0., 0.], [4., 1., 1.])];
    let trees = [region("a.r", 1, "u a.s"), region("b.r", 2, "u b.s"), group("pair", "u a.r u b.r")];
    let tops = [group("left", "u pair"), row, group("all", "u left u right")];
    sandbox.write_database("in.g", &models::model(solids.into_iter().chain(trees).chain(tops)));
    sandbox.ok(
        "cadconv --exclude 'all/left/*/b.r' in.g out.g; cadconv out.g out.stl; cadconv --select a.r in.g a.g",
    );
    assert_near(sandbox.mesh("out.stl").volume(), 4.0, 1e-9);
    assert_eq!(names(&sandbox.database("a.g")), ["a.r", "a.s", "all", "left", "pair", "right"]);
}

#[test]
fn a_broken_mesh_is_repaired_and_a_sound_one_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("in.stl", broken());
    let said = sandbox.ok("cadconv --repair in.stl out.stl; cadconv check --strict out.stl").stderr;
    assert_has(&said, &["repaired 1 of 1 mesh", "1 redundant face", "rewound 1 face", "filled 1 hole"]);
    assert_near(sandbox.mesh("out.stl").volume(), 24.0, 1e-9);
    sandbox.ok("cadconv --repair out.stl a.obj; cadconv out.stl b.obj; cmp a.obj b.obj");
    sandbox.ok("cadconv --repair in.stl out.g; cadconv check --strict out.g");
}

#[test]
fn an_open_bot_is_repaired_before_it_cuts() {
    let sandbox = Sandbox::new();
    sandbox.write("in.stl", broken()).ok("stl-g in.stl in.g");
    let mut model = sandbox.database("in.g");
    model.objects.extend([cuboid("block.s", [-1.; 3], [1.; 3]), region("cut.r", 1, "u block.s - broken.s")]);
    sandbox.write_database("in.g", &model).refuses("cadconv in.g out.stl cut.r", &["enclose no solid"]);
    sandbox.ok("cadconv --repair in.g out.stl cut.r");
    assert_near(sandbox.mesh("out.stl").volume(), 7.0, 1e-9);
}

#[test]
fn a_region_that_touches_itself_is_repaired_too() {
    let sandbox = Sandbox::new();
    let cubes =
        [cuboid("a", [0.; 3], [1.; 3]), cuboid("b", [1., 1., 0.5], [2.; 3]), region("r", 1, "u a u b")];
    assert_eq!(
        sandbox.write_database("in.g", &models::model(cubes)).run("cadconv check --strict in.g").status,
        1
    );
    sandbox.ok(
        "cadconv check --strict --repair in.g; cadconv --repair in.g out.stl; cadconv check --strict out.stl",
    );
    assert_near(sandbox.mesh("out.stl").volume(), 2.5, 1e-5);
}

#[test]
fn a_sheet_cannot_be_repaired_or_united() {
    let sandbox = Sandbox::new();
    let mut sheet = Shape::cuboid("lid", [5.; 3], [6.; 3]);
    sheet.triangles.truncate(2);
    sandbox.write("in.stl", sheet.to_stl() + &broken());
    sandbox.refuses("cadconv --repair in.stl out.stl", &["in.stl: lid", "solid", "sheet"]);
    sandbox.refuses("cadconv --union in.stl out.stl", &["lid", "--repair"]);
    sandbox.ok("cadconv --repair --exclude lid in.stl out.stl");
    assert_eq!(sandbox.run("cadconv --repair --keep-going in.stl rest.stl").status, 1);
    assert_eq!(sandbox.read("rest.stl")[80..], sandbox.read("out.stl")[80..]);
}

#[test]
fn a_union_has_no_inner_wall_and_no_air() {
    let sandbox = with_blocks();
    let said = sandbox.ok("cadconv --union blocks.g out.stl; cadconv check --strict out.stl").stderr;
    assert_has(&said, &["united 4 parts", "1 air region"]);
    assert_near(sandbox.mesh("out.stl").volume(), 12_000.0 + 7008.0, 1e-9);
    assert_near(sandbox.mesh("out.stl").area(), 3200.0 + 3000.0 + 24.0, 1e-9);
    sandbox.ok("cadconv --union blocks.g out.g; cadconv out.g again.stl all");
    assert_eq!(names(&sandbox.database("out.g")), ["all", "union.r", "union.s"]);
    assert_near(sandbox.mesh("again.stl").volume(), 19_008.0, 1e-9);
}

#[test]
#[cfg(feature = "linked-plugins")]
fn the_faces_of_a_union_keep_their_colours() {
    let sandbox = with_blocks();
    sandbox.ok("cadconv --union blocks.g out.3mf pair");
    let parts = cadconv::load(sandbox.path("out.3mf"), &cadconv::Options::new()).unwrap().parts;
    let mesh = &parts[0].mesh;
    for (face, &triangle) in mesh.triangles().iter().enumerate() {
        let (color, corners) = (mesh.face_colors[face], mesh.view().corners_of(triangle));
        let own = if color == Color::rgb(255, 0, 0) { 0.0..=20.0 } else { 10.0..=30.0 };
        assert!(corners.iter().all(|corner| own.contains(&corner[0])), "{color} at {corners:?}");
    }
}

#[test]
fn cavities_are_filled_with_or_without_a_union() {
    let sandbox = with_blocks();
    for (flags, output) in [("--union", "stl"), ("", "stl"), ("", "g")] {
        let script = format!(
            "cadconv --fill-cavities {flags} --select '[bp][oi]*' blocks.g a.{output}; cadconv a.{output} b.obj"
        );
        assert_has(&sandbox.ok(&script).stderr, &["filled 1 cavity, and dropped 1 body"]);
        assert_near(sandbox.mesh("b.obj").volume(), 8000.0, 1e-9);
    }
}

#[test]
fn simplifying_stops_at_a_count_a_share_or_a_distance() {
    let sandbox = Sandbox::new();
    let balls = [ball("a.s", [0.; 3], 10.0), ball("b.s", [30., 0., 0.], 10.0), group("all", "u a.s u b.s")];
    sandbox.write_database("in.g", &models::model(balls)).ok("cadconv -a 0.01 in.g fine.stl");
    let fine = sandbox.mesh("fine.stl").triangles.len();
    let result = |flags: &str| {
        sandbox.ok(&format!("cadconv {flags} fine.stl out.stl; cadconv check --strict out.stl"));
        sandbox.mesh("out.stl")
    };
    assert_eq!(result("--simplify 1000").triangles.len(), 1000);
    assert_near(result("--simplify 10%").triangles.len() as f64, fine as f64 / 10.0, 0.01);
    let near = result("--simplify 20 --simplify-within 0.1");
    assert!((200..fine / 4).contains(&near.triangles.len()));
    assert_near(near.volume(), 8000.0 / 3.0 * PI, 0.02);
    assert_has(&sandbox.ok("cadconv --simplify 3 fine.stl out.stl").stderr, &["cannot reach 3 triangles"]);
    sandbox.ok("cadconv -a 0.01 --simplify 600 in.g out.g; cadconv out.g out.stl");
    assert_eq!(sandbox.mesh("out.stl").triangles.len(), 600);
    sandbox.refuses("cadconv --simplify 0.5 fine.stl out.stl", &["--simplify", "10%"]);
}

#[test]
fn placing_runs_in_one_order_and_keeps_primitives() {
    let sandbox = with_table();
    for (flags, bounds) in [
        ("--move 1,0,-5 --scale 0.5", [[1., 0., -5.], [51., 30., 20.]]),
        ("--rotate z=90 --rotate X=90", [[-60., -50., 0.], [0., 0., 100.]]),
        ("--move 0,0,1 --on-bed --fit z=30 --rotate x=-90", [[-25., -12.5, 1.], [25., 12.5, 31.]]),
    ] {
        sandbox.ok(&format!("cadconv {flags} table.g a.stl; cadconv {flags} table.g b.g; cadconv b.g b.stl"));
        sandbox.ok(&format!("cadconv --facetize {flags} table.g c.g; cadconv c.g c.stl"));
        assert_eq!(
            ["a.stl", "b.stl", "c.stl"].map(|name| sandbox.mesh(name).bounds()),
            [bounds; 3],
            "{flags}"
        );
        assert_eq!(object(&sandbox.database("b.g"), "top.s"), object(&models::table(), "top.s"));
    }
    for (flags, phrase) in
        [("--rotate w=9", "AXIS=DEGREES"), ("--fit x=0", "above 0"), ("--move 1,2", "X,Y,Z")]
    {
        sandbox.refuses(&format!("cadconv {flags} table.g out.stl"), &[phrase]);
    }
}

#[test]
fn a_reader_with_a_scale_of_its_own_scales_once() {
    let sandbox = with_table();
    sandbox.ok("cadconv table.g in.dxf; cadconv --scale 2 in.dxf a.stl; cadconv --scale 2 --merge b.stl in.dxf table.g");
    assert_eq!(["a.stl", "b.stl"].map(|name| sandbox.mesh(name).bounds()[1]), [[200., 120., 100.]; 2]);
}

#[test]
fn facetizing_keeps_the_tree_and_gives_each_region_one_bot() {
    let sandbox = with_table();
    sandbox.ok("cadconv --facetize -a 0.1 table.g out.g; cadconv out.g out.stl");
    let (model, old) = (sandbox.database("out.g"), sandbox.database("table.g"));
    assert_eq!(names(&model), ["leg.r", "leg.r.bot", "table", "top.r", "top.r.bot"]);
    assert_eq!(
        (members(&model, "top.r"), bot(object(&model, "top.r.bot")).mode),
        (vec!["top.r.bot".into()], Mode::Solid)
    );
    assert_eq!(object(&model, "table"), object(&old, "table"));
    assert_eq!(object(&model, "top.r").attributes, object(&old, "top.r").attributes);
    assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-9);
    sandbox.refuses("cadconv --facetize table.g out.stl", &["--facetize does not apply"]);
}

#[test]
fn steps_leave_alone_the_database_that_is_extended() {
    let sandbox = with_table();
    sandbox.write("in.stl", Shape::cuboid("cube", [0.; 3], [1.; 3]).to_stl());
    sandbox.ok("cadconv --extend --scale 3 in.stl table.g; cadconv --extend --scale 2 in.stl table.g; cadconv table.g out.stl");
    assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME + 27.0 + 8.0, 1e-9);
}
