//! `--out-dir` on whole folders.

use serde_json::Value;

use crate::support::mesh::Shape;
use crate::support::models::{self, TABLE_VOLUME};
use crate::support::{SOURCE, Sandbox, assert_has, assert_near};

fn cube(side: f64) -> String {
    Shape::cuboid("cube", [0.; 3], [side; 3]).to_stl()
}

/// One key of each line of the report.
fn column(sandbox: &Sandbox, key: &str) -> Vec<String> {
    let value = |line| serde_json::from_str::<Value>(line).unwrap()[key].to_string().replace('"', "");
    sandbox.text("report").lines().map(value).collect()
}

#[test]
fn a_folder_is_mirrored_and_no_output_takes_the_place_of_another() {
    let sandbox = Sandbox::new();
    sandbox.write("old/a/part.stl", cube(1.0)).write_database("old/a/part.g", &models::table());
    sandbox
        .write("old/b/part.stl", cube(2.0))
        .write("old/b/part.mtl", "newmtl red\n")
        .write("old/b/part.png", "");
    sandbox.write("old/bare", cube(3.0)).write("old/cut.stl", "solid x\nfacet").ok("ln -s .. old/loop");
    let ran = sandbox.run("cadconv --input-units cm --to obj --out-dir old/new --report report old");
    assert_has(&ran.stderr, &["4 of 5 files converted; 3 more skipped; 1 failed: old/cut.stl"]);
    for (output, volume) in [("a/part.g", TABLE_VOLUME), ("a/part.stl", 1e3), ("b/part", 8e3), ("bare", 27e3)]
    {
        assert_near(sandbox.mesh(&format!("old/new/{output}.obj")).volume(), volume, 1e-9);
    }
    let inputs = "a/part.g a/part.stl b/part.mtl b/part.png b/part.stl bare cut.stl loop";
    assert_eq!(column(&sandbox, "input").join(" ").replace("old/", ""), inputs);
    assert_eq!(
        column(&sandbox, "status").join(" "),
        "converted converted skipped skipped converted converted failed skipped"
    );
    assert_eq!([&column(&sandbox, "parts")[0], &column(&sandbox, "triangles")[0]], ["3", "56"]);
    assert_has(&column(&sandbox, "error")[6], &["old/cut.stl: line 2"]);
    // The outputs of the first run are no inputs of the second.
    assert_has(&sandbox.run("cadconv --to obj --out-dir old/new old").stderr, &["4 of 5"]);
}

#[test]
fn an_update_passes_over_newer_outputs() {
    let sandbox = Sandbox::new();
    sandbox
        .write("old/a.stl", cube(1.0))
        .write("old/b.stl", cube(1.0))
        .write("new/a.obj", "a")
        .write("new/b.obj", "b");
    sandbox.ok("touch -d 2001-01-01 old/*; touch -d 2000-01-01 new/b.obj");
    sandbox.ok("cadconv --update --report report --to obj --out-dir new old");
    assert_eq!(
        (column(&sandbox, "status"), sandbox.text("new/a.obj")),
        (vec!["current".into(), "converted".into()], "a".into())
    );
    sandbox.refuses("cadconv --update old/a.stl a.obj", &["--update needs --out-dir"]);
    sandbox.refuses("cadconv --report old/a.stl --to obj --out-dir new old", &["same file"]);
}

#[test]
fn a_file_that_crashes_hangs_or_exhausts_the_memory_fails_alone() {
    let sandbox = Sandbox::new();
    for fault in ["abort", "greed", "hang", "sound"] {
        sandbox.write(&format!("old/{fault}.faulty"), fault);
    }
    let script = "ulimit -c 0; cadconv -q -P 1 --timeout 5 --report report --to obj --out-dir new old";
    assert_eq!(sandbox.register_faulty().run(script).status, 70);
    assert_eq!(column(&sandbox, "status"), ["failed", "failed", "failed", "converted"]);
    for (error, phrase) in
        column(&sandbox, "error").iter().zip(["crashed", "out of memory", "--timeout", "null"])
    {
        assert_has(error, &[phrase]);
    }
    assert_has(&column(&sandbox, "warnings")[3], &["a warning from the plugin"]);
    assert_eq!(sandbox.ok("ls -A new").stdout, "sound.obj\n");
}

#[test]
fn the_documented_recipe_for_gnu_parallel_resumes() {
    let sandbox = Sandbox::new();
    if !sandbox.has_program("parallel") {
        return;
    }
    let page = std::fs::read_to_string(format!("{SOURCE}/docs/archives.md")).unwrap();
    let block = |start: &str| {
        page.split("```sh\n").find(|block| block.starts_with(start)).unwrap().split("```").next().unwrap()
    };
    let recipe = format!("export HOME=$PWD\n{}", block("find "));
    sandbox.write_database("archive/a b/part.g", &models::table()).write("archive/a b/part.stl", cube(2.0));
    sandbox.write("archive/c/late.g", "broken").write("archive/loose.stl", cube(3.0)).write("hosts", ":\n");
    assert_eq!(sandbox.ok("touch -d 2001-01-01 archive/*/*").status + sandbox.run(&recipe).status, 1);
    assert_near(sandbox.mesh("converted/a b/part.g.stl").volume(), TABLE_VOLUME, 1e-9);
    assert_near(sandbox.mesh("converted/a b/part.stl.stl").volume(), 8.0, 1e-9);

    sandbox
        .write("converted/a b/part.g.stl", "done")
        .write("archive/c/late.g", sandbox.read("archive/a b/part.g"));
    sandbox.ok(&format!("{recipe}{}", block("cadconv --update")));
    assert_eq!(sandbox.text("converted/a b/part.g.stl"), "done");
    assert_near(sandbox.mesh("converted/c/late.stl").volume(), TABLE_VOLUME, 1e-9);
    assert_near(sandbox.mesh("converted/loose.stl").volume(), 27.0, 1e-9);
}
