//! What readers and writers alike ask of the host: settings, limits and further files.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::FromStr;

use crate::abi::Remote;
use crate::{BStr, ByteSlice, Error, Input, Limit, Limits, Output, Picture, PictureId, Point, Result, bail};

/// The conversion that is running.
///
/// Flags and operands go by their long names. The host has checked their values against the declaration
/// and applied the defaults; a unit has become its length in millimetres, and `normal` is in radians.
#[derive(Clone, Copy)]
pub struct Host<'a>(pub(crate) &'a Remote);

impl<'a> Host<'a> {
    /// The command that the user ran: `cadconv`, or one that a plugin declares.
    pub fn command(&self) -> &'a BStr {
        self.text("command").unwrap_or_default()
    }

    /// The `dialect` that the command declares, for a plugin whose commands differ by more than their flags.
    pub fn dialect(&self) -> &'a str {
        self.text("dialect").and_then(|dialect| dialect.to_str().ok()).unwrap_or_default()
    }

    /// Whether a switch is on, or a flag has a value.
    pub fn is_set(&self, name: &str) -> bool {
        self.text(name).is_some()
    }

    /// Whether the user typed a flag, as opposed to a default giving it its value.
    pub fn was_given(&self, name: &str) -> bool {
        // Asking for the flag itself lets the host notice a mistyped name.
        self.text(name);
        self.list("given").contains(&name.into())
    }

    /// The least and greatest corner of `--output-box`, and whether `--scaling` keeps the shape.
    ///
    /// The host fits the parts into it, but leaves that to a plugin that appends or writes no parts.
    pub fn output_box(&self) -> Option<([Point; 2], bool)> {
        Some((
            crate::units::parse_box(self.text("output-box")?.to_str().ok()?).ok()?,
            self.is("scaling", "constrained"),
        ))
    }

    /// Whether a flag has this value.
    pub fn is(&self, name: &str, value: &str) -> bool {
        self.text(name).is_some_and(|own| own == value)
    }

    /// A flag's value, if it has one.
    pub fn text(&self, name: &str) -> Option<&'a BStr> {
        self.0.option(name, 0).map(BStr::new)
    }

    /// A flag's value as a path, if it has one. `output` has none when it is standard output.
    pub fn path(&self, name: &str) -> Option<&'a Path> {
        self.text(name).map(|text| Path::new(OsStr::from_bytes(text)))
    }

    /// A flag's value as a number, if it has one.
    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        self.text(name)?.to_str().ok()?.parse().ok()
    }

    /// The value of a numeric flag that has a default.
    pub fn required<T: FromStr>(&self, name: &str) -> Result<T> {
        self.number(name).ok_or_else(|| Error::new(format_args!("--{name} needs a value")))
    }

    /// All values of a repeated operand, such as `objects`. A unit has two: its length, then its spelling.
    pub fn list(&self, name: &str) -> Vec<&'a BStr> {
        (0..).map_while(|index| self.0.option(name, index)).map(BStr::new).collect()
    }

    /// How many threads this conversion may use; at least 1.
    pub fn threads(&self) -> usize {
        self.number("threads").unwrap_or(1).max(1)
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for &limit in Limit::ALL {
            match self.0.limit(limit.key()) {
                0 => {}
                value => limits.set(limit, value),
            }
        }
        limits
    }

    /// Refuses a file that the input may not name, whether or not it exists. No output will replace one that passes.
    ///
    /// [`Host::open`] asks this by itself.
    pub fn admit(&self, path: &Path) -> Result<()> {
        self.0.admit(path.as_os_str().as_bytes())
    }

    /// Says how many of the parts are done, for the progress bar of a writer that takes `trees`.
    pub fn progress(&self, done: u64, total: u64) {
        self.0.progress(done, total);
    }

    /// Opens a further input, which stays open until the conversion ends.
    pub fn open(&self, path: &Path) -> Result<Input<'a>> {
        if path.as_os_str().is_empty() {
            bail!("a file name is empty");
        }
        self.0.open(path.as_os_str().as_bytes()).map(Input)
    }

    /// The picture of a material, for a writer that holds `pictures`.
    pub fn picture(&self, id: PictureId) -> Result<Picture<'a>> {
        self.0.picture(id)
    }

    /// Puts a picture into a file in the output's folder, once, and returns that file's name.
    ///
    /// If the output is a pipe, the host warns and the result is none.
    pub fn write_picture(&self, id: PictureId) -> Result<Option<&'a BStr>> {
        Ok(self.0.write_picture(id)?.map(BStr::new))
    }

    /// Under `--append`, starts the output with all that its file holds already.
    pub fn copy_old_output(&self, output: &mut Output) -> Result<()> {
        match self.path("output").filter(|path| self.is_set("append") && path.is_file()) {
            Some(path) => Ok(output.write_all(self.open(path)?.bytes())?),
            None => Ok(()),
        }
    }

    /// Writes a further output. It appears together with the main one, or not at all.
    pub fn create(&self, path: &Path, write: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        let mut output = Output::new(self.0, self.0.create(path.as_os_str().as_bytes())?);
        write(&mut output)?;
        output.finish()
    }
}
