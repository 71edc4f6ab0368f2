//! The flags of a command in sections, for `--help` and the man pages, and the text of that help.

use cadconv_core::declaration::{Flag, Flags, Value};
use indexmap::IndexMap;

use super::offered::is_hosts;
use super::shared::{add_shared, headings};
use super::{Interface, Operand, Role};
use crate::Format;

const WIDTH: usize = 110;
/// The column in which the meanings start.
const INDENT: usize = 32;

/// Flags that belong together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// What they are for.
    pub heading: String,
    /// By long name.
    pub flags: Flags,
}

/// The flags that some formats declare, under the headings that name those formats.
///
/// A name that several declare stands once, with what it means to each.
pub(super) fn format_sections<'a>(formats: impl Iterator<Item = (Role, &'a Format)>) -> Vec<Section> {
    let mut uses: IndexMap<&String, Vec<(Role, &Format, &Flag)>> = IndexMap::new();
    for (role, format) in formats {
        for (name, flag) in role.declared(format).into_iter().flat_map(|declared| declared.0) {
            uses.entry(name).or_default().push((role, format, flag));
        }
    }
    let mut sections: IndexMap<(bool, bool, String), Flags> = IndexMap::new();
    for (name, uses) in uses {
        let ((role, format, first), is_shared) =
            (uses[0], uses.iter().any(|other| other.1.name() != uses[0].1.name()));
        let (mut flag, activity) = (first.clone(), if role == Role::Reader { "Reading" } else { "Writing" });
        if is_shared {
            let meanings = uses
                .iter()
                .map(|(_, format, flag)| format!("{}: {}", format.name(), Interface::describe(flag)));
            (flag.help, flag.default, flag.choices) =
                (meanings.collect::<Vec<_>>().join(" "), None, Vec::new());
        }
        let heading = format!("{activity} {}", if is_shared { "several formats" } else { format.name() });
        sections.entry((role == Role::Writer, !is_shared, heading)).or_default().insert(name.clone(), flag);
    }
    sections.sort_keys();
    sections.into_iter().map(|((.., heading), flags)| Section { heading, flags }).collect()
}

impl Interface {
    /// The flags that its help lists, each once: its own, the host's by purpose, and then those of each format.
    pub fn sections(&self) -> Vec<Section> {
        let mut listed = self.command.flags.clone();
        let lists_all =
            self.command.listed.as_ref().is_none_or(|names| add_shared(&mut listed, names).is_err());
        let mut rest = self.flags.clone();
        rest.retain(|name, _| lists_all || listed.contains_key(name));
        let mut take = |heading: &str, names: &mut dyn Iterator<Item = &String>| Section {
            heading: heading.to_owned(),
            flags: names.filter_map(|name| rest.shift_remove_entry(name)).collect(),
        };
        let (mut sections, mut own) = (Vec::new(), Flags::new());
        let _ = add_shared(&mut own, &self.command.shared);
        for (heading, names) in headings() {
            let is_own = |name: &String| self.flags.get(name).is_some_and(|flag| is_hosts(name, flag));
            // One format's flag shadows the host's only while that format is in use, so both meanings are given.
            let shadow = |name: &String| {
                self.format_sections.iter().find(|it| own.contains_key(name) && it.flags.contains_key(name))
            };
            let mut section =
                take(heading, &mut names.iter().filter(|name| is_own(name) || shadow(name).is_some()));
            for (name, flag) in &mut section.flags {
                if let Some(Section { heading, flags }) = shadow(name) {
                    let help = format!("{} {heading}: {}", own[name].help, Self::describe(&flags[name]));
                    *flag = own[name].clone();
                    flag.help = help;
                }
            }
            sections.push(section);
        }
        for Section { heading, flags } in &self.format_sections {
            let mut section =
                take(heading, &mut flags.keys().filter(|name| !self.command.flags.contains_key(*name)));
            for (name, flag) in &mut section.flags {
                let Flag { help, default, choices, .. } = flags[name].clone();
                (flag.help, flag.default, flag.choices) = (help, default, choices);
            }
            sections.push(section);
        }
        sections.insert(0, Section { heading: format!("Flags of {}", self.name), flags: rest });
        sections.retain(|section| !section.flags.is_empty());
        sections
    }

    /// What `--help` prints.
    pub fn help(&self) -> String {
        let mut text = self.heading();
        for Section { heading, flags } in self.sections() {
            text += &format!("\n{heading}:\n");
            text.extend(flags.iter().map(|(name, flag)| entry(&term(name, flag), &Self::describe(flag))));
        }
        text += "\nHelp:\n";
        text += &entry("-h, -?", "Print a summary.");
        text += &entry("    --help", "Print this help.");
        text += &entry("    --version", "Print the version.");
        text + &self.examples()
    }

