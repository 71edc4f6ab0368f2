//! `cadconv check` beyond closedness, and `cadconv table`.

use std::f64::consts::PI;

use cadconv_core::{Key, Object, Primitive};
use serde_json::{Value, json};

use crate::support::mesh::Shape;
use crate::support::models::{self, cuboid, group, region, rod};
use crate::support::{Sandbox, assert_has, assert_near};

fn report(sandbox: &Sandbox, script: &str) -> (i32, Value) {
    let ran = sandbox.run(script);
    (ran.status, serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{}", ran.stderr)))
}

#[test]
fn bodies_cavities_and_crossings_are_counted() {
    let sandbox = Sandbox::new();
    let mut shape = Shape::cuboid("three", [0.; 3], [4.; 3]);
    shape
        .triangles
        .extend(Shape::cuboid("", [1.; 3], [2.; 3]).triangles.into_iter().map(|[a, b, c]| [a, c, b]));
    sandbox.write("hollow.stl", shape.to_stl());
    shape.triangles.extend(Shape::cuboid("", [3., 3.1, 3.2], [5.; 3]).triangles);
    sandbox.write("in.stl", shape.to_stl());
    let (status, found) = report(&sandbox, "cadconv check --json in.stl");
    let part = &found["parts"][0];
    assert_eq!(
        (status, &part["bodies"], &part["cavities"], &part["instance"]),
        (0, &json!(2), &json!(1), &json!(1))
    );
    assert!(part["self_intersections"].as_u64() >= Some(6));
    let ran = sandbox.run("cadconv check --strict in.stl");
    assert_eq!(ran.status, 1);
    assert_has(&ran.stdout, &["CROSSING", "--repair", "--fill-cavities"]);
    sandbox.ok("cadconv check --strict hollow.stl; cadconv check --strict --repair in.stl");
}

#[test]
fn a_top_that_cannot_be_walked_does_not_hide_the_others() {
    let sandbox = Sandbox::new();
    let mut model = models::table();
    model.objects.extend([group("a", "u b"), group("b", "u a")]);
    let (status, found) = report(sandbox.write_database("in.g", &model), "cadconv check --json in.g");
    let count = |key: &str| found[key].as_array().unwrap().len();
    assert_eq!((status, count("parts"), count("failures")), (1, 3, 1));
}

#[test]
fn overlaps_are_listed_largest_first_and_touching_is_none() {
    let sandbox = Sandbox::new();
    let mut model = models::table();
    let mut air = region("air.r", 0, "u top.s");
    air.attributes.set_integer(Key::Air, 1);
    let peg = [cuboid("peg.s", [8., 0., 39.], [12., 10., 45.]), region("peg.r", 30, "u peg.s")];
    model.objects.extend(peg.into_iter().chain([air, group("all", "u peg.r u table u air.r")]));
    let (status, found) =
        report(sandbox.write_database("in.g", &model), "cadconv check --overlaps --json in.g");
    let listed: Vec<_> =
        found["overlaps"].as_array().unwrap().iter().map(|it| json!([it["a"], it["b"]])).collect();
    assert_eq!(
        (status, json!(listed)),
        (1, json!([["all/peg.r", "all/table/top.r"], ["all/peg.r", "all/table/leg.r"]]))
    );
    assert_near(found["overlaps"][0]["volume"].as_f64().unwrap(), 200.0, 1e-9);
    assert_near(found["overlaps"][1]["center"][2].as_f64().unwrap(), 39.5, 1e-9);
    assert_has(&sandbox.ok("cadconv check --overlaps in.g table").stdout, &["no parts overlap"]);
}

#[test]
fn a_shaft_fits_its_bore_at_any_fineness_but_a_press_fit_overlaps() {
    let sandbox = Sandbox::new();
    let rods = [(28., 0., 20.), (20., -1., 22.), (20., -30., 900.), (20.1, -5., 30.)];
    let solids = ["o", "i", "shaft", "fat"]
        .into_iter()
        .zip(rods)
        .map(|(name, (r, z, length))| rod(name, [0., 0., z], length, r));
    let trees =
        [region("bush", 1, "u o - i"), group("fits", "u bush u shaft"), group("jams", "u bush u fat")];
    sandbox.write_database("in.g", &models::model(solids.chain(trees)));
    sandbox.ok("cadconv check --overlaps in.g fits; cadconv check --overlaps -r 0.03 in.g fits");
    sandbox.ok("cadconv in.g fits.obj fits; cadconv check --overlaps fits.obj");
    let (_, found) = report(&sandbox, "cadconv check --overlaps --json in.g jams");
    assert_near(found["overlaps"][0]["volume"].as_f64().unwrap(), PI * 20.0 * (20.1 * 20.1 - 400.0), 0.1);
}

#[test]
fn the_table_weighs_each_placed_part() {
    let sandbox = Sandbox::new();
    let mut model = models::table();
    for object in model.objects.iter_mut().filter(|object| object.is_region()) {
        let (material, los) = if object.name == "top.r" { (2, 50) } else { (9, 100) };
        object.attributes.set_integer(Key::Material, material);
        object.attributes.set_integer(Key::Los, los);
    }
    let densities = Primitive { major: 9, minor: 12, bytes: b"2 8.0 Steel\n9 0.5 Pine\n".to_vec() };
    model.objects.extend([Object::new("_DENSITIES", densities), region("=A1,\"x\"", 5, "u leg.s")]);
    sandbox.write_database("in.g", &model).write("own.txt", "\u{feff}# g/cm3\r\n2\t2,5 Glass # clear\r\n");
    let rows = [
        "path,instance,ident,air,material,los,color,triangles,volume_mm3,area_mm2,mass_kg,x,y,z",
        "table/top.r,1,10,0,2,50,255/0/0,32,56000,15200,0.224,50,30,45",
        "table/leg.r,1,20,0,9,100,,12,4000,1800,0.002,5,5,20",
        "table/leg.r,2,20,0,9,100,,12,4000,1800,0.002,95,55,20",
    ];
    assert_eq!(Vec::from_iter(sandbox.ok("cadconv table in.g table").stdout.lines()), rows);
    assert_has(&sandbox.ok("cadconv table in.g").stdout, &["\n\"'=A1,\"\"x\"\"\",1,5,"]);
    let script = "cadconv table --json --densities own.txt in.g table";
    let (_, found) = report(&sandbox, script);
    assert_near(found[0]["mass_kg"].as_f64().unwrap(), 0.07, 1e-12);
    assert_eq!(
        (&found[1]["mass_kg"], sandbox.ok(script).stderr.matches("material 9").count()),
        (&Value::Null, 1)
    );
    sandbox
        .write("bad.txt", "2 8\nsteel\n")
        .refuses("cadconv table --densities bad.txt in.g", &["bad.txt: line 2"]);
}
