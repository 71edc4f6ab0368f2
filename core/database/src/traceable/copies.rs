//! Makes and names the copies that have been planned, and removes the objects that they have replaced.

use std::collections::HashSet;

use cadconv_core::{BString, Body, Combination, IDENTITY, Limit, Limits, Member, Object, Result, bail};

use super::moved::{moved, triangles};
use super::skew::{Link, Node, targets, use_counts};

/// `was_used` has, for each object, the number of members that named it before any copy was planned.
pub fn make(
    nodes: &[Node],
    was_used: &[usize],
    objects: &mut Vec<Object>,
    chosen: &mut Vec<bool>,
    limits: &Limits,
) -> Result<()> {
    let kept = still_needed(nodes, was_used, objects, chosen);
    let mut total = 0;
    for original in (objects.len()..nodes.len()).filter(|&at| kept[at]).map(|at| &objects[nodes[at].original])
    {
        total += triangles(&original.body).unwrap_or(0);
        limits.check(Limit::Triangles, total).map_err(|error| error.about(&original.name))?;
    }
    let names = names(nodes, &kept, objects);
    for (at, node) in nodes.iter().enumerate().filter(|&(at, _)| kept[at]) {
        let original = &objects[node.original];
        let body = match (&original.body, &node.applied) {
            (Body::Combination(tree), _) if chosen[node.original] => {
                Some(relinked(tree, node, &names).into())
            }
            (body, Some(matrix)) => match moved(body, matrix) {
                None => bail!("{}: it is damaged, and cannot be moved by its matrix", original.name),
                body => body,
            },
            _ => None,
        };
        let Some(body) = body else { continue };
        let mut object = Object::new(names[at].clone(), body);
        (object.attributes, object.hidden) = (original.attributes.clone(), original.hidden);
        if at == node.original {
            objects[at] = object;
        } else {
            objects.push(object);
            chosen.push(true);
        }
    }
    let originals = &kept[..was_used.len()];
    retain(objects, originals);
    retain(chosen, originals);
    Ok(())
}

/// For each node, whether something uses it or it was a top object. Any other would become a top object.
fn still_needed(nodes: &[Node], was_used: &[usize], objects: &[Object], chosen: &[bool]) -> Vec<bool> {
    let others = objects.iter().zip(chosen).filter(|(_, is_chosen)| !**is_chosen);
    let named_by_others: HashSet<&BString> = others
        .filter_map(|(it, _)| it.as_combination())
        .flat_map(|it| &it.members)
        .map(|it| &it.name)
        .collect();
    let may_go =
        |at: usize| at >= objects.len() || was_used[at] > 0 && !named_by_others.contains(&objects[at].name);
    let (mut uses, mut kept) = (use_counts(nodes), vec![true; nodes.len()]);
    let mut unused: Vec<usize> = (0..nodes.len()).filter(|&at| uses[at] == 0 && may_go(at)).collect();
    while let Some(at) = unused.pop() {
        kept[at] = false;
        for target in targets(&nodes[at]) {
            uses[target] -= 1;
            unused.extend((uses[target] == 0 && may_go(target)).then_some(target));
        }
    }
    kept
}

/// The name of each node that is kept. Those made from `bolt.s` are `bolt.s`, `bolt_2.s` and so on.
fn names(nodes: &[Node], kept: &[bool], objects: &[Object]) -> Vec<BString> {
    let members = objects.iter().filter_map(Object::as_combination).flat_map(|tree| &tree.members);
    let mut taken: HashSet<BString> =
        objects.iter().map(|it| &it.name).chain(members.map(|it| &it.name)).cloned().collect();
    let mut numbers = vec![0; objects.len()];
    let mut name = |original: usize| loop {
        let own = &objects[original].name;
        let (stem, ending) =
            own.split_at(own.len() - if matches!(own[..], [.., b'.', b'r' | b's']) { 2 } else { 0 });
        numbers[original] += 1;
        if numbers[original] == 1 {
            return own.clone();
        }
        let name = BString::from([stem, format!("_{}", numbers[original]).as_bytes(), ending].concat());
        if taken.insert(name.clone()) {
            return name;
        }
    };
    nodes
        .iter()
        .zip(kept)
        .map(|(node, &is_kept)| if is_kept { name(node.original) } else { "".into() })
        .collect()
}

fn relinked(tree: &Combination, node: &Node, names: &[BString]) -> Combination {
    let member = |(old, link): (&Member, &Link)| Member {
        name: link.target.map_or(&old.name, |target| &names[target]).clone(),
        matrix: link.matrix.clone().filter(|matrix| **matrix != IDENTITY),
    };
    Combination {
        members: tree.members.iter().zip(&node.links).map(member).collect(),
        tokens: tree.tokens.clone(),
    }
}

/// Keeps the items that are marked, and all past the last mark.
fn retain<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() != Some(&false));
}
