//! Finds the few triangles of an operand that another triangle may touch.
//!
//! A tree of boxes, four to a node, is searched in single precision, so that one instruction tests all four.
//! A probe passes a box only if its plane runs through it, and a triangle only if each straddles the other's
//! plane. Every test allows for its rounding, so nothing that touches is missed.

use glam::{DMat3, DVec3, Vec3, Vec4};

/// Bounds the rounding of any test, as a fraction of the coordinates in it.
const BLUR: f32 = 2e-6;

/// A probe that reaches further than this passes every test. Cutting it short keeps products finite.
const FARTHEST: f64 = 1e12;

/// So many probes go down the tree together, a level at a time, which leaves no branch to mispredict.
const BATCH: usize = 32;

/// Fewer triangles than this are not worth a frame that is turned to suit them.
const MANY: usize = 64;

/// A triangle to look for, or among.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub number: u32,
    pub corners: [DVec3; 3],
    /// Its unit normal, or zero.
    pub direction: DVec3,
}

/// Four vectors, axis by axis.
type Vectors = [Vec4; 3];

#[derive(Clone, Copy)]
struct Boxes {
    middles: Vectors,
    reaches: Vectors,
}

/// Four triangles, or one four times over.
#[derive(Clone, Copy, Default)]
struct Triangles {
    corners: [Vectors; 3],
    normals: Vectors,
    offsets: Vec4,
}

struct Probe {
    number: u32,
    triangle: Triangles,
    bounds: Boxes,
    blur: Vec4,
}

/// Room for searches to work in.
#[derive(Default)]
pub(super) struct Scratch {
    probes: Vec<Probe>,
    /// Each a probe, and a node that it has reached.
    visits: [Vec<[u32; 2]>; 2],
}

/// Triangles, arranged for searching.
pub(super) struct Sieve {
    frame: Frame,
    numbers: Vec<u32>,
    leaves: Vec<Triangles>,
    /// The boxes of the triangles, then the boxes around each four of those, and so on up to one node.
    levels: Vec<Vec<Boxes>>,
}

impl Sieve {
    /// Arranges `count` triangles, at least one, that lie within `radius` of `center`.
    pub fn new(count: usize, triangle: impl Fn(usize) -> Triangle, center: DVec3, radius: f64) -> Self {
        let frame = Frame { center, scale: radius.recip(), turn: best_turn(count, &triangle) };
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
            let count = self.descend(scratch);
            for &[probe, triangle] in &scratch.visits[0][..count] {
                found(scratch.probes[probe as usize].number, self.numbers[triangle as usize]);
            }
            if scratch.probes.len() < BATCH {
                return;
            }
        }
    }

    #[inline]
    fn probe(&self, triangle: &Triangle, margin: f64) -> Probe {
        let placed = self.frame.place(triangle);
        let [a, b, c] = placed.corners;
        let farthest = a.abs().max(b.abs()).max(c.abs()).element_sum();
        let blur = Vec4::splat(BLUR * (1.0 + farthest) + (margin * self.frame.scale).min(FARTHEST) as f32);
        let triangle = Triangles::of([&placed; 4]);
        let Boxes { middles, reaches: [x, y, z] } = triangle.boxes();
        Probe {
            number: placed.number,
            triangle,
            bounds: Boxes { middles, reaches: [x + blur, y + blur, z + blur] },
            blur,
        }
    }

    /// Leaves each probe with each triangle that it passes in the first list of visits, and returns their count.
    fn descend(&self, Scratch { probes, visits }: &mut Scratch) -> usize {
        visits[0].resize(visits[0].len().max(BATCH), [0; 2]);
        (0..).zip(&mut visits[0][..probes.len()]).for_each(|(probe, visit)| *visit = [probe, 0]);
        let mut count = probes.len();
        for level in self.levels[1..].iter().rev() {
            count = step_down(visits, count, |probe, node| probes[probe].passes_boxes(&level[node]));
        }
        let boxes = &self.levels[0];
        step_down(visits, count, |probe, node| {
            probes[probe].overlaps(&boxes[node]) & probes[probe].straddles(&self.leaves[node])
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
        let lanes = passes(probe as usize, node as usize);
        for lane in 0..4 {
            new[kept] = [probe, 4 * node + lane];
            kept += (lanes >> lane & 1) as usize;
        }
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
        let reach = dot(&[x.abs(), y.abs(), z.abs()], &boxes.reaches) + self.blur;
        self.overlaps(boxes) & self.triangle.heights(&boxes.middles).abs().cmple(reach).bitmask()
    }

    #[inline(always)]
    fn straddles(&self, others: &Triangles) -> u32 {
        let is_cut = |planes: &Triangles, [a, b, c]: &[Vectors; 3]| {
            let (a, b, c) = (planes.heights(a), planes.heights(b), planes.heights(c));
            a.min(b).min(c).cmple(self.blur) & a.max(b).max(c).cmpge(-self.blur)
        };
        (is_cut(&self.triangle, &others.corners) & is_cut(others, &self.triangle.corners)).bitmask()
    }
}

#[inline(always)]
fn dot(a: &Vectors, b: &Vectors) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Triangles {
    #[inline(always)]
    fn of([a, b, c, d]: [&Placed; 4]) -> Self {
        let vectors = |a: Vec3, b: Vec3, c: Vec3, d: Vec3| {
            [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z)]
        };
        let corner = |at: usize| vectors(a.corners[at], b.corners[at], c.corners[at], d.corners[at]);
        let (corners, normals) =
            ([corner(0), corner(1), corner(2)], vectors(a.normal, b.normal, c.normal, d.normal));
        Self { corners, normals, offsets: dot(&normals, &corners[0]) }
    }

    #[inline(always)]
    fn heights(&self, points: &Vectors) -> Vec4 {
        dot(&self.normals, points) - self.offsets
    }

    #[inline(always)]
    fn boxes(&self) -> Boxes {
        let [a, b, c] = &self.corners;
        Boxes::between(|axis| [a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis])])
    }
}

