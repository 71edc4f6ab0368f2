//! `3mf-g` and `g-3mf`.

use cadconv_core::{Color, Key};

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, members, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near, zip};

/// Two placements of a wedge of 1 cm³, one of them mirrored, in an object that is turned about z and raised.
const PAINTED: &[u8] = include_bytes!("../samples/formats/painted.3mf");
/// An object each as PrusaSlicer, Bambu Studio and Cura save them.
const PROJECT: &[u8] = include_bytes!("../samples/formats/project.3mf");
const MODEL: &str = "3D/3dmodel.model";
const TURN: &str = "0 1 0 -1 0 0 0 0 1 0 0 5";
const MIRROR: &str = "-1 0 0 0 1 0 0 0 1 -1 0 0";

/// A sandbox whose `in.3mf` is a sample with some texts replaced.
fn with_changed(sample: &[u8], changes: &[(&str, &str)]) -> Sandbox {
    let change = |text: String| changes.iter().fold(text, |text, (old, new)| text.replace(old, new));
    let entries: Vec<_> = zip::entries(sample).into_iter().map(|(name, text)| (name, change(text))).collect();
    let sandbox = Sandbox::new();
    sandbox.write("in.3mf", zip::deflated(&entries));
    sandbox
}

#[test]
fn components_and_items_become_members_with_matrices() {
    let sandbox = with_changed(PAINTED, &[]);
    let ran = sandbox.ok("3mf-g in.3mf out.g; cadconv - out.stl < in.3mf");
    assert_has(&ran.stderr, &["a_wedge.s: it has several colours"]);
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["a_wedge", "a_wedge.r", "a_wedge.s", "all", "object_5"]);
    assert_eq!(members(&model, "object_5"), ["a_wedge"; 2]);
    assert_eq!([model.title(), model.attributes.get("metadata:designer").unwrap()], ["Two wedges", "R&D"]);
    let region = &object(&model, "a_wedge.r").attributes;
    assert_eq!((region.integer(Key::Ident), region.color()), (1000, Some(Color::rgb(255, 128, 0))));
    let mesh = sandbox.mesh("out.stl");
    assert_near(mesh.volume(), 2000.0, 1e-12);
    assert_eq!(mesh.bounds(), [[-20., -20., 50.], [0., 10., 80.]]);
}

#[test]
fn parts_in_utf16_read_alike() {
    let sandbox = with_changed(PROJECT, &[]);
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let entries: Vec<_> =
        zip::entries(PROJECT).into_iter().map(|(name, text)| (name, utf16(&text))).collect();
    sandbox.write("wide.3mf", zip::stored(&entries)).ok("3mf-g in.3mf a.g; 3mf-g wide.3mf b.g; cmp a.g b.g");
}

#[test]
fn a_shear_is_applied_to_a_copy_of_the_mesh() {
    // The mirror becomes a shear, and then a stretch that the turn above it makes one.
    for (inner, outer, volume) in [
        ("1 0 0 1 1 0 0 0 1 0 0 0", TURN, 2000.0),
        ("-3 0 0 0 1 0 0 0 1 0 0 0", ".6 .8 0 -.8 .6 0 0 0 1 0 0 0", 4000.0),
    ] {
        let sandbox = with_changed(PAINTED, &[(MIRROR, inner), (TURN, outer)]);
        sandbox.ok("3mf-g in.3mf out.g; cadconv out.g back.stl; cadconv in.3mf out.stl");
        let model = sandbox.database("out.g");
        assert_eq!(members(&model, "object_5"), ["a_wedge", "a_wedge_2"]);
        assert_eq!(object(&model, "object_5").as_combination().unwrap().members[1].matrix, None);
        assert_near(sandbox.mesh("back.stl").volume(), volume, 1e-6);
        assert_eq!(sandbox.mesh("back.stl").bounds(), sandbox.mesh("out.stl").bounds());
    }
}

#[test]
fn projects_keep_their_names_and_lose_their_negative_parts() {
    let sandbox = with_changed(PROJECT, &[]);
    let ran = sandbox.ok("3mf-g in.3mf out.g; g-stl -o out.stl out.g all; cadconv in.3mf out.3mf");
    assert_has(
        &ran.stderr,
        &[
            "leaving out a mesh, which is a modifier",
            "'object_2', which is a support enforcer",
            "'object_3', which is a modifier",
        ],
    );
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "all"), ["left", "right"]);
    assert_eq!(members(&model, "body.r"), ["body.s", "tip.s"]);
    assert_eq!(members(&model, "right"), ["base", "cut.s"]);
    // Each corner loses its upper half, which is an eighth of it.
    for (part, whole) in sandbox.parts("out.stl").iter().zip([36.0, 288.0]) {
        assert!(part.is_closed());
        assert_near(part.volume(), whole * 7.0 / 8.0, 1e-6);
    }
    assert_has(&sandbox.entry("out.3mf", MODEL), &["name=\"body\"", "name=\"base\""]);
}

#[test]
fn colours_at_corners_come_back() {
    let sandbox = with_changed(PAINTED, &[]);
    sandbox.ok("cadconv in.3mf a.3mf; cadconv a.3mf b.3mf; cadconv --ascii in.3mf out.amf");
    let text = sandbox.entry("a.3mf", MODEL);
    assert_eq!(text, sandbox.entry("b.3mf", MODEL));
    assert_has(
        &text,
        &[
            "#102030\"",
            "#FF8000\"",
            "#FF0000\"",
            "#00FF0080\"",
            "p1=\"0\" p2=\"1\" p3=\"1\"",
            "<base name=\"ABS\"",
        ],
    );
    assert_eq!(["<vertex ", "<m:color ", "type=\"model\""].map(|tag| text.matches(tag).count()), [4, 2, 1]);
    assert_has(&sandbox.text("out.amf"), &["<g>1</g><b>0</b><a>0.498039</a>"]);

    let sandbox =
        with_changed(PAINTED, &[("pid=\"1\" pindex", "pid=\"3\" pindex"), (" pid=\"2\"", " pid=\"9\"")]);
    assert_has(&sandbox.ok("cadconv in.3mf out.3mf").stderr, &["3 has too few entries", "9 is missing"]);
    assert!(!sandbox.entry("out.3mf", MODEL).contains('#'));
}

