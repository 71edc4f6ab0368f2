//! Finds the pairs of items that overlap, by sweeping along one measure that tells most of them apart.

use cadconv_geometry::{Bounds, BoxTree};

/// A sweep that takes more steps than this for each item gives way to a tree, which is never quadratic.
const STEPS: usize = 64;

/// Each two items whose boxes overlap, and whose spans of the measure do too.
pub(super) fn overlapping(boxes: &[Bounds], spans: &[[f64; 2]]) -> Vec<[u32; 2]> {
    // Whole numbers sort faster. Where they run together, more pairs are only looked at.
    let (least, most) =
        spans.iter().fold((f64::MAX, f64::MIN), |all, span| (all.0.min(span[0]), all.1.max(span[1])));
    let scale = f64::from(u32::MAX) / (most - least);
    let rank = |value: f64| u64::from(((value - least) * scale) as u32) << 32;
    let mut order: Vec<u64> = (0..).zip(spans).map(|(item, span)| rank(span[0]) | item).collect();
    order.sort_unstable();

    let (mut pairs, mut steps) = (Vec::with_capacity(2 * boxes.len()), 0);
    for (at, first) in order.iter().map(|&key| key as u32).enumerate() {
        let (bounds, end) = (boxes[first as usize], rank(spans[first as usize][1]) | u64::from(u32::MAX));
        for second in order[at + 1..].iter().take_while(|&&key| key <= end).map(|&key| key as u32) {
            if bounds.overlaps(boxes[second as usize]) {
                pairs.push([first, second]);
            }
            steps += 1;
        }
        if steps > STEPS * boxes.len() {
            pairs.clear();
            BoxTree::new(boxes.iter().copied()).pairs(|a, b| {
                if spans[a][0] <= spans[b][1] && spans[b][0] <= spans[a][1] {
                    pairs.push([a as u32, b as u32]);
                }
            });
            break;
        }
    }
    pairs
}
