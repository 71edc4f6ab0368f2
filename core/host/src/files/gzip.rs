//! Unpacks gzipped input, and refuses a bomb before it has filled the memory.

use std::io::{self, Read};

use cadconv_core::{Error, Limits, Result};
use flate2::bufread::GzDecoder;

use super::io_error;

pub(super) const MARK: [u8; 2] = [0x1f, 0x8b];
/// The limits are checked after each step.
const STEP_BYTES: u64 = 4 << 20;
/// Above this, a stream is measured before memory is set aside for it.
const MOST_BLINDLY_UNPACKED_BYTES: u64 = 256 << 20;

pub(super) fn unpack(packed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if inflate(packed, MOST_BLINDLY_UNPACKED_BYTES, limits, &mut bytes)? >= MOST_BLINDLY_UNPACKED_BYTES {
        bytes = Vec::new();
        let length = inflate(packed, u64::MAX, limits, &mut io::sink())?;
        bytes.try_reserve_exact(length as usize).map_err(Error::new)?;
        inflate(packed, u64::MAX, limits, &mut bytes)?;
    }
    Ok(bytes)
}

/// Unpacks one member after another, to the end or to `enough` bytes, and returns how many that was.
fn inflate(packed: &[u8], enough: u64, limits: &Limits, into: &mut impl io::Write) -> Result<u64> {
    let (mut decoder, mut length) = (GzDecoder::new(packed), 0);
    loop {
        let copied = io::copy(&mut decoder.by_ref().take(STEP_BYTES), into);
        let at = packed.len() - decoder.get_ref().len();
        let step = copied.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::new("the gzip stream is truncated").at_byte(at),
            _ => io_error("the gzip stream is damaged", &error).at_byte(at),
        })?;
        length += step;
        limits.check_unpacked(at as u64, length)?;
        // Tapes and block devices pad with zeros, which gzip passes over.
        let rest = &packed[at..];
        if length >= enough || step < STEP_BYTES && rest.iter().all(|&byte| byte == 0) {
            return Ok(length);
        } else if step < STEP_BYTES {
            decoder = GzDecoder::new(rest);
        }
    }
}
