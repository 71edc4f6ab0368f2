//! A hierarchy of boxes, to find the few of many items that lie somewhere.

use crate::Bounds;

/// Items in a leaf, at most.
const LEAF: usize = 4;

/// Numbered boxes, arranged for searching in logarithmic time.
#[derive(Clone, Debug, Default)]
pub struct BoxTree {
    items: Vec<(Bounds, u32)>,
    /// The box around each run of items. Node `n` has its halves at `2n + 1` and `2n + 2`.
    nodes: Vec<Bounds>,
}

impl BoxTree {
    /// Arranges boxes, numbering them from 0.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut items: Vec<_> = boxes.into_iter().zip(0..).collect();
        let mut nodes = vec![Bounds::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        arrange(&mut items, &mut nodes, 0);
        Self { items, nodes }
    }

    /// Calls `found` with each item whose box overlaps `bounds`.
    #[inline]
    pub fn overlapping(&self, bounds: Bounds, found: impl FnMut(usize)) {
        self.search(|other| other.overlaps(bounds), found);
    }

    /// Calls `found` with each item whose box is `wanted`. A box around a wanted one must be wanted too.
    #[inline]
    pub fn search(&self, wanted: impl Fn(Bounds) -> bool, mut found: impl FnMut(usize)) {
        if !self.items.is_empty() {
            self.descend(0, &self.items, &wanted, &mut found);
        }
    }

    fn descend(
        &self,
        node: usize,
        items: &[(Bounds, u32)],
        wanted: &impl Fn(Bounds) -> bool,
        found: &mut impl FnMut(usize),
    ) {
        if !wanted(self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF {
            return items.iter().filter(|item| wanted(item.0)).for_each(|item| found(item.1 as usize));
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.descend(2 * node + 1, low, wanted, found);
        self.descend(2 * node + 2, high, wanted, found);
    }
}

/// Halves the items along the axis on which their centres spread most, down to the leaves.
fn arrange(items: &mut [(Bounds, u32)], nodes: &mut [Bounds], node: usize) {
    if items.len() <= LEAF {
        nodes[node] = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        return;
    }
    let spread = Bounds::of(items.iter().map(|item| item.0.center())).size();
    let axis = glam::DVec3::from(spread).max_position();
    let key = |item: &(Bounds, u32)| item.0.min[axis] + item.0.max[axis];
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
    let (low, high) = items.split_at_mut(half);
    arrange(low, nodes, 2 * node + 1);
    arrange(high, nodes, 2 * node + 2);
    nodes[node] = nodes[2 * node + 1].union(nodes[2 * node + 2]);
}
