//! Outlines that are extruded or revolved, and pipes.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cadconv_primitives::{Extrude, Pipe, PipePoint, Revolve, Rhc, Rpc, Segment, Sketch};
use glam::{DVec2, Vec3Swizzles, dvec2};

use super::*;

fn sketch(vertices: &[[f64; 2]], segments: Vec<Segment>) -> [Object; 1] {
    [Object::new(
        "outline",
        Primitive::from(Sketch { vertices: vertices.into(), segments, ..Sketch::default() }),
    )]
}

fn lines(corners: &[u32]) -> Vec<Segment> {
    corners.windows(2).map(|ends| Segment::Line([ends[1], ends[0]])).collect()
}

fn arc(ends: [u32; 2], radius: f64, center_is_left: bool, clockwise: bool) -> Segment {
    Segment::Arc { ends, radius, center_is_left, clockwise }
}

fn extrude() -> Extrude {
    let (u, v, height) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 10.0]);
    Extrude { u, v, height, sketch: "outline".into(), ..Extrude::default() }
}

fn revolve(angle: f64) -> Revolve {
    Revolve { base: [0.0; 3], axis: [0.0, 0.0, 2.0], start: [3.0, 0.0, 0.0], angle, sketch: "outline".into() }
}

fn extruded(point: DVec3, section: f64) -> f64 {
    section.max(-point.z).max(point.z - 10.0)
}

fn fine_volume(solid: &Solid) -> f64 {
    let pieces = pieces(solid, &DAffine3::IDENTITY, &request(0.002, 0.0, 0.0));
    pieces.iter().map(|mesh| measure(mesh.view()).volume).sum()
}

#[test]
fn parabolic_and_hyperbolic_cylinders() {
    let (base, height, breadth, half_width) = ([0.0; 3], [0.0, 0.0, 10.0], [0.0, 30.0, 0.0], 20.0);
    let rpc = solid(Rpc { base, height, breadth, half_width });
    check_curved(&rpc, 8000.0, |p| extruded(p, (p.y - 30.0 + 30.0 * (p.x / 20.0).powi(2)).max(-p.y)));
    let rhc = solid(Rhc { base, height, breadth, half_width, apex_distance: 5.0 });
    let area = 20.0 * (35.0 - 25.0 * 7f64.acosh() / 1200f64.sqrt());
    check_curved(&rhc, 10.0 * area, |p| {
        extruded(p, (p.y - 35.0 + (25.0 + 3.0 * p.x * p.x).sqrt()).max(-p.y))
    });
}

#[test]
fn outlines_nest_touch_and_cross_by_the_even_odd_rule() {
    let square = |x: f64, y: f64, size: f64| [[x, y], [x + size, y], [x + size, y + size], [x, y + size]];
    let others = [
        (2., 2., 5., 75.),
        (10., 0., 10., 200.),
        (10., 10., 2., 104.),
        (5., 5., 10., 150.),
        (0., 0., 5., 75.),
    ];
    for (x, y, size, area) in others {
        let segments = [lines(&[0, 1, 2, 3, 0]), lines(&[7, 6, 5, 4, 7])].concat();
        let outline = sketch(&[square(0.0, 0.0, 10.0), square(x, y, size)].concat(), segments);
        let oblique = Extrude { u: [2.0, 0.0, 0.0], height: [3.0, 1.0, -10.0], ..extrude() };
        check_exact(&solid_among(oblique, &outline), 20.0 * area);
    }
}

#[test]
fn arcs_beziers_and_nurbs_bound_an_extrusion() {
    let circles = sketch(
        &[[20., 0.], [0., 0.], [0., 8.]],
        vec![arc([0, 1], -1., true, true), arc([2, 1], 0., true, true)],
    );
    let ring = |p: DVec3| extruded(p, (p.xy().length() - 14.0).abs() - 6.0);
    check_curved(&solid_among(extrude(), &circles), PI * 3360.0, ring);

    let corner = [[20.0, 0.0], [0.0, 20.0], [0.0, 0.0], [20.0, 20.0]];
    let weights = vec![1.0, 0.5f64.sqrt(), 1.0];
    let nurb = Segment::Nurb {
        order: 3,
        point_type: 1,
        knots: vec![0., 0., 0., 1., 1., 1.],
        controls: vec![0, 3, 1],
        weights,
    };
    let curves = [
        (arc([0, 1], 20.0, true, false), 100.0 * PI),
        (arc([0, 1], 20.0, true, true), 300.0 * PI),
        (arc([0, 1], 20.0, false, true), 400.0 - 100.0 * PI),
        (arc([1, 0], 14.142, false, true), 200.0 + 100.0 * PI),
        (Segment::Bezier(vec![0, 3, 1]), 200.0 + 400.0 / 3.0),
        (nurb, 100.0 * PI),
    ];
    for (curve, area) in curves {
        let outline = sketch(&corner, [lines(&[1, 2, 0]), vec![curve]].concat());
        assert!(
            (fine_volume(&solid_among(extrude(), &outline)) / (10.0 * area) - 1.0).abs() < 1e-3,
            "{area}"
        );
    }
}

