//! Which parts a tree has, and what they inherit.

use cadconv_core::{Color, Key, Model, Object, Properties};
use cadconv_facet::{Scene, Settings};
use cadconv_geometry::{Bounds, measure};
use glam::{DAffine3, DVec3};

use crate::build::*;

/// Regions `a.r` and `b.r` of volume 4 that overlap by half, a cutter `x` over half of each, and `top`.
fn with_top(top: &str) -> Model {
    model([
        solid("a", block([0.0; 3], [2.0, 2.0, 1.0])),
        solid("b", block([1.0, 0.0, 0.0], [3.0, 2.0, 1.0])),
        solid("x", block([-1.0; 3], [4.0, 0.5, 2.0])),
        region("a.r", "a"),
        region("b.r", "b"),
        region("outer.r", "a.r b.r u"),
        group("pair", "a.r b.r u"),
        group("none", ""),
        group("top", top),
    ])
}

fn volumes(model: &Model, top: &str) -> String {
    let parts = parts(model, top).unwrap();
    parts
        .iter()
        .map(|(path, mesh)| format!("{path} {:.1}", measure(mesh.view()).volume))
        .collect::<Vec<_>>()
        .join(", ")
}

fn properties(model: &Model, top: &str) -> Properties {
    let scene = Scene::new(model, Settings::default());
    scene.properties(&scene.walk(&[top.into()]).unwrap()[0])
}

#[test]
fn operations_above_regions_apply_to_each_part() {
    for (top, expected) in [
        ("pair a u a.r u", "top/pair/a.r 4.0, top/pair/b.r 4.0, top/a 4.0, top/a.r 4.0"),
        ("outer.r", "top/outer.r 6.0"),
        ("pair x -", "top/pair/a.r 3.0, top/pair/b.r 3.0"),
        ("x pair +", "top/x 1.5"),
        ("a.r b.r x - u", "top/a.r 4.0, top/b.r 3.0"),
        ("a.r b.r ^ x -", "top/a.r 1.5, top/b.r 1.5"),
        ("pair a -", "top/pair/b.r 2.0"),
        ("a.r gone - none u gone b.r - u b.r none + u", "top/a.r 4.0"),
    ] {
        assert_eq!(volumes(&with_top(top), "top"), expected);
    }
}

#[test]
fn a_path_takes_matrices_but_no_operators() {
    let mut model = with_top("pair x -");
    model.objects.push(moved("big", "top", DAffine3::from_scale(DVec3::new(-2.0, 1.0, 1.0))));
    assert_eq!(volumes(&model, "/big/top/pair/b.r"), "big/top/pair/b.r 8.0");
    assert_eq!(volumes(&model, "outer.r/a.r/a"), "outer.r/a.r/a 4.0");
    assert_eq!(parts(&model, "top/a.r").unwrap_err().cause(), "top/a.r: 'a.r' is not a member of 'top'");
    assert_eq!(
        parts(&model, "Outer").unwrap_err().cause(),
        "there is no object 'Outer' (did you mean 'outer.r'?)"
    );
}

#[test]
fn the_lowest_colour_wins_unless_a_higher_one_is_inherited() {
    let (red, blue) = (Color::rgb(255, 0, 0), Color::rgb(0, 0, 255));
    let mut model = with_top("pair");
    let set = |model: &mut Model, name: &str, key: Key, value: &str| {
        model.objects.iter_mut().find(|object| object.name == name).unwrap().attributes.set_text(key, value);
    };
    model.attributes.set(Model::COLOR_TABLE, "{5 9 1 2 3}");
    for (name, key, value) in [
        ("top", Key::Inherit, "1"),
        ("top", Key::Shader, "glass"),
        ("pair", Key::Color, "255/0/0"),
        ("a.r", Key::Color, "0/0/255"),
        ("a.r", Key::Shader, "plastic"),
        ("a.r", Key::Ident, "7"),
    ] {
        set(&mut model, name, key, value);
    }
    let found = properties(&model, "top");
    assert_eq!((found.color, found.table_color, found.ident()), (Some(blue), Some(Color::rgb(1, 2, 3)), 7));
    assert_eq!(found.shader, "glass");
    set(&mut model, "pair", Key::Inherit, "1");
    assert_eq!(properties(&model, "top").color, Some(red));
    assert_eq!(properties(&model, "outer.r/a.r").color, None);
}

/// `level0` holds `level1` by the tree that `postfix` makes of its name, and so on down to a block.
fn tower(levels: usize, make: fn(&str, &str) -> Object, postfix: impl Fn(&str) -> String) -> Model {
    let level = |depth: usize| make(&format!("level{depth}"), &postfix(&format!("level{}", depth + 1)));
    model((0..levels).map(level).chain([solid(&format!("level{levels}"), block([0.0; 3], [1.0; 3]))]))
}

#[test]
fn deep_nesting_needs_no_recursion() {
    for make in [group, region] {
        assert_near(measures(&tower(30_000, make, str::to_owned), "level0").volume, 1.0, 1e-12);
    }
}

#[test]
fn a_tree_that_doubles_at_every_level_is_refused() {
    for make in [group, region] {
        let error = parts(&tower(100, make, |next| format!("{next} {next} u")), "level0").unwrap_err();
        assert!(error.cause().starts_with("level0: over the limit of 10000000 placed objects"), "{error}");
    }
}

#[test]
fn a_cycle_is_named() {
    let model = model([group("top", "a"), group("a", "b"), region("b", "a")]);
    assert_eq!(parts(&model, "top").unwrap_err().cause(), "'a' contains itself, in the cycle a/b/a");
}

#[test]
fn a_long_path_passes_down_its_names_its_matrices_and_its_colour() {
    let step = DAffine3::from_translation(DVec3::X);
    let mut objects: Vec<_> =
        (0..200).map(|at| moved(&format!("g{at}"), &format!("g{}", at + 1), step)).collect();
    objects[70].attributes.set_color(Color::rgb(1, 2, 3));
    objects.extend([region("g200", "s"), solid("s", block([0.0; 3], [1.0; 3]))]);
    let model = model(objects);
    let scene = Scene::new(&model, Settings::default());
    let part = &scene.walk(&["g0".into()]).unwrap()[0];
    let names: Vec<_> = (0..=200).map(|at| format!("g{at}")).collect();
    assert_eq!(scene.properties(part).path, names.join("/"));
    assert_eq!(scene.properties(part).color, Some(Color::rgb(1, 2, 3)));
    assert_eq!(Bounds::of(scene.evaluate(part).unwrap().unwrap().positions).min, [200.0, 0.0, 0.0]);
}
