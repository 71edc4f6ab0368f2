//! The reader of VRML 1.0, VRML 2.0 and X3D, which are one scene graph in several syntaxes.
//!
//! | module | its job |
//! | --- | --- |
//! | `node` | nodes and their fields, whatever the syntax |
//! | `parse` | the text syntaxes and XML into nodes, with prototypes expanded |
//! | `files` | finding and loading the files that a scene names |
//! | `geometry` | one geometry node into a mesh or a primitive |
//! | `scene` | walking the nodes, and the assembly that they make |
//!
//! A plugin calls [`read`], and lists `scale`, `input-up`, `regions`, `strip` and `tolerance` under `shared`.

mod files;
mod geometry;
mod node;
mod parse;
mod scene;

use cadconv_core::{Builder, Host, Input, Result};

pub use parse::Dialect;

/// Adds a scene in any of the dialects to a model.
pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let mut files = files::Files::new(host);
    let top = files.load(input)?;
    let assembly = scene::assemble(host, files, top, model)?;
    assembly.add_to(model, &host.limits()).map(drop)
}
