//! Finds the picture of a shape of VRML 2.0 or X3D, and adds it to the model.

use std::collections::HashSet;
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{AlphaMode, Builder, Material, Result, Texture, Wrap};
use cadconv_text::quote;
use cadconv_text::references::find_anyhow;

use crate::files::Files;
use crate::geometry::Mapping;
use crate::node::Node;

/// The fields of an `Appearance`, or in X3D 4 of a material, that may hold the picture of the base colour.
const BASE_FIELDS: [&str; 3] = ["texture", "diffuseTexture", "baseTexture"];

pub struct Textures<'a> {
    files: &'a Files<'a>,
    model: &'a Builder<'a>,
    warnings: HashSet<String>,
}

impl<'a> Textures<'a> {
    pub fn new(files: &'a Files, model: &'a Builder) -> Self {
        Self { files, model, warnings: HashSet::new() }
    }

    /// How the picture of an appearance lies on a geometry node; none if there is none, or the node does not say.
    pub fn mapping(
        &mut self,
        geometry: &'a Node,
        appearance: Option<&'a Node>,
        material: Option<&'a Node>,
    ) -> Result<Option<Mapping<'a>>> {
        let (files, holders) = (self.files, || appearance.into_iter().chain(material));
        let is_other_map =
            |field: &String| field.ends_with("Texture") && !BASE_FIELDS.contains(&field.as_str());
        if holders().any(|node| {
            node.fields.iter().any(|(field, _)| is_other_map(field) && !node.nodes(field).is_empty())
        }) {
            self.warn_once("dropping the texture maps that are not of the base colour".into());
        }
        let Some(texture) =
            holders().flat_map(|node| BASE_FIELDS.map(|field| files.child(node, field))).flatten().next()
        else {
            return Ok(None);
        };
        let urls: Vec<&str> =
            texture.words("url").iter().map(|url| url.trim()).filter(|url| !url.is_empty()).collect();
        let coordinates = files
            .child(geometry, "texCoord")
            .filter(|node| !node.numbers("point").is_ok_and(<[_]>::is_empty));
        let coordinates = match coordinates {
            _ if texture.kind != "ImageTexture" => {
                self.warn_once(format!(
                    "leaving out the textures of type {}",
                    quote(texture.kind.as_bytes())
                ));
                return Ok(None);
            }
            _ if urls.is_empty() => return Ok(None),
            Some(coordinates) => coordinates,
            None => {
                self.warn_once(
                    "leaving out the texture pictures of shapes that have no TextureCoordinate".into(),
                );
                return Ok(None);
            }
        };
        let transform = appearance.and_then(|appearance| files.child(appearance, "textureTransform"));
        let mut mapping =
            Mapping::new(geometry, coordinates, transform, files.files[geometry.file].angle_unit)?;
        let name =
            holders().map(|node| node.name.as_str()).rfind(|name| !name.is_empty()).unwrap_or_default();
        mapping.material = self.material(texture, &urls, material)?.map(|material| (name, material));
        Ok(Some(mapping).filter(|_| !self.model.is_for_database()))
    }

    /// The material that has the picture at the first of some URLs that is a file.
    fn material(&self, texture: &Node, urls: &[&str], base: Option<&Node>) -> Result<Option<Material>> {
        let named_in = &self.files.files[texture.file].path;
        let is_there =
            |url: &&&str| find_anyhow(url.as_bytes(), named_in.parent().unwrap_or(Path::new(""))).is_some();
        let url = urls.iter().find(|url| urls.len() == 1 || is_there(url)).unwrap_or(&urls[0]);
        let Some(picture) = self.model.add_picture_file(url, named_in)? else { return Ok(None) };
        let wrap =
            |field| texture.flag(field, true).map(|repeats| if repeats { Wrap::Repeat } else { Wrap::Clamp });
        let mut material = Material::default();
        material.texture = Some(Texture { picture, wrap: [wrap("repeatS")?, wrap("repeatT")?] });
        // A picture's alpha always counts here. A mask suits cut-outs, and leaves an opaque picture opaque.
        let is_clear = base.map_or(Ok(0.0), |node| node.number("transparency", 0.0))? > 0.0;
        material.alpha_mode = if is_clear { AlphaMode::Blend } else { AlphaMode::Mask };
        Ok(Some(material))
    }

    fn warn_once(&mut self, message: String) {
        if self.warnings.insert(message.clone()) {
            warn!("{message}");
        }
    }
}
