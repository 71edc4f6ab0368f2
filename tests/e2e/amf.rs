//! `amf-g` and `g-amf`: containers, objects, constellations and what is refused.

use cadconv_core::{ByteSlice, Color, Key, Mode, Token};

use crate::support::mesh::Shape;
use crate::support::models::{self, bot, members, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near, zip};

const PLATE: &str = include_str!("../samples/formats/plate.amf");
const CUBIC_INCH: f64 = 25.4 * 25.4 * 25.4;

/// An object with three fresh vertices for each triangle. Each volume has a head, and the triangles of a shape.
pub fn object_of(id: u32, head: &str, volumes: &[(&str, Shape)]) -> String {
    let (mut vertices, mut text, mut count) = (String::new(), String::new(), 0);
    for (head, shape) in volumes {
        text += &format!("<volume>{head}");
        for triangle in &shape.triangles {
            for [x, y, z] in triangle {
                vertices +=
                    &format!("<vertex><coordinates><x>{x}</x><y>{y}</y><z>{z}</z></coordinates></vertex>");
            }
            text +=
                &format!("<triangle><v1>{count}</v1><v2>{}</v2><v3>{}</v3></triangle>", count + 1, count + 2);
            count += 3;
        }
        text += "</volume>";
    }
    format!("<object id='{id}'>{head}<mesh>{text}<vertices>{vertices}</vertices></mesh></object>")
}

pub fn brick() -> Shape {
    Shape::cuboid("", [0.; 3], [1., 2., 3.])
}

pub fn with_amf(content: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.amf", format!("<amf>{content}</amf>"));
    sandbox
}

fn named(name: &str) -> String {
    format!("<metadata type='name'>{name}</metadata>")
}

#[test]
fn objects_and_constellations_become_groups() {
    let sandbox = Sandbox::new();
    sandbox.write("in.amf", PLATE).ok("amf-g in.amf out.g; cadconv in.amf out.stl");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "all"), ["row"]);
    assert_eq!(members(&model, "row"), ["constellation_6"; 2]);
    assert_eq!(members(&model, "Keil___Stößel"), ["tip.r", "Keil___Stößel_2.r"]);
    assert_eq!((model.title().to_str().unwrap(), model.editing_unit()), ("Two wedges", 25.4));
    assert_eq!(model.attributes.get("metadata:author").unwrap(), "R&D");
    let [tip, foot] = ["tip.r", "Keil___Stößel_2.r"].map(|name| &object(&model, name).attributes);
    assert_eq!([tip.integer(Key::Ident), foot.integer(Key::Ident)], [1000, 1001]);
    assert_eq!([tip.color(), foot.color()], [Some(Color::rgb(255, 0, 0)), Some(Color::rgb(51, 0, 204))]);
    assert_eq!([tip.get("material_name").unwrap(), tip.get("metadata:revision").unwrap()], ["ABS", "B"]);

    // The two turns take x to y, y to z and z to x.
    let mesh = sandbox.mesh("out.stl");
    assert_near(mesh.volume(), 2.0 * 1.5 * CUBIC_INCH, 1e-5);
    for (found, right) in mesh.bounds().as_flattened().iter().zip([3.5, 0., 0., 8., 1., 12.]) {
        assert_near(*found, 25.4 * right, 1e-6);
    }
}

