//! Small databases whose volumes follow from arithmetic.

use cadconv_core::{
    Body, Combination, IDENTITY, Key, Matrix, Member, Model, Object, Point, Primitive, Token,
};
use cadconv_primitives::{Arb8, Bot, Ell, Shape, Tgc};

pub fn model(objects: impl IntoIterator<Item = Object>) -> Model {
    let mut model = Model::default();
    model.objects.extend(objects);
    model
}

#[track_caller]
pub fn object<'a>(model: &'a Model, name: &str) -> &'a Object {
    model
        .objects
        .iter()
        .find(|object| object.name == name)
        .unwrap_or_else(|| panic!("no {name} in {:?}", names(model)))
}

/// The BoT that an object is stored as.
#[track_caller]
pub fn bot(object: &Object) -> Bot<'_> {
    let Body::Primitive(stored) = &object.body else { panic!("{} is no primitive", object.name) };
    let Ok(Shape::Bot(bot)) = Shape::decode(stored) else { panic!("{} is no BoT", object.name) };
    bot
}

/// The names of a model's objects, sorted.
pub fn names(model: &Model) -> Vec<String> {
    let mut names: Vec<_> = model.objects.iter().map(|object| object.name.to_string()).collect();
    names.sort();
    names
}

pub fn cuboid(name: &str, [x0, y0, z0]: Point, [x1, y1, z1]: Point) -> Object {
    let ring = |z| [[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]];
    let points = [ring(z0), ring(z1)].concat().try_into().unwrap();
    Object::new(name, Primitive::from(Arb8 { points }))
}

pub fn ball(name: &str, center: Point, r: f64) -> Object {
    Object::new(name, Primitive::from(Ell { center, a: [r, 0., 0.], b: [0., r, 0.], c: [0., 0., r] }))
}

/// A cylinder along z.
pub fn rod(name: &str, base: Point, length: f64, r: f64) -> Object {
    let (a, b) = ([r, 0., 0.], [0., r, 0.]);
    Object::new(name, Primitive::from(Tgc { base, height: [0., 0., length], a, b, c: a, d: b }))
}

pub fn shift([x, y, z]: Point) -> Matrix {
    let mut matrix = IDENTITY;
    (matrix[3], matrix[7], matrix[11]) = (x, y, z);
    matrix
}

/// The tree of a member list such as `u block - hole + half`.
pub fn tree(list: &str) -> Combination {
    let words: Vec<_> = list.split_whitespace().collect();
    let token = |operator| match operator {
        "u" => Token::Union,
        "-" => Token::Subtract,
        _ => Token::Intersect,
    };
    Combination::from_list(words.chunks(2).map(|pair| (token(pair[0]), Member::new(pair[1]))))
}

pub fn group(name: &str, list: &str) -> Object {
    Object::new(name, tree(list))
}

pub fn region(name: &str, ident: i64, list: &str) -> Object {
    let mut region = Object::region(name, tree(list));
    region.attributes.set_integer(Key::Ident, ident);
    region
}

/// `table`: a red 100 x 60 x 10 top (ident 10) with a 20 x 20 hole, 56,000 mm³, on two placements of a
/// 10 x 10 x 40 leg (ident 20), 4,000 mm³ each. Its box runs from (0, 0, 0) to (100, 60, 50).
pub fn table() -> Model {
    let mut top = region("top.r", 10, "u top.s - hole.s");
    top.attributes.set_color(cadconv_core::Color::rgb(255, 0, 0));
    let members =
        [Member::new("top.r"), Member::new("leg.r"), Member::placed("leg.r", shift([90., 50., 0.]))];
    model([
        cuboid("top.s", [0., 0., 40.], [100., 60., 50.]),
        cuboid("hole.s", [40., 20., 30.], [60., 40., 60.]),
        cuboid("leg.s", [0.; 3], [10., 10., 40.]),
        top,
        region("leg.r", 20, "u leg.s"),
        Object::new("table", Combination::union(members)),
    ])
}

/// The volume of [`table`].
pub const TABLE_VOLUME: f64 = 64_000.0;

/// The names of a combination's members, in order.
#[track_caller]
pub fn members(model: &Model, name: &str) -> Vec<String> {
    object(model, name)
        .as_combination()
        .unwrap()
        .members
        .iter()
        .map(|member| member.name.to_string())
        .collect()
}
