//! `vrml-g` and `x3d-g`.

use std::f64::consts::PI;

use cadconv_core::{Color, Key};

use crate::support::models::{self, TABLE_VOLUME, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A tetrahedron of volume 1.
const WEDGE: &str = "IndexedFaceSet { coord Coordinate { point [ 0 0 0, 1 0 0, 0 2 0, 0 0 3 ] }
    coordIndex [ 0 2 1 -1 0 1 3 -1 1 2 3 -1 2 0 3 ] }";

fn with_vrml(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.wrl", format!("#VRML V2.0 utf8\n{}\n", body.replace("WEDGE", WEDGE)));
    sandbox
}

fn volume(sandbox: &Sandbox, arguments: &str) -> f64 {
    sandbox.ok(&format!("cadconv {arguments} out.stl"));
    sandbox.mesh("out.stl").volume()
}

#[test]
fn names_make_groups_and_a_used_shape_is_stored_once() {
    let sandbox = with_vrml(
        "DEF rack Transform { children [
           DEF peg Shape { appearance Appearance { material Material { diffuseColor 0 0.4 1 } } geometry WEDGE }
           Transform { translation 9 0 0 children [ USE peg Shape { geometry Box { size 1 2 3 } } ] } ] }",
    );
    sandbox.ok("vrml-g in.wrl out.g");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["all", "peg.r", "peg.s", "r0", "rack", "s0"]);
    assert_eq!(object(&model, "rack").as_combination().unwrap().members.len(), 3);
    assert_eq!(object(&model, "peg.r").attributes.color(), Some(Color::rgb(0, 102, 255)));
    assert_near(volume(&sandbox, "in.wrl"), 8.0, 1e-6);
}

#[test]
fn sheared_and_mirrored_solids_keep_their_volumes() {
    let solids = [
        ("Box {}", 8.0),
        ("Sphere {}", 4.0 * PI / 3.0),
        ("Cylinder {}", 2.0 * PI),
        ("Cone {}", 2.0 * PI / 3.0),
    ];
    for (solid, right) in solids.into_iter().chain([("WEDGE", 1.0), ("Extrusion {}", 4.0)]) {
        let sandbox = with_vrml(&format!(
            "Transform {{ scale -1 2 3 children DEF tilted Transform {{ rotation 1 2 3 1
               children Shape {{ geometry {solid} }} }} }}"
        ));
        sandbox.ok("vrml-g in.wrl out.g");
        assert_near(volume(&sandbox, "-a 0.002 out.g"), 6.0 * right, 0.005);
    }
}

#[test]
fn transparency_becomes_a_shader() {
    let glass = "appearance Appearance { material Material { transparency 0.6 } }";
    let sandbox =
        with_vrml(&format!("Shape {{ {glass} geometry WEDGE }} Shape {{ {glass} geometry Box {{}} }}"));
    sandbox.ok("gcv in.wrl out.g");
    let model = sandbox.database("out.g");
    for region in ["r0", "r1"] {
        assert_eq!(object(&model, region).attributes.text(Key::Shader).unwrap(), "plastic {tr 0.600}");
    }
}

#[test]
fn a_confined_scene_inlines_nothing_from_outside_its_folder() {
    let sandbox = with_vrml("Shape { geometry WEDGE }");
    sandbox.write("sent/a.wrl", "#VRML V2.0 utf8\nInline { url \"../in.wrl\" }");
    assert_near(volume(&sandbox, "sent/a.wrl"), 1.0, 1e-6);
    sandbox.refuses("cadconv --confine sent/a.wrl out.obj", &["in.wrl"]);
}

#[test]
fn an_open_cylinder_follows_the_tolerance() {
    let sandbox = with_vrml("Shape { geometry Cylinder { top FALSE bottom FALSE } }");
    assert_has(&sandbox.ok("vrml-g -a 0.0001 in.wrl out.g; cadconv out.g out.stl").stderr, &["surfaces"]);
    assert_near(sandbox.mesh("out.stl").area(), 4.0 * PI, 1e-4);
}

#[test]
fn the_unit_and_the_up_axis_act_on_meshes_primitives_and_matrices() {
    let sandbox = with_vrml(
        "#Units are in
         DEF far Transform { translation 0 10 0 children Shape { geometry WEDGE } }
         Shape { geometry Box { size 2 4 2 } }",
    );
    assert_near(volume(&sandbox, "in.wrl"), 17.0 * 25.4f64.powi(3), 1e-5);
    sandbox.ok("vrml-g --input-units cm --input-up y in.wrl out.g; cadconv out.g out.stl");
    assert_eq!(sandbox.mesh("out.stl").bounds(), [[-10.0, -30.0, -20.0], [10.0, 10.0, 120.0]]);
}

