//! `rpatch` and `patch-g`: each type of solid in both modes, mirrors, regions and side files.

use cadconv_core::{Body, Color, Key};
use cadconv_primitives::Shape;

use crate::support::decks::{CUBIC_INCH, cone, sample, sphere};
use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// A batch with this mode, type, thickness and component. Its points, between `;`, are in sequence.
fn batch(head: &str, component: u32, points: &str) -> String {
    let line =
        |(at, point): (usize, &str)| format!("{point} {head} 1 {component} {} 0 0 0 0 0 0 0 0 0\n", at + 1);
    points.split(';').enumerate().map(line).collect()
}

const SQUARE: &str = "0 0 0; 2 0 0; 0 2 0; 2 2 0";

#[test]
fn each_type_has_its_volume_in_every_form() {
    let tube = |length, outer, inner| cone(length, outer, outer) - cone(length, inner, inner);
    let (fold, can) = (3.0 * (16.0 - 3.75 * 3.75), cone(6.0, 2.0, 2.0) - cone(5.75, 1.75, 1.75));
    let right = [
        ("t.0101.r01", fold),
        ("t.0102.r01", fold),
        ("f.1001.r01", 4.0),
        ("b.1002.r01", 24.0 - 3.5 * 2.5 * 1.5),
        ("s.1002.r02", sphere(2.0) - sphere(1.5)),
        // The circle within a triangle of 3, 4 and 5 has a radius of 1.
        ("w.1003.r01", 30.0 - 6.0 * 0.75 * 0.75 * 4.5),
        ("rc.2001.r01", can),
        ("lc.2001.r02", can),
        ("d.3001.r01", cone(6.0, 3.0, 3.0) - cone(5.0, 1.0, 1.0) - cone(1.0, 1.0, 3.0)),
        ("d.3002.r01", tube(6.0, 3.0, 0.75) - tube(5.5, 2.75, 1.0)),
        ("r.4001.r01", cone(9.0, 0.5, 0.5)),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("in.rp", sample("target.rp")).assert_volumes("in.rp", CUBIC_INCH, &right);
    for flags in ["", "-p", "-6"] {
        assert_eq!(sandbox.ok(&format!("patch-g {flags} out.g <in.rp")).stderr, "");
        sandbox.assert_volumes("out.g", CUBIC_INCH, &right);
    }
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "t.0102.s01")[..2], ["t.0102.s01_2m", "t.0102.s01_3m"]);
    assert_eq!(members(&model, "0xxx_series"), ["#0101", "#0102"]);
    assert_eq!(object(&model, "1xxx_series").attributes.color(), Some(Color::rgb(255, 127, 0)));
}

#[test]
fn a_plate_grows_to_the_side_that_the_flags_choose() {
    let sandbox = Sandbox::new();
    let heights = |deck: String, flags: &str| {
        sandbox
            .write("in.rp", deck)
            .ok(&format!("patch-g {flags} -f in.rp out.g; g-stl -i -o out.stl out.g all"));
        sandbox.mesh("out.stl").bounds().map(|corner| (corner[2] * 1e3).round() / 1e3)
    };
    assert_eq!(heights(batch("- 1 25", 1, SQUARE), ""), [-1.25, 0.0]);
    assert_eq!(heights(batch("- 0 25", 1, SQUARE), "-r -6"), [0.0, 0.25]);
    assert_eq!(heights(batch("+ 0 25", 1, SQUARE), "-n"), [-0.25, 0.0]);
    assert_eq!(heights(batch("+ 0 0", 1, SQUARE), "-na -T 0.1"), [-0.3, 0.0]);
    sandbox.refuses("patch-g -n -f in.rp new.g", &["-a would build", "no solid"]);
    // A fin that crosses the square's plane leaves the choice to the centre.
    let finned = batch("- 0 50", 1, &format!("{SQUARE}; 2 2 0; 9 0 -.1; 9 0 -.1; 9 0 .1; 9 1 0"));
    assert_eq!(heights(finned.clone(), "-c '0 0 9'"), [-0.1, 0.5]);
    assert_eq!(heights(finned, "-c '0 0 -9'"), [-0.5, 0.1]);
}

