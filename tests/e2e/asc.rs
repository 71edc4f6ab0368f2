//! `asc2g` on the Tcl form: the language, the database commands, and scripts that must be stopped.

use cadconv_core::{Key, Model};
use cadconv_primitives::Shape;

use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_near};

const BALL: &str = "sph V {0 0 0} A {1 0 0} B {0 1 0} C {0 0 1}";

fn built(script: &str) -> Model {
    let sandbox = Sandbox::new();
    sandbox.write("in.asc", script).ok("asc2g in.asc out.g");
    sandbox.database("out.g")
}

#[test]
fn scripts_compute_what_tcl_does() {
    let cases = [
        ("set a 1; set r $a${a}x\\x41\\101\\u00e9$", "11xAAé$"),
        ("set r {a {$b} \\} [c]}", "a {$b} \\} [c]"),
        ("set r \"a;b [set x {c d}]\\t\\\n    e\"", "a;b c d\t e"),
        ("set r {a\\\n   b} ;# a comment \\\nset r wrong", "a b"),
        ("set a {$b}; set r $a", "$b"),
        ("set r [list [expr 7/-2] [expr {-7 % 3}] [expr {1 + 2 * (3 - 1.5e0)}] [expr !0]]", "-4 2 4.0 1"),
        ("set r [expr {0 && [nothing] || 2 >= 2 && \"a\" != {b}}]", "1"),
        ("set r [list a {} {b c} \\{]", "a {} {b c} \\{"),
        ("set r [lindex {a {b \"c d\"} e} 1 end][llength {a {b c}\n d}][lindex {a} 5]", "c d3"),
        ("foreach {k v} {a 1 b 2 c} {if {$k == \"b\"} continue; lappend r $k=$v}", "a=1 c="),
        ("for {set i 9} 1 {incr i -2} {if {$i < 4} break elseif {$i == 7} {} else {lappend r $i}}", "9 5"),
        ("set r [catch {get absent} why]$why[catch {}]", "1there is no object 'absent'0"),
    ];
    let script: String = cases
        .iter()
        .zip(0..)
        .map(|((case, _), at)| format!("set r {{}}\n{case}\nattr set _GLOBAL {at} $r\n"))
        .collect();
    let model = built(&script.replace('\n', "\r\n"));
    for ((case, result), at) in cases.iter().zip(0..) {
        assert_eq!(model.attributes.get(at.to_string()).unwrap(), result, "{case}");
    }
}

#[test]
fn properties_land_under_their_standard_keys() {
    let model = built(
        "title Two  words\nunits 2.5cm\ncolor 1 10 1 1 1\ncolor 20 30 2 2 2\ncolor 4 5 3 3 3\ncolor 9 21 4 4 4\n\
         put a.r comb REGION yes id 5 air 0 GIFTmater 2 rgb {1 2 3} shader {glass {tr 1}} tree {l a.s}\n\
         put b.r comb region yes tree {}\nattr set b.r region no ID 7 note [attr get a.r id] gone 1\nattr rm b.r gone\n",
    );
    assert_eq!((model.title(), model.editing_unit()), ("Two words".into(), 25.0));
    let table = "{1 3 1 1 1} {4 5 3 3 3} {6 8 1 1 1} {9 21 4 4 4} {22 30 2 2 2} ";
    assert_eq!(model.attributes.get(Model::COLOR_TABLE).unwrap(), table);
    let listed = |name| {
        object(&model, name)
            .attributes
            .iter()
            .map(|(key, value)| format!("{key}={value};"))
            .collect::<String>()
    };
    let shader = "shader=glass {tr 1};oshader=glass {tr 1};";
    assert_eq!(listed("a.r"), format!("region=R;region_id=5;material_id=2;color=1/2/3;rgb=1/2/3;{shader}"));
    assert_eq!(listed("b.r"), "region_id=7;note=5;");
}

#[test]
fn a_pro_engineer_script_finds_a_free_top_and_drops_empty_parts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.asc",
        "put {s.pin} bot mode volume orient no V {{0 0 0} {6 0 0} {0 6 0} {0 0 6}} F {{0 1 2} {0 1 3} {1 2 3} {2 0 3}}\n\
         put top comb region yes id 1000 los 100 tree {l {s.pin}}\n\
         put all.c comb region no tree {u {u {l void} {l top}} {- {l void} {l void {1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1}}} }\n\
         set name top; set n 0\nwhile {![catch {get $name} ret]} {\n  set name \"top.$n\"\n  incr n\n}\n\
         put $name comb region no tree {l all.c {0 0 1 0 1 0 0 0 0 1 0 0 0 0 0 1}}\n\
         foreach comb [dbfind void] {\n\tcatch {rm $comb void}\n}\n",
    );
    sandbox.ok("asc2g - out.g < in.asc && cadconv in.asc out.stl");
    let model = sandbox.database("out.g");
    assert_eq!(names(&model), ["all.c", "s.pin", "top", "top.0"]);
    assert_eq!(members(&model, "all.c"), ["top"]);
    assert_eq!(object(&model, "top").attributes.integer(Key::Ident), 1000);
    assert_near(sandbox.mesh("out.stl").volume(), 36.0, 1e-6);
}

