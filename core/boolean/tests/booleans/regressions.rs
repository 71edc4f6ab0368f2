//! Runs every file in `tests/regressions`, each a small input of a kind that once failed.
//!
//! A file is an OBJ of two objects, so any viewer shows it. Its comment says what went wrong, and lines that start
//! with `#:` say what to do and what must come of it:
//!
//! - `operator` is `|`, `&` or `-`;
//! - with a `distance`, and perhaps a `flatness`, it is evaluated with those settings, and else by the plain function;
//! - the `volume` and the `area` must be right to a billionth, or to the fraction `within`.

use std::collections::HashMap;
use std::path::Path;

use cadconv_boolean::{Formula, Mesh, Settings, difference, evaluate, intersection, union};

use crate::assert_solid;

#[test]
fn what_once_failed_is_right() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/regressions");
    let files = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    let fails =
        |file: &&_| std::panic::catch_unwind(|| run(&std::fs::read_to_string(file).unwrap())).is_err();
    let failed = Vec::from_iter(files.iter().filter(fails));
    assert!(!files.is_empty() && failed.is_empty(), "{failed:#?}");
}

fn run(text: &str) {
    let keys: HashMap<_, _> =
        text.lines().filter_map(|line| line.strip_prefix("#: ")?.split_once(' ')).collect();
    let number = |key: &str| keys.get(key).map(|value| value.parse::<f64>().unwrap());
    let (meshes, [left, right]) = (read_obj(text), [0, 1].map(Formula::of));
    let (formula, plain): (_, fn(_, _) -> _) = match keys["operator"] {
        "|" => (left | right, union),
        "&" => (left & right, intersection),
        "-" => (left - right, difference),
        other => panic!("{other} is no operator"),
    };
    let mesh = match number("distance").map(Settings::new) {
        None => plain(&meshes[0], &meshes[1]).unwrap(),
        Some(mut settings) => {
            settings.flatness = number("flatness").unwrap_or(settings.flatness);
            evaluate(&formula, &meshes, settings).unwrap().mesh
        }
    };
    assert_solid(&mesh, ["volume", "area"].map(|key| number(key).unwrap()), number("within").unwrap_or(1e-9));
}

/// A mesh for each object. Faces are split into fans.
fn read_obj(text: &str) -> Vec<Mesh> {
    let mut first_vertex = 1;
    let read_object = |object: &str| {
        let mut mesh = Mesh::default();
        let records = |kind| object.lines().filter_map(move |line| Some(line.strip_prefix(kind)?.split(' ')));
        for mut words in records("v ") {
            mesh.push_vertex(std::array::from_fn(|_| words.next().unwrap().parse().unwrap()));
        }
        for words in records("f ") {
            let face = Vec::from_iter(words.map(|word| word.parse::<u32>().unwrap() - first_vertex));
            face[1..].windows(2).for_each(|pair| mesh.push_face(&[face[0], pair[0], pair[1]]));
        }
        first_vertex += mesh.positions.len() as u32;
        mesh
    };
    text.split("\no ").skip(1).map(read_object).collect()
}
