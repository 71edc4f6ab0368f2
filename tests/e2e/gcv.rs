//! `gcv`.

use cadconv_core::Key;

use crate::support::models::{self, TABLE_VOLUME, names};
use crate::support::{Sandbox, assert_has, assert_near};

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::table());
    sandbox
}

#[test]
fn files_formats_and_options_may_be_given_in_any_of_the_forms() {
    for (words, is_binary) in [
        ("in.g out.stl", false),
        ("-o out.stl in.g", false),
        ("-O --binary in.g out.stl", true),
        ("in.g out.stl -O --binary -r 0.1", true),
        ("--binary --input=in.g obj:out.stl --output-format stl", true),
    ] {
        let sandbox = with_table();
        sandbox.ok(&format!("gcv {words}"));
        assert_eq!(!sandbox.read("out.stl").starts_with(b"solid"), is_binary, "{words}");
        assert_near(sandbox.mesh("out.stl").volume(), TABLE_VOLUME, 1e-9);
    }
}

#[test]
fn each_side_follows_its_classic_command() {
    let sandbox = with_table();
    sandbox.ok("gcv in.g ply:out.dat -O -t asc --rel_tess_tol 0.1; gcv out.dat back.stl; mkdir parts; gcv in.g stl:parts -O --output-dir");
    assert_has(&sandbox.text("out.dat"), &["format ascii", "0.1 0.06 0.05"]);
    assert_near(sandbox.mesh("back.stl").volume(), TABLE_VOLUME, 1e-6);
    assert!(sandbox.exists("parts/table@top_r.stl"));
    sandbox.ok("gcv in.g out.obj; gcv -I --conversion-mode nmgbot --grouping=none -i out.obj -o obj.g; g-stl -o obj.stl obj.g v");
    assert_near(sandbox.mesh("obj.stl").volume(), TABLE_VOLUME, 1e-9);
}

#[test]
fn a_database_is_added_to() {
    let sandbox = with_table();
    sandbox.ok("gcv in.g out.stl; gcv out.stl in.g -I --starting-ident 5 --constant-ident");
    let model = sandbox.database("in.g");
    assert!(["all", "table"].iter().all(|name| names(&model).contains(&name.to_string())));
    let idents: Vec<_> = model
        .objects
        .iter()
        .filter(|object| object.is_region())
        .map(|region| region.attributes.integer(Key::Ident))
        .collect();
    assert_eq!(idents, [10, 20, 5, 5, 5]);
}

#[test]
fn a_wrong_command_line_names_the_culprit() {
    let sandbox = with_table();
    sandbox.refuses("gcv in.g in.g", &["same file"]);
    sandbox.refuses("gcv in.g", &["an input and an output"]);
    sandbox.refuses("gcv in.g out.xyzzy", &["out.xyzzy"]);
    sandbox.refuses("gcv in.g out.stl -I --binary", &["'--binary'"]);
    assert_has(&sandbox.ok("gcv").stdout, &["Usage: gcv"]);
}

#[test]
fn assetimport_is_any_format_in_millimetres_under_one_top_group() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table());
    sandbox.ok("gcv --output-format=assetimport table.g table.dat -O --format ply");
    sandbox.ok("gcv --input-format=assetimport table.dat out.g; cp table.dat again.ply");
    sandbox.ok("gcv --input-format=assetimport again.ply out.g; g-stl -o out.stl out.g all.g");
    assert_near(sandbox.mesh("out.stl").volume(), 2.0 * TABLE_VOLUME, 1e-9);
    sandbox.refuses("gcv --output-format=assetimport table.g out.fbx", &["out.fbx", "no format"]);
}

#[test]
fn fastgen_sections_and_colours_have_their_gcv_spellings() {
    let sandbox = Sandbox::new();
    sandbox
        .write("colours", "0 9999 10 200 30\n")
        .ok("cp \"$SOURCE\"/tests/samples/formats/solids.fg4 in.fg4");
    sandbox.ok("gcv in.fg4 a.g -I --colors=colours --sections '1, 1000-1999'; fast4-g -C colours -c 1,1000-1999 in.fg4 b.g");
    assert_eq!(sandbox.database("a.g").objects, sandbox.database("b.g").objects);
}
