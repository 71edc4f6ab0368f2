//! What the commands say of themselves, and of a command line that is nearly right.

use crate::support::models;
use crate::support::{Sandbox, assert_has};

/// The long names of the flags that a help lists.
fn listed(help: &str) -> Vec<&str> {
    let entries = help.lines().filter(|line| line.starts_with("  ") && line.get(6..8) == Some("--"));
    entries.map(|line| line[8..].split(' ').next().unwrap()).collect()
}

#[test]
fn the_short_help_fits_a_screen() {
    let help = Sandbox::new().ok("cadconv -h").stdout;
    assert!(help.lines().count() <= 45 && help.lines().all(|line| line.len() <= 110), "{help}");
    assert_has(&help, &["--out-dir", "-a, --absolute MM", "--help"]);
}

#[test]
fn the_long_help_and_the_man_page_group_the_flags_and_list_each_once() {
    let sandbox = Sandbox::new();
    let (help, page) = (sandbox.ok("cadconv --help").stdout, sandbox.ok("cadconv manual").stdout);
    let mut names = listed(&help);
    names.sort_unstable();
    assert!(names.len() > 80 && names.windows(2).all(|pair| pair[0] != pair[1]), "{names:?}");
    for heading in ["Fineness", "Names and regions", "Reading dxf", "Writing png", "Writing several formats"]
    {
        assert_has(&help, &[&format!("\n{heading}:\n")]);
        assert_has(&page, &[&format!(".SS \"{heading}\"")]);
    }
    assert_eq!(page.matches("\\-\\-ascii\\fR\n").count(), 1);
}

#[test]
fn check_lists_only_what_it_uses_and_still_takes_the_rest() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("cadconv check --help").stdout;
    assert!(
        listed(&help).len() < 36 && listed(&help).contains(&"json") && !help.contains("first-ident"),
        "{help}"
    );
    sandbox
        .write_database("in.g", &models::table())
        .ok("cadconv in.g in.obj && cadconv check --first-ident 5 in.obj");
}

#[test]
fn a_flag_that_does_not_apply_leads_to_the_one_that_does() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table()).ok("cadconv in.g in.stl");
    sandbox
        .refuses("cadconv --millimetres in.stl out.obj", &["reading stl and writing obj; use --input-units"]);
    sandbox.refuses("cadconv --precision double in.g out.stl", &["; use --digits"]);
    sandbox.refuses("cadconv --zoom 2 in.g out.stl", &["; it is for writing png"]);
}

#[test]
fn an_output_among_an_exporters_objects_leads_to_its_flag() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox.refuses("g-stl in.g out.stl table", &["no object 'out.stl'", "give -o out.stl"]);
}

#[test]
fn a_warning_tells_what_a_format_lacks_from_what_its_writer_does() {
    let sandbox = Sandbox::new();
    sandbox.write("in.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n");
    assert_has(&sandbox.ok("cadconv in.obj out.stl").stderr, &["lines, which the stl format cannot hold"]);
    assert_has(
        &sandbox.ok("cadconv in.obj out.dxf").stderr,
        &["can hold, but cadconv's writer does not write"],
    );
}
