//! Version 4 databases: both byte orders, `dbupgrade` both ways, and the record form of `g2asc` and `asc2g`.

use cadconv_core::{Combination, Key, Member, Model, Object, Primitive, Token};

use crate::support::models::{ball, cuboid, group, model, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A 128-byte record with some bytes at some offsets.
fn record(fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut record = vec![0; 128];
    fields.iter().for_each(|(at, bytes)| record[*at..][..bytes.len()].copy_from_slice(bytes));
    record
}

/// A box of 2 × 3 × 4 in a region that doubles it, and a tetrahedron of volume 36 as a polysolid.
fn old_file(is_big_endian: bool) -> Vec<u8> {
    let ordered =
        |bytes: &[u8]| if is_big_endian { bytes.to_vec() } else { bytes.iter().rev().copied().collect() };
    let reals = |numbers: &[u8]| -> Vec<u8> {
        numbers.iter().flat_map(|&n| ordered(&f32::from(n).to_be_bytes())).collect()
    };
    let corners = reals(&[9, 9, 9, 2, 0, 0, 2, 3, 0, 0, 3, 0, 0, 0, 4, 2, 0, 4, 2, 3, 4, 0, 3, 4]);
    let doubling = reals(&[2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1]);
    let mut records = vec![
        record(&[(0, b"I\x04v4"), (8, b"Old parts")]),
        record(&[(0, b"m"), (2, &ordered(&[0, 1])), (4, &ordered(&[1, 0])), (6, &[7, 8, 9])]),
        record(&[(0, b"S\x14sixteen_letters.!!"), (20, &corners)]),
        record(&[(0, b"F\x14stale")]),
        record(&[
            (0, b"CRbox.r"),
            (18, &ordered(&[3, 233])),
            (30, &[1, 4, 5, 6]),
            (34, b"plastic"),
            (66, b"sp=.5"),
        ]),
        record(&[(0, b"Mu"), (18, b"sixteen_letters."), (36, &doubling)]),
        record(&[(0, b"P\0tetra.s")]),
    ];
    let points = [[0, 0, 0], [6, 0, 0], [0, 6, 0], [0, 0, 6]];
    for face in [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3], [0, 3, 2]] {
        records.push(record(&[(0, b"Q\x03"), (4, &reals(face.map(|corner| points[corner]).as_flattened()))]));
    }
    records.concat()
}

#[test]
fn either_byte_order_is_exported_upgraded_and_written_as_records() {
    for is_big_endian in [false, true] {
        let sandbox = Sandbox::new();
        sandbox.write("old.g", old_file(is_big_endian)).ok("g-stl -o out.stl old.g box.r tetra.s");
        assert_near(sandbox.mesh("out.stl").volume(), 192.0 + 36.0, 1e-6);

        assert_has(&sandbox.ok("dbupgrade old.g new.g").stderr, &["0 objects failed to convert"]);
        let new = sandbox.database("new.g");
        assert_eq!((new.title(), new.editing_unit()), ("Old parts".into(), 25.4));
        assert_eq!(object(&new, "box.r").attributes.integer(Key::Ident), 1001);
        let tetra = "put {tetra.s} bot mode volume orient rh flags {} V { {0 0 0} {0 6 0} {6 0 0} {0 0 6} } F { {0 1 2} {0 2 3} {2 1 3} {1 0 3} }";
        assert_has(
            &sandbox.ok("g2asc new.g -").stdout,
            &["color 1 256 7 8 9", "{shader} {phong {sp .5}}", "V7 {11 12 13}", tetra],
        );

        let text = sandbox.ok("g2asc < old.g | tee old.asc").stdout;
        let region = "\nC Y box.r 1001 0 1 0 0 0 1 4 5 6 1 1 0\nplastic\nsp=.5\nM u sixteen_letters. 2.000000000000e+00 ";
        assert_has(
            &text,
            &["I 4 v4\nOld parts\nm 0 1 256 7 8 9\nS 20 sixteen_letters. 0 9.0", region, "\nP tetra.s\nQ 3 "],
        );
        sandbox.ok("sed -i s/plastic/phong/ old.asc && asc2g old.asc again.g && cmp new.g again.g");
    }
}

