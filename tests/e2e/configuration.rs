//! The layers of `cadconv.toml`, and what is said of a wrong one.

use cadconv_core::Key;

use crate::support::mesh::Shape;
use crate::support::{Sandbox, assert_has, models};

fn with_box() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("box.stl", Shape::cuboid("box", [0.; 3], [1., 2., 3.]).to_stl());
    sandbox
}

#[track_caller]
fn ident_after(sandbox: &Sandbox, script: &str) -> i64 {
    sandbox.ok(script);
    models::object(&sandbox.database("box.g"), "box.r").attributes.integer(Key::Ident)
}

#[test]
fn each_layer_wins_over_those_before() {
    let sandbox = with_box();
    let first_ident = |ident| format!("[defaults]\nfirst-ident = {ident}\n");
    sandbox.write("cadconv.toml", first_ident(9));
    assert_eq!(ident_after(&sandbox, "XDG_CONFIG_HOME=. HOME=. stl-g box.stl box.g"), 1000);
    sandbox.write("xdg/cadconv/cadconv.toml", first_ident(1));
    assert_eq!(ident_after(&sandbox, "stl-g box.stl box.g"), 1);
    sandbox.write("xdg/cadconv/acme.toml", first_ident(2));
    assert_eq!(ident_after(&sandbox, "stl-g box.stl box.g"), 2);
    sandbox.write("env.toml", first_ident(3)).write("flag.toml", first_ident(4));
    assert_eq!(ident_after(&sandbox, "CADCONV_CONFIG=env.toml stl-g box.stl box.g"), 3);
    assert_eq!(ident_after(&sandbox, "CADCONV_CONFIG=env.toml stl-g --config flag.toml box.stl box.g"), 4);
    assert_eq!(ident_after(&sandbox, "stl-g -i5 --config=flag.toml box.stl box.g"), 5);
}

#[test]
fn a_command_wins_over_a_format_which_wins_over_the_site() {
    let sandbox = with_box();
    sandbox.write("site.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\ng box\nf 1 2 3\n");
    let config = "[defaults]\nfirst-ident = 1\n[formats.stl.defaults]\nfirst-ident = 2\n[commands.stl-g]\nfirst-ident = 3\n";
    sandbox.write("xdg/cadconv/cadconv.toml", config);
    assert_eq!(ident_after(&sandbox, "cadconv site.obj box.g"), 1);
    assert_eq!(ident_after(&sandbox, "cadconv box.stl box.g"), 2);
    assert_eq!(ident_after(&sandbox, "stl-g box.stl box.g"), 3);
}

#[test]
fn a_site_tolerance_and_a_plugins_own_flag_take_effect() {
    let sandbox = Sandbox::new();
    sandbox.write_database("rod.g", &models::model([models::rod("rod", [0.; 3], 10., 5.)]));
    sandbox.ok("g-stl -b -r 0.001 -o typed.stl rod.g rod; g-stl -b -o plain.stl rod.g rod");
    sandbox
        .write("xdg/cadconv/cadconv.toml", "[defaults]\nrelative = 0.001\n[commands.g-stl]\nbinary = true\n");
    sandbox.ok("g-stl -o site.stl rod.g rod");
    assert!(sandbox.read("site.stl") == sandbox.read("typed.stl"));
    assert!(sandbox.read("site.stl").len() > 2 * sandbox.read("plain.stl").len());
}

#[test]
fn a_mistake_is_named_with_its_file_and_line() {
    for (config, phrases) in [
        ("[defaults]\nfirst-idnet = 3\n", &["line 2", "first-idnet", "did you mean 'first-ident'"][..]),
        ("\n[formats.stl]\nlibary = 'x.so'\n", &["line 3", "libary", "library"]),
        ("[default]\n", &["line 1", "defaults"]),
        ("[defaults]\nrelative = 'fine'\n", &["line 2", "'fine' is not a number"]),
        ("[defaults]\nrelative = 0,5\n", &["line 2"]),
        ("[defaults]\nair = 'yes'\n", &["line 2", "true or false"]),
        ("[limits]\ntriangels = 5\n", &["line 2", "did you mean 'triangles'"]),
        ("[commands.stl_g]\nair = true\n", &["did you mean 'stl-g'"]),
        ("[commands.stl-g]\nrelative = 1\n", &["line 2", "not a flag of stl-g"]),
        ("[formats.stl.defaults]\nbinray = true\n", &["line 2", "did you mean 'binary'"]),
    ] {
        let sandbox = with_box();
        sandbox.write("bad.toml", config);
        for command in ["stl-g --config bad.toml box.stl box.g", "cadconv config --config bad.toml"] {
            assert_has(&sandbox.refuses(command, phrases).stderr, &["bad.toml"]);
        }
    }
    with_box().refuses("stl-g --config none.toml box.stl box.g", &["none.toml", "No such file"]);
}

