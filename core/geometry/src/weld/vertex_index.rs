//! Numbering points as a reader meets them, so that equal points share a vertex.

use cadconv_core::Point;

/// A set of points that numbers each from 0 in the order of first sight. `-0` equals `0`.
#[derive(Clone, Debug)]
pub struct VertexIndex {
    positions: Vec<Point>,
    /// Open addressing, a power of two long. A slot holds the upper half of a point's hash and, below it,
    /// the point's number plus one: growing then needs no point, and a mismatch seldom fetches one.
    slots: Vec<u64>,
}

impl Default for VertexIndex {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl VertexIndex {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty set with room for about this many distinct points.
    pub fn with_capacity(points: usize) -> Self {
        let slots = (points + points / 2).next_power_of_two().max(16);
        Self { positions: Vec::with_capacity(points), slots: vec![0; slots] }
    }

    /// The number of this point, which is added if it is new.
    #[inline(always)]
    pub fn insert(&mut self, [x, y, z]: Point) -> u32 {
        let point = [x + 0.0, y + 0.0, z + 0.0];
        let tag = tag(point);
        let mask = self.slots.len() - 1;
        let mut index = self.home(tag);
        while self.slots[index] != 0 {
            let vertex = self.slots[index] as u32 - 1;
            if self.slots[index] >> 32 == tag && self.positions[vertex as usize] == point {
                return vertex;
            }
            index = (index + 1) & mask;
        }
        self.positions.push(point);
        self.slots[index] = tag << 32 | self.positions.len() as u64;
        if 4 * self.positions.len() > 3 * self.slots.len() {
            self.grow();
        }
        self.positions.len() as u32 - 1
    }

    /// The number of each of these points, which is several times faster for a set that outgrows the cache.
    pub fn insert_all(&mut self, points: &[Point]) -> Vec<u32> {
        const BATCH: usize = 64;
        let mut numbers = Vec::with_capacity(points.len());
        for batch in points.chunks(BATCH) {
            let mut homes = [0; BATCH];
            homes.iter_mut().zip(batch).for_each(|(home, &point)| *home = self.home(tag(point)));
            // In so short a loop, the slots of a whole batch are fetched from memory at once.
            std::hint::black_box(homes.iter().fold(0, |all, &home| all | self.slots[home]));
            numbers.extend(batch.iter().map(|&point| self.insert(point)));
        }
        numbers
    }

    /// The distinct points so far, by number.
    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// The distinct points, by number.
    pub fn into_positions(self) -> Vec<Point> {
        self.positions
    }

    /// Slots follow the order of the tags, so growing writes the new table from front to back.
    #[inline]
    fn home(&self, tag: u64) -> usize {
        ((tag << 32) >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![0; 2 * self.slots.len()];
        let mask = larger.len() - 1;
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != 0) {
            let mut index = self.home(slot >> 32);
            while self.slots[index] != 0 {
                index = (index + 1) & mask;
            }
            self.slots[index] = slot;
        }
    }
}

/// The upper half of a point's hash.
#[inline]
fn tag([x, y, z]: Point) -> u64 {
    hash([x.to_bits(), y.to_bits(), z.to_bits()]) >> 32
}

/// Mixes three words into one whose upper bits are well spread, also where the words end in many zeros.
#[inline]
pub(crate) fn hash([x, y, z]: [u64; 3]) -> u64 {
    let fold = |word: u64, factor: u64| {
        let product = u128::from(word) * u128::from(factor);
        (product >> 64) as u64 ^ product as u64
    };
    let sum = fold(x, 0x9e37_79b9_7f4a_7c15)
        .wrapping_add(fold(y, 0xc2b2_ae3d_27d4_eb4f))
        .wrapping_add(fold(z, 0xd6e8_feb8_6659_fd93));
    sum.wrapping_mul(0xff51_afd7_ed55_8ccd)
}