#[test]
fn every_encoding_and_container_reads_alike() {
    let sandbox = Sandbox::new();
    sandbox.write("clean.amf", PLATE).ok("amf-g clean.amf clean.g");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let latin1 = |text: &str| text.chars().map(|character| character as u8).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{PLATE}");
    // The `ö` comes to lie across the end of the first block that is decoded.
    let padding = " ".repeat((2 << 16) - 1 - PLATE.find('ö').unwrap());
    for saved in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLATE, u16::to_le_bytes),
        marked.replace('\n', "\r\n").into_bytes(),
        latin1(&PLATE.replace("UTF-8", "ISO-8859-1")),
        latin1(PLATE),
        PLATE.replace("UTF-8", "macintosh").replace("öß", "\u{1}").into_bytes().replace([1], [0x9a, 0xa7]),
        (PLATE.replace("UTF-8", "utf-16").replace('\n', "\r") + "\0\0").into_bytes(),
        PLATE
            .replace("<x>1</x>", "<x>&#49;<!-- one --><a>2</a></x >")
            .replace("<y>2</y>", "<y><![CDATA[2]]></y>")
            .into_bytes(),
        PLATE.replace("<!--", &format!("{padding}<!--")).into_bytes(),
    ] {
        let other = &b"<amf/>"[..];
        sandbox.write("plain.amf.xml", &saved);
        sandbox.write("own.amf", zip::stored(&[("first.amf", other), ("own.amf", &saved)]));
        sandbox.write(
            "renamed",
            zip::deflated(&[("__MACOSX/._a.amf", other), ("note", other), ("x/A.AMF", &saved)]),
        );
        sandbox.write("only.amf", zip::deflated(&[("model.xml", &saved)]));
        sandbox.ok("for file in plain.amf.xml own.amf renamed only.amf; do cadconv $file out.g; cmp out.g clean.g; done");
    }
}

#[test]
fn names_are_cleaned_for_a_database_and_kept_for_other_formats() {
    let objects = (1..).zip(["all", "a/b &lt;c&gt;", "a/b &lt;c&gt;", ""]);
    let sandbox = with_amf(
        &objects.map(|(id, name)| object_of(id, &named(name), &[("", brick())])).collect::<String>(),
    );
    sandbox.ok("amf-g in.amf out.g; cadconv --ascii in.amf out.amf");
    assert_eq!(members(&sandbox.database("out.g"), "all"), ["all_2", "a_b__c_", "a_b__c__2", "object_4"]);
    assert_has(&sandbox.text("out.amf"), &[">a_b &lt;c&gt;<", ">object_4<"]);
}

#[test]
fn open_volumes_join_and_closed_ones_face_outward() {
    let part =
        |range: std::ops::Range<usize>| Shape { triangles: brick().triangles[range].to_vec(), ..brick() };
    let (mut inverted, mut mixed) = (brick(), brick());
    inverted.triangles.iter_mut().chain(&mut mixed.triangles[..5]).for_each(|triangle| triangle.reverse());
    let volumes =
        [(&named("halves")[..], part(0..5)), ("", inverted), (&named("other"), part(5..12)), ("", mixed)];
    let sandbox = with_amf(&(object_of(1, "", &volumes) + &object_of(2, "", &[("", part(0..2))])));
    let ran = sandbox.ok("amf-g in.amf out.g; g-stl -o out.stl out.g object_1");
    assert_has(
        &ran.stderr,
        &["object_1_2.s: it is inside out", "object_1_3.s: it is inside out", "object_2.s: it is open"],
    );
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "object_1"), ["halves.r", "object_1_2.r", "object_1_3.r"]);
    assert_eq!(
        ["halves.s", "object_2.s"].map(|name| bot(object(&model, name)).mode),
        [Mode::Solid, Mode::Surface]
    );
    assert_near(sandbox.mesh("out.stl").volume(), 18.0, 1e-12);
}

#[test]
fn a_slicers_project_has_radians_mirrors_and_negative_volumes() {
    let role = |word: &str| format!("<metadata type='slic3r.volume_type'>{word}</metadata>{}", named(word));
    let volumes = [
        (&role("ModelPart")[..], brick()),
        (&role("NegativeVolume"), Shape::cuboid("", [-1.; 3], [2., 1., 1.])),
        (&role("SupportBlocker"), brick()),
        ("<metadata type='slic3r.modifier'>1</metadata>", brick()),
    ];
    let instance = "<instance objectid='0'><rz>1.5707963267948966</rz><scalex>2</scalex><mirrorz>-1</mirrorz></instance>";
    let rest = format!(
        "<constellation id='0'>{instance}</constellation><metadata type='cad'>Slic3r 2.5.0</metadata>"
    );
    let sandbox = with_amf(&(object_of(0, "", &volumes) + &rest));
    let ran = sandbox.ok("amf-g in.amf out.g; cadconv in.amf out.stl");
    assert_has(&ran.stderr, &["'SupportBlocker', which is a support blocker", "a mesh, which is a modifier"]);
    let model = sandbox.database("out.g");
    assert_eq!(
        names(&model),
        ["ModelPart.r", "ModelPart.s", "NegativeVolume.s", "all", "constellation_0", "object_0"]
    );
    assert_eq!(object(&model, "ModelPart.r").as_combination().unwrap().tokens.last(), Some(&Token::Subtract));
    let mesh = sandbox.mesh("out.stl");
    assert_near(mesh.volume(), 2.0 * 5.0, 1e-6);
    assert_eq!(mesh.bounds().map(|corner| corner.map(f64::round)), [[-2., 0., -3.], [0., 2., 0.]]);
}

