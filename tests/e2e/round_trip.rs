//! The same solids go out and back in through every format that is both written and read.

use crate::support::models::{self, TABLE_VOLUME, ball, cuboid, group, region, rod};
use crate::support::{Sandbox, assert_near};

/// Euclid's columns hold one decimal, which moves each vertex of a curved solid.
const LOOSEST: (&str, f64) = ("euclid", 1e-3);

#[test]
fn solids_come_back_closed_and_as_large() {
    let mut model = models::table();
    model.objects.extend([cuboid("outer", [-20.; 3], [-10.; 3]), cuboid("inner", [-17.; 3], [-13.; 3])]);
    model.objects.extend([ball("ball", [0., 0., 500.], 100.0), rod("bore", [0., 0., 300.], 400.0, 30.0)]);
    model.objects.extend([region("hollow", 1, "u outer - inner"), region("bead", 2, "u ball - bore")]);
    model.objects.push(group("all", "u table u hollow u bead"));
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model).ok("cadconv in.g bead.obj bead; cadconv in.g direct.obj all");
    let (right, bead) = (sandbox.mesh("direct.obj"), sandbox.mesh("bead.obj"));
    assert_near(right.volume(), TABLE_VOLUME + 1000.0 - 64.0 + bead.volume(), 1e-9);

    let listed: serde_json::Value =
        serde_json::from_str(&sandbox.ok("cadconv plugins --json").stdout).unwrap();
    // STEP holds the true surfaces, and so does not give the same triangles back.
    let goes_both_ways = |format: &&serde_json::Value| {
        format["read"] == true && format["write"] == true && format["format"] != "step"
    };
    let extensions =
        listed.as_array().unwrap().iter().filter(goes_both_ways).map(|format| &format["extensions"][0]);
    let extensions: Vec<_> = extensions.filter_map(|extension| extension.as_str()).collect();
    assert!(extensions.len() >= 8, "{extensions:?}");
    for extension in extensions {
        println!("through {extension}");
        sandbox.ok(&format!("cadconv in.g out.{extension} all; cadconv out.{extension} back.obj"));
        let (back, fraction) =
            (sandbox.mesh("back.obj"), if extension == LOOSEST.0 { LOOSEST.1 } else { 1e-5 });
        assert!(back.is_closed());
        assert_eq!(back.triangles.len(), right.triangles.len());
        assert_near(back.volume(), right.volume(), fraction);
        assert_near(back.area(), right.area(), fraction);
        for (&found, &right) in back.bounds().as_flattened().iter().zip(right.bounds().as_flattened()) {
            assert_near(found, right, fraction);
        }
    }
}
