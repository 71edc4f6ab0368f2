//! No run destroys data: what an output may replace, and what the replaced file keeps.

use crate::support::mesh::Shape;
use crate::support::{Sandbox, assert_has, assert_near, models};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

fn with_files() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table()).write("bar.obj", TRIANGLE);
    sandbox.write("bar.stl", Shape::cuboid("bar", [0.; 3], [2.; 3]).to_stl());
    sandbox
}

#[test]
fn a_batch_replaces_none_of_its_inputs() {
    let sandbox = with_files();
    sandbox.refuses("cadconv --to stl --out-dir . bar.obj bar.stl", &["bar.stl", "same file"]);
    for link in ["ln", "ln -s"] {
        sandbox.ok(&format!("rm -rf out; mkdir out; {link} \"$PWD/bar.stl\" out/table.stl"));
        assert_has(
            &sandbox.run("cadconv --to stl --out-dir out table.g bar.stl").stderr,
            &["1 of 2", "same file"],
        );
        assert_near(sandbox.mesh("out/table.stl").volume(), 8.0, 1e-9);
    }
    // The library is known for an input only after the output that would replace it is complete.
    sandbox.write("table.mtl", "newmtl red\n").write("user.obj", format!("mtllib table.mtl\n{TRIANGLE}"));
    sandbox.write("caller.txt", "call user.obj\n").ok("mv caller.txt caller.obj.gz");
    let ran = sandbox.run("cadconv -P 1 --to obj --out-dir . table.g caller.obj.gz");
    assert_has(&ran.stderr, &["table.mtl", "same file", "1 of 2"]);
    assert_eq!((sandbox.text("table.mtl").as_str(), sandbox.exists("table.obj")), ("newmtl red\n", false));
}

#[test]
fn a_batch_replaces_its_earlier_results() {
    let sandbox = with_files();
    sandbox.ok("mkdir out; for n in $(seq 300); do cp bar.obj $n.obj; echo old > out/$n.stl; done");
    sandbox.ok("ulimit -n 40; cadconv -P 2 --to stl --out-dir out [0-9]*.obj; cadconv 1.obj 1.stl; cmp 1.stl out/1.stl");
    sandbox.ok("test $(ls -A out | wc -l) = 300; test $(cat out/* | wc -c) = $((300 * (84 + 50)))");
}

#[test]
fn no_output_replaces_a_file_that_is_read() {
    let sandbox = with_files();
    sandbox.write("hill.asc", "put hill dsp file heights.stl w 2 n 2").write("heights.stl", [7; 8]);
    sandbox.refuses("cadconv hill.asc heights.stl", &["heights.stl", "same file"]);
    sandbox.refuses("cadconv --error-file heights.stl hill.asc out.stl", &["heights.stl", "error file"]);
    sandbox
        .write("red.mtl", "newmtl red\nKd 1 0 0\n")
        .write("in.obj", format!("mtllib red.mtl\nusemtl red\n{TRIANGLE}"));
    sandbox.refuses("cadconv in.obj red.obj", &["red.mtl", "same file"]);
    sandbox.refuses("cadconv --to stl --file-per-part . bar.stl", &["bar.stl", "same file"]);
    sandbox
        .write("site.toml", "# none")
        .refuses("g-stl --config site.toml -o site.toml table.g table", &["same file"]);
}

#[test]
fn the_error_file_is_no_input_and_no_output() {
    let sandbox = with_files();
    for file in ["bar.stl", "./out.obj"] {
        sandbox.refuses(&format!("cadconv --error-file {file} bar.stl out.obj"), &["error file"]);
    }
    sandbox.refuses(
        "cadconv --error-file bar.obj --to ply --out-dir . bar.stl table.g bar.obj",
        &["error file"],
    );
    sandbox.write("log", "an older and longer log".repeat(20)).run("g-stl -e log table.g nothing");
    assert_eq!(sandbox.text("log"), "g-stl: error: table.g: there is no object 'nothing'\n");
    sandbox.ok("cadconv --error-file log --to ply --out-dir . -q bar.stl; test ! -s log");
}

#[test]
fn a_database_gives_way_only_to_a_database() {
    let sandbox = with_files();
    sandbox.ok("cp table.g a.g; gzip -k a.g; dbupgrade -r a.g old.g; ln -s a.g link.stl; cp a.g out.mtl");
    for command in [
        "g-stl -o a.g table.g table",
        "g-stl --append -o a.g table.g table",
        "g-stl -o a.g.gz table.g table",
        "g-obj -o old.g table.g table",
        "g2asc table.g a.g",
        "g-stl -e a.g table.g table",
        "cadconv table.g link.stl",
        "cadconv table.g out.obj",
    ] {
        sandbox.refuses(command, &["is a database", "remove it first"]);
    }
    sandbox
        .ok("stl-g bar.stl a.g; stl-g bar.stl a.g.gz; stl-g bar.stl old.g; cmp a.g old.g; zcmp a.g.gz a.g");
}

#[test]
fn a_replaced_file_keeps_its_owner_group_and_mode() {
    let sandbox = with_files();
    // Only root may give a file away; any other user tries the last of its groups.
    sandbox.ok("echo old > out.stl; chown 12:34 out.stl || chgrp $(id -G | tr ' ' '\\n' | tail -1) out.stl");
    let show = "stat -c '%u %g %a' out.stl";
    let before = sandbox.ok(&format!("chmod 2640 out.stl; {show}")).stdout;
    assert_eq!(sandbox.ok(&format!("cadconv bar.stl out.stl; {show}")).stdout, before);
    assert_near(sandbox.mesh("out.stl").volume(), 8.0, 1e-9);
}
