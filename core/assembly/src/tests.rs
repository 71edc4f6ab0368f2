//! Assemblies added to a model in memory.

use std::collections::HashSet;

use cadconv_core::{Body, Color, Limit, Limits, MeshSolid, Model, Object, Result, Treatment};
use cadconv_geometry::measure;
use glam::{DAffine3, DVec3};

use crate::target::Target;
use crate::{Assembly, Geometry, Instance, Node, NodeMesh, Paint, Shell, Vertices};

const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const OUTWARD: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
const RED: Color = Color::rgb(255, 0, 0);
const BLUE: Color = Color::rgb(0, 0, 255);

#[derive(Default)]
struct Memory {
    model: Model,
    reserved: HashSet<String>,
    is_database: bool,
}

impl Target for Memory {
    fn is_for_database(&self) -> bool {
        self.is_database
    }

    fn filter_name(&self, name: &str) -> String {
        name.to_owned()
    }

    fn is_taken(&self, name: &str) -> bool {
        self.reserved.contains(name)
    }

    fn has_group(&self, _name: &str) -> Result<bool> {
        Ok(false)
    }

    fn reserve_name(&mut self, name: &str) {
        self.reserved.insert(name.to_owned());
    }

    fn set_attribute(&mut self, key: &[u8], value: &[u8]) {
        self.model.attributes.set(key, value);
    }

    fn add(&mut self, object: &Object, _treatment: Treatment) -> Result<()> {
        self.model.objects.push(object.clone());
        Ok(())
    }
}

/// A tetrahedron of volume 1.
fn wedge() -> Shell {
    Vertices::new(&CORNERS).shell(OUTWARD.to_vec(), Paint::default())
}

fn leaf(name: &str, geometry: impl Into<Geometry>) -> Node {
    Node { meshes: vec![NodeMesh::new(geometry)], ..Node::new(name, "unnamed") }
}

fn group(name: &str, contents: &[usize]) -> Node {
    Node { instances: contents.iter().copied().map(Instance::in_place).collect(), ..Node::new(name, "") }
}

/// The first node is the root.
fn rooted(nodes: impl Into<Vec<Node>>) -> Assembly {
    Assembly::new(nodes.into(), vec![Instance::in_place(0)])
}

fn convert(assembly: Assembly, is_database: bool) -> Result<Model> {
    let mut memory = Memory { is_database, ..Memory::default() };
    assembly.add_to_target(&mut memory, &Limits::default()).map(|_| memory.model)
}

/// Each combination, as `NAME: MEMBER MEMBER`.
fn outline(model: &Model) -> Vec<String> {
    let line = |object: &Object| {
        let members = object.as_combination()?.members.iter().map(|member| member.name.to_string());
        Some(format!("{}: {}", object.name, members.collect::<Vec<_>>().join(" ")))
    };
    model.objects.iter().filter_map(line).collect()
}

fn first_solid(model: &Model) -> &MeshSolid {
    let Body::Mesh(solid) = &model.objects[0].body else { panic!("the first object is not a mesh") };
    solid
}

#[test]
fn a_node_can_be_renamed_together_with_its_meshes() {
    let pair = Node { meshes: vec![NodeMesh::new(wedge()); 2], ..Node::new("a", "") };
    let mut assembly = rooted([group("cart", &[1, 2]), pair, leaf("a", wedge())]);
    assembly.layout.renames_whole_nodes = true;
    assert!(outline(&convert(assembly, true).unwrap()).contains(&"a_3: a_3.r".to_owned()));
}

#[test]
fn the_root_can_be_the_top_group() {
    let mut assembly = rooted([leaf("all", wedge())]);
    assembly.layout.top_group_is_root = true;
    assert_eq!(outline(&convert(assembly, true).unwrap()), ["all.r: all.s", "all: all.r"]);
}

