//! Reading an OBJ file, in three passes.
//!
//! The [`outline`] cuts the file and those that it calls into sections, and counts their vertices. With the
//! counts known, each section is parsed into a [`chunk`] on a thread of its own. The [`document`] joins the
//! chunks, and carries out the statements that change state, in order. It then becomes [`parts`] or, for
//! `obj-g`, bare [`primitives`].

mod chunk;
mod corners;
mod document;
mod freeform;
mod maps;
mod materials;
mod outline;
mod parts;
mod primitives;
mod split;
mod statements;

use cadconv_core::{Builder, Host, Input, Result, bail};
use cadconv_text::Scanner;

use document::Document;
use outline::Outline;
use statements::{Kind, Statement, statements};

pub fn recognize(input: &Input) -> bool {
    let text = input.text().unwrap_or_default();
    let is_vertex = |statement: Statement| {
        statement.kind() == Kind::Vertex && Scanner::new(statement.arguments()).finites::<3>().is_ok()
    };
    !is_binary(text) && statements(text, 0..text.len().min(1 << 16)).any(is_vertex)
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let options = host.is_set("grouping").then(|| primitives::Options::of(host)).transpose()?;
    if is_binary(input.text()?) {
        bail!("not an OBJ file: it is not text");
    }
    let outline = Outline::of(host, input)?;
    let document = Document::read(host, &outline)?;
    match options {
        Some(options) => primitives::add(host, &options, document, model),
        None => parts::add(host, document, model),
    }
}

fn is_binary(text: &[u8]) -> bool {
    text[..text.len().min(64)].contains(&0)
}
