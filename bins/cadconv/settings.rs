//! `cadconv config`: the settings in force, as TOML, each with the file that it came from.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use cadconv_host::config::{Config, Defaults, Setting};
use cadconv_host::core::declaration::Value;
use cadconv_host::core::{Limit, Result};
use cadconv_host::{Interface, Registry, host_flags};
use serde_json::json;

use crate::command_line::{self, PROGRAM};
use crate::print;

const BUILT_IN: &str = "built in";

pub fn run(registry: &Registry) -> Result<()> {
    check_plugins_keys(registry)?;
    let config = registry.config();
    let mut text = String::from("# Read, in order: the built-in default\n");
    text.extend(config.files.iter().map(|file| format!("#   {}\n", file.display())));
    if !config.plugin_path.is_empty() {
        let row = |folder: &Setting<PathBuf>| {
            vec![format!("  {},", quoted(&folder.value)), format!("# {}", folder.source)]
        };
        text += &format!(
            "\nplugin-path = [\n{}]\n",
            print::table(&config.plugin_path.iter().map(row).collect::<Vec<_>>())
        );
    }
    let mut section = |heading: String, rows: Vec<Vec<String>>| {
        text.extend((!rows.is_empty()).then(|| format!("\n[{heading}]\n{}", print::table(&rows))));
    };
    section("defaults".into(), shared_defaults(config));
    for (command, defaults) in &config.commands {
        section(format!("commands.{}", key(command)), rows(defaults));
    }
    section("limits".into(), Limit::ALL.iter().map(|&limit| limit_row(config, limit)).collect());
    for (name, entry) in &config.formats {
        let library =
            entry.library.iter().map(|library| row("library", quoted(&library.value), &library.source));
        let lists = [("extensions", &entry.extensions), ("commands", &entry.commands)].into_iter();
        let lists = lists
            .filter_map(|(name, list)| list.as_ref().map(|list| row(name, json!(list.value), &list.source)));
        section(format!("formats.{}", key(name)), library.chain(lists).collect());
        section(format!("formats.{}.defaults", key(name)), rows(&entry.defaults));
    }
    print::text(&text)
}

/// The keys that only a plugin can judge, which a conversion checks only for the plugins that it loads.
fn check_plugins_keys(registry: &Registry) -> Result<()> {
    let config = registry.config();
    for (name, _) in config.formats.iter().filter(|(_, entry)| !entry.defaults.is_empty()) {
        registry.format(name)?.check_site_defaults(registry)?;
    }
    for command in config.commands.keys() {
        let interface =
            Interface::classic(registry, command).unwrap_or_else(|| command_line::interface(PROGRAM, &[]));
        interface?.check_site_defaults(registry)?;
    }
    Ok(())
}

/// A string in JSON is one in TOML too.
fn quoted(path: &Path) -> impl Display {
    json!(path.to_string_lossy())
}

fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if is_bare { name.to_owned() } else { json!(name).to_string() }
}

fn toml(value: &Value) -> String {
    match value {
        Value::Switch(on) => on.to_string(),
        Value::Text(text) => json!(text).to_string(),
        number => number.word().unwrap_or_default(),
    }
}

fn row(name: &str, value: impl Display, source: impl Display) -> Vec<String> {
    vec![format!("{name} = {value}"), format!("# {source}")]
}

fn rows(defaults: &Defaults) -> Vec<Vec<String>> {
    defaults.iter().map(|(name, setting)| row(name, toml(&setting.value), &setting.source)).collect()
}

/// A flag's own default is a comment: as a setting it would also override those of single commands.
fn shared_defaults(config: &Config) -> Vec<Vec<String>> {
    let unset = host_flags().iter().filter(|(name, _)| !config.defaults.contains_key(*name));
    let own = unset
        .filter_map(|(name, flag)| Some(row(&format!("# {name}"), toml(flag.default.as_ref()?), BUILT_IN)));
    rows(&config.defaults).into_iter().chain(own).collect()
}

fn limit_row(config: &Config, limit: Limit) -> Vec<String> {
    match config.limits.get(limit.key()) {
        Some(setting) => row(limit.key(), setting.value, &setting.source),
        None => row(limit.key(), limit.default_value(), BUILT_IN),
    }
}
