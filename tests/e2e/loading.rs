//! Which library runs, and what is said when one is missing, wrong or faulty.

use crate::support::models::{self, TABLE_VOLUME};
use crate::support::{Sandbox, assert_has, assert_near, plugin_library};

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table());
    sandbox
}

/// Registers as format `odd` a C plugin whose table has these fields after its size.
fn register_c(sandbox: &Sandbox, fields: &str) {
    let source = format!(
        "#include <cadconv.h>\n\
        static int fail(const CadconvHost *host) {{ return 9; }}\n\
        const CadconvPlugin *cadconv_plugin_odd(void) {{ static const CadconvPlugin p = {{sizeof p, {fields}}}; return &p; }}"
    );
    sandbox.write("odd.c", source).ok("cc -shared -fPIC -I \"$SOURCE/core/api/include\" -o odd.so odd.c");
    sandbox.register("odd", &sandbox.path("odd.so"));
}

#[test]
fn the_library_that_the_registry_names_is_the_one_that_runs() {
    let sandbox = with_table();
    sandbox.write("swap.toml", format!("[formats.stl]\nlibrary = {:?}\n", plugin_library("obj")));
    for command in ["g-stl -o out.stl table.g table", "cadconv table.g out.stl"] {
        sandbox.ok(&format!("{command} --config swap.toml"));
        assert_has(&sandbox.text("out.stl"), &["Wavefront OBJ", "\ng table/top.r\n"]);
    }
}

#[test]
fn the_stock_plugins_are_shared_libraries() {
    let listing = Sandbox::new().ok("cadconv plugins").stdout;
    let stl = listing.lines().find(|line| line.starts_with("stl ")).unwrap();
    assert_has(stl, &["read, write", "stl-g g-stl", plugin_library("stl").to_str().unwrap()]);
}

#[test]
#[cfg(feature = "linked-plugins")]
fn a_lone_program_falls_back_on_its_linked_plugins() {
    let sandbox = with_table();
    let lone = "unset CADCONV_PLUGIN_PATH; mkdir bin; cp $(command -v cadconv g-stl) bin";
    let listing =
        sandbox.ok(&format!("{lone}; bin/g-stl -o out.stl table.g table; bin/cadconv plugins")).stdout;
    assert!(listing.lines().any(|line| line.starts_with("stl ") && line.ends_with("linked in")), "{listing}");
    assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-9);
}

#[test]
fn a_missing_library_stops_only_its_own_format() {
    let sandbox = with_table();
    sandbox.write("xdg/cadconv/cadconv.toml", "[formats.stl]\nlibrary = 'gone.so'\n");
    sandbox
        .refuses("g-stl table.g table", &["cadconv.toml: line 2", "gone.so", "not found", "set `library`"]);
    sandbox.ok("cadconv table.g out.obj");
    let listing = sandbox.run("cadconv plugins");
    assert_eq!(listing.status, 1);
    assert_has(&listing.stdout, &["failed", "gone.so"]);
}

#[test]
fn the_working_folder_is_not_searched_for_libraries() {
    let sandbox = with_table();
    sandbox
        .write("libcadconv_stl.so", "not a library")
        .write("xdg/cadconv/cadconv.toml", "[formats.obj]\nlibrary = 'libcadconv_stl.so'");
    let listing = sandbox.ok("CADCONV_PLUGIN_PATH=.::$CADCONV_PLUGIN_PATH cadconv plugins").stdout;
    assert!(!listing.contains("./libcadconv"), "{listing}");
}

#[test]
fn a_file_that_is_no_plugin_is_named() {
    let sandbox = with_table();
    sandbox.write("text.so", "not a library").register("text", &sandbox.path("text.so"));
    sandbox.refuses("cadconv table.g out.text", &["text.so", "cannot load", "rebuild or reinstall"]);
    sandbox.ok("echo 'int x;' | cc -shared -x c -o other.so -");
    sandbox.register("other", &sandbox.path("other.so"));
    sandbox.refuses("cadconv table.g out.other", &["other.so", "no function cadconv_plugin_other"]);
}

