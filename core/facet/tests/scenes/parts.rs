//! What one part may be made of: half-spaces, meshes, submodels, and very many primitives.

use cadconv_core::{Color, Combination, Limit, Member, Mesh, MeshSolid, Object, Primitive, Token};
use cadconv_facet::Settings;
use cadconv_geometry::{face_normal, measure};
use cadconv_primitives::Submodel;
use glam::{DAffine3, DVec3};

use crate::build::*;

fn unit_block() -> Object {
    solid("block", block([0.0; 3], [1.0; 3]))
}

#[test]
fn half_spaces_cut_from_either_side() {
    for (postfix, volume) in
        [("block low -", 0.75), ("block low +", 0.25), ("low block +", 0.25), ("block low block - -", 1.0)]
    {
        let objects = [
            unit_block(),
            solid("low", half([0.0, 0.0, 1.0], 0.25)),
            region("r", postfix),
            moved("top", "r", skew()),
        ];
        assert_near(measures(&model(objects), "top").volume, volume, 1e-9);
    }
}

#[test]
fn half_spaces_alone_may_be_bounded() {
    let slope = 3f64.sqrt().recip();
    let planes = [
        ("x", [-1.0, 0.0, 0.0], 0.0),
        ("y", [0.0, -1.0, 0.0], 0.0),
        ("z", [0.0, 0.0, -1.0], 0.0),
        ("w", [slope; 3], 6.0 * slope),
    ];
    let mut objects = Vec::from(planes.map(|(name, normal, offset)| solid(name, half(normal, offset))));
    objects.extend([
        unit_block(),
        region("corner", "x y + z + w +"),
        region("none", "x x -"),
        region("ground", "x y + block u"),
    ]);
    let model = model(objects);
    assert_near(measures(&model, "corner").volume, 36.0, 1e-9);
    assert!(["none", "ground", "x"].iter().all(|top| parts(&model, top).unwrap().is_empty()));
}

