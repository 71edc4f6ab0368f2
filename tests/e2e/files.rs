//! Inputs and outputs that are streams, links, or out of order: no result is ever half there.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::support::models::{self, TABLE_VOLUME};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table()).write("old.stl", "old");
    sandbox
}

#[test]
fn standard_streams_gzip_and_content_tell_the_same() {
    let sandbox = with_table();
    sandbox.ok(
        "cadconv table.g plain.stl; cadconv table.g packed.STL.gz; gzip -dc packed.STL.gz | cmp - plain.stl",
    );
    sandbox.ok("gzip -c table.g | cadconv --to stl - - | cmp - plain.stl");
    sandbox.ok(
        "cp packed.STL.gz nameless; cadconv --to obj nameless /dev/stdout | cadconv --from obj - back.stl",
    );
    assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-9);
    sandbox.refuses("cadconv table.g -", &["--to"]);
    sandbox.refuses("cadconv table.g out.xyz", &["out.xyz", "--to"]);
    sandbox.refuses("echo hello | cadconv - out.stl", &["standard input", "--from"]);
    sandbox.refuses("head -c 99 packed.STL.gz | cadconv --from stl - old.stl", &["byte 99", "truncated"]);
}

#[test]
fn gzip_may_have_several_members_and_padding() {
    let sandbox = with_table();
    sandbox.ok(
        "cadconv table.g plain.stl; (head -c 99 plain.stl | gzip; tail -c +100 plain.stl | gzip) > two.gz",
    );
    for zeros in [0, 1, 10240] {
        sandbox.ok(&format!("(cat two.gz; head -c {zeros} /dev/zero) | cadconv --from stl - out.stl"));
        assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-9);
    }
    let more = "(cat two.gz; head -c 20 /dev/zero; echo more) | cadconv --from stl - old.stl";
    sandbox.refuses(more, &["damaged"]);
}

#[test]
fn links_fifos_and_permissions_are_kept() {
    let sandbox = with_table();
    sandbox.ok("cadconv table.g plain.stl; chmod 640 old.stl; mkdir in; ln -s ../old.stl in/link.stl; cadconv table.g in/link.stl");
    sandbox.ok("test -L in/link.stl; cmp old.stl plain.stl; ls -l old.stl | grep -q '^-rw-r-----'");
    sandbox.ok("umask 027; cadconv table.g new.stl; ls -l new.stl | grep -q '^-rw-r-----'");
    sandbox
        .ok("mkfifo pipe.stl; cadconv table.g pipe.stl & cmp pipe.stl plain.stl; wait $!; test -p pipe.stl");
    sandbox.ok("echo first > log; g-stl -o /dev/stdout table.g leg.r >> log");
    assert!(sandbox.text("log").starts_with("first\nsolid leg.r\n"));
}

#[test]
fn a_failure_to_write_is_named_and_changes_nothing() {
    let sandbox = with_table();
    sandbox.refuses("ulimit -f 1; g-stl -o old.stl table.g table", &["old.stl", "cannot write", "too large"]);
    sandbox.refuses("ulimit -f 1; cadconv table.g --to stl --file-per-part new/parts", &["cannot write"]);
    sandbox.refuses("g-stl table.g table > /dev/full", &["standard output", "No space left"]);
    sandbox.refuses("cadconv table.g nowhere/out.stl", &["nowhere/out.stl", "No such file"]);
    sandbox.refuses("g-stl -o . table.g table", &["is a directory"]);
    sandbox.refuses("g-stl -o ./table.g table.g table", &["same file as the input"]);
    sandbox.refuses("g-obj -e table.g table.g table", &["error file"]);
}

#[test]
fn a_closed_pipe_is_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran = with_table().command("g-stl table.g table").stdout(writer).output().unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&ran.stderr), &["standard output", "Broken pipe"]);
}

#[test]
fn an_input_that_shrinks_while_it_is_read_is_refused() {
    let sandbox = with_table();
    sandbox.register_faulty().write("in.faulty", vec![b'x'; 4 << 20]);
    let ran = sandbox.run("cadconv --fault shrink in.faulty old.stl");
    assert_eq!((ran.status, sandbox.text("old.stl").as_str()), (1, "old"));
    assert_has(&ran.stderr, &["in.faulty", "truncated while being read"]);
}

#[test]
fn a_signal_in_mid_write_leaves_the_old_file() {
    for (signal, is_caught) in [(2, true), (15, true), (9, false)] {
        let sandbox = with_table();
        sandbox.register_faulty().write("old.faulty", "old");
        let before = sandbox.files();
        // A test runner in the background may have been told to ignore Ctrl-C, which `env` undoes.
        let script = "exec env --default-signal cadconv --fault stall table.g old.faulty";
        let mut child = sandbox.command(script).stdout(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        assert_eq!(sandbox.files().len(), before.len() + 1, "the temporary file is there");
        sandbox.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(sandbox.text("old.faulty"), "old");
        assert_eq!(sandbox.files() == before, is_caught);
    }
}

#[test]
fn no_name_in_an_input_leads_out_of_the_folder() {
    let sandbox = Sandbox::new();
    let long = "n".repeat(300);
    let groups = ["../../up", "/etc/root", "..", &long, &format!("x{long}")]
        .map(|name| format!("g {name}\nf 1 2 3\n"));
    sandbox.write("in.obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", groups.concat()));
    sandbox.ok("cadconv in.obj --to stl --file-per-part a/b");
    let files = sandbox.files();
    assert_eq!(files.keys().filter(|name| name.starts_with("a/b/") && name.ends_with(".stl")).count(), 5);
    assert_eq!(files.len(), 8, "{:?}", files.keys());
}

#[test]
fn a_file_for_each_part_needs_few_descriptors() {
    let sandbox = Sandbox::new();
    let boxes = (0..60).map(|n| models::cuboid(&format!("box{n}"), [0.; 3], [1.; 3]));
    sandbox.write_database("many.g", &models::model(boxes));
    sandbox.ok("ulimit -n 24; cadconv many.g --to stl --file-per-part parts");
    assert_eq!(sandbox.files().len(), 62);
}

#[test]
fn a_progress_bar_shows_only_on_a_terminal() {
    let sandbox = with_table();
    if sandbox.has_program("script") {
        sandbox.register_faulty();
        let script = "TERM=xterm script -qfc 'stty cols 80; echo $$ >pid; exec cadconv --fault stall table.g x.faulty' /dev/null";
        let mut terminal =
            sandbox.command(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut screen, mut seen) = (BufReader::new(terminal.stdout.take().unwrap()), Vec::new());
        screen.read_until(b'%', &mut seen).unwrap();
        sandbox.ok("kill $(cat pid)");
        terminal.wait().unwrap();
        assert_has(&String::from_utf8_lossy(&seen), &["converting ["]);
        assert_eq!(sandbox.run("timeout 1 cadconv --fault stall table.g out.faulty").stderr, "");
    }
}
