//! Ordering the nodes of a file, with an error for its user if one contains itself.

use cadconv_core::{Error, Result};

const MAX_NAMES: usize = 8;

/// All that the `roots` reach, each once and after all that it contains. A cycle is an error that has its names.
pub fn leaves_first<Contents: Iterator<Item = usize>>(
    roots: impl IntoIterator<Item = usize>,
    contents: impl Fn(usize) -> Contents,
    name: impl Fn(usize) -> String,
) -> Result<Vec<usize>> {
    cadconv_geometry::leaves_first(roots, contents).map_err(|cycle| {
        let names: String = cycle.nodes.iter().take(MAX_NAMES).map(|&at| name(at) + ", ").collect();
        let more = if cycle.nodes.len() > MAX_NAMES { "..., " } else { "" };
        Error::new(format_args!("{0} contains itself, in the cycle {names}{more}{0}", name(cycle.nodes[0])))
    })
}
