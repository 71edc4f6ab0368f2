//! The settings of the steps between reading and writing.

use std::sync::Arc;

use cadconv_core::{Error, Limits, Result, bail};
use cadconv_text::{parse_ranges, to_utf8};

use super::scope::Scope;
use crate::steps::{AXES, Assignments, Count, Glob, Placing, Selection, Simplifying, Steps};

/// The flags that add a value each time that they are given.
pub(super) const REPEATED: [&str; 3] = ["select", "exclude", "rotate"];
/// The flags that make a writer of objects facet them, and so give it those of fineness.
pub(super) const FACETING: [&str; 7] =
    ["facetize", "union", "fill-cavities", "simplify", "simplify-within", "fit", "on-bed"];

pub(super) fn of(host: &Scope, limits: &Limits) -> Result<Steps> {
    let selection = Selection {
        included: parsed(host, "select", Glob::new)?,
        excluded: parsed(host, "exclude", Glob::new)?,
        idents: parsed(host, "select-idents", |list| Ok((list.to_owned(), parse_ranges(list)?)))?.pop(),
    };
    let (count, distance) = (parsed(host, "simplify", count)?.pop(), host.number("simplify-within"));
    let length = |text: &str| match along_axis(text, "MM")? {
        (axis, length) if length > 0.0 => Ok((axis, length)),
        _ => bail!("the length in '{text}' must be above 0"),
    };
    let placing = Placing {
        scale: host.number("scale"),
        rotations: parsed(host, "rotate", |text| along_axis(text, "DEGREES"))?,
        fit: parsed(host, "fit", length)?.pop(),
        is_on_bed: host.is_set("on-bed"),
        shift: parsed(host, "move", point)?.pop(),
    };
    Ok(Steps {
        assignments: host
            .path("assign")
            .map(|file| Assignments::read(file, limits).map(Arc::new))
            .transpose()?,
        selection,
        repairs: host.is_set("repair"),
        unites: host.is_set("union"),
        fills_cavities: host.is_set("fill-cavities"),
        simplifying: (count.is_some() || distance.is_some()).then_some(Simplifying { count, distance }),
        placing,
        facetizes: host.is_set("facetize"),
    })
}

/// Each value of a flag.
fn parsed<T>(host: &Scope, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let values = host.values.get(name).into_iter().flatten().map(|value| parse(&to_utf8(value.as_bytes())));
    values.collect::<Result<_>>().map_err(|error| error.about(format_args!("--{name}")).usage())
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn count(text: &str) -> Result<Count> {
    let count = match text.trim().strip_suffix('%') {
        Some(share) => number(share).filter(|&share| share > 0.0 && share <= 100.0).map(Count::Percent),
        None => text.trim().parse().ok().filter(|&count| count > 0).map(Count::Triangles),
    };
    count.ok_or_else(|| {
        Error::new(format_args!("'{text}' is not a number of triangles, or a share such as 10%"))
    })
}

fn along_axis(text: &str, unit: &str) -> Result<(usize, f64)> {
    let (axis, value) = text.split_once('=').unwrap_or_default();
    let axis = AXES.iter().position(|own| own.eq_ignore_ascii_case(axis.trim()));
    axis.zip(number(value))
        .ok_or_else(|| Error::new(format_args!("'{text}' is not AXIS={unit}, such as z=90")))
}

fn point(text: &str) -> Result<[f64; 3]> {
    let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
    let point = numbers.and_then(|numbers| numbers.try_into().ok());
    point.ok_or_else(|| Error::new(format_args!("'{text}' is not three numbers, X,Y,Z")))
}