#[test]
fn faults_are_refused_with_their_line() {
    for (old, new, phrases) in [
        ("\"inch\"", "\"cubit\"", &["line 3", "'cubit'"][..]),
        ("-1.5", "-1,5", &["line 23", "'-1,5'", "decimal point"]),
        ("-1.5", "1e999", &["line 23", "not a finite number"]),
        ("<z>-1.5</z>", "", &["line 23", "lacks a coordinate"]),
        ("<v3>4</v3>", "<v3>5</v3>", &["line 37", "vertex 5 is out of range"]),
        ("<v3>4</v3>", "<v3>-1</v3>", &["line 37", "'-1'"]),
        ("2^2", "wobble(x)", &["line 43", "wobble"]),
        ("objectid=\"1\"", "objectid=\"9\"", &["line 13", "'9'"]),
        ("objectid=\"1\"", "objectid=\"7\"", &["'row' contains itself", "constellation_6"]),
        ("materialid=\"2\"", "materialid=\"3\"", &["material '3' contains itself"]),
        ("</object>", "</object><object id='01'/>", &["line 40", "two objects have the id '1'"]),
        ("</mesh>", "</mush>", &["line 39", "broken XML"]),
        ("</amf>", "", &["truncated"]),
        ("</amf>", "</amf><amf/>", &["follows the end"]),
        ("<!DOCTYPE amf>", "<!DOCTYPE amf [<!ENTITY a 'b'>]>", &["line 2", "entities"]),
        ("<!DOCTYPE amf>", "<svg>", &["'svg'"]),
        ("UTF-8", "morse", &["encoding 'morse'"]),
        ("triangle>", "other>", &["no triangles"]),
        ("<mesh>", &"<a>".repeat(300), &["`nesting`"]),
    ] {
        let (sandbox, text) = (Sandbox::new(), PLATE.replace(old, new));
        sandbox.write("in.amf", &text).refuses("amf-g in.amf out.g", &[&["in.amf"], phrases].concat());
        sandbox.write("in.amf", zip::deflated(&[("a.amf", text.replace('\n', "\r"))]));
        sandbox.refuses("amf-g in.amf out.g", phrases);
    }
}

#[test]
fn damaged_and_swollen_archives_are_refused() {
    let (sandbox, whole) = (Sandbox::new(), zip::stored(&[("a.amf", PLATE)]));
    sandbox
        .write("cut.amf", &whole[..whole.len() / 2])
        .refuses("amf-g cut.amf out.g", &["cut.amf", "truncated"]);
    for changed in ["-2.5", "-<.5"] {
        sandbox
            .write("bad.amf", whole.replace("-1.5", changed))
            .refuses("amf-g bad.amf out.g", &["a.amf: it is damaged"]);
    }
    sandbox
        .write("two.amf", zip::stored(&[("a", PLATE), ("b", PLATE)]))
        .refuses("amf-g two.amf out.g", &["ends in .amf"]);
    sandbox
        .write("small.toml", "limits.unpacked-bytes = 1500")
        .write("in.amf", zip::deflated(&[("a.amf", PLATE)]));
    sandbox.refuses("amf-g --config small.toml in.amf out.g", &["a.amf", "`unpacked-bytes`"]);
    sandbox.write("in.amf", zip::deflated(&[("blank.amf", "<".repeat(101 << 20))]));
    sandbox.refuses("amf-g in.amf out.g", &["blank.amf", "`packing-ratio`"]);
}