#[test]
fn an_extrusion_needs_a_closed_sketch() {
    assert_eq!(refusal(extrude()), "extrude: there is no sketch named 'outline'");
    let open = sketch(&[[0.0, 0.0], [1.0, 0.0], [1.0, 2.0]], lines(&[2, 1, 0]));
    let error = shape_among(extrude(), &open).err().unwrap();
    assert_eq!(error.cause(), "extrude: the outline of sketch 'outline' is open at (1, 2)");
}

#[test]
fn a_sketch_is_revolved_in_whole_or_in_part() {
    let circle = sketch(&[[28.0, 0.0], [20.0, 0.0]], vec![arc([0, 1], -1.0, true, true)]);
    let torus = |p: DVec3| dvec2(p.xy().length() - 20.0, p.z).length() - 8.0;
    check_curved(&solid_among(revolve(TAU), &circle), 2560.0 * PI * PI, torus);
    check_curved(&solid_among(revolve(FRAC_PI_2), &circle), 640.0 * PI * PI, |p| {
        torus(p).max(-p.x).max(-p.y)
    });
    let open = sketch(&[[10.0, 0.0], [10.0, 5.0]], lines(&[0, 1]));
    let across = sketch(&[[10.0, 0.0], [10.0, 5.0], [-4.0, 5.0], [-4.0, 0.0]], lines(&[0, 1, 2, 3, 0]));
    for (outline, volume) in [(open, 250.0), (across, 290.0)] {
        assert!((fine_volume(&solid_among(revolve(1.0), &outline)) / volume - 1.0).abs() < 1e-3);
    }
}

fn pipe(points: &[[f64; 2]], inner_diameter: f64, bend_radius: f64) -> Pipe {
    let point = |&[x, y]: &[f64; 2]| PipePoint {
        position: [x, y, 0.0],
        inner_diameter,
        outer_diameter: 10.0,
        bend_radius,
    };
    Pipe { points: points.iter().map(point).collect() }
}

#[test]
fn a_pipe_follows_its_bends() {
    let route = [[-30.0, 20.0], [0.0, 20.0], [0.0, 20.0], [20.0, 20.0], [20.0, -10.0]];
    for inner in [0.0, 6.0] {
        let volume = PI * (25.0 - inner * inner / 4.0) * (40.0 + 10.0 * PI);
        check_curved(&solid(pipe(&route, inner, 20.0)), volume, |p| {
            let off_line = dvec2(p.xy().max(DVec2::ZERO).length() - 20.0, p.z).length();
            let bore = if inner > 0.0 { inner / 2.0 - off_line } else { -9.0 };
            (off_line - 5.0).max(bore).max(-30.0 - p.x).max(-10.0 - p.y)
        });
    }
    let mut tapered = pipe(&[[0.0, 0.0], [30.0, 0.0]], 0.0, 5.0);
    (tapered.points[1].inner_diameter, tapered.points[1].outer_diameter) = (4.0, 20.0);
    assert!((fine_volume(&solid(tapered)) / (10.0 * PI * 171.0) - 1.0).abs() < 1e-3);
}

#[test]
fn a_pipe_that_runs_into_itself_comes_in_pieces() {
    let count = |route: &[[f64; 2]], bend| {
        pieces(&solid(pipe(route, 4.0, bend)), &DAffine3::IDENTITY, &Request::default()).len()
    };
    assert_eq!(count(&[[0., 0.], [50., 0.], [50., 20.], [0., 20.], [0., 40.], [50., 40.]], 10.0), 1);
    assert_eq!(count(&[[0., 0.], [50., 0.], [50., 30.], [20., 30.], [20., -30.]], 5.0), 2);
}

#[test]
fn a_pipe_must_have_room_for_its_bends() {
    let corner = [[0.0, 0.0], [9.0, 0.0], [9.0, 50.0]];
    assert_eq!(
        refusal(pipe(&corner, 0.0, 4.0)),
        "pipe: at point 1 the bend radius, 4, is less than the outer radius"
    );
    assert!(refusal(pipe(&corner, 0.0, 10.0)).starts_with("pipe: the bends between points 0 and 1 overlap"));
    assert_eq!(
        refusal(pipe(&corner, 10.0, 5.0)),
        "pipe: at point 0 the inner diameter is 10 and the outer 10"
    );
    assert_eq!(refusal(pipe(&corner[..1], 0.0, 5.0)), "pipe: it needs two distinct points");
}