#[test]
fn a_database_gets_suffixes_and_a_mesh_format_the_names_of_the_file() {
    let assembly = || rooted([group("cart", &[1, 1, 2]), leaf("a b", wedge()), leaf("a b", wedge())]);
    assert_eq!(
        outline(&convert(assembly(), true).unwrap()),
        [
            "a_b.r: a_b.s",
            "a_b_2.r: a_b_2.s",
            "a_b: a_b.r",
            "a_b_2: a_b_2.r",
            "cart: a_b a_b a_b_2",
            "all: cart"
        ]
    );
    assert_eq!(
        outline(&convert(assembly(), false).unwrap()),
        ["a b: a b.s", "a b_2: a b_2.s", "cart: a b a b a b_2", "all: cart"]
    );
}

#[test]
fn a_finished_solid_keeps_its_face_colours_under_a_layout_with_no_top() {
    let mut solid = MeshSolid::new(wedge().mesh);
    solid.mesh.face_colors = vec![RED, RED, RED, BLUE];
    let mut assembly = rooted([leaf("pin", Geometry::Finished { solid, color: Some(RED) })]);
    (assembly.layout.top_group, assembly.layout.always_as_database) = (None, true);
    assembly.editing_unit = Some(25.4);
    let model = convert(assembly, false).unwrap();
    assert_eq!(outline(&model), ["pin.r: pin.s", "pin: pin.r"]);
    assert_eq!(first_solid(&model).mesh.face_colors, [RED, RED, RED, BLUE]);
    assert_eq!((model.editing_unit(), first_solid(&model).mesh.positions[1]), (25.4, [6.0, 0.0, 0.0]));
}

#[test]
fn the_unit_scales_meshes_and_translations() {
    let mut assembly = rooted([leaf("a", wedge())]);
    (assembly.unit, assembly.roots[0].matrix) = (10.0, DAffine3::from_translation(DVec3::Y));
    let model = convert(assembly, true).unwrap();
    assert_eq!(measure(first_solid(&model).mesh.view()).volume.round(), 1000.0);
    let top = model.objects.last().and_then(Object::as_combination).unwrap();
    let matrix = top.members[0].matrix.as_deref().unwrap();
    assert_eq!(Instance::placed(0, matrix).matrix, DAffine3::from_translation(DVec3::Y * 10.0));
}

#[test]
fn a_negative_mesh_is_subtracted_from_its_siblings_and_instances() {
    let mut node = Node { instances: vec![Instance::in_place(1)], ..leaf("a", wedge()) };
    node.meshes.push(NodeMesh { is_negative: true, ..NodeMesh::new(wedge()) });
    let lines = outline(&convert(rooted([node, leaf("b", wedge())]), true).unwrap());
    assert_eq!([&lines[0], &lines[3]], ["a.r: a.s a_negative.s", "a: a.r b a_negative.s"]);
}

#[test]
fn empty_nodes_are_pruned_and_reported_as_none() {
    let assembly =
        rooted([group("top", &[1, 2]), group("hollow", &[3]), leaf("", wedge()), group("void", &[])]);
    let created = assembly.add_to_target(&mut Memory::default(), &Limits::default()).unwrap();
    let names: Vec<_> = created.iter().map(|created| created.as_ref().map(|it| it.name.as_str())).collect();
    assert_eq!(names, [Some("top"), None, Some("unnamed"), None]);
    assert!(convert(rooted([group("void", &[])]), true).unwrap_err().cause().contains("no triangles"));
}

#[test]
fn a_cycle_is_named() {
    let error = convert(rooted([group("a", &[1]), group("b", &[0])]), true).unwrap_err();
    assert_eq!(error.cause(), "'a' contains itself, in the cycle 'a', 'b', 'a'");
}

#[test]
fn only_copies_count_towards_the_limit_on_triangles() {
    let mut limits = Limits::default();
    limits.set(Limit::Triangles, 4);
    let fits = |copies: &[usize], is_database| {
        let mut memory = Memory { is_database, ..Memory::default() };
        rooted([group("a", copies), leaf("b", wedge())]).add_to_target(&mut memory, &limits).is_ok()
    };
    assert_eq!([fits(&[1; 2], false), fits(&[1; 3], false), fits(&[1; 3], true)], [true, false, true]);
}

