//! Many files, and folders of them, each converted by itself into one folder.
//!
//! The conversions run in worker processes, so that a file which crashes a plugin, exhausts the memory or never ends
//! takes only its own worker with it. A worker leaves its outputs under temporary names, and this process puts them in
//! place, as only it knows all the files that the run reads.

mod plan;
mod protocol;
mod report;
mod serve;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use cadconv_core::{Error, Result};

use self::plan::Entry;
use self::protocol::{Reply, Task};
use self::report::Record;
pub(crate) use self::serve::is_worker;
use self::worker::Worker;
use crate::console::{self, Progress};
use crate::conversion::Converted;
use crate::files::{FileId, Outputs, folder_of, io_error};
use crate::{Batch, Conversion};

const MOST_FAILURES_NAMED: usize = 10;

/// A run over many inputs. Its workers are this program, started again with the same words, which must lead here too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Archive {
    /// The files, and the folders to walk.
    pub operands: Vec<PathBuf>,
    /// Where the outputs go. It is made if need be.
    pub folder: PathBuf,
    /// The extension of the outputs, without its dot.
    pub extension: String,
    /// The file that gets a line of JSON for each input.
    pub report: Option<PathBuf>,
    /// Whether an input is passed over if its output is newer.
    pub updates: bool,
    /// How long one file may take.
    pub timeout: Option<Duration>,
}

impl Archive {
    /// Converts every input with the flags of a conversion that names no files. It is an error if any failed.
    pub fn run(&self, conversion: Conversion) -> Result<()> {
        if is_worker() {
            return serve::serve(conversion);
        }
        let threads = conversion.threads()?;
        let mut entries = plan::find(self, conversion.registry);
        std::fs::create_dir_all(&self.folder).map_err(|error| cannot_make(&self.folder, &error))?;
        let is_report = |input: &&Path| {
            let id = self.report.as_deref().and_then(FileId::at);
            id.is_some() && id == FileId::at(input) && conversion.registry.by_extension(input).is_empty()
        };
        let inputs: Vec<&Path> =
            entries.iter().map(|entry| &*entry.input).filter(|input| !is_report(input)).collect();
        let batch = Batch::new(&inputs, &self.folder)?;
        let mut outputs = Outputs::new(batch.ledger().clone());
        let report = self.report.as_deref().map(|path| outputs.create(path)).transpose()?;

        let doubtful: Vec<usize> = (0..entries.len()).filter(|&at| entries[at].is_in_doubt).collect();
        let identified = on_workers(doubtful.len(), threads, |worker, at| {
            worker.ask(Task::Identify(entries[doubtful[at]].input.clone().into()), self.timeout).reply
        });
        for (at, reply) in doubtful.into_iter().zip(identified) {
            entries[at].settle(reply.map(|reply| reply.is_known));
        }
        plan::name_outputs(&mut entries, &self.extension);

        let count = entries.iter().filter(|entry| entry.settled.is_none()).count();
        let threads_each = threads / threads.min(count).max(1);
        let converted = on_workers(entries.len(), threads, |worker, number| {
            self.convert(&batch, worker, (number, &entries[number]), threads_each)
        });
        let (mut records, late): (Vec<Record>, Vec<_>) = converted.into_iter().unzip();
        for (number, error) in late.into_iter().flatten().chain(printed(batch.finish(), &entries)) {
            records[number].fail(error);
        }
        if let Some(report) = report {
            report::write(&records, &mut outputs.writer(report))?;
        }
        outputs.commit()?;
        summarize(&records)
    }

