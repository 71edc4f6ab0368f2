//! The `cadconv` crate, as a program uses it.

use cadconv::{Axis, ErrorKind, Options};

use crate::support::mesh::Shape;
use crate::support::{Sandbox, assert_has, assert_near, models};

#[test]
fn a_file_is_loaded_as_parts() {
    let sandbox = Sandbox::new();
    let input = sandbox.write_database("table.g", &models::table()).path("table.g");
    let options = Options::new().object("table").select_idents([20..=29]).scale(2.0).move_by([0., 0., 1.]);
    let loaded = cadconv::load(&input, &options).unwrap();
    let describe = |part: &cadconv::Part| (part.properties.path.to_string(), part.mesh.triangles().len());
    assert_eq!(Vec::from_iter(loaded.parts.iter().map(describe)), vec![("table/leg.r".to_owned(), 12); 2]);
    assert!(loaded.parts[1].mesh.positions.contains(&[200., 120., 81.]));
    assert_has(&loaded.steps.concat(), &["selected 2 of 3 parts", "scaled by 2"]);
    assert_eq!(cadconv::load(&input, &Options::new().scale(-1.0)).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn each_of_several_threads_gets_the_warnings_of_its_own_conversion() {
    let sandbox = Sandbox::new();
    let convert = |name: &str| {
        let input = format!("{name}.stl");
        sandbox.write(&input, Shape::cuboid("bar", [0.; 3], [1., 2., 3.]).to_stl());
        let options =
            Options::new().exclude(name).rotate(Axis::X, 90.0).fit(Axis::Z, 4.0).flag("units", "cm");
        let converted =
            cadconv::convert(sandbox.path(&input), sandbox.path(&format!("{name}.obj")), &options).unwrap();
        assert_eq!(converted.warnings.len(), 1);
        assert_has(&converted.warnings[0], &[&input, &format!("'{name}' matches no part")]);
        assert_near(sandbox.mesh(&format!("{name}.obj")).volume(), 0.048, 1e-9);
    };
    std::thread::scope(|scope| {
        ["a", "b", "c"].into_iter().for_each(|name| drop(scope.spawn(move || convert(name))))
    });
}
