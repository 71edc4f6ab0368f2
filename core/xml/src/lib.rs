//! XML read as a stream, and zip packages of it.
//!
//! [`Xml`] is a cursor that visits each element once, so memory does not grow with the document. It detects the
//! encoding, enforces the nesting limit, and adds the line to every error. It expands no entity and opens nothing
//! outside the file. [`Archive`] does the same for the entries of a zip file, and [`write_zip`] makes one.
//!
//! ```
//! use cadconv_core::Limits;
//! use cadconv_xml::{Xml, number};
//!
//! let mut file: &[u8] = br#"<beams><beam length="2.5"/><note>skipped</note><beam length="4"/></beams>"#;
//! let mut total = 0.0;
//! Xml::read_stream(&mut file, &Limits::default(), |root| {
//!     root.children(|child| {
//!         if child.name() == "beam" {
//!             total += number(&child.attribute("length")?)?;
//!         }
//!         Ok(())
//!     })
//! })?;
//! assert_eq!(total, 6.5);
//! # Ok::<(), cadconv_core::Error>(())
//! ```

mod archive;
mod decode;
mod reader;
mod values;

pub use archive::{Archive, Entry, write_zip};
pub use reader::{XML_DECLARATION, Xml};
pub use values::{index, number, unit};
