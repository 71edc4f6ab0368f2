//! A stock format is registered by its folder in `plugins` alone. All else is derived here from its declaration.
//!
//! `make generate` rewrites what is stale.

use std::fs;
use std::path::Path;

use cadconv_core::declaration::{self, Declaration};

use crate::generated::{assert_fresh, is_regenerating};
use crate::support::SOURCE;

const DATABASE: &str = "g";

/// The database and the stock plugins, by name.
fn formats() -> Vec<(String, Declaration)> {
    let source = Path::new(SOURCE);
    let parse = |file: &Path| declaration::parse(&fs::read_to_string(file).unwrap()).unwrap();
    let folders = source.join("plugins").read_dir().unwrap().map(Result::unwrap);
    let mut formats: Vec<(String, Declaration)> = folders
        .map(|folder| {
            (folder.file_name().into_string().unwrap(), parse(&folder.path().join("declaration.toml")))
        })
        .collect();
    formats.sort_by(|a, b| a.0.cmp(&b.0));
    formats.insert(0, (DATABASE.to_owned(), parse(&source.join("core/host/src/registry/database.toml"))));
    formats
}

fn for_each_plugin(line: impl Fn(&str) -> String) -> String {
    formats().iter().filter(|(name, _)| name != DATABASE).map(|(name, _)| line(name) + "\n").collect()
}

fn commands() -> Vec<String> {
    let mut commands: Vec<String> =
        formats().into_iter().flat_map(|(_, format)| format.commands.into_keys()).collect();
    commands.sort();
    commands
}

/// Asserts what stands in a file between the lines that say `begin generated NAME` and `end generated NAME`.
#[track_caller]
fn assert_fresh_parts(file: &str, parts: &[(&str, String)]) {
    let mut text = fs::read_to_string(Path::new(SOURCE).join(file)).unwrap();
    for (name, part) in parts {
        let [begin, end] =
            ["begin", "end"].map(|word| text.find(&format!("{word} generated {name}")).unwrap());
        let (start, end) =
            (begin + text[begin..].find('\n').unwrap() + 1, text[..end].rfind('\n').unwrap() + 1);
        text.replace_range(start..end, part);
    }
    assert_fresh(file, text.as_bytes());
}

#[test]
fn the_manifest_is_fresh() {
    let target = |name| {
        format!("  {{ name = \"{name}\", path = \"bins/classic/{name}.rs\", test = false, doc = false }},\n")
    };
    assert_fresh_parts(
        "Cargo.toml",
        &[
            ("commands", commands().into_iter().map(target).collect()),
            ("feature", for_each_plugin(|name| format!("  \"dep:cadconv-{name}\","))),
            (
                "plugins",
                for_each_plugin(|name| {
                    format!("cadconv-{name} = {{ path = \"plugins/{name}\", optional = true }}")
                }),
            ),
        ],
    );
}

#[test]
fn the_command_stubs_are_fresh() {
    let commands = commands();
    for name in &commands {
        let stub = "mod handover;\n\nfn main() -> std::process::ExitCode {\n    handover::run()\n}\n";
        let text = format!("//! `{name}`, which `cadconv` carries out.\n\n{stub}");
        assert_fresh(&format!("bins/classic/{name}.rs"), text.as_bytes());
    }
    for file in Path::new(SOURCE).join("bins/classic").read_dir().unwrap().map(|entry| entry.unwrap().path())
    {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        if name != "handover" && !commands.contains(&name) {
            assert!(is_regenerating(), "{} belongs to no command: run `make generate`", file.display());
            fs::remove_file(file).unwrap();
        }
    }
}

#[test]
fn the_list_of_linked_plugins_is_fresh() {
    let rows =
        for_each_plugin(|name| format!("    (\"{name}\", &cadconv_{}::PLUGIN),", name.replace('-', "_")));
    assert_fresh_parts("src/linked.rs", &[("plugins", rows)]);
}

#[test]
fn the_default_configuration_is_fresh() {
    let list = |key: &str, words: Vec<&String>| {
        if words.is_empty() { String::new() } else { format!("{key} = {words:?}\n") }
    };
    let table = |(name, format): &(String, Declaration)| {
        let (extensions, commands) = (format.extensions.iter().collect(), format.commands.keys().collect());
        format!("[formats.{name}]\n{}{}", list("extensions", extensions), list("commands", commands))
    };
    let tables: Vec<String> = formats().iter().map(table).collect();
    assert_fresh_parts("config/cadconv.toml", &[("formats", tables.join("\n"))]);
}

#[test]
fn the_table_of_formats_is_fresh() {
    let row = |(name, format): &(String, Declaration)| {
        let quoted =
            |words: Vec<String>| Vec::from_iter(words.iter().map(|word| format!("`{word}`"))).join(", ");
        let column = |is_able: bool, exports: bool| {
            let own = format
                .commands
                .iter()
                .filter(|(_, command)| (command.from.as_deref() == Some(DATABASE)) == exports);
            match Vec::from_iter(own.map(|(name, _)| name.clone())) {
                _ if name == DATABASE => format!("every `{}`", if exports { "x-g" } else { "g-x" }),
                none if none.is_empty() && is_able => "`cadconv`".to_owned(),
                commands => quoted(commands),
            }
        };
        let extensions = quoted(format.extensions.iter().map(|extension| format!(".{extension}")).collect());
        let (reads, writes) = (column(format.read.is_some(), false), column(format.write.is_some(), true));
        format!("| {} | {extensions} | {reads} | {writes} |\n", format.summary).replace("|  |", "| |")
    };
    let rows: String = formats().iter().map(row).collect();
    let table = format!("\n| format | extensions | reads | writes |\n| --- | --- | --- | --- |\n{rows}\n");
    assert_fresh_parts("README.md", &[("formats", table)]);
}