#[test]
fn coplanar_triangles_make_one_nmg_face() {
    let sandbox = Sandbox::new();
    let faces = |lift: &str, flags: &str| {
        sandbox.write("in.rp", batch("- 0 25", 1, &format!("0 0 0; 2 0 0; 0 2 0; 2 2 {lift}")));
        sandbox.ok(&format!("patch-g -T 0.02 {flags} -f in.rp out.g; cadconv check out.g"));
        let model = sandbox.database("out.g");
        let Body::Primitive(stored) = &object(&model, "t.0001.s01").body else { panic!("no primitive") };
        let Ok(Shape::Nmg(nmg)) = Shape::decode(stored) else { panic!("no NMG") };
        nmg.mesh.view().face_count()
    };
    assert_eq!(faces(".00001", ""), 6);
    assert!(faces(".00001", "-A 0") >= 8);
    assert!(faces(".01", "") >= 8, "BRL-CAD would miss a face that is warped, whatever the tolerance");
}

#[test]
fn awkward_triangles_still_make_solids() {
    let rib = batch("- 0 10", 1, &format!("{SQUARE}; 2 2 0; 2 0 0; 2 0 0; 0 2 0; 1 1 1"));
    let twins = batch(
        "+ 0 0",
        2,
        "0 0 3; 0 0 0; 1 0 0; 0 1 0; 0 0 3; 0 0 0; 0 0 0; 0 0 -3; 0 0 -3; 0 0 0; 1 0 0; 0 1 0; 0 0 -3; 0 0 0",
    );
    let sandbox = Sandbox::new();
    let said =
        sandbox.write("in.rp", rib + &twins + &batch("+ 0 0", 3, SQUARE)).ok("patch-g -f in.rp out.g").stderr;
    assert_has(&said, &["component 1: a plate branches", "component 3: skipped"]);
    // The lowest tenth of the rib is within the square.
    let right = [("t.0001.r01", 0.4 + 0.1 * 2f64.sqrt() * 0.9 * 0.9), ("f.0002.r01", 1.0)];
    sandbox.assert_volumes("out.g", CUBIC_INCH, &right);
}

#[test]
fn solids_are_gathered_into_regions() {
    let deck = [
        batch("+ 6 0", 1, "0 0 0; 1 0 0; 3 0 0; 0 0 0; 6 0 0; 1 0 0"),
        batch("+ 9 10", 2, "0 0 0; 1 0 0; 2 0 0; 3 0 0; 3 0 0; 5 0 0; 6 0 0"),
        batch("+ 8 0", 3, "0 0 0; 0 0 4; 2 2 0; 0 0 0; 0 0 4; 1 1 0"),
        batch("- 6 99", 1, "9 0 0; .5 0 0"),
        batch("+ 6 0", 0, "0 0 0; 1 0 0"),
    ];
    let sandbox = Sandbox::new();
    let said = sandbox.write("in.rp", deck.concat()).ok("patch-g -u 2 -f in.rp out.g").stderr;
    assert_has(&said, &["line 3: skipped s.0001.s02", "s.0001.s04 stays whole", "component 0"]);
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "#0001"), ["s.0001.r01", "s.0001.r02", "s.0001.r03"]);
    assert_eq!(members(&model, "check.group"), ["s.0001.s04"]);
    assert_eq!(members(&model, "r.0002.r02"), ["r.0002.s02", "r.0002.s03", "r.0002.s04"]);
    assert_eq!(members(&model, "r.0002.r03"), ["r.0002.s04"]);
    sandbox.assert_volumes(
        "out.g c.0003.r01 r.0002.r01",
        CUBIC_INCH,
        &[("c.0003.r01", cone(4.0, 2.0, 2.0) - cone(4.0, 1.0, 1.0)), ("r.0002.r01", cone(1.0, 0.1, 0.1))],
    );
}

