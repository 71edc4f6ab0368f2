//! Each plugin has its flags to itself, and a faulty one breaks only its own commands.

use crate::support::mesh::Shape;
use crate::support::{Sandbox, assert_has};

/// A coloured triangle.
const PLY: &str = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n\
    end_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 255 0 0\n";

/// Registers `probe`, a writer in C that prints the values of some names and the colours and width of each part.
fn with_probe(declaration: &str, names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let source = format!(
        r#"#include <cadconv.h>
        #include <stdio.h>
        #include <string.h>
        static int put(const CadconvHost *host) {{
            const char *names[] = {{ {names} 0 }};
            for (const char **name = names; *name; name++) {{
                const char *value = host->option(host, (CadconvText){{*name, strlen(*name)}}, 0);
                printf("%s=%s ", *name, value ? value : "-");
            }}
            const CadconvPart *part;
            while (host->next_part(host, &part) == CADCONV_OK && part)
                printf("colours=%zu width=%g", part->mesh->face_color_count, part->mesh->positions[3]);
            return fflush(stdout);
        }}
        const CadconvPlugin *cadconv_plugin_probe(void) {{
            static const CadconvPlugin plugin = {{sizeof plugin, 1, {{{declaration:?}, {length}}}, .write = put}};
            return &plugin;
        }}"#,
        names = String::from_iter(names.iter().map(|name| format!("{name:?},"))),
        length = declaration.len(),
    );
    sandbox
        .write("probe.c", source)
        .write("in.ply", PLY)
        .write("in.stl", Shape::cuboid("a", [0.; 3], [1.; 3]).to_stl());
    sandbox.ok("cc -shared -fPIC -I \"$SOURCE/core/api/include\" -o probe.so probe.c");
    sandbox.register("probe", &sandbox.path("probe.so"));
    sandbox
}

#[test]
fn a_writers_flag_does_not_reach_the_reader() {
    let declaration = "write.holds = ['face-colors']\nwrite.flags.scale = { type = 'number', default = 7 }";
    let sandbox = with_probe(declaration, &["scale"]);
    assert_eq!(sandbox.ok("cadconv in.ply out.probe").stdout, "scale=7 colours=1 width=1");
    assert_eq!(sandbox.ok("cadconv --scale 3 in.ply out.probe").stdout, "scale=3 colours=1 width=1");
    // Here the reader has `ply-g`'s own --scale, which is 1000.
    assert_eq!(sandbox.ok("gcv in.ply out.probe").stdout, "scale=7 colours=0 width=1000");
}

#[test]
fn a_readers_flag_does_not_reach_the_writer() {
    let sandbox = with_probe("[write]", &["binary-input", "units"]);
    sandbox.ok("cadconv in.stl binary.stl");
    let command = "cadconv --binary-input --units cm binary.stl out.probe";
    assert_has(&sandbox.ok(&format!("unset CADCONV_STRICT; {command}")).stdout, &["binary-input=- units=10"]);
    let strict = sandbox.run(command);
    assert_eq!(strict.status, 70);
    assert_has(&strict.stderr, &["plugin 'probe'", "asked for 'binary-input', which it does not declare"]);
}

#[test]
fn a_name_may_be_a_switch_to_one_plugin_and_a_value_to_another() {
    let sandbox = with_probe("write.flags.binary-input = { type = 'integer' }", &["binary-input"]);
    assert_has(&sandbox.ok("cadconv --binary-input 5 in.stl out.probe").stdout, &["binary-input=5 "]);
    sandbox.ok("cadconv in.stl binary.stl && cadconv --binary-input binary.stl out.obj");
}

#[test]
fn a_plugins_flag_shadows_a_later_one_of_the_hosts_only_where_the_plugin_is_used() {
    let sandbox = with_probe(
        "write.flags.top-group = { help = 'A switch here.' }\nwrite.flags.part = {}",
        &["top-group", "part"],
    );
    assert_has(&sandbox.ok("cadconv --top-group --part in.stl out.probe").stdout, &["top-group=1 part=1 "]);
    assert_has(&sandbox.ok("cadconv --top-group top in.stl out.g && cadconv info out.g").stdout, &["top"]);
    assert_has(&sandbox.ok("cadconv --help").stdout, &["Writing probe:", "A switch here."]);
}

#[test]
fn a_word_of_a_later_release_in_holds_is_passed_over() {
    let sandbox = with_probe("write.holds = ['smells', 'face-colors']", &[]);
    assert_eq!(sandbox.ok("cadconv in.ply out.probe").stdout, "colours=1 width=1");
}

#[test]
fn a_commands_dialect_is_the_declared_one_whatever_its_name() {
    let sandbox =
        with_probe("[write]\n[commands.g-probe]\ndialect = 'old'\ngcv.dialect = 'new'", &["dialect"]);
    sandbox.ok("stl-g in.stl in.g");
    for (command, dialect) in
        [("./g-probe in.g all", "old"), ("gcv in.g out.probe", "new"), ("cadconv in.g out.probe", "cadconv")]
    {
        assert_has(&sandbox.ok(command).stdout, &[&format!("dialect={dialect} ")]);
    }
}

#[test]
fn a_faulty_declaration_breaks_no_other_command() {
    for declaration in [
        "write.flags.units = {}",
        "write.shared = ['nothing']",
        "write.flags.'' = {}",
        "[write]\ncommands.g-probe.shared = ['x']",
        "[",
    ] {
        let sandbox = with_probe(declaration, &[]);
        sandbox.ok("cadconv --help; cadconv -h; cadconv check --help; cadconv manual --out-dir man; cadconv completions bash");
        sandbox
            .ok("cadconv --to ply - out.dat < in.stl; stl-g in.stl in.g; gcv in.g out.obj; cadconv config");
        sandbox.refuses("cadconv --air in.g out.stl", &["--air does not apply"]);
    }
}

#[test]
fn a_faulty_plugin_does_not_hide_another_that_shares_its_extension() {
    let sandbox = Sandbox::new();
    sandbox.write("xdg/cadconv/a.toml", "[formats.gone]\nlibrary = 'gone.so'\nextensions = ['mesh']");
    sandbox.write("xdg/cadconv/b.toml", "[formats.ply]\nextensions = ['ply', 'mesh']");
    sandbox.write("in.mesh", PLY).ok("cadconv in.mesh out.mesh");
}
