//! Curves and surfaces, each with the parameters that its trims are given in.

mod convert;
mod curve;
mod nurbs;
mod surface;

pub use curve::{Arc, Curve, PolyCurve};
pub use nurbs::{Knots, NurbsCurve, NurbsSurface};
pub use surface::{Extrusion, Plane, Revolution, Sum, Surface};

/// The parameters from one value to another.
pub type Interval = [f64; 2];

/// The value so far along an interval. Both ends are exact.
pub(crate) fn along([from, to]: Interval, fraction: f64) -> f64 {
    from * (1.0 - fraction) + to * fraction
}

/// The value that lies in `target` as another does in `source`, and how fast it changes with that one.
pub(crate) fn rescale(value: f64, source: Interval, target: Interval) -> (f64, f64) {
    let length = source[1] - source[0];
    (along(target, (value - source[0]) / length), (target[1] - target[0]) / length)
}

/// The number of the span between rising values in which another lies, or else of the nearest. There must be two.
pub(crate) fn span_at(values: &[f64], value: f64) -> usize {
    values[1..values.len() - 1].partition_point(|&known| known <= value)
}

/// Those of some rising values that lie strictly within a rising interval.
fn within(values: &[f64], [low, high]: Interval) -> &[f64] {
    let above = &values[values.partition_point(|&value| value <= low)..];
    &above[..above.partition_point(|&value| value < high)]
}

/// The piecewise linear function that has some values at some rising arguments, continued beyond both ends.
pub(crate) fn interpolate(arguments: &[f64], values: &[f64], argument: f64) -> f64 {
    let span = span_at(arguments, argument);
    let share = (argument - arguments[span]) / (arguments[span + 1] - arguments[span]);
    along([values[span], values[span + 1]], if share.is_finite() { share } else { 0.0 })
}
