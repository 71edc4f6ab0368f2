//! `k-g`.

use cadconv_core::Key;

use crate::support::decks::sample;
use crate::support::models::{members, object};
use crate::support::{Sandbox, assert_has};

#[test]
fn shells_are_plates_and_solids_are_arb8s_in_centimetres() {
    let sandbox = Sandbox::new();
    sandbox.write("in.k", sample("tray.k")).ok("k-g in.k cm.g; k-g -c mm in.k mm.g");
    let model = sandbox.database("cm.g");
    assert_eq!([members(&model, "1_tray"), members(&model, "2_foot")], [["1_tray.bot"], ["2_foot.7.arb"]]);
    assert_eq!(object(&model, "2_foot").attributes.integer(Key::Ident), 2);
    for (file, unit) in [("cm.g", 1000.0), ("mm.g", 1.0)] {
        sandbox.assert_volumes(&format!("{file} all.g"), unit, &[("1_tray", 1.2), ("2_foot", 1.0)]);
    }
}

#[test]
fn an_included_file_ends_only_itself_and_a_title_may_be_blank() {
    let (sandbox, deck) = (Sandbox::new(), sample("tray.k"));
    let (start, nodes) = deck.split_at(deck.find("*NODE").unwrap());
    let start =
        start.replace("tray", "").replace("*PART", "*include\nmore\\Nodes.k\n*ELEMENT_BEAM\n1,1,1,2\n*PART");
    sandbox.write("in/main.k", start).write("in/more/nodes.k", nodes);
    assert_has(&sandbox.ok("k-g --confine in/main.k out.g").stderr, &["*ELEMENT_BEAM"]);
    assert_eq!(members(&sandbox.database("out.g"), "all.g"), ["1_", "2_foot"]);
}

#[test]
fn faults_are_refused_with_their_line() {
    let deck = sample("tray.k");
    for (old, new, phrases) in [
        ("1,2,4,5,5", "1,2,404,5,5", ["line 14", "node 404"]),
        ("*KEYWORD", "*KEYWORD long=y", ["line 1", "long format"]),
        ("*KEYWORD", "*INCLUDE\nnowhere.k", ["line 2", "nowhere.k"]),
        ("*KEYWORD", "*INCLUDE\nin.k", ["line 2", "limit"]),
        ("3,3,2,0", "2,3,2,0", ["line 19", "node 2"]),
        ("0.2", "&th", ["line 10", "'&th'"]),
    ] {
        Sandbox::new().write("in.k", deck.replacen(old, new, 1)).refuses("k-g in.k out.g", &phrases);
    }
}