    /// What `-h` prints: the flags that the command names as its main ones, or else those that have letters.
    pub fn usage(&self) -> String {
        let is_main = |name: &String, flag: &Flag| match &self.command.main[..] {
            [] => flag.letter.is_some(),
            names => names.contains(name),
        };
        let mut text = self.heading() + "\nOptions:\n";
        for (name, flag) in self
            .sections()
            .iter()
            .flat_map(|section| &section.flags)
            .filter(|found| is_main(found.0, found.1))
        {
            let first_sentence = flag.help.split_inclusive(". ").next().unwrap_or_default();
            text += &entry(&term(name, flag), first_sentence);
        }
        text + &entry("    --help", "Print all flags, and examples.")
    }

    fn heading(&self) -> String {
        let synopsis = self.synopsis().replace('\n', "\n       ");
        let mut text = format!("{} - {}\n\nUsage: {synopsis}\n", self.name, self.command.summary);
        text += if self.operands.is_empty() { "" } else { "\nOperands:\n" };
        text.extend(self.operands.iter().map(|operand| entry(&operand.synopsis(), &operand.help)));
        text
    }

    fn examples(&self) -> String {
        let examples = self.command.examples.iter();
        let examples = examples.map(|example| {
            format!("\n  # {}\n  {}\n", example.text, example.run.trim().replace('\n', "\n  "))
        });
        let examples: String = examples.collect();
        if examples.is_empty() { examples } else { format!("\nExamples:{examples}") }
    }

    /// The command's name and operands, as a synopsis shows them.
    pub fn synopsis(&self) -> String {
        if !self.command.synopsis.is_empty() {
            return self.command.synopsis.trim().to_owned();
        }
        let required = self.command.required.iter().filter_map(|name| {
            let flag =
                self.flags.get(name).filter(|_| self.operands.iter().all(|operand| operand.name != *name))?;
            let spelled = flag.letter.map_or_else(|| format!("--{name}"), |letter| format!("-{letter}"));
            Some(format!("{spelled} {}", flag.value.as_deref().unwrap_or_default()))
        });
        let words = [self.name.clone(), "[OPTIONS]".to_owned()].into_iter().chain(required);
        words.chain(self.operands.iter().map(Operand::synopsis)).collect::<Vec<_>>().join(" ")
    }

    /// A flag's help, followed by its choices and default.
    pub fn describe(flag: &Flag) -> String {
        let mut help = flag.help.clone();
        if !flag.choices.is_empty() {
            help += &format!(" One of `{}`.", flag.choices.join("`, `"));
        }
        match &flag.default {
            Some(Value::Switch(true)) => help += " This is the default.",
            Some(value) => help.extend(value.word().map(|word| format!(" Default: `{word}`."))),
            None => {}
        }
        help
    }
}

/// A flag as it is typed: `-a, --absolute MM`.
fn term(name: &str, flag: &Flag) -> String {
    let letter = flag.letter.map_or_else(|| "    ".to_owned(), |letter| format!("-{letter}, "));
    format!("{letter}--{name}{}", flag.value.as_ref().map_or_else(String::new, |value| format!(" {value}")))
}

/// A term, and its meaning wrapped in a column beside it.
fn entry(term: &str, meaning: &str) -> String {
    let mut lines = vec![format!("  {term}")];
    if lines[0].chars().count() + 2 > INDENT {
        lines.push(String::new());
    }
    for word in meaning.split_whitespace() {
        let width = lines.last().map_or(0, |line| line.chars().count());
        let mut line = if width >= INDENT && width + 1 + word.chars().count() > WIDTH {
            String::new()
        } else {
            lines.pop().unwrap_or_default()
        };
        line = format!("{line:<0$} {word}", INDENT - 1);
        lines.push(line);
    }
    lines.retain(|line| !line.is_empty());
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meaning_wraps_in_its_column() {
        let text = entry("-a, --absolute MM", &"word ".repeat(20));
        let lines: Vec<&str> = text.lines().collect();
        assert_eq!(lines.iter().map(|line| line.find("word")).collect::<Vec<_>>(), [Some(INDENT); 2]);
        assert!(lines[0].len() <= WIDTH && text.matches("word").count() == 20);
    }

    #[test]
    fn a_long_term_has_a_line_to_itself() {
        assert_eq!(entry(&"x".repeat(30), "y"), format!("  {}\n{}y\n", "x".repeat(30), " ".repeat(INDENT)));
    }
}
