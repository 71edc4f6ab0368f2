//! An outline moved along a straight line: extrude, rpc and rhc.

use cadconv_core::{ByteSlice, Mesh, Point, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::{Extrude, Rhc, Rpc};
use glam::{DAffine3, DVec2, dvec2};

use super::form::{
    Form, Job, check_finite, check_perpendicular, check_positive, direction, is_flat, placed_box,
};
use super::meshing::{Area, Builder, Curve, Gauge, Sample, chords, divide, whole};
use super::sketch::Outline;
use super::turned::arch;
use super::{Shape, Sources};
use crate::exact;

pub fn extrude(extrude: &Extrude, sources: &Sources) -> Result<Shape> {
    let columns = [extrude.u, extrude.v, extrude.height, extrude.base];
    check_finite(columns.as_flattened())?;
    let outline = Outline::named(extrude.sketch.as_bstr(), sources)?;
    if let Some(end) = outline.loose_ends.first() {
        bail!("the outline of sketch '{}' is open at ({}, {})", extrude.sketch, end.x, end.y);
    }
    let frame = DAffine3::from_cols_array_2d(&columns);
    if is_flat(&frame) || outline.curves.is_empty() {
        return Ok(Shape::Empty);
    }
    let extent = Curve::bounds(&outline.curves);
    // The height is left out of the size, or a long bar would lose the shape of its section.
    let size = 0.5 * frame.transform_vector3((extent[1] - extent[0]).extend(0.0)).length();
    Shape::solid(frame, Prism { outline: outline.curves, extent, size })
}

pub fn rpc(rpc: &Rpc) -> Result<Shape> {
    vault([rpc.base, rpc.height, rpc.breadth], rpc.half_width, None)
}

pub fn rhc(rhc: &Rhc) -> Result<Shape> {
    vault([rhc.base, rhc.height, rhc.breadth], rhc.half_width, Some(check_positive("c", rhc.apex_distance)?))
}

fn vault([base, height, breadth]: [Point; 3], half_width: f64, apex: Option<f64>) -> Result<Shape> {
    let ((along, _), (up, rise)) = (direction("H", height)?, direction("B", breadth)?);
    check_perpendicular("B and H", up, along)?;
    let size = dvec2(check_positive("r", half_width)?, rise);
    let outline = [arch(size, apex), vec![Curve::line(dvec2(-size.x, 0.0), dvec2(size.x, 0.0))]].concat();
    let frame = DAffine3::from_cols(up.cross(along).normalize(), up, height.into(), base.into());
    let extent = [dvec2(-size.x, 0.0), size];
    Shape::solid(frame, Prism { outline, extent, size: 2.0 * size.min_element() })
}

/// Stands on the xy plane, and is 1 high.
struct Prism {
    outline: Vec<Curve>,
    extent: [DVec2; 2],
    /// What the relative tolerance is a fraction of.
    size: f64,
}

impl Form for Prism {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        Some(exact::prisms(Curve::segments(&self.outline), frame))
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(
            Bounds { min: self.extent[0].extend(0.0).into(), max: self.extent[1].extend(1.0).into() },
            frame,
        )
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let gauge = Gauge::new(job.linear, job.accuracy_before_placing(self.size));
        let mut sides = Vec::new();
        for curve in &self.outline {
            let wall = |t, height| {
                let [point, normal] = curve.at(t);
                Sample { position: point.extend(height), normal: normal.extend(0.0) }
            };
            let cost = |step| if curve.is_straight() { 0.0 } else { gauge.ruled(&wall, step) };
            let allow = |count| job.allow(4.0 * (sides.len() as f64 + count));
            let cuts = divide([0.0, 1.0], curve.least_steps(job.relative()), cost, allow)?;
            sides.extend(chords(curve, &cuts));
        }
        let area = Area::new(&sides)?;
        let curved = area.border.iter().filter(|(_, [start, end])| start != end);
        let width = |[from, to]: [u32; 2]| {
            (job.linear * (area.points[to as usize] - area.points[from as usize]).extend(0.0)).length()
        };
        let narrowest = curved.map(|&(ends, _)| width(ends)).fold(f64::INFINITY, f64::min);
        let rows = whole(job.linear.z_axis.length() / (job.aspect() * narrowest));
        job.allow(2.0 * rows * area.border.len() as f64)?;
        let vertex = |point: u32, level: u32| point * (rows as u32 + 1) + level;

        let mut builder = Builder::new(job.normals);
        for point in &area.points {
            builder
                .mesh
                .positions
                .extend((0..=rows as u32).map(|level| point.extend(f64::from(level) / rows).to_array()));
        }
        for level in [0, rows as u32] {
            let facing = |&[a, b, c]: &[u32; 3]| if level > 0 { [a, b, c] } else { [a, c, b] };
            area.triangles
                .iter()
                .for_each(|triangle| builder.flat(facing(triangle).map(|point| vertex(point, level))));
        }
        for &([from, to], normals) in &area.border {
            let [start, end] = normals.map(|normal| builder.normal(normal.extend(0.0)));
            for (low, high) in (0..rows as u32).zip(1..) {
                builder.quad([
                    (vertex(from, low), start),
                    (vertex(to, low), end),
                    (vertex(to, high), end),
                    (vertex(from, high), start),
                ]);
            }
        }
        Ok(vec![builder.mesh])
    }
}
