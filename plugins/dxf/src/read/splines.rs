//! Splines, given by control points or by points to pass through, as segments within a tolerance.

use cadconv_core::{Point, Result, bail};
use cadconv_geometry::freeform::{Basis, Curve, Fineness};
use glam::DVec3;

use super::curves::ARC_STEP;
use super::records::Record;

const CLOSED: i64 = 1;
/// The greatest distance of a segment from the curve, as a fraction of the curve's size.
const RELATIVE_SAG: f64 = 0.001;
/// Each sweep over the equations of a fitted spline at least halves the error.
const SWEEPS: usize = 53;

/// The segments of a SPLINE or a HELIX; none if it has too few points to be a curve.
pub fn segments(record: &Record, wanted: &Fineness) -> Result<Option<Vec<[DVec3; 2]>>> {
    // A helix is a spline, and then its axis and radius under the same codes.
    let groups = record.groups.iter().copied().take_while(|group| group.value != b"AcDbHelix").collect();
    let record = &Record { groups, ..*record };
    let curve = if record.has(10) { Some(from_control_points(record)?) } else { from_fit_points(record)? };
    let Some(curve) = curve else { return Ok(None) };

    let finer = |given: f64, usual: f64| if given > 0.0 { given.min(usual) } else { usual };
    let mut fineness = *wanted;
    (fineness.relative, fineness.turn) = (finer(wanted.relative, RELATIVE_SAG), finer(wanted.turn, ARC_STEP));
    let mesh = curve.lines(curve.domain(), &fineness)?;
    Ok(Some(mesh.lines.iter().map(|line| line.map(|end| mesh.positions[end as usize].into())).collect()))
}

fn from_control_points(record: &Record) -> Result<Curve> {
    let points: Vec<Point> = record.points(10)?.into_iter().map(Into::into).collect();
    let weights = Some(record.numbers(41)?).filter(|weights| weights.iter().any(|&weight| weight != 1.0));
    if weights.as_ref().is_some_and(|weights| weights.len() != points.len()) {
        bail!("it does not have one weight for each of its {} control points", points.len());
    }
    let (mut degree, mut knots) = (record.integer(71, 3)?.max(0) as usize, record.numbers(40)?);
    if knots.is_empty() {
        degree = degree.min(points.len() - 1);
        knots.extend((0..=points.len() + degree).map(|at| at.clamp(degree, points.len()) as f64));
    }
    Curve::new(Basis::bspline(degree, knots)?, &points, weights.as_deref(), Vec::new())
}

/// The cubic spline that AutoCAD draws through fit points, whose parameter is the length of the chords.
fn from_fit_points(record: &Record) -> Result<Option<Curve>> {
    let mut points = record.points(11)?;
    let is_closed = record.integer(70, 0)? & CLOSED != 0;
    points.extend(points.first().copied().filter(|_| is_closed));
    points.dedup();
    if points.len() < 2 {
        return Ok(None);
    }
    let ends = [record.point(12)?.try_normalize(), record.point(13)?.try_normalize()];
    let tangents = tangents(&points, ends, is_closed);
    let (mut controls, mut breaks) = (vec![points[0].to_array()], vec![0.0]);
    for (span, tangents) in points.windows(2).zip(tangents.windows(2)) {
        let length = span[0].distance(span[1]);
        let inner = [span[0] + tangents[0] * length / 3.0, span[1] - tangents[1] * length / 3.0];
        controls.extend([inner[0], inner[1], span[1]].map(Point::from));
        breaks.push(breaks.len() as f64);
    }
    Curve::new(Basis::bezier(3, &breaks)?, &controls, None, Vec::new()).map(Some)
}

/// The derivative at each point that makes the curvature continuous.
///
/// Each is tied to its two neighbours by one linear equation. An end without a given tangent has no curvature,
/// and the ends of a closed curve are one point like any other. The system is diagonally dominant, so
/// Gauss-Seidel iteration solves all these cases alike.
fn tangents(points: &[DVec3], [start, end]: [Option<DVec3>; 2], is_closed: bool) -> Vec<DVec3> {
    let chords: Vec<_> = points.windows(2).map(|span| (span[1] - span[0]).normalize_and_length()).collect();
    let (last, mut tangents) = (chords.len(), vec![DVec3::ZERO; points.len()]);
    for at in (0..SWEEPS).flat_map(|_| 0..=last) {
        // What one chord asks for, given the tangent at its other end.
        let pull = |chord: usize, other: usize| (3.0 * chords[chord].0 - tangents[other]) / 2.0;
        let between = |before: usize, after: usize| {
            let share = chords[before].1 / (chords[before].1 + chords[after].1);
            pull(before, before).lerp(pull(after, after + 1), share)
        };
        tangents[at] = match at {
            0 => start.unwrap_or_else(|| if is_closed { between(last - 1, 0) } else { pull(0, 1) }),
            _ if at < last => between(at - 1, at),
            _ => end.unwrap_or_else(|| if is_closed { tangents[0] } else { pull(last - 1, last - 1) }),
        };
    }
    tangents
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(words: &str) -> Vec<[DVec3; 2]> {
        segments(&Record::from_words(words), &Fineness::default()).unwrap().unwrap()
    }

    #[test]
    fn a_rational_spline_stays_on_its_circle() {
        let knots = "40 0 40 0 40 0 40 1 40 1 40 1";
        let weight = 0.5f64.sqrt();
        let found = read(&format!("0 SPLINE 71 2 {knots} 41 1 41 {weight} 41 1 10 9 10 9 20 9 10 0 20 9"));
        assert!(found.as_flattened().iter().all(|point| (point.length() - 9.0).abs() < 1e-12));
        let allowed = RELATIVE_SAG * 9.0 * 2f64.sqrt();
        assert!(found.iter().all(|[a, b]| 9.0 - a.midpoint(*b).length() <= allowed));
    }

    #[test]
    fn a_spline_without_knots_ends_at_its_ends() {
        let found = read("0 SPLINE 71 3 10 0 10 1 20 1 10 2 10 3 20 1 10 4");
        assert_eq!([found[0][0], found[found.len() - 1][1]], [DVec3::ZERO, DVec3::X * 4.0]);
    }

    #[test]
    fn a_fitted_spline_passes_through_its_points() {
        let found = read("0 SPLINE 11 0 11 3 21 4 11 3 21 4 11 10 31 2");
        for point in [DVec3::ZERO, DVec3::new(3.0, 4.0, 0.0), DVec3::new(10.0, 0.0, 2.0)] {
            assert!(found.as_flattened().iter().any(|own| own.abs_diff_eq(point, 1e-12)));
        }
    }

    #[test]
    fn tangents_are_natural_given_or_periodic() {
        let near = |found: DVec3, right: [f64; 3]| assert!(found.abs_diff_eq(right.into(), 1e-12), "{found}");
        let roof = [DVec3::ZERO, DVec3::new(3.0, 4.0, 0.0), DVec3::X * 6.0];
        near(tangents(&roof, [None; 2], false)[0], [0.6, 1.2, 0.0]);
        near(tangents(&roof, [Some(DVec3::Y), Some(-DVec3::Y)], false)[1], [0.9, 0.0, 0.0]);
        let square = [DVec3::X, DVec3::Y, -DVec3::X, -DVec3::Y, DVec3::X];
        near(tangents(&square, [None; 2], true)[4], [0.0, 1.5 / 2f64.sqrt(), 0.0]);
    }
}
