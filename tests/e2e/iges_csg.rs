//! `iges-g` on constructive solids, in inches. Volumes are from arithmetic.

use std::f64::consts::PI;

use cadconv_core::Key;

use crate::step::with_engine;
use crate::support::iges::{Iges, RANGE};
use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_near};

const CUBIC_INCH: f64 = 25.4 * 25.4 * 25.4;

/// A file with an entity for each line of parameters. Their pointers are 1, 3, 5 and so on.
fn entities(lines: &[&str]) -> Iges {
    let mut file = Iges::default();
    lines.iter().for_each(|line| _ = file.add(line[..3].parse().unwrap(), &[line]));
    file
}

fn cubic_inches(sandbox: &Sandbox, object: &str) -> f64 {
    sandbox.ok(&format!("g-obj -r 0.0005 -o out.obj out.g {object}"));
    sandbox.mesh("out.obj").volume() / CUBIC_INCH
}

#[test]
fn each_primitive_has_its_volume_without_opencascade() {
    let solids = [
        ("150,1.,2.,3.;", "block.0", 6.0),
        ("152,2.,3.,4.,0.;", "wedge.1", 12.0),
        ("154,2.,1.,5.,0.,0.,1.,0.,0.;", "cyl.2", 2.0 * PI),
        ("156,3.,1.;", "cone.3", PI),
        ("158,1.5D0;", "sphere.4", 4.5 * PI),
        ("160,2.,.5;", "torus.5", PI * PI),
        ("168,3.,2.,1.,,,,0.,1.,0.;", "ell.6", 8.0 * PI),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("in.igs", entities(&solids.map(|solid| solid.0)).text());
    sandbox.ok("mkdir bin; cp $(command -v cadconv iges-g) bin; bin/iges-g in.igs out.g");
    assert_eq!(members(&sandbox.database("out.g"), "all"), solids.map(|solid| solid.1));
    for (_, name, volume) in solids {
        assert_near(cubic_inches(&sandbox, name) / volume, 1.0, 0.01);
    }
}

#[test]
fn sweeps_are_closed_and_face_outward() {
    let sandbox = Sandbox::new();
    let file = entities(&[
        "110,2.,0.,0.,0.,0.,0.;",
        "100,0.,1.,0.,2.,0.,0.,0.;",
        "102,2,1,3;",
        "164,5,4.,0.,0.,-1.;",
        "110,2.,0.,0.,0.,0.,3.;",
        "162,9;",
        "162,9,.25;",
    ]);
    sandbox.write("in.igs", file.text()).ok("iges-g -a 0.01 in.igs out.g");
    for (name, volume) in [("extrusion.3", 2.0 * PI), ("revolution.5", 4.0 * PI), ("revolution.6", PI)] {
        assert_near(cubic_inches(&sandbox, name) / volume, 1.0, 0.001);
    }
}

#[test]
fn trees_keep_their_names_codes_and_placements() {
    let sandbox = Sandbox::new();
    let file = entities(&[
        "150,4.,4.,1.,,,,,,,,,,0,1,7;",
        "150,1.,1.,3.,1.,1.,-1.,,,,,,,0,1,7;",
        "422,7Hplastic,,1,2010,0,5,80,0;",
        "406,1,3Ha b;",
        "180,3,-1,-3,3,0,1,5;",
        "124,1.,0.,0.,10.,0.,1.,0.,0.,0.,0.,1.,0.;",
        "184,2,9,9,0,11;",
    ]);
    sandbox.write("in.igs", file.text()).ok("iges-g in.igs out.g");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["a_b", "a_bA", "all", "group.6", "region.4"]);
    let region = object(&model, "region.4");
    assert!(region.is_region());
    assert_eq!(
        [Key::Ident, Key::Material, Key::Los].map(|key| region.attributes.integer(key)),
        [2010, 5, 80]
    );
    assert_near(cubic_inches(&sandbox, "all"), 30.0, 1e-9);
}

#[test]
fn surfaces_beside_csg_join_the_same_group() {
    let Some(sandbox) = with_engine() else { return };
    let mut file = entities(&["150,1.,1.,1.,5.;"]);
    (0..6).for_each(|side| _ = file.side(side, 0., RANGE));
    sandbox.write("box.igs", file.text()).ok("iges-g box.igs out.g; cadconv box.igs direct.obj");
    assert_eq!(members(&sandbox.database("out.g"), "all"), ["box.r", "block.0"]);
    assert_near(sandbox.mesh("direct.obj").volume() / CUBIC_INCH, 7.0, 1e-9);
}

#[test]
fn a_solid_of_faces_can_be_an_operand() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("in.igs", entities(&["150,1.,2.,3.;"]).text());
    sandbox.ok("iges-g in.igs in.g; g-iges -o faces.igs in.g all");
    let text = sandbox.ok("cat faces.igs").stdout;
    let section = |letter| text.lines().filter(move |line| line.as_bytes()[72] == letter);
    let solid = section(b'D').position(|line| line[..8].trim() == "186").unwrap() + 1;
    let (entries, records) = (section(b'D').count(), section(b'P').count());
    let mut lines: Vec<String> = [b'S', b'G', b'D'].into_iter().flat_map(section).map(String::from).collect();
    let mut parameters: Vec<String> = section(b'P').map(String::from).collect();
    let added = ["150,25.4,25.4,25.4;".to_owned(), format!("180,3,-{solid},-{},3;", entries + 1)];
    for (at, own) in added.iter().enumerate() {
        let (kind, entry, record) = (&own[..3], entries + 1 + 2 * at, records + 1 + at);
        lines.push(format!("{kind:>8}{record:8}{:48}00000000D{entry:7}", ""));
        lines.push(format!("{kind:>8}{:8}{:8}{:8}{:40}D{:7}", 0, 0, 1, "", entry + 1));
        parameters.push(format!("{own:64}{entry:8}P{record:7}"));
    }
    lines.extend(parameters.into_iter().chain(section(b'T').map(String::from)));
    sandbox.write("cut.igs", lines.join("\n") + "\n").ok("iges-g cut.igs out.g");
    assert_near(cubic_inches(&sandbox, "all"), 5.0, 1e-6);
}

#[test]
fn faults_are_refused_with_their_entity() {
    let sandbox = Sandbox::new();
    let faults: [(&[&str], &str); 6] = [
        (&["180,1,-91;"], "91 leads to no entity"),
        (&["430,3;", "430,1;"], "contains itself"),
        (&["180,2,-3,-3;", "158,1.;"], "one operand"),
        (&["158,-1.;"], "not positive"),
        (&["164,3,1.;", "104,1.;"], "type 104"),
        (&["164,3,1.;", "110,0.,0.,0.,1.,0.,0.;"], "not closed"),
    ];
    for (lines, cause) in faults {
        sandbox.write("in.igs", entities(lines).text());
        sandbox.refuses("iges-g in.igs out.g", &["in.igs", "entity 1 ", cause]);
    }
    sandbox.write("in.igs", entities(&["158,1.;"]).text());
    sandbox.refuses("head -n -1 in.igs | iges-g -o out.g -", &["truncated"]);
}
