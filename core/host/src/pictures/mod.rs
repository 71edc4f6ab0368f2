//! The pictures of one conversion, each stored once, as PNG or JPEG.

mod convert;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cadconv_core::{Body, Error, Limits, Material, Picture, PictureId, PictureKind, Result};
use indexmap::IndexSet;

use crate::content::Content;
use crate::files::Input;

#[derive(Default)]
pub(crate) struct Pictures {
    stored: IndexSet<(PictureKind, Vec<u8>)>,
    /// What became of each file, so that none is read or warned of twice.
    files: HashMap<PathBuf, Option<PictureId>>,
}

impl Pictures {
    /// Adds the picture in a file, or else warns of it.
    pub fn add_file(&mut self, path: &Path, limits: &Limits) -> Option<PictureId> {
        if let Some(&known) = self.files.get(path) {
            return known;
        }
        let name = path.display().to_string();
        let read = || {
            if !path.exists() {
                return Err(Error::new("there is no such file, and nothing is fetched"));
            }
            let input = Input::open_regular(path, limits)?;
            let converted = convert::to_png_or_jpeg(&name, input.bytes(), limits);
            input.check_whole().and(converted)
        };
        let id = self.keep(&name, read());
        *self.files.entry(path.to_owned()).or_insert(id)
    }

    /// Adds a picture that is part of an input, or else warns of it.
    pub fn add(&mut self, name: &str, bytes: &[u8], limits: &Limits) -> Option<PictureId> {
        self.keep(name, convert::to_png_or_jpeg(name, bytes, limits))
    }

    fn keep(&mut self, name: &str, picture: Result<(PictureKind, Vec<u8>)>) -> Option<PictureId> {
        let shown = name.replace(char::is_control, "?");
        let warn = |error: &Error| log::warn!("leaving out the texture picture {shown}: {}", error.cause());
        let index = self.stored.insert_full(picture.inspect_err(warn).ok()?).0;
        (index as u32 + 1).try_into().ok().map(PictureId)
    }

    /// Adds the pictures of another input, and gives the materials of its objects their new numbers.
    pub fn take_over(&mut self, other: &mut Content) {
        let stored = std::mem::take(&mut other.pictures.stored).into_iter();
        let numbers: Vec<_> = stored.map(|picture| self.keep("", Ok(picture))).collect();
        for object in &mut other.model.objects {
            if let Body::Mesh(solid) = &mut object.body {
                for texture in
                    solid.mesh.definitions.iter_mut().filter_map(|material| material.texture.as_mut())
                {
                    texture.picture =
                        numbers[texture.picture.0.get() as usize - 1].unwrap_or(texture.picture);
                }
            }
        }
    }

    /// The picture with a number.
    pub fn get(&self, number: u32) -> Result<Picture<'_>> {
        let found = self.stored.get_index((number as usize).wrapping_sub(1));
        let unknown = || Error::new(format_args!("there is no picture number {number}"));
        found.map(|(kind, bytes)| Picture::new(*kind, bytes)).ok_or_else(unknown)
    }

    /// Refuses a material whose picture was never added.
    pub fn check(&self, materials: &[Material]) -> Result<()> {
        let mut textures = materials.iter().filter_map(|material| material.texture);
        textures.try_for_each(|texture| self.get(texture.picture.0.get()).map(drop))
    }
}
