//! What BRL-CAD's ray tracer would lose from a database is not written, or is warned of.

use cadconv_core::{Body, Combination, Member, Model, Object, Winding};
use cadconv_primitives::Shape;

use crate::support::models::{bot, cuboid, model, object};
use crate::support::{Sandbox, assert_has, assert_near};

const TETRAHEDRON: &str = "V {{0 0 0} {1 0 0} {0 1 0} {0 0 1}} F {{0 2 1} {0 1 3} {1 2 3} {0 3 2}}";

/// One instance of a tetrahedron of volume 1, as PrusaSlicer writes it.
fn amf(instance: &str) -> String {
    let vertices = [[0, 0, 0], [3, 0, 0], [0, 2, 0], [0, 0, 1]].map(|[x, y, z]| {
        format!("<vertex><coordinates><x>{x}</x><y>{y}</y><z>{z}</z></coordinates></vertex>")
    });
    let triangles = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]
        .map(|[a, b, c]| format!("<triangle><v1>{a}</v1><v2>{b}</v2><v3>{c}</v3></triangle>"));
    format!(
        "<amf><metadata type='cad'>Slic3r 2.5.0</metadata><object id='0'><mesh><vertices>{}</vertices>\
         <volume>{}</volume></mesh></object><constellation id='1'><instance objectid='0'>{instance}</instance>\
         </constellation></amf>",
        vertices.concat(),
        triangles.concat()
    )
}

fn matrices(model: &Model) -> usize {
    let members = model.objects.iter().filter_map(Object::as_combination).flat_map(|tree| &tree.members);
    members.filter(|member| member.matrix.is_some()).count()
}

#[test]
fn a_turned_stretch_is_applied_and_a_mirrored_mesh_is_unoriented() {
    let sandbox = Sandbox::new();
    for (instance, volume, matrix_count, winding) in [
        ("<rz>0.5</rz>", 1.0, 1, Winding::CounterClockwise),
        ("<scalex>3</scalex><rz>0.5</rz>", 3.0, 0, Winding::CounterClockwise),
        ("<mirrorx>-1</mirrorx>", 1.0, 1, Winding::Unknown),
    ] {
        sandbox
            .write("in.amf", amf(instance))
            .ok("cadconv in.amf out.asc; asc2g out.asc via.g; amf-g in.amf out.g");
        sandbox.ok("cadconv out.g back.obj; cadconv in.amf out.obj");
        for model in ["out.g", "via.g"].map(|name| sandbox.database(name)) {
            assert_eq!(
                (matrices(&model), bot(object(&model, "object_0.s")).winding),
                (matrix_count, winding)
            );
        }
        assert_near(sandbox.mesh("back.obj").volume(), volume, 1e-9);
        assert_eq!(sandbox.mesh("back.obj").bounds(), sandbox.mesh("out.obj").bounds());
    }
}

#[test]
fn a_database_that_is_copied_or_extended_keeps_its_matrices() {
    let shear = [1., 1., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];
    let leaning = Object::new("leaning", Combination::union([Member::placed("box.s", shear)]));
    let given = model([cuboid("box.s", [0.; 3], [1.; 3]), leaning]);
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &given).write("in.amf", amf("<scalex>3</scalex><rz>0.5</rz>"));
    sandbox.ok("cadconv in.g copy.g; g2asc in.g in.asc; asc2g in.asc text.g; cadconv --extend in.amf in.g");
    for model in ["copy.g", "text.g", "in.g"].map(|name| sandbox.database(name)) {
        assert!(given.objects.iter().all(|own| object(&model, &own.name.to_string()).body == own.body));
        assert_eq!(matrices(&model), 1);
    }
}

#[test]
fn a_warped_face_of_an_nmg_is_split() {
    let pyramid =
        "v 0 0 0\nv 9 0 0\nv 9 9 0.01\nv 0 9 0\nv 4 4 5\nf 1 4 3 2\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n";
    let sandbox = Sandbox::new();
    for (text, faces) in [(pyramid.to_owned(), 6), (pyramid.replace("0.01", "0"), 5)] {
        sandbox.write("in.obj", text).ok("obj-g -u mm -m n in.obj out.g");
        let Body::Primitive(stored) = &sandbox.database("out.g").objects[0].body else { panic!() };
        let Ok(Shape::Nmg(nmg)) = Shape::decode(stored) else { panic!("no NMG") };
        assert_eq!(nmg.mesh.view().face_count(), faces);
    }
}

#[test]
fn version_4_warns_of_the_kinds_that_brlcad_cannot_read_back() {
    let text = "title t\nput waist hyp V {0 0 0} H {0 0 9} A {3 0 0} b 1 bnr 0.4\n\
                put die superell V {0 0 0} A {1 0 0} B {0 1 0} C {0 0 1} n 0.5 e 0.5\n";
    let ran = Sandbox::new().write("in.asc", text).ok("asc2g in.asc in.g; dbupgrade -r in.g old.g");
    assert_has(&ran.stderr, &["waist: BRL-CAD cannot read a hyp", "die: BRL-CAD cannot read a superell"]);
}

#[test]
fn text_that_brlcad_prints_without_braces_is_read() {
    let text = "title t\nput a submodel file  treetop top meth 1\nput b submodel file my parts.g treetop top meth 0\n\
                put c joint V {1 2 3}  RP1  RP2 arm V1 {1 0 0}  V2 {0 1 0}  A 0\n";
    let sandbox = Sandbox::new();
    let ran = sandbox.write("in.asc", text).ok("asc2g in.asc out.g; g2asc out.g -");
    assert_has(&ran.stdout, &["file {} treetop top meth 1", "file {my parts.g} treetop", "RP1 {} RP2 arm"]);
    sandbox.write("bad.asc", "title t\nput a submodel file treetop top meth\n");
    sandbox.refuses("asc2g bad.asc bad.g", &["line 2"]);
}

#[test]
fn check_names_a_closed_mesh_that_is_stored_as_a_surface() {
    let text = format!(
        "title t\nput skin bot mode surf orient rh {TETRAHEDRON}\nput lump bot mode volume orient rh {TETRAHEDRON}\n\
         put skin.r comb region yes tree {{l skin}}\n"
    );
    let sandbox = Sandbox::new();
    let ran = sandbox.write("in.asc", text).ok("asc2g in.asc in.g; cadconv check in.g");
    assert_has(&ran.stderr, &["in.g: skin: it is closed, but stored as a surface"]);
    assert_has(&ran.stdout, &["2 of 2 parts are sound\n1 closed mesh is stored as a surface\n"]);
    let json: serde_json::Value =
        serde_json::from_str(&sandbox.ok("cadconv check --json in.g").stdout).unwrap();
    assert_eq!(json["closed_surfaces"], serde_json::json!(["skin"]));
    assert_eq!(sandbox.ok("cadconv check in.g lump").stderr, "");
}