#[test]
fn faults_are_refused_with_their_part_and_line() {
    for (sample, old, new, phrases) in [
        (PAINTED, "centimeter", "yard", &["line 1", "My Model.model", "'yard'"][..]),
        (PAINTED, "extensions=\"k\"", "extensions=\"k o\"", &["extension 'o', 'urn:other'"]),
        (PAINTED, "core/2015", "core/1999", &["not 3MF"]),
        (PAINTED, "z=\"3\"", "z=\"3,5\"", &["line 13", "'3,5'"]),
        (PAINTED, " z=\"3\"", "", &["line 13", "lacks a coordinate"]),
        (PAINTED, "v3=\"1\"", "v3=\"4\"", &["line 15", "vertex 4 is out of range"]),
        (PAINTED, "id=\"6\"", "id=\"2\"", &["line 24", "two resources have the id 2"]),
        (PAINTED, "objectid=\"5\"", "objectid=\"7\"", &["line 26", "the id 7"]),
        (PAINTED, "objectid=\"4\"/", "objectid=\"5\"/", &["object_5 contains itself"]),
        (PAINTED, TURN, "1 0 0", &["line 26", "transform: it has 3 numbers"]),
        (PAINTED, TURN, "0 0 0 0 1 0 0 0 1 0 0 0", &["object_5: its transform flattens it"]),
        (PAINTED, "<item ", "<o:item ", &["build is empty"]),
        (PAINTED, "<model ", "<!DOCTYPE a [<!ENTITY b SYSTEM 'c'>]><model ", &["entities"]),
        (PAINTED, "2013/01/3dmodel", "thumbnail", &["names a root model"]),
        (PAINTED, "my%20model", "other", &["no root model", "other.model"]),
        (PROJECT, "/3D/b.model", "/3D/gone.model", &["3D/a.model", "gone.model' is missing"]),
        (PROJECT, "lastid=\"11\"", "lastid=\"12\"", &["triangles 8 to 12 is out of range"]),
    ] {
        with_changed(sample, &[(old, new)]).refuses("3mf-g in.3mf out.g", &[&["in.3mf"], phrases].concat());
    }
}

#[test]
fn components_that_multiply_fit_only_a_database() {
    let level = |id: u32| {
        format!(
            "<object id='{}'><components>{}</components></object>",
            id + 1,
            format!("<component objectid='{id}'/>").repeat(2)
        )
    };
    let levels = (5..70).map(level).collect::<String>();
    let changes = [
        ("<object id=\"6\" name=\"unused\"/>", &levels[..]),
        ("<item objectid=\"5\"", "<item objectid=\"70\""),
    ];
    let sandbox = with_changed(PAINTED, &changes);
    sandbox.refuses("cadconv in.3mf out.stl", &["object_70", "`triangles`"]);
    sandbox.ok("3mf-g in.3mf out.g");
    let sheared = with_changed(PAINTED, &[changes[0], changes[1], (TURN, "1 0 0 1 1 0 0 0 1 0 0 0")]);
    sheared.ok("3mf-g in.3mf out.g");
    assert!(sheared.database("out.g").objects.len() < 100);
}

#[test]
fn regions_are_written_as_objects_and_come_back() {
    let (sandbox, mut model) = (Sandbox::new(), table());
    model.objects.extend([
        models::region("\"R&D\"<1>", 1, "u odd.s"),
        models::cuboid("odd.s", [0.; 3], [0.1 + 0.2; 3]),
    ]);
    sandbox.write_database("in.g", &model);
    sandbox.ok("g-3mf -o t.3mf in.g table; g-3mf -P 1 in.g table | cmp - t.3mf; 3mf-g t.3mf back.g; g-stl -o out.stl back.g all");
    let (entries, text) = (zip::entries(&sandbox.read("t.3mf")), sandbox.entry("t.3mf", MODEL));
    assert_eq!(
        entries.iter().map(|entry| &entry.0).collect::<Vec<_>>(),
        ["[Content_Types].xml", "_rels/.rels", MODEL]
    );
    assert_eq!(
        ["<object ", "<item ", "displaycolor=\"#FF0000\"", " pid="].map(|tag| text.matches(tag).count()),
        [2, 3, 1, 1]
    );
    assert!(sandbox.parts("out.stl").iter().all(Shape::is_closed));
    assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-12);

    sandbox.ok("g-3mf -o odd.3mf in.g '\"R&D\"<1>'");
    assert_has(
        &sandbox.entry("odd.3mf", MODEL),
        &["name=\"&quot;R&amp;D&quot;&lt;1&gt;\"", "x=\"0.30000000000000004\""],
    );
}

#[test]
fn an_open_mesh_is_a_surface_with_shared_vertices() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 0 0\nv 1 1 0\nv 9 9 9\nf 1 2 3\nf 4 5 3\nf 2 4 5\n");
    assert_has(&sandbox.ok("cadconv in.obj out.3mf").stderr, &["dropping 1 triangles"]);
    let text = sandbox.entry("out.3mf", MODEL);
    assert_eq!(
        ["<vertex ", "<triangle ", "type=\"surface\""].map(|tag| text.matches(tag).count()),
        [4, 2, 1]
    );
}
