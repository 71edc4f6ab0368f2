//! PLY in its three encodings: `ply-g`, `g-ply`, and files as programs really save them.

use cadconv_core::{Color, Key};

use crate::support::models::{TABLE_VOLUME, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

const VERTICES: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const FACES: &str = "element face 4\nproperty list uchar int vertex_indices\n";
/// A tetrahedron of volume 10.
const CORNERS: [[i16; 3]; 4] = [[0, 0, 0], [10, 0, 0], [0, 2, 0], [0, 0, 3]];
const TRIANGLES: [[u8; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
const CORNER_ROWS: &str = "0 0 0\n10 0 0\n0 2 0\n0 0 3\n";
const FACE_ROWS: &str = "3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";

fn text(header: &[&str], rows: &[&str]) -> String {
    format!("ply\nformat ascii 1.0\n{}end_header\n{}", header.concat(), rows.concat())
}

/// Big-endian, with the faces first, `z` first, things to skip, and a line end as the first byte of data.
fn binary(line_end: &str) -> Vec<u8> {
    let header = "ply\nformat binary_big_endian 1.0\ncommentend_header\nelement camera 1\nproperty list uint8 char name\n\
                  element face 4\nproperty list ushort uint64 vertex_index\nproperty float32 quality\nelement nothing 9\n\
                  element vertex 4\nproperty double z\nproperty short y\nproperty int x\n end_header \n";
    let mut bytes = [header.replace('\n', line_end).as_bytes(), b"\nten chars."].concat();
    for triangle in TRIANGLES {
        bytes.extend(
            [0, 3]
                .into_iter()
                .chain(triangle.into_iter().flat_map(|vertex| u64::from(vertex).to_be_bytes()))
                .chain([0; 4]),
        );
    }
    for [x, y, z] in CORNERS {
        bytes.extend(
            [&f64::from(z).to_be_bytes()[..], &y.to_be_bytes(), &i32::from(x).to_be_bytes()].concat(),
        );
    }
    bytes
}

#[test]
fn odd_files_read_like_the_clean_one() {
    let (sandbox, clean) = (Sandbox::new(), text(&[VERTICES, FACES], &[CORNER_ROWS, FACE_ROWS]));
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    let files: [Vec<u8>; 8] = [
        clean.clone().into(),
        clean.replace('\n', "\r").replace("10", "1,0e1").into(),
        format!("\u{feff}{clean}the end").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text(&[FACES, VERTICES], &[&FACE_ROWS.replace(' ', "\n"), CORNER_ROWS.replace('\n', " ").trim()])
            .into(),
        text(&[VERTICES, strips], &[CORNER_ROWS, "13 0 2 1 3 3 1 1 3 0 -1 0 3 2"]).into(),
        binary("\n"),
        binary("\r\n"),
        binary("\r"),
    ];
    for content in files {
        sandbox.write("in", &content).ok("cadconv in out.stl");
        let mesh = sandbox.mesh("out.stl");
        assert!(mesh.is_closed() && mesh.triangles.len() == 4, "{}", content.escape_ascii());
        assert_near(mesh.volume(), 10.0, 1e-9);
    }
}

#[test]
fn bad_files_are_refused() {
    let (sandbox, clean) = (Sandbox::new(), text(&[VERTICES, FACES], &[CORNER_ROWS, FACE_ROWS]));
    let files: [(Vec<u8>, &[&str]); 11] = [
        (clean.replace(" float z", "\u{a0}float z").into(), &["line 6", r"'property\u{a0}float'"]),
        (clean.replace("3 1 2 3", "3 1 2 04").into(), &["line 16", "'04' is out of range"]),
        (clean.replace("3 1 2 3", "3 1 2 -1").into(), &["line 16", "'-1'"]),
        (clean.replace("10", "ten").into(), &["line 11", "'ten' is not a number"]),
        (clean.replace("10", "inf").into(), &["line 11", "'inf' is not finite"]),
        (clean.replace("float y", "real y").into(), &["line 5", "'real'"]),
        (clean.replace("float y", "float why").into(), &["line 3", "no property y"]),
        (clean.replace("vertex 4", "vertex 4000000000").into(), &["truncated", "4000000000", "vertex"]),
        (clean[..clean.len() - 3].into(), &["truncated", "4 rows of element 'face'"]),
        (binary("\n").split_last().unwrap().1.into(), &["byte", "truncated", "'vertex'"]),
        (b"solid".into(), &["not a PLY file"]),
    ];
    for (content, phrases) in files {
        sandbox.write("in.ply", content).refuses("cadconv in.ply out.obj", phrases);
    }
}

#[test]
fn extras_survive_every_encoding() {
    let scalars = |kind: &str, names: &str| {
        names.split(' ').map(|name| format!("property {kind} {name}\n")).collect::<String>()
    };
    let colors = scalars("uchar", "red green blue");
    let header = [
        "element vertex 3\n",
        &scalars("float", "x y z nx ny nz"),
        &colors,
        "element face 1\nproperty list uchar uint vertex_indices\n",
        &colors,
        "element edge 1\n",
        &scalars("uint", "vertex1 vertex2"),
    ];
    let rows = "0 0 0 0 0 1 255 0 0\n0.1 0 0 0 1 0 0 128 0\n0 2 0 1 0 0 0 0 7\n3 0 1 2 10 20 30\n2 0\n";
    let sandbox = Sandbox::new();
    sandbox.write("in.ply", text(&header, &[rows]));
    sandbox.ok("cadconv --type be in.ply be.ply; cadconv be.ply le.ply; cadconv --ascii le.ply out.ply");
    assert_eq!(sandbox.text("out.ply").replace("comment written by cadconv\n", ""), text(&header, &[rows]));
    assert!(
        sandbox.read("be.ply").ends_with(b"\x03\0\0\0\0\0\0\0\x01\0\0\0\x02\x0A\x14\x1E\0\0\0\x02\0\0\0\0")
    );
}

#[test]
fn texture_coordinates_stay_with_their_corners() {
    let faces =
        "element face 2\nproperty list uchar float texcoord\nproperty list uchar int vertex_indices\n";
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.ply",
        text(&[VERTICES, faces], &[CORNER_ROWS, "6 0 0 1 0 0 1 3 0 1 2\n6 0.5 0.5 1 0 2 2 3 0 1 3\n"]),
    );
    sandbox.ok("cadconv in.ply via.ply; cadconv via.ply out.obj");
    assert_has(
        &sandbox.text("out.obj"),
        &["vt 0 1\nvt 0.5 0.5\nvt 1 0\nvt 2 2\nf 1/1 2/2 3/3\nf 1/4 2/5 4/6\n"],
    );
}

#[test]
fn a_point_cloud_loses_only_its_misses() {
    let header = "element vertex 3\nproperty float x\nproperty float y\nproperty float r\nproperty float g\nproperty float b\nproperty int hits\n";
    let sandbox = Sandbox::new();
    sandbox.write("in.ply", text(&[header], &["1 2 1 0.2 0 7\nnan nan 0 0 0 0\n3 4 0 0 1 7\n"]));
    assert_has(&sandbox.ok("cadconv in.ply out.obj").stderr, &["skipped 1 point", "left out 'vertex hits'"]);
    assert!(sandbox.text("out.obj").ends_with("\nv 1 2 0 1 0.2 0\nv 3 4 0 0 0 1\n"));
    sandbox.refuses("ply-g in.ply out.g", &["in.ply", "no triangles"]);
}

#[test]
fn a_large_text_is_one_stream_of_words() {
    let corners: String = (0..200_000).map(|step| format!("{}\n{} 0 ", step / 2, step % 2)).collect();
    let strip: String = (0..200_000).map(|vertex| format!("{vertex}\n")).collect();
    let header =
        [&VERTICES.replace('4', "200000"), "element tristrips 1\nproperty list int int vertex_indices\n"];
    let sandbox = Sandbox::new();
    sandbox
        .write("in.ply", text(&header, &[&corners, "200000 ", &strip]))
        .ok("cadconv --threads 3 in.ply out.stl");
    assert_eq!(sandbox.mesh("out.stl").area(), 99_999.0);
}

#[test]
fn ply_g_adds_a_region_in_metres() {
    let faces = [FACES, "property uchar red\nproperty uchar green\nproperty uchar blue\n"].concat();
    let sandbox = Sandbox::new();
    sandbox.write(
        "scans/left.side.ply",
        text(&[VERTICES, &faces], &[CORNER_ROWS, &FACE_ROWS.replace('\n', " 9 8 7\n")]),
    );
    sandbox
        .ok("ply-g scans/left.side.ply out.g; ply-g -s 2 scans/left.side.ply out.g; cadconv out.g out.obj");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["A_left.side.bot", "A_left.side.bot.r", "left.side.bot", "left.side.bot.r"]);
    let region = &object(&model, "A_left.side.bot.r").attributes;
    assert_eq!((region.integer(Key::Ident), region.color()), (1000, Some(Color::rgb(9, 8, 7))));
    for part in sandbox.parts("out.obj") {
        assert_near(part.volume(), if part.name.starts_with("A_") { 80.0 } else { 1e10 }, 1e-9);
    }
}

#[test]
fn g_ply_writes_metres_and_colours() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &table());
    sandbox.ok("g-ply -o all.ply table.g table; cadconv all.ply all.stl; mkdir each; g-ply -s -t asc -o each/out.ply table.g table");
    assert_near(sandbox.mesh("all.stl").volume(), TABLE_VOLUME / 1e9, 1e-6);
    let (top, legs) = (sandbox.text("each/table_top.r_out.ply"), sandbox.text("each/table_leg.r_out.ply"));
    assert_has(
        &top,
        &[
            "comment converted from BRL-CAD\ncomment wrote region table/top.r\n",
            "property float x\n",
            " 255 0 0\n",
        ],
    );
    assert!(legs.contains("element face 24\n") && !legs.contains("red"));
    sandbox.refuses("g-ply table.g table", &["-o"]);
}

