//! Trees as assemblies, and parts as exact solids.

use cadconv_core::{Combination, Member, Model, Object};
use cadconv_facet::exact::{Exact, Operator, Shape, Step};
use cadconv_facet::{Product, Scene, Settings};
use cadconv_geometry::{Bounds, measure};
use glam::{DAffine3, DVec3};

use crate::build::*;

fn products(scene: &Scene, top: &str) -> Vec<Product> {
    scene.products(&scene.walk(&[top.into()]).unwrap()).unwrap()
}

/// The volume and the box of each part of a product, placed by its occurrences.
fn placed(scene: &Scene, products: &[Product], number: usize, matrix: DAffine3) -> Vec<(f64, Bounds)> {
    let Some(part) = &products[number].part else {
        let components = products[number].components.iter();
        return components.flat_map(|&(below, own)| placed(scene, products, below, matrix * own)).collect();
    };
    let mesh = scene.evaluate(part).unwrap().unwrap();
    let points = mesh.positions.iter().map(|&point| matrix.transform_point3(point.into()).to_array());
    vec![(measure(mesh.view()).volume, Bounds::of(points))]
}

#[test]
fn products_put_every_part_where_the_tree_does_and_share_what_they_can() {
    let shear = DAffine3::from_cols(DVec3::new(2., 0., 0.), DVec3::new(1., -1., 0.), DVec3::Z, DVec3::ONE);
    let members =
        [DAffine3::IDENTITY, skew(), shear, skew() * shear].map(|own| Member::placed("pair", matrix(own)));
    let model = model([
        solid("block", block([0.; 3], [4., 2., 1.])),
        solid("saw", block([3., -1., -1.], [5., 3., 2.])),
        region("part", "block"),
        moved("far", "part", DAffine3::from_translation(DVec3::Y * 9.)),
        group("pair", "part far u saw -"),
        Object::new("all", Combination::union(members)),
    ]);
    let scene = Scene::new(&model, Settings::default());
    let products = products(&scene, "all");
    // The part that is cut and the one that is not, and both groups, each plain and sheared.
    assert_eq!(products.len(), 2 * 4 + 1);
    let found = placed(&scene, &products, products.len() - 1, DAffine3::IDENTITY);
    assert_eq!(found.len(), 8);
    for ((volume, bounds), (_, mesh)) in found.into_iter().zip(parts(&model, "all").unwrap()) {
        let right = measure(mesh.view());
        assert_near(volume, right.volume, 1e-9);
        assert!(bounds.grown(1e-9).contains(right.bounds) && right.bounds.grown(1e-9).contains(bounds));
    }
}

fn exact(model: &Model, top: &str) -> Exact {
    let scene = Scene::new(model, Settings::default());
    scene.exact(&scene.walk(&[top.into()]).unwrap()[0]).unwrap()
}

#[test]
fn only_the_primitives_that_matter_are_described() {
    let model = model([
        solid("block", block([0.; 3], [4.; 3])),
        solid("pin", rod([2., 2., -1.], [0., 0., 6.], 1.)),
        solid("moon", ball([90.; 3], 1.)),
        solid("floor", half([0., 0., 1.], 1.)),
        region("flat", "block moon - floor -"),
        region("bored", "block moon - floor - pin -"),
    ]);
    assert!(matches!(exact(&model, "flat"), Exact::Flat));
    let Exact::Formula { solids, steps } = exact(&model, "bored") else { panic!("it is curved") };
    assert_eq!(steps[3..], [Step::Chain(Operator::Subtract, 3)]);
    let shapes: Vec<_> = solids.iter().map(|solid| &solid.shape).collect();
    assert!(matches!(
        shapes[..],
        [Shape::Polyhedron(_), Shape::Polyhedron(_), Shape::Prism(_, DVec3 { z: 6.0, .. })]
    ));
}
