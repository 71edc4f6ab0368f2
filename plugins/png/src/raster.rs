//! Finds what is nearest to the eye at each sample of a band of rows.

use std::ops::Range;

use cadconv_core::{AlphaMode, Color, MeshView, Part};
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::camera::Camera;

/// The radius of a point or half the width of a line, in samples.
const PEN: f64 = 2.5;

/// One part as the camera sees it.
pub struct ProjectedPart<'a> {
    pub part: &'a Part<'a>,
    pub mesh: MeshView<'a>,
    pub points: Vec<DVec3>,
}

/// Something to draw of a projected part.
#[derive(Clone, Copy)]
pub enum Element {
    Triangle(u32),
    /// Between two vertices, which are the same for a point.
    Stroke([u32; 2]),
}

/// The number of a projected part, and one of its elements.
pub type Item = (u32, Element);

/// What a sample shows, and how near to the eye.
#[derive(Clone, Copy)]
pub struct Sample {
    pub depth: f64,
    pub item: Option<Item>,
}

impl<'a> ProjectedPart<'a> {
    pub fn new(part: &'a Part<'a>, camera: &Camera) -> Self {
        let mesh = part.mesh();
        Self { part, mesh, points: mesh.positions.iter().map(|&point| camera.project(point)).collect() }
    }

    pub fn elements(&self) -> impl Iterator<Item = Element> {
        let cloud = if self.mesh.is_point_cloud() { self.points.len() as u32 } else { 0 };
        let dots = self.mesh.points.iter().copied().chain(0..cloud).map(|vertex| [vertex; 2]);
        let strokes = self.mesh.lines.iter().copied().chain(dots).map(Element::Stroke);
        (0..self.mesh.face_count() as u32).map(Element::Triangle).chain(strokes)
    }

    pub fn corners(&self, face: u32) -> [DVec3; 3] {
        self.mesh.triangles()[face as usize].map(|vertex| self.points[vertex as usize])
    }

    /// Whether what lies behind an element may show through it.
    pub fn is_clear(&self, element: Element) -> bool {
        let Element::Triangle(face) = element else { return false };
        let (_, material) = self.mesh.material_of(face as usize, &self.part.material);
        let mut colors =
            self.mesh.triangles()[face as usize].into_iter().filter_map(|vertex| self.vertex_color(vertex));
        material.opacity < 1.0
            || material.texture.is_some() && material.alpha_mode != AlphaMode::Ignore
            || colors.any(|color| color.a < u8::MAX)
    }

    pub fn vertex_color(&self, vertex: u32) -> Option<Color> {
        self.mesh.vertex_colors.get(vertex as usize)?.get()
    }

    /// The corners of the box that an element covers.
    pub fn extent(&self, element: Element) -> [DVec2; 2] {
        match element {
            Element::Triangle(face) => {
                let [a, b, c] = self.corners(face);
                [a.min(b).min(c).xy(), a.max(b).max(c).xy()]
            }
            Element::Stroke(ends) => {
                let [a, b] = ends.map(|vertex| self.points[vertex as usize].xy());
                [a.min(b) - PEN, a.max(b) + PEN]
            }
        }
    }
}

/// The samples within `among` whose middles lie from `low` to `high`.
pub fn samples_between(low: f64, high: f64, among: &Range<usize>) -> Range<usize> {
    ((low - 0.5).ceil() as usize).max(among.start)..((high + 0.5).floor() as usize).min(among.end)
}

/// The weights of a triangle's corners at a place; not finite if the triangle is seen edge on.
pub fn weights([a, b, c]: [DVec3; 3], at: DVec2) -> DVec3 {
    let [a, b, c] = [a, b, c].map(|corner| corner.xy() - at);
    let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    areas / areas.element_sum()
}

/// The samples of some rows, row by row, each with the nearest of the items that `counts` accepts there.
///
/// `counts` gets the number of the sample, the depth of the item there, and the item.
pub fn draw(
    parts: &[ProjectedPart],
    items: &[Item],
    (width, rows): (usize, &Range<usize>),
    counts: impl Fn(usize, f64, Item) -> bool,
) -> Vec<Sample> {
    let mut samples = vec![Sample { depth: f64::NEG_INFINITY, item: None }; width * rows.len()];
    for &item in items {
        let projected = &parts[item.0 as usize];
        let [min, max] = projected.extent(item.1);
        let mut fill = |depth_at: &dyn Fn(DVec2) -> Option<f64>| {
            for y in samples_between(min.y, max.y, rows) {
                for x in samples_between(min.x, max.x, &(0..width)) {
                    let number = (y - rows.start) * width + x;
                    let is_seen = |&depth: &f64| depth > samples[number].depth && counts(number, depth, item);
                    if let Some(depth) = depth_at(DVec2::new(x as f64, y as f64) + 0.5).filter(is_seen) {
                        samples[number] = Sample { depth, item: Some(item) };
                    }
                }
            }
        };
        match item.1 {
            Element::Triangle(face) => {
                let corners = projected.corners(face);
                fill(&|at| triangle_depth(corners, at));
            }
            Element::Stroke(ends) => {
                fill(&|at| stroke_depth(ends.map(|vertex| projected.points[vertex as usize]), at))
            }
        }
    }
    samples
}

fn triangle_depth(corners: [DVec3; 3], at: DVec2) -> Option<f64> {
    let weights = weights(corners, at);
    weights.cmpge(DVec3::ZERO).all().then(|| weights.dot(corners.map(|corner| corner.z).into()))
}

/// A stroke is biased towards the eye, so that one which lies on a face is seen.
fn stroke_depth([a, b]: [DVec3; 2], at: DVec2) -> Option<f64> {
    let along = (b - a).xy();
    let nearest =
        a.lerp(b, ((at - a.xy()).dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0));
    (nearest.xy().distance_squared(at) <= PEN * PEN).then_some(nearest.z + 2.0 * PEN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_covered_if_its_middle_is() {
        assert_eq!(samples_between(1.4, 3.4, &(0..9)), 1..3);
        assert_eq!(samples_between(-5.0, 50.0, &(2..9)), 2..9);
    }

    #[test]
    fn depth_is_interpolated_within_a_triangle_of_either_winding() {
        let [a, b, c] = [DVec3::ZERO, DVec3::new(4.0, 0.0, 8.0), DVec3::new(0.0, 4.0, 4.0)];
        for corners in [[a, b, c], [a, c, b]] {
            assert_eq!(triangle_depth(corners, DVec2::ONE), Some(3.0));
            assert_eq!(triangle_depth(corners, DVec2::splat(3.0)), None);
        }
        assert_eq!(triangle_depth([a, b, b], DVec2::X), None);
    }

    #[test]
    fn a_point_is_a_disc_in_front_of_its_place() {
        let depths = [PEN, PEN + 0.1].map(|x| stroke_depth([DVec3::ZERO; 2], DVec2::X * x));
        assert_eq!(depths, [Some(2.0 * PEN), None]);
    }
}
