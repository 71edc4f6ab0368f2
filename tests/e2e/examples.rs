//! Every example in the man pages, the README and the recipes runs as it is printed.

use std::fs;
use std::path::Path;

use crate::support::exchange::block;
use crate::support::iges::iges;
use crate::support::{SOURCE, Sample, Sandbox};

const ROFF_ESCAPES: [(&str, &str); 7] = [
    ("\\-", "-"),
    ("\\(aq", "'"),
    ("\\(dq", "\""),
    ("\\(ga", "`"),
    ("\\(ha", "^"),
    ("\\(ti", "~"),
    ("\\e", "\\"),
];

/// The stretches of a text that lie between two marks.
fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split(end).next().unwrap())
}

/// Makes up the files that a script names, each a sample of its extension, and runs it beside the vise.
fn run(script: &str, samples: &[Sample]) {
    let sandbox = Sandbox::new();
    for word in script.split_whitespace().filter(|word| !word.contains(['*', '/'])) {
        let extension = word.rsplit_once('.').map_or("", |(_, extension)| extension);
        let sample = samples.iter().find(|sample| sample.extension() == extension);
        match (extension, sample) {
            ("stp" | "igs", _) if !sandbox.can_run("cadconv-occt") => return,
            ("stp", _) => sandbox.write(word, block(6000.0)),
            ("igs", _) => sandbox.write(word, iges(6)),
            ("txt", _) => sandbox.write(word, ""),
            // A database is the vise, or an output.
            ("g", _) => continue,
            (_, Some(sample)) => sandbox.write(word, &sample.bytes),
            _ => continue,
        };
    }
    sandbox.ok("mkdir examples; cp \"$SOURCE\"/examples/vise.* examples; cp examples/vise.{g,asc} .");
    let said = sandbox.ok(script).stderr;
    assert!(!said.contains("error"), "`{script}` said:\n{said}");
}

#[test]
fn the_examples_of_the_man_pages_work() {
    let (samples, mut count) = (Sample::all(), 0);
    for page in Path::new(SOURCE).join("man").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&page).unwrap();
        let section =
            between(&text, ".SH \"EXAMPLES\"", "\n.SH").filter(|_| page.extension().unwrap() == "1");
        let script: String = section.flat_map(|section| between(section, ".nf\n", ".fi\n")).collect();
        if !script.is_empty() {
            run(
                &ROFF_ESCAPES.iter().fold(script, |script, (escape, plain)| script.replace(escape, plain)),
                &samples,
            );
            count += 1;
        }
    }
    assert!(count >= 30, "only {count} pages have examples");
}

#[test]
fn the_examples_of_the_readme_work() {
    let readme = fs::read_to_string(Path::new(SOURCE).join("README.md")).unwrap();
    let section = between(&readme, "## Use\n", "\n## ").next().unwrap();
    run(&between(section, "```sh\n", "```").collect::<String>(), &[]);
}

#[test]
fn the_recipes_work() {
    let page = fs::read_to_string(Path::new(SOURCE).join("docs/recipes.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir examples; cp \"$SOURCE\"/examples/vise.g examples");
    between(&page, "```sh\n", "```").for_each(|recipe| drop(sandbox.ok(recipe)));
    assert_eq!(sandbox.mesh("slide.stl").bounds()[0][2], 0.0);
    assert!(sandbox.exists("mended.stl") && sandbox.exists("new/1994/vise.glb"));
}
