//! Reads the inputs of `--merge`, each with the flags that its own format has.

use std::path::Path;

use cadconv_core::{Error, Result};

use super::{Conversion, Reading};
use crate::Format;
use crate::content::Content;
use crate::files::Outputs;

/// What each input holds. `whole` is the reading of them all together.
pub(super) fn read_each<'a>(
    conversion: Conversion<'a>,
    whole: &Reading,
    writer: &Format,
    outputs: &mut Outputs,
) -> Result<Vec<(&'a Path, Content)>> {
    let mut shared = conversion.arguments.clone();
    // These are done once, to the whole. A reader with a `--scale` of its own would do it a second time.
    ["input", "assign", "scale", "top-group"].into_iter().for_each(|name| drop(shared.take(name)));
    let (mut contents, mut unused) = (Vec::new(), whole.settings.unused_flags.clone());
    for input in conversion.arguments.paths("input") {
        let mut arguments = shared.clone();
        arguments.push_operand("input", input);
        let conversion = Conversion { arguments: &arguments, is_one_of_many: true, ..conversion };
        let mut reading = Reading::prepare(conversion, Some(writer))?.for_merging();
        unused.retain(|flag| reading.settings.unused_flags.contains(flag));
        contents.push((input, reading.read(outputs)?));
    }
    match unused.first() {
        Some(flag) => Err(Error::new(format_args!("--{flag} applies to none of these files")).usage()),
        None => Ok(contents),
    }
}
