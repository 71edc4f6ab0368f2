//! The colour of a sample: that of its material and picture, lit from beside the eye, and darkened along outlines.

use std::ops::{Add, Mul};

use cadconv_core::{AlphaMode, Color};
use glam::{DVec2, DVec3, DVec4};

use crate::camera::Camera;
use crate::raster::{Element, ProjectedPart, Sample, weights};
use crate::textures::Textures;

const UNCOLORED: Color = Color::rgb(176, 184, 196);
const UNCOLORED_STROKE: Color = Color::rgb(70, 90, 130);
/// Each light's direction, in the camera's frame and as long as it is strong.
const LIGHTS: [DVec3; 2] = [DVec3::new(-0.2, -0.29, 0.38), DVec3::new(0.14, 0.06, 0.16)];
const AMBIENT: f64 = 0.38;
const OUTLINE_BRIGHTNESS: f64 = 0.3;
/// A neighbour that lies this many samples behind a face's plane is past an outline.
const OUTLINE_GAP: f64 = 6.0;
/// The weights of red, green and blue in how light a colour looks, after ITU-R BT.601.
const LUMA: DVec3 = DVec3::new(0.299, 0.587, 0.114);
/// How much lighter or darker than the background a line is at least.
const MIN_CONTRAST: f64 = 0.28;

/// All that is drawn.
pub struct Scene<'a> {
    pub camera: Camera,
    pub parts: Vec<ProjectedPart<'a>>,
    pub textures: Textures,
    pub is_on_black: bool,
}

impl Scene<'_> {
    /// The colour and opacity at a place; none for the background. `neighbours` are the samples one step away.
    pub fn shade(&self, at: DVec2, sample: Sample, neighbours: [(DVec2, f64); 4]) -> Option<DVec4> {
        let (number, element) = sample.item?;
        let projected = &self.parts[number as usize];
        let face = match element {
            Element::Stroke([start, _]) => {
                let color = projected.vertex_color(start).or(projected.part.material.color);
                return Some(
                    legible(color.unwrap_or(UNCOLORED_STROKE).fractions().into(), self.is_on_black)
                        .extend(1.0),
                );
            }
            Element::Triangle(face) => face,
        };
        let corners @ [a, b, c] = projected.corners(face);
        // Both sides of a face are lit, so that an open or inside-out mesh can be seen too.
        let facing = |normal: DVec3| normal * normal.z.signum();
        let flat = facing((b - a).cross(c - a).normalize_or(DVec3::Z));
        let of_corner =
            |corner| Some(self.camera.direction(projected.mesh.normal_at(3 * face as usize + corner)?));
        let smooth = blend([0, 1, 2].map(of_corner), weights(corners, at)).and_then(DVec3::try_normalize);
        let normal = smooth.map_or(flat, |normal| normal * normal.dot(flat).signum());
        let light = AMBIENT + LIGHTS.iter().map(|light| light.dot(normal).max(0.0)).sum::<f64>();

        let is_past_outline =
            |(step, depth): &(DVec2, f64)| step.extend(depth - sample.depth).dot(flat) < -OUTLINE_GAP;
        let outline = if neighbours.iter().any(is_past_outline) { OUTLINE_BRIGHTNESS } else { 1.0 };
        Some(self.unlit(projected, face, at) * DVec3::splat(light * outline).extend(1.0))
    }

    /// The colour and opacity that a face has of its own at a place.
    pub fn unlit(&self, projected: &ProjectedPart, face: u32, at: DVec2) -> DVec4 {
        let (mesh, weights, face) = (projected.mesh, weights(projected.corners(face), at), face as usize);
        let (_, material) = mesh.material_of(face, &projected.part.material);
        let texel = material.texture.and_then(|texture| {
            let place =
                blend([0, 1, 2].map(|corner| mesh.texcoord_at(3 * face + corner).map(DVec2::from)), weights)?;
            self.textures.at(texture, place)
        });
        let fractions = |color: Color| DVec3::from(color.fractions()).extend(f64::from(color.a) / 255.0);
        let has_own = mesh.face_colors.get(face).is_some_and(|color| color.get().is_some());
        let of_vertex = |vertex| projected.vertex_color(vertex).filter(|_| !has_own).map(fractions);
        let plain = material.color.or(texel.map(|_| Color::WHITE)).or(projected.part.material.color);
        let mut color = blend(mesh.triangles()[face].map(of_vertex), weights)
            .unwrap_or(fractions(plain.unwrap_or(UNCOLORED)));
        color.w = color.w.min(material.opacity);
        let seen = color * texel.unwrap_or(DVec4::ONE);
        seen.with_w(match material.alpha_mode {
            AlphaMode::Mask => f64::from(seen.w >= material.alpha_cutoff),
            AlphaMode::Blend => seen.w,
            _ => color.w,
        })
    }
}

/// The weighted sum of the values at a triangle's corners, if each has one.
fn blend<T: Add<Output = T> + Mul<f64, Output = T>>([a, b, c]: [Option<T>; 3], weights: DVec3) -> Option<T> {
    Some(a? * weights.x + b? * weights.y + c? * weights.z)
}

/// A line has no shading or outline, so its colour must stand out by itself.
///
/// One that is nearly the background's becomes its opposite, as in CAD programs. A faint one keeps its hue.
fn legible(color: DVec3, is_on_black: bool) -> DVec3 {
    let (background, opposite) =
        if is_on_black { (DVec3::ZERO, DVec3::ONE) } else { (DVec3::ONE, DVec3::ZERO) };
    let difference = (color - background).abs();
    match difference.dot(LUMA) {
        _ if difference.max_element() < MIN_CONTRAST / 2.0 => DVec3::ONE - color,
        contrast if contrast < MIN_CONTRAST => {
            color.lerp(opposite, (MIN_CONTRAST - contrast) / (1.0 - contrast))
        }
        _ => color,
    }
}
