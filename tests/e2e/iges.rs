//! `iges-g`, on files made here. The tests pass over a machine without OpenCASCADE.

use crate::step::with_engine;
use crate::support::iges::{Iges, RANGE, iges};
use crate::support::models::{members, names};
use crate::support::{assert_has, assert_near};

const CUBIC_INCH: f64 = 25.4 * 25.4 * 25.4;

#[test]
fn loose_iges_faces_are_sewn_into_a_solid() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("box.igs", iges(6)).write("tray.igs", iges(5));
    sandbox.ok("iges-g -N hull -o out.g box.igs; g-obj -o out.obj out.g hull");
    assert_eq!(names(&sandbox.database("out.g")), ["box.r", "box.s", "hull"]);
    assert_near(sandbox.mesh("out.obj").volume(), 6.0 * 25.4f64.powi(3), 1e-9);
    assert_has(&sandbox.ok("cadconv tray.igs tray.obj").stderr, &["tray: its faces enclose no solid"]);
    assert_near(sandbox.mesh("tray.obj").area(), 16.0 * 25.4 * 25.4, 1e-9);
    sandbox.refuses("head -n -1 box.igs | iges-g -o cut.g -", &["truncated"]);
    sandbox.refuses("iges-g -d box.igs cut.g", &["drawings"]);
    sandbox.refuses("step-g box.igs cut.g", &["box.igs", "not a STEP file"]);
}

#[test]
fn parts_that_touch_stay_separate_if_listed_in_a_row() {
    let Some(sandbox) = with_engine() else { return };
    let mut file = Iges::default();
    file.side(0, 10., RANGE);
    for x in [0., 1., 2.] {
        (0..6).for_each(|side| _ = file.side(side, x, RANGE));
    }
    sandbox
        .write("row.igs", file.text())
        .ok("iges-g -N row -o out.g row.igs; g-obj -o out.obj out.g row_1.r row_2.r row_3.r");
    assert_eq!(members(&sandbox.database("out.g"), "row"), ["row_1.r", "row_2.r", "row_3.r", "row_4.r"]);
    assert_near(sandbox.mesh("out.obj").volume(), 18.0 * CUBIC_INCH, 1e-9);
}

#[test]
fn parts_that_touch_stay_separate_if_grouped_and_have_their_groups_names() {
    let Some(sandbox) = with_engine() else { return };
    let mut file = Iges::default();
    let sides = [0, 1, 2, 3, 4, 5].map(|side| [0., 1.].map(|x| file.side(side, x, RANGE)));
    file.group("left", &sides.map(|pair| pair[0]));
    file.group("right", &sides.map(|pair| pair[1]));
    sandbox
        .write("pair.igs", file.text())
        .ok("iges-g -o out.g pair.igs; cadconv check out.g; cadconv pair.igs out.obj");
    assert_eq!(members(&sandbox.database("out.g"), "all"), ["left.r", "right.r"]);
    assert_near(sandbox.mesh("out.obj").volume(), 12.0 * CUBIC_INCH, 1e-9);
}

#[test]
fn a_surface_needs_no_range_and_text_may_follow_the_last_record() {
    let Some(sandbox) = with_engine() else { return };
    let mut file = Iges::default();
    (0..6).for_each(|side| _ = file.side(side, 0., ""));
    let mailed = file.text() + "\n-- \nSent from a workstation\n";
    assert_eq!(sandbox.write("box.igs", mailed).ok("cadconv box.igs out.obj").stderr, "");
    assert_near(sandbox.mesh("out.obj").volume(), 6.0 * CUBIC_INCH, 1e-9);
}

#[test]
fn a_surface_that_cannot_be_read_draws_a_warning() {
    let Some(sandbox) = with_engine() else { return };
    let mut file = Iges::default();
    (0..6).for_each(|side| _ = file.side(side, 0., RANGE));
    file.add(128, &["128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,0.,0.;"]);
    let said = sandbox.write("box.igs", file.text()).ok("cadconv box.igs out.obj").stderr;
    assert_has(&said, &["could not read 1 of its surfaces", "entry 13"]);
}