#[test]
fn instances_that_multiply_fit_only_a_database() {
    let level = |id: u32| {
        format!(
            "<constellation id='{}'>{}</constellation>",
            id + 1,
            format!("<instance objectid='{id}'/>").repeat(2)
        )
    };
    let sandbox = with_amf(&(object_of(0, "", &[("", brick())]) + &(0..3000).map(level).collect::<String>()));
    sandbox.refuses("cadconv in.amf out.stl", &["constellation_3000", "`triangles`"]);
    sandbox.ok("amf-g in.amf out.g");
    assert_eq!(sandbox.database("out.g").objects.len(), 3000 + 4);
}

#[test]
fn regions_are_written_as_objects_and_come_back() {
    let (sandbox, mut model) = (Sandbox::new(), table());
    let mut odd = models::region("R&D<1>", 1, "u odd.s");
    odd.attributes.set("material_name", "\"PLA\"");
    odd.attributes.set("metadata:url", "a?b&c");
    model.objects.extend([odd, models::cuboid("odd.s", [0.; 3], [0.1 + 0.2, 1e-3, 1e9])]);
    sandbox.write_database("in.g", &model);
    sandbox.ok("g-amf -o t.amf in.g table; g-amf --ascii in.g table > plain.amf; amf-g t.amf back.g; g-stl -o out.stl back.g all");
    let text = sandbox.entry("t.amf", "t.amf");
    assert_eq!(text, sandbox.text("plain.amf"));
    assert_eq!(
        ["<object ", "<instance ", "<constellation ", "<color>", "<a>"].map(|tag| text.matches(tag).count()),
        [2, 3, 1, 1, 0]
    );
    assert!(sandbox.parts("out.stl").iter().all(Shape::is_closed));
    assert_near(sandbox.mesh("out.stl").volume(), 64_000.0, 1e-12);
    sandbox.ok("cp t.amf first; g-amf -P 1 -o t.amf in.g table; cmp t.amf first; g-amf in.g table | cadconv - piped.stl");

    let text = sandbox.ok("g-amf --ascii in.g 'R&D<1>'").stdout;
    assert_has(
        &text,
        &[">R&amp;D&lt;1&gt;<", "<x>0.30000000000000004</x>", "&quot;PLA&quot;", "\"url\">a?b&amp;c<"],
    );
    assert_eq!((text.matches("<vertex>").count(), text.contains("<color>")), (8, false));
}

#[test]
fn a_bare_ampersand_draws_a_warning() {
    let sandbox = with_amf(&object_of(1, &named("salt & pepper"), &[("", brick())]));
    assert_has(&sandbox.ok("cadconv in.amf out.3mf").stderr, &["line 1", "'&'"]);
    assert_has(&sandbox.entry("out.3mf", "3D/3dmodel.model"), &["name=\"salt &amp; pepper\""]);
}

#[test]
fn volumes_of_a_project_have_the_colours_of_their_filaments() {
    let extruder = |number: u32| format!("<metadata type='slic3r.extruder'>{number}</metadata>");
    let settings =
        "<metadata type='slic3rpe_config'>\n; filament_colour = #FF0000;#00FF00;#0000FF\n</metadata>";
    let first = object_of(1, &extruder(2), &[(&extruder(3), brick()), (&extruder(0), brick())]);
    let sandbox = with_amf(&format!("{settings}{first}{}", object_of(2, "", &[("", brick())])));
    sandbox.ok("amf-g in.amf out.g");
    let model = sandbox.database("out.g");
    assert_eq!(
        ["object_1_1.r", "object_1_2.r", "object_2.r"].map(|name| object(&model, name).attributes.color()),
        [Color::rgb(0, 0, 255), Color::rgb(0, 255, 0), Color::rgb(255, 0, 0)].map(Some)
    );
}