#[test]
fn labels_and_materials_reach_groups_and_regions() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.rp", sample("target.rp"))
        .write("labels", "# heading\n1001 engine a\n1002 engine b\n1003 gun c\n");
    sandbox.write("materials", format!("{:>6}{:66}{:>3}{:>5}\n", 102, " Tür", 40, 17));
    sandbox.ok("patch-g -i labels -m materials -o gun -t 'Field gun' -f in.rp out.g");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "1xxx_series"), ["engine", "gun_1"]);
    assert_eq!(members(&model, "engine"), ["f.1001.r01", "b.1002.r01", "s.1002.r02"]);
    let codes =
        |name| [Key::Ident, Key::Material, Key::Los].map(|key| object(&model, name).attributes.integer(key));
    assert_eq!([codes("t.0101.r01"), codes("t.0102.r01")], [[101, 2, 100], [102, 17, 40]]);
    assert!(model.title() == "Field gun" && !names(&model).contains(&"all".into()));
    sandbox.refuses("patch-g -m labels -f in.rp new.g", &["labels: line 1", "short"]);
    assert_has(&sandbox.ok("patch-g -d 1 -f in.rp out.g").stderr, &["component 4001"]);
}

#[test]
fn bad_input_is_refused() {
    let sandbox = Sandbox::new();
    let decks: [(String, &[&str]); 4] = [
        (batch("+ 7 0", 1, "0 0 0; 1 0 0; 0 1 0"), &["in.rp: line 1", "3 lines"]),
        (batch("+ 6 0", 1, "0 0 0; one 0 0"), &["line 2", "'one' is not a number"]),
        (batch("+ 10 0", 1, "0 0 0"), &["line 1", "type 10"]),
        (batch("+ 6 0", 1, "0 0"), &["line 1", "17 words"]),
    ];
    for (deck, phrases) in decks {
        sandbox.write("in.rp", deck).refuses("patch-g -f in.rp out.g", phrases);
    }
    sandbox
        .write("in.rp", sample("target.rp"))
        .refuses("patch-g -c '1 2' -f in.rp out.g", &["three numbers"]);
}

#[test]
fn rpatch_rewrites_columns_as_words() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "two",
        "    1500  -2.5D1      .25 -31259001          7   8                         -1  4\r\n\n",
    );
    let right = "   1.500  -25.000     0.250 -  3 12 5 9001           7     8    0    0    0    0    0    0  -1   4\n";
    assert_eq!(sandbox.ok("rpatch <two").stdout, right);
    sandbox.write("three", "        1.        2.        3.  3100   12                                   5");
    let ran = sandbox.ok("rpatch -D3 three");
    let words: Vec<_> = ran.stdout.split_whitespace().collect();
    assert_eq!(words[3..].join(" "), "+ 4 10 0 1 2000000000 0 0 0 0 0 0 0 5 0");
    assert_has(&ran.stderr, &["line 1", "count as zeros"]);
    sandbox.write("bad", "   1.000\n   1.O00\n").refuses("rpatch <bad", &["line 2", "'1.O00'"]);
}

#[test]
fn a_deck_goes_through_both_commands() {
    let deck = "   0.000   0.000    0.000 -4103   1\n   0.000   0.000    4.000 -4103   1\n   1.000   1.000    3.000 -4103   1\n";
    let sandbox = Sandbox::new();
    sandbox.assert_reads_as_typed(deck, "rpatch <deck | patch-g out.g");
    sandbox.ok("g-stl -i -r 0.0005 -o out.stl out.g all");
    assert_near(sandbox.mesh("out.stl").volume(), cone(4.0, 1.0, 1.0) - cone(3.8, 0.9, 0.9), 0.005);
}
