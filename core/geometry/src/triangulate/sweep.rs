//! Triangulating a large outline with holes in O(n log n) time, by one sweep of a line.
//!
//! This is the split into monotone pieces of Lee and Preparata, and the triangulation of those by Garey, Johnson,
//! Preparata and Tarjan, both as in chapter 3 of "Computational Geometry" by de Berg and others, but done in one
//! pass. The line moves upward. Each interval of it that lies inside the outline has a funnel: the corners below
//! the line that are not yet closed in by triangles. Where two intervals merge, both funnels are kept until the
//! next corner closes one of them.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

use crate::triangulate::ear_clipper::{area, has_area};

/// The way the line moves. It is slanted, so that no likely row of points is met all at once.
const UP: DVec2 = DVec2::new(0.381_966_011_250_105, 1.0);
/// How far corners that share a place are moved apart, in an outline whose size is near 1.
const PERTURBATION: f64 = 1e-10;

/// Triangles that run the way the outline does; none if it crosses itself or a hole.
///
/// The points must be scaled to a size near 1. One that repeats the point before it is left out.
pub(crate) fn sweep(points: &[[f64; 2]], hole_starts: &[u32]) -> Option<Vec<[u32; 3]>> {
    let mut rings = Rings::new(points, hole_starts)?;
    rings.sort();
    rings.perturb();
    rings.sort();
    let mut line = Line { rings: &rings, intervals: BTreeMap::new(), triangles: Vec::new() };
    rings.order.iter().try_for_each(|&corner| line.pass(corner))?;
    // With the right border and no triangle turned over, no two can overlap.
    let is_sound = |&triangle: &[u32; 3]| rings.turn(triangle) > 0.0 || !has_area(points, triangle);
    (line.intervals.is_empty() && line.triangles.iter().all(is_sound)).then_some(line.triangles)
}

/// The outline and the holes, each linked so that the inside lies to its left.
struct Rings {
    /// Mirrored if the outline runs clockwise.
    points: Vec<[f64; 2]>,
    /// For each corner, the one before and the one after.
    links: Vec<[u32; 2]>,
    /// The corners from the lowest to the highest.
    order: Vec<u32>,
    /// Where each corner is in that order.
    ranks: Vec<u32>,
}

impl Rings {
    fn new(points: &[[f64; 2]], hole_starts: &[u32]) -> Option<Self> {
        let bounds: Vec<u32> = [&[0], hole_starts, &[points.len() as u32]].concat();
        let sense = area(&points[..bounds[1] as usize]).signum();
        let (mut links, mut order) = (vec![[0; 2]; points.len()], Vec::new());
        for ends in bounds.windows(2) {
            let mut ring: Vec<u32> = (ends[0]..ends[1]).collect();
            ring.dedup_by_key(|corner| points[*corner as usize]);
            ring.pop_if(|last| points[*last as usize] == points[ends[0] as usize]);
            if ring.len() < 3 {
                return None;
            } else if ends[0] > 0 && area(&points[ends[0] as usize..ends[1] as usize]) * sense > 0.0 {
                ring.reverse();
            }
            for (at, &corner) in ring.iter().enumerate() {
                links[corner as usize] = [ring.len() - 1, 1].map(|step| ring[(at + step) % ring.len()]);
            }
            order.extend(ring);
        }
        let points: Vec<_> = points.iter().map(|&[x, y]| [x * sense, y]).collect();
        Some(Self { ranks: vec![0; points.len()], points, links, order })
    }

    fn point(&self, corner: u32) -> DVec2 {
        self.points[corner as usize].into()
    }

    fn turn(&self, triangle: [u32; 3]) -> f64 {
        let [a, b, c] = triangle.map(|corner| self.point(corner));
        (b - a).perp_dot(c - a)
    }

    fn sort(&mut self) {
        let mut order = std::mem::take(&mut self.order);
        order.sort_by(|&a, &b| self.point(a).dot(UP).total_cmp(&self.point(b).dot(UP)));
        (0..).zip(&order).for_each(|(rank, &corner)| self.ranks[corner as usize] = rank);
        self.order = order;
    }

    /// Moves corners that share a place inward, which opens the doubled edge by which an outline reaches a hole.
    fn perturb(&mut self) {
        let inward = |&corner: &u32| {
            let [before, after] = self.links[corner as usize].map(|other| self.point(other));
            let here = self.point(corner);
            let [arriving, leaving] = [here - before, after - here].map(DVec2::normalize_or_zero);
            (corner, here + PERTURBATION * (arriving + leaving).perp().normalize_or(arriving))
        };
        let alike = self.order.chunk_by(|&a, &b| self.point(a) == self.point(b));
        let moves: Vec<_> = alike.filter(|corners| corners.len() > 1).flatten().map(inward).collect();
        moves.into_iter().for_each(|(corner, to)| self.points[corner as usize] = to.into());
    }

    /// The side that runs down to a corner.
    fn left_side(&self, low: u32) -> LeftSide {
        let ends = [low, self.links[low as usize][0]];
        LeftSide { rank: self.ranks[low as usize], ends: ends.map(|corner| self.point(corner)) }
    }
}

/// A side with the inside to its right. Sides that meet the line and do not cross are ordered from left to right.
#[derive(Clone, Copy)]
struct LeftSide {
    /// That of its lower end, which comes first.
    rank: u32,
    ends: [DVec2; 2],
}

impl Ord for LeftSide {
    fn cmp(&self, other: &Self) -> Ordering {
        let [low, high] = other.ends;
        match self.rank.cmp(&other.rank) {
            Ordering::Equal => Ordering::Equal,
            Ordering::Less => other.cmp(self).reverse(),
            Ordering::Greater if (high - low).perp_dot(self.ends[0] - low) > 0.0 => Ordering::Less,
            Ordering::Greater => Ordering::Greater,
        }
    }
}

