//! A hierarchy of boxes, to find the few of many items that lie somewhere.

use crate::Bounds;

/// Items in a leaf, at most.
const LEAF: usize = 4;

/// Numbered boxes, arranged for searching in logarithmic time.
#[derive(Clone, Debug)]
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
        self.root().search(&wanted, &mut found);
    }

    /// Calls `found` with each item of this tree and each of the other whose boxes overlap.
    #[inline]
    pub fn pairs_with(&self, other: &Self, mut found: impl FnMut(usize, usize)) {
        self.root().pairs_with(&other.root(), &mut found);
    }

    /// Calls `found` once with each two items whose boxes overlap.
    #[inline]
    pub fn pairs(&self, mut found: impl FnMut(usize, usize)) {
        self.root().pairs(&mut found);
    }

    /// The box around all items.
    pub fn bounds(&self) -> Bounds {
        self.nodes[0]
    }

    fn root(&self) -> Branch<'_> {
        Branch { nodes: &self.nodes, node: 0, items: &self.items }
    }
}

/// A node and the items below it.
#[derive(Clone, Copy)]
struct Branch<'a> {
    nodes: &'a [Bounds],
    node: usize,
    items: &'a [(Bounds, u32)],
}

impl Branch<'_> {
    #[inline]
    fn bounds(self) -> Bounds {
        self.nodes[self.node]
    }

    #[inline]
    fn halves(self) -> Option<[Self; 2]> {
        let (low, high) = self.items.split_at(self.items.len() / 2);
        let half = |step, items| Self { node: 2 * self.node + step, items, ..self };
        (self.items.len() > LEAF).then(|| [half(1, low), half(2, high)])
    }

    fn search(self, wanted: &impl Fn(Bounds) -> bool, found: &mut impl FnMut(usize)) {
        if wanted(self.bounds()) {
            match self.halves() {
                Some(halves) => halves.into_iter().for_each(|half| half.search(wanted, found)),
                None => {
                    self.items.iter().filter(|item| wanted(item.0)).for_each(|item| found(item.1 as usize))
                }
            }
        }
    }

    #[inline]
    fn pairs_with(&self, other: &Self, found: &mut impl FnMut(usize, usize)) {
        if self.bounds().overlaps(other.bounds()) {
            self.descend_with(other, found);
        }
    }

    /// Halves the larger of two overlapping branches, down to the leaves.
    fn descend_with(&self, other: &Self, found: &mut impl FnMut(usize, usize)) {
        let girth = |Bounds { min, max }| (max[0] - min[0]) + (max[1] - min[1]) + (max[2] - min[2]);
        let is_larger = other.items.len() <= LEAF || girth(self.bounds()) > girth(other.bounds());
        if let Some([low, high]) = self.halves().filter(|_| is_larger) {
            low.pairs_with(other, found);
            high.pairs_with(other, found);
        } else if let Some([low, high]) = other.halves() {
            self.pairs_with(&low, found);
            self.pairs_with(&high, found);
        } else {
            let near = self.items.iter().filter(|item| item.0.overlaps(other.bounds()));
            near.for_each(|item| meet(item, other.items, found));
        }
    }

    fn pairs(self, found: &mut impl FnMut(usize, usize)) {
        if let Some([low, high]) = self.halves() {
            low.pairs(found);
            high.pairs(found);
            low.pairs_with(&high, found);
        } else {
            self.items.iter().enumerate().for_each(|(at, item)| meet(item, &self.items[at + 1..], found));
        }
    }
}

#[inline]
fn meet(item: &(Bounds, u32), others: &[(Bounds, u32)], found: &mut impl FnMut(usize, usize)) {
    others
        .iter()
        .filter(|other| other.0.overlaps(item.0))
        .for_each(|other| found(item.1 as usize, other.1 as usize));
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
