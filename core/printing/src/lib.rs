//! What AMF and 3MF share.
//!
//! A reader streams [`Xml`], plain or out of an [`Archive`], into an [`Assembly`] of coloured [`Shell`]s, and adds
//! that to the model. A writer makes a [`Shell`] of each part and prints it, through [`write_archive`] if zipped.

mod archive;
mod assembly;
mod decode;
mod metadata;
mod names;
mod objects;
mod order;
mod paint;
mod shell;
mod values;
mod xml;

pub use archive::{Archive, Entry, write_archive};
pub use assembly::{Assembly, Instance, Piece, Role, Thing};
pub use metadata::Metadata;
pub use order::leaves_first;
pub use paint::{Paint, mean_color};
pub use shell::{Shell, Vertices, for_each_shell};
pub use values::{index, number, unit};
pub use xml::{XML_DECLARATION, Xml};