impl PartialOrd for LeftSide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for LeftSide {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for LeftSide {}

#[derive(Clone, Copy, PartialEq)]
enum Hand {
    Left,
    Right,
}

/// Rising corners that bend away from the inside. All but the first are on one side of their piece.
struct Funnel {
    corners: Vec<u32>,
    hand: Hand,
}

impl Funnel {
    fn new(corner: u32) -> Self {
        Self { corners: vec![corner], hand: Hand::Left }
    }

    fn last(&self) -> u32 {
        self.corners[self.corners.len() - 1]
    }

    fn triangle(&self, [low, high]: [u32; 2], tip: u32) -> [u32; 3] {
        if self.hand == Hand::Left { [high, low, tip] } else { [low, high, tip] }
    }
}

/// A stretch of the line that lies inside the outline.
struct Interval {
    funnel: Funnel,
    /// After a merge, the funnel to the right of the other.
    second: Option<Funnel>,
    /// The upper end of the side that bounds it on the right.
    right_end: u32,
}

struct Line<'a> {
    rings: &'a Rings,
    intervals: BTreeMap<LeftSide, Interval>,
    triangles: Vec<[u32; 3]>,
}

impl Line<'_> {
    /// Moves past a corner. Fails if the sides there are not where they would be without crossings.
    fn pass(&mut self, corner: u32) -> Option<()> {
        let rings = self.rings;
        let [before, after] = rings.links[corner as usize];
        let is_above = |other: u32| rings.ranks[other as usize] > rings.ranks[corner as usize];
        let (own_side, is_convex) = (rings.left_side(corner), rings.turn([before, corner, after]) > 0.0);
        match (is_above(before), is_above(after)) {
            (true, true) if is_convex => self.put(own_side, Funnel::new(corner), None, after),
            (true, true) => {
                let (side, interval) = self.take_left_of(own_side)?;
                let right_end = interval.right_end;
                let [left, right] = self.split(interval, corner);
                self.put(side, left, None, after);
                self.put(own_side, right, None, right_end);
            }
            (true, false) => {
                let interval = self.intervals.remove(&rings.left_side(after))?;
                let right_end = interval.right_end;
                let funnel = self.advance(interval, corner, Hand::Left);
                self.put(own_side, funnel, None, right_end);
            }
            (false, true) => {
                let (side, interval) = self.take_left_of(own_side).filter(|it| it.1.right_end == corner)?;
                let funnel = self.advance(interval, corner, Hand::Right);
                self.put(side, funnel, None, after);
            }
            (false, false) => {
                let right = self.intervals.remove(&rings.left_side(after))?;
                let right_end = right.right_end;
                if right_end == corner {
                    right.second.iter().chain([&right.funnel]).for_each(|funnel| self.close(funnel, corner));
                } else {
                    let (side, left) = self.take_left_of(own_side).filter(|it| it.1.right_end == corner)?;
                    let funnel = self.advance(left, corner, Hand::Right);
                    let second = self.advance(right, corner, Hand::Left);
                    self.put(side, funnel, Some(second), right_end);
                }
            }
        }
        Some(())
    }

    fn put(&mut self, side: LeftSide, funnel: Funnel, second: Option<Funnel>, right_end: u32) {
        self.intervals.insert(side, Interval { funnel, second, right_end });
    }

    fn take_left_of(&mut self, place: LeftSide) -> Option<(LeftSide, Interval)> {
        let side = *self.intervals.range(..place).next_back()?.0;
        self.intervals.remove_entry(&side)
    }

    /// The one funnel that an interval has after a corner at one of its ends.
    fn advance(&mut self, Interval { mut funnel, second, .. }: Interval, corner: u32, hand: Hand) -> Funnel {
        if let Some(mut closed) = second {
            if hand == Hand::Left {
                std::mem::swap(&mut funnel, &mut closed);
            }
            self.close(&closed, corner);
        }
        self.extend(funnel, corner, hand)
    }

    /// The funnels to the left and right of a corner that comes up within an interval.
    fn split(&mut self, Interval { funnel, second, .. }: Interval, corner: u32) -> [Funnel; 2] {
        let (left, right) = match second {
            Some(second) => (funnel, second),
            None if funnel.hand == Hand::Left => (Funnel::new(funnel.last()), funnel),
            None => {
                let right = Funnel::new(funnel.last());
                (funnel, right)
            }
        };
        [self.extend(left, corner, Hand::Right), self.extend(right, corner, Hand::Left)]
    }

    /// Adds a corner to a funnel, and cuts off every triangle that it can see.
    fn extend(&mut self, mut funnel: Funnel, corner: u32, hand: Hand) -> Funnel {
        if funnel.hand != hand {
            self.close(&funnel, corner);
            funnel.corners.drain(..funnel.corners.len() - 1);
            funnel.hand = hand;
        }
        while let Some(&side) = funnel.corners.last_chunk()
            && let triangle = funnel.triangle(side, corner)
            && self.rings.turn(triangle) > 0.0
            && has_area(&self.rings.points, triangle)
        {
            self.triangles.push(triangle);
            funnel.corners.pop();
        }
        funnel.corners.push(corner);
        funnel
    }

    /// Fills a funnel with a fan from a corner opposite.
    fn close(&mut self, funnel: &Funnel, tip: u32) {
        self.triangles.extend(funnel.corners.windows(2).map(|side| funnel.triangle([side[0], side[1]], tip)));
    }
}
