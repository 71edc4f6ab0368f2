//! The area of a sketch turned about an axis, through all or part of a turn.

use std::f64::consts::FRAC_PI_2;

use cadconv_core::{ByteSlice, Mesh, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::Revolve;
use glam::{DAffine3, DVec2, dvec2};

use super::form::{Form, Job, SAME_POINT, check_finite, check_perpendicular, direction, placed_ellipse};
use super::lathe::turned;
use super::meshing::{Area, Band, Builder, Chord, Curve, Sweep, chords, heading};
use super::sketch::Outline;
use super::{Shape, Sources};
use crate::exact::{self, Segment};

pub fn revolve(revolve: &Revolve, sources: &Sources) -> Result<Shape> {
    check_finite(&[&revolve.base[..], &[revolve.angle]].concat())?;
    let (axis, start) = (direction("its axis", revolve.axis)?.0, direction("R", revolve.start)?.0);
    check_perpendicular("R and its axis", start, axis)?;
    if revolve.angle < 0.0 {
        bail!("its angle is {}, and may not be below 0", revolve.angle);
    }
    let Outline { mut curves, loose_ends } = Outline::named(revolve.sketch.as_bstr(), sources)?;
    let mut on_axis: Vec<f64> = loose_ends.iter().map(|end| end.y).collect();
    on_axis.sort_by(f64::total_cmp);
    curves.extend(loose_ends.into_iter().map(|end| Curve::line(end, dvec2(0.0, end.y))));
    let [low, high] = Curve::bounds(&curves);
    let radius = high.x.max(-low.x);
    if revolve.angle == 0.0 || radius <= 0.0 {
        return Ok(Shape::Empty);
    }
    let second = axis.cross(start).normalize();
    let frame = DAffine3::from_cols(second.cross(axis), second, axis, revolve.base.into());
    // A whole turn is often typed as 6.2831 or the like.
    let quarters = Some(revolve.angle / FRAC_PI_2).filter(|&quarters| quarters < 3.9998).unwrap_or(4.0);
    Shape::solid(frame, Revolution { curves, on_axis, radius, heights: [low.y, high.y], quarters })
}

struct Revolution {
    curves: Vec<Curve>,
    /// The rising heights at which the curves end on the axis, which closes the outline between each two.
    on_axis: Vec<f64>,
    radius: f64,
    heights: [f64; 2],
    quarters: f64,
}

impl Form for Revolution {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        let mut outline = Curve::segments(&self.curves);
        outline
            .extend(self.on_axis.as_chunks().0.iter().map(|ends| Segment::Line(ends.map(|y| dvec2(0.0, y)))));
        Some(exact::revolutions(outline, self.quarters * FRAC_PI_2, frame))
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        let [low, high] = self.heights.map(|height| placed_ellipse([self.radius; 2], height, frame));
        low.union(high)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        // The size is the radius, as for a cylinder: the box of a long or partial one says little of its roundness.
        let size =
            self.radius.min(0.5 * (self.radius * self.quarters).hypot(self.heights[1] - self.heights[0]));
        let job = &job.for_size(job.placed(size));
        let share = if self.curves.iter().all(Curve::is_straight) { 1.0 } else { 0.5 };
        let mut sweep = Sweep::round(job, job.accuracy_before_placing(size), self.radius, share);
        sweep.quarters = self.quarters;
        let bands: Vec<Band> = self.curves.iter().map(|curve| turned(curve, job, self.radius)).collect();
        let grid = sweep.fit(&bands)?;
        let near = SAME_POINT.min(1e-6 * self.radius);
        let piece = |side: f64| {
            let all = self.curves.iter().zip(&grid.rows).flat_map(|(curve, cuts)| chords(curve, cuts));
            let area = Area::new(&all.filter_map(|chord| on_side(chord, side, near)).collect::<Vec<_>>())?;
            Ok(self.turn(&area, &grid.columns, side, Builder::new(job.normals)))
        };
        [1.0, -1.0].into_iter().map(piece).collect()
    }
}

/// The part of a chord on one side of the axis, mirrored to positive x.
fn on_side([from, to]: Chord, side: f64, near: f64) -> Option<Chord> {
    let mirrored = |[point, normal]: [DVec2; 2]| {
        [dvec2(if point.x.abs() < near { 0.0 } else { side * point.x }, point.y), normal * dvec2(1.0, side)]
    };
    let (from, to) = (mirrored(from), mirrored(to));
    let fraction = from[0].x / (from[0].x - to[0].x);
    let crossing = [dvec2(0.0, from[0].lerp(to[0], fraction).y), from[1].lerp(to[1], fraction)];
    (from[0].x.max(to[0].x) > 0.0).then(|| [from, to].map(|end| if end[0].x < 0.0 { crossing } else { end }))
}

impl Revolution {
    fn turn(&self, area: &Area, columns: &[f64], side: f64, mut builder: Builder) -> Mesh {
        let headings: Vec<DVec2> = columns.iter().map(|&quarters| side * heading(quarters)).collect();
        let (is_whole, last) = (self.quarters == 4.0, columns.len() - 1);
        let mut ring = |point: &DVec2| -> Vec<u32> {
            let distinct = if point.x == 0.0 { 1 } else { columns.len() - usize::from(is_whole) };
            let first = builder.mesh.positions.len();
            let positions =
                headings[..distinct].iter().map(|outward| (outward * point.x).extend(point.y).to_array());
            builder.mesh.positions.extend(positions);
            (0..columns.len()).map(|column| (first + column % distinct) as u32).collect()
        };
        let rings: Vec<Vec<u32>> = area.points.iter().map(&mut ring).collect();
        for (ends, normals) in &area.border {
            let [lower, upper] = [0, 1].map(|end| {
                let normal =
                    |outward: &DVec2| builder.normal((outward * normals[end].x).extend(normals[end].y));
                rings[ends[end] as usize].iter().copied().zip(headings.iter().map(normal)).collect::<Vec<_>>()
            });
            builder.strip(&lower, &upper);
        }
        for &[a, b, c] in area.triangles.iter().filter(|_| !is_whole) {
            builder.flat([a, b, c].map(|point| rings[point as usize][0]));
            builder.flat([a, c, b].map(|point| rings[point as usize][last]));
        }
        builder.mesh
    }
}
