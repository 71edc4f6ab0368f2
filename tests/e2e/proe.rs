//! `proe-g`: assemblies, their placement, and cuts.

use cadconv_core::Key;

use crate::support::mesh::Shape;
use crate::support::models::{names, object};
use crate::support::{Sandbox, assert_near};

/// A part from the origin to (1, 2, 3).
fn part(label: &str, modifiers: &str) -> String {
    Shape::cuboid(label, [0.0; 3], [1.0, 2.0, 3.0])
        .to_stl()
        .replace("endsolid", &format!("{modifiers}endsolid"))
}

fn assert_bounds(shape: &Shape, right: [[f64; 3]; 2]) {
    for (&found, &right) in shape.bounds().as_flattened().iter().zip(right.as_flattened()) {
        assert_near(found, right, 1e-6);
    }
}

#[test]
fn an_assembly_is_scaled_and_turned_once() {
    let assembly = "10\nassembly TOP 1\n member PIN 0xA\n member PIN b\n matrix\n 0 2 0 0\n -2 0 0 0\n 0 0 2 0\n 10 0 0 1\n\
                    member VOID c\nendassembly TOP\n";
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.brl",
        [assembly, &part("PIN B", ""), &part("PIN a", ""), "solid VOID c\nendsolid\n"].concat(),
    );
    sandbox.ok("proe-g -i 5 in.brl out.g; g-stl -o out.stl out.g TOP; cadconv --no-reorient in.brl raw.obj");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["PIN", "PIN_1", "TOP", "s.PIN", "s.PIN_1"]);
    assert_eq!(["PIN_1", "PIN"].map(|name| object(&model, name).attributes.integer(Key::Ident)), [5, 6]);
    assert_eq!(
        (model.editing_unit(), object(&model, "TOP").as_combination().unwrap().members.len()),
        (25.4, 2)
    );
    assert_bounds(&sandbox.parts("out.stl")[0], [[0.0; 3], [30.0, 10.0, 20.0]]);
    assert_bounds(&sandbox.parts("out.stl")[1], [[0.0, 60.0, 0.0], [60.0, 100.0, 20.0]]);
    assert_bounds(&sandbox.parts("raw.obj")[1], [[6.0, 0.0, 0.0], [10.0, 2.0, 6.0]]);
}

#[test]
fn cuts_are_subtracted_unless_they_miss() {
    let plane = |z, side| format!("plane\n0 0 {z}\n1 0 0\n0 1 0\n0 0 1\n-1 -1\n5 5\n{side}\n");
    let modifiers = format!("modifiers\n{}{}{}endmodifiers\n", plane(2.5, 1), plane(3.0, 1), plane(0.5, -1));
    let sandbox = Sandbox::new();
    sandbox.write("in.brl", format!("2\n{}", part("BLOCK 1", &modifiers)).to_uppercase());
    sandbox.ok("proe-g in.brl out.g; g-stl -o out.stl out.g BLOCK");
    assert_eq!(names(&sandbox.database("out.g")), ["BLOCK", "s.BLOCK", "s.cut.1", "s.cut.2"]);
    assert_bounds(&sandbox.mesh("out.stl"), [[1.0, 0.0, 0.0], [5.0, 2.0, 4.0]]);
}

#[test]
fn plain_stl_goes_into_a_group() {
    let sandbox = Sandbox::new();
    sandbox.write("raw.stl", [part("", ""), part("left wing", ""), part("", ""), part("all", "")].concat());
    sandbox.ok("proe-g -S -c cm raw.stl out.g; g-stl -o out.stl out.g all");
    assert_eq!(sandbox.part_names("out.stl"), ["all/raw_1", "all/left", "all/raw_2", "all/all_1"]);
    assert_near(sandbox.mesh("out.stl").volume(), 24_000.0, 1e-9);
}

#[test]
fn bad_files_are_refused() {
    let (sandbox, pin) = (Sandbox::new(), part("PIN 2", ""));
    let files: [(String, &[&str]); 6] = [
        (pin.clone(), &["line 1", "not a Pro/E file"]),
        (format!("1\nassembly A 1\nmember GONE 3\nendassembly\n{pin}"), &["line 3", "'GONE'"]),
        (format!("1\nassembly A 1\nmember A 1\nendassembly\n{pin}"), &["line 2", "contains itself"]),
        (format!("1\nassembly A 1\nmember PIN 2\nmatrix\n1 0 0 0\n0 one 0 0\n{pin}"), &["line 6", "'one'"]),
        (format!("1\n{pin}{pin}"), &["line 88", "ID of an earlier block"]),
        (format!("1\n{}", &pin[..pin.find("endsolid").unwrap()]), &["truncated"]),
    ];
    for (content, phrases) in files {
        sandbox.write("in.brl", content).refuses("proe-g in.brl out.g", phrases);
    }
}
