//! `--extend` and `--append`: nothing that was there is lost, alone or among other runs.

use cadconv_core::Key;

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME, group, members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// `out.g` has the table in a group `all`, and `bar.stl` a volume of 8.
fn with_files() -> Sandbox {
    let (sandbox, mut model) = (Sandbox::new(), models::table());
    model.objects.push(group("all", "u table"));
    model.attributes.set("title", "Table");
    sandbox.write_database("out.g", &model).write("bar.stl", Shape::cuboid("bar", [0.; 3], [2.; 3]).to_stl());
    sandbox
}

#[test]
fn the_top_group_gains_the_new_members() {
    for extension in ["stl", "g", "asc", "amf", "3mf", "dxf"] {
        let sandbox = with_files();
        sandbox.ok(&format!("cadconv bar.stl new.{extension}"));
        let ran = sandbox.ok(&format!("cadconv --extend new.{extension} out.g; cadconv out.g tops.stl"));
        assert!(!ran.stderr.contains("replaces"), "{}", ran.stderr);
        assert_eq!(members(&sandbox.database("out.g"), "all").len(), 2, "{extension}");
        assert_near(sandbox.mesh("tops.stl").volume(), TABLE_VOLUME + 8.0, 1e-9);
    }
}

#[test]
fn a_top_group_with_booleans_joins_as_a_whole() {
    let sandbox = with_files();
    sandbox.write("new.asc", "put all comb tree {- {l top.s} {l hole.s}}").ok("asc2g --extend new.asc out.g");
    let model = sandbox.database("out.g");
    let tree = object(&model, "all").as_combination().unwrap();
    assert_eq!(members(&model, "all"), ["table", "top.s", "hole.s"]);
    assert_eq!(tree.postfix().map(|token| token as u8).collect::<Vec<_>>(), [1, 1, 1, 4, 2]);
}

#[test]
fn what_is_replaced_is_named_unless_it_is_the_same() {
    let sandbox = with_files();
    assert_eq!(sandbox.ok("cp out.g same.g; cadconv --extend same.g out.g; cmp same.g out.g").stderr, "");
    sandbox.write_database("new.g", &models::model([models::ball("leg.s", [0.; 3], 1.0)]));
    assert_has(&sandbox.ok("cadconv --extend new.g out.g").stderr, &["warning", "leg.s replaces"]);
}

#[test]
fn objects_are_picked_from_the_new_ones_alone() {
    let sandbox = with_files();
    let (mut expected, before) = (names(&sandbox.database("out.g")), sandbox.database("out.g"));
    let balls = ["ball", "unwanted", "leg.s"].map(|name| models::ball(name, [0.; 3], 1.0));
    sandbox.write_database("new.g", &models::model(balls));
    assert_eq!(sandbox.ok("cadconv --extend new.g out.g ball").stderr, "");
    expected.insert(1, "ball".to_owned());
    let after = sandbox.database("out.g");
    assert_eq!((names(&after), object(&after, "leg.s")), (expected, object(&before, "leg.s")));
}

#[test]
fn a_script_sees_and_edits_what_is_there() {
    let sandbox = with_files();
    let script = "title New\nattr set top.r los [attr get leg.r region_id] used [find top.s]\nrm all table\n\
                  kill hole.s top.s\nput top.s sph V {0 0 0} A {1 0 0} B {0 1 0} C {0 0 1}\n";
    let before = sandbox.database("out.g");
    assert_eq!(sandbox.write("edit.asc", script).ok("asc2g --extend edit.asc out.g").stderr, "");
    let after = sandbox.database("out.g");
    assert_eq!(names(&after), ["all", "leg.r", "leg.s", "table", "top.r", "top.s"]);
    let top = &object(&after, "top.r").attributes;
    assert_eq!(
        (top.integer(Key::Los), top.integer(Key::Ident), top.get("used").unwrap()),
        (20, 10, "top.r".into())
    );
    assert_eq!((members(&after, "all").len(), after.title()), (0, "Table".into()));
    assert_eq!(object(&after, "leg.r"), object(&before, "leg.r"));
    sandbox.write("again.asc", "put leg.r comb tree {l top.s}");
    assert_has(&sandbox.ok("asc2g --extend again.asc out.g").stderr, &["leg.r replaces"]);
    sandbox
        .write("wrong.asc", "kill hole.s")
        .refuses("asc2g --extend wrong.asc out.g", &["line 1", "hole.s"]);
}

#[test]
fn runs_that_add_to_one_file_take_turns() {
    let sandbox = with_files();
    sandbox.ok("ln -s sum.stl link.stl; for n in $(seq 8); do
            cadconv --append bar.stl sum.stl & cadconv --append bar.stl link.stl & stl-g --extend bar.stl new.g &
        done; wait");
    assert_near(sandbox.mesh("sum.stl").volume(), 16.0 * 8.0, 1e-9);
    assert_eq!(members(&sandbox.database("new.g"), "all").len(), 8);
    assert_eq!(
        Vec::from_iter(sandbox.files().into_keys()),
        ["bar.stl", "link.stl", "new.g", "out.g", "sum.stl"]
    );
}
