//! Seeded random trees of primitives on a coarse grid, so that many share faces, edges and corners.

use cadconv_core::{Mesh, Model, Object, Primitive};
use cadconv_facet::Settings;
use cadconv_geometry::{edges, measure, round_to_single, weld};
use cadconv_primitives::Tor;
use glam::{DAffine3, DQuat, DVec3};

use crate::build::*;

const SEEDS: std::ops::Range<u64> = 0..120;

/// Cells along each side of the grid.
const CELLS: usize = 4;

struct Random(u64);

impl Random {
    fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 ^ self.0 >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }

    fn vector(&mut self) -> DVec3 {
        DVec3::from([0; 3].map(|_| self.fraction()))
    }
}

/// A primitive, and how far a point is outside it.
type Solid = (Primitive, Box<dyn Fn(DVec3) -> f64>);

fn any_block(random: &mut Random) -> Solid {
    let min = DVec3::from([0; 3].map(|_| random.below(CELLS - 1) as f64));
    let max =
        min.map(|low| low + 1.0 + (low + 1.0) % 2.0) + DVec3::from([0; 3].map(|_| random.below(3) as f64));
    let max = max.min(DVec3::splat(CELLS as f64));
    (block(min.into(), max.into()), Box::new(move |point| (min - point).max(point - max).max_element()))
}

fn any_solid(random: &mut Random) -> Solid {
    let center = DVec3::from([0; 3].map(|_| 1.0 + random.below(CELLS - 1) as f64));
    let (axis, radius) =
        (DVec3::AXES[random.below(3)] * [1.0, -1.0][random.below(2)], 1.0 + random.below(2) as f64);
    let polar = move |point: DVec3| ((point - center).cross(axis).length(), (point - center).dot(axis));
    match random.below(6) {
        0 => (ball(center.into(), radius), Box::new(move |point| point.distance(center) - radius)),
        1 | 2 => (
            rod((center - axis).into(), (2.0 * axis).into(), radius),
            Box::new(move |point| (polar(point).0 - radius).max(polar(point).1.abs() - 1.0)),
        ),
        3 => (
            Tor { center: center.into(), axis: axis.into(), ring_radius: radius, tube_radius: 1.0 }.into(),
            Box::new(move |point| (polar(point).0 - radius).hypot(polar(point).1) - 1.0),
        ),
        _ => any_block(random),
    }
}

/// A region `r` of solids that are all turned alike, and each then moved by up to `error`.
struct Case {
    model: Model,
    turn: DAffine3,
    distances: Vec<Box<dyn Fn(DVec3) -> f64>>,
    postfix: Vec<String>,
}

impl Case {
    fn new(seed: u64, any: fn(&mut Random) -> Solid, most: usize) -> Self {
        let random = &mut Random(seed);
        let turn = [DAffine3::IDENTITY, skew(), skew() * DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))]
            [seed as usize % 3];
        let error = [0.0, 1e-12, 1e-7, 2e-5][seed as usize % 4];
        let (mut objects, mut distances) = (Vec::<Object>::new(), Vec::new());
        for number in 0..2 + random.below(most - 1) {
            let (primitive, distance) = any(random);
            let tilt = DQuat::from_scaled_axis((random.vector() - 0.5) * error);
            let placement = turn * DAffine3::from_rotation_translation(tilt, (random.vector() - 0.5) * error);
            objects.extend([
                solid(&format!("s{number}"), primitive),
                moved(&number.to_string(), &format!("s{number}"), placement),
            ]);
            distances.push(distance);
        }
        let (mut postfix, mut pending, leaves) = (Vec::new(), 0, distances.len() + random.below(3));
        for leaf in 0..leaves {
            postfix.push((leaf % distances.len()).to_string());
            pending += 1;
            while pending > 1 && (leaf + 1 == leaves || random.below(3) > 0) {
                postfix.push(["u", "u", "u", "-", "-", "-", "+", "^"][random.below(8)].to_owned());
                pending -= 1;
            }
        }
        objects.push(region("r", &postfix.join(" ")));
        Self { model: model(objects), turn, distances, postfix }
    }

    fn contains(&self, point: DVec3) -> bool {
        let mut stack: Vec<bool> = Vec::new();
        for word in &self.postfix {
            let value =
                word.parse().map(|leaf: usize| self.distances[leaf](point) < 0.0).unwrap_or_else(|_| {
                    let (right, left) = (stack.pop().unwrap(), stack.pop().unwrap());
                    match word.as_str() {
                        "u" => left | right,
                        "+" => left & right,
                        "-" => left & !right,
                        _ => left ^ right,
                    }
                });
            stack.push(value);
        }
        stack[0]
    }
}

/// How often a mesh winds around a point, by the solid angles of its triangles.
fn winding(mesh: &Mesh, point: DVec3) -> f64 {
    let angle = |&triangle: &[u32; 3]| {
        let [a, b, c] =
            mesh.view().corners_of(triangle).map(|corner| (DVec3::from(corner) - point).normalize());
        a.cross(b).dot(c).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    mesh.triangles().iter().map(angle).sum::<f64>() / std::f64::consts::TAU
}

#[test]
fn blocks_have_the_volume_and_area_of_their_cells() {
    for seed in SEEDS {
        let case = Case::new(seed, any_block, 12);
        let (mut volume, mut area) = (0.0, 0.0);
        for cell in 0..CELLS.pow(3) {
            let center =
                DVec3::from([1, CELLS, CELLS * CELLS].map(|step| (cell / step % CELLS) as f64 + 0.5));
            if case.contains(center) {
                let neighbours = DVec3::AXES.into_iter().flat_map(|axis| [center - axis, center + axis]);
                (volume, area) =
                    (volume + 1.0, area + neighbours.filter(|&next| !case.contains(next)).count() as f64);
            }
        }
        let found = measures(&case.model, "r");
        assert!((found.volume - volume).abs() < 0.01, "seed {seed}: volume {}, not {volume}", found.volume);
        assert!((found.area - area).abs() < 0.01, "seed {seed}: area {}, not {area}", found.area);
        assert_eq!(found.triangles == 0, volume == 0.0, "seed {seed}");
    }
}

#[test]
fn any_tree_is_closed_and_holds_the_right_points() {
    let mut settings = Settings::default();
    settings.tolerance.relative = 0.03;
    for seed in SEEDS {
        let case = Case::new(seed, any_solid, 7);
        let mut mesh = closed_with(&case.model, "r", settings.clone());
        let mut random = Random(seed);
        let points = (0..40).map(|_| random.vector() * CELLS as f64);
        for point in points.filter(|&point| case.distances.iter().all(|distance| distance(point).abs() > 0.2))
        {
            let found = winding(&mesh, case.turn.transform_point3(point));
            assert!(
                (found - f64::from(u8::from(case.contains(point)))).abs() < 1e-6,
                "seed {seed}: {found} at {point}"
            );
        }

        // At this distance single precision is coarser than the smallest triangles.
        let volume = measure(mesh.view()).volume;
        mesh.positions.as_flattened_mut().iter_mut().for_each(|value| *value += 30_000.1);
        round_to_single(&mut mesh);
        let triangles = mesh.triangles().len();
        weld(&mut mesh, 0.0);
        assert_eq!(
            (mesh.triangles().len(), edges(mesh.view())),
            (triangles, Default::default()),
            "seed {seed}"
        );
        assert_near(measure(mesh.view()).volume, volume, 0.2);
    }
}
