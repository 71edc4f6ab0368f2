//! The colour of a material, and where its picture lies on a primitive.

use cadconv_core::Color;
use glam::{DAffine2, DVec2, DVec4};

use crate::schema::{BaseColor, Material};

fn base(material: &Material) -> &BaseColor {
    material.extensions.specular_glossiness.as_ref().unwrap_or(&material.pbr_metallic_roughness)
}

/// Whether it has a picture, for its colour or for anything else.
pub fn has_texture(material: &Material) -> bool {
    let BaseColor { base_color_texture, metallic_roughness_texture, .. } = base(material);
    let others = [&material.normal_texture, &material.occlusion_texture, &material.emissive_texture];
    [base_color_texture, metallic_roughness_texture].into_iter().chain(others).any(Option::is_some)
}

/// Whether it says that it is metal or gives light, which its colour alone cannot show.
pub fn has_finish(material: &Material) -> bool {
    base(material).metallic_factor.is_some_and(|factor| factor > 0.0) || material.emissive_factor != [0.0; 3]
}

/// Its own colour, which is [`Color::NONE`] unless it states one.
pub fn color(material: &Material) -> Color {
    base(material).base_color_factor.map_or(Color::NONE, |_| tinted(material, [1.0; 4]))
}

/// Its colour at a vertex that has this linear one.
pub fn tinted(material: &Material, vertex: [f64; 4]) -> Color {
    let linear = DVec4::from(base(material).base_color_factor.unwrap_or([1.0; 4])) * DVec4::from(vertex);
    let encode = |it: f64| if it <= 0.003_130_8 { it * 12.92 } else { 1.055 * it.powf(1.0 / 2.4) - 0.055 };
    let mut color = Color::from_fractions(linear.truncate().to_array().map(encode));
    if matches!(material.alpha_mode.as_deref(), Some("BLEND" | "MASK")) {
        // In the model an opacity of 0 means no colour.
        color.a = ((linear.w * 255.0).round() as u8).max(1);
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
