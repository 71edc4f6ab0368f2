//! `g-dot`.

use crate::support::models::{group, table};
use crate::support::{Sandbox, assert_has};

#[test]
fn each_object_and_each_member_is_written_once() {
    let (sandbox, mut model) = (Sandbox::new(), table());
    model.objects.extend([group("a\"b\\", "u table + table - nothing"), group("loop", "u loop")]);
    let ran = sandbox.write_database("in.g", &model).ok("g-dot in.g");
    assert_has(&ran.stderr, &["no object 'nothing'"]);
    let lines = [
        "\t\"a\\\"b\\\\\" -> \"table\" [ label=\"+\" ];\n",
        "\t\"leg.r\" [ color=blue shape=box3d ];\n",
        "\t\"hole.s\" [ color=red shape=box rank=min ];\n",
        "\t\"top.r\" -> \"hole.s\" [ label=\"-\" ];\n",
        "\t\"loop\" [ color=green ];\n",
    ];
    assert_eq!(lines.map(|line| ran.stdout.matches(line).count()), [1; 5]);
    assert_eq!(ran.stdout.matches("->").count(), 10);
}

#[test]
fn only_the_classic_command_adds_to_its_output() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &table());
    sandbox.ok("for twice in 1 2; do g-dot -o a.dot in.g leg.r; cadconv in.g b.dot; gcv in.g c.dot; done");
    assert_eq!(
        ["a.dot", "b.dot", "c.dot"].map(|name| sandbox.text(name).matches("digraph").count()),
        [2, 1, 1]
    );
    assert!(!sandbox.text("a.dot").contains("table"));
}
