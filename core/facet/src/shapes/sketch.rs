//! The curves of a sketch, joined end to end.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::Arc;

use cadconv_core::{BStr, Mesh, Result, bail};
use cadconv_geometry::freeform::{self, Basis};
use cadconv_geometry::{Bounds, weld};
use cadconv_primitives::{Segment, Shape as Stored, Sketch};
use glam::{DVec2, DVec3};

use super::Sources;
use super::form::{SAME_POINT, check_finite, check_positive};
use super::meshing::Curve;
use crate::exact;

/// Curves whose ends are equal wherever they meet.
pub struct Outline {
    pub curves: Vec<Curve>,
    /// The points at which an odd number of curves end.
    pub loose_ends: Vec<DVec2>,
}

impl Outline {
    pub fn named(name: &BStr, sources: &Sources) -> Result<Self> {
        let outline = match sources.primitive(name).map(Stored::decode) {
            Some(Ok(Stored::Sketch(sketch))) => Self::of(&sketch),
            Some(Err(error)) => Err(error),
            _ => bail!("there is no sketch named '{name}'"),
        };
        outline.map_err(|error| error.about(format_args!("sketch '{name}'")))
    }

    fn of(sketch: &Sketch) -> Result<Self> {
        check_finite(sketch.vertices.as_flattened())?;
        let mut curves = Vec::new();
        for segment in &sketch.segments {
            curves.extend(curves_of(segment, &sketch.vertices)?);
        }
        let mut ends = Mesh::default();
        let both_ends = |curve: &Curve| [0.0, 1.0].map(|t| curve.at(t)[0].extend(0.0).to_array());
        ends.positions = curves.iter().flat_map(both_ends).collect();
        check_finite(ends.positions.as_flattened())?;
        ends.points = (0..ends.positions.len() as u32).collect();
        let near =
            SAME_POINT.min(1e-4 * Bounds::of(sketch.vertices.iter().map(|&[u, v]| [u, v, 0.0])).diagonal());
        weld(&mut ends, near);
        let joint = |number: usize| DVec3::from(ends.positions[number]).truncate();
        let mut is_loose = vec![false; ends.positions.len()];
        ends.points.iter().for_each(|&number| is_loose[number as usize] ^= true);
        let joined = |(curve, ends): (Curve, &[u32; 2])| curve.pinned(ends.map(|end| joint(end as usize)));
        Ok(Self {
            curves: curves.into_iter().zip(ends.points.as_chunks().0).map(joined).collect(),
            loose_ends: (0..is_loose.len()).filter(|&number| is_loose[number]).map(joint).collect(),
        })
    }
}

fn curves_of(segment: &Segment, vertices: &[[f64; 2]]) -> Result<Vec<Curve>> {
    let points: Vec<DVec2> =
        segment.vertices().iter().map(|&vertex| vertices[vertex as usize].into()).collect();
    let arcs = |center: DVec2, start: DVec2, cuts: &[f64]| {
        let spokes = [start - center, (start - center).perp()];
        let piece = |ends: &[f64]| {
            Curve::arc(center, spokes, [ends[0], ends[1]]).with_own_tolerance(
                ends[1] - ends[0],
                1.0,
                FRAC_PI_4,
            )
        };
        let whole = exact::Segment::arc(center, spokes, [cuts[0], cuts[cuts.len() - 1]]);
        Curve::pieces_of(whole, cuts.windows(2).map(piece))
    };
    Ok(match *segment {
        _ if points.iter().all(|&point| point == points[0]) => Vec::new(),
        Segment::Line(_) => vec![Curve::line(points[0], points[1])],
        Segment::Arc { radius, .. } if radius <= 0.0 => {
            arcs(points[1], points[0], &[0.0, 1.0, 2.0, 3.0, 4.0])
        }
        Segment::Arc { radius, center_is_left, clockwise, .. } => {
            let (chord, half) = (points[1] - points[0], 0.5 * points[0].distance(points[1]));
            if !radius.is_finite() || radius < 0.99 * half {
                bail!("an arc of radius {radius} cannot join points that are {} apart", 2.0 * half);
            }
            let rise = ((radius - half).max(0.0) * (radius + half)).sqrt();
            let to_center = chord.perp().normalize() * if center_is_left { rise } else { -rise };
            let short_way = 2.0 * half.atan2(rise) / FRAC_PI_2;
            let quarters = if center_is_left == clockwise { 4.0 - short_way } else { short_way };
            let center = points[0].midpoint(points[1]) + to_center;
            arcs(center, points[0], &[0.0, if clockwise { -quarters } else { quarters }])
        }
        Segment::Bezier(_) => spans(
            points.len() - 1,
            &[vec![0.0; points.len()], vec![1.0; points.len()]].concat(),
            &points,
            &[],
        )?,
        Segment::Nurb { order, ref knots, ref weights, .. } => {
            spans(order.saturating_sub(1) as usize, knots, &points, weights)?
        }
    })
}

/// The smooth pieces of a spline.
fn spans(degree: usize, knots: &[f64], points: &[DVec2], weights: &[f64]) -> Result<Vec<Curve>> {
    weights.iter().try_for_each(|&weight| check_positive("a weight", weight).map(drop))?;
    let whole = exact::Segment::Spline {
        degree,
        knots: knots.to_vec(),
        points: points.to_vec(),
        weights: (0..points.len()).map(|at| *weights.get(at).unwrap_or(&1.0)).collect(),
    };
    let points: Vec<_> = points.iter().map(|point| point.extend(0.0).to_array()).collect();
    let spline =
        freeform::Curve::new(Basis::bspline(degree, knots.to_vec())?, &points, Some(weights), Vec::new())?;
    let spline = Arc::new(spline);
    let span = |range: &[f64]| {
        let (spline, start, end) = (spline.clone(), range[0], range[1]);
        let point =
            move |t: f64| DVec3::from(spline.at(start + (end - start) * t.clamp(0.0, 1.0))).truncate();
        Curve::bent(degree, move |t| [point(t), point(t + 1e-5) - point(t - 1e-5)])
    };
    let ranges = knots[degree..=points.len()].windows(2).filter(|range| range[0] < range[1]);
    Ok(Curve::pieces_of(whole, ranges.map(span)))
}
