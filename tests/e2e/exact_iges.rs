//! `g-iges`: solids, trimmed surfaces and a file for each region.

use cadconv_core::{Color, Combination, Member, Object};

use crate::exact::{SHOP_VOLUME, shop};
use crate::step::with_engine;
use crate::support::models::{cuboid, model, object, region, shift};
use crate::support::{Sandbox, assert_has, assert_near};

/// How many entities of each of some types a file has. Its records must be whole, and counted right in the last.
fn count<const N: usize>(sandbox: &Sandbox, file: &str, types: [u32; N]) -> [usize; N] {
    let text = sandbox.text(file);
    assert!(text.is_ascii() && text.lines().all(|line| line.len() == 80));
    let section = |letter: &'static str| text.lines().filter(move |line| &line[72..73] == letter);
    let totals = ["S", "G", "D", "P"].map(|letter| format!("{letter}{:7}", section(letter).count())).concat();
    assert!(text.lines().last().unwrap().starts_with(&totals));
    types.map(|wanted| section("D").filter(|line| line[..8].trim() == wanted.to_string()).count() / 2)
}

fn volume(sandbox: &Sandbox, file: &str) -> f64 {
    assert_eq!(sandbox.ok(&format!("cadconv -a 0.005 {file} back.stl")).stderr, "");
    sandbox.mesh("back.stl").volume()
}

#[test]
fn each_placement_stands_where_it_is_with_its_name_and_colour() {
    let Some(sandbox) = with_engine() else { return };
    let mut shops = shop();
    let row = [Member::new("shop"), Member::placed("shop", shift([0., 0., 20.]))];
    shops.objects.push(Object::new("row", Combination::union(row)));
    sandbox.write_database("in.g", &shops);
    for (flags, entities, slack) in [
        ("-s -d 0.001 -P 2 -x 1 -X 1", [4, 0, 1, 16], 0.001),
        ("-f -t", [0, 16, 1, 0], 0.001),
        // The bore has 8 sides, and the ball 8 octants of 9 triangles.
        ("-t -f -r 0.1", [4, 0, 1, 2 * (14 + 72)], 0.01),
    ] {
        assert_eq!(
            sandbox.ok(&format!("g-iges {flags} in.g row > out.igs; iges-g out.igs back.g")).stderr,
            ""
        );
        assert_eq!(count(&sandbox, "out.igs", [186, 144, 314, 510]), entities, "{flags}");
        assert_near(volume(&sandbox, "out.igs"), 2.0 * SHOP_VOLUME, slack);
        assert_eq!(sandbox.mesh("back.stl").bounds()[1].map(f64::round), [53., 20., 30.]);
        assert_eq!(
            object(&sandbox.database("back.g"), "plate_r.r").attributes.color(),
            Some(Color::rgb(0, 51, 255))
        );
        sandbox.ok("rm back.g");
    }
}

#[test]
fn flat_parts_keep_their_holes_and_cavities() {
    let Some(sandbox) = with_engine() else { return };
    let parts = [
        cuboid("block", [0.; 3], [10.; 3]),
        cuboid("void", [1.; 3], [3.; 3]),
        cuboid("slot", [5., 5., -1.], [7., 8., 11.]),
        region("hollow.r", 1, "u block - void - slot"),
        region("frame.r", 1, "u block - slot"),
    ];
    sandbox
        .write_database("in.g", &model(parts))
        .ok("g-iges -o a.igs in.g hollow.r; g-iges -t -o b.igs in.g frame.r");
    assert_eq!(count(&sandbox, "a.igs", [186, 514, 510, 508]), [1, 2, 16, 18]);
    assert_eq!(count(&sandbox, "b.igs", [186, 144, 142]), [0, 10, 12]);
    assert_near(volume(&sandbox, "a.igs"), 932.0, 1e-6);
    assert_near(volume(&sandbox, "b.igs"), 940.0, 1e-6);
}

#[test]
fn each_region_can_have_a_file() {
    let Some(sandbox) = with_engine() else { return };
    let mut many = shop();
    many.objects.extend((0..80).map(|number| cuboid(&format!("box{number}"), [0.; 3], [1.; 3])));
    sandbox.write_database("in.g", &many);
    sandbox.refuses("g-iges -m -o parts in.g shop", &["parts", "no such folder"]);
    sandbox.refuses("g-iges -m in.g shop", &["folder"]);
    sandbox.ok("mkdir parts; ulimit -n 60; g-iges -f -m -o parts in.g shop box{0..79}");
    assert_eq!(sandbox.path("parts").read_dir().unwrap().count(), 82);
    assert_eq!(count(&sandbox, "parts/plate.r.igs", [186, 144]), [0, 7]);
    assert_near(
        volume(&sandbox, "parts/plate.r.igs") + volume(&sandbox, "parts/ball.r.igs"),
        SHOP_VOLUME,
        0.001,
    );
    sandbox.ok("g-iges -m -t -o one.igs in.g shop");
    assert_eq!(count(&sandbox, "one.igs", [144]), [8]);
}

#[test]
fn a_name_is_written_in_full_and_in_ascii() {
    let Some(sandbox) = with_engine() else { return };
    let name = format!("Tür,;\n{}", "x".repeat(150));
    sandbox.write_database("in.g", &model([cuboid(&name, [0.; 3], [2.; 3])])).ok("cadconv in.g out.igs");
    assert_eq!(count(&sandbox, "out.igs", [186, 406]), [1, 1]);
    let parameters = String::from_iter(sandbox.text("out.igs").lines().map(|line| &line[..64]));
    assert_has(&parameters, &[&format!("156HT_r,;_{};", "x".repeat(150))]);
    assert_near(volume(&sandbox, "out.igs"), 8.0, 1e-6);
}
