//! Sweep and prune: finds the pairs of items that overlap, along one measure that tells most of them apart.

use cadconv_geometry::{Bounds, BoxTree};

use super::RoundedBox;

/// A sweep that takes more steps than this for each item gives way to a tree of the boxes.
const STEPS: usize = 200;

/// Each two items that are `wanted`, among those whose boxes overlap and whose spans of the measure do too.
pub(crate) fn overlapping_pairs(
    boxes: &[Bounds],
    spans: &[[f64; 2]],
    wanted: impl Fn(usize, usize) -> bool,
) -> Vec<[u32; 2]> {
    // Whole numbers sort faster. Where they run together, more pairs are only looked at.
    let (least, most) =
        spans.iter().fold((f64::MAX, f64::MIN), |all, span| (all.0.min(span[0]), all.1.max(span[1])));
    let scale = f64::from(u32::MAX) / (most - least);
    let rank = |value: f64| u64::from(((value - least) * scale) as u32) << 32;
    let mut order: Vec<u64> = (0..).zip(spans).map(|(item, span)| rank(span[0]) | item).collect();
    order.sort_unstable();

    let rounded = |&key: &u64| {
        let Bounds { min, max } = boxes[key as u32 as usize];
        (key, RoundedBox::new(min.into(), max.into()))
    };
    let items: Vec<(u64, RoundedBox)> = order.iter().map(rounded).collect();

    let (mut pairs, mut steps) = (Vec::with_capacity(2 * boxes.len()), 0);
    for (at, &(key, own)) in items.iter().enumerate() {
        let (first, end) = (key as u32, rank(spans[key as u32 as usize][1]) | u64::from(u32::MAX));
        for &(key, other) in items[at + 1..].iter().take_while(|item| item.0 <= end) {
            if own.overlaps(other)
                && boxes[first as usize].overlaps(boxes[key as u32 as usize])
                && wanted(first as usize, key as u32 as usize)
            {
                pairs.push([first, key as u32]);
            }
            steps += 1;
        }
        if steps > STEPS * (at + 1 + boxes.len() / 8) {
            pairs.clear();
            BoxTree::new(boxes.iter().copied()).pairs(|a, b| {
                if spans[a][0] <= spans[b][1] && spans[b][0] <= spans[a][1] && wanted(a, b) {
                    pairs.push([a as u32, b as u32]);
                }
            });
            break;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_boxes_gives_its_neighbours_whether_or_not_the_measure_tells_them_apart() {
        let starts = || (0..2000).map(f64::from);
        let boxes: Vec<Bounds> = starts().map(|x| Bounds::of([[x, 0.0, 0.0], [x + 1.0, 1.0, 1.0]])).collect();
        for spans in [starts().map(|x| [x, x + 1.0]).collect(), vec![[0.0, 0.0]; 2000]] {
            let mut pairs: Vec<_> = overlapping_pairs(&boxes, &spans, |_, _| true)
                .iter()
                .map(|&[a, b]| [a.min(b), a.max(b)])
                .collect();
            pairs.sort_unstable();
            assert_eq!(pairs, Vec::from_iter((1..2000).map(|at| [at - 1, at])));
        }
    }
}
