//! `viewpoint-g`.

use crate::support::models::{bot, members};
use crate::support::{Sandbox, assert_has, assert_near};

/// A pyramid 3 high on a base of 2 x 4, in the file's frame, with its faces wound every which way.
const COORDINATES: &str =
    "10, 0,0,0\n2,2,0,0\n30,2,0,4\n4,0,0,4\n5,1,3,2\n6,0,0,0,0,1,0\n7,1,0,0,0,1,0\n8,0,0,1,0,1,0";
const ELEMENTS: &str = "jet 10 2 30 4\nfin/1 6 7 8\njet 10 2 5\njet 5 30 2\nline 2 4\njet 30 4 5\njet 5 10 4";

#[test]
fn objects_are_gathered_turned_outward_and_stood_upright() {
    let sandbox = Sandbox::new();
    sandbox.write("data/jet.lo.coor", COORDINATES).write("data/jet.lo.elem", ELEMENTS);
    let ran = sandbox
        .ok("viewpoint-g -c data/jet.lo.coor -e data/jet.lo.elem; cadconv data/jet.lo.coor jet.stl jet");
    assert_has(&ran.stderr, &["fewer than three"]);
    let model = sandbox.database("viewpoint.g");
    assert_eq!(members(&model, "jet.1"), ["jet", "fin_1"]);
    let has_normals = |at: usize| bot(&model.objects[at]).normals.is_some();
    assert_eq!([has_normals(0), has_normals(1)], [false, true]);
    assert_eq!(sandbox.mesh("jet.stl").bounds(), [[0.; 3], [2., 4., 3.]]);
    assert_near(sandbox.mesh("jet.stl").volume(), 8.0, 1e-12);
}

#[test]
fn a_fault_names_the_right_file_and_line() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.coor", COORDINATES)
        .write("bad.coor", "1,0,0,0\n2,0,x,0\n")
        .write("a.elem", "a 2 4 5\na 2 4 77\n");
    sandbox.refuses("viewpoint-g -c a.coor -e a.elem", &["a.elem: line 2", "'77'"]);
    sandbox.refuses("viewpoint-g -c bad.coor -e a.elem", &["bad.coor: line 2", "'x'"]);
    sandbox.refuses("viewpoint-g -c a.coor", &["-e/--elements is required"]);
}
