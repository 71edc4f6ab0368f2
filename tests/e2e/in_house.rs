//! The example plugins get commands, shared flags and man pages from a host that was not rebuilt.

use cadconv_core::Key;

use crate::support::in_house::build_crate;
use crate::support::models::{self, TABLE_VOLUME, names, object};
use crate::support::{SOURCE, Sandbox, assert_has, assert_near};

/// A 1 x 2 x 3 box of six quadrilaterals, with one corner given twice, 0.01 apart.
const OFF_BOX: &str = "OFF\n# a box\n9 6 0\n0 0 0\n1 0 0\n0 2 0\n1 2 0\n0 0 3\n1 0 3\n0 2 3\n1 2 3\n1 2 3.01\n\
    4 0 2 3 1\n4 4 5 8 6\n4 0 1 5 4\n4 2 6 7 3\n4 0 4 6 2\n4 1 3 7 5\n";

/// The same box, line for line.
const ACME_BOX: &str = "ACME\nnote a box\n\npoint 0 0 0\npoint 1 0 0\npoint 0 2 0\npoint 1 2 0\npoint 0 0 3\n\
    point 1 0 3\npoint 0 2 3\npoint 1 2 3\npoint 1 2 3.01\n\
    face 0 2 3 1\nface 4 5 8 6\nface 0 1 5 4\nface 2 6 7 3\nface 0 4 6 2\nface 1 3 7 5\n";

/// Uses a registered format through its commands and through `cadconv`.
fn exercise(sandbox: &Sandbox, format: &str, the_box: &str) {
    let named = |text: &str| text.replace("FORMAT", format);
    let ok = |script: &str| sandbox.ok(&named(script));
    sandbox.write(&named("crate_v2.FORMAT"), the_box).write_database("table.g", &models::table());

    ok("./FORMAT-g -c cm -t 0.2 -i 77 -m 5 -u '_v[0-9]*$' crate_v2.FORMAT box.g; g-stl -o box.stl box.g all");
    let database = sandbox.database("box.g");
    assert_eq!(names(&database), ["all", "crate.r", "crate.s"]);
    let codes = [Key::Ident, Key::Material].map(|key| object(&database, "crate.r").attributes.integer(key));
    assert_eq!(codes, [77, 5]);
    assert!(sandbox.mesh("box.stl").is_closed());
    assert_near(sandbox.mesh("box.stl").volume(), 6000.0, 1e-6);

    ok("cadconv crate_v2.FORMAT open.stl");
    assert!(!sandbox.mesh("open.stl").is_closed());
    ok("gzip -c crate_v2.FORMAT | cadconv --flip --weld-tolerance 0.02 - flipped.stl");
    assert_near(sandbox.mesh("flipped.stl").volume(), -6.0, 1e-6);

    ok("./g-FORMAT --units cm --decimals 2 table.g table > table.FORMAT; cadconv table.FORMAT table.stl");
    assert_has(&sandbox.text(&named("table.FORMAT")), &["10.00 6.00 5.00\n"]);
    assert_near(sandbox.mesh("table.stl").volume(), TABLE_VOLUME / 1000.0, 1e-6);

    sandbox.write_database("rod.g", &models::model([models::rod("rod", [0.; 3], 10., 5.)]));
    ok("./g-FORMAT -a 0.001 -o fine.FORMAT rod.g rod; cadconv fine.FORMAT fine.stl");
    assert_near(sandbox.mesh("fine.stl").volume(), 250.0 * std::f64::consts::PI, 4e-4);

    let bad = named("bad.FORMAT");
    sandbox.write(&bad, the_box.replace("0 4 6 2", "0 4 6 99"));
    sandbox.refuses(&named("./FORMAT-g bad.FORMAT box.g"), &[&bad, "line 17", "out of range"]);
    sandbox.refuses(&named("./g-FORMAT --decimals 18 table.g table"), &["--decimals", "17"]);
    assert_has(&ok("./FORMAT-g --help").stdout, &["-f, --flip", "-i, --first-ident"]);
    let heading = format!(".TH G\\-{} 1", format.to_uppercase());
    assert_has(&ok("cadconv manual g-FORMAT").stdout, &[&heading, "\\-\\-decimals"]);
}

fn compile(sandbox: &Sandbox, include: &str, source: &str, flags: &str) {
    sandbox.ok(&format!(
        "cc -shared -fPIC -Wall -Wextra -Werror -I \"$SOURCE/{include}\" {flags} \"$SOURCE/{source}\""
    ));
}

fn compile_first_example(sandbox: &Sandbox, flags: &str) {
    compile(sandbox, "tests/samples/abi-1", "tests/samples/abi-1/off.c", flags);
}

#[test]
fn the_rust_example() {
    let library = build_crate("examples/acme-rust", "cadconv_acme");
    exercise(Sandbox::new().register("acme", &library), "acme", ACME_BOX);
    let source = std::fs::read_to_string(format!("{SOURCE}/examples/acme-rust/src/lib.rs")).unwrap();
    assert!(source.lines().count() < 150 && !source.contains("unsafe"));
}

#[test]
fn the_c_example() {
    let sandbox = Sandbox::new();
    compile(&sandbox, "core/api/include", "examples/acme-c/acme.c", "-o acme.so");
    exercise(sandbox.register("acme", &sandbox.path("acme.so")), "acme", ACME_BOX);
}

#[test]
fn a_plugin_compiled_against_the_first_header() {
    let sandbox = Sandbox::new();
    compile_first_example(&sandbox, "-o off.so");
    exercise(sandbox.register("off", &sandbox.path("off.so")), "off", OFF_BOX);
}

#[test]
fn an_in_house_format_wins_over_the_stock_one() {
    for name in ["off", "ours"] {
        let sandbox = Sandbox::new();
        let claims = "extensions = ['off']\ncommands = ['off-g', 'g-off']\n";
        let entry = format!("[formats.{name}]\nlibrary = 'libcadconv_{name}.so'\n{claims}");
        sandbox.write("xdg/cadconv/off.toml", entry);
        let flags = format!("-Dcadconv_plugin_off=cadconv_plugin_{name} -o xdg/cadconv/libcadconv_{name}.so");
        compile_first_example(&sandbox, &flags);
        sandbox.write("box.off", OFF_BOX).write_database("table.g", &models::table());

        // The stock plugin would make `r.box` and `s.box`, and write `100 60 50`.
        sandbox
            .ok("off-g box.off a.g; cadconv box.off b.g; g-off table.g table > a.off; cadconv table.g b.off");
        sandbox.ok("cadconv --from off box.off c.g; cadconv --to off table.g c.off");
        for stem in ["a", "b", "c"] {
            assert_eq!(names(&sandbox.database(&format!("{stem}.g"))), ["all", "box.r", "box.s"], "{name}");
            assert_has(&sandbox.text(&format!("{stem}.off")), &["\n100.000000 60.000000 50.000000\n"]);
        }
    }
}
