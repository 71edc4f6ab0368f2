//! A bounding volume hierarchy (BVH), which finds the few triangles of an operand that another triangle may touch.
//!
//! The tree has four boxes to a node, and is searched in single precision, so that one instruction tests all four.
//! The triangle looked for, the *probe*, passes a box only if its plane runs through it, and a triangle only if
//! each straddles the other's plane. Every test allows for its rounding, so nothing that touches is missed.

use glam::{DVec3, Vec3, Vec4};

use super::frame::{Frame, Placed};
use super::lanes::{Boxes, Triangles, Vectors, dot};

/// Bounds the rounding of any test, as a fraction of the coordinates in it.
const ROUNDING: f32 = 2e-6;

/// So many probes go down the tree together, a level at a time, which leaves no branch to mispredict.
const BATCH: usize = 32;

/// For each set of four bits, those that are set, and how many.
const CHILDREN: [([u32; 4], usize); 16] = {
    let (mut table, mut at) = ([([0; 4], 0); 16], 0);
    while at < 64 {
        let (children, count) = &mut table[at / 4];
        children[*count] = at as u32 % 4;
        *count += (at / 4) >> (at % 4) & 1;
        at += 1;
    }
    table
};

/// A triangle to look for, or among.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub number: u32,
    pub corners: [DVec3; 3],
    /// Its unit normal, or zero.
    pub direction: DVec3,
}

struct Probe {
    number: u32,
    triangle: Triangles,
    bounds: Boxes,
    tolerance: Vec4,
}

/// Room for searches to work in.
#[derive(Default)]
pub(crate) struct Scratch {
    probes: Vec<Probe>,
    /// Each a probe, and a node that it has reached.
    visits: [Vec<[u32; 2]>; 2],
}

/// Triangles, arranged for searching.
pub(crate) struct Bvh {
    frame: Frame,
    numbers: Vec<u32>,
    leaves: Vec<Triangles>,
    /// The boxes of the triangles, then the boxes around each four of those, and so on up to one node.
    levels: Vec<Vec<Boxes>>,
}

impl Bvh {
    /// Arranges `count` triangles, at least one, that lie within `radius` of `center`.
    pub fn new(count: usize, triangle: impl Fn(usize) -> Triangle, center: DVec3, radius: f64) -> Self {
        let frame = Frame::new(count, &triangle, center, radius);
        let placed: Vec<Placed> = (0..count).map(|at| frame.place(&triangle(at))).collect();
        let middle = |placed: &Placed| {
            let [a, b, c] = placed.corners;
            a.min(b).min(c) + a.max(b).max(c)
        };
        let mut order: Vec<(Vec3, u32)> = placed.iter().map(middle).zip(0..).collect();
        arrange(&mut order);

        let (mut leaves, mut boxes) =
            (Vec::with_capacity(count.div_ceil(4)), Vec::with_capacity(count.div_ceil(4)));
        for four in order.chunks(4) {
            let leaf =
                Triangles::of(std::array::from_fn(|lane| &placed[four[lane.min(four.len() - 1)].1 as usize]));
            boxes.push(leaf.boxes().keep(four.len()));
            leaves.push(leaf);
        }
        let mut levels = vec![boxes];
        while let Some(below) = levels.last().filter(|below| below.len() > 1) {
            levels.push(below.chunks(4).map(Boxes::around).collect());
        }
        Self {
            frame,
            numbers: order.iter().map(|item| placed[item.1 as usize].number).collect(),
            leaves,
            levels,
        }
    }

    /// Calls `found` with the number of each probe and of each triangle that may be within `margin` of it.
    #[inline]
    pub fn search(
        &self,
        mut probes: impl Iterator<Item = Triangle>,
        margin: f64,
        scratch: &mut Scratch,
        mut found: impl FnMut(u32, u32),
    ) {
        loop {
            scratch.probes.clear();
            scratch.probes.extend(probes.by_ref().take(BATCH).map(|probe| self.probe(&probe, margin)));
            let count = self.descend(scratch, |_, _, _| 15);
            for &[probe, triangle] in &scratch.visits[0][..count] {
                found(scratch.probes[probe as usize].number, self.numbers[triangle as usize]);
            }
            if scratch.probes.len() < BATCH {
                return;
            }
        }
    }

