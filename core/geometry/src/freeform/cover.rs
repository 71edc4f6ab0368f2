//! Covering the regions of a surface with triangles in its parameters, along both its grid and its paths.

use cadconv_core::Result;
use glam::DVec2;

use super::plane::Plane;
use super::surface::Surface;
use super::trace::{Outline, Step};
use crate::{Bounds, BoxTree};

/// Counter-clockwise triangles over points (u, v).
pub(super) struct Cover {
    pub points: Vec<DVec2>,
    pub triangles: Vec<[u32; 3]>,
}

pub(super) fn cover(surface: &Surface, outline: &Outline) -> Result<Cover> {
    let [us, vs] = &outline.lines;
    let points: Vec<DVec2> = vs.iter().flat_map(|&v| us.iter().map(move |&u| DVec2::new(u, v))).collect();
    let is_bare =
        surface.regions.is_empty() && surface.special_curves.is_empty() && surface.special_points.is_empty();
    if is_bare && outline.steps.len() == 2 * (us.len() + vs.len() - 2) {
        let width = us.len() as u32;
        let cells = (0..points.len() as u32 - width).filter(|first| (first + 1) % width != 0);
        let triangles =
            cells.flat_map(|a| [[a, a + 1, a + 1 + width], [a, a + 1 + width, a + width]]).collect();
        return Ok(Cover { points, triangles });
    }

    let mut plane = Plane::new(surface, outline, &points)?;
    let [low, high] = outline.corners();
    us.iter().try_for_each(|&u| plane.add_edge([DVec2::new(u, low.y), DVec2::new(u, high.y)]))?;
    vs.iter().try_for_each(|&v| plane.add_edge([DVec2::new(low.x, v), DVec2::new(high.x, v)]))?;
    let sides = sides(outline);
    let special_points = surface.special_points.iter().map(|&point| [outline.snap(point.into()); 2]);
    let special_curves = outline.steps.iter().filter(|step| step.ring.is_none()).map(|step| step.ends);
    sides
        .iter()
        .map(|&(_, ends)| ends)
        .chain(special_curves)
        .chain(special_points)
        .try_for_each(|ends| plane.add_edge(ends))?;

    let Cover { points, mut triangles } = plane.into_cover();
    let side_tree =
        BoxTree::new(sides.iter().map(|(_, ends)| Bounds::of(ends.map(|end| [end.x, end.y, 0.0]))));
    let mut crossed = Vec::new();
    triangles.retain(|triangle| {
        let middle = triangle.iter().map(|&point| points[point as usize]).sum::<DVec2>() / 3.0;
        crossed.clear();
        side_tree.overlapping(Bounds::of([[middle.x, middle.y, 0.0], [high.x, middle.y, 0.0]]), |side| {
            let (ring, [a, b]) = sides[side];
            let spans_the_ray = (a.y > middle.y) != (b.y > middle.y);
            crossed.extend(
                (spans_the_ray && ((b - a).perp_dot(middle - a) > 0.0) == (b.y > a.y)).then_some(ring),
            );
        });
        is_in_a_region(&mut crossed, outline)
    });
    Ok(Cover { points, triangles })
}

/// The sides of each loop as a closed polygon, with its number. Gaps between paths are bridged.
fn sides(outline: &Outline) -> Vec<(usize, [DVec2; 2])> {
    let is_same = |a: &mut DVec2, b: &mut DVec2| (*a - *b).abs().cmple(outline.noise()).all();
    let mut sides = Vec::new();
    for steps in outline.steps.chunk_by(|a, b| a.ring == b.ring) {
        let [Step { ring: Some(ring), .. }, ..] = *steps else { continue };
        let mut corners: Vec<DVec2> = steps.iter().flat_map(|step| step.ends).collect();
        corners.dedup_by(is_same);
        if let [first, .., last] = &mut corners[..]
            && is_same(first, last)
        {
            corners.pop();
        }
        sides.extend(
            corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| (ring, [from, to])),
        );
    }
    sides
}

/// Whether a point is inside some region's outer loop and none of its holes, given the loops that a ray from it crosses.
fn is_in_a_region(crossed: &mut [usize], outline: &Outline) -> bool {
    crossed.sort_unstable();
    let around = crossed.chunk_by(|a, b| a == b).filter(|crossings| crossings.len() % 2 == 1);
    let mut roles = around.map(|crossings| outline.rings[crossings[0]]).peekable();
    while let Some((region, is_outer)) = roles.next() {
        if is_outer && roles.peek().is_none_or(|&(next, _)| next != region) {
            return true;
        }
    }
    false
}
