//! Triangulating flat outlines by clipping ears, one outline after another.

use glam::DVec2;

/// Points this near a line, as a fraction of the outline's size, are in a row with it.
pub(crate) const IN_LINE: f64 = 1e-12;

/// Needles are flipped away in outlines of up to this many points. That can take quadratic time.
const REFINED: usize = 1000;

/// The quick half of [`triangulate_outline`](crate::triangulate_outline), with its memory kept between calls.
#[derive(Default)]
pub struct EarClipper {
    /// The last outline, moved and scaled to a size near 1.
    pub(crate) points: Vec<[f64; 2]>,
    /// Its triangles, also if they are not good enough.
    pub(crate) corners: Vec<u32>,
    earcut: earcut::Earcut<f64>,
    refiner: earcut::Refiner,
}

impl EarClipper {
    /// The triangles of an outline with holes; none if a point is left out or a triangle has no area.
    pub fn clip(&mut self, points: &[[f64; 2]], hole_starts: &[u32]) -> Option<&[[u32; 3]]> {
        let outline = hole_starts.first().map_or(points.len(), |&end| end as usize);
        self.corners.clear();
        self.scale(points);
        if outline < 3 {
            return None;
        }
        let sense = area(&self.points[..outline]).signum();
        if let Some(halves) = self.halves(sense) {
            self.corners.extend(halves);
        } else {
            self.earcut.earcut(self.points.iter().copied(), hole_starts, &mut self.corners);
            let triangles = self.corners.as_chunks_mut::<3>().0;
            if triangles.iter().map(|&triangle| turn(corners(&self.points, triangle))).sum::<f64>() * sense
                < 0.0
            {
                triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            }
            if triangles.len() + 2 != points.len() + 2 * hole_starts.len() {
                return None;
            } else if points.len() <= REFINED {
                self.refiner.refine(&mut self.corners, &self.points);
            }
        }
        let triangles = self.corners.as_chunks::<3>().0;
        triangles.iter().all(|&triangle| has_area(&self.points, triangle)).then_some(triangles)
    }

    /// The scale is a power of two, so that it rounds nothing.
    pub(crate) fn scale(&mut self, points: &[[f64; 2]]) {
        const EXPONENT: u64 = f64::INFINITY.to_bits();
        let spokes = || points.iter().map(|&point| DVec2::from(point) - DVec2::from(points[0]));
        let size = spokes().map(|spoke| spoke.abs().max_element()).fold(f64::MIN_POSITIVE, f64::max);
        let scale = f64::from_bits(size.to_bits() & EXPONENT).recip();
        self.points.clear();
        self.points
            .extend(spokes().map(|spoke| if size.is_finite() { (spoke * scale).into() } else { [0.0; 2] }));
    }

    /// The two triangles of a convex quadrilateral, by the diagonal that makes them least like needles.
    fn halves(&self, sense: f64) -> Option<[u32; 6]> {
        let [a, b, c, d] = <[_; 4]>::try_from(&self.points[..]).ok()?;
        let [a, b, c, d] = [DVec2::from(a), b.into(), c.into(), d.into()];
        let (at_a, at_b) = (turn([d, a, b]) * sense, turn([a, b, c]) * sense);
        let (at_c, at_d) = (turn([b, c, d]) * sense, turn([c, d, a]) * sense);
        // The sine of the sum of the angles at b and d, which is not to exceed a half turn (Delaunay).
        let opposite = at_b * (c - d).dot(a - d) + at_d * (a - b).dot(c - b);
        let halves = if opposite >= -1e-12 * (at_b + at_d) { [0, 1, 2, 0, 2, 3] } else { [0, 1, 3, 1, 2, 3] };
        (at_a.min(at_b).min(at_c).min(at_d) > 0.0).then_some(halves)
    }
}

/// Twice the area of a ring; below 0 if it runs clockwise.
pub(crate) fn area(ring: &[[f64; 2]]) -> f64 {
    ring.windows(2).map(|side| turn([ring[0].into(), side[0].into(), side[1].into()])).sum()
}

#[inline]
pub(crate) fn has_area(points: &[[f64; 2]], triangle: [u32; 3]) -> bool {
    let corners @ [a, b, c] = corners(points, triangle);
    let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
    turn(corners).powi(2) > IN_LINE * IN_LINE * longest
}

#[inline]
fn corners(points: &[[f64; 2]], [a, b, c]: [u32; 3]) -> [DVec2; 3] {
    [points[a as usize].into(), points[b as usize].into(), points[c as usize].into()]
}

#[inline]
fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a)
}
