//! The formats that know parts by number: ACAD, TANKILL and Euclid.

use cadconv_core::{Key, Object};

use crate::support::models::{self, TABLE_VOLUME, cuboid, group, members, names, object, region};
use crate::support::{Sandbox, assert_has, assert_near};

/// `table`, and `all`: the table, a 10-cube with a 4-cube cavity (ident 2345), and a bare primitive.
fn with(more: impl IntoIterator<Item = Object>) -> Sandbox {
    let mut model = models::table();
    model.objects.extend([cuboid("outer.s", [-20.; 3], [-10.; 3]), cuboid("inner.s", [-17.; 3], [-13.; 3])]);
    model
        .objects
        .extend([region("tank.r", 2345, "u outer.s - inner.s"), group("all", "u tank.r u table u leg.s")]);
    model.objects.extend(more);
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model);
    sandbox
}

#[track_caller]
fn assert_volumes(sandbox: &Sandbox, expected: [(&str, f64); 3]) {
    for (name, volume) in expected {
        sandbox.ok(&format!("g-stl -o back.stl back.g {name}"));
        assert!(sandbox.mesh("back.stl").is_closed(), "{name}");
        assert_near(sandbox.mesh("back.stl").volume(), volume, 1e-9);
    }
}

#[test]
fn acad_numbers_each_part_by_itself() {
    let sandbox = with([region("gone.r", 5, "u leg.s - leg.s")]);
    let text = sandbox.ok("g-acad -i in.g gone.r tank.r leg.r").stdout;
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    assert_eq!(lines[..5], ["BRL-CAD generated ACAD FACET FILE (Units in)", "2", "tank.r", "0", "16"]);
    assert_eq!(lines[21..24], ["1", "tank.r", "24 3"]);
    assert!(
        lines[47].ends_with(" 0 2345 24") && lines[48] == "leg.r" && lines[73].ends_with(" 0 20 12"),
        "{text}"
    );
    let heights = lines[51..59].iter().map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap());
    assert_near(heights.sum(), 4.0 * 40.0 / 25.4, 1e-12);
}

#[test]
fn tankill_goes_out_and_back_with_its_idents() {
    for flag in ["-p", "-n"] {
        let sandbox = with([]);
        let said = sandbox.ok(&format!("g-tankill in.g all | tankill-g {flag} -o back.g")).stderr;
        assert_has(&said, &["leaving out all/leg.s: it is in no region"]);
        assert_volumes(&sandbox, [("r.10", 56_000.0), ("r.20", 8000.0), ("r.2345", 936.0)]);
        let back = sandbox.database("back.g");
        assert_eq!(members(&back, "r.20"), ["s.20.1", "s.20.2"]);
        assert_eq!(members(&back, "00XX_codes"), ["r.10", "r.20"]);
        assert_eq!(members(&back, "all"), ["0XXX_codes", "2XXX_codes"]);
        assert_eq!(object(&back, "r.2345").attributes.integer(Key::Ident), 2345);
    }
}

#[test]
fn tankill_renumbers_into_an_idents_file() {
    let mut shiny = region("shiny.r", 15, "u leg.s");
    shiny.attributes.set_text(Key::Shader, "plastic {sh 40 tr 0.25}");
    shiny.attributes.set_integer(Key::Los, 80);
    let sandbox = with([shiny]);
    let text = sandbox.ok("g-tankill -s 7 -i idents in.g table shiny.r").stdout;
    let heads: Vec<_> = text
        .lines()
        .filter(|line| !line.starts_with(' '))
        .map(|line| line.split(' ').skip(1).take(2).collect::<String>())
        .collect();
    assert_eq!(heads, ["07", "17", "27", "27"]);
    assert_eq!(
        sandbox.text("idents").lines().take(2).collect::<Vec<_>>(),
        ["0 10 top.r 0 0 0 (null)", "1 15 shiny.r 0 0 80 plastic sh=40 tr=0.25"]
    );
}

