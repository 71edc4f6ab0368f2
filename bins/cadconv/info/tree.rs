//! The tree of a model as an indented list.

use std::collections::{HashMap, HashSet};

use cadconv_host::core::{BString, Combination, Key, Object, Token};
use cadconv_host::inspect::{Report, kind_of};

use crate::print;

/// Deeper levels are not indented further, which keeps the listing of a long chain linear in size.
const MOST_INDENT: usize = 40;

/// Each member with the operator that brings it in, as BRL-CAD lists them: `u`, `-`, `+`, `^` or `!`.
pub fn members(tree: &Combination) -> impl DoubleEndedIterator<Item = (char, &BString)> {
    let mut operators = vec!['u'; tree.members.len()];
    let (mut first_leaves, mut leaves) = (Vec::new(), 0..);
    for token in tree.postfix() {
        let (operand, operator) = match token {
            Token::Leaf => {
                first_leaves.extend(leaves.next());
                continue;
            }
            Token::Union => (first_leaves.pop(), 'u'),
            Token::Subtract => (first_leaves.pop(), '-'),
            Token::Intersect => (first_leaves.pop(), '+'),
            Token::ExclusiveOr => (first_leaves.pop(), '^'),
            Token::Complement => (first_leaves.last().copied(), '!'),
        };
        operand.into_iter().for_each(|leaf| operators[leaf] = operator);
    }
    operators.into_iter().zip(tree.members.iter().map(|member| &member.name))
}

/// Lists the members of each combination once, and those of regions only if asked.
pub fn draw(report: &Report, into_regions: bool) -> String {
    if report.model.objects.is_empty() {
        let lines =
            report.parts.iter().map(|part| (print::name(&part.properties.path), part.measures.triangles));
        return lines.map(|(name, triangles)| format!("{name}  ({triangles} triangles)\n")).collect();
    }
    let objects: HashMap<&BString, &Object> =
        report.model.objects.iter().map(|object| (&object.name, object)).collect();
    let roots = if report.asked_for.is_empty() { &report.tops } else { &report.asked_for };
    let last_names: Vec<BString> = roots
        .iter()
        .map(|path| path.rsplit(|&byte| byte == b'/').next().unwrap_or_default().into())
        .collect();
    let mut pending: Vec<(usize, char, &BString)> =
        last_names.iter().rev().map(|name| (0, 'u', name)).collect();
    let (mut listed, mut drawing) = (HashSet::new(), String::new());
    while let Some((depth, operator, name)) = pending.pop() {
        let mut note = objects.get(name).map_or("missing".to_owned(), |object| describe(object));
        let opened = objects.get(name).filter(|object| into_regions || !object.is_region());
        match opened.and_then(|object| object.as_combination()) {
            Some(tree) if listed.insert(name) => {
                pending.extend(members(tree).rev().map(|(operator, name)| (depth + 1, operator, name)))
            }
            Some(_) => note += ", listed above",
            None => {}
        }
        let lead = if depth == 0 {
            String::new()
        } else {
            format!("{}{operator} ", "  ".repeat(depth.min(MOST_INDENT)))
        };
        drawing += &format!("{lead}{}  ({note})\n", print::name(name));
    }
    drawing
}

fn describe(object: &Object) -> String {
    let code = |(label, key)| {
        Some(format!(", {label} {}", Some(object.attributes.integer(key)).filter(|&code| code != 0)?))
    };
    let codes: String = [("ident", Key::Ident), ("air", Key::Air)]
        .into_iter()
        .filter(|_| object.is_region())
        .filter_map(code)
        .collect();
    format!("{}{codes}", kind_of(object))
}
