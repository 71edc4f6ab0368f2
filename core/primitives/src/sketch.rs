//! Plane outlines, and the solids made by extruding and revolving them.

use cadconv_core::{BString, ByteSlice, Point, Result, bail, check_indices};

use crate::bytes::{Codec, Put, Reader};

/// Curves in a plane. It is not a solid; the area is by the even-odd rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sketch {
    /// The origin of the plane. [`Extrude`] and [`Revolve`] bring their own.
    pub origin: Point,
    /// The unit of the first coordinate.
    pub u: Point,
    /// The unit of the second.
    pub v: Point,
    /// The points that segments refer to, by their number from 0.
    pub vertices: Vec<[f64; 2]>,
    /// The curves, in any order and direction.
    pub segments: Vec<Segment>,
    /// A flag for each segment that has no effect on the shape; those left out are 0.
    pub reversed: Vec<u32>,
}

/// One curve of a [`Sketch`].
#[derive(Clone, Debug, PartialEq)]
pub enum Segment {
    /// A straight line between two vertices.
    Line([u32; 2]),
    /// A circular arc or a circle.
    Arc {
        /// Its start and end; for a circle, a point on it and its centre.
        ends: [u32; 2],
        /// The radius; 0 or less makes it a circle.
        radius: f64,
        /// Whether the centre is to the left of the line from start to end.
        center_is_left: bool,
        /// Whether it runs clockwise from start to end.
        clockwise: bool,
    },
    /// A Bézier curve, by its control vertices.
    Bezier(Vec<u32>),
    /// A B-spline curve.
    Nurb {
        /// The degree plus one.
        order: u32,
        /// BRL-CAD's code for the control points; odd if they have weights.
        point_type: u32,
        /// The knots.
        knots: Vec<f64>,
        /// The control vertices.
        controls: Vec<u32>,
        /// One weight for each, if `point_type` is odd.
        weights: Vec<f64>,
    },
}

impl Segment {
    /// The vertices that it refers to.
    pub fn vertices(&self) -> &[u32] {
        match self {
            Self::Line(ends) | Self::Arc { ends, .. } => ends,
            Self::Bezier(controls) | Self::Nurb { controls, .. } => controls,
        }
    }

    /// Reads one segment as a body stores it.
    pub fn read(body: &mut Reader) -> Result<Self> {
        Ok(match body.take(4)? {
            b"lseg" => Self::Line(body.get()?),
            b"carc" => {
                let (ends, [clockwise, left]): (_, [u32; 2]) = (body.get()?, body.get()?);
                Self::Arc { ends, radius: body.get()?, center_is_left: left != 0, clockwise: clockwise != 0 }
            }
            b"bezi" => {
                let degree = body.count()?;
                Self::Bezier(body.list(degree.saturating_add(1))?)
            }
            b"nurb" => {
                let [order, point_type]: [u32; 2] = body.get()?;
                let (knots, controls): (_, Vec<u32>) = (body.counted()?, body.counted()?);
                let weights = body.list(if point_type % 2 == 1 { controls.len() } else { 0 })?;
                Self::Nurb { order, point_type, knots, controls, weights }
            }
            tag => bail!("{:?} is not a kind of segment", tag.as_bstr()),
        })
    }

    fn write(&self, body: &mut Vec<u8>) {
        match self {
            Self::Line(ends) => {
                body.put(*b"lseg");
                body.put(*ends);
            }
            &Self::Arc { ends, radius, center_is_left, clockwise } => {
                body.put(*b"carc");
                body.put([ends, [clockwise.into(), center_is_left.into()]]);
                body.put(radius);
            }
            Self::Bezier(controls) => {
                body.put(*b"bezi");
                body.put_count(controls.len().saturating_sub(1));
                body.put_list(controls);
            }
            Self::Nurb { order, point_type, knots, controls, weights } => {
                body.put(*b"nurb");
                body.put([*order, *point_type]);
                body.put_counted(knots);
                body.put_counted(controls);
                if point_type % 2 == 1 {
                    (0..controls.len()).for_each(|index| body.put(*weights.get(index).unwrap_or(&1.0)));
                }
            }
        }
    }
}

impl Codec for Sketch {
    fn read(body: &mut Reader) -> Result<Self> {
        let [origin, u, v] = body.get()?;
        let (vertex_count, segment_count) = (body.count()?, body.count()?);
        let vertices = body.list(vertex_count)?;
        let segments: Vec<_> = (0..segment_count).map(|_| Segment::read(body)).collect::<Result<_>>()?;
        segments.iter().try_for_each(|segment| check_indices("vertex", segment.vertices(), vertex_count))?;
        let reversed = body.list(segment_count.min(body.rest().len() / 4))?;
        Ok(Self { origin, u, v, vertices, segments, reversed })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put([self.origin, self.u, self.v]);
        body.put_count(self.vertices.len());
        body.put_count(self.segments.len());
        body.put_list(&self.vertices);
        self.segments.iter().for_each(|segment| segment.write(body));
        (0..self.segments.len()).for_each(|index| body.put(*self.reversed.get(index).unwrap_or(&0)));
    }
}

/// The area of a sketch moved along a straight line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extrude {
    /// Where the sketch's origin goes.
    pub base: Point,
    /// How far it is moved, which may be oblique.
    pub height: Point,
    /// The unit of the sketch's first coordinate.
    pub u: Point,
    /// The unit of the second.
    pub v: Point,
    /// Stored, with no effect on the shape.
    pub key_point: u32,
    /// The name of the sketch.
    pub sketch: BString,
}

impl Codec for Extrude {
    fn read(body: &mut Reader) -> Result<Self> {
        let [base, height, u, v] = body.get()?;
        Ok(Self { base, height, u, v, key_point: body.get()?, sketch: body.text().into() })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put([self.base, self.height, self.u, self.v]);
        body.put(self.key_point);
        body.put_text(&self.sketch);
    }
}

/// The area of a sketch turned about its second axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Revolve {
    /// Where the sketch's origin goes.
    pub base: Point,
    /// The direction of the axis.
    pub axis: Point,
    /// The direction from the axis in which the turn starts.
    pub start: Point,
    /// The turn in radians, counter-clockwise about the axis.
    pub angle: f64,
    /// The name of the sketch.
    pub sketch: BString,
}

impl Codec for Revolve {
    fn read(body: &mut Reader) -> Result<Self> {
        let [base, axis, start] = body.get()?;
        Ok(Self { base, axis, start, angle: body.get()?, sketch: body.text().into() })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put([self.base, self.axis, self.start]);
        body.put(self.angle);
        body.put_text(&self.sketch);
    }
}
