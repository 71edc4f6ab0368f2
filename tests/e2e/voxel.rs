//! `g-voxel`.

use std::f64::consts::PI;

use cadconv_core::Key;

use crate::support::models::{ball, cuboid, group, model, region};
use crate::support::{Sandbox, assert_near};

#[test]
fn cells_are_listed_with_x_running_fastest_and_added_to_the_file() {
    let mut gas = region("gas.r", 0, "u slab.s");
    gas.attributes.set_integer(Key::Air, 1);
    let slab = cuboid("slab.s", [10., 20., 0.], [13., 24., 1.]);
    let sandbox = Sandbox::new();
    sandbox.write_database(
        "in.g",
        &model([slab, region("slab.r", 1, "u slab.s"), gas, group("all", "u slab.r u gas.r")]),
    );
    sandbox.ok("g-voxel -s '2 2 2' -d 2 -t 0.2 in.g all");
    let line = |x, y, fill| format!("({x}.000000, {y}.000000, 1.000000)\t/all/slab.r\t{fill}0000\n");
    let lines = [line(11, 21, "0.50"), line(13, 21, "0.25"), line(11, 23, "0.50"), line(13, 23, "0.25")];
    assert_eq!(sandbox.text("voxels1.txt"), lines.concat());
    sandbox.ok("g-voxel in.g slab.r");
    assert_eq!(sandbox.text("voxels1.txt").lines().count(), 4 + 12);
}

#[test]
fn the_fills_add_up_to_the_volume() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &model([ball("ball.s", [0.3, -7.0, 2.0], 10.0)]));
    let list = sandbox.ok("cadconv -r 0.0005 --to voxel --least-fill 0 --cell-size '1 2 3' in.g -").stdout;
    let fills = list.lines().map(|line| line.rsplit('\t').next().unwrap().parse::<f64>().unwrap());
    assert_near(6.0 * fills.sum::<f64>(), 4000.0 / 3.0 * PI, 0.005);
    sandbox.refuses("g-voxel -s '1 0 1' in.g ball.s", &["--cell-size"]);
    sandbox.refuses("g-voxel -s '0.001 0.001 0.001' in.g ball.s", &["too small", "limit"]);
}
