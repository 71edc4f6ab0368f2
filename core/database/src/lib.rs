//! Reads and writes BRL-CAD `.g` databases.
//!
//! Primitives stay in their stored form, so objects of any kind are copied bit for bit.
//!
//! ```
//! use cadconv_core::{Combination, Member, Model, Object};
//!
//! let mut model = Model::default();
//! model.objects.push(Object::region("wheel.r", Combination::union([Member::new("wheel.s")])));
//! let mut file = Vec::new();
//! cadconv_database::write(&model, &mut file)?;
//! assert_eq!(cadconv_database::read(&file)?.objects, model.objects);
//! # Ok::<(), cadconv_core::Error>(())
//! ```

mod colors;
mod meshes;
mod names;
mod traceable;
pub mod v4;
mod v5;

use cadconv_core::{Model, Result, bail};

pub use colors::add_color_ranges;
pub use meshes::encode_mesh;
pub use traceable::make_traceable;
pub use v5::write;

/// Whether a file that starts with these bytes is a database.
pub fn is_database(start: &[u8]) -> bool {
    start.starts_with(&v5::HEADER) || v4::is_database(start)
}

/// Reads a database of either version. Of objects with one name the first keeps it, and the next becomes `A_NAME`.
///
/// The polysolids and height fields of version 4 become BoTs and dsps.
pub fn read(file: &[u8]) -> Result<Model> {
    let mut model = read_as_stored(file)?;
    if v4::is_database(file) {
        // One that has no successor stays as it is: it may yet be faceted, and is an error only if it cannot.
        model.objects.iter_mut().for_each(|object| drop(v4::replace_obsolete(object)));
    }
    Ok(model)
}

/// Like [`read`], but every primitive keeps its kind.
pub fn read_as_stored(file: &[u8]) -> Result<Model> {
    if !is_database(file) {
        bail!("not a BRL-CAD database{}", if file.is_empty() { ": the file is empty" } else { "" });
    }
    let mut model = if v4::is_database(file) { v4::to_model(v4::read(file)?)? } else { v5::read(file)? };
    names::rename_duplicates(&mut model.objects);
    Ok(model)
}
