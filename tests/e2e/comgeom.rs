//! `comgeom-g`.

use std::f64::consts::PI;

use cadconv_core::Key;

use crate::support::decks::{CUBIC_INCH, sample, sphere};
use crate::support::models::{members, object};
use crate::support::{Sandbox, assert_has};

/// A deck of version 4 with a region for each solid, which is a type and its numbers.
fn version_4(solids: &[(&str, &[f64])]) -> String {
    let mut deck = format!("in Solids\n  {0} {0}\n", solids.len());
    for (number, (kind, numbers)) in (1..).zip(solids) {
        for (card, six) in numbers.chunks(6).enumerate() {
            let kind = if card == 0 { kind } else { "" };
            deck += &format!(
                "{number:<3}{kind:<7}{}\n",
                String::from_iter(six.iter().map(|it| format!("{it:<10?}")))
            );
        }
    }
    deck + &String::from_iter((1..=solids.len()).map(|number| format!("{number:3}{number:8}\n"))) + "-1\n\n"
}

#[test]
fn regions_have_their_terms_codes_and_groups() {
    let sandbox = Sandbox::new();
    sandbox.write("in.cg", sample("mount.cg")).ok("comgeom-g -d 0 -s .m in.cg out.g");
    let model = sandbox.database("out.g");
    assert_eq!((model.title().to_string(), model.editing_unit()), ("Mount".into(), 10.0));
    assert_eq!([members(&model, "all.g"), members(&model, "g00.m")], [["g00.m", "g1.m"], ["r2.m", "r3.m"]]);
    let codes = |name| {
        [Key::Ident, Key::Air, Key::Material, Key::Los]
            .map(|key| object(&model, name).attributes.integer(key))
    };
    assert_eq!(["r1.m", "r2.m", "r3.m"].map(codes), [[120, 0, 7, 80], [0, 3, 0, 0], [0; 4]]);
    // The half-space is all above a height of 1, where the ball ends.
    let volumes = [("r1.m", 80.0 - 2.0 * PI), ("r2.m", sphere(1.0) + 18.0), ("r3.m", 12.0)];
    sandbox.assert_volumes("out.g r1.m r2.m r3.m", 1000.0, &volumes);
}

#[test]
fn each_type_of_solid_has_its_volume() {
    let cone = [0., 0., 0., 0., 0., 3., 4., 0., 0., 0., 2., 0.];
    let solids: [(&str, &[f64], f64); 10] = [
        ("BOX", &[1., 1., 1., 3., 4., 0., -8., 6., 0., 0., 0., 2.], 100.0),
        ("ARB4", &[0., 0., 0., 1., 0., 0., 0., 2., 0., 0., 0., 3.], 1.0),
        ("ELL", &[-3., 0., 0., 3., 0., 0., 10.], sphere(4.0) * 1.25),
        ("ELL1", &[0., 0., 0., 0., 3., 4., 1.], sphere(1.0) * 5.0),
        ("ELLG", &[0., 0., 0., 1., 0., 0., 0., 2., 0., 0., 0., 3.], sphere(1.0) * 6.0),
        ("TRC", &[0., 0., 0., 3., 0., 0., 2., 0.], 4.0 * PI),
        ("REC", &cone, 24.0 * PI),
        ("TEC", &[&cone[..], &[2.]].concat(), 14.0 * PI),
        ("TGC", &[&cone[..], &[2., 1.]].concat(), 14.0 * PI),
        ("TOR", &[0., 0., 0., 0., 0., 9., 5., 1.], 10.0 * PI * PI),
    ];
    let sandbox = Sandbox::new();
    sandbox
        .write("in.cg", version_4(&solids.map(|(kind, numbers, _)| (kind, numbers))))
        .ok("comgeom-g -v4 in.cg out.g");
    let names: Vec<String> = (1..=solids.len()).map(|number| format!("r{number}")).collect();
    let volumes: Vec<_> = names.iter().zip(solids).map(|(name, solid)| (name.as_str(), solid.2)).collect();
    sandbox.assert_volumes(&format!("out.g {}", names.join(" ")), CUBIC_INCH, &volumes);
}

#[test]
fn faults_are_refused_with_their_line() {
    let deck = sample("mount.cg");
    for (old, new, phrases) in [
        ("sph ", "wir ", ["line 6", "'wir'"]),
        ("     -2", "    -77", ["line 10", "solid 77"]),
        ("rg    2", "rg    3", ["line 12", "contains itself"]),
        ("3OR", "3NO", ["line 11", "'NO'"]),
        ("    2          1.000\n", "", ["line 4", "lacks a card"]),
        (&deck[deck.find("   -1\n").unwrap()..], "", ["line 12", "truncated"]),
    ] {
        Sandbox::new().write("in.cg", deck.replacen(old, new, 1)).refuses("comgeom-g in.cg out.g", &phrases);
    }
    let sandbox = Sandbox::new();
    assert_has(
        &sandbox.write("in.cg", deck.replacen("cm", "xy", 1)).ok("comgeom-g in.cg out.g").stderr,
        &["inches"],
    );
    sandbox.refuses("comgeom-g -v 1 in.cg new.g", &["'1'"]);
}

#[test]
fn a_deck_that_ends_within_its_idents_draws_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("in.cg", sample("mount.cg")).ok("head -n -1 in.cg > cut.cg");
    assert_has(&sandbox.ok("comgeom-g cut.cg out.g").stderr, &["region 2", "may be truncated"]);
}
