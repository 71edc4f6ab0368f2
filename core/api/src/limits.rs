//! Every limit on the size of a job, in one place. The `[limits]` table of `cadconv.toml` raises them.

use crate::{Error, ErrorKind, Result};

/// Something that a small input can multiply without bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Triangles or segments that one input may have generated, by subdivision or instancing.
    Triangles,
    /// Triangles that a tolerance may ask of the primitives of one part.
    FacetTriangles,
    /// Objects placed by walking a tree or expanding instances.
    Placements,
    /// Depth of combinations within combinations, and of instances within instances.
    TreeDepth,
    /// Depth of included files, scripts, formulas and XML elements.
    Nesting,
    /// Bytes that a compressed input may unpack to.
    UnpackedBytes,
    /// Bytes that a compressed input may unpack to for each of its own, once they come to 100 MiB.
    PackingRatio,
    /// Loop turns of a script in an input.
    ScriptSteps,
    /// Seconds that a program which a plugin runs may go without a sign of progress.
    HelperSeconds,
}

impl Limit {
    /// All limits, in the manual's order.
    pub const ALL: &[Self] = &[
        Self::Triangles,
        Self::FacetTriangles,
        Self::Placements,
        Self::TreeDepth,
        Self::Nesting,
        Self::UnpackedBytes,
        Self::PackingRatio,
        Self::ScriptSteps,
        Self::HelperSeconds,
    ];

    const fn row(self) -> (&'static str, u64, &'static str) {
        match self {
            Self::Triangles => ("triangles", 100_000_000, "triangles made by subdivision or instancing"),
            Self::FacetTriangles => ("facet-triangles", 30_000_000, "triangles in the primitives of a part"),
            Self::Placements => ("placements", 10_000_000, "placed objects"),
            Self::TreeDepth => ("tree-depth", 100_000, "levels of objects within objects"),
            Self::Nesting => ("nesting", 200, "levels of includes, scripts, formulas or elements"),
            Self::UnpackedBytes => ("unpacked-bytes", 4 << 30, "bytes unpacked from a compressed file"),
            Self::PackingRatio => ("packing-ratio", 200, "bytes unpacked for each packed byte, past 100 MiB"),
            Self::ScriptSteps => ("script-steps", 10_000_000, "loop turns in a script"),
            Self::HelperSeconds => {
                ("helper-seconds", 600, "seconds in one step of a plugin's helper program")
            }
        }
    }

    /// Its key in the `[limits]` table.
    pub const fn key(self) -> &'static str {
        self.row().0
    }

    /// Its value unless configured.
    pub const fn default_value(self) -> u64 {
        self.row().1
    }

    /// What it counts, as a plural noun phrase.
    pub const fn counts(self) -> &'static str {
        self.row().2
    }
}

/// So much may be unpacked at any [`Limit::PackingRatio`].
const FREELY_UNPACKED_BYTES: u64 = 100 << 20;

/// The value in force for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].default_value()))
    }
}

impl Limits {
    /// The largest count allowed.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Changes one limit.
    pub fn set(&mut self, limit: Limit, value: u64) {
        self.0[limit as usize] = value;
    }

    /// Refuses an input that has grown too much by being unpacked, or by including files again and again.
    pub fn check_unpacked(&self, packed: u64, unpacked: u64) -> Result<()> {
        self.check(Limit::UnpackedBytes, unpacked)?;
        let ratio = if unpacked > FREELY_UNPACKED_BYTES { unpacked.div_ceil(packed.max(1)) } else { 0 };
        self.check(Limit::PackingRatio, ratio)
    }

    /// The most bytes that [`Limits::check_unpacked`] allows for so many packed ones.
    pub fn most_unpacked(&self, packed: u64) -> u64 {
        let by_ratio = packed.max(1).saturating_mul(self.get(Limit::PackingRatio));
        by_ratio.max(FREELY_UNPACKED_BYTES).min(self.get(Limit::UnpackedBytes))
    }

    /// Refuses a count above the limit, saying how to raise it. Call it before allocating.
    #[inline]
    pub fn check(&self, limit: Limit, count: u64) -> Result<()> {
        if count <= self.get(limit) {
            return Ok(());
        }
        Err(Error::new(format_args!(
            "over the limit of {} {} (raise `{}` under [limits] in cadconv.toml)",
            self.get(limit),
            limit.counts(),
            limit.key()
        ))
        .with_kind(ErrorKind::Limit))
    }
}
