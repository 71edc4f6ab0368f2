//! The example plugins get commands, shared flags and man pages from a host that was not rebuilt.

use cadconv_core::Key;

use crate::support::in_house::build_crate;
use crate::support::models::{self, TABLE_VOLUME, names, object};
use crate::support::{SOURCE, Sandbox, assert_has, assert_near};

/// A 1 x 2 x 3 box of six quadrilaterals, with one corner given twice, 0.01 apart.
const BOX: &str = "OFF\n# a box\n9 6 0\n0 0 0\n1 0 0\n0 2 0\n1 2 0\n0 0 3\n1 0 3\n0 2 3\n1 2 3\n1 2 3.01\n\
    4 0 2 3 1\n4 4 5 8 6\n4 0 1 5 4\n4 2 6 7 3\n4 0 4 6 2\n4 1 3 7 5\n";

fn exercise(sandbox: &Sandbox) {
    sandbox.write("crate_v2.off", BOX).write_database("table.g", &models::table());

    sandbox
        .ok("./off-g -c cm -t 0.2 -i 77 -m 5 -u '_v[0-9]*$' crate_v2.off box.g; g-stl -o box.stl box.g all");
    let database = sandbox.database("box.g");
    assert_eq!(names(&database), ["all", "crate.r", "crate.s"]);
    let codes = [Key::Ident, Key::Material].map(|key| object(&database, "crate.r").attributes.integer(key));
    assert_eq!(codes, [77, 5]);
    assert!(sandbox.mesh("box.stl").is_closed());
    assert_near(sandbox.mesh("box.stl").volume(), 6000.0, 1e-6);

    sandbox.ok("cadconv crate_v2.off open.stl; gzip -c crate_v2.off | cadconv --flip --weld-tolerance 0.02 - flipped.stl");
    assert!(!sandbox.mesh("open.stl").is_closed());
    assert_near(sandbox.mesh("flipped.stl").volume(), -6.0, 1e-6);

    sandbox.ok("./g-off --units cm --decimals 2 table.g table > table.off; cadconv table.off table.stl");
    assert_has(&sandbox.text("table.off"), &["\n10.00 6.00 5.00\n"]);
    assert_near(sandbox.mesh("table.stl").volume(), TABLE_VOLUME / 1000.0, 1e-6);

    sandbox.write_database("rod.g", &models::model([models::rod("rod", [0.; 3], 10., 5.)]));
    sandbox.ok("./g-off -a 0.001 -o fine.off rod.g rod; cadconv fine.off fine.stl");
    assert_near(sandbox.mesh("fine.stl").volume(), 250.0 * std::f64::consts::PI, 4e-4);

    sandbox.write("bad.off", BOX.replace("4 0 4 6 2", "4 0 4 6 99"));
    sandbox.refuses("./off-g bad.off box.g", &["bad.off", "line 17", "out of range"]);
    sandbox.refuses("./g-off --decimals 18 table.g table", &["--decimals", "17"]);
    assert_has(&sandbox.ok("./off-g --help").stdout, &["-f, --flip", "-i, --first-ident"]);
    assert_has(&sandbox.ok("cadconv manual g-off").stdout, &[".TH G\\-OFF 1", "\\-\\-decimals"]);
}

fn exercise_c(include: &str, source: &str) {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "cc -shared -fPIC -Wall -Wextra -Werror -I \"$SOURCE/{include}\" -o off.so \"$SOURCE/{source}\""
    ));
    exercise(sandbox.register("off", &sandbox.path("off.so")));
}

#[test]
fn the_rust_example() {
    exercise(Sandbox::new().register("off", &build_crate("examples/off-rust", "cadconv_off")));
    let source = std::fs::read_to_string(format!("{SOURCE}/examples/off-rust/src/lib.rs")).unwrap();
    assert!(source.lines().count() < 150 && !source.contains("unsafe"));
}

#[test]
fn the_c_example() {
    exercise_c("core/api/include", "examples/off-c/off.c");
}

#[test]
fn a_plugin_compiled_against_the_first_header() {
    exercise_c("tests/samples/abi-1", "tests/samples/abi-1/off.c");
}
