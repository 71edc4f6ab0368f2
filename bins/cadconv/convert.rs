//! `cadconv INPUT OUTPUT [OBJECT...]`, and its other forms for many files.

use std::ffi::OsString;

use cadconv_host::core::{Result, bail};
use cadconv_host::{Arguments, Conversion, Interface, Registry};

use crate::batch;

pub fn run(registry: &Registry, interface: &Interface, mut arguments: Arguments) -> Result<()> {
    let files = arguments.take("files");
    if let Some(folder) = arguments.take("out-dir").pop() {
        return batch::run(registry, interface, arguments, files, folder.into());
    } else if let Some(flag) = batch::FLAGS.into_iter().find(|flag| arguments.count(flag) > 0) {
        bail!("--{flag} needs --out-dir");
    } else if let Some(output) = arguments.take("merge").pop() {
        files.into_iter().for_each(|file| arguments.push_operand("input", file));
        arguments.push_operand("output", output);
        return Conversion::new(registry, interface, &arguments).merge();
    }
    // With a file for each part the output only names the format, which `--to` can do too.
    let needs_output = arguments.count("file-per-part") == 0
        || Conversion::new(registry, interface, &arguments).to().is_none();
    if files.len() < 2 && needs_output {
        bail!("name an input and an output, or give --to and --out-dir; see --help");
    }
    // There the second word is an object, unless it looks like a file. Then the input decides.
    let is_file = |word: &OsString| word == "-" || !registry.by_extension(word.as_ref()).is_empty();
    let output = (needs_output || files.get(1).is_some_and(is_file)).then_some("output");
    let names = ["input"].into_iter().chain(output).chain(std::iter::repeat("objects"));
    names.zip(files).for_each(|(name, word)| arguments.push_operand(name, word));
    Conversion::new(registry, interface, &arguments).run()
}
