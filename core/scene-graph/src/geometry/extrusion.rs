//! `Extrusion`: a cross-section swept along a spine, as in clause 6.18 of ISO/IEC 14772-1.

use cadconv_core::{Limit, Limits, Point, Result};
use glam::{DMat3, DQuat, DVec3};

use super::elements::Elements;
use super::{Shape, rotation};

const SQUARE: [[f64; 2]; 5] = [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];

/// The sine of the least bend that counts. Files have about six digits, and a lesser one is their rounding.
const STRAIGHT: f64 = 1e-6;

pub fn build(shape: &Shape, limits: &Limits) -> Result<Elements> {
    let node = shape.node;
    let section = Some(node.tuples("crossSection")?).filter(|it| !it.is_empty()).unwrap_or(&SQUARE);
    let spine =
        Some(node.tuples("spine")?).filter(|it| !it.is_empty()).unwrap_or(&[[0.0; 3], [0.0, 1.0, 0.0]]);
    let (scales, orientations) = (node.tuples::<2>("scale")?, node.tuples::<4>("orientation")?);
    limits.check(Limit::FacetTriangles, 2 * section.len() as u64 * spine.len() as u64)?;

    let spine: Vec<DVec3> = spine.iter().copied().map(DVec3::from).collect();
    let mut points: Vec<Point> = Vec::new();
    for (at, frame) in frames(&spine).into_iter().enumerate() {
        let [width, depth] = scales.get(at).or(scales.last()).unwrap_or(&[1.0; 2]);
        let turn =
            rotation(*orientations.get(at).or(orientations.last()).unwrap_or(&[0.0; 4]), shape.angle_unit);
        let place = |[x, z]: &[f64; 2]| spine[at] + frame * (turn * DVec3::new(x * width, 0.0, z * depth));
        points.extend(section.iter().map(|point| place(point).to_array()));
    }

    let (mut elements, ring) = (Elements::default(), section.len());
    let last_ring = points.len() - ring;
    for at in (0..last_ring).filter(|at| (at + 1) % ring != 0) {
        elements.add_face(&points, [at, at + 1, at + ring + 1, at + ring]);
    }
    let cap = ring - usize::from(section.first() == section.last());
    // The caps of a ring that closes on itself would lie inside it, back to back.
    if points[..ring] != points[last_ring..] {
        if node.flag("beginCap", true)? {
            elements.add_face(&points, (0..cap).rev());
        }
        if node.flag("endCap", true)? {
            elements.add_face(&points, last_ring..last_ring + cap);
        }
    }
    Ok(elements)
}

/// The axes of the cross-section at each point: Y along the spine, and Z across its bend. Equal points share theirs.
fn frames(spine: &[DVec3]) -> Vec<DMat3> {
    let repeats: Vec<&[DVec3]> = spine.chunk_by(|a, b| a == b).collect();
    let last = repeats.len() - 1;
    let is_closed = last > 1 && spine.first() == spine.last();
    let steps = |at: usize| {
        let before = if at == 0 && is_closed { last - 1 } else { at.saturating_sub(1) };
        let after = if at == last && is_closed { 1 } else { last.min(at + 1) };
        (repeats[after][0] - repeats[at][0], repeats[before][0] - repeats[at][0])
    };
    let bend = |at: usize| {
        let (ahead, behind) = steps(at);
        let across = ahead.normalize_or_zero().cross(behind.normalize_or_zero());
        (across.length() > STRAIGHT).then(|| across.normalize())
    };
    let (mut frames, mut across) = (Vec::new(), (0..=last).find_map(bend));
    for (at, same) in repeats.iter().enumerate() {
        let (ahead, behind) = steps(at);
        let y = (ahead - behind).try_normalize().or((-behind).try_normalize()).unwrap_or(DVec3::Y);
        across = across.map(|before| bend(at).map_or(before, |z| if z.dot(before) < 0.0 { -z } else { z }));
        let frame = match across {
            _ if at == last && is_closed => frames[0],
            Some(z) => DMat3::from_cols(y.cross(z), y, z),
            None => DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, y)),
        };
        frames.extend(same.iter().map(|_| frame));
    }
    frames
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zigzag_does_not_flip_the_section() {
        let spine =
            [[0.0, 0.0], [0.0, 1.0], [0.0, 1.0], [1.0, 1.0], [1.0, 2.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
        let frames = frames(&spine);
        assert!(frames.iter().all(|frame| frame.z_axis == DVec3::NEG_Z));
        assert_eq!((frames.len(), frames[0].y_axis, frames[1]), (5, DVec3::Y, frames[2]));
    }
}
