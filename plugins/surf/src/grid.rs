//! The triangles of three formulas over a grid of parameters.

use cadconv_core::{ByteSlice, Error, Host, Limit, Limits, Mesh, Point, Result, bail};
use cadconv_geometry::{Bounds, weld};
use cadconv_text::formats::formula::Formula;
use cadconv_text::{parse_integer, quote};

/// As fractions of the diagonal: what counts as 0, and as one point. They close seams and poles exactly.
const ZERO: f64 = 1e-12;
pub const SAME_POINT: f64 = 1e-9;

/// The values that one parameter takes, rising.
struct Steps {
    values: Vec<f64>,
    is_falling: bool,
}

pub fn surface(host: &Host) -> Result<Mesh> {
    let [u_count, v_count] = counts(host.text("mesh").unwrap_or_default(), &host.limits())?;
    let steps = |flag, count| steps(flag, host.text(flag).unwrap_or_default(), count, &host.limits());
    let (u, v) = (steps("u-range", u_count)?, steps("v-range", v_count)?);
    let formula = |name| match host.text(name) {
        Some(text) => Formula::parse(text, &["u", "v"], &host.limits()),
        None => bail!("a surface is made from formulas, by surf-stl or surf-g, and not read from a file"),
    };
    let formulas = [formula("x")?, formula("y")?, formula("z")?];
    let point = |u: f64, v: f64| match formulas.each_ref().map(|formula| formula.at(&[u, v])) {
        point if point.iter().all(|value| value.is_finite()) => Ok(point),
        [x, y, z] => bail!("the point ({x}, {y}, {z}) at u = {u}, v = {v} is not finite"),
    };
    let mut points: Vec<Point> =
        u.values.iter().flat_map(|&u| v.values.iter().map(move |&v| point(u, v))).collect::<Result<_>>()?;

    let diagonal = Bounds::of(&points).diagonal();
    points
        .as_flattened_mut()
        .iter_mut()
        .filter(|value| value.abs() <= ZERO * diagonal)
        .for_each(|value| *value = 0.0);
    let cell = |first: u32| {
        let [a, b, c, d] = [first, first + v_count, first + v_count + 1, first + 1];
        if u.is_falling == v.is_falling { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] }
    };
    let triangles = (0..u_count - 1).flat_map(|i| (0..v_count - 1).flat_map(move |j| cell(i * v_count + j)));
    let mut mesh = Mesh::from_triangles(points, triangles.collect());
    weld(&mut mesh, SAME_POINT * diagonal);
    if mesh.corners.is_empty() {
        bail!("the surface has no triangles: it is a curve or a point");
    }
    Ok(mesh)
}

fn counts(text: &[u8], limits: &Limits) -> Result<[u32; 2]> {
    let count =
        |word: &[u8]| parse_integer(word.trim_ascii()).filter(|&count| count >= 2).map(|count| count as u64);
    let Some((Some(u), Some(v))) = text.split_once_str(",").map(|(u, v)| (count(u), count(v))) else {
        bail!("--mesh: {} is not two whole numbers of at least 2, as in 25,25", quote(text));
    };
    let triangles = (u - 1).saturating_mul(v - 1).saturating_mul(2);
    limits.check(Limit::Triangles, triangles).map_err(|error| error.about("--mesh"))?;
    u32::try_from(u.saturating_mul(v))
        .map(|_| [u as u32, v as u32])
        .map_err(|_| Error::new("--mesh: too many points for one mesh"))
}

fn steps(flag: &str, text: &[u8], count: u32, limits: &Limits) -> Result<Steps> {
    let Some((from, to)) = text.split_once_str("..") else {
        bail!("--{flag}: {} is not a range, as in 0..2*PI", quote(text))
    };
    let end = |text| Formula::parse(text, &[], limits).map_err(|error| error.about(format_args!("--{flag}")));
    let (from, to) = (end(from)?.at(&[]), end(to)?.at(&[]));
    if !(to - from).is_finite() || from == to {
        bail!("--{flag}: the ends of {} must be finite and differ", quote(text));
    }
    let (low, high, last) = (from.min(to), from.max(to), count - 1);
    let values =
        (0..last).map(|at| low + (high - low) / f64::from(last) * f64::from(at)).chain([high]).collect();
    Ok(Steps { values, is_falling: to < from })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_cut_evenly_and_remembers_that_it_fell() {
        let steps = |text: &str| steps("u-range", text.as_bytes(), 5, &Limits::default());
        let Steps { values, is_falling } = steps("2^2..-4").unwrap();
        assert_eq!((values, is_falling), (vec![-4.0, -2.0, 0.0, 2.0, 4.0], true));
        for text in ["1..1", "0-1", "0..u", "0..1/0"] {
            assert!(steps(text).err().unwrap().cause().starts_with("--u-range: "), "{text}");
        }
    }

    #[test]
    fn a_grid_needs_two_points_each_way_and_fits_the_limit() {
        let mut limits = Limits::default();
        limits.set(Limit::Triangles, 12);
        assert_eq!(counts(b"3, 4", &limits), Ok([3, 4]));
        for text in ["4,4", "1,3", "3", "3,x"] {
            assert!(counts(text.as_bytes(), &limits).is_err(), "{text}");
        }
    }
}
