//! `enf-g`.

use cadconv_core::Key;

use crate::support::mesh::Shape;
use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A 1 x 2 x 3 box in two surfaces, each followed by an end record.
fn part(name: &str) -> String {
    let facet = |triangle: &[[f64; 3]; 3]| {
        format!(
            "Facet 1\nVerticies\n{}",
            triangle.map(|[x, y, z]| format!("Vertex 1 {x} {y} {z}\nNormal 0 0 1\n")).concat()
        )
    };
    let triangles = Shape::cuboid("", [0.; 3], [1., 2., 3.]).triangles;
    let surface = |number: usize| {
        let facets: String = triangles[6 * (number - 1)..][..6].iter().map(facet).collect();
        format!("Face {number}\nFaceRGB {number}0.9 2 3\n{facets}EndPartId 5\n")
    };
    format!("PartId 5\nPartName {name}\nFaceCount 2\n{}{}", surface(1), surface(2))
}

fn with_assembly(name: &str, parts: &[&str]) -> Sandbox {
    let parts: String = parts.iter().map(|name| part(name)).collect();
    let empty = "PartId 6\nPartName Bolt\nFaceCount 0\nEndPartId 6\n";
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.enf",
        format!("FileName x\nAssemblyId 1\nAssemblyName {name}\n{empty}{parts}EndAssemblyId 1\n"),
    );
    sandbox
}

#[test]
fn parts_become_numbered_regions_in_their_assembly() {
    let sandbox = with_assembly("Pump (Cast)", &["Bolt"; 3]);
    sandbox.ok("enf-g -i 7 in.enf out.g; g-stl -o out.stl out.g pump__cast_; enf-g -l 5 in.enf short.g");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "pump__cast_"), ["bolt", "bolt.2", "bolt.3"]);
    assert_eq!(members(&model, "bolt.3"), ["s.bolt.2"]);
    let last = &object(&model, "bolt.3").attributes;
    assert_eq!((last.integer(Key::Ident), last.color().unwrap().to_string().as_str()), (9, "20/2/3"));
    assert_near(sandbox.mesh("out.stl").volume(), 18.0, 1e-12);
    assert_eq!(
        names(&sandbox.database("short.g")),
        ["bol.2", "bol.3", "bolt", "pump_", "s.b.1", "s.b.2", "s.bol"]
    );
}

#[test]
fn a_map_names_parts_by_their_numbers() {
    let sandbox = with_assembly("Top", &["12-3_A_1", "45_B_2", "67-009"]);
    sandbox.write("map", "12-3_a Gear extra\n45 Shaft\n45 later\n67-011 Pin\n");
    assert_has(&sandbox.ok("enf-g -n map in.enf out.g").stderr, &["'top'"]);
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "top"), ["gear", "shaft", "pin"]);
    assert_eq!(object(&model, "shaft").attributes.get("Part_No").unwrap(), "45_b_2");
    sandbox.write("bad.map", "1 one\n2\n").refuses("enf-g -n bad.map in.enf out.g", &["bad.map: line 2"]);
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    for (text, phrases) in [
        ("AssemblyId 1\nEndAssemblyId 2\n", ["line 2", "assembly 1 is open"]),
        ("AssemblyId 1\nPartId 2\nEndPartId 2\n", ["line 3", "truncated"]),
        ("PartId 2\nColour 1\n", ["line 2", "'Colour'"]),
        ("PartId 2\nFacet\nVertex 1 0 0 0\nFacet\n", ["line 4", "1 vertices"]),
    ] {
        Sandbox::new().write("bad.enf", text).refuses("enf-g bad.enf out.g", &phrases);
    }
}
