//! `cadconv IN OUT.png`.

use crate::support::mesh::Shape;
use crate::support::pictures::Picture;
use crate::support::{Sandbox, models};

#[test]
fn a_view_from_the_top_shows_the_red_top_and_its_hole() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table());
    sandbox.ok("cadconv --view top --width 100 --height 80 --background transparent table.g top.png");
    let picture = Picture::of(&sandbox, "top.png");
    assert_eq!(picture.size, [100, 80]);
    assert!(matches!(picture.at(25, 40), [150..=255, 0, 0, 255]), "{:?}", picture.at(25, 40));
    assert_eq!(picture.at(50, 40)[3], 0);
    // 100 x 60 less 20 x 20, at 0.94 pixels to the millimetre.
    crate::support::assert_near(picture.coverage(), 5600.0 * 0.94 * 0.94, 0.01);
}

#[test]
fn slanted_edges_are_anti_aliased_and_faces_are_shaded() {
    let sandbox = Sandbox::new();
    sandbox.write("box.stl", Shape::cuboid("box", [0.; 3], [1.; 3]).to_stl());
    sandbox.ok("cadconv --width 64 --height 64 --background transparent box.stl box.png");
    let picture = Picture::of(&sandbox, "box.png");
    assert!(picture.pixels.iter().filter(|pixel| (1..255).contains(&pixel[3])).count() > 50);
    let [top, left, right] = [(32, 12), (18, 40), (50, 40)].map(|(x, y)| picture.at(x, y)[0]);
    assert!(top > left && left != right, "{top} {left} {right}");
}

#[test]
fn the_picture_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    sandbox.write_database("table.g", &models::table());
    sandbox.ok("for n in 1 3; do cadconv -P $n --width 90 --height 70 table.g $n.png; done; cmp 1.png 3.png");
    assert_eq!(Picture::of(&sandbox, "1.png").at(0, 0), [255; 4]);
}

#[test]
fn a_drawing_is_seen_from_the_top_and_stands_out_from_the_background() {
    let sandbox = Sandbox::new();
    for (color, background, right) in [
        (0xffffff, "white", [0, 0, 0]),
        (0x000000, "black", [255, 255, 255]),
        (0xffff00, "white", [207, 207, 0]),
        (0xff0000, "white", [255, 0, 0]),
    ] {
        let line = format!("0 SECTION 2 ENTITIES 0 LINE 420 {color} 11 10 0 ENDSEC 0 EOF ");
        sandbox.write("line.dxf", line.replace(' ', "\n"));
        sandbox.ok(&format!("cadconv --width 50 --height 21 --background {background} line.dxf line.png"));
        let picture = Picture::of(&sandbox, "line.png");
        assert_eq!([&picture.at(5, 10)[..3], &picture.at(45, 10)[..3]], [right; 2]);
    }
}

#[test]
fn lines_are_drawn() {
    let sandbox = Sandbox::new();
    sandbox.write("line.obj", "v 0 0 0\nv 10 0 0\nl 1 2\n");
    sandbox.ok("cadconv --view top --width 50 --height 21 --background transparent line.obj line.png");
    let picture = Picture::of(&sandbox, "line.png");
    assert_eq!([picture.at(25, 10)[3], picture.at(25, 5)[3]], [255, 0]);
}