#[test]
fn it_reads_alike_however_an_editor_saved_it() {
    let text = "# Größe\n[defaults]\nfirst-ident = 7\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    let forms: [Vec<u8>; 7] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        [text.as_bytes(), b"\x1a"].concat(),
    ];
    for form in forms {
        let sandbox = with_box();
        sandbox.write("site.toml", form);
        assert_eq!(ident_after(&sandbox, "stl-g --config site.toml box.stl box.g"), 7);
    }
}

#[test]
fn the_config_subcommand_shows_sources_and_can_be_read_back() {
    let sandbox = with_box();
    sandbox.write("site.toml", "plugin-path = ['lib']\n[defaults]\nfirst-ident = 7\n[limits]\nnesting = 9\n");
    let shown = sandbox.ok("cadconv --config site.toml config | tee again.toml").stdout;
    let line = |start: &str| shown.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(line("first-ident = 7").ends_with("site.toml:3"));
    assert!(line("nesting = 9").ends_with("site.toml:5"));
    assert!(line("triangles = ").ends_with("built in"));
    assert_eq!(ident_after(&sandbox, "stl-g --config again.toml box.stl box.g"), 7);
}

#[test]
fn a_limit_can_be_changed() {
    let sandbox = with_box();
    sandbox
        .write("tight.toml", "[limits]\nunpacked-bytes = 500\n")
        .ok("gzip box.stl; stl-g box.stl.gz box.g");
    sandbox.refuses("stl-g --config tight.toml box.stl.gz box.g", &["box.stl.gz", "500", "`unpacked-bytes`"]);
    // Gzip members may be joined, which makes a bomb of 128 MiB quickly.
    sandbox.ok("head -c 1M /dev/zero | gzip > one; cat $(yes one | head -n 128) > bomb.stl.gz");
    sandbox.refuses("stl-g bomb.stl.gz box.g", &["bomb.stl.gz", "`packing-ratio`"]);
}

#[test]
fn the_site_can_set_how_much_is_said_and_where() {
    let sandbox = Sandbox::new();
    sandbox.write("in.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n");
    let said = |defaults: &str, flag: &str| {
        sandbox
            .write("xdg/cadconv/cadconv.toml", defaults)
            .ok(&format!("cadconv {flag} in.obj out.stl"))
            .stderr
    };
    assert_eq!(said("defaults.quiet = true", ""), "");
    assert_has(&said("defaults.quiet = true", "-v"), &["reading in.obj", "dropping lines"]);
    assert_has(&said("defaults.quiet = true\ncommands.cadconv.quiet = false", ""), &["dropping lines"]);
    assert_has(&said("defaults.verbose = true", ""), &["reading in.obj"]);
    assert_eq!(said("defaults.verbose = true", "-q"), "");
    assert_eq!(said("defaults.error-file = 'log.txt'", ""), sandbox.text("log.txt"));
}

#[test]
fn the_sites_formats_count_where_a_name_tells_none() {
    let sandbox = Sandbox::new();
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    sandbox
        .write("xdg/cadconv/cadconv.toml", "[defaults]\nto = 'ply'\nfrom = 'cy'")
        .write("in.obj", triangle);
    sandbox.ok("cadconv in.obj - > piped; cadconv --out-dir many in.obj; cadconv in.obj out.obj");
    assert!(sandbox.read("piped").starts_with(b"ply") && sandbox.read("many/in.ply").starts_with(b"ply"));
    assert_has(&sandbox.text("out.obj"), &["\nf 1 2 3"]);
    assert_has(
        &sandbox.write("nameless", "?").run("cadconv -v nameless out.obj").stderr,
        &["nameless as cy"],
    );
}
