//! What a material comes to in the model, and where its picture lies on a primitive.

use cadconv_core::log::warn;
use cadconv_core::{self as core, AlphaMode, Color, Result};
use glam::{DAffine2, DVec2, DVec4};

use super::textures::Textures;
use crate::schema::{BaseColor, Material, Root};
use crate::srgb::from_linear;

/// Extensions that only refine how light is reflected, and that some programs write for every material.
const MINOR_EXTENSIONS: [&str; 2] = ["KHR_materials_ior", "KHR_materials_specular"];

fn base(material: &Material) -> &BaseColor {
    material.extensions.specular_glossiness.as_ref().unwrap_or(&material.pbr_metallic_roughness)
}

/// One for each of the file's materials. Only those that a primitive uses get their pictures.
pub fn definitions(root: &Root, textures: &mut Textures) -> Result<Vec<core::Material>> {
    let mut is_used = vec![false; root.materials.len()];
    for index in root.meshes.iter().flat_map(|mesh| &mesh.primitives).filter_map(|it| it.material) {
        is_used.get_mut(index.0).into_iter().for_each(|is_used| *is_used = true);
    }
    let all = || root.materials.iter().zip(is_used.iter().copied());
    if all().any(|(material, is_used)| is_used && has_more(material)) {
        warn!(
            "dropping the texture maps other than of the base colour, and the effects, such as emitted light"
        );
    }
    let define = |(material, is_used): (&Material, bool)| {
        let (mut definition, texture) = (definition(material), base(material).base_color_texture.as_ref());
        definition.texture =
            texture.filter(|_| is_used).map(|it| textures.get(it.index)).transpose()?.flatten();
        Ok(definition)
    };
    all().map(define).collect()
}

/// Whether it has anything that the model's materials have no place for.
fn has_more(material: &Material) -> bool {
    let maps = [&material.normal_texture, &material.occlusion_texture, &material.emissive_texture];
    maps.into_iter().chain([&base(material).metallic_roughness_texture]).any(Option::is_some)
        || material.emissive_factor != [0.0; 3]
        || material.extensions.others.keys().any(|name| !MINOR_EXTENSIONS.contains(&name.as_str()))
}

/// All but its picture.
fn definition(material: &Material) -> core::Material {
    let (surface, mut definition) = (base(material), core::Material::default());
    let fraction = |factor: Option<f64>| factor.unwrap_or(1.0).clamp(0.0, 1.0);
    definition.alpha_mode = alpha_mode(material);
    definition.alpha_cutoff = material.alpha_cutoff.unwrap_or(definition.alpha_cutoff);
    if definition.alpha_mode != AlphaMode::Ignore {
        definition.opacity = fraction(surface.base_color_factor.map(|factor| factor[3]));
    }
    let (metalness, roughness) = match material.extensions.specular_glossiness {
        Some(_) => (0.0, 1.0 - fraction(surface.glossiness_factor)),
        None => (fraction(surface.metallic_factor), fraction(surface.roughness_factor)),
    };
    // Under a map the factors are only upper bounds, and alone they would make wood or cloth a metal.
    if surface.metallic_roughness_texture.is_none() {
        (definition.metalness, definition.roughness) = (Some(metalness), Some(roughness));
    }
    definition.in_color(color(material))
}

fn alpha_mode(material: &Material) -> AlphaMode {
    match material.alpha_mode.as_deref() {
        Some("BLEND") => AlphaMode::Blend,
        Some("MASK") => AlphaMode::Mask,
        _ => AlphaMode::Ignore,
    }
}

/// Its own colour, which is [`Color::NONE`] unless it states one.
pub fn color(material: &Material) -> Color {
    base(material).base_color_factor.map_or(Color::NONE, |_| tinted(material, [1.0; 4]))
}

/// Its colour at a vertex that has this linear one.
pub fn tinted(material: &Material, vertex: [f64; 4]) -> Color {
    let linear = DVec4::from(base(material).base_color_factor.unwrap_or([1.0; 4])) * DVec4::from(vertex);
    let mut color = Color::from_fractions(linear.truncate().to_array().map(from_linear));
    if alpha_mode(material) != AlphaMode::Ignore {
        color.a = Color::alpha_of(linear.w);
    }
    color
}

/// The set of texture coordinates that it uses, and the map from those to the model's, in which v runs up.
pub fn texture_mapping(material: &Material) -> (usize, DAffine2) {
    let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
    let Some(texture) = &base(material).base_color_texture else { return (0, flip) };
    let Some(transform) = &texture.extensions.transform else { return (texture.tex_coord.0, flip) };
    let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
    let map = DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into());
    (transform.tex_coord.unwrap_or(texture.tex_coord).0, flip * map)
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn colours_multiply_in_linear_light_and_opacity_needs_a_mode() {
        let surface = json!({ "baseColorFactor": [0.431_721, 0, 1, 0.2] });
        let mut material: Material = from_value(json!({ "pbrMetallicRoughness": surface })).unwrap();
        assert_eq!(tinted(&material, [0.5, 1.0, 1.0, 1.0]), Color::rgb(128, 0, 255));
        material.alpha_mode = Some("BLEND".into());
        assert_eq!((color(&material).a, color(&Material::default())), (51, Color::NONE));
    }

    #[test]
    fn a_texture_transform_scales_turns_and_shifts_before_v_is_turned_over() {
        let turn = std::f64::consts::FRAC_PI_2;
        let transform = json!({ "scale": [2, 3], "rotation": turn, "offset": [10, 20], "texCoord": 1 });
        let surface = json!({ "diffuseTexture": { "extensions": { "KHR_texture_transform": transform } } });
        let material = json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": surface } });
        let (set, map) = texture_mapping(&from_value(material).unwrap());
        assert_eq!((set, map.transform_point2(DVec2::ONE).round()), (1, DVec2::new(13.0, -17.0)));
    }
}