#[test]
fn the_surface_mode_of_a_bot_may_be_spelled_out() {
    let sandbox = Sandbox::new();
    sandbox.write("in.asc", "put a bot mode surface V {{0 0 0} {1 0 0} {0 1 0}} F {{0 1 2}}\n");
    sandbox.ok("cadconv in.asc out.asc && grep -q 'mode surf ' out.asc");
}

#[test]
fn older_spellings_are_read() {
    let model = built(
        "attr set {_GLOBAL}\nput old metaball 1 2 {{0 0 0 5 1}}\nput new metaball PL {{0 0 0 5 1}} thresh 2 method 1\nput e extrude K 0 S x",
    );
    assert_eq!(object(&model, "old").body, object(&model, "new").body);
    let cadconv_core::Body::Primitive(stored) = &object(&model, "e").body else { panic!("not a primitive") };
    assert!(matches!(Shape::decode(stored), Ok(Shape::Extrude(extrude)) if extrude.sketch == "x"));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let sandbox = Sandbox::new();
    for (command, phrase) in [
        (&*format!("put a.s {BALL}"), "the name is taken"),
        ("put b blob V {0 0 0}", "no such type"),
        ("put b sph V {0 0}", "V: '0 0' is not a list of 3 numbers"),
        ("put b sph W {0 0 0}", "no key 'W'"),
        ("put b bot V {{0 0 0}} F {{0 0 1}}", "vertex 1 is out of range"),
        ("put b arbn N 4000000000", "fewer are given"),
        ("put b comb tree {u {l a}}", "lacks an operand"),
        ("put b comb tree {l a {1 0 0}}", "16 numbers"),
        ("if 1 {\n\nattr set absent k v}", "no object 'absent'"),
        ("put b sph V {0 0", "never closed"),
        ("expr {1 / 0}", "divides by zero"),
        ("exec touch touched", "'exec' is not a command"),
        ("title [open touched w]", "'open' is not a command"),
        ("source in.asc", "'source' is not a command"),
    ] {
        sandbox.write("in.asc", format!("# Two lines come first.\nput a.s {BALL}\n{command}\n"));
        sandbox.refuses("asc2g in.asc out.g", &["in.asc: line 3", phrase]);
    }
    sandbox.write("in.asc", "\n# nothing\n").refuses("asc2g in.asc out.g", &["in.asc", "empty"]);
}

#[test]
fn a_script_that_runs_away_is_stopped_whatever_it_catches() {
    let sandbox = Sandbox::new();
    sandbox.write("few.toml", "[limits]\nscript-steps = 5000\n");
    for (script, flags, phrase) in [
        ("while 1 {catch {while 1 {}}}", "--config few.toml", "script-steps"),
        (
            "set x 0123456789; for {set i 0} {$i < 12} {incr i} {set x $x$x}; while {$i < 99} {llength $x; incr i}",
            "--config few.toml",
            "script-steps",
        ),
        ("set x 0123456789; while 1 {catch {set x $x$x}}", "", "runs away"),
        ("set x {catch $x}; catch $x", "", "nesting"),
        (&"[".repeat(100_000), "", "nesting"),
        (&format!("expr {}", "(-".repeat(100_000)), "", "nesting"),
    ] {
        sandbox.write("in.asc", script).refuses(&format!("asc2g {flags} in.asc out.g"), &["line 1", phrase]);
    }
}

#[test]
fn a_tree_thousands_deep_goes_both_ways() {
    const DEPTH: usize = 50_000;
    let left = format!("{}{{l m}}{}", "{- ".repeat(DEPTH), " {l m}}".repeat(DEPTH));
    let right = format!("{}{{l m}}{}", "{n {l m} ".repeat(DEPTH), "}".repeat(DEPTH));
    let script = format!(
        "title {{t}}\nunits mm\nput {{a}} comb region no tree {left}\nput {{b}} comb region no tree {right}\n"
    );
    let sandbox = Sandbox::new();
    assert!(sandbox.write("in.asc", &script).ok("asc2g in.asc out.g && g2asc < out.g").stdout == script);
}
