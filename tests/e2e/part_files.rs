//! A file for each part: every part that was asked for gets one.

use crate::support::models::{self, cuboid};
use crate::support::{Sandbox, assert_has, assert_near};

/// Cubes with edges of 1, 2, 3 and 4.
fn with_cubes() -> Sandbox {
    let sandbox = Sandbox::new();
    let cubes = ["a.b", "a_b", "a_b_2", "c.stl"].into_iter().zip([1., 2., 3., 4.]);
    sandbox
        .write_database("in.g", &models::model(cubes.map(|(name, edge)| cuboid(name, [0.; 3], [edge; 3]))));
    sandbox
}

#[test]
fn the_word_after_the_input_is_an_object_if_it_names_one() {
    for (words, files) in [
        ("a.b a_b_2", "a_b.stl\na_b_2.stl\n"),
        ("c.stl a.b", "a_b.stl\nc_stl.stl\n"),
        ("unwritten.stl a.b", "a_b.stl\n"),
    ] {
        let script = format!("cadconv --to stl --file-per-part parts in.g {words}; LC_ALL=C ls parts");
        assert_eq!(with_cubes().ok(&script).stdout, files);
    }
    with_cubes().refuses("cadconv --to stl --file-per-part parts in.g a.c", &["no object 'a.c'"]);
}

#[test]
fn parts_whose_names_meet_are_kept_apart_or_named() {
    let sandbox = with_cubes();
    let ran = sandbox.ok("g-stl --file-per-part own in.g a.b a_b a_b_2");
    assert_has(&ran.stderr, &["a_b goes into own/a_b_3.stl"]);
    for (file, volume) in [("own/a_b.stl", 1.0), ("own/a_b_3.stl", 8.0), ("own/a_b_2.stl", 27.0)] {
        assert_near(sandbox.mesh(file).volume(), volume, 1e-9);
    }
    let ran = sandbox.ok("mkdir shared; g-stl -m shared in.g a.b a_b");
    assert_has(&ran.stderr, &["a_b shares the file shared/a_b.stl with a.b"]);
    assert_near(sandbox.mesh("shared/a_b.stl").volume(), 9.0, 1e-9);
}

#[test]
fn a_command_that_requires_an_output_takes_a_folder() {
    let sandbox = with_cubes();
    sandbox.ok("g-ply --units mm --file-per-part parts in.g a_b; cadconv parts/a_b.ply back.stl");
    assert_near(sandbox.mesh("back.stl").volume(), 8.0, 1e-9);
}
