//! Finds where a pipe runs into itself, as one mesh must not.

use std::f64::consts::{FRAC_PI_2, PI};

use cadconv_geometry::{Bounds, BoxTree};
use glam::DVec3;

use super::route::{Capsule, Section, Wall};

/// The first section of each piece, such that no piece touches itself.
pub fn piece_starts(sections: &[Section]) -> Vec<usize> {
    // With bends no tighter than itself, a pipe must turn this far to come back. A taper can do so sooner.
    let is_even =
        sections.iter().all(|section| section.radii(Wall::Outer)[1] == sections[0].radii(Wall::Outer)[0]);
    let safe_turn = 1e-6 + if is_even { PI } else { FRAC_PI_2 };
    let mut capsules: Vec<(usize, f64, Capsule)> = Vec::new();
    for (number, section) in sections.iter().enumerate() {
        for capsule in section.capsules() {
            let turned = capsules.last().map_or(0.0, |(_, before, last)| before + last.turn);
            capsules.push((number, turned, capsule));
        }
    }
    let bounds = |capsule: &Capsule| Bounds::of(capsule.ends.map(<[f64; 3]>::from)).grown(capsule.radius);
    let tree = BoxTree::new(capsules.iter().map(|(_, _, capsule)| bounds(capsule)));
    let mut starts = vec![0];
    for (section, turned, capsule) in &capsules {
        let (piece, mut collides) = (starts[starts.len() - 1]..*section, false);
        tree.overlapping(bounds(capsule), |other| {
            let (earlier_section, turned_earlier, earlier) = &capsules[other];
            collides |= piece.contains(earlier_section)
                && turned + capsule.turn - turned_earlier > safe_turn
                && distance(capsule.ends, earlier.ends) <= capsule.radius + earlier.radius;
        });
        starts.extend(collides.then_some(*section));
    }
    starts
}

/// The distance between two line segments.
fn distance([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> f64 {
    let nearest = |from: DVec3, to: DVec3, point: DVec3| {
        from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0).max(0.0))
    };
    // Start where the lines come closest; projecting there and back then finds the segments' closest points.
    let across = (d - c).cross((b - a).cross(d - c));
    let fraction = ((c - a).dot(across) / (b - a).dot(across)).clamp(0.0, 1.0).max(0.0);
    let on_second = nearest(c, d, a.lerp(b, fraction));
    on_second.distance(nearest(a, b, on_second))
}
