//! What the formats of 3D printing, AMF and 3MF, share.
//!
//! A slicer's project has meshes that are not printed, and settings among its metadata: a reader sorts them out with
//! [`Role`] and [`drop_slicer_settings`], and colours the rest with [`Filaments`]. A printer wants triangles that share
//! their vertices: a writer gets those from [`for_each_object`], and packs them with [`write_archive`].
//!
//! ```
//! use cadconv_printing::Role;
//!
//! assert_eq!(Role::named("negative_part"), Role::Negative);
//! assert!(!Role::named("SupportBlocker").is_kept("bracket", "under the hook"));
//! ```
//!
//! Reading XML is the job of [`cadconv_xml`], and trees of meshes that of [`cadconv_assembly`]. Their items can still
//! be reached here under their first names.

mod compatibility;
mod filaments;
mod slicer;
mod write;

pub use filaments::{Filaments, parse_color};
pub use slicer::{Role, drop_slicer_settings};
pub use write::{Motions, for_each_object, for_each_shell, write_archive};

#[doc(hidden)]
pub use {
    cadconv_assembly::{Paint, Shell, Vertices, leaves_first, mean_color},
    cadconv_xml::{Archive, Entry, XML_DECLARATION, Xml, index, number, unit},
    compatibility::{Assembly, Instance, Metadata, Piece, Thing},
};
