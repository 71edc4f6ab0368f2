//! glTF: reading one large mesh, and writing very many small parts.

use std::fs::File;
use std::io::{BufWriter, Write};

use crate::Result;
use crate::jobs::{Entry, Goal, Job};
use crate::measure::{Bench, works};
use crate::torus::Torus;

const PARTS: u32 = 100_000;

pub fn jobs(bench: &Bench, torus: &Torus) -> Result<Vec<Job>> {
    Ok(vec![read(bench, torus)?, write(bench)?])
}

/// assimp keeps glTF's metres, so the file is made with a millimetre to the metre.
fn read(bench: &Bench, torus: &Torus) -> Result<Job> {
    let mut make = bench.ours("cadconv");
    bench.time(
        make.args(["--input-units", "m"]).arg(torus.folder.join("binary.ply")).arg("in.glb"),
        "in.glb",
        1,
    )?;
    let goal = Goal { bench, output: "out.stl", right: torus.shape };
    let mut entries =
        vec![goal.attempt_ours(bench.ours("cadconv").args(["--input-units", "mm", "in.glb", "out.stl"]))?];
    if works("assimp", &["version"]) {
        entries.push(
            goal.attempt("assimp", bench.peer("assimp").args(["export", "in.glb", "out.stl", "-fstlb"]))?,
        );
    }
    Ok(Job { title: "glTF to binary STL".into(), entries })
}

fn write(bench: &Bench) -> Result<Job> {
    let mut script = BufWriter::new(File::create(bench.folder().join("boxes.asc"))?);
    writeln!(script, "title boxes")?;
    for number in 0..PARTS {
        let (x, y) = (2 * (number % 300), 2 * (number / 300));
        write!(script, "put s{number} arb8")?;
        for (corner, [dx, dy]) in [[0, 0], [1, 0], [1, 1], [0, 1]].repeat(2).into_iter().enumerate() {
            write!(script, " V{} {{{} {} {}}}", corner + 1, x + dx, y + dy, corner / 4)?;
        }
        writeln!(script, "\nput r{number} comb region yes id {number} tree {{l s{number}}}")?;
    }
    script.flush()?;
    bench.time(bench.ours("asc2g").args(["boxes.asc", "boxes.g"]), "boxes.g", 1)?;
    let entry = |program, flags: &[&str]| -> Result<Entry> {
        let cost = bench.time(
            bench.ours("cadconv").args(flags).args(["boxes.g", "out.glb"]),
            "out.glb",
            bench.runs,
        )?;
        Ok(Entry { program, cost, difference: None })
    };
    Ok(Job {
        title: "100,000 boxes to glTF".into(),
        entries: vec![entry("cadconv", &[])?, entry("--compress", &["--compress"])?],
    })
}