    /// Calls `found` once with the numbers of each two of its own triangles that may touch, given each by its number.
    #[inline]
    pub fn pairs(&self, triangle: impl Fn(usize) -> Triangle, mut found: impl FnMut(u32, u32)) {
        let mut scratch = Scratch::default();
        for (batch, numbers) in self.numbers.chunks(BATCH).enumerate() {
            scratch.probes.clear();
            scratch.probes.extend(numbers.iter().map(|&number| self.probe(&triangle(number as usize), 0.0)));
            // Each looks only among those that are stored after it.
            let later = |probe: usize, level: usize, node: usize| {
                15 << ((batch * BATCH + probe + 1) >> (2 * level)).saturating_sub(4 * node).min(4)
            };
            let count = self.descend(&mut scratch, later);
            for &[probe, other] in &scratch.visits[0][..count] {
                found(numbers[probe as usize], self.numbers[other as usize]);
            }
        }
    }

    #[inline]
    fn probe(&self, triangle: &Triangle, margin: f64) -> Probe {
        let placed = self.frame.place(triangle);
        let [a, b, c] = placed.corners;
        let farthest = a.abs().max(b.abs()).max(c.abs()).element_sum();
        let tolerance = Vec4::splat(ROUNDING * (1.0 + farthest) + self.frame.length(margin));
        let triangle = Triangles::of([&placed; 4]);
        let Boxes { middles, reaches: [x, y, z] } = triangle.boxes();
        Probe {
            number: placed.number,
            triangle,
            bounds: Boxes { middles, reaches: [x + tolerance, y + tolerance, z + tolerance] },
            tolerance,
        }
    }

    /// Leaves each probe with each triangle that it passes in the first list of visits, and returns their count.
    ///
    /// Given a probe, a level and a node, `wanted` has a bit for each child that is to be looked at.
    fn descend(
        &self,
        Scratch { probes, visits }: &mut Scratch,
        wanted: impl Fn(usize, usize, usize) -> u32,
    ) -> usize {
        visits[0].resize(visits[0].len().max(BATCH), [0; 2]);
        (0..).zip(&mut visits[0][..probes.len()]).for_each(|(probe, visit)| *visit = [probe, 0]);
        let mut count = probes.len();
        for (height, level) in self.levels.iter().enumerate().skip(1).rev() {
            count = step_down(visits, count, |probe, node| {
                probes[probe].passes_boxes(&level[node]) & wanted(probe, height, node)
            });
        }
        let boxes = &self.levels[0];
        step_down(visits, count, |probe, node| {
            probes[probe].overlaps(&boxes[node])
                & probes[probe].straddles(&self.leaves[node])
                & wanted(probe, 0, node)
        })
    }
}

/// Replaces the first `count` visits by those to the children for which `passes` sets a bit.
#[inline]
fn step_down(visits: &mut [Vec<[u32; 2]>; 2], count: usize, passes: impl Fn(usize, usize) -> u32) -> usize {
    let [old, new] = visits;
    if new.len() < 4 * count {
        new.resize(4 * count, [0; 2]);
    }
    let mut kept = 0;
    for &[probe, node] in &old[..count] {
        let (children, count) = CHILDREN[passes(probe as usize, node as usize) as usize & 15];
        for (slot, child) in new[kept..kept + 4].iter_mut().zip(children) {
            *slot = [probe, 4 * node + child];
        }
        kept += count;
    }
    std::mem::swap(old, new);
    kept
}

impl Probe {
    #[inline(always)]
    fn overlaps(&self, boxes: &Boxes) -> u32 {
        let Boxes { middles, reaches } = &self.bounds;
        let along = |axis: usize| {
            (boxes.middles[axis] - middles[axis]).abs().cmple(boxes.reaches[axis] + reaches[axis])
        };
        (along(0) & along(1) & along(2)).bitmask()
    }