#[test]
fn tankill_mends_a_vertex_on_an_edge_and_knows_its_special_codes() {
    let sandbox = Sandbox::new();
    // A tetrahedron of volume 36, with one face in two halves and a triangle that is a line.
    let strip = "0 0 0  3 0 0  0 6 0  6 0 0  0 0 6  0 0 0  0 0 0  0 0 0  0 0 6  0 6 0  0 6 0  0 0 0  0 0 0  3 0 0  6 0 0";
    sandbox.write("in.tk", format!("15 1000 1000 {strip}\n15 1001 1000 {strip}\n"));
    assert_has(&sandbox.ok("tankill-g -i in.tk; g-stl -o air.stl tankill.g all").stderr, &["1001"]);
    assert!(sandbox.mesh("air.stl").is_closed());
    assert_near(sandbox.mesh("air.stl").volume(), 36.0, 1e-12);
    let air = object(&sandbox.database("tankill.g"), "r.1000").attributes.clone();
    assert_eq!([Key::Air, Key::Ident, Key::Los].map(|key| air.integer(key)), [1, 0, 0]);
    sandbox.ok("tankill-g -k in.tk kept.g");
    assert!(names(&sandbox.database("kept.g")).contains(&"r.1001".to_owned()));
    sandbox.refuses("printf '3 1 1000\\n0 0 0\\n1 O 0' | tankill-g -o bad.g", &["line 3", "'O'"]);
    sandbox.refuses("echo 900000000000 1 1000 0 0 0 | tankill-g -o bad.g", &["truncated"]);
}

#[test]
fn euclid_goes_out_and_back_with_its_idents() {
    for flag in ["-p", "-n"] {
        let sandbox = with([]);
        sandbox.ok(&format!("g-euclid in.g all | tee out.euc | euclid-g {flag} > back.g"));
        assert_volumes(&sandbox, [("10.r", 56_000.0), ("20.r", 8000.0), ("2345.r", 936.0)]);
        assert_eq!(members(&sandbox.database("back.g"), "all"), ["0xxx_series", "2xxx_series"]);
        let text = sandbox.text("out.euc");
        assert!(text.starts_with("$03        10  0     0.    1    3         1 ") && !text.contains('\n'));
        assert_eq!(text.len(), 3 + (32 + 24 + 24) * (30 + 3 * 34 + 10 + 60));
    }
    let sandbox = with([]);
    sandbox.ok("g-euclid -u cm -o cm.euclid in.g table; cadconv cm.euclid cm.stl");
    assert_near(sandbox.mesh("cm.stl").volume(), TABLE_VOLUME / 1000.0, 1e-6);
}

#[test]
fn euclid_reads_holes_and_numbers_that_touch() {
    let face = |kind: u8, points: &str| {
        let rows: String = points.split(',').map(|point| format!(" 1 {point}")).collect();
        format!("302999 {kind} 0. 1 {}.{rows} 1 0 0 1-5\n", points.split(',').count())
    };
    let sandbox = Sandbox::new();
    let plate = [
        face(2, "0 0-5,9 0-5,9 9-5,0 9-5"),
        face(0, "0 0 1e-1,1 0 1e-1,0 2 1e-1"),
        face(1, "3 3-5,3 6-5,6 6-5,6 3-5"),
    ];
    sandbox
        .write("in.euc", format!("$03\n{}", plate.concat()))
        .ok("euclid-g -i in.euc >/dev/null; g-stl -o out.stl euclid.g 2xxx_series");
    assert_near(sandbox.mesh("out.stl").area(), 81.0 - 9.0 + 1.0, 1e-12);
    assert_eq!(sandbox.database("euclid.g").title(), "in.euc (tolerance distance = 0.0005mm)");
    sandbox
        .write("stray.euc", format!("$03\n{}{}", plate[1], plate[2]))
        .write("kind.euc", format!("$03\n{}", face(3, "0 0 0")));
    sandbox.refuses("euclid-g stray.euc bad.g", &["stray.euc: line 3", "hole"]);
    sandbox.refuses("euclid-g kind.euc bad.g", &["kind.euc: line 2", "3 is not a type"]);
    sandbox.refuses("head -c 40 in.euc | euclid-g -o bad.g", &["truncated"]);
}

#[test]
fn what_does_not_fit_the_format_is_named() {
    let sandbox = with([
        cuboid("far.s", [-1e6; 3], [0.; 3]),
        region("far.r", 1, "u far.s"),
        region("none.r", 0, "u leg.s"),
    ]);
    sandbox.refuses("g-tankill -i idents in.g table far.r", &["far.r", "12000"]);
    sandbox.refuses("g-euclid in.g table far.r", &["far.r", "-1000000", "columns"]);
    sandbox.refuses("g-euclid in.g none.r", &["leaving out none.r", "nothing to write"]);
}
