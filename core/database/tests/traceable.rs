//! What is done to an imported model for the sake of BRL-CAD's ray tracer.

use cadconv_core::*;
use cadconv_database::{encode_mesh, make_traceable};
use cadconv_geometry::{compose, measure, transform_point};
use cadconv_primitives::{Ell, Shape, Tgc, Tor};
use glam::{DMat4, DVec3};

const SHEAR: Matrix = [1., 1., 0., 5., 0., 1., 0., 0., 0., 0., 2., 0., 0., 0., 0., 1.];

fn rows(matrix: DMat4) -> Matrix {
    matrix.transpose().to_cols_array()
}

fn wedge(name: &str) -> Object {
    let positions = vec![[0., 0., 0.], [3., 0., 0.], [0., 2., 0.], [0., 0., 1.]];
    let triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
    let mut solid = MeshSolid::new(Mesh::from_triangles(positions, triangles));
    solid.winding = Winding::CounterClockwise;
    Object::new(name, solid)
}

fn group(name: &str, members: &[(&str, Matrix)]) -> Object {
    Object::new(name, Combination::union(members.iter().map(|&(name, matrix)| Member::placed(name, matrix))))
}

fn model(objects: impl IntoIterator<Item = Object>) -> Model {
    let mut model = Model::default();
    model.objects.extend(objects);
    model
}

fn traceable(mut model: Model) -> Model {
    make_traceable(&mut model, |_| true, &Limits::default()).unwrap();
    model
}

fn names(model: &Model) -> Vec<String> {
    let mut names: Vec<_> = model.objects.iter().map(|object| object.name.to_string()).collect();
    names.sort();
    names
}

/// The solids below an object, each with the product of the matrices above it.
fn solids<'a>(model: &'a Model, name: &[u8], matrix: Matrix) -> Vec<(&'a Body, Matrix)> {
    let object = model.objects.iter().find(|object| object.name == name).unwrap();
    let below =
        |it: &Member| solids(model, &it.name, compose(&matrix, it.matrix.as_deref().unwrap_or(&IDENTITY)));
    object
        .as_combination()
        .map_or(vec![(&object.body, matrix)], |it| it.members.iter().flat_map(below).collect())
}

fn mesh_of(body: &Body) -> &MeshSolid {
    let Body::Mesh(solid) = body else { panic!("no mesh") };
    solid
}

fn shape_of(body: &Body) -> Shape {
    let Body::Primitive(stored) = body else { panic!("no primitive") };
    Shape::decode(stored).unwrap()
}

#[test]
fn random_trees_keep_their_points_and_lose_every_skew_and_mirror() {
    let mut state = 3u64;
    let mut random = move |count: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % count
    };
    let turn = rows(DMat4::from_axis_angle(DVec3::new(2., 3., 6.) / 7.0, 1.0));
    let rounded = |digits: f64| turn.map(|value| (value * digits).round() / digits);
    let scale = |x, y, z| rows(DMat4::from_scale(DVec3::new(x, y, z)));
    let mut halving = rows(DMat4::from_translation(DVec3::X));
    halving[15] = 2.0;
    let matrices = [
        IDENTITY,
        turn,
        rounded(1e6),
        rounded(1e4),
        scale(9., 9., 9.),
        scale(1., 2., 1.),
        scale(-1., 1., 1.),
        halving,
        SHEAR,
    ];
    for _ in 0..300 {
        let mut before = model([wedge("0"), wedge("1")]);
        for at in 2..7 {
            let member = |_| Member::placed(random(at).to_string(), matrices[random(9) as usize]);
            before.objects.push(Object::new(at.to_string(), Combination::union([0, 1].map(member))));
        }
        let after = traceable(before.clone());
        let tops = |model: &Model| Vec::from_iter(model.tops().iter().map(|top| top.name.clone()));
        assert_eq!(tops(&after), tops(&before));
        for top in tops(&before) {
            let [old, new] = [&before, &after].map(|model| {
                let placed = solids(model, &top, IDENTITY).into_iter();
                Vec::from_iter(placed.flat_map(|(body, matrix)| {
                    mesh_of(body)
                        .mesh
                        .positions
                        .iter()
                        .map(move |&it| DVec3::from(transform_point(&matrix, it)))
                }))
            });
            assert_eq!(old.len(), new.len());
            assert!(old.iter().zip(new).all(|(old, new)| old.abs_diff_eq(new, 1e-9)));
        }
        for (body, matrix) in after.objects.iter().flat_map(|object| solids(&after, &object.name, IDENTITY)) {
            let [x, y, z] = [0, 4, 8].map(|row| DVec3::from_slice(&matrix[row..]));
            assert!([x.dot(y), y.dot(z), z.dot(x)].iter().all(|product| product.abs() < 1e-5));
            assert!(x.cross(y).dot(z) > 0.0 || mesh_of(body).winding == Winding::Unknown);
            assert!(measure(mesh_of(body).mesh.view()).volume > 0.0);
        }
    }
}

