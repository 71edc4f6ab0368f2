//! Every reader gets every truncation of its samples, and seeded alterations. Each converts or is refused.

use std::collections::HashSet;

use crate::support::{Random, Sample, Sandbox};

const ALTERATIONS: usize = 150;
const OLD: &[u8] = b"old";
const EXTREMES: [&str; 10] =
    ["-1", "0", "65536", "4294967295", "9223372036854775807", "1e-300", "1e38", "-1e308", "nan", "x"];

/// The encodings that are made from the samples, and how.
const MADE: [(&str, &str); 8] = [
    ("new.g", "asc2g script.asc new.g"),
    ("old.g", "asc2g script.asc new.g; dbupgrade -r new.g old.g"),
    ("old.asc", "asc2g script.asc new.g; dbupgrade -r new.g old.g; g2asc old.g old.asc"),
    ("nmg.g", "tankill-g -n corner.tankill nmg.g"),
    ("binary.stl", "cadconv corner.stl binary.stl"),
    ("binary.ply", "cadconv pyramid.ply binary.ply"),
    ("packed.stl", "gzip < corner.stl > packed.stl"),
    ("zipped.amf", "cadconv corner.stl zipped.amf"),
];

/// The samples whose formats need no last record, so that a shorter file can be valid, and how many of their
/// truncations are. Of any other sample, every truncation that takes more than blanks must be refused.
const UNMARKED: &[(&str, usize)] = &[
    ("ball.g", 2),
    ("corner.brl", 5),
    ("corner.coor", 5),
    ("corner.elem", 40),
    ("corner.stl", 16),
    ("curves.dxf", 1),
    ("flat.asc", 63),
    ("frame.bdf", 166),
    ("house.nas", 41),
    ("knob.igs", 8),
    ("mount.cg", 53),
    ("plate.euclid", 5),
    ("plates.fg4", 297),
    ("pyramid.mtl", 46),
    ("pyramid.obj", 51),
    ("round.asc", 123),
    ("script.asc", 31),
    ("solids.fg4", 733),
    ("spike.raw", 21),
    ("swept.asc", 147),
    ("target.rp", 35),
    ("tiles.dxf", 3),
    ("tray.k", 12),
    ("trimmed.obj", 71),
    ("wings.bdf", 36),
    ("new.g", 6),
    ("old.g", 8),
    ("old.asc", 145),
    ("nmg.g", 6),
];

fn alter(bytes: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let mut place = || random.below(bytes.len() as u32) as usize;
    let (at, other) = (place(), place());
    let end = bytes.len().min(at + 1 + other % 40);
    let is_digit = |at: &usize| bytes[*at].is_ascii_digit();
    match random.below(6) {
        0 => bytes[at] ^= 1 << random.below(8),
        1 => bytes[at] = random.pick(b"\0\n -.9\x7f\x80\xff"),
        2 => drop(bytes.drain(at..end)),
        3 => drop(bytes.splice(other..other, bytes[at..end].to_vec())),
        _ => {
            let first = (at..bytes.len()).find(is_digit).unwrap_or(at);
            let digits = (first..bytes.len()).take_while(is_digit).count();
            bytes.splice(first..first + digits, random.pick(&EXTREMES).bytes());
        }
    }
    bytes
}

/// Converts many forms of a sample in one run, each over an old output, and returns how many were refused.
fn refusals(sandbox: Sandbox, sample: &Sample, forms: impl Iterator<Item = Vec<u8>>, to: &str) -> usize {
    let mut inputs = Vec::new();
    for (number, bytes) in forms.enumerate() {
        // An output is named after its input, so each form needs a name of its own.
        let rename = |name: &str| format!("{number}.{}", name.rsplit('.').next().unwrap());
        let mut renamed = Sample { name: rename(&sample.name), ..sample.clone() };
        if let Some((partner, _)) = renamed.partner.as_mut() {
            *partner = rename(partner);
        }
        let folder = if sample.extension() == "mtl" { format!("in/{number}") } else { "in".into() };
        inputs.push(renamed.write_as(&sandbox, &folder, &bytes));
        if sample.extension() == "mtl" {
            sandbox.write(&format!("{folder}/{}", sample.name), bytes);
        }
        sandbox.write(&format!("out/{number}.{to}"), OLD);
    }
    sandbox.write("inputs", inputs.join("\n"));
    let flags = if to == "g" { "" } else { "-r 0.1 --config \"$SOURCE\"/tests/fuzz/limits.toml" };
    let ran = sandbox.run(&format!("timeout 600 cadconv -q {flags} --to {to} --out-dir out $(cat inputs)"));
    let name = &sample.name;
    let bug = ran.stderr.lines().find(|line| line.contains("internal error"));
    let last = bug.or(ran.stderr.lines().next_back());
    assert!(ran.status < 2 && bug.is_none(), "{name} ended with {}: {last:?}", ran.status);

    let number_in =
        |line: &str| line.strip_prefix("cadconv: error: ")?.split(['/', '.']).nth(1)?.parse().ok();
    let blamed: HashSet<usize> = ran.stderr.lines().filter_map(number_in).collect();
    for (number, input) in inputs.iter().enumerate() {
        let is_unchanged = sandbox.read(&format!("out/{number}.{to}")) == OLD;
        assert_eq!(is_unchanged, blamed.contains(&number), "{name} as {input}");
    }
    let outputs = sandbox.path("out").read_dir().unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(outputs.filter(|path| path.extension().is_none_or(|own| own != "mtl")).count(), inputs.len());
    blamed.len()
}

fn samples() -> impl Iterator<Item = Sample> {
    Sample::all().into_iter().chain(MADE.into_iter().map(|(name, script)| Sample::made(name, script)))
}

#[test]
fn every_truncation_converts_or_is_refused() {
    let mut lenient = Vec::new();
    for sample in samples() {
        assert_eq!(
            refusals(Sandbox::new(), &sample, [sample.bytes.clone()].into_iter(), "g"),
            0,
            "{}",
            sample.name
        );
        let refused = refusals(
            Sandbox::new(),
            &sample,
            (0..sample.bytes.len()).map(|end| sample.bytes[..end].to_vec()),
            "g",
        );
        let unmarked = UNMARKED.iter().find(|(name, _)| *name == sample.name);
        let harmless = sample.bytes.len() - sample.bytes.trim_ascii_end().len();
        let (accepted, allowed) =
            (sample.bytes.len() - refused, unmarked.map_or(harmless, |&(_, count)| count));
        if accepted > allowed {
            lenient.push(format!("{accepted} truncations of {} convert, and {allowed} may", sample.name));
        }
    }
    assert!(lenient.is_empty(), "{}", lenient.join("\n"));
}

#[test]
fn every_alteration_converts_or_is_refused() {
    for sample in samples() {
        let mut random = Random(sample.bytes.len() as u64);
        let refused = refusals(
            Sandbox::new(),
            &sample,
            (0..ALTERATIONS).map(|_| alter(&sample.bytes, &mut random)),
            "stl",
        );
        assert!(refused > 0 || sample.is_companion(), "no alteration of {} is refused", sample.name);
    }
}

#[test]
#[should_panic(expected = "ended with 70")]
fn a_panic_in_one_file_of_many_fails_these_tests() {
    let sandbox = Sandbox::new();
    sandbox.register_faulty();
    let sample = Sample { name: "sample.faulty".into(), bytes: Vec::new(), partner: None };
    refusals(sandbox, &sample, ["sound", "panic", "sound"].into_iter().map(Vec::from), "g");
}
