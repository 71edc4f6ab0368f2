//! The two tables of functions: what a plugin offers, and what the host offers it.

use std::ffi::{c_char, c_int, c_void};

use super::{
    CadconvError, CadconvInput, CadconvModel, CadconvObject, CadconvPart, CadconvPicture, CadconvText,
};

/// The version of this interface.
pub const CADCONV_ABI_VERSION: u32 = 1;

/// A call succeeded.
pub const CADCONV_OK: c_int = 0;
/// A call failed. A plugin that gets this from the host may simply return it.
pub const CADCONV_FAILED: c_int = -1;
/// A call succeeded with nothing to show: a mesh had no face left, or an input is not of this format.
pub const CADCONV_NOTHING: c_int = 1;

/// The exit status for a fault in the program, not in its input. The host's message then names the plugin.
pub const CADCONV_STATUS_BUG: u8 = 70;

/// `add_object`: multiply a mesh by `--input-units`.
pub const CADCONV_SCALE: u32 = 1;
/// `add_object`: merge a mesh's vertices within `--weld-tolerance`, and drop the faces that collapse.
pub const CADCONV_WELD: u32 = 2;
/// `add_object`: split a mesh's edges at the vertices that lie on them.
pub const CADCONV_SPLIT_EDGES: u32 = 4;
/// `add_object`: make a mesh's faces agree and face out of the solid.
pub const CADCONV_TURN_OUTWARD: u32 = 8;
/// `add_object`: give a region the next ident and the material, or the next air code, as the flags say.
pub const CADCONV_NUMBER: u32 = 16;

/// `free_name`: raise the last run of digits, or append `1`.
pub const CADCONV_CLASH_RAISE_DIGITS: u32 = 0;
/// `free_name`: append `_1`, `_2` and so on.
pub const CADCONV_CLASH_UNDERSCORE: u32 = 1;
/// `free_name`: append `.1`, `.2` and so on.
pub const CADCONV_CLASH_DOT: u32 = 2;

/// `log`: something was dropped or guessed.
pub const CADCONV_LOG_WARNING: u32 = 2;
/// `log`: progress, shown with `-v`.
pub const CADCONV_LOG_INFO: u32 = 3;
/// `log`: detail, shown with `-vv`.
pub const CADCONV_LOG_DEBUG: u32 = 4;

/// The file number of the conversion's output.
pub const CADCONV_MAIN_OUTPUT: usize = 0;