#[test]
fn a_lone_mesh_keeps_what_it_carries() {
    let mut mesh = Mesh::default();
    mesh.positions = vec![[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    mesh.push_face(&[0, 1, 2, 3]);
    (mesh.lines, mesh.face_colors) = (vec![[0, 2]], vec![Color::rgb(1, 2, 3)]);
    let mut objects = vec![solid("sheet", MeshSolid::new(mesh)), unit_block(), region("r", "sheet gone u")];
    objects.extend([
        moved("top", "r", DAffine3::from_translation(DVec3::Z)),
        region("both", "sheet block u"),
        region("cut", "sheet block -"),
    ]);
    let model = model(objects);
    let found = parts(&model, "top").unwrap().remove(0).1;
    assert_eq!(
        (found.positions[2], found.lines, found.face_colors),
        ([1.0; 3], vec![[0, 2]], vec![Color::rgb(1, 2, 3); 2])
    );
    assert_eq!(parts(&model, "both").unwrap()[0].1.triangles().len(), 14);
    assert!(parts(&model, "cut").unwrap_err().cause().starts_with("cut: sheet: its faces enclose no solid"));
}

#[test]
fn normals_are_those_of_the_true_surface() {
    let objects = [
        solid("block", block([0.0; 3], [4.0; 3])),
        solid("ball", ball([0.0; 3], 3.0)),
        region("r", "block ball -"),
    ];
    let mesh = closed_with(&model(objects), "r", Settings { normals: true, ..Settings::default() });
    for (triangle, picks) in mesh.triangles().iter().zip(mesh.corner_normals.chunks(3)) {
        let corners = mesh.view().corners_of(*triangle);
        let facing = DVec3::from(face_normal(corners));
        for (corner, &pick) in corners.into_iter().zip(picks) {
            let expected = if facing.abs().max_element() > 1.0 - 1e-9 {
                facing
            } else {
                -DVec3::from(corner).normalize()
            };
            assert_near(expected.distance(mesh.normals[pick as usize].into()), 0.0, 1e-6);
        }
    }
    assert_eq!(mesh.corner_normals.len(), mesh.corners.len());
}

#[test]
fn a_submodel_is_one_solid_from_any_database() {
    let submodel = |name: &str, file: &str, treetop: &str| {
        solid(name, Primitive::from(Submodel { file: file.into(), treetop: treetop.into(), method: 0 }))
    };
    let folder = tempfile::tempdir().unwrap();
    let other = [
        solid("block", block([0.0; 3], [2.0; 3])),
        group("top", "block"),
        submodel("back", "other.g", "back"),
    ];
    let mut file = std::fs::File::create(folder.path().join("other.g")).unwrap();
    cadconv_database::write(&model(other), &mut file).unwrap();
    let model = model([
        unit_block(),
        submodel("near", "", "block"),
        submodel("far", "other.g", "top"),
        submodel("loop", "other.g", "back"),
        submodel("lost", "none.g", "top"),
        region("r", "far near -"),
    ]);
    let settings = || Settings { folder: Some(folder.path().into()), ..Settings::default() };
    assert_near(measure(closed_with(&model, "r", settings()).view()).volume, 7.0, 1e-9);
    assert!(parts_with(&model, "loop", settings()).unwrap_err().cause().contains("'back' contains itself"));
    assert!(parts_with(&model, "lost", settings()).unwrap_err().cause().contains("none.g"));
}

#[test]
fn faults_name_the_part_and_the_cause() {
    let flat = DAffine3::from_scale(DVec3::new(1.0, 0.0, 1.0));
    let model = model([
        solid("ball", ball([0.0; 3], 1.0)),
        moved("flat", "ball", flat),
        region("not", "ball !"),
        region("r", "ball"),
    ]);
    assert_eq!(
        parts(&model, "flat").unwrap_err().cause(),
        "flat/ball: the matrix of member 'ball' is singular"
    );
    assert!(parts(&model, "not").unwrap_err().cause().contains("complement"));
    let mut settings = Settings::default();
    settings.limits.set(Limit::FacetTriangles, 10);
    assert!(parts_with(&model, "r", settings).unwrap_err().cause().starts_with("r: ball: "));
}

#[test]
fn a_chain_thousands_deep_needs_no_recursion() {
    // Each block is added, and its upper half then taken away again.
    let count = 2000;
    let mut chain = Combination { members: vec![Member::new("block")], tokens: vec![Token::Leaf] };
    for step in 1..count {
        for (operator, z) in [(Token::Union, 0.0), (Token::Subtract, 0.5)] {
            let place = DAffine3::from_translation(DVec3::new(2.0 * f64::from(step), 0.0, z));
            chain.members.push(Member::placed("block", matrix(place)));
            chain.tokens.extend([Token::Leaf, operator]);
        }
    }
    let found = measures(&model([unit_block(), Object::region("r", chain)]), "r");
    assert_near(found.volume, 0.5 * f64::from(count + 1), 1e-6);
}

#[test]
fn a_crowd_of_primitives_around_one_point_is_evaluated() {
    // Bars through one centre, each longer and thinner than the last.
    let count = 150;
    let sizes = |step: u32| [f64::from(step + 1), f64::from(count - step), 1.0];
    let bars = (0..count)
        .map(|step| solid(&format!("bar{step}"), block(sizes(step).map(|size| -size), sizes(step))));
    let union = Combination::union((0..count).map(|step| Member::new(format!("bar{step}"))));
    let found = measures(&model(bars.chain([Object::region("r", union), moved("top", "r", skew())])), "top");
    assert_near(found.volume, 4.0 * f64::from(count * (count + 1)), 0.01);
    assert_near(found.area, f64::from(4 * count * (count + 1) + 16 * count), 0.01);
}

#[test]
fn a_mesh_that_overlaps_itself_or_has_flat_triangles_is_cut_closed() {
    let model_of = |max: f64| model([solid("block", block([0.0; 3], [max, 2.0, 2.0]))]);
    let [mut mesh, inner] = [4.0, 2.0].map(|max| closed_with(&model_of(max), "block", Settings::default()));
    // A vertex in the middle of one triangle's side, and a triangle with no area to close the gap.
    let [a, b, c] = mesh.triangles()[0];
    let middle = DVec3::from(mesh.positions[a as usize]).midpoint(mesh.positions[b as usize].into());
    let middle = mesh.push_vertex(middle.into());
    mesh.corners.splice(..3, [a, middle, c, middle, b, c, a, b, middle]);
    mesh.corners.extend(inner.corners.iter().map(|vertex| vertex + middle + 1));
    mesh.positions.extend(inner.positions.iter().map(|[x, y, z]| [x - 1.0, y / 2.0 + 0.5, z / 2.0 + 0.5]));
    let cutter = solid("cutter", block([0.5, -1.0, 0.75], [0.75, 3.0, 3.0]));
    let slab = solid("slab", block([-2.0, 0.25, -1.0], [5.0, 0.4, 3.0]));
    let found = measures(
        &model([solid("mesh", MeshSolid::new(mesh)), cutter, slab, region("r", "mesh cutter - slab -")]),
        "r",
    );
    let cut = 0.25 * 1.85 * 1.25 + 4.0 * 0.15 * 2.0;
    assert_near(found.volume, 16.0 + 1.0 - cut, 1e-6);
}

#[test]
fn a_cutter_counts_only_within_the_term_that_it_cuts() {
    let objects = [
        solid("left", block([0.0; 3], [4.0; 3])),
        solid("bridge", block([3.0, 1.0, 1.0], [9.0, 3.0, 3.0])),
        solid("right", block([8.0, 0.0, 0.0], [12.0, 4.0, 4.0])),
        // It passes through all three, and through the seam between the first two.
        solid("slot", block([-1.0, 1.5, -1.0], [13.0, 2.5, 5.0])),
        region("r", "left bridge u right slot - u"),
    ];
    assert_near(measures(&model(objects), "r").volume, 64.0 + 16.0 + 48.0 + 2.0, 1e-9);
}

#[test]
fn a_very_fine_ball_is_halved() {
    let objects = [solid("ball", ball([0.0; 3], 10.0)), solid("cut", half([0.6, 0.0, 0.8], 0.0))];
    let mut settings = Settings::default();
    settings.tolerance.relative = 8e-5;
    let mesh = closed_with(&model(objects.into_iter().chain([region("r", "ball cut -")])), "r", settings);
    assert!(mesh.triangles().len() > 30_000);
    let volume = measure(mesh.view()).volume;
    assert!((1.0 - volume / (2000.0 / 3.0 * std::f64::consts::PI)).abs() < 3.0 * 8e-5, "{volume}");
}

#[test]
fn a_perspective_is_refused_unless_it_is_only_rounding() {
    let seen_with = |perspective: f64| {
        let mut placement = matrix(DAffine3::from_translation(DVec3::X));
        placement[12] = perspective;
        let top = Object::new("top", Combination::union([Member::placed("box", placement)]));
        model([solid("box", block([0.0; 3], [1.0, 2.0, 3.0])), top])
    };
    assert_near(measures(&seen_with(2f64.powi(-30)), "top").volume, 6.0, 1e-12);
    assert!(parts(&seen_with(1e-4), "top").unwrap_err().cause().ends_with("has a perspective"));
}
