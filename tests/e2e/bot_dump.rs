//! `bot_dump`.

use cadconv_core::{Combination, Member, Mesh, MeshSolid, Mode, Object, Winding};

use crate::support::models::{cuboid, model, region, shift, table};
use crate::support::{Sandbox, assert_has, assert_near};

/// A tetrahedron of volume 1000, wound this way.
fn spike(name: &str, winding: Winding) -> Object {
    let corners = vec![[0.0; 3], [10., 0., 0.], [0., 20., 0.], [0., 0., 30.]];
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    let wound = faces.map(|[a, b, c]| if winding == Winding::Clockwise { [a, c, b] } else { [a, b, c] });
    let mut solid = MeshSolid::new(Mesh::from_triangles(corners, wound.into()));
    (solid.winding, solid.mode, solid.thicknesses) = (winding, Mode::Plate, vec![5.0; 4]);
    Object::new(name, solid)
}

fn with_spikes() -> Sandbox {
    let top = Object::new(
        "top",
        Combination::union([Member::placed("a.r", shift([99., 0., 0.])), Member::new("a.bot")]),
    );
    let spikes = [spike("a.bot", Winding::Clockwise), spike("b.bot", Winding::CounterClockwise)];
    let others = [cuboid("box.s", [0.; 3], [1.; 3]), region("a.r", 1, "u a.bot - b.bot - box.s"), top];
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model(spikes.into_iter().chain(others)));
    sandbox
}

#[test]
fn every_bot_is_written_once_as_it_is_stored() {
    let sandbox = with_spikes();
    sandbox.ok("bot_dump in.g > a.stl; bot_dump -b -u cm -m each in.g; bot_dump -t glb -o scene in.g");
    assert_eq!(sandbox.part_names("a.stl"), ["a.bot", "b.bot"]);
    assert_near(sandbox.mesh("a.stl").volume(), 2000.0, 1e-9);
    assert_near(sandbox.mesh("each/a_bot.stl").volume(), 1.0, 1e-6);
    assert!(
        sandbox.read("each/b_bot.stl").len() == 84 + 4 * 50 && sandbox.read("scene").starts_with(b"glTF")
    );
}

#[test]
fn under_an_object_matrices_and_operators_do_not_count() {
    let sandbox = with_spikes();
    assert_has(&sandbox.ok("bot_dump -n -o a.obj in.g top").stderr, &["box.s"]);
    assert_has(
        &sandbox.text("a.obj"),
        &["g /top/a.r/a.bot\n", "g /top/a.r/b.bot\n", "g /top/a.bot\n", "vn 0 0 -1\n"],
    );
    assert_eq!(sandbox.mesh("a.obj").bounds(), [[0.; 3], [10., 20., 30.]]);
}

#[test]
fn no_bot_an_unknown_object_and_an_unknown_format_are_errors() {
    let sandbox = with_spikes();
    sandbox.write_database("table.g", &table()).refuses("bot_dump -o a.stl table.g", &["no BoT"]);
    sandbox.refuses("bot_dump in.g top/b.bot", &["top/b.bot"]);
    sandbox.refuses("bot_dump -t sat in.g", &["sat"]);
}
