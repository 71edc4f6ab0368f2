//! Version 5: a sequence of framed objects, each a multiple of 8 bytes long.

mod combination;
mod read;
mod write;

use cadconv_core::Result;
use cadconv_primitives::bytes::Reader;

pub(crate) use read::read;
pub use write::write;

/// The object that every database starts with.
pub(crate) const HEADER: [u8; 8] = [START_MARK, 1, 0, 0, 0, 0, 1, END_MARK];
const START_MARK: u8 = 0x76;
const END_MARK: u8 = 0x35;

/// In a flag byte: the name, the attributes or the body is there.
const PRESENT: u8 = 0x20;
const HIDDEN: u8 = 0x04;

const GLOBAL_NAME: &[u8] = b"_GLOBAL";
/// The major and minor types of `_GLOBAL`.
const ATTRIBUTES_ONLY: [u8; 2] = [2, 0];
const COMBINATION: [u8; 2] = [1, 31];

/// The code, 0 to 3, of a number that takes 1, 2, 4 or 8 bytes.
#[derive(Clone, Copy)]
struct Width(u8);

impl Width {
    fn fitting(number: usize) -> Self {
        Self([0xff, 0xffff, 0xffff_ffff].into_iter().filter(|&most| number > most).count() as u8)
    }

    fn from_bits(bits: u8) -> Self {
        Self(bits & 3)
    }

    fn bytes(self) -> usize {
        1 << self.0
    }

    /// The number with all bits set.
    fn most(self) -> usize {
        usize::try_from(u64::MAX >> (64 - 8 * self.bytes())).unwrap_or(usize::MAX)
    }

    fn read(self, from: &mut Reader) -> Result<usize> {
        let number = from.take(self.bytes())?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        Ok(usize::try_from(number).unwrap_or(usize::MAX))
    }

    fn write(self, number: usize, out: &mut Vec<u8>) {
        out.extend_from_slice(&(number as u64).to_be_bytes()[8 - self.bytes()..]);
    }
}
