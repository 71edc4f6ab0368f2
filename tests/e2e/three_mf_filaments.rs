//! The colours of slicers' 3MF projects: filaments, and painted triangles.

use cadconv_core::Color;

use crate::support::models::{bot, object};
use crate::support::{Sandbox, assert_has, assert_near, zip};

const MODEL: &str = "3D/3dmodel.model";
const BAMBU: [&str; 2] = ["Metadata/model_settings.config", "Metadata/project_settings.config"];
const PRUSA: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/Slic3r_PE.config"];
const BAMBU_SETTINGS: &str = r##"{"filament_colour": ["#FF0000", "#00FF00", "#0000FF"]}"##;
const PRUSA_SETTINGS: &str =
    "; extruder_colour = \"\";\"\";#0000FF\n; filament_colour = #FF0000;#00FF00;#111111\n";

/// Object 1: some wedges of volume 8 in a row, in one mesh. The base of the last has the `attribute`.
fn wedges(count: usize, attribute: &str) -> String {
    let (mut vertices, mut triangles) = (String::new(), String::new());
    for wedge in 0..count {
        for [x, y, z] in [[0, 0, 0], [0, 4, 0], [4, 0, 0], [0, 0, 3]] {
            vertices += &format!("<vertex x='{}' y='{y}' z='{z}'/>", x + 10 * wedge);
        }
        for (face, corners) in [[0, 1, 2], [0, 2, 3], [2, 1, 3], [1, 0, 3]].into_iter().enumerate() {
            let [a, b, c] = corners.map(|corner| corner + 4 * wedge);
            let attribute = if face == 0 && wedge == count - 1 { attribute } else { "" };
            triangles += &format!("<triangle v1='{a}' v2='{b}' v3='{c}' {attribute}/>");
        }
    }
    format!(
        "<object id='1'><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object>"
    )
}

/// A sandbox whose `in.3mf` builds one object.
fn project(resources: &str, built: u32, names: [&str; 2], notes: &str, settings: &str) -> Sandbox {
    let schemas = "http://schemas.microsoft.com/3dmanufacturing";
    let model = format!(
        "<model xmlns='{schemas}/core/2015/02' xmlns:slic3rpe='http://schemas.slic3r.org/3mf/2017/06'>\
         <resources>{resources}</resources><build><item objectid='{built}'/></build></model>"
    );
    let root = format!("<Relationship Target='/{MODEL}' Type='{schemas}/2013/01/3dmodel'/>");
    let sandbox = Sandbox::new();
    let entries = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (MODEL, model),
        (names[0], format!("<config><object id='{built}'>{notes}</object></config>")),
        (names[1], settings.to_owned()),
    ];
    sandbox.write("in.3mf", zip::deflated(&entries));
    sandbox
}

fn note(key: &str, value: &str) -> String {
    format!("<metadata key='{key}' value='{value}'/>")
}

fn region_colors<const N: usize>(sandbox: &Sandbox, names: [&str; N]) -> [Option<Color>; N] {
    let model = sandbox.database("out.g");
    names.map(|name| object(&model, name).attributes.color())
}

#[test]
fn parts_that_share_a_mesh_each_have_their_filament() {
    let resources = wedges(1, "") + "<object id='2'><components>" + &"<component objectid='1'/>".repeat(3);
    let part =
        |name, extruder| format!("<part id='1'>{}{}</part>", note("name", name), note("extruder", extruder));
    let notes = [note("extruder", "2"), part("a", "3"), part("b", "0"), part("c", "9")].concat();
    let sandbox = project(&(resources + "</components></object>"), 2, BAMBU, &notes, BAMBU_SETTINGS);
    assert_has(&sandbox.ok("3mf-g in.3mf out.g").stderr, &["filament", "9"]);
    let colors = [Some(Color::rgb(0, 0, 255)), Some(Color::rgb(0, 255, 0)), None];
    assert_eq!(region_colors(&sandbox, ["a.r", "b.r", "c.r"]), colors);
}

#[test]
fn volumes_keep_their_triangles_when_one_is_subdivided() {
    let volume = |first: u32, name, extruder| {
        let notes = note("name", name) + &note("extruder", extruder);
        format!("<volume firstid='{first}' lastid='{}'>{notes}</volume>", first + 3)
    };
    let (resources, notes) =
        (wedges(2, "slic3rpe:mmu_segmentation='800030003'"), volume(0, "a", "3") + &volume(4, "b", "0"));
    let sandbox = project(&resources, 1, PRUSA, &notes, PRUSA_SETTINGS);
    assert!(!sandbox.ok("cadconv in.3mf out.3mf").stderr.contains("warning"));
    sandbox.ok("cadconv in.3mf out.stl");
    let text = sandbox.entry("out.3mf", MODEL);
    assert_has(
        &text,
        &["displaycolor=\"#0000FF\"", "<m:color color=\"#FF0000\"", "<m:color color=\"#00FF00\""],
    );
    assert_eq!(text.matches("type=\"model\"").count(), 2);
    assert!(sandbox.mesh("out.stl").is_closed());
    assert_near(sandbox.mesh("out.stl").volume(), 16.0, 1e-12);

    assert_has(&sandbox.ok("3mf-g in.3mf out.g").stderr, &["painting within triangles"]);
    assert_eq!(
        region_colors(&sandbox, ["a.r", "b.r"]),
        [Color::rgb(0, 0, 255), Color::rgb(255, 0, 0)].map(Some)
    );
    assert_eq!(bot(object(&sandbox.database("out.g"), "b.s")).faces.len(), 4);
}

#[test]
fn colours_that_cannot_be_read_cost_only_a_warning() {
    for (attribute, settings, phrase) in [
        ("paint_color='8'", "{}", "no filament a colour"),
        ("paint_color='81'", BAMBU_SETTINGS, "malformed"),
        ("", "{\"filament_colour\": [", "project_settings.config"),
    ] {
        let sandbox = project(&wedges(1, attribute), 1, BAMBU, "", settings);
        assert_has(&sandbox.ok("cadconv in.3mf out.stl").stderr, &[phrase]);
        assert_near(sandbox.mesh("out.stl").volume(), 8.0, 1e-12);
    }
}

#[test]
fn a_bare_ampersand_in_a_name_draws_a_warning() {
    let sandbox = project(&wedges(1, ""), 1, BAMBU, &note("name", "R&D"), BAMBU_SETTINGS);
    assert_has(&sandbox.ok("cadconv in.3mf out.3mf").stderr, &["model_settings.config: line 1", "'&'"]);
    assert_has(&sandbox.entry("out.3mf", MODEL), &["name=\"R&amp;D\"", "#FF0000"]);
}
