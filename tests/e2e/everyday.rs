//! `cadconv info` and `check`, many files at once, and the help.

use serde_json::{Value, json};

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut table = models::table();
    table.attributes = [("title", "A \"table\""), ("units", "25.4")].into_iter().collect();
    sandbox.write_database("table.g", &table);
    sandbox
}

#[test]
fn info_lists_a_database() {
    let sandbox = with_table();
    let listing = sandbox.ok("cadconv info --primitives table.g").stdout;
    assert_has(&listing, &["A \"table\"", "6 (3 arb8, 1 group, 2 region)", "(0, 0, 0) to (100, 60, 50) mm"]);
    assert_has(
        &listing,
        &[
            "table  (group)\n  u top.r  (region, ident 10)\n    u top.s  (arb8)\n    - hole.s  (arb8)\n",
            "listed above",
        ],
    );

    let info: Value = serde_json::from_str(&sandbox.ok("cadconv info --json table.g").stdout).unwrap();
    assert_eq!(
        [&info["title"], &info["units"], &info["tops"]],
        [&json!("A \"table\""), &json!("in"), &json!(["table"])]
    );
    assert_eq!([&info["counts"]["parts"], &info["counts"]["triangles"]], [3, 32 + 12 + 12]);
    assert_eq!(info["bounds"], json!({ "min": [0.0, 0.0, 0.0], "max": [100.0, 60.0, 50.0] }));
    assert_eq!(info["objects"][3]["members"][1], json!({ "operator": "-", "name": "hole.s" }));
}

#[test]
fn info_lists_a_mesh_and_keeps_its_names_from_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.stl",
        Shape::cuboid("lid\x07", [0.; 3], [1., 2., 3.]).to_stl().replace("lid\x07", "lid\u{9b}2J"),
    );
    assert_has(&sandbox.ok("cadconv info in.stl").stdout, &["1 x 2 x 3 mm", "lid\\u{9b}2J  (12 triangles)"]);
    sandbox.refuses("cadconv in.stl out.obj lid", &["no object 'lid'", "did you mean"]);
}

#[test]
fn check_tells_each_fault() {
    let cube = |name| Shape::cuboid(name, [0.; 3], [2.; 3]);
    let (mut open, mut twisted, mut inward, mut speck) =
        (cube("open"), cube("twisted"), cube("inward"), cube("speck"));
    open.triangles.pop();
    twisted.triangles[0].reverse();
    inward.triangles.iter_mut().for_each(|triangle| triangle.reverse());
    let inside_out = |min, max| Shape::cuboid("", min, max).triangles.into_iter().map(|[a, b, c]| [c, b, a]);
    speck.triangles.extend(inside_out([5.; 3], [6.; 3]));
    let mut hollow = cube("hollow");
    hollow.triangles.extend(inside_out([0.5; 3], [1.5; 3]));
    let sandbox = with_table();
    sandbox.write("in.stl", [hollow, open, twisted, inward, speck].map(|shape| shape.to_stl()).concat());

    let ran = sandbox.run("cadconv check --json in.stl");
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    let column = |key: &str| {
        report["parts"].as_array().unwrap().iter().map(|part| part[key].clone()).collect::<Value>()
    };
    assert_eq!(column("closed"), json!([true, false, true, true, true]));
    assert_eq!(column("consistent"), json!([true, true, false, true, true]));
    assert_eq!(column("outward"), json!([true, false, false, false, false]));
    assert_eq!(column("volume"), json!([7.0, null, null, -8.0, 7.0]));
    assert_eq!(column("area"), json!([30.0, 22.0, 24.0, 24.0, 30.0]));
    assert_eq!(ran.status, 1);
    assert_has(&ran.stderr, &["4 of 5 parts"]);
    assert_has(&sandbox.ok("cadconv check table.g").stdout, &["56000", "3 of 3 parts are sound"]);
}

#[test]
fn a_batch_goes_on_after_a_bad_file() {
    let sandbox = with_table();
    let cube = Shape::cuboid("cube", [0.; 3], [2.; 3]).to_stl();
    sandbox.write("bad.stl", "solid x\nfacet").write("cube.STL", &cube).write("other/cube.STL", "");
    let ran = sandbox.run("cadconv --to obj --out-dir out bad.stl table.g cube.STL other/cube.STL");
    assert_eq!(ran.status, 1);
    assert_has(
        &ran.stderr,
        &[
            "bad.stl: line 2",
            "also that of cube.STL",
            "2 of 4 files converted; 2 failed: bad.stl, other/cube.STL",
        ],
    );
    assert!(!sandbox.exists("out/bad.obj"));
    assert_near(sandbox.mesh("out/table.obj").volume(), TABLE_VOLUME, 1e-9);
    assert_near(sandbox.mesh("out/cube.obj").volume(), 8.0, 1e-9);
    assert_eq!(
        sandbox.ok("cadconv --to stl.gz --out-dir out table.g; gzip -t out/table.stl.gz").stderr,
        "cadconv: 1 of 1 files converted\n"
    );
}

#[test]
fn every_command_has_help_a_version_and_a_usage() {
    let sandbox = Sandbox::new();
    let formats: Value = serde_json::from_str(&sandbox.ok("cadconv plugins --json").stdout).unwrap();
    let commands =
        formats.as_array().unwrap().iter().flat_map(|format| format["commands"].as_array().unwrap());
    for command in commands.map(|command| command.as_str().unwrap()).chain(["cadconv"]) {
        assert_has(
            &sandbox.ok(&format!("{command} --help")).stdout,
            &[&format!("Usage: {command} "), "Examples:"],
        );
        assert_eq!(
            sandbox.ok(&format!("{command} --version")).stdout,
            format!("{command} {}\n", env!("CARGO_PKG_VERSION"))
        );
        sandbox.refuses(&format!("{command} --no-such-flag a.g b.g"), &["--no-such-flag"]);
    }
    sandbox.refuses("g-stl '-?'", &["Usage: g-stl", "-r, --relative"]);
    assert_has(&sandbox.ok("cadconv --help").stdout, &["--out-dir", "--azimuth"]);
}

#[test]
fn the_man_pages_are_clean() {
    let sandbox = Sandbox::new();
    if sandbox.has_program("mandoc") {
        assert_eq!(sandbox.ok("mandoc -Tlint -Wwarning \"$SOURCE\"/man/*").stdout, "");
    }
}

#[test]
fn bash_completes_flags_and_their_words() {
    let complete = |words: &str| {
        let call = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); $(complete -p g-stl | awk '{ for (i = 1; $i != \"-F\"; i++); print $(i + 1) }')";
        let script = format!(
            "source <(cadconv completions bash g-stl); COMP_WORDS=({words}); {call} g-stl \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\""
        );
        Sandbox::new().ok(&format!("{script}; echo ${{COMPREPLY[@]}}")).stdout
    };
    assert_eq!(complete("g-stl --keep"), "--keep-going\n");
    assert_eq!(complete("g-stl --color mag"), "magics\n");
}
