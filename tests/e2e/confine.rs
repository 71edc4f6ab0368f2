//! `--confine`: every way in which an input can name another file.

use crate::support::exchange::{self, Step};
use crate::support::{Sandbox, assert_has, assert_near, models};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const DECK: &str = "GRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nGRID,3,,0.,1.,0.\nPSHELL,1,1,1.\nCTRIA3,1,1,1,2,3\n";

/// A STEP assembly whose one component is in another file.
fn assembly(file: &str) -> String {
    let mut step = Step::default();
    let (top, part) = (step.product("top", false, None), step.product("part", false, None));
    step.place(top, part, [0.; 3], [1., 0., 0.]);
    step.refer(part, file);
    step.text()
}

/// Has an input name a file in each kind of place. `text` makes the input from the name.
fn assert_confines(input: &str, text: impl Fn(&str) -> String, content: impl AsRef<[u8]>) {
    let sandbox = Sandbox::new();
    sandbox.write("in/below/own", &content).write("inner/private", &content);
    sandbox
        .ok("ln -s ../inner/private in/link; ln -s ../inner in/door; ln -s below/own in/alias; ln -s in way");
    let input = format!("in/{input}");
    for name in ["below/own", "alias", "../in/below/own"] {
        sandbox.write(&input, text(name)).ok(&format!("cadconv --confine {input} ok.stl"));
    }
    sandbox.ok(&format!("cadconv --confine {} ok.stl", input.replace("in/", "way/")));
    let absolute = sandbox.path("inner/private").display().to_string();
    for name in ["../inner/private", "link", "door/private", &absolute] {
        sandbox.write(&input, text(name)).ok(&format!("cadconv {input} ok.stl"));
        let file = name.rsplit('/').next().unwrap();
        sandbox.refuses(&format!("cadconv --confine {input} out.stl"), &[file, "outside"]);
    }
}

#[test]
fn primitives_name_no_file_outside() {
    for primitive in ["dsp file @ w 2 n 2", "ebm F @ W 2 N 2 H 1", "vol file @ w 2 n 2 d 2 lo 1 hi 255"] {
        assert_confines("in.asc", |name| format!("put it {}", primitive.replace('@', name)), [7; 8]);
    }
    let mut table = Vec::new();
    cadconv_database::write(&models::table(), &mut table).unwrap();
    assert_confines("in.asc", |name| format!("put it submodel file {name} treetop table"), table);
}

#[test]
fn includes_and_libraries_name_no_file_outside() {
    assert_confines("in.obj", |name| format!("call {name}\n"), TRIANGLE);
    assert_confines(
        "in.obj",
        |name| format!("mtllib {name}\nusemtl red\n{TRIANGLE}"),
        "newmtl red\nKd 1 0 0\n",
    );
    assert_confines("in.nas", |name| format!("BEGIN BULK\nINCLUDE '{name}'\nENDDATA\n"), DECK);
}

#[test]
fn step_names_no_file_outside_at_any_depth() {
    let sandbox = Sandbox::new();
    sandbox.write("block.stp", exchange::block(6000.0));
    if sandbox.can_run("cadconv block.stp block.stl") {
        assert_confines("in.stp", assembly, exchange::block(6000.0));
        sandbox.write("in/top.stp", assembly("middle.stp")).write("in/middle.stp", assembly("../block.stp"));
        sandbox.ok("cadconv in/top.stp ok.stl");
        assert_near(sandbox.mesh("ok.stl").volume(), 6000.0, 1e-9);
        sandbox.refuses("step-g --confine -o out.g in/top.stp", &["block.stp", "outside"]);
        sandbox.refuses("cadconv --to stl in/top.stp block.stp", &["block.stp", "same file"]);
    }
}

#[test]
fn it_holds_in_every_command_and_as_a_site_default() {
    let sandbox = Sandbox::new();
    sandbox.write("private", [7; 8]).write("in/hill.asc", "put hill dsp file private w 2 n 2");
    sandbox
        .write("site.toml", "[defaults]\nconfine = true")
        .ok("asc2g in/hill.asc in/hill.g; cadconv in/hill.g ok.stl");
    for command in [
        "g-stl --confine -o out.stl in/hill.g hill",
        "gcv in/hill.g out.stl --confine",
        "cadconv --config site.toml in/hill.g out.stl",
        "cadconv --confine --to stl --out-dir . in/hill.g",
        "cadconv --confine --from g - out.stl < in/hill.g",
        "cadconv check --confine in/hill.g > /dev/null",
    ] {
        sandbox.refuses(command, &["private", "outside"]);
    }
    // The working folder is passed over, where it would otherwise come first.
    sandbox.write("in/private", [0, 1, 0, 1, 0, 1, 0, 1]).ok("cadconv --confine in/hill.g out.stl");
    assert_near(sandbox.mesh("out.stl").volume(), 1.0, 1e-9);
}

#[test]
fn a_file_that_the_user_names_may_be_anywhere() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.coor", "1,0,0,0\n2,1,0,0\n3,0,1,0\n").write("a.elem", "part 1 2 3\n");
    sandbox.ok("cadconv --confine --elements a.elem in/a.coor ok.stl; ln -s ../a.elem in");
    sandbox.refuses("cadconv --confine in/a.coor out.stl", &["a.elem", "outside"]);
}

#[test]
fn a_plugins_own_flag_shadows_it() {
    let sandbox = Sandbox::new();
    sandbox.register_faulty().write("in.faulty", "faulty").write("nameless", "faulty");
    for command in ["cadconv in.faulty out.stl", "cadconv nameless out.stl", "./faulty-g in.faulty out.g"] {
        assert_has(
            &sandbox.ok(&format!("{command} --fault include --confine 5")).stderr,
            &["confine is Some(5)"],
        );
    }
    sandbox.write("site.toml", "[defaults]\nconfine = true");
    let command = "cadconv --config site.toml --fault include in.faulty new.stl";
    sandbox.refuses(command, &["confine is None", "elsewhere is outside"]);
}
