//! The materials of a file, and their textures, samplers and images.

use cadconv_core::{AlphaMode, BStr, Color, Host, Material, Result};
use cadconv_text::to_utf8;
use indexmap::IndexSet;

use super::json::{self, Root};
use super::streams::Data;
use crate::schema::WrapMode;
use crate::srgb::to_linear;

/// Each with its name, and whether both of its sides are drawn.
#[derive(Default)]
pub struct Materials(IndexSet<(String, Material, bool)>);

impl Materials {
    pub fn number_of(&mut self, (name, material): (&BStr, Material), is_double_sided: bool) -> usize {
        self.0.insert_full((to_utf8(name).into(), material, is_double_sided)).0
    }

    /// Puts the materials into the JSON, and their pictures into the data.
    pub fn finish(self, host: &Host, root: &mut Root, data: &mut Data) -> Result<()> {
        let (mut textures, mut wraps, mut pictures) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
        for (name, material, double_sided) in self.0 {
            let index = material.texture.map(|texture| textures.insert_full(texture).0);
            root.materials.push(json::Material { name, double_sided, ..describe(&material, index) });
        }
        for texture in textures {
            let (source, sampler) =
                (pictures.insert_full(texture.picture).0, wraps.insert_full(texture.wrap).0);
            root.textures.push(json::Texture { source, sampler });
        }
        for [wrap_s, wrap_t] in wraps.into_iter().map(|wrap| wrap.map(WrapMode)) {
            root.samplers.push(json::Sampler { wrap_s, wrap_t });
        }
        for id in pictures {
            let picture = host.picture(id)?;
            root.images.push(json::Image {
                buffer_view: root.buffer_views.len(),
                mime_type: picture.kind.media_type(),
            });
            root.buffer_views
                .push(json::BufferView { range: data.push(picture.bytes.to_vec()), ..Default::default() });
        }
        Ok(())
    }
}

fn describe(material: &Material, texture: Option<usize>) -> json::Material {
    let factor = |color: Color| {
        let [r, g, b] = color.fractions().map(to_linear);
        [r, g, b, material.opacity].map(|value| value as f32)
    };
    let (alpha_mode, alpha_cutoff) = match material.alpha_mode {
        AlphaMode::Mask => (Some("MASK"), Some(material.alpha_cutoff.max(0.0))),
        AlphaMode::Ignore if material.opacity == 1.0 => (None, None),
        _ => (Some("BLEND"), None),
    };
    let pbr_metallic_roughness = json::MetallicRoughness {
        base_color_factor: material.rgba().get().map(factor),
        base_color_texture: texture.map(|index| json::TextureInfo { index }),
        metallic_factor: material.metalness.unwrap_or(0.0),
        roughness_factor: material.roughness,
    };
    json::Material {
        name: String::new(),
        pbr_metallic_roughness,
        alpha_mode,
        alpha_cutoff,
        double_sided: false,
    }
}
