//! `cadconv manual`: the man pages, from the same declarations as the parser and `--help`.

mod roff;

use cadconv_host::core::declaration::{self, Command, Flag};
use cadconv_host::core::{Limit, Result, bail};
use cadconv_host::{Arguments, Format, Interface, Registry, host_flags};

use self::roff::Page;
use crate::command_line::{self, COMMANDS, PROGRAM};
use crate::print;

/// The pages that are about no command: name, section, and text in the shape of a command's.
const TOPICS: [(&str, u8, &str); 2] = [
    ("cadconv.toml", 5, include_str!("configuration.toml")),
    ("cadconv-plugins", 7, include_str!("plugins.toml")),
];

const EXIT_STATUS: &str = "0 on success, also after warnings. 1 after a usage error, bad input or a failure to write; \
    the message names the file, the place and the cause, no output is left behind, and an existing one is as it was. \
    Only `--keep-going` and `--out-dir` write what did convert, and still end with the worst status. \
    70 after a bug in cadconv or a plugin.";

pub fn run(registry: &Registry, mut arguments: Arguments) -> Result<()> {
    let all =
        [PROGRAM].into_iter().chain(TOPICS.map(|(name, ..)| name)).chain(registry.config().command_names());
    print::documents(&arguments.take("pages"), all, arguments.path("out-dir"), |name| {
        let topic = TOPICS.iter().find(|(own, ..)| *own == name);
        let page = match (topic, Interface::classic(registry, name)) {
            (Some(&(_, section, text)), _) => topic_page(name, section, &declaration::parse(text)?),
            (None, Some(interface)) => command_page(&interface?),
            (None, None) if name == PROGRAM => main_page(registry)?,
            (None, None) => bail!("there is no page '{name}'"),
        };
        Ok((format!("{name}.{}", topic.map_or(1, |&(_, section, _)| section)), page.finish()))
    })
}

fn command_page(interface: &Interface) -> Page {
    let mut page = opening(interface);
    closing(&mut page, &interface.command, "`cadconv`(1), `cadconv.toml`(5)");
    page
}

/// The page of `cadconv` itself, with its subcommands and the flags of every format.
fn main_page(registry: &Registry) -> Result<Page> {
    let interface = command_line::interface(PROGRAM, &registry.loadable().collect::<Vec<_>>())?;
    let mut page = opening(&interface);
    page.section("Subcommands");
    for name in COMMANDS.keys().filter(|name| *name != PROGRAM) {
        let subcommand = command_line::interface(name, &[])?;
        page.subsection(&subcommand.synopsis());
        page.prose(&subcommand.command.description);
        flags(
            &mut page,
            subcommand.flags.iter().filter(|(name, _)| subcommand.command.flags.contains_key(*name)),
        );
    }
    page.section("Formats");
    for (name, entry) in &registry.config().formats {
        let Ok(declared) = registry.format(name).map(Format::declaration) else { continue };
        let abilities = [declared.read.as_ref().map(|_| "read"), declared.write.as_ref().map(|_| "written")];
        let abilities = abilities.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        let mut text = format!("{}. Can be {abilities}.", declared.summary);
        for (label, words) in [("Extensions", entry.extensions()), ("Commands", entry.commands())] {
            text.extend((!words.is_empty()).then(|| format!(" {label}: `{}`.", words.join("`, `"))));
        }
        page.item(name, None, &text);
    }
    let commands: String = registry.config().command_names().map(|name| format!(", `{name}`(1)")).collect();
    closing(&mut page, &interface.command, &format!("`cadconv.toml`(5), `cadconv-plugins`(7){commands}"));
    Ok(page)
}

/// A section whose last line is `@limits` or `@shared-flags` ends with that list, from the program itself.
fn topic_page(name: &str, section: u8, topic: &Command) -> Page {
    let mut page = Page::new(name, section, &topic.summary);
    page.section("Description");
    page.prose(&topic.description);
    for (heading, text) in &topic.sections {
        page.section(heading);
        let (text, list) = text.trim_end().rsplit_once("\n@").unwrap_or((text, ""));
        page.prose(text);
        match list {
            "limits" => Limit::ALL.iter().for_each(|limit| {
                page.item(
                    limit.key(),
                    None,
                    &format!("The most {}. Default: `{}`.", limit.counts(), limit.default_value()),
                );
            }),
            "shared-flags" => {
                page.prose(&format!("`{}`.", Vec::from_iter(host_flags().keys().cloned()).join("`, `")))
            }
            _ => {}
        }
    }
    page
}

fn opening(interface: &Interface) -> Page {
    let command = &interface.command;
    let mut page = Page::new(&interface.name, 1, &command.summary);
    page.section("Synopsis");
    page.synopsis(&interface.synopsis());
    page.section("Description");
    page.prose(&command.description);
    for operand in &interface.operands {
        page.item(&operand.name.to_uppercase(), None, &operand.help);
    }
    page.section("Options");
    page.prose("Letters may be run together and take their value attached, as in `-vq` and `-P2`. Flags may stand anywhere before `--`.");
    for section in interface.sections() {
        page.subsection(&section.heading);
        flags(&mut page, section.flags.iter());
    }
    page.subsection("Help");
    page.item("-h, -?", None, "Print a summary.");
    page.item("--help", None, "Print all flags, and examples.");
    page.item("--version", None, "Print the version.");
    page
}

fn flags<'a>(page: &mut Page, flags: impl Iterator<Item = (&'a String, &'a Flag)>) {
    for (name, flag) in flags {
        let letter = flag.letter.map_or_else(String::new, |letter| format!("-{letter}, "));
        page.item(&format!("{letter}--{name}"), flag.value.as_deref(), &Interface::describe(flag));
    }
}

fn closing(page: &mut Page, command: &Command, see_also: &str) {
    for (heading, text) in &command.sections {
        page.section(heading);
        page.prose(text);
    }
    if !command.sections.keys().any(|heading| heading.eq_ignore_ascii_case("Exit status")) {
        page.section("Exit status");
        page.prose(EXIT_STATUS);
    }
    if !command.examples.is_empty() {
        page.section("Examples");
    }
    for example in &command.examples {
        page.prose(&example.text);
        page.literal(example.run.trim().lines());
    }
    page.section("See also");
    page.prose(see_also);
}