impl Boxes {
    /// From the least and the greatest values along each axis.
    #[inline(always)]
    fn between(ends: impl Fn(usize) -> [Vec4; 2]) -> Self {
        let [x, y, z] = [ends(0), ends(1), ends(2)];
        let (middle, reach) =
            (|[low, high]: [Vec4; 2]| (low + high) * 0.5, |[low, high]: [Vec4; 2]| (high - low) * 0.5);
        Self { middles: [middle(x), middle(y), middle(z)], reaches: [reach(x), reach(y), reach(z)] }
    }

    /// With all but the first few made so empty that nothing overlaps them.
    #[inline]
    fn keep(mut self, count: usize) -> Self {
        (count..4).for_each(|lane| self.reaches[0][lane] = f32::NEG_INFINITY);
        self
    }

    /// A box around each of up to four nodes.
    fn around(nodes: &[Self]) -> Self {
        let ends = |axis: usize| {
            let (mut low, mut high) = (Vec4::ZERO, Vec4::ZERO);
            for (lane, Self { middles, reaches }) in nodes.iter().enumerate() {
                // The margin keeps rounding from adding up over the levels.
                low[lane] = (middles[axis] - reaches[axis]).min_element() - 2.0 * f32::EPSILON;
                high[lane] = (middles[axis] + reaches[axis]).max_element() + 2.0 * f32::EPSILON;
            }
            [low, high]
        };
        Self::between(ends).keep(nodes.len())
    }
}

/// Takes the triangles of a sieve into the unit ball, where single precision does best.
struct Frame {
    center: DVec3,
    scale: f64,
    turn: Option<DMat3>,
}

/// A triangle in a frame.
struct Placed {
    number: u32,
    corners: [Vec3; 3],
    normal: Vec3,
}

impl Frame {
    #[inline(always)]
    fn place(&self, &Triangle { number, corners: [a, b, c], direction }: &Triangle) -> Placed {
        let turned = |vector: DVec3| self.turn.map_or(vector, |turn| turn * vector);
        let limit = DVec3::splat(FARTHEST);
        let place = |point: DVec3| turned((point - self.center) * self.scale).clamp(-limit, limit).as_vec3();
        Placed { number, corners: [place(a), place(b), place(c)], normal: turned(direction).as_vec3() }
    }
}

/// The turn that lays the longest edge along an axis, if it makes the boxes much smaller.
///
/// The boxes of long triangles that lie askew all overlap each other.
fn best_turn(count: usize, triangle: impl Fn(usize) -> Triangle) -> Option<DMat3> {
    if count < MANY {
        return None;
    }
    let sample = || (0..16).map(|at| triangle(at * count / 16));
    let sides = |triangle: Triangle| {
        let [a, b, c] = triangle.corners;
        [b - a, c - b, a - c]
    };
    let longest =
        sample().flat_map(sides).max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let along = longest.try_normalize()?;
    let (across, up) = along.any_orthonormal_pair();
    let turn = DMat3::from_cols(across, up, along).transpose();
    let area = |turn: DMat3| {
        let sizes =
            sample().map(sides).map(|[a, b, c]| (turn * a).abs().max((turn * b).abs()).max((turn * c).abs()));
        sizes.map(|size| size.x * size.y + size.y * size.z + size.z * size.x).sum::<f64>()
    };
    (1.5 * area(turn) < area(DMat3::IDENTITY)).then_some(turn)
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
    items.select_nth_unstable_by_key(half, |item| (item.0[axis] + 4.0).to_bits());
    let (first, second) = items.split_at_mut(half);
    arrange(first);
    arrange(second);
}