#[test]
fn loose_triangles_are_welded_and_collapsed_ones_dropped() {
    let points: Vec<_> = OUTWARD.as_flattened().iter().map(|&at| CORNERS[at as usize]).collect();
    let triangles = (0..4).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).chain([[0, 0, 1]]);
    let shell = Vertices::new(&points).shell(triangles.collect(), Paint::default());
    assert_eq!((shell.is_closed, shell.mesh.positions.len(), shell.size(), shell.dropped), (true, 4, 4, 1));
}

#[test]
fn colours_stay_at_their_vertices_when_a_shell_is_turned_outward() {
    let inward = OUTWARD.map(|[a, b, c]| [a, c, b]);
    let paint = Paint(inward.map(|triangle| triangle.map(|at| if at == 1 { RED } else { BLUE })).to_vec());
    let shell = Vertices::new(&CORNERS).shell(inward.to_vec(), paint);
    let model = convert(rooted([leaf("a", shell)]), false).unwrap();
    let mesh = &first_solid(&model).mesh;
    assert!((measure(mesh.view()).volume - 1.0).abs() < 1e-12);
    assert_eq!(mesh.vertex_colors, [BLUE, RED, BLUE, BLUE]);
}

fn mesh_of<'a>(model: &'a Model, name: &str) -> &'a cadconv_core::Mesh {
    match &model.objects.iter().find(|object| object.name == name).unwrap().body {
        Body::Mesh(solid) => &solid.mesh,
        _ => panic!("{name} is no mesh"),
    }
}

/// The wedge under a matrix in a database, and the matrix that its member is left with.
fn placed_wedge(matrix: DAffine3, prepare: impl FnOnce(&mut Assembly)) -> (Model, DAffine3) {
    let mut assembly = Assembly::new(vec![leaf("wedge", wedge())], vec![Instance { node: 0, matrix }]);
    prepare(&mut assembly);
    let mut memory = Memory { is_database: true, ..Memory::default() };
    assembly.add_to_target(&mut memory, &Limits::default()).unwrap();
    let member = &memory.model.objects.last().unwrap().as_combination().unwrap().members[0];
    let matrix = Instance::placed(0, member.matrix.as_ref().unwrap()).matrix;
    (memory.model, matrix)
}

#[test]
fn y_up_turns_the_vertices_and_the_matrices() {
    let shift = DAffine3::from_translation(DVec3::new(1.0, 2.0, 3.0));
    let (model, matrix) = placed_wedge(shift, |assembly| assembly.up = crate::Up::Y);
    assert_eq!(mesh_of(&model, "wedge.s").positions[2..], [[0.0, 0.0, 1.0], [0.0, -1.0, 0.0]]);
    assert_eq!(matrix, DAffine3::from_translation(DVec3::new(1.0, -3.0, 2.0)));
}

#[test]
fn a_shear_goes_into_the_mesh_and_a_stretch_stays_a_matrix() {
    let bakes = |assembly: &mut Assembly| assembly.layout.bakes_shears = true;
    let (model, matrix) = placed_wedge(DAffine3::from_cols(DVec3::X, DVec3::Y, DVec3::ONE, DVec3::X), bakes);
    assert_eq!(mesh_of(&model, "wedge.s").positions[3], [1.0; 3]);
    assert_eq!(matrix, DAffine3::from_translation(DVec3::X));
    let stretch = DAffine3::from_scale(DVec3::new(1.0, 2.0, 3.0));
    assert_eq!(placed_wedge(stretch, bakes).1, stretch);
}

#[test]
fn names_can_be_kept_and_so_can_a_mesh_that_nothing_places() {
    let placed = Node { is_bare: true, ..leaf("wedge", wedge()) };
    let spare = Node { is_spare: true, ..leaf("left over", wedge()) };
    let mut assembly =
        Assembly::new(vec![placed, spare, leaf("unused", wedge())], vec![Instance::in_place(0)]);
    assembly.layout.keeps_names = true;
    let mut memory = Memory { is_database: true, ..Memory::default() };
    assembly.add_to_target(&mut memory, &Limits::default()).unwrap();
    let mut names: Vec<_> = memory.model.objects.iter().map(|object| &object.name).collect();
    names.sort();
    assert_eq!(names, ["all", "left over", "wedge", "wedge.r"]);
}
