//! What is timed, and with which peers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::measure::{Bench, Cost, Shape, works};
use crate::torus::{self, Torus};

/// A job's title, its input, and the file that it writes.
const CONVERSIONS: [[&str; 3]; 4] = [
    ["text STL to binary PLY", "text.stl", "out.ply"],
    ["binary STL to OBJ", "binary.stl", "out.obj"],
    ["OBJ to binary STL", "text.obj", "out.stl"],
    ["binary PLY to binary STL", "binary.ply", "out.stl"],
];
/// A command with its flags, and its input.
const IMPORTS: [[&str; 2]; 4] = [
    ["stl-g", "text.stl"],
    ["stl-g -b", "binary.stl"],
    ["obj-g -u mm", "text.obj"],
    ["ply-g -s 1", "binary.ply"],
];
const TRIMESH: &str = "import sys, trimesh; trimesh.load(sys.argv[1]).export(sys.argv[2])";
/// Rounding to six decimals or to 32 bits moves a volume by less than this fraction.
const SAME_VOLUME: f64 = 1e-5;
const SMALL_RUNS: u32 = 501;

/// A database, and the object in it to facet.
pub type Model = (PathBuf, String);

/// One task, and what it cost each program. The first is the one that the others are compared with.
pub struct Job {
    pub title: String,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub program: &'static str,
    pub cost: Cost,
    /// How its output differs from the right one; none if it agrees.
    pub difference: Option<String>,
}

/// The file that each program of a job writes, and what it must hold.
pub struct Goal<'a> {
    pub bench: &'a Bench,
    pub output: &'a str,
    pub right: Shape,
}

impl Goal<'_> {
    pub fn attempt(&self, program: &'static str, command: &mut Command) -> Result<Entry> {
        let cost = self.bench.time(command, self.output, self.bench.runs)?;
        let found = cost.has_finished.then(|| self.bench.shape(self.output, None)).transpose()?;
        let error = |found: &Shape| found.volume / self.right.volume - 1.0;
        let agrees =
            |found: &Shape| found.triangles == self.right.triangles && error(found).abs() < SAME_VOLUME;
        let difference = found
            .filter(|found| !agrees(found))
            .map(|found| format!("{} triangles, volume {:+.2} %", found.triangles, 100.0 * error(&found)));
        Ok(Entry { program, cost, difference })
    }

    pub fn attempt_ours(&self, command: &mut Command) -> Result<Entry> {
        let entry = self.attempt("cadconv", command)?;
        match &entry.difference {
            Some(difference) => Err(format!("{command:?} is wrong: {difference}").into()),
            None => Ok(entry),
        }
    }

    /// Runs a classic command of ours, and then BRL-CAD's with the same words.
    fn classic(&self, title: String, words: &[&str]) -> Result<Job> {
        let mut entries = vec![self.attempt_ours(self.bench.ours(words[0]).args(&words[1..]))?];
        if let Some(folder) = &self.bench.brlcad {
            entries.push(self.attempt("BRL-CAD", self.bench.peer(folder.join(words[0])).args(&words[1..]))?);
        }
        Ok(Job { title, entries })
    }
}

fn convert(bench: &Bench, torus: &Torus, [_, input, output]: [&str; 3]) -> Result<Entry> {
    Goal { bench, output, right: torus.shape }
        .attempt_ours(bench.ours("cadconv").arg(torus.folder.join(input)).arg(output))
}

pub fn meshes(bench: &Bench, torus: &Torus) -> Result<Vec<Job>> {
    let (has_assimp, has_trimesh) =
        (works("assimp", &["version"]), works("python3", &["-c", "import trimesh"]));
    let job = |conversion @ [title, input, output]: [&str; 3]| {
        let (goal, input) = (Goal { bench, output, right: torus.shape }, torus.folder.join(input));
        let mut entries = vec![convert(bench, torus, conversion)?];
        if has_assimp {
            // Its own names for the formats end in `b` where they are binary.
            let format = format!("-f{}{}", &output[4..], if output == "out.obj" { "" } else { "b" });
            entries.push(
                goal.attempt(
                    "assimp",
                    bench.peer("assimp").arg("export").arg(&input).args([output, &format]),
                )?,
            );
        }
        if has_trimesh {
            entries.push(
                goal.attempt("trimesh", bench.peer("python3").args(["-c", TRIMESH]).arg(&input).arg(output))?,
            );
        }
        let copy = bench.time(
            bench.peer("cp").arg("--reflink=never").arg(&input).arg("copy"),
            "copy",
            bench.runs,
        )?;
        fs::remove_file(bench.folder().join("copy"))?;
        entries.push(Entry { program: "cp", cost: copy, difference: None });
        Ok(Job { title: title.into(), entries })
    };
    CONVERSIONS.into_iter().map(job).collect()
}

