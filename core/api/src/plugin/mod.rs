//! The [`Converter`] trait, and the handles through which a converter uses the host.

mod builder;
mod host;
mod input;
mod output;
mod parts;

pub use builder::{Builder, Clash, Treatment};
pub use host::Host;
pub use input::Input;
pub use output::Output;
pub use parts::{Part, Parts};

use crate::{Result, bail};

/// One file format. Implement the directions that its declaration has, then call [`export!`](crate::export).
///
/// Several conversions may run at once on different threads. Warnings go through the [`log`] macros.
pub trait Converter {
    /// The format, its flags and its commands, as TOML. See cadconv-plugins(7).
    const DECLARATION: &'static str;

    /// Whether a file with no telling extension looks like this format.
    fn recognize(_input: &Input) -> bool {
        false
    }

    /// Adds what the input holds to the model.
    fn read(_host: &Host, _input: &Input, _model: &mut Builder) -> Result<()> {
        bail!("the plugin declares [read] but has no `read` function")
    }

    /// Writes the parts. Nothing reaches the disk unless this succeeds.
    fn write(_host: &Host, _parts: &mut Parts, _output: &mut Output) -> Result<()> {
        bail!("the plugin declares [write] but has no `write` function")
    }
}

/// Makes a crate the plugin for a format: `export!("acme", Acme);`.
///
/// It defines the entry symbol `cadconv_plugin_NAME`, and `PLUGIN`, the same table for a program that
/// links the crate in.
#[macro_export]
macro_rules! export {
    ($name:literal, $converter:ty) => {
        /// This plugin's table, for a program that links it in.
        pub static PLUGIN: $crate::abi::LinkedPlugin = $crate::abi::LinkedPlugin::of::<$converter>();

        #[unsafe(export_name = concat!("cadconv_plugin_", $name))]
        extern "C" fn cadconv_plugin_entry() -> *const $crate::abi::CadconvPlugin {
            $crate::abi::prepare_library();
            &*PLUGIN
        }
    };
}