/// One of every kind that version 4 has, in numbers that single precision holds.
const EVERY_KIND: &str = "title {Every kind}\nunits ft\ncolor 1 9 1 2 3
put tor tor V {1 2 3} H {0 0 1} r_a 8 r_h 2\nput tgc tgc H {0 0 5} A {1 0 0} B {0 2 0} C {3 0 0} D {0 4 0}
put ell ell A {1 0 0} B {0 2 0} C {0 0 3}\nput arb8 arb8 V1 {1 1 1} V8 {2 3 4}\nput half half N {0 1 0} d 2.5
put rpc rpc r 2\nput rhc rhc r 2 c 3\nput epa epa r_2 2\nput ehy ehy c 4\nput eto eto r_d 2\nput grip grip L 2
put superell superell n 2 e 0.5\nput hyp hyp b 2 bnr 0.25\nput part part H {1 2 3} r_v 0.1 r_h 0.2
put cline cline V {1 2 3} H {4 5 6} R 0.3 T 0.1\nput arbn arbn N 2 P0 {1 2 3 0.1} P1 {4 5 6 7}
put ars ars NC 2 PPC 2 C0 {{1 2 3} {4 5 6}} C1 {{7 8 9} {1 1 1}}\nput pipe pipe V0 {1 2 3} O0 4 I0 0.1 R0 6 V1 {7 8 9}
put plate bot mode plate orient lh V {{0 0 0.1} {1 0 0} {0 1 0}} F {{0 1 2} {2 1 0}} T {0.1 2} fm 02
put nocos bot mode plate_nocos V {{0 0 0} {1 0 0} {0 1 0}} F {{0 1 2}} T 3 fm 00
put nmg nmg V {{0 0 0} {1 0 0} {0 1 0}} F {{0 1 2}}\nput extrude extrude H {0 0 0.1} S sixteen_letters.
put sketch sketch VL {{0 0.1} {1 2}} SL {{line S 0 E 1} {carc S 1 E 0 R 5 L 1 O 0} {nurb O 2 T 66 K {0 0 1 1} P {0 1}}}
put ebm ebm F {a b.bw} W 2 N 3 H 0.1\nput vol vol file v w 1 n 2 d 3\nput dsp dsp file d w 2 n 3\nput sub submodel treetop r
put spline bspline S {{O {2 2} s {1 2} T 100 u {0 0 1 1} v {0 1 2} P {1 2 3 4 5 6}}}
put r comb region yes id 7 air 1 GIFTmater 2 los 50 rgb {1 2 3} shader {stack {{camo {s 9}} {glass} }} inherit yes \
  tree {u {- {l tor} {l ell {2 0 0 1 0 2 0 0 0 0 2 0 0 0 0 0.5}}} {n {l arb8} {l half}}}\n";

#[test]
fn every_kind_survives_reverting_and_the_record_form() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.asc", EVERY_KIND)
        .ok("asc2g in.asc in.g && dbupgrade -r in.g old.g && dbupgrade old.g new.g");
    sandbox.ok("g2asc old.g old.asc && asc2g old.asc text.g");
    sandbox.ok("for file in new.g text.g; do diff <(g2asc in.g -) <(g2asc $file -) >&2 && cmp in.g $file || exit 1; done");

    let (file, text) = (sandbox.read("old.g"), sandbox.text("old.asc"));
    for at in (0..file.len()).step_by(5) {
        let mut changed = file.clone();
        changed[at] ^= 0x93;
        // Damage may or may not show, but an error must say where it is or what it is in.
        if let Err(error) = cadconv_database::read(&changed) {
            assert!(at < 4 || error.position().is_some() || error.cause().contains(": "), "{error}");
        }
        assert!(cadconv_database::read(&file[..at]).is_err() || at % 128 == 0);
    }
    for (before, object) in [
        ("END_PIPE", "pipe"),
        ("\t02", "plate"),
        ("  A 0", "sketch"),
        ("B 22 2 1", "ars"),
        (" 0\nM - ell", ""),
    ] {
        let cut = &text[..text.find(before).unwrap() - usize::from(object.is_empty()) * 40];
        sandbox.write("cut.asc", cut).refuses("asc2g cut.asc out.g", &["cut.asc: line", object]);
    }
}

