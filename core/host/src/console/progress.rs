//! The progress bar: only on a terminal, only for work that takes a while, and only one at a time.

use std::io::{IsTerminal, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One stage of work. Its bar goes when it is dropped.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    /// Starts a stage of `total` steps. Inside another stage, or under `--quiet`, it shows nothing.
    pub fn start(label: &'static str, total: u64) -> Self {
        let mut shown = shown();
        if shown.is_some()
            || super::capture::is_listening()
            || log::max_level() < log::LevelFilter::Warn
            || !stderr().is_terminal()
        {
            return Self(None);
        }
        let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}% {elapsed}");
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
            .with_style(style.expect("the template is valid").progress_chars("=> "))
            .with_message(label);
        let waiting = bar.clone();
        let draw = move || {
            std::thread::sleep(DELAY);
            loop {
                // Held so that the stage cannot end between the test and the drawing.
                let shown = self::shown();
                if waiting.is_finished() {
                    return;
                } else if waiting.is_hidden() {
                    waiting.set_draw_target(ProgressDrawTarget::stderr());
                }
                waiting.tick();
                drop(shown);
                std::thread::sleep(REDRAW);
            }
        };
        if std::thread::Builder::new().spawn(draw).is_err() {
            return Self(None);
        }
        *shown = Some(bar.clone());
        Self(Some(bar))
    }

    /// Counts so many steps as done in all, unless more are already.
    pub(crate) fn reach(&self, done: u64) {
        if let Some(bar) = &self.0 {
            bar.set_position(done.max(bar.position()));
        }
    }

    /// Counts steps as done.
    pub fn advance(&self, steps: u64) {
        if let Some(bar) = &self.0 {
            bar.inc(steps);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.0.is_some() {
            erase();
        }
    }
}

pub(super) fn erase() {
    let mut shown = shown();
    if let Some(bar) = shown.take() {
        bar.finish_and_clear();
    }
}

/// Takes the bar off the screen while something else is printed.
pub(super) fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match &*shown() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