    /// Converts one entry. Also returns the failures that became known meanwhile, its own or those of others.
    fn convert(
        &self,
        batch: &Batch,
        worker: &mut Worker,
        (number, entry): (usize, &Entry),
        threads: usize,
    ) -> (Record, Vec<(usize, Error)>) {
        let (start, Entry { input, output, .. }) = (Instant::now(), entry);
        let mut record = Record::of(entry);
        let outcome = match &entry.settled {
            Some(settled) => settled.clone().map(|()| Vec::new()),
            None => {
                batch.ledger().refuse_input(output).map_err(|error| error.in_file(output)).and_then(|()| {
                    if self.updates && is_newer(output, input) {
                        record.status = report::Status::Current;
                        return Ok(Vec::new());
                    }
                    let folder = folder_of(output);
                    std::fs::create_dir_all(folder).map_err(|error| cannot_make(folder, &error))?;
                    let task = Task::Convert { input: input.into(), output: output.into(), threads };
                    let answer = worker.ask(task, self.timeout);
                    (record.warnings, record.seconds) = (answer.warnings, start.elapsed().as_secs_f64());
                    let converted = adopt(batch, answer.reply?)?;
                    record.written = Some(converted.written);
                    Ok(batch.accept(number, converted, start))
                })
            }
        };
        let failures = outcome.unwrap_or_else(|error| vec![(number, error.in_file(input))]);
        failures.iter().for_each(|(_, error)| console::report(error));
        (record, failures)
    }
}

/// Takes over what a worker has read and written.
fn adopt(batch: &Batch, reply: Reply) -> Result<Converted> {
    let ledger = batch.ledger();
    let protected = reply.read.into_iter().try_for_each(|file| ledger.add_input(Some(file)));
    let staged = reply.staged.into_iter().map(|paths| paths.map(PathBuf::from));
    let outputs = Outputs::adopt(ledger.clone(), staged);
    if let Some(error) = reply.error {
        return Err(error.into());
    }
    let failures = reply.failures.into_iter().map(Error::from).collect();
    protected.and(outputs).map(|outputs| Converted { outputs, failures, written: reply.written })
}

fn printed(failures: Vec<(usize, Error)>, entries: &[Entry]) -> impl Iterator<Item = (usize, Error)> {
    let named = failures.into_iter().map(|(number, error)| (number, error.in_file(&entries[number].input)));
    named.inspect(|(_, error)| console::report(error))
}

fn cannot_make(folder: &Path, error: &std::io::Error) -> Error {
    io_error("cannot make this folder", error).in_file(folder)
}

fn is_newer(output: &Path, input: &Path) -> bool {
    let changed = |path: &Path| path.metadata().ok().filter(|metadata| metadata.is_file())?.modified().ok();
    changed(output).zip(changed(input)).is_some_and(|(output, input)| output > input)
}

/// Does `work` for each number below `count`, on some threads that have a worker each.
fn on_workers<T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(&mut Worker, usize) -> T + Sync,
) -> Vec<T> {
    let (progress, next) = (Progress::start("converting", count as u64), AtomicUsize::new(0));
    let drive = || {
        let mut worker = Worker::default();
        let numbers =
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&at| at < count);
        numbers.map(|at| (at, work(&mut worker, at))).inspect(|_| progress.advance(1)).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, drive).ok();
        let others: Vec<_> = (1..threads.min(count)).filter_map(spawn).collect();
        let join = |other: std::thread::ScopedJoinHandle<_>| {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        drive().into_iter().chain(others.into_iter().flat_map::<Vec<_>, _>(join)).collect::<Vec<_>>()
    });
    done.sort_by_key(|done| done.0);
    done.into_iter().map(|done| done.1).collect()
}

fn summarize(records: &[Record]) -> Result<()> {
    use report::Status::{Converted, Current, Skipped};
    let count = |status| records.iter().filter(|record| record.status == status).count();
    let mut summary = format!("{} of {} files converted", count(Converted), records.len() - count(Skipped));
    for (status, words) in [(Current, "up to date"), (Skipped, "more skipped")] {
        summary.extend((count(status) > 0).then(|| format!("; {} {words}", count(status))));
    }
    let failed: Vec<_> =
        records.iter().filter_map(|record| Some((&record.input, record.error.as_ref()?))).collect();
    let Some(worst) = failed.iter().map(|(_, error)| error.status()).max() else {
        console::announce(&summary);
        return Ok(());
    };
    let named: Vec<_> =
        failed.iter().take(MOST_FAILURES_NAMED).map(|(input, _)| input.to_string_lossy()).collect();
    let more = if failed.len() > named.len() { ", ..." } else { "" };
    Err(Error::new(format_args!("{summary}; {} failed: {}{more}", failed.len(), named.join(", ")))
        .with_status(worst))
}