#[test]
fn a_wrong_table_or_declaration_is_named() {
    for (fields, phrases) in [
        ("2", &["odd.so", "ABI version 2", "rebuild it"][..]),
        (r#"1, {"[raed]", 6}"#, &["odd.so", "declaration", "raed"]),
        (r#"1, {"[read]", 6}"#, &["can be read, but not written"]),
        (r#"1, {"[write]", 7}"#, &["odd.so", "lacks a function"]),
        (r#"1, {"write.flags.units = {}", 22}"#, &["--units", "the host's"]),
        (
            r#"1, {"write = {}\nrequires = {program = 'absent', hint = 'get it'}", 59}"#,
            &["unavailable", "absent", "get it"],
        ),
    ] {
        let sandbox = with_table();
        register_c(&sandbox, fields);
        sandbox.refuses("cadconv table.g out.odd", phrases);
    }
}

#[test]
fn a_failure_with_no_reason_names_the_plugin() {
    let sandbox = with_table();
    register_c(&sandbox, r#"1, {"[write]", 7}, .write = fail"#);
    let ran = sandbox.run("cadconv table.g out.odd");
    assert_eq!(ran.status, 70);
    assert_has(&ran.stderr, &["odd.so", "without saying why"]);
}

#[test]
fn a_panic_becomes_an_error_and_leaves_the_output_alone() {
    let sandbox = with_table();
    sandbox.register_faulty().write("in.faulty", "x").write("out.faulty", "old");
    let before = sandbox.files();
    for (script, cause) in
        [("in.faulty out.g", "the reader gave up"), ("table.g out.faulty", "the writer gave up")]
    {
        let ran = sandbox.run(&format!("cadconv --fault panic {script}"));
        assert_eq!(ran.status, 70);
        assert_has(&ran.stderr, &["plugin 'faulty'", "libcadconv_faulty.", cause, "report this"]);
        assert!(!ran.stderr.contains("panicked at") && sandbox.files() == before, "{}", ran.stderr);
    }
}

#[test]
fn a_plugin_cannot_pass_a_broken_mesh_or_drop_parts() {
    let sandbox = with_table();
    sandbox.register_faulty().write("in.faulty", "x");
    sandbox.refuses("cadconv --fault index in.faulty out.stl", &["in.faulty", "vertex 7 is out of range"]);
    sandbox.refuses("cadconv table.g out.faulty", &["stopped before it had written table/leg.r"]);
}

#[test]
fn a_plugins_log_obeys_the_flags_and_the_environment() {
    let sandbox = Sandbox::new();
    sandbox.register_faulty().write("in.faulty", "x");
    let said =
        |prefix: &str, flag: &str| sandbox.ok(&format!("{prefix} ./faulty-g {flag} in.faulty out.g")).stderr;
    assert_eq!(said("", ""), "faulty-g: warning: in.faulty: a warning from the plugin\n");
    assert_eq!(said("", "-q"), "");
    assert_has(&said("", "-v"), &["progress from the plugin"]);
    assert_has(&said("RUST_LOG=info", ""), &["progress from the plugin"]);
}

#[test]
fn an_unregistered_link_says_how_to_register_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s $(command -v cadconv) g-nothing");
    sandbox.refuses("./g-nothing", &["'g-nothing'", "`commands`"]);
}

#[test]
fn a_batch_ends_with_its_worst_status() {
    let sandbox = Sandbox::new();
    sandbox.register_faulty().write("a.faulty", "panic").write("b.faulty", "sound").write("c.stl", "solid");
    let ran = sandbox.run("cadconv --to obj --out-dir out a.faulty b.faulty c.stl");
    assert_eq!((ran.status, sandbox.exists("out/b.obj")), (70, true));
    assert_has(&ran.stderr, &["a.faulty: plugin 'faulty'", "internal error: the reader gave up", "1 of 3"]);
    assert_eq!(sandbox.run("cadconv --to obj --out-dir out b.faulty c.stl").status, 1);
}
