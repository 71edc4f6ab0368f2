//! Materials, textures, samplers and images.

use std::collections::BTreeMap;

use cadconv_core::Wrap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::Integer;

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Material {
    pub name: Option<String>,
    pub pbr_metallic_roughness: BaseColor,
    pub alpha_mode: Option<String>,
    pub alpha_cutoff: Option<f64>,
    pub normal_texture: Option<TextureInfo>,
    pub occlusion_texture: Option<TextureInfo>,
    pub emissive_factor: [f64; 3],
    pub emissive_texture: Option<TextureInfo>,
    pub extensions: MaterialExtensions,
}

#[derive(Debug, Default, Deserialize)]
pub struct MaterialExtensions {
    #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
    pub specular_glossiness: Option<BaseColor>,
    #[serde(flatten)]
    pub others: BTreeMap<String, IgnoredAny>,
}

/// What the metallic-roughness and the specular-glossiness model have in common.
#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct BaseColor {
    /// Linear red, green and blue, and opacity.
    #[serde(alias = "diffuseFactor")]
    pub base_color_factor: Option<[f64; 4]>,
    #[serde(alias = "diffuseTexture")]
    pub base_color_texture: Option<TextureInfo>,
    pub metallic_factor: Option<f64>,
    pub roughness_factor: Option<f64>,
    pub glossiness_factor: Option<f64>,
    #[serde(alias = "specularGlossinessTexture")]
    pub metallic_roughness_texture: Option<TextureInfo>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TextureInfo {
    pub index: Integer,
    pub tex_coord: Integer,
    pub extensions: TextureExtensions,
}

#[derive(Debug, Default, Deserialize)]
pub struct TextureExtensions {
    #[serde(rename = "KHR_texture_transform")]
    pub transform: Option<TextureTransform>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TextureTransform {
    pub offset: [f64; 2],
    pub rotation: f64,
    pub scale: Option<[f64; 2]>,
    pub tex_coord: Option<Integer>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Texture {
    pub source: Option<Integer>,
    pub sampler: Option<Integer>,
    pub extensions: OtherSources,
}

#[derive(Debug, Default, Deserialize)]
pub struct OtherSources {
    #[serde(rename = "EXT_texture_webp")]
    pub webp: Option<OtherSource>,
}

#[derive(Debug, Deserialize)]
pub struct OtherSource {
    pub source: Option<Integer>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sampler {
    pub wrap_s: WrapMode,
    pub wrap_t: WrapMode,
}

/// A code that is not known is taken for the default.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(from = "Integer", into = "usize")]
pub struct WrapMode(pub Wrap);

impl From<Integer> for WrapMode {
    fn from(code: Integer) -> Self {
        [Self(Wrap::Mirror), Self(Wrap::Clamp)]
            .into_iter()
            .find(|&mode| code.0 == usize::from(mode))
            .unwrap_or_default()
    }
}

impl From<WrapMode> for usize {
    fn from(mode: WrapMode) -> Self {
        match mode.0 {
            Wrap::Repeat => 10497,
            Wrap::Mirror => 33648,
            Wrap::Clamp => 33071,
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Image {
    pub name: Option<String>,
    pub uri: Option<String>,
    pub buffer_view: Option<Integer>,
}
