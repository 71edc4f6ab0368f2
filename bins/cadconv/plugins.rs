//! `cadconv plugins`: every format, where it was loaded from, and why one failed.

use cadconv_host::core::{Result, bail};
use cadconv_host::{Arguments, Format, Interface, Origin, Registry};
use serde_json::json;

use crate::print;

pub fn run(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let heading = ["FORMAT", "EXTENSIONS", "ABILITY", "COMMANDS", "LOADED FROM"];
    let (mut rows, mut entries, mut broken) =
        (vec![heading.map(String::from).into()], Vec::new(), Vec::new());
    for (name, entry) in &registry.config().formats {
        let loaded = load(registry, name);
        let declaration = loaded.as_ref().ok().map(|format| format.declaration());
        let reads = declaration.is_some_and(|declared| declared.read.is_some());
        let writes = declaration.is_some_and(|declared| declared.write.is_some());
        let problem =
            loaded.as_ref().map_or_else(|error| Some(error.clone()), |format| format.check_runnable().err());
        let ability = match (reads, writes) {
            _ if loaded.is_err() => "failed",
            _ if problem.is_some() => "unavailable",
            (true, true) => "read, write",
            (true, false) => "read",
            (false, true) => "write",
            (false, false) => "-",
        };
        let origin = loaded.as_ref().ok().map(|format| format.origin());
        let list = |words: &[String]| if words.is_empty() { "-".to_owned() } else { words.join(" ") };
        let last =
            problem.as_ref().map(ToString::to_string).or(origin.map(Origin::to_string)).unwrap_or_default();
        rows.push(vec![
            name.clone(),
            list(entry.extensions()),
            ability.into(),
            list(entry.commands()),
            print::name(&last),
        ]);
        entries.push(json!({
            "format": name,
            "summary": declaration.map(|declared| &declared.summary),
            "extensions": entry.extensions(),
            "read": reads,
            "write": writes,
            "commands": entry.commands(),
            "origin": origin.map(Origin::to_string),
            "problem": problem.map(|error| error.to_string()),
        }));
        broken.extend(loaded.is_err().then_some(name.as_str()));
    }
    if arguments.count("json") > 0 {
        print::json(&entries.into())
    } else {
        print::text(&print::table(&rows))
    }?;
    if !broken.is_empty() {
        bail!("these formats failed to load: {}", broken.join(", "));
    }
    Ok(())
}

/// Loads a format and puts its commands together, which shows every fault of its declaration.
fn load<'a>(registry: &'a Registry, name: &str) -> Result<&'a Format> {
    let format = registry.format(name)?;
    Interface::of_format(format)?;
    let commands = registry.config().formats[name].commands().iter();
    commands
        .filter_map(|command| Interface::classic(registry, command))
        .try_for_each(|interface| interface.map(drop))?;
    Ok(format)
}