#[test]
fn a_copy_is_shared_and_takes_the_name_of_an_original_that_is_not_needed() {
    let shifted = compose(&rows(DMat4::from_translation(DVec3::Y)), &SHEAR);
    let parts = || [wedge("a.s"), group("a.r", &[("a.s", IDENTITY)])];
    let with = |members| traceable(model(parts().into_iter().chain([group("all", members)])));
    let (only_sheared, also_plain) =
        ([("a.r", SHEAR), ("a.r", shifted)], [("a.r", SHEAR), ("a.r", IDENTITY)]);
    assert_eq!(names(&with(&only_sheared)), ["a.r", "a.s", "all"]);
    assert_eq!(names(&with(&also_plain)), ["a.r", "a.s", "a_2.r", "a_2.s", "all"]);
}

#[test]
fn cycles_and_objects_that_are_not_chosen_stay() {
    let cycle = [group("p", &[("q", SHEAR)]), group("q", &[("p", SHEAR)])];
    let before = model([wedge("a.s"), group("old", &[("a.s", SHEAR)])].into_iter().chain(cycle));
    let mut after = before.clone();
    make_traceable(&mut after, |object| object.name != "old", &Limits::default()).unwrap();
    assert_eq!(after, before);
}

#[test]
fn quadrics_get_perpendicular_axes_and_a_torus_keeps_its_matrix() {
    let [a, b, c] = [[1., 0., 0.], [0., 2., 0.], [0., 0., 3.]];
    let ring = Tor { center: [0.; 3], axis: [0., 0., 1.], ring_radius: 5.0, tube_radius: 1.0 };
    let after = traceable(model([
        Object::new("egg", Primitive::from(Ell { center: [0., 1., 0.], a, b, c })),
        Object::new("rod", Primitive::from(Tgc { base: [0.; 3], height: c, a, b, c: a, d: b })),
        Object::new("ring", Primitive::from(ring)),
        group("all", &[("egg", SHEAR), ("rod", SHEAR), ("ring", SHEAR)]),
    ]));
    let placed = solids(&after, b"all", IDENTITY);
    let (Shape::Ell(egg), Shape::Tgc(rod)) = (shape_of(placed[0].0), shape_of(placed[1].0)) else { panic!() };
    assert_eq!((transform_point(&placed[0].1, egg.center), rod.height), ([6., 1., 0.], [0., 0., 6.]));
    for [u, v] in [[egg.a, egg.b], [rod.a, rod.b], [rod.c, rod.d]].map(|axes| axes.map(DVec3::from)) {
        assert!(u.dot(v).abs() < 1e-12);
        // Each end of an axis comes from a point of the old ellipse.
        assert!([u, v].iter().all(|end| ((end.x - end.y).hypot(end.y / 2.0) - 1.0).abs() < 1e-12));
    }
    assert_eq!((shape_of(placed[2].0), placed[2].1), (Shape::Tor(ring), SHEAR));
}

#[test]
fn a_plate_is_stretched_with_its_copy() {
    let mut plate =
        MeshSolid::new(Mesh::from_triangles(vec![[0.; 3], [1., 0., 0.], [0., 1., 0.]], vec![[0, 1, 2]]));
    (plate.mode, plate.thicknesses) = (Mode::Plate, vec![0.25]);
    let after = traceable(model([Object::new("plate", plate), group("all", &[("plate", SHEAR)])]));
    assert_eq!(mesh_of(solids(&after, b"all", IDENTITY)[0].0).thicknesses, [0.5]);
}

#[test]
fn only_the_warped_faces_of_an_nmg_become_triangles() {
    // Lifting one corner of a square puts its neighbours half as far from the plane through the first.
    for (lift, hole_lift, faces) in [(0.0009, 0.0, 3), (0.0011, 0.0, 4), (0.0, 0.0006, 8)] {
        let mut mesh = Mesh::default();
        mesh.positions = vec![[0., 0., 0.], [9., 0., 0.], [9., 9., lift], [0., 9., 0.]];
        mesh.positions.extend([[0., 0., 5.], [9., 0., 5.], [9., 9., 5.], [0., 9., 5.]]);
        mesh.positions.extend([[1., 2., 5.], [2., 5., 5.], [3., 1., 5. + hole_lift]]);
        [&[0, 3, 2, 1][..], &[4, 5, 6, 7], &[8, 9, 10]].into_iter().for_each(|face| mesh.push_face(face));
        mesh.holes = vec![2];
        let mut solid = MeshSolid::new(mesh);
        solid.storage = Storage::Nmg;
        let Ok(Shape::Nmg(nmg)) = Shape::decode(&encode_mesh(&solid).unwrap()) else { panic!("no NMG") };
        assert_eq!((nmg.mesh.view().face_count(), nmg.mesh.holes.len()), (faces, usize::from(faces < 8)));
    }
}
