//! Many conversions as one run, in which no output replaces an input or another output.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use cadconv_core::{Error, Result, catch_panic};

use super::{Conversion, Converted};
use crate::files::{FileId, Ledger, Outputs, folder_of};

/// Syncing a small file takes longer than converting it, so files that replace others are synced in groups: so
/// many, or those of so long a time.
const GROUP_FILES: usize = 128;
const GROUP_TIME: Duration = Duration::from_millis(500);

/// Conversions that belong together, and may run on any threads.
pub struct Batch {
    ledger: Arc<Ledger>,
    /// Where outputs go among the inputs, a later input may yet name a file that an earlier output would replace.
    replaces_last: bool,
    waiting: Mutex<Waiting>,
}

#[derive(Default)]
struct Waiting {
    /// When the first of them began.
    since: Option<Instant>,
    conversions: Vec<(usize, Converted)>,
}

impl Batch {
    /// A batch that converts `inputs` into `folder`, which exists.
    pub fn new(inputs: &[impl AsRef<Path>], folder: &Path) -> Result<Self> {
        let ledger = Arc::new(Ledger::default());
        inputs.iter().try_for_each(|input| ledger.add_input(FileId::at(input.as_ref())))?;
        let mut homes: Vec<_> = inputs.iter().map(|input| folder_of(input.as_ref())).collect();
        homes.dedup();
        let folder = folder.canonicalize()?;
        let replaces_last =
            homes.iter().any(|home| home.canonicalize().is_ok_and(|home| home.starts_with(&folder)));
        Ok(Self { ledger, replaces_last, waiting: Mutex::default() })
    }

    /// Runs the conversion with this number. Returns the failures that became known, its own or those of others.
    pub fn run(&self, number: usize, conversion: Conversion) -> Vec<(usize, Error)> {
        let start = Instant::now();
        match catch_panic(|| conversion.convert(self.ledger.clone())) {
            Ok(converted) => self.accept(number, converted, start),
            Err(error) => vec![(number, error)],
        }
    }

    pub(crate) fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }

    /// Puts the outputs of a conversion that began at `start` in place, now or later.
    pub(crate) fn accept(&self, number: usize, converted: Converted, start: Instant) -> Vec<(usize, Error)> {
        if !converted.outputs.can_wait() {
            return commit(vec![(number, converted)]);
        }
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.conversions.push((number, converted));
        let is_due = waiting.conversions.len() >= GROUP_FILES
            || waiting.since.get_or_insert(start).elapsed() >= GROUP_TIME;
        let due =
            if is_due && !self.replaces_last { std::mem::take(&mut *waiting) } else { Waiting::default() };
        drop(waiting);
        commit(due.conversions)
    }

    /// Puts the remaining outputs in place, and returns the failures among them.
    pub fn finish(self) -> Vec<(usize, Error)> {
        commit(self.waiting.into_inner().unwrap_or_else(PoisonError::into_inner).conversions)
    }
}

fn commit(mut conversions: Vec<(usize, Converted)>) -> Vec<(usize, Error)> {
    Outputs::sync_all(conversions.iter_mut().map(|(_, converted)| &mut converted.outputs));
    conversions
        .into_iter()
        .filter_map(|(number, converted)| Some((number, converted.commit().err()?)))
        .collect()
}