#[test]
fn prototypes_and_inlines_come_from_the_folder_of_their_file() {
    let sandbox = with_vrml(
        r#"EXTERNPROTO Slab [ field SFVec3f size ] [ "lost.wrl" "lib/parts.wrl#Brick" ]
           Slab { size 1 2 5 } Transform { translation 9 0 0 children Slab {} } Inline { url "lib/a%20b.x3d" }"#,
    );
    let brick = "PROTO Brick [ field SFVec3f size 1 1 1 ] { Shape { geometry Box { size IS size } } }";
    sandbox.write("lib/parts.wrl", format!("#VRML V2.0 utf8\n{brick} Brick {{ size 10 10 1 }}"));
    sandbox.write("lib/a b.x3d", r#"<X3D><Scene><Inline url='"parts.wrl"'/></Scene></X3D>"#);
    assert_near(volume(&sandbox, "in.wrl"), 111.0, 1e-6);
}

#[test]
fn version_1_hands_its_state_on_and_joins_faces() {
    let faces = ["0 2 1", "0 1 3", "1 2 3", "2 0 3"]
        .map(|face| format!("IndexedFaceSet {{ coordIndex [ {face} ] }}"));
    let sandbox = Sandbox::new();
    let text = format!(
        "#VRML V1.0 ascii\nSeparator {{ Separator {{ Scale {{ scaleFactor 9 9 9 }} }}
         DEF twice Group {{ Scale {{ scaleFactor 2 1 1 }} }} Coordinate3 {{ point [ 0 0 0, 1 0 0, 0 2 0, 0 0 3 ] }} {} }}",
        faces.join(" ")
    );
    sandbox.write("in.wrl", text).ok("vrml-g in.wrl out.g");
    assert_eq!(names(&sandbox.database("out.g")), ["all", "r0", "s0"]);
    assert_near(volume(&sandbox, "out.g"), 2.0, 1e-6);
}

#[test]
fn x3d_is_known_by_its_content_and_has_units_prototypes_and_strips() {
    let sandbox = Sandbox::new();
    sandbox.ok("gzip < \"$SOURCE\"/tests/samples/formats/stand.x3d > scene; x3d-g scene out.g");
    assert_eq!(names(&sandbox.database("out.g")), ["all", "foot", "r0", "s0", "top.r", "top.s"]);
    assert_near(volume(&sandbox, "scene"), 1000.0 * (6.0 + 2.0 * 12.0), 1e-6);
}

#[test]
fn what_is_written_is_read_back() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox.ok("g-vrml -u in -o a.wrl in.g table; g-x3d -o a.x3d in.g table");
    assert_near(volume(&sandbox, "a.wrl"), TABLE_VOLUME, 1e-5);
    assert_near(volume(&sandbox, "a.x3d"), TABLE_VOLUME, 1e-5);
}

#[test]
fn what_is_left_out_draws_one_warning() {
    let shape = r#"Shape { appearance Appearance { texture ImageTexture { url "a.png" } } geometry WEDGE }"#;
    let sandbox =
        with_vrml(&format!("{shape} {shape} Gadget {{ ] }} Gadget {{}} Shape {{ geometry Text {{}} }}"));
    let said = sandbox.ok("cadconv in.wrl out.stl").stderr;
    assert_eq!(["texture", "Gadget", "'Text'"].map(|word| said.matches(word).count()), [1; 3], "{said}");
}

#[test]
fn faults_are_refused_with_their_line() {
    let doubling: String =
        (1..40).map(|n| format!("DEF n{n} Group {{ children [ USE n{0} USE n{0} ] }}", n - 1)).collect();
    let faults = [
        ("Group { children [", &["truncated"][..]),
        (
            "\nShape { geometry IndexedFaceSet { coord Coordinate { point 0 0 0 } coordIndex [ 0 0 77 ] } }",
            &["77", "line 3"],
        ),
        ("USE ghost", &["ghost", "line 2"]),
        ("DEF ring Group { children USE ring }", &["ring", "itself"]),
        ("PROTO Doll [] { Doll {} }", &["Doll", "itself"]),
        ("Inline { url \"in.wrl\" }", &["itself"]),
        ("Inline { url \"lost.wrl\" }", &["lost.wrl"]),
        ("Shape { geometry Sphere { radius 1,5 } }", &["radius", "comma"]),
        ("PointLight {}", &["no triangles"]),
        (&format!("DEF n0 Shape {{ geometry Box {{}} }} {doubling}"), &["limit"]),
        (&"Group { children ".repeat(5000), &["limit"]),
    ];
    for (body, phrases) in faults {
        with_vrml(body).refuses("vrml-g in.wrl out.g", phrases);
    }
}
