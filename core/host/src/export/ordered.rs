//! Runs jobs on several threads and hands their results over in order, with few of them in memory.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// Past this weight of results that wait their turn, only the job that is due may start.
const MOST_WAITING_BYTES: usize = 128 << 20;
/// A job above this share of a thread's work starts early, so that none is left running alone at the end.
const EARLY_SHARE: u64 = 24;
const STACK_BYTES: usize = 16 << 20;

struct State<T> {
    /// Jobs in the order in which to start them; the next is last.
    queue: Vec<usize>,
    started: Vec<bool>,
    done: BTreeMap<usize, (thread::Result<T>, usize)>,
    waiting_bytes: usize,
    due: usize,
    is_closed: bool,
}

struct Shared<T> {
    state: Mutex<State<T>>,
    room: Condvar,
    result: Condvar,
}

/// The results, in the order of the jobs. Dropping it stops further jobs from starting.
pub(super) struct Results<'a, T>(&'a Shared<T>);

/// Runs `job` for each of `costs` while `consume` takes the results. A job also returns its result's bytes.
pub(super) fn run<T: Send, R>(
    costs: &[u64],
    threads: usize,
    job: impl Fn(usize) -> (T, usize) + Sync,
    consume: impl FnOnce(Results<T>) -> R,
) -> std::io::Result<R> {
    let early =
        costs.iter().fold(0u64, |sum, &cost| sum.saturating_add(cost)) / (threads as u64 * EARLY_SHARE);
    let mut queue: Vec<usize> = (0..costs.len()).rev().collect();
    if threads > 1 {
        queue.sort_by_key(|&index| if costs[index] > early { costs[index] } else { 0 });
    }
    let started = vec![false; costs.len()];
    let state = State { queue, started, done: BTreeMap::new(), waiting_bytes: 0, due: 0, is_closed: false };
    let shared = Shared { state: Mutex::new(state), room: Condvar::new(), result: Condvar::new() };
    thread::scope(|scope| {
        let results = Results(&shared);
        for started in 0..threads.min(costs.len()) {
            match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || shared.work(&job)) {
                Ok(_) => {}
                Err(error) if started == 0 => return Err(error),
                // Fewer threads give the same result.
                Err(_) => break,
            }
        }
        Ok(consume(results))
    })
}

impl<T> Shared<T> {
    fn lock(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self, job: &impl Fn(usize) -> (T, usize)) {
        while let Some(index) = self.claim() {
            let outcome = catch_unwind(AssertUnwindSafe(|| job(index)));
            let bytes = outcome.as_ref().map_or(0, |(_, bytes)| *bytes);
            let mut state = self.lock();
            state.waiting_bytes += bytes;
            state.done.insert(index, (outcome.map(|(result, _)| result), bytes));
            if index == state.due {
                self.result.notify_one();
            }
        }
    }

    fn claim(&self) -> Option<usize> {
        let must_wait = |state: &mut State<T>| {
            state.waiting_bytes > MOST_WAITING_BYTES
                && !state.is_closed
                && state.started.get(state.due) == Some(&true)
        };
        let mut state = self.room.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        while !state.is_closed {
            let is_full = state.waiting_bytes > MOST_WAITING_BYTES;
            let index = if is_full { state.due } else { state.queue.pop()? };
            if !std::mem::replace(&mut state.started[index], true) {
                return Some(index);
            }
        }
        None
    }
}

impl<T> Iterator for Results<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let is_pending =
            |state: &mut State<T>| state.due < state.started.len() && !state.done.contains_key(&state.due);
        let mut state =
            self.0.result.wait_while(self.0.lock(), is_pending).unwrap_or_else(PoisonError::into_inner);
        let (_, (outcome, bytes)) = state.done.pop_first()?;
        if state.waiting_bytes > MOST_WAITING_BYTES {
            self.0.room.notify_all();
        }
        state.waiting_bytes -= bytes;
        state.due += 1;
        drop(state);
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<T> Drop for Results<'_, T> {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.room.notify_all();
    }
}
