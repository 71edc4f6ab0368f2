//! `cy-g`.

use crate::support::{Sandbox, assert_near};

/// Eight longitudes of five latitudes, 2 mm apart. The middle three have a radius of 32 mm, and the top has a stray.
fn scan(more_header: &str) -> Vec<u8> {
    let header =
        format!("Cyberware Digitizer Data\nNAME=a/b\nnlg=8\nNLT=5\nLTINCR=2000\n{more_header}DATA=\n");
    let profile = |longitude| [i16::MIN, 1000, 1000, 1000, if longitude == 3 { 500 } else { 0 }];
    header.bytes().chain((0..8).flat_map(profile).flat_map(i16::to_be_bytes)).collect()
}

#[test]
fn a_scan_becomes_a_closed_solid() {
    let sandbox = Sandbox::new();
    sandbox
        .write("head", scan(""))
        .ok("cy-g head out.g; g-stl -o out.stl out.g a_b; cadconv head direct.stl");
    let (model, mesh) = (sandbox.database("out.g"), sandbox.mesh("out.stl"));
    assert_eq!([model.title(), model.attributes.get("NLG").unwrap()], ["Cyberware Digitizer Data", "8"]);
    assert!(mesh.is_closed());
    assert_eq!(mesh.bounds(), [[-32., -32., 2.], [32., 32., 6.]]);
    // An octagon of radius r has the area 2 r² √2.
    assert_near(mesh.volume(), 4.0 * 2.0 * 32.0 * 32.0 * 2f64.sqrt(), 1e-6);
    assert_near(sandbox.mesh("direct.stl").volume(), mesh.volume(), 1e-6);
}

#[test]
fn a_scan_that_cannot_be_read_is_refused() {
    for (more_header, phrases) in [
        ("SPACE=CARTESIAN\n", ["line 6", "cylindrical"]),
        ("NLT=2000000000\n", ["byte", "truncated"]),
        ("RSHIFT=five\n", ["RSHIFT", "'five'"]),
        ("NLT=1\n", ["byte", "fewer than two"]),
    ] {
        Sandbox::new().write("bad.cy", scan(more_header)).refuses("cy-g bad.cy out.g", &phrases);
    }
}
