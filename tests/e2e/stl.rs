//! STL in both encodings: `stl-g`, `g-stl`, and files as programs really save them.

use cadconv_core::{Color, Key};

use crate::support::mesh::Shape;
use crate::support::models::{TABLE_VOLUME, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

/// A box of 6,000 mm³.
fn block(name: &str) -> Shape {
    Shape::cuboid(name, [0.5, 0.0, 0.0], [10.5, 20.0, 30.0])
}

fn binary(header: &[u8], count: u32, shape: &Shape, word: impl Fn(usize) -> u16) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(count.to_le_bytes());
    for (facet, triangle) in shape.triangles.iter().enumerate() {
        let numbers = [f64::NAN; 3].iter().chain(triangle.as_flattened());
        bytes.extend(
            numbers.flat_map(|&number| (number as f32).to_le_bytes()).chain(word(facet).to_le_bytes()),
        );
    }
    bytes
}

fn attribute_words(bytes: &[u8]) -> Vec<u16> {
    bytes[84..].chunks(50).map(|facet| u16::from_le_bytes([facet[48], facet[49]])).collect()
}

#[test]
fn solids_become_named_and_numbered_regions() {
    let sandbox = Sandbox::new();
    let red = block("rib09_prt").to_stl().replacen('\n', "\ncolor 1 0.5 0.25\n", 1);
    sandbox.write("in.stl", red + &block("rib09").to_stl() + "solid empty\nendsolid\n" + &block("").to_stl());
    sandbox.ok("stl-g -c in -i 7 -m 3 -u _prt in.stl out.g; g-stl -o back.stl out.g all");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["all", "in.r", "in.s", "rib09.r", "rib09.s", "rib10.r", "rib10.s"]);
    let facts = |name| {
        let attributes = &object(&model, name).attributes;
        (attributes.integer(Key::Ident), attributes.integer(Key::Material), attributes.color().unwrap())
    };
    assert_eq!(facts("rib09.r"), (7, 3, Color::rgb(255, 127, 63)));
    assert_eq!(facts("in.r"), (9, 3, Color::rgb(128, 128, 128)));
    assert_near(sandbox.mesh("back.stl").volume(), 3.0 * 6000.0 * 25.4f64.powi(3), 1e-6);
}

#[test]
fn a_binary_file_has_names_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("in.stl", binary(b"solid, but binary", 12, &block(""), |_| 0));
    sandbox.ok("stl-g in.stl plain.g; stl-g -b -N hull in.stl named.g");
    assert_eq!(names(&sandbox.database("plain.g")), ["all", "stl.r", "stl.s"]);
    assert_eq!(names(&sandbox.database("named.g")), ["all", "hull", "hull.s"]);
}

