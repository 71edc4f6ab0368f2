//! Ordering the nodes of a directed graph, and finding its cycles, by a depth-first search with no recursion.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The first cycle that [`leaves_first`] met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle<Node> {
    /// Its nodes, at least one. Each is a parent of the next, and the last is a parent of the first.
    pub nodes: Vec<Node>,
    /// The order of all the nodes that lead to no cycle, for a caller that can do without the rest.
    pub acyclic: Vec<Node>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    OnPath,
    Ordered,
    LeadsToCycle,
}

/// All the nodes that the `roots` reach, each once and after all its children: the post-order of the search.
///
/// `children` is called once for each node, when that is first met. Time and memory are linear, at any depth.
pub fn leaves_first<Node: Copy + Eq + Hash, Children: IntoIterator<Item = Node>>(
    roots: impl IntoIterator<Item = Node>,
    mut children: impl FnMut(Node) -> Children,
) -> Result<Vec<Node>, Cycle<Node>> {
    let (mut roots, mut states, mut order) = (roots.into_iter(), FxHashMap::default(), Vec::new());
    let mut path: Vec<(Node, Children::IntoIter)> = Vec::new();
    let mut first_cycle = None;
    // So many nodes at the start of the path are known to lead to a cycle.
    let mut doomed = 0;
    loop {
        let Some(next) = path.last_mut().map_or_else(|| roots.next(), |(_, rest)| rest.next()) else {
            let Some((node, _)) = path.pop() else { break };
            if path.len() < doomed {
                doomed = path.len();
                states.insert(node, State::LeadsToCycle);
            } else {
                states.insert(node, State::Ordered);
                order.push(node);
            }
            continue;
        };
        match states.get(&next) {
            None => {
                states.insert(next, State::OnPath);
                path.push((next, children(next).into_iter()));
            }
            Some(State::Ordered) => {}
            Some(State::OnPath | State::LeadsToCycle) => {
                doomed = path.len();
                let nodes = || path.iter().map(|step| step.0).skip_while(|&node| node != next).collect();
                first_cycle.get_or_insert_with(nodes);
            }
        }
    }
    match first_cycle {
        None => Ok(order),
        Some(nodes) => Err(Cycle { nodes, acyclic: order }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sort(children: &[&[usize]]) -> Result<Vec<usize>, Cycle<usize>> {
        leaves_first(0..children.len(), |node| children[node].iter().copied())
    }

    #[test]
    fn a_shared_child_comes_once_and_before_both_parents() {
        assert_eq!(sort(&[&[2, 1], &[3], &[3, 3], &[]]), Ok(vec![3, 2, 1, 0]));
    }

    #[test]
    fn a_cycle_excludes_what_leads_to_it_and_nothing_else() {
        let cycle = sort(&[&[1, 4], &[2], &[1, 3], &[], &[3], &[2], &[6]]).unwrap_err();
        assert_eq!((cycle.nodes, cycle.acyclic), (vec![1, 2], vec![3, 4]));
        assert_eq!(sort(&[&[0]]).unwrap_err().nodes, [0]);
    }

    #[test]
    fn depth_costs_no_stack() {
        let order = leaves_first([200_000u32], |node| node.checked_sub(1)).unwrap();
        assert!(order.into_iter().eq(0..=200_000));
    }
}
