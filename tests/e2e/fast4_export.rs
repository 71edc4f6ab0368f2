//! FASTGEN4 out, through `gcv` and `cadconv`.

use cadconv_core::{Color, Model};

use crate::support::models::{TABLE_VOLUME, cuboid, group, model, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

#[test]
fn parts_are_sorted_numbered_and_come_back_with_their_colours() {
    let (sandbox, mut model) = (Sandbox::new(), table());
    model.attributes.set(Model::TITLE, "A table");
    model.objects.push(group("the_dining_room", "u table"));
    sandbox.write_database("in.g", &model).ok("gcv in.g a.fg4; cadconv in.g b.bdf; cmp a.fg4 b.bdf");
    let deck = sandbox.text("a.fg4");
    let top = "$COMMENT /the_dining_room/table/top.r\n$NAME   0       3                                       \
               ...ning_room/table/top.r\nSECTION 0       3       2\nGRID    1       ";
    assert_has(&deck, &[top, "CTRI    32      1       "]);
    assert!(deck.starts_with("$COMMENT A table\n") && deck.ends_with("\nENDDATA\n"));
    assert_eq!(sandbox.text("a.fg4.colors"), "3 3 255 0 0\n");

    sandbox.ok("fast4-g -C a.fg4.colors a.fg4 back.g; cadconv back.g back.stl");
    assert_eq!(
        object(&sandbox.database("back.g"), "comp_0003.r").attributes.color(),
        Some(Color::rgb(255, 0, 0))
    );
    assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-5);
}

#[test]
fn a_coordinate_that_does_not_fit_names_its_part() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model([cuboid("far.s", [0.; 3], [3e8; 3])]));
    sandbox.refuses("gcv in.g out.fg4", &["far.s", "does not fit"]);
}
