//! AMF's curved triangles, colours, formulas and textures.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use cadconv_core::Color;

use crate::amf::{brick, object_of, with_amf};
use crate::support::mesh::Shape;
use crate::support::models::object;
use crate::support::{Sandbox, assert_has, assert_near};

const FLAT_TRIANGLE: &str = "<vertex><coordinates><x>0</x><y>0</y><z>0</z></coordinates>@</vertex>\
    <vertex><coordinates><x>1</x><y>0</y><z>0</z></coordinates></vertex>\
    <vertex><coordinates><x>0</x><y>1</y><z>0</z></coordinates></vertex>";

/// An octahedron of radius 1 whose vertices have the normals of a sphere, in a volume for each triangle.
fn ball() -> String {
    let (mut vertices, mut volumes) = (String::new(), String::new());
    for octant in 0..8u32 {
        for axis in 0..3 {
            let [x, y, z] =
                [0, 1, 2].map(|own| i32::from(own == axis) * if octant >> axis & 1 == 0 { 1 } else { -1 });
            vertices += &format!("<vertex><coordinates><x>{x}</x><y>{y}</y><z>{z}</z></coordinates>");
            vertices += &format!("<normal><nx>{x}0</nx><ny>{y}0</ny><nz>{z}0</nz></normal></vertex>");
        }
        let [a, b, c] =
            if octant.count_ones() % 2 == 0 { [0, 1, 2] } else { [0, 2, 1] }.map(|at| 3 * octant + at);
        volumes += &format!("<volume><triangle><v1>{a}</v1><v2>{b}</v2><v3>{c}</v3></triangle></volume>");
    }
    format!("<object id='1'><mesh><vertices>{vertices}</vertices>{volumes}</mesh></object>")
}

fn has_point(mesh: &Shape, point: [f64; 3]) -> bool {
    mesh.triangles.iter().flatten().any(|own| (0..3).all(|axis| (own[axis] - point[axis]).abs() < 1e-6))
}

#[test]
fn normals_curve_each_triangle_into_1024() {
    let sandbox = with_amf(&ball());
    sandbox.ok("cadconv --ascii in.amf out.stl");
    let mesh = sandbox.mesh("out.stl");
    assert!(mesh.is_closed());
    assert_eq!(mesh.triangles.len(), 8 * 1024);
    // The middle of a quarter circle, by the Hermite formula.
    let middle = 0.5 + 2f64.sqrt() / 8.0;
    assert!(has_point(&mesh, [middle, -middle, 0.0]));
    assert_near(mesh.volume(), 4.0 / 3.0 * PI * 0.96f64.powi(3), 0.01);

    sandbox.write("few.toml", "limits.triangles = 200");
    assert_has(&sandbox.ok("cadconv --config few.toml in.amf few.stl").stderr, &["by 2 levels, not 5"]);
    assert_eq!(sandbox.mesh("few.stl").triangles.len(), 8 * 16);
}

#[test]
fn a_curved_edge_leaves_its_flat_neighbours_closed() {
    // The first triangle runs from (0, 0, 0) to (0, 2, 0), and no other has these two vertices.
    for edge in
        ["<v1>0</v1><dy1>3</dy1><dz1>-4</dz1><v2>1</v2>", "<v2>0</v2><dy2>3</dy2><dz2>-4</dz2><v1>1</v1>"]
    {
        let object =
            object_of(1, "", &[("", brick())]).replace("</mesh>", &format!("<edge>{edge}</edge></mesh>"));
        let sandbox = with_amf(&object);
        sandbox.ok("cadconv --ascii in.amf out.stl");
        let mesh = sandbox.mesh("out.stl");
        assert!(mesh.is_closed());
        assert_eq!(mesh.triangles.len(), 2 * 1024 + 4 * 32 + 6);
        assert!(has_point(&mesh, [0.0, 1.0 + 2.0 * (0.6 - 1.0) / 8.0, 2.0 * -0.8 / 8.0]));
    }
}

/// The colours at the corners of one triangle, given what its object, first vertex, volume and it itself have.
fn colors(rest: &str, [object, vertex, volume, triangle]: [&str; 4]) -> Vec<String> {
    let mesh = format!(
        "<vertices>{}</vertices><volume>{volume}<triangle><v1>0</v1><v2>1</v2><v3>2</v3>{triangle}</triangle></volume>",
        FLAT_TRIANGLE.replace('@', vertex)
    );
    let sandbox =
        with_amf(&format!("<object id='1' materialid='1'>{object}<mesh>{mesh}</mesh></object>{rest}"));
    sandbox.ok("cadconv --ascii in.amf out.ply");
    let text = sandbox.text("out.ply");
    let rows: Vec<Vec<&str>> =
        text.split_once("end_header\n").unwrap().1.lines().map(|row| row.split(' ').collect()).collect();
    rows[..3].iter().map(|row| row.get(3..6).or(rows[3].get(4..7)).unwrap().join("/")).collect()
}