#[test]
fn odd_files_read_like_the_clean_one() {
    let (sandbox, clean) = (Sandbox::new(), block("facet vertex").to_stl());
    let bytes = binary(b"", 12, &block(""), |_| 7);
    let files: [(Vec<u8>, &str); 13] = [
        (clean.replace("solid ", "solid").into(), ""),
        (clean.to_uppercase().into(), ""),
        (clean.replace('.', ",").replace('\n', "\r").into(), ""),
        (clean.replace("end", "end ").replace(" 0.5 ", " 5D-1, ").into(), ""),
        (clean.replace("normal 0 0 0", "normal -1.#IND00 nan ***").into(), ""),
        (clean.replace(" normal 0 0 0\n", " ").replace("endfacet", "endfacet color 31").into(), ""),
        (format!("solid\n{}", clean.split_once('\n').unwrap().1.replace('\n', " ")).into(), ""),
        (format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(), ""),
        (clean[..clean.find("endsolid").unwrap()].into(), "may be cut short"),
        ((clean.clone() + "Made by a program\n").into(), "line 87: skipped 'Made'"),
        (binary(b"", 5, &block(""), |_| 0), "promises 5 facets, but there are 12"),
        ([&bytes[..], &[0; 100]].concat(), "2 empty records"),
        ([&bytes[..], b"end"].concat(), "3 bytes"),
    ];
    for (content, warning) in files {
        let ran = sandbox.write("in", &content).ok("mv in in.STL; cadconv in.STL out.stl");
        assert_eq!(sandbox.mesh("out.stl").triangles, block("").triangles, "{}", content.escape_ascii());
        assert!(
            ran.stderr.contains(warning) && ran.stderr.is_empty() == warning.is_empty(),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_loop_of_more_vertices_is_a_polygon() {
    let corners = ["0 0", "4 0", "4 3", "2 1", "0 3"].map(|xy| format!("vertex {xy} 0\n")).concat();
    let sandbox = Sandbox::new();
    sandbox.write("in.stl", format!("solid\nfacet\nouter loop\n{corners}endloop\nendfacet\nendsolid"));
    sandbox.ok("cadconv in.stl out.stl");
    assert_eq!(sandbox.mesh("out.stl").area(), 8.0);
}

#[test]
fn bad_files_are_refused() {
    let (sandbox, clean) = (Sandbox::new(), block("a").to_stl());
    let mut infinite = block("");
    infinite.triangles[1][0][1] = f64::INFINITY;
    let files: [(Vec<u8>, &[&str]); 9] = [
        (clean[..200].into(), &["truncated"]),
        (clean.replacen("20", "2O", 1).into(), &["line 5", "'2O' is not a number"]),
        (clean.replacen("20", "nan", 1).into(), &["line 5", "'nan' is not finite"]),
        (clean.replacen("vertex 0.5 0 0\n", "", 1).into(), &["line 7", "2 vertices"]),
        (clean.replacen("endfacet\n", "endfacet\nfaucet\n", 1).into(), &["line 9", "'faucet'"]),
        (b"<html>Sign in</html>".into(), &["not an STL file"]),
        (b"solid a\nendsolid a\n".into(), &["no triangles"]),
        (binary(b"", 4_000_000_000, &block(""), |_| 0), &["truncated", "4000000000"]),
        (binary(b"", 12, &infinite, |_| 0), &["byte 150", "not finite"]),
    ];
    for (content, phrases) in files {
        assert_has(
            &sandbox.write("in.stl", content).refuses("cadconv in.stl out.obj", phrases).stderr,
            &["in.stl"],
        );
    }
}

#[test]
fn a_large_file_is_the_same_on_any_number_of_threads() {
    let boxes =
        (0..3000).map(|step| Shape::cuboid("", [f64::from(step), 0.0, 0.0], [f64::from(step + 1), 1.0, 1.0]));
    let row = Shape { name: "row".into(), triangles: boxes.flat_map(|shape| shape.triangles).collect() };
    let sandbox = Sandbox::new();
    sandbox.write("in.stl", row.to_stl() + &block("last").to_stl());
    sandbox.ok(
        "cadconv --threads 1 in.stl one.obj; cadconv --threads 3 in.stl three.obj; cmp one.obj three.obj",
    );
    assert!(sandbox.parts("three.obj")[0].triangles == row.triangles);
    assert_eq!(sandbox.text("three.obj").matches("\nv ").count(), 4 * 3001 + 8);
    sandbox
        .ok("cadconv in.stl binary.stl; cadconv --threads 3 binary.stl again.stl; cmp binary.stl again.stl");
    sandbox.write("in.stl", row.to_stl() + "solid\nfacet\nvertex x");
    sandbox.refuses("cadconv --threads 3 in.stl out.obj", &["line 252005"]);
}

#[test]
fn colours_pass_between_the_two_conventions() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.stl", binary(b"COLOR=\x00\xFF\x00\xFF", 12, &block(""), |facet| [31, 0x8000][facet % 2]));
    sandbox.ok("cadconv --color viscam in.stl viscam.stl; cadconv --color magics viscam.stl magics.stl");
    assert_eq!(attribute_words(&sandbox.read("viscam.stl")), [0xFC00, 0x83E0].repeat(6));
    assert_eq!(attribute_words(&sandbox.read("magics.stl")), [0x001F, 0x03E0].repeat(6));

    sandbox.write_database("table.g", &table()).ok("g-stl --color viscam -o table.stl table.g table");
    let words = attribute_words(&sandbox.read("table.stl"));
    assert_eq!((words[0], words[words.len() - 1]), (0xFC00, 0));
    sandbox.refuses("g-stl --color viscam --ascii -o no.stl table.g table", &["--color", "--ascii"]);
}

#[test]
fn regions_are_written_as_text_binary_or_a_file_each() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &table());
    sandbox.ok("g-stl table.g table > text.stl; g-stl -bi table.g table | cat > inches.stl");
    assert_eq!(sandbox.part_names("text.stl"), ["table/top.r", "table/leg.r", "table/leg.r"]);
    assert_eq!(sandbox.mesh("text.stl").volume().round(), TABLE_VOLUME);
    assert_has(
        &sandbox.text("text.stl"),
        &["\n  facet normal 0 0 -1\n    outer loop\n      vertex ", "endsolid table/top.r\n"],
    );
    assert!(sandbox.read("inches.stl").starts_with(b"BRL-CAD generated STL FILE (Units=inches)\0"));
    assert_near(sandbox.mesh("inches.stl").volume(), TABLE_VOLUME / 25.4f64.powi(3), 1e-6);

    sandbox
        .ok("mkdir parts; g-stl -b -m parts table.g table; g-stl -i --digits 3 -o short.stl table.g leg.r");
    assert!(
        sandbox
            .read("parts/table@leg_r.stl")
            .starts_with(b"BRL-CAD generated STL FILE (Units=mm) /table/leg.r\0")
    );
    assert_near(sandbox.mesh("parts/table@leg_r.stl").volume(), 8000.0, 1e-9);
    assert_eq!(sandbox.mesh("short.stl").bounds()[1], [0.394, 0.394, 1.57]);
}
