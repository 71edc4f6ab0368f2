//! The picture of a texture: in a buffer view, in a `data:` URI or in a file.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{Builder, ErrorKind, PictureId, Result, Texture, bail};

use super::buffers::{decode_data_uri, is_data_uri};
use super::data::Data;
use crate::schema::Integer;

/// Adds each picture to the model once.
pub struct Textures<'a, 'file> {
    data: &'a Data<'file>,
    model: &'a Builder<'a>,
    input: &'a Path,
    images: HashMap<Integer, Option<PictureId>>,
}

impl<'a, 'file> Textures<'a, 'file> {
    pub fn new(data: &'a Data<'file>, model: &'a Builder, input: &'a Path) -> Self {
        Self { data, model, input, images: HashMap::new() }
    }

    /// A texture that is broken costs only a warning, as the shape is still whole.
    pub fn get(&mut self, index: Integer) -> Result<Option<Texture>> {
        self.read(index).or_else(|error| {
            if error.kind() == ErrorKind::Limit {
                return Err(error);
            }
            warn!("leaving out the picture of texture {index}: {}", error.cause());
            Ok(None)
        })
    }

    fn read(&mut self, index: Integer) -> Result<Option<Texture>> {
        let root = self.data.root;
        let texture = index.of(&root.textures, "texture")?;
        let sampler = texture.sampler.map(|sampler| sampler.of(&root.samplers, "sampler")).transpose()?;
        let wrap = sampler.map(|sampler| [sampler.wrap_s.0, sampler.wrap_t.0]).unwrap_or_default();
        let Some(image) = texture.source.or(texture.extensions.webp.as_ref().and_then(|webp| webp.source))
        else {
            bail!("it is in a format that is not converted, such as KTX2");
        };
        if let Entry::Vacant(place) = self.images.entry(image) {
            place.insert(add_image(self.data, image, self.model, self.input)?);
        }
        Ok(self.images[&image].map(|picture| Texture { picture, wrap }))
    }
}

fn add_image(data: &Data, index: Integer, model: &Builder, input: &Path) -> Result<Option<PictureId>> {
    let image = index.of(&data.root.images, "image")?;
    let name = image.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("image {index}"));
    match (image.uri.as_deref(), image.buffer_view) {
        (_, Some(view)) => model.add_picture(name, || data.view(view)),
        (Some(uri), _) if is_data_uri(uri) => model.add_picture(name, || decode_data_uri(uri)),
        (Some(uri), _) => model.add_picture_file(uri, input),
        (None, None) => bail!("its image has neither a URI nor a buffer view"),
    }
}