#[test]
fn the_usual_binary_layout_may_turn_irregular_at_any_row() {
    let file = |z: f32, last: &[u32]| {
        let mut bytes =
            format!("ply\nformat binary_little_endian 1.0\n{VERTICES}{FACES}end_header\n").into_bytes();
        let points = CORNERS.map(|[x, y, top]| [x.into(), y.into(), if top > 0 { z } else { 0.0 }]);
        bytes.extend(points.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
        for face in [&[0, 2, 1], &[0, 1, 3], last, &[0, 3, 2]] {
            bytes.push(face.len() as u8);
            bytes.extend(face.iter().flat_map(|vertex| vertex.to_le_bytes()));
        }
        bytes
    };
    let sandbox = Sandbox::new();
    for last in [&[1, 2, 3][..], &[1, 2, 3, 3]] {
        sandbox.write("in.ply", file(3.0, last)).ok("cadconv in.ply out.stl");
        assert_near(sandbox.mesh("out.stl").volume(), 10.0, 1e-12);
    }
    sandbox.write("in.ply", file(3.0, &[1, 2, 4])).refuses("ply-g in.ply out.g", &["byte", "index 4"]);
    sandbox.write("in.ply", file(f32::NAN, &[1, 2, 3])).refuses("ply-g in.ply out.g", &["not finite"]);
}
