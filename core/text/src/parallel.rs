//! Parsing and printing on all cores. Work is cut by size alone, so the result never depends on their number.

use std::io::Write;
use std::ops::Range;
use std::sync::mpsc;
use std::{iter, thread};

use cadconv_core::Result;

const CHUNK_BYTES: usize = 1 << 20;
const BATCH_ROWS: usize = 8192;
/// More workers than this only wait for the one thread that takes their results.
const MAX_WORKERS: usize = 32;
/// How many jobs each worker may be ahead of that thread.
const JOBS_AHEAD: usize = 3;

/// Cuts the text from `start` on into ranges of whole lines, of about a megabyte each.
///
/// `may_cut` is given the text before and after the start of a line, and says whether a chunk may start there.
pub fn chunks(
    text: &[u8],
    mut start: usize,
    may_cut: impl Fn(&[u8], &[u8]) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    iter::from_fn(move || {
        let least = (start + CHUNK_BYTES).min(text.len());
        let mut line_starts = memchr::memchr_iter(b'\n', &text[least..]).map(|end| least + end + 1);
        let end = line_starts.find(|&at| may_cut(&text[..at], &text[at..])).unwrap_or(text.len());
        (start < end).then(|| std::mem::replace(&mut start, end)..end)
    })
}

/// Does `work` on each job, on up to `threads` threads, while `take` receives the results in the jobs' order.
///
/// Only a few results wait at a time, and `take` may stop early. A single job starts no thread.
///
/// ```
/// let squares: Vec<u32> = cadconv_text::in_order(4, 1..5, |n| n * n, |results| results.collect());
/// assert_eq!(squares, [1, 4, 9, 16]);
/// ```
pub fn in_order<Job: Send, Done: Send, Taken>(
    threads: usize,
    jobs: impl IntoIterator<Item = Job>,
    work: impl Fn(Job) -> Done + Sync,
    take: impl FnOnce(&mut dyn Iterator<Item = Done>) -> Taken,
) -> Taken {
    let mut jobs = jobs.into_iter().fuse();
    let first: Vec<Job> = jobs.by_ref().take(threads.min(MAX_WORKERS)).collect();
    let workers = first.len();
    let mut jobs = first.into_iter().chain(jobs);
    if workers < 2 {
        return take(&mut jobs.map(work));
    }
    thread::scope(|scope| {
        let start_worker = |_| {
            let ((job_sender, inbox), (outbox, results)) = (mpsc::channel(), mpsc::channel());
            let work = &work;
            let serve = move || inbox.into_iter().try_for_each(|job| outbox.send(work(job)).ok());
            thread::Builder::new().spawn_scoped(scope, serve).ok().map(|_| (job_sender, results))
        };
        // The system may allow fewer threads, or none.
        let lanes: Vec<_> = (0..workers).map_while(start_worker).collect();
        let workers = lanes.len();
        if workers == 0 {
            return take(&mut jobs.map(&work));
        }
        let (mut sent, mut received) = (0, 0);
        take(&mut iter::from_fn(|| {
            for job in jobs.by_ref().take(received + JOBS_AHEAD * workers - sent) {
                lanes[sent % workers].0.send(job).expect("a worker has panicked");
                sent += 1;
            }
            (received < sent).then(|| {
                received += 1;
                lanes[(received - 1) % workers].1.recv().expect("a worker has panicked")
            })
        }))
    })
}

/// Writes `count` rows of text or binary data. `print` appends the row with a given number to a buffer.
pub fn print_rows(
    output: &mut impl Write,
    threads: usize,
    count: usize,
    print: impl Fn(&mut Vec<u8>, usize) + Sync,
) -> Result<()> {
    let print_batch = |(first, mut buffer): (usize, Vec<u8>)| {
        buffer.clear();
        for row in first..count.min(first + BATCH_ROWS) {
            print(&mut buffer, row);
        }
        buffer
    };
    if count <= BATCH_ROWS {
        return Ok(output.write_all(&print_batch((0, Vec::with_capacity(64 * count))))?);
    }
    // Written buffers are used again, as fresh memory costs about as much as the printing.
    let (written, spare) = mpsc::channel();
    let batches = (0..count).step_by(BATCH_ROWS).map(|first| (first, spare.try_recv().unwrap_or_default()));
    in_order(threads, batches, print_batch, |buffers| {
        for buffer in buffers {
            output.write_all(&buffer)?;
            written.send(buffer).expect("the receiver outlives the loop");
        }
        Ok(())
    })
}