/// What the host does for a plugin during one call. Any thread may use it until that call returns.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct CadconvHost {
    /// The host's `sizeof(CadconvHost)`. Check it before calling a function that a later release added.
    pub size: usize,
    /// `CADCONV_ABI_VERSION`.
    pub abi_version: u32,
    /// The most detailed level that `log` shows; 0 for none.
    pub log_level: u32,
    /// The host's own.
    pub context: *const c_void,

    /// Prints a message at a `CADCONV_LOG_` level. It stays usable for the life of the process.
    pub log: Option<unsafe extern "C" fn(level: u32, message: CadconvText)>,
    /// Records why the conversion stops, and returns `CADCONV_FAILED`.
    pub fail: Option<unsafe extern "C" fn(host: *const CadconvHost, error: *const CadconvError) -> c_int>,
    /// Why the latest call that failed did so; null if none did.
    pub last_error: Option<unsafe extern "C" fn(host: *const CadconvHost) -> *const CadconvError>,
    /// The value of a flag or operand by its long name, checked and with defaults applied; null if it
    /// has none. A switch that is on is `1`. `index` counts through a repeated operand; for a unit, 0 gives
    /// its length in millimetres and 1 its spelling.
    pub option: Option<
        unsafe extern "C" fn(host: *const CadconvHost, name: CadconvText, index: usize) -> *const c_char,
    >,
    /// The value of a key of the `[limits]` table; 0 if there is no such key.
    pub limit: Option<unsafe extern "C" fn(host: *const CadconvHost, key: CadconvText) -> u64>,

    /// Opens a file, or with an empty path the conversion's input. Null if that fails.
    pub open:
        Option<unsafe extern "C" fn(host: *const CadconvHost, path: CadconvText) -> *const CadconvInput>,
    /// Sets `text` to an input without byte-order mark or end padding, with UTF-16 made UTF-8 and
    /// lone carriage returns made line feeds. It does not end in NUL.
    pub text: Option<
        unsafe extern "C" fn(
            host: *const CadconvHost,
            input: *const CadconvInput,
            text: *mut CadconvText,
        ) -> c_int,
    >,
    /// Says that part of an input has been read, to show progress and free memory. It stays readable.
    pub consumed:
        Option<unsafe extern "C" fn(host: *const CadconvHost, input: *const CadconvInput, part: CadconvText)>,

    /// Starts a further output and sets `file` to its number. All outputs appear together, or not at all.
    pub create:
        Option<unsafe extern "C" fn(host: *const CadconvHost, path: CadconvText, file: *mut usize) -> c_int>,
    /// Writes to an output, through a buffer.
    pub write:
        Option<unsafe extern "C" fn(host: *const CadconvHost, file: usize, bytes: CadconvText) -> c_int>,
    /// Moves to an offset of an output, even one that is a pipe, to fill in a count.
    pub seek: Option<unsafe extern "C" fn(host: *const CadconvHost, file: usize, offset: u64) -> c_int>,

    /// Readers: adds a named mesh, which the host scales, welds, names, numbers and groups.
    pub add_part: Option<unsafe extern "C" fn(host: *const CadconvHost, part: *const CadconvPart) -> c_int>,
    /// Readers: adds an object under its exact name, in place of any that has it. `treatment` is a sum
    /// of `CADCONV_SCALE` to `CADCONV_NUMBER`. An empty mesh is left out, with `CADCONV_NOTHING`.
    pub add_object: Option<
        unsafe extern "C" fn(host: *const CadconvHost, object: *const CadconvObject, treatment: u32) -> c_int,
    >,
    /// Readers: sets an attribute of the database, such as `title`.
    pub set_attribute:
        Option<unsafe extern "C" fn(host: *const CadconvHost, key: CadconvText, value: CadconvText)>,
    /// Readers: a name from the file after `--strip`, with `/` made `_`.
    pub filter_name: Option<unsafe extern "C" fn(host: *const CadconvHost, name: CadconvText) -> CadconvText>,
    /// Readers: the name, or its first variant by a `CADCONV_CLASH_` rule that is not taken.
    pub free_name:
        Option<unsafe extern "C" fn(host: *const CadconvHost, name: CadconvText, clash: u32) -> CadconvText>,
    /// Readers: marks a name as taken before its object is added.
    pub reserve_name: Option<unsafe extern "C" fn(host: *const CadconvHost, name: CadconvText)>,

    /// Writers: sets `part` to the next part, or to null after the last. The one before is freed.
    pub next_part:
        Option<unsafe extern "C" fn(host: *const CadconvHost, part: *mut *const CadconvPart) -> c_int>,
    /// Writers: lends all the remaining parts at once, for a format that needs a count first.
    pub all_parts: Option<
        unsafe extern "C" fn(
            host: *const CadconvHost,
            parts: *mut *const *const CadconvPart,
            count: *mut usize,
        ) -> c_int,
    >,
    /// Writers that declare `takes = "objects"`: the database itself, meshes in stored form.
    /// Readers: what it holds so far. Null if that fails.
    pub model: Option<unsafe extern "C" fn(host: *const CadconvHost) -> *const CadconvModel>,

    /// Readers: sets `picture` to the number of the picture in the file `name`, which is looked for from the
    /// folder of the file `named_in`. If it is missing, is no picture or has no place in the output, the host
    /// warns and returns `CADCONV_NOTHING`.
    pub add_picture_file: Option<
        unsafe extern "C" fn(
            host: *const CadconvHost,
            name: CadconvText,
            named_in: CadconvText,
            picture: *mut u32,
        ) -> c_int,
    >,
    /// Readers: the same for a picture within the input. `name` is for messages. The bytes may be left out unless
    /// the option `to-pictures` is set.
    pub add_picture: Option<
        unsafe extern "C" fn(
            host: *const CadconvHost,
            name: CadconvText,
            bytes: CadconvText,
            picture: *mut u32,
        ) -> c_int,
    >,
    /// Writers: the picture with a number. Null if that fails.
    pub picture:
        Option<unsafe extern "C" fn(host: *const CadconvHost, picture: u32) -> *const CadconvPicture>,
    /// Writers: puts a picture into a file in the output's folder, and sets `name` to that file's. If the output
    /// is a pipe, the host warns and returns `CADCONV_NOTHING`.
    pub write_picture:
        Option<unsafe extern "C" fn(host: *const CadconvHost, picture: u32, name: *mut CadconvText) -> c_int>,

    /// Asks whether the input may name a file, before a plugin looks for it or reads it by itself.
    pub admit: Option<unsafe extern "C" fn(host: *const CadconvHost, path: CadconvText) -> c_int>,
    /// Writers of trees: says how many of the parts are done, for the progress bar.
    pub progress: Option<unsafe extern "C" fn(host: *const CadconvHost, done: u64, total: u64)>,
}

/// What a plugin offers. Its library exports `const CadconvPlugin *cadconv_plugin_NAME(void)`.
///
/// Several calls may run at once on different threads, each with a host table of its own.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct CadconvPlugin {
    /// `sizeof(CadconvPlugin)`.
    pub size: usize,
    /// `CADCONV_ABI_VERSION`.
    pub abi_version: u32,
    /// The format, its flags and its commands, as TOML. See cadconv-plugins(7).
    pub declaration: CadconvText,
    /// Returns `CADCONV_OK` if the input looks like this format, else `CADCONV_NOTHING`. May be null.
    pub recognize: Option<unsafe extern "C" fn(host: *const CadconvHost) -> c_int>,
    /// Reads the input. Null if the declaration has no `[read]`.
    pub read: Option<unsafe extern "C" fn(host: *const CadconvHost) -> c_int>,
    /// Writes the output. Null if the declaration has no `[write]`.
    pub write: Option<unsafe extern "C" fn(host: *const CadconvHost) -> c_int>,
}

// SAFETY: a plugin's table and the declaration that it points to are constant for the life of the process.
unsafe impl Sync for CadconvPlugin {}
// SAFETY: as for `Sync`.
unsafe impl Send for CadconvPlugin {}
