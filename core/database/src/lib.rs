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

mod meshes;
mod names;
mod v5;

use cadconv_core::{Model, Result, bail};

pub use meshes::encode_mesh;
pub use v5::write;

/// Whether a file that starts with these bytes is a database.
pub fn is_database(start: &[u8]) -> bool {
    start.starts_with(&v5::HEADER)
}

/// Reads a whole database. Of objects with one name the first keeps it, and the next becomes `A_NAME`.
pub fn read(file: &[u8]) -> Result<Model> {
    if !is_database(file) {
        bail!("not a BRL-CAD database{}", if file.is_empty() { ": the file is empty" } else { "" });
    }
    let mut model = v5::read(file)?;
    names::rename_duplicates(&mut model.objects);
    Ok(model)
}
