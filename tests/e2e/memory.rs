//! Memory that runs out ends a run like any other failure.

use crate::support::{Sandbox, models};

#[test]
fn a_plugin_that_gets_no_memory_leaves_a_plain_message() {
    let sandbox = Sandbox::new();
    sandbox.register_faulty().write("in.faulty", "x").write("old.stl", "old");
    for output in ["old.stl", "--append old.stl", "--to stl --file-per-part new/parts"] {
        let ran =
            sandbox.refuses(&format!("ulimit -v 2000000; cadconv -q --fault greed in.faulty {output}"), &[]);
        assert_eq!((ran.status, ran.stderr.lines().count()), (1, 1), "{}", ran.stderr);
        assert!(ran.stderr.starts_with("cadconv: error: in.faulty: out of memory"), "{}", ran.stderr);
    }
}

#[test]
fn any_limit_gives_the_result_or_a_plain_message() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &models::model([models::ball("ball", [0.; 3], 100.0)]));
    sandbox.ok("cadconv -a 0.03 --ascii in.g in.stl");
    let (before, mut failures) = (sandbox.files(), 0);
    for megabytes in [3, 4, 6, 9, 14, 19, 21, 24, 40] {
        for input in ["-a 0.03 in.g", "in.stl"] {
            let ran =
                sandbox.run(&format!("(ulimit -d {megabytes}000; cadconv -P 4 {input} out.ply); rm out.ply"));
            let is_plain =
                ran.status == 1 && ran.stderr.contains("memory") && ran.stderr.lines().count() == 1;
            assert!(ran.status == 0 || is_plain, "{input} in {megabytes} MB: {} {}", ran.status, ran.stderr);
            assert!(sandbox.files().keys().eq(before.keys()));
            failures += ran.status;
        }
    }
    assert!(failures > 0);
}
