//! Polygonal OBJ and MTL: `obj-g`, `g-obj`, `g-wave`, and files as programs really save them.

use cadconv_core::{Mode, Winding};
use cadconv_primitives::{Bot, kind_name};

use crate::support::models::{TABLE_VOLUME, bot, names, object, table};
use crate::support::{Sandbox, assert_has, assert_near};

const CORNERS: &str = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 2 3 0\nv 0 0 0.5\nv 2 0 0.5\nv 0 3 0.5\nv 2 3 0.5\n";
/// With the corners, a box of volume 3. The lid comes last.
const SIDES: &str = "f 1 3 4 2\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\nf 5 6 8 7\n";
const LID: &str = "f 5 6 8 7\n";

fn with_bot<T>(sandbox: &Sandbox, name: &str, look: impl FnOnce(Bot) -> T) -> T {
    look(bot(object(&sandbox.database("out.g"), name)))
}

#[test]
fn odd_files_read_like_the_clean_one() {
    let (sandbox, clean) = (Sandbox::new(), [CORNERS, SIDES].concat());
    sandbox.write("in.obj", &clean).ok("cadconv in.obj clean.stl");
    assert_near(sandbox.mesh("clean.stl").volume(), 3.0, 1e-9);
    sandbox.write("sub/lid.mod", "f $1 $2 -1 -2");
    let files = [
        ([SIDES, CORNERS].concat(), ""),
        (clean.replace("0.5", "0,5 7 # a weight").replace('\n', " \t\r\n").to_uppercase(), ""),
        (clean.replace("f 1 ", "# C:\\models\\\nfo 01\\\n ").replace(LID, "f -4/ -3// \\ \n -1 -2"), ""),
        (clean.replace(LID, "call sub\\lid.mod 5 6\n"), ""),
        (clean.replace(LID, "f 5/9 6//9 8 7\n"), "line 14: a face names a vt or vn"),
        (clean.clone() + "f 1 2\nvw 1\nvw 2\n", "line 16: skipped the unknown statement 'vw' (2 times)"),
        (clean.clone() + "csh touch ran\n", "skipped csh"),
        (clean.clone() + "mtllib lost file.mtl\n", "'lost file.mtl'"),
    ];
    for (content, warning) in files {
        let ran = sandbox
            .write("in.obj", &content)
            .ok("cadconv in.obj out.stl; cmp out.stl clean.stl; test ! -e ran");
        assert!(
            ran.stderr.contains(warning) && ran.stderr.is_empty() == warning.is_empty(),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn bad_files_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.mod", "\nv 1 2 x\n");
    let endings: [(&str, &[&str]); 9] = [
        ("f 1 2 9\nf 1 2 99\n", &["in.obj: line 9", "'9' is out of range"]),
        ("f 0 1 2\n", &["line 9", "'0'"]),
        ("f 1 2 -9\nv 1 1 1\n", &["line 9", "'-9'"]),
        ("f 1 2 3.5\n", &["line 9", "'3.5' is not a vertex index"]),
        ("v 1 2\nf 1 2 3\n", &["line 9", "missing"]),
        ("f 1 2", &["line 9", "truncated"]),
        ("call in.obj\n", &["line 9", "already being read"]),
        ("call bad.mod\n", &["bad.mod: line 2", "'x'"]),
        ("l 1 2\n", &["no triangles"]),
    ];
    for (ending, phrases) in endings {
        sandbox.write("in.obj", [CORNERS, ending].concat()).refuses("cadconv in.obj out.stl", phrases);
    }
}

#[test]
fn calls_cannot_multiply_without_bound() {
    let sandbox = Sandbox::new();
    for level in 0..40 {
        sandbox.write(&format!("{level}.obj"), format!("call {0}.obj\ncall {0}.obj\n", level + 1));
    }
    sandbox.write("40.obj", "v 0 0 0\n").write("low.toml", "[limits]\nunpacked-bytes = 10_000_000\n");
    sandbox.refuses("cadconv --config low.toml 0.obj out.ply", &["call", "unpacked-bytes"]);
    sandbox.refuses("cadconv 0.obj out.ply", &["call", "packing-ratio"]);
}

#[test]
fn groups_materials_and_extras_are_carried() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in/PAINT.MTL", "newmtl Material #25\nKd 1 0,2 0\nnewmtl grey\nKd 0.4\nnewmtl grey\nKd 1\n");
    let elements = b"mtllib C:\\art\\paint.mtl\nv 9 9 9 255 128 0\nvt 0.25\nvt 2 -1\nvn 0 0 1\no T\xFCr\nusemtl Material #25\nf 1/1/1 2/2/1 3/1/1\n\
                     g two words\nl 1 2 9\np 4\ng\nusemtl grey\nf 2 4 3\n";
    sandbox.write("in/a.obj", [CORNERS.as_bytes(), elements].concat()).ok("cadconv in/a.obj out.obj");
    let door = "usemtl Material_#25\ng Tür\nv 0 0 0\nv 2 0 0\nv 0 3 0\nv 2 3 0\nvt 0.25 0\nvt 2 -1\nvn 0 0 1\n\
                f 1/1/1 2/2/1 3/1/1\nusemtl grey\nf 2 4 3\n";
    let rest = "g two_words\nv 0 0 0\nv 2 0 0\nv 2 3 0\nv 9 9 9 1 0.5019608 0\nl 5 6\nl 6 8\np 7\n";
    assert_has(&sandbox.text("out.obj"), &["mtllib out.mtl\n", door, rest]);
    assert_has(
        &sandbox.text("out.mtl"),
        &["newmtl Material_#25\nKa 1 0.2 0\nKd 1 0.2 0\n", "newmtl grey\nKa 0.4 0.4 0.4\n"],
    );
}

#[test]
fn doubles_keep_their_digits() {
    let sandbox = Sandbox::new();
    let vertices = "v 5412345.0625 0.1 1e-7\nv 1048576.125 0.30000000000000004 0\nv 0 0 1\n";
    sandbox
        .write("in.obj", format!("{vertices}f 1 2 3\n"))
        .ok("cadconv in.obj via.ply; cadconv via.ply out.obj");
    assert_has(&sandbox.text("out.obj"), &[vertices]);
    assert!(!sandbox.exists("out.mtl"));
    sandbox.write("far.obj", "v 5412345.0625 0 0\nv 5412346 0 0\nv 5412346 1 0\nf 1 2 3\n");
    assert_has(&sandbox.ok("cadconv far.obj out.stl").stderr, &["32-bit numbers distort it"]);
}

#[test]
fn a_large_file_counts_back_across_chunks() {
    let mut text = String::new();
    for step in 0..40_000 {
        text += &format!("g part{}\nv {step} 0 0\nv {step} 1 0\nv {step} 0 2\nf -3 \\\n-2 -1\n", step % 2);
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("in.obj", text)
        .ok("cadconv --threads 1 in.obj one.obj; cadconv --threads 3 in.obj out.obj; cmp one.obj out.obj");
    let odd = &sandbox.parts("out.obj")[1];
    assert_eq!((odd.area(), odd.triangles[19_999][2]), (20_000.0, [39_999.0, 0.0, 2.0]));
}

#[test]
fn obj_g_makes_a_primitive_of_each_grouping() {
    let sandbox = Sandbox::new();
    let lid = "g box a/b\no the lid\nusemtl a=b\nvn 0 0 2\nf 5//1 6//1 8//1 7//1\n";
    sandbox.write("in.obj", [CORNERS, "g box a_b\n", &SIDES.replace(LID, lid)].concat());
    for (grouping, wanted) in [
        ("o", &["default", "the_lid"][..]),
        ("m", &["a_b", "default"]),
        ("n", &["nv", "v"]),
        ("g", &["a_b", "a_b_1", "box"]),
    ] {
        sandbox.ok(&format!("obj-g -g {grouping} -o p -H 2 -r 3 -p in.obj out.g"));
        assert_eq!(names(&sandbox.database("out.g")), wanted);
    }
    let facts = |bot: Bot| {
        (
            bot.mode,
            bot.winding,
            bot.vertices.len(),
            bot.thicknesses.len(),
            bot.normals.map(|normals| normals.values[0]),
        )
    };
    assert_eq!(with_bot(&sandbox, "box", facts), (Mode::Solid, Winding::Clockwise, 8, 0, None));
    assert_eq!(
        with_bot(&sandbox, "a_b_1", facts),
        (Mode::Plate, Winding::Clockwise, 4, 2, Some([0.0, 0.0, 1.0]))
    );
    assert_eq!(with_bot(&sandbox, "box", |bot| bot.vertices[7]), [2000.0, 3000.0, 500.0]);
    assert_eq!((sandbox.read("a_b_1.4.3.o.pl").len(), sandbox.exists("box.2.1.o.pl")), (4 * 49, false));
    sandbox.refuses("obj-g -o p in.obj no.g", &["thickness"]);
}

#[test]
fn obj_g_welds_and_turns_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("in.obj", [CORNERS, &SIDES.replace(LID, "v 0 0 0.501\nf 7 8 6 9\nf 5 9 1\n")].concat());
    let facts = |bot: Bot| (bot.mode, bot.winding, bot.faces.len());
    for (flags, wanted) in [
        ("", (Mode::Surface, Winding::Unknown, 13)),
        ("-t 0.01", (Mode::Surface, Winding::Unknown, 12)),
        ("-t 0.01 -f", (Mode::Solid, Winding::Unknown, 12)),
        ("-t 0.01 -m v", (Mode::Solid, Winding::CounterClockwise, 12)),
    ] {
        sandbox.ok(&format!("obj-g -u mm {flags} in.obj out.g"));
        assert_eq!(with_bot(&sandbox, "default", facts), wanted, "{flags}");
    }
    sandbox.ok("cadconv out.g out.stl; obj-g -t 10 -m n in.obj nmg.g");
    assert_near(sandbox.mesh("out.stl").volume(), 3.0, 1e-9);
    assert!(
        matches!(&sandbox.database("nmg.g").objects[0].body, cadconv_core::Body::Primitive(nmg) if kind_name(nmg) == "nmg")
    );
}

#[test]
fn the_exporters_name_materials_each_in_its_own_way() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &table());
    sandbox.ok("g-obj -o plain.obj table.g table; g-obj -mu -o coded.obj table.g top.r; g-wave -m -o wave.obj table.g top.r");
    let header = "# BRL-CAD generated Wavefront OBJ file (Units mm)\nmtllib plain.mtl\n# BRL-CAD model: table.g\n# BRL_CAD objects: table\n";
    assert_has(
        &sandbox.text("plain.obj"),
        &[header, "usemtl color_255_0_0\ng table/top.r\n", "usemtl default\ng table/leg.r\n"],
    );
    assert_has(
        &sandbox.text("plain.mtl"),
        &["newmtl color_255_0_0\nKa 1 0 0\nKd 1 0 0\n", "newmtl default\nKa 0.8 0.8 0.8\n"],
    );
    assert_near(sandbox.mesh("plain.obj").volume(), TABLE_VOLUME, 1e-9);
    assert_has(&sandbox.text("coded.obj"), &["usemtl mat_0_0_0__color_255_0_0\n", "\nvn 0 0 1\n", "//"]);
    assert_has(&sandbox.text("wave.obj"), &["objects: top.r\nusemtl 0_0_0\ng top.r\n"]);
    assert!(!sandbox.exists("wave.mtl"));

    let piped = sandbox.ok("g-obj table.g table");
    assert!(!piped.stdout.contains("mtl") && piped.stderr.contains("colours are left out"));
    sandbox.ok("cadconv --file-per-part each --to obj table.g; grep -q 'mtllib table@top_r.mtl' each/table@top_r.obj; test -s each/table@top_r.mtl");
}
