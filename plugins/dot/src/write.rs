//! Writing a node for each object, and an edge for each member.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use cadconv_core::log::warn;
use cadconv_core::{BStr, Body, ByteSlice, Combination, Host, Model, Object, Output, Parts, Result, Token};
use cadconv_text::{one_line, to_utf8};

/// The major type of geometry, as opposed to bare attributes and arrays of numbers.
const GEOMETRY: u8 = 1;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let model = parts.model()?;
    host.copy_old_output(output)?;
    writeln!(output, "digraph \"BRL-CAD\" {{\n\tlabel={};", quoted(model.title()))?;
    let objects: HashMap<&BStr, &Object> = model.objects.iter().map(|it| (it.name.as_bstr(), it)).collect();
    let (mut seen, mut edges) = (HashSet::new(), Vec::new());
    let mut pending: Vec<&BStr> = roots(host, &model).into_iter().rev().collect();
    while let Some(name) = pending.pop() {
        if !seen.insert(name) {
            continue;
        }
        let (node, object) = (quoted(name), objects.get(name));
        let tree = object.and_then(|object| object.as_combination());
        let style = match (object, tree) {
            (Some(object), _) if object.is_region() => "color=blue shape=box3d",
            (_, Some(_)) => "color=green",
            (Some(_), None) => "color=red shape=box rank=min",
            (None, None) => {
                warn!("there is no object '{name}', which a combination names");
                "style=dashed shape=box"
            }
        };
        writeln!(output, "\t{node} [ {style} ];")?;
        let Some(tree) = tree else { continue };
        tree.check().map_err(|error| error.about(name))?;
        for (member, label) in tree.members.iter().zip(labels(tree)) {
            writeln!(edges, "\t{node} -> {} [ label=\"{label}\" ];", quoted(&member.name))?;
        }
        pending.extend(tree.members.iter().rev().map(|member| member.name.as_bstr()));
    }
    output.write_all(&edges)?;
    Ok(output.write_all(b"}\n")?)
}

/// The objects that were asked for. Else the tops, and then all combinations, as those in a cycle have no top.
fn roots<'a>(host: &Host<'a>, model: &'a Model) -> Vec<&'a BStr> {
    let asked = host.list("objects");
    if !asked.is_empty() {
        let last_name = |path: &'a BStr| path.rsplit_str("/").find(|name| !name.is_empty()).map(BStr::new);
        return asked.into_iter().filter_map(last_name).collect();
    }
    let is_data = |object: &&Object| matches!(&object.body, Body::Primitive(it) if it.major != GEOMETRY);
    let combinations =
        model.objects.iter().filter(|object| object.as_combination().is_some() && !object.hidden);
    model
        .tops()
        .into_iter()
        .filter(|top| !is_data(top))
        .chain(combinations)
        .map(|it| it.name.as_bstr())
        .collect()
}

/// For each member, the operator before it when the tree is written out.
fn labels(tree: &Combination) -> Vec<char> {
    // For each operand that waits, its first member.
    let (mut labels, mut firsts) = (Vec::new(), Vec::new());
    for token in tree.postfix() {
        let label = match token {
            Token::Leaf => {
                firsts.push(labels.len());
                labels.push('u');
                continue;
            }
            Token::Complement => continue,
            Token::Union => 'u',
            Token::Intersect => '+',
            Token::Subtract => '-',
            Token::ExclusiveOr => '^',
        };
        firsts.pop().into_iter().for_each(|right| labels[right] = label);
    }
    labels
}

fn quoted(text: &[u8]) -> String {
    format!("\"{}\"", to_utf8(&one_line(text)).replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use cadconv_core::Member;

    use super::*;

    #[test]
    fn an_operator_goes_to_the_first_member_of_its_second_operand() {
        let (leaf, members) = (Token::Leaf, vec![Member::new("a"); 4]);
        let tokens = vec![leaf, leaf, leaf, Token::Intersect, Token::Subtract, leaf, Token::Union];
        assert_eq!(labels(&Combination { members, tokens }), ['u', '-', '+', 'u']);
    }
}
