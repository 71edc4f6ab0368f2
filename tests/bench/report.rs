//! Prints the results as Markdown tables.

use crate::jobs::{Entry, Job};
use crate::measure::Cost;

/// A time to three digits, with `>` if the program was stopped.
pub fn seconds(cost: &Cost) -> String {
    let (seconds, bound) = (cost.wall.as_secs_f64(), if cost.has_finished { "" } else { "> " });
    match seconds {
        ..0.01 => format!("{:.2} ms", 1000.0 * seconds),
        ..1.0 => format!("{seconds:.3} s"),
        ..10.0 => format!("{seconds:.2} s"),
        _ => format!("{bound}{seconds:.1} s"),
    }
}

/// Prints some jobs, and hands them back.
pub fn table(heading: &str, jobs: Vec<Job>) -> Vec<Job> {
    println!("\n### {heading}\n");
    println!("| job | program | time | ratio | peak memory | ratio | cores busy | output |");
    println!("| --- | --- | --: | --: | --: | --: | --: | --- |");
    for job in &jobs {
        let first = job.entries[0].cost;
        for (row, Entry { program, cost, difference }) in job.entries.iter().enumerate() {
            let output = if cost.has_finished { difference.as_deref().unwrap_or("") } else { "stopped" };
            println!(
                "| {} | {program} | {} | {:.1} | {} MiB | {:.1} | {:.2} | {output} |",
                if row == 0 { &job.title } else { "" },
                seconds(cost),
                cost.wall.div_duration_f64(first.wall),
                cost.peak_bytes >> 20,
                cost.peak_bytes as f64 / first.peak_bytes as f64,
                cost.processor.div_duration_f64(cost.wall),
            );
        }
    }
    jobs
}
