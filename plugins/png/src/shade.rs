//! The colour of a sample: the part's own, lit from beside the eye, and darkened along outlines.

use cadconv_core::{Color, NO_INDEX};
use glam::{DVec2, DVec3};

use crate::camera::Camera;
use crate::raster::{Element, ProjectedPart, Sample, weights};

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

/// The colour at a place, as fractions; none for the background. `neighbours` are the samples one step away.
pub fn shade(
    camera: &Camera,
    parts: &[ProjectedPart],
    at: DVec2,
    sample: Sample,
    neighbours: [(DVec2, f64); 4],
    is_on_black: bool,
) -> Option<DVec3> {
    let (number, element) = sample.item?;
    let projected = &parts[number as usize];
    let properties = &projected.part.properties;
    let of_part = properties.color.or(properties.table_color);
    let of_vertex = |vertex: u32| projected.mesh.vertex_colors.get(vertex as usize)?.get();
    let fractions = |color: Color| DVec3::from(color.fractions());
    let face = match element {
        Element::Stroke([start, _]) => {
            let color = fractions(of_vertex(start).or(of_part).unwrap_or(UNCOLORED_STROKE));
            return Some(legible(color, is_on_black));
        }
        Element::Triangle(face) => face,
    };
    let corners @ [a, b, c] = projected.corners(face);
    let blend = |values: [Option<DVec3>; 3]| {
        Some(glam::DMat3::from_cols(values[0]?, values[1]?, values[2]?) * weights(corners, at))
    };
    let vertices = projected.mesh.triangles()[face as usize];
    let of_face = projected.mesh.face_colors.get(face as usize).and_then(|color| color.get()).map(fractions);
    let color = of_face.or_else(|| blend(vertices.map(|vertex| of_vertex(vertex).map(fractions))));

    // Both sides of a face are lit, so that an open or inside-out mesh can be seen too.
    let facing = |normal: DVec3| normal * normal.z.signum();
    let flat = facing((b - a).cross(c - a).normalize_or(DVec3::Z));
    let of_corner = |corner: usize| {
        let pick = projected
            .mesh
            .corner_normals
            .get(3 * face as usize + corner)
            .copied()
            .unwrap_or(vertices[corner]);
        projected
            .mesh
            .normals
            .get(pick as usize)
            .filter(|_| pick != NO_INDEX)
            .map(|&normal| camera.direction(normal))
    };
    let smooth = blend([0, 1, 2].map(of_corner)).and_then(DVec3::try_normalize);
    let normal = smooth.map_or(flat, |normal| normal * normal.dot(flat).signum());
    let light = AMBIENT + LIGHTS.iter().map(|light| light.dot(normal).max(0.0)).sum::<f64>();

    let is_past_outline =
        |(step, depth): &(DVec2, f64)| step.extend(depth - sample.depth).dot(flat) < -OUTLINE_GAP;
    let outline = if neighbours.iter().any(is_past_outline) { OUTLINE_BRIGHTNESS } else { 1.0 };
    Some(color.unwrap_or(fractions(of_part.unwrap_or(UNCOLORED))) * light * outline)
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