#[test]
fn reverting_spreads_a_tree_into_a_list_or_refuses() {
    use Token::{Leaf, Subtract, Union};
    let with_tree = |tokens: &[Token]| {
        let tree = Combination { members: ["a", "b", "c"].map(Member::new).into(), tokens: tokens.into() };
        model([Object::new("top", tree)])
    };
    let sandbox = Sandbox::new();
    for (tokens, list) in
        [([Leaf, Leaf, Union, Leaf, Subtract], "ua-cub-c"), ([Leaf, Leaf, Leaf, Union, Subtract], "ua-b-c")]
    {
        sandbox.write_database("in.g", &with_tree(&tokens));
        let text = sandbox.ok("dbupgrade -r in.g - | g2asc").stdout;
        let members =
            text.lines().filter_map(|line| line.strip_prefix("M ")).map(|line| line[..3].replace(' ', ""));
        assert_eq!(members.collect::<String>(), list);
    }
    sandbox.write_database("in.g", &with_tree(&[Leaf, Leaf, Leaf, Subtract, Subtract]));
    sandbox.refuses("dbupgrade -r in.g old.g", &["in.g", "top", "member list"]);
    sandbox.write_database("in.g", &model([group("top", "u seventeen_letters")]));
    sandbox.refuses("dbupgrade -r in.g old.g", &["in.g", "seventeen_letters", "16 bytes"]);
}

#[test]
fn reverting_names_what_it_leaves_out() {
    let mut noted = cuboid("box.s", [0.0; 3], [1.0; 3]);
    noted.attributes.set("supplier", "Acme");
    let array = Object::new("data", Primitive { major: 9, minor: 4, bytes: vec![1] });
    let sandbox = Sandbox::new();
    let ran = sandbox.write_database("in.g", &model([noted, array])).ok("dbupgrade -r in.g old.g");
    assert_has(&ran.stderr, &["box.s", "supplier", "data", "binunif"]);
    assert_eq!(names(&sandbox.database("old.g")), ["box.s"]);
}

#[test]
fn the_wrong_version_and_an_existing_output_are_refused() {
    let sandbox = Sandbox::new();
    let new: Model = model([ball("a_name_longer_than_sixteen.s", [0.0; 3], 1.0)]);
    sandbox
        .write("old.g", old_file(true))
        .write_database("new.g", &new)
        .write("cut.g", &old_file(true)[..300]);
    assert_eq!(sandbox.refuses("dbupgrade new.g out.g", &["new.g", "version 5 already"]).status, 5);
    assert_eq!(sandbox.refuses("dbupgrade -r old.g out.g", &["old.g", "version 4 already"]).status, 6);
    assert_eq!(sandbox.refuses("dbupgrade old.g new.g", &["new.g", "exists"]).status, 1);
    sandbox.refuses("dbupgrade cut.g out.g", &["cut.g: byte 256", "truncated"]);
    sandbox.ok("dbupgrade -f new.g out.g && cmp new.g out.g");
}

#[test]
fn a_height_field_becomes_a_dsp_if_one_can_hold_it() {
    let field = |name: &[u8], format: &str| {
        let text = format!("dfile=\"hill.bin\" fmt=\"{format}\" w=2 n=2 file2mm=2 xlen=10 ylen=5");
        [record(&[(0, b"s"), (2, name), (18, b"hf"), (34, text.as_bytes())]), vec![0; 7 * 128]].concat()
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "old.g",
        [record(&[(0, b"I\x01v4")]), field(b"short.s", "nus"), field(b"real.s", "nd")].concat(),
    );
    let ran = sandbox.write("hill.bin", [0, 3].repeat(4)).run("dbupgrade old.g new.g");
    assert_eq!(ran.status, 1);
    assert_has(&ran.stderr, &["real.s", "1 objects failed to convert"]);
    assert_has(
        &sandbox.ok("g-stl -o out.stl new.g short.s && g2asc new.g -").stdout,
        &["put {short.s} dsp file hill.bin"],
    );
    assert_near(sandbox.mesh("out.stl").volume(), 300.0, 1e-6);
}
