//! BRL-CAD's databases as text: a Tcl script for version 5, and the image of the records for version 4.

mod records;
mod script;
mod tcl;

use std::borrow::Cow;

use cadconv_core::{Builder, ByteSlice, Converter, Host, Input, Model, Output, Parts, Result, bail};

struct Asc;

impl Converter for Asc {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        first_line(input.text().unwrap_or_default()).is_some_and(|line| {
            let is_identity = line.starts_with(b"I ") && line.ends_with(b" v4");
            is_identity || line.starts_with(b"title ") || line.starts_with(b"put ")
        })
    }

    fn read(host: &Host, input: &Input, builder: &mut Builder) -> Result<()> {
        if cadconv_database::is_database(input.bytes()) {
            bail!("it is a binary database already, not text");
        }
        let text = input.text()?;
        let text =
            if text.contains_str("\r\n") { Cow::Owned(text.replace("\r\n", "\n")) } else { text.into() };
        let existing = builder.so_far()?;
        let own: Vec<_> = [Model::TITLE, Model::UNITS]
            .into_iter()
            .filter_map(|key| Some((key, existing.attributes.get(key)?.to_owned())))
            .collect();
        let mut model = match first_line(&text) {
            None => bail!("it is empty: there is no command and no record"),
            Some(line) if records::starts_record(line) => join(existing, records::read(&text)?),
            Some(_) => script::read(&text, host.limits(), existing)?,
        };
        own.into_iter().for_each(|(key, value)| model.attributes.set(key, value));
        model.attributes.iter().for_each(|(key, value)| builder.set_attribute(key, value));
        model.objects.into_iter().try_for_each(|object| builder.add(&object))
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        let model = parts.model()?;
        if host.is("database-version", "4") {
            records::write(&model, output)
        } else {
            script::write(&model, output)
        }
    }
}

/// One model's objects after another's. The host settles any two that have one name.
fn join(mut old: Model, new: Model) -> Model {
    if old == Model::default() {
        return new;
    }
    cadconv_database::add_color_ranges(&mut old, &new.color_table());
    old.objects.extend(new.objects);
    old
}

/// The first line that is neither blank nor a comment.
fn first_line(text: &[u8]) -> Option<&[u8]> {
    text.lines().map(<[u8]>::trim_ascii).find(|line| !line.is_empty() && line[0] != b'#')
}

cadconv_core::export!("asc", Asc);
