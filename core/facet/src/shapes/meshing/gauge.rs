//! Measures how far the two triangles of a cell stray from a parametric surface, in the world.

use glam::{DMat3, DVec3};

use super::Accuracy;
use super::builder::splits_at_first_corner;

/// A point of a surface, in a form's coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub position: DVec3,
    /// Points outward, and has any length. It is zero where there is none.
    pub normal: DVec3,
}

/// A surface over two parameters: `u` runs across it and `v` along it, counter-clockwise seen from outside.
pub type Patch<'a> = dyn Fn(f64, f64) -> Sample + 'a;

/// Where in a cell the surface is looked at. The ends lie just inside, as a border may be a crease.
const PROBES: [f64; 5] = [1e-7, 0.25, 0.5, 0.75, 1.0 - 1e-7];
const BORDERS: [f64; 2] = [PROBES[0], PROBES[4]];

/// A normal that turns more radians than this in a unit of parameter is at a crease, which no step would follow.
const FASTEST_TURN: f64 = 10_000.0;

/// Prices the steps of a grid: a cost grows about as the step's length does, and is 1 at the limit.
#[derive(Clone, Copy)]
pub struct Gauge {
    linear: DMat3,
    for_normals: DMat3,
    pub accuracy: Accuracy,
}

impl Gauge {
    pub fn new(linear: DMat3, accuracy: Accuracy) -> Self {
        Self { linear, for_normals: linear.inverse().transpose(), accuracy }
    }

    /// The cost of a step in `u` on a surface that is straight along `v`, so that one row will do.
    pub fn ruled(&self, patch: &Patch, u: [f64; 2]) -> f64 {
        // On an oblique side a rim strays further from its chord than the side does from its facet.
        let sag = |v: f64| {
            let from_start = |s: f64| {
                self.linear * (patch(u[0] + s * (u[1] - u[0]), v).position - patch(u[0], v).position)
            };
            from_start(0.5).reject_from_normalized(from_start(1.0).normalize_or_zero()).length()
        };
        let rims = Accuracy { distance: sag(0.0).max(sag(1.0)), angle: 0.0 };
        cost(worse(self.errors(patch, u, [0.0, 1.0], &BORDERS), rims), self.accuracy, u)
    }

    /// The cost of a step in `u` at some places along `v`, which may use half of the accuracy.
    pub fn across(&self, patch: &Patch, u: [f64; 2]) -> f64 {
        // The very ends are left out: at a tip even a thin strip bends.
        let strips = [0.01, 0.12, 0.25, 0.37, 0.5, 0.63, 0.75, 0.88, 0.99].map(|v| [v, v + 1e-4]);
        let errors = strips.into_iter().map(|v| self.errors(patch, u, v, &BORDERS));
        cost(errors.fold(NONE, worse), self.accuracy.share(0.5), u)
    }

    /// The cost of a step in `v` within a column, which may use what the column's width leaves.
    pub fn along(&self, patch: &Patch, u: [f64; 2], v: [f64; 2]) -> f64 {
        let width = 1e-3 * (v[1] - v[0]);
        let strip = |start: f64| self.errors(patch, u, [start, start + width], &BORDERS);
        let used = worse(strip(v[0]), strip(v[1] - width));
        // No number of rows makes up for what the width costs, so some room is always left.
        let beyond_used = |whole: Accuracy, least: Accuracy| Accuracy {
            distance: (whole.distance - used.distance).max(least.distance),
            angle: (whole.angle.powi(2) - used.angle.powi(2)).max(least.angle.powi(2)).sqrt(),
        };
        let room = beyond_used(self.accuracy, self.accuracy.share(0.1));
        cost(beyond_used(self.errors(patch, u, v, &PROBES), NONE), room, v)
    }

    /// The worst distance and angle on some rows of a cell.
    fn errors(&self, patch: &Patch, u: [f64; 2], v: [f64; 2], rows: &[f64]) -> Accuracy {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| patch(u[i], v[j]).position);
        let rising = splits_at_first_corner(corners);
        let [a, b, c, d] = corners.map(|corner| self.linear * (corner - corners[0]));
        let halves = if rising { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
        let facings = halves.map(|[p, q, r]| (q - p).cross(r - p));
        let least_area = 1e-14 * facings[0].length_squared().max(facings[1].length_squared());
        let facings =
            facings.map(|facing| (facing.length_squared() > least_area).then(|| facing.normalize()));
        let (mut distance, mut chord) = (0.0f64, 0.0f64);
        for (s, t) in rows.iter().flat_map(|&t| PROBES.map(|s| (s, t))) {
            let beyond_diagonal = if rising { t - s } else { s + t - 1.0 };
            let on_facet = match (rising, beyond_diagonal > 0.0) {
                (true, false) => s * b + t * (c - b),
                (true, true) => t * d + s * (c - d),
                (false, false) => s * b + t * d,
                (false, true) => c + (1.0 - s) * (d - c) + (1.0 - t) * (b - c),
            };
            let sample = patch(u[0] + s * (u[1] - u[0]), v[0] + t * (v[1] - v[0]));
            let Some(normal) = (self.for_normals * sample.normal).try_normalize() else { continue };
            distance =
                distance.max((self.linear * (sample.position - corners[0]) - on_facet).dot(normal).abs());
            for (facing, is_here) in facings.iter().zip([beyond_diagonal < 0.01, beyond_diagonal > -0.01]) {
                if let Some(facing) = facing.filter(|_| is_here) {
                    // Which side is outside does not matter here, so a patch need not know.
                    chord = chord.max(facing.distance_squared(normal * facing.dot(normal).signum()));
                }
            }
        }
        Accuracy { distance, angle: 2.0 * (0.5 * chord.sqrt()).min(1.0).asin() }
    }
}

const NONE: Accuracy = Accuracy { distance: 0.0, angle: 0.0 };

fn worse(a: Accuracy, b: Accuracy) -> Accuracy {
    Accuracy { distance: a.distance.max(b.distance), angle: a.angle.max(b.angle) }
}

/// A chord's distance from a curve grows as the square of its length, and its angle as the length.
fn cost(errors: Accuracy, limits: Accuracy, step: [f64; 2]) -> f64 {
    let angle = errors.angle.min(0.5 * FASTEST_TURN * (step[1] - step[0]));
    (errors.distance / limits.distance).sqrt().max(angle / limits.angle)
}