#[test]
fn colours_lie_one_over_another() {
    let material = "<material id='1'><color><b>1</b></color></material>";
    let [red, green, grey] = ["<r>2</r>", "<g>1</g><a>1</a>", "<r>.2</r><g>.2</g><b>.2</b>"]
        .map(|own| format!("<color>{own}</color>"));
    assert_eq!(colors(material, [""; 4]), ["0/0/255"; 3]);
    assert_eq!(colors(material, [&red, "", "", ""]), ["255/0/0"; 3]);
    assert_eq!(colors(material, [&red, &grey, &green, ""]), ["51/51/51", "0/255/0", "0/255/0"]);
    assert_eq!(colors(material, [&red, &grey, &green, &red]), ["255/0/0"; 3]);
    assert_eq!(
        colors(material, ["", "", "<color><r>1</r><a>x + y/4</a></color>", ""]),
        ["255/0/0", "0/0/255", "191/0/64"]
    );
    assert_eq!(
        colors("", ["", "", "<color><r>1/x</r><g>y &gt; 0</g></color>", ""]),
        ["0/0/0", "255/0/0", "0/255/0"]
    );
}

#[test]
fn composites_mix_their_constituents() {
    let materials = "<material id='1'><composite materialid='2'>4*x - y</composite><composite materialid='3'>1</composite>\
        <composite materialid='0'>9</composite></material><material id='2'><color><r>1</r></color></material>\
        <material id='3'><composite materialid='4'>y + 1</composite></material><material id='4'><color><b>1</b></color></material>";
    assert_eq!(colors(materials, [""; 4]), ["0/0/255", "204/0/51", "0/0/255"]);
}

#[test]
fn textures_are_read_at_the_corners() {
    // The rows are 10 20 and 30 40.
    let textures = "<texture id='1' width='2' height='2'>ChQe\nKA==</texture><texture id='2' width='2' height='2' tiled='0'>ChQeKA</texture>";
    let map =
        "<texmap rtexid='1' gtexid='2'><utex2>1</utex2><utex3>-0.25</utex3><vtex3>0.75</vtex3></texmap>";
    assert_eq!(colors(textures, ["", "", "", map]), ["30/30/0", "40/40/0", "20/0/0"]);
    assert_eq!(
        colors(textures, ["<color><b>tex(1, x, y)</b></color>", "", "", ""]),
        ["0/0/10", "0/0/20", "0/0/30"]
    );
    let short = "<texture id='1' width='4000000000' height='4000000000' depth='4000000000'>ChQe</texture>";
    assert_eq!(
        colors(short, ["<color><b>tex(1, x, y)</b></color>", "", "", ""]),
        ["0/0/10", "0/0/0", "0/0/0"]
    );
}

#[test]
fn a_region_gets_the_colour_of_most_triangles() {
    let sandbox = with_amf(&object_of(1, "<color><r>1</r><g>z = 0</g></color>", &[("", brick())]).replacen(
        "</v3>",
        "</v3><color><b>1</b></color>",
        7,
    ));
    assert_has(&sandbox.ok("amf-g in.amf out.g").stderr, &["object_1.s: it has several colours"]);
    assert_eq!(
        object(&sandbox.database("out.g"), "object_1.r").attributes.color(),
        Some(Color::rgb(0, 0, 255))
    );
}

#[test]
fn a_painted_solid_is_written_closed() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok(
        "cadconv --ascii $SOURCE/tests/samples/formats/painted.amf out.amf; cadconv --ascii out.amf out.stl",
    );
    assert_has(&ran.stderr, &["material '2' is graded", "the void", "which is a support"]);
    let (mesh, text) = (sandbox.mesh("out.stl"), sandbox.text("out.amf"));
    assert!(mesh.is_closed() && mesh.volume() > 2.0 * 64.0 / 6.0);
    assert_eq!(text.matches("<vertex>").count(), mesh.triangles.len() / 2 + 2);
    assert!(
        text.split("<color>")
            .map(|rest| rest.split_once("</color>").map(|pair| pair.0))
            .collect::<BTreeSet<_>>()
            .len()
            > 100
    );
}
