//! Small models, written briefly.

use cadconv_core::{Body, Combination, Matrix, Member, Mesh, Model, Object, Point, Primitive, Result, Token};
use cadconv_facet::{Scene, Settings};
use cadconv_geometry::{Bounds, Measures, edges, measure};
use cadconv_primitives::{Arb8, Ell, Half, Tgc};
use glam::{DAffine3, DMat4, DQuat, DVec3};

pub fn block(min: Point, max: Point) -> Primitive {
    let corners = Bounds { min, max }.corners();
    Arb8 { points: [0, 1, 3, 2, 4, 5, 7, 6].map(|corner| corners[corner]) }.into()
}

pub fn ball(center: Point, radius: f64) -> Primitive {
    Ell { center, a: [radius, 0.0, 0.0], b: [0.0, radius, 0.0], c: [0.0, 0.0, radius] }.into()
}

pub fn rod(base: Point, height: Point, radius: f64) -> Primitive {
    let (a, b) = DVec3::from(height).normalize().any_orthonormal_pair();
    let [a, b] = [a, b].map(|axis| (axis * radius).to_array());
    Tgc { base, height, a, b, c: a, d: b }.into()
}

pub fn half(normal: Point, offset: f64) -> Primitive {
    Half { normal, offset }.into()
}

pub fn matrix(placement: DAffine3) -> Matrix {
    DMat4::from(placement).transpose().to_cols_array()
}

/// A turn about no axis in particular.
pub fn skew() -> DAffine3 {
    DAffine3::from_rotation_translation(
        DQuat::from_scaled_axis(DVec3::new(0.3, -0.7, 1.1)),
        DVec3::new(5.0, -3.0, 2.0),
    )
}

/// A tree in postfix order, with `u`, `-`, `+`, `^` and `!` for its operators.
pub fn tree(postfix: &str) -> Combination {
    let mut tree = Combination::default();
    for word in postfix.split_whitespace() {
        let code =
            ["u", "+", "-", "^", "!"].iter().position(|&sign| sign == word).map_or(1, |at| at as u8 + 2);
        tree.tokens.extend(Token::from_code(code));
        tree.members.extend((code == 1).then(|| Member::new(word)));
    }
    tree
}

pub fn group(name: &str, postfix: &str) -> Object {
    Object::new(name, tree(postfix))
}

pub fn region(name: &str, postfix: &str) -> Object {
    Object::region(name, tree(postfix))
}

pub fn solid(name: &str, body: impl Into<Body>) -> Object {
    Object::new(name, body)
}

/// A group of one moved member.
pub fn moved(name: &str, member: &str, placement: DAffine3) -> Object {
    Object::new(name, Combination::union([Member::placed(member, matrix(placement))]))
}

pub fn model(objects: impl IntoIterator<Item = Object>) -> Model {
    let mut model = Model::default();
    model.objects.extend(objects);
    model
}

/// The path and mesh of each part that is not left out.
pub fn parts_with(model: &Model, top: &str, settings: Settings) -> Result<Vec<(String, Mesh)>> {
    let scene = Scene::new(model, settings);
    let mut parts = Vec::new();
    for placement in scene.walk(&[top.into()])? {
        parts.extend(
            scene.evaluate(&placement)?.map(|mesh| (scene.properties(&placement).path.to_string(), mesh)),
        );
    }
    Ok(parts)
}

pub fn parts(model: &Model, top: &str) -> Result<Vec<(String, Mesh)>> {
    parts_with(model, top, Settings::default())
}

/// The only part, or no triangles. It must be closed, with two faces at each edge.
pub fn closed_with(model: &Model, top: &str, settings: Settings) -> Mesh {
    let mut parts = parts_with(model, top, settings).unwrap();
    assert!(parts.len() <= 1);
    let mesh = parts.pop().unwrap_or_default().1;
    assert_eq!(edges(mesh.view()), Default::default());
    mesh
}

pub fn measures(model: &Model, top: &str) -> Measures {
    measure(closed_with(model, top, Settings::default()).view())
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}