pub fn imports(bench: &Bench, torus: &Torus) -> Result<Vec<Job>> {
    let goal = Goal { bench, output: "out.g", right: torus.shape };
    let job = |[command, input]: [&str; 2]| {
        let path = torus.folder.join(input).display().to_string();
        goal.classic(
            format!("{command} {input}"),
            &Vec::from_iter(command.split(' ').chain([&path, "out.g"])),
        )
    };
    IMPORTS.into_iter().map(job).collect()
}

pub fn growth(bench: &Bench, tenth: &Torus, whole: &Torus) -> Result<Vec<Job>> {
    let job = |conversion: [&str; 3]| {
        let entries = vec![
            Entry { program: "a tenth", ..convert(bench, tenth, conversion)? },
            Entry { program: "the whole", ..convert(bench, whole, conversion)? },
        ];
        Ok(Job { title: conversion[0].into(), entries })
    };
    CONVERSIONS.into_iter().map(job).collect()
}

/// The generated model, and then those that were given.
pub fn with_gearbox(bench: &Bench, models: Vec<Model>) -> Result<Vec<Model>> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/gearbox.asc");
    bench.time(bench.ours("asc2g").args([script, "gearbox.g"]), "gearbox.g", 1)?;
    Ok([("gearbox.g".into(), "all".into())].into_iter().chain(models).collect())
}

/// Both programs at BRL-CAD's default tolerance, so that they do the same work.
pub fn solids(bench: &Bench, models: &[Model]) -> Result<Vec<Job>> {
    let job = |(file, object): &Model| {
        let words = ["g-stl", "-b", "-r", "0.01", "-o", "out.stl", &file.display().to_string(), object];
        bench.time(bench.ours(words[0]).args(&words[1..]), "out.stl", 1)?;
        let title = format!("g-stl -b -r 0.01 {}", file.file_name().unwrap_or_default().display());
        Goal { bench, output: "out.stl", right: bench.shape("out.stl", None)? }.classic(title, &words)
    };
    models.iter().map(job).collect()
}

/// What it costs to let cadconv choose the tolerance of each part.
pub fn fineness(bench: &Bench, models: &[Model]) -> Result<Vec<Job>> {
    let job = |(file, object): &Model| {
        let command = |flags: &[&str]| {
            let mut command = bench.ours("g-stl");
            command.args(flags).args(["-b", "-o", "out.stl"]).arg(file).arg(object);
            command
        };
        bench.time(&mut command(&[]), "out.stl", 1)?;
        let goal = Goal { bench, output: "out.stl", right: bench.shape("out.stl", None)? };
        let entries = vec![
            goal.attempt("no tolerance", &mut command(&[]))?,
            goal.attempt("-r 0.01", &mut command(&["-r", "0.01"]))?,
        ];
        Ok(Job { title: format!("g-stl -b {}", file.file_name().unwrap_or_default().display()), entries })
    };
    models.iter().map(job).collect()
}

/// One part to the same distance: as a brep, and as the STEP file that OpenCASCADE reads and facets.
pub fn brep(bench: &Bench, (file, object): &Model, step: &Path) -> Result<Vec<Job>> {
    let job = |distance: &str| {
        let command = |input: &Path, object: Option<&String>| {
            let mut command = bench.ours("cadconv");
            command.args(["--binary", "--absolute", distance]).arg(input).arg("out.stl").args(object);
            command
        };
        bench.time(&mut command(file, Some(object)), "out.stl", 1)?;
        let goal = Goal { bench, output: "out.stl", right: bench.shape("out.stl", None)? };
        let entries = vec![
            goal.attempt_ours(&mut command(file, Some(object)))?,
            goal.attempt("OpenCASCADE", &mut command(step, None))?,
        ];
        Ok(Job {
            title: format!("{} to {distance} mm", file.file_name().unwrap_or_default().display()),
            entries,
        })
    };
    ["0.5", "0.01"].into_iter().map(job).collect()
}

/// A file about as small as a cube's, where only the start of the program counts.
pub fn small(bench: &Bench) -> Result<Vec<Job>> {
    let input = torus::write(&bench.folder().join("small"), 18)?.folder.join("text.stl");
    let time = |program, mut command: Command| -> Result<Entry> {
        let cost =
            bench.time(command.arg(&input).arg("out.g").current_dir(bench.folder()), "out.g", SMALL_RUNS)?;
        Ok(Entry { program, cost, difference: None })
    };
    let theirs = bench.brlcad.iter().map(|folder| time("BRL-CAD", Command::new(folder.join("stl-g"))));
    let entries = [time("cadconv", bench.ours("stl-g"))].into_iter().chain(theirs).collect::<Result<_>>()?;
    Ok(vec![Job { title: "stl-g, 18 triangles".into(), entries }])
}