    #[inline(always)]
    fn passes_boxes(&self, boxes: &Boxes) -> u32 {
        let [x, y, z] = self.triangle.normals;
        let reach = dot(&[x.abs(), y.abs(), z.abs()], &boxes.reaches) + self.tolerance;
        self.overlaps(boxes) & self.triangle.heights(&boxes.middles).abs().cmple(reach).bitmask()
    }

    #[inline(always)]
    fn straddles(&self, others: &Triangles) -> u32 {
        let is_cut = |planes: &Triangles, [a, b, c]: &[Vectors; 3]| {
            let (a, b, c) = (planes.heights(a), planes.heights(b), planes.heights(c));
            a.min(b).min(c).cmple(self.tolerance) & a.max(b).max(c).cmpge(-self.tolerance)
        };
        (is_cut(&self.triangle, &others.corners) & is_cut(others, &self.triangle.corners)).bitmask()
    }
}

/// Orders points so that each aligned run of 4, 8, 16 and so on lies close together.
fn arrange(items: &mut [(Vec3, u32)]) {
    if items.len() <= 4 {
        return;
    }
    let (low, high) =
        items.iter().fold((items[0].0, items[0].0), |(low, high), item| (low.min(item.0), high.max(item.0)));
    let (axis, half) = ((high - low).max_position(), items.len().next_power_of_two() / 2);
    // All are then above 0, where floats are in the order of their bits.
    let key = |item: &(Vec3, u32)| (item.0[axis] + 4.0).to_bits();
    match items.len() {
        ..=8 => sort_few::<8, _>(items, key),
        9..=16 => sort_few::<16, _>(items, key),
        17..=32 => sort_few::<32, _>(items, key),
        _ => drop(items.select_nth_unstable_by_key(half, key)),
    }
    let (first, second) = items.split_at_mut(half);
    arrange(first);
    arrange(second);
}

/// Sorts up to `MOST` items, but for the last bits of their keys, by counting the lesser ones, which needs no branch.
#[inline]
fn sort_few<const MOST: usize, T: Copy>(items: &mut [T], key: impl Fn(&T) -> u32) {
    let (mut keys, mut unsorted) = ([u32::MAX; MOST], [items[0]; MOST]);
    for (at, item) in items.iter().enumerate() {
        (keys[at], unsorted[at]) = (key(item) & !(MOST as u32 - 1) | at as u32, *item);
    }
    for (&key, &item) in keys.iter().zip(&unsorted).take(items.len()) {
        items[keys.iter().map(|&other| u32::from(other < key)).sum::<u32>() as usize] = item;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The long triangles round the side of a tube that lies along the diagonal of a cube.
    fn tube(radius: f64, sides: u32) -> Vec<Triangle> {
        let (across, up) = DVec3::ONE.normalize().any_orthonormal_pair();
        let rim = |step: u32| {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(step) / f64::from(sides)).sin_cos();
            radius * (cos * across + sin * up)
        };
        let triangle = |number: u32| {
            let corners @ [a, b, c] = [rim(number) - 100.0, rim(number + 1) - 100.0, rim(number) + 100.0];
            Triangle { number, corners, direction: (b - a).cross(c - a).normalize() }
        };
        (0..sides).map(triangle).collect()
    }

    fn pairs(among: &[Triangle], probes: &[Triangle]) -> Vec<[u32; 2]> {
        let (bvh, mut found) = (Bvh::new(among.len(), |at| among[at], DVec3::ZERO, 200.0), Vec::new());
        bvh.search(probes.iter().copied(), 0.0, &mut Scratch::default(), |a, b| found.push([a, b]));
        found
    }

    #[test]
    fn long_skew_triangles_meet_their_neighbours_and_no_others() {
        let outer = tube(10.0, 333);
        assert_eq!(pairs(&outer, &tube(9.0, 333)), [[0; 2]; 0]);
        let mut found = pairs(&outer, &outer);
        found.sort_unstable();
        let mut wanted: Vec<_> =
            (0..333).flat_map(|at| [332, 0, 1].map(|step| [at, (at + step) % 333])).collect();
        wanted.sort_unstable();
        assert_eq!(found, wanted);
    }
}
