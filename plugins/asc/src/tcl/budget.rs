//! What a script may use before it counts as running away.

use cadconv_core::{Error, Limit, Limits, Result};

/// The bytes that an average loop iteration may read, so that few iterations over huge values are stopped as well.
const BYTES_PER_ITERATION: u64 = 100;
const SPARE_MEMORY: usize = 256 << 20;

/// Counts loop iterations, work and memory. The allowances grow with the input, so no flat file exceeds them.
pub struct Budget {
    limits: Limits,
    input: usize,
    iterations: u64,
    work: u64,
    memory: usize,
    /// Once it is spent, `catch` catches nothing.
    pub(super) is_spent: bool,
}

impl Budget {
    pub(super) fn new(limits: Limits, input: usize) -> Self {
        Self { limits, input, iterations: 0, work: 0, memory: 0, is_spent: false }
    }

    fn check(&mut self, limit: Limit, count: u64) -> Result<()> {
        self.limits.check(limit, count).map_err(|error| self.spend(error))
    }

    fn spend(&mut self, error: Error) -> Error {
        self.is_spent = true;
        error.about("the script runs away")
    }

    pub(super) fn nest(&mut self, depth: usize) -> Result<()> {
        self.check(Limit::Nesting, depth as u64)
    }

    pub(super) fn iteration(&mut self) -> Result<()> {
        self.iterations += 1;
        self.check(Limit::ScriptSteps, self.iterations)
    }

    /// Counts bytes that are read or copied.
    pub fn work(&mut self, bytes: usize) -> Result<()> {
        self.work += bytes as u64;
        let iterations = self.work.saturating_sub(64 * self.input as u64) / BYTES_PER_ITERATION;
        let checked = self.limits.check(Limit::ScriptSteps, iterations);
        checked.map_err(|error| self.spend(error.about("its work, counted in short iterations, is")))
    }

    /// Counts memory that stays in use. It is refused before it is taken.
    pub fn keep(&mut self, bytes: usize) -> Result<()> {
        self.memory += bytes;
        if self.memory <= SPARE_MEMORY + 32 * self.input {
            return Ok(());
        }
        Err(self.spend(Error::new("its values and objects take 256 MB more than its text can account for")))
    }

    pub(super) fn release(&mut self, bytes: usize) {
        self.memory -= bytes;
    }
}
