//! Ordering things that contain one another, with no recursion however deep they go.

use std::collections::HashMap;

use cadconv_core::{Result, bail};

/// All that the `roots` reach, each once and after all that it contains. A cycle is an error that has its names.
pub fn leaves_first<Contents: Iterator<Item = usize>>(
    roots: impl IntoIterator<Item = usize>,
    contents: impl Fn(usize) -> Contents,
    name: impl Fn(usize) -> String,
) -> Result<Vec<usize>> {
    let (mut order, mut is_done, mut path) = (Vec::new(), HashMap::new(), Vec::<(usize, Contents)>::new());
    let mut roots = roots.into_iter();
    loop {
        let next = path.last_mut().map_or_else(|| roots.next(), |(_, rest)| rest.next());
        match next.map(|next| (next, is_done.get(&next))) {
            Some((_, Some(true))) => {}
            Some((next, Some(false))) => {
                let mut cycle: Vec<_> = path.iter().map(|open| open.0).skip_while(|&at| at != next).collect();
                let more = if cycle.len() > 8 { "..., " } else { "" };
                cycle.truncate(8);
                let names: String = cycle.into_iter().map(|at| name(at) + ", ").collect();
                bail!("{0} contains itself, in the cycle {names}{more}{0}", name(next));
            }
            Some((next, None)) => {
                is_done.insert(next, false);
                path.push((next, contents(next)));
            }
            None => {
                let Some((done, _)) = path.pop() else { return Ok(order) };
                is_done.insert(done, true);
                order.push(done);
            }
        }
    }
}
