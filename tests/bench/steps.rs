//! The steps between reading and writing, each beside the plain conversion that it adds to.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::jobs::{Entry, Job, Model};
use crate::measure::{Bench, works};
use crate::torus::Torus;

/// It reads and writes with numpy alone, which takes a small part of its time.
const FAST_SIMPLIFICATION: &str = "
import sys, numpy, fast_simplification
data = open(sys.argv[1], 'rb').read()
head, body = data.split(b'end_header\\n', 1)
count = int(head.split(b'vertex ')[1].split()[0])
points = numpy.frombuffer(body, '<f4', 3 * count).reshape(-1, 3)
faces = numpy.frombuffer(body, [('n', 'u1'), ('v', '<i4', 3)], offset=12 * count)['v']
points, faces = fast_simplification.simplify(points.astype(float), faces.copy(), 0.95)
points[faces].astype('<f4').tofile(sys.argv[2])
";
const HOLES: usize = 1000;
const STL_HEADER: usize = 84;
const STL_RECORD: usize = 50;

fn entry(bench: &Bench, program: &'static str, command: &mut Command) -> Result<Entry> {
    Ok(Entry { program, cost: bench.time(command, "out.stl", bench.runs)?, difference: None })
}

/// Our conversion with some flags, and how many triangles it leaves.
fn ours(bench: &Bench, flags: &'static str, input: &Path, object: Option<&str>) -> Result<Entry> {
    let mut command = bench.ours("cadconv");
    command.args(flags.split_whitespace()).arg(input).arg("out.stl").args(object);
    let timed = entry(bench, if flags.is_empty() { "no flag" } else { flags }, &mut command)?;
    let triangles = (fs::metadata(bench.folder().join("out.stl"))?.len() as usize - STL_HEADER) / STL_RECORD;
    Ok(Entry { difference: Some(format!("{triangles} triangles")), ..timed })
}

/// Copies a binary STL without a run of 16 triangles here and there.
fn punch(whole: &Path, holed: &Path) -> Result<()> {
    let bytes = fs::read(whole)?;
    let records = bytes[STL_HEADER..].chunks(STL_RECORD);
    let (period, mut kept) = ((records.len() / HOLES).max(64) | 1, bytes[..STL_HEADER].to_vec());
    records.enumerate().filter(|(at, _)| at % period >= 16).for_each(|(_, record)| kept.extend(record));
    let count = ((kept.len() - STL_HEADER) / STL_RECORD) as u32;
    kept[STL_HEADER - 4..STL_HEADER].copy_from_slice(&count.to_le_bytes());
    Ok(fs::write(holed, kept)?)
}

pub fn meshes(bench: &Bench, torus: &Torus) -> Result<Vec<Job>> {
    let (ply, holed) = (torus.folder.join("binary.ply"), torus.folder.join("holed.stl"));
    let mut simplifying = vec![ours(bench, "--simplify 5%", &ply, None)?];
    if works("python3", &["-c", "import fast_simplification"]) {
        let mut peer = bench.peer("python3");
        peer.args(["-c", FAST_SIMPLIFICATION]).arg(&ply).arg("out.stl");
        simplifying.push(entry(bench, "fast-simplification", &mut peer)?);
    }
    punch(&torus.folder.join("binary.stl"), &holed)?;
    let repairing = vec![ours(bench, "", &holed, None)?, ours(bench, "--repair", &holed, None)?];
    let triangles = torus.shape.triangles;
    Ok(vec![
        Job { title: format!("{triangles} triangles to 5 %"), entries: simplifying },
        Job { title: format!("{triangles} triangles with {HOLES} holes"), entries: repairing },
    ])
}

pub fn solids(bench: &Bench, models: &[Model]) -> Result<Vec<Job>> {
    let job = |(file, object): &Model| {
        // Finding an overlap is a failure to `check`, and none here.
        let check = bench.ours("cadconv");
        let mut script = Command::new("sh");
        script.args(["-c", "\"$0\" check --overlaps \"$1\" \"$2\"; test $? -le 1"]);
        script.arg(check.get_program()).arg(file).arg(object).current_dir(bench.folder());
        script.envs(check.get_envs().filter_map(|(key, value)| Some((key, value?))));
        let entries = vec![
            ours(bench, "", file, Some(object))?,
            ours(bench, "--union", file, Some(object))?,
            entry(bench, "check --overlaps", &mut script)?,
        ];
        Ok(Job { title: file.file_name().unwrap_or_default().display().to_string(), entries })
    };
    models.iter().map(job).collect()
}
