//! Expanding the instances of prototypes.
//!
//! A node with an `IS` in or below it is a template. An instance copies the templates of its prototype's body with
//! the values filled in, and shares the rest. One that is itself a template waits until it is copied in turn.

use std::collections::HashMap;
use std::rc::Rc;

use cadconv_core::{Limit, Result};

use crate::files::Files;
use crate::node::{Node, NodeId, Value};

#[derive(Default)]
pub struct Prototype {
    pub name: String,
    /// The defaults of its fields.
    pub interface: Node,
    /// The first node of its body, which is the only one that is drawn.
    pub body: Option<NodeId>,
    /// Where an external one is defined, until that has been looked up.
    pub urls: Vec<String>,
}

/// Stores a node, or what it expands to.
pub fn add(files: &mut Files, mut node: Node) -> Result<NodeId> {
    let size_of = |value: &Value| match value {
        Value::Is(_) => 1,
        Value::Nodes(nodes) => match nodes.iter().map(|&id| files.nodes[id].template_size).max() {
            Some(1..) => {
                nodes.iter().map(|&id| files.nodes[id].template_size.max(1)).fold(0, u64::saturating_add)
            }
            _ => 0,
        },
        _ => 0,
    };
    let below = node.fields.iter().map(|(_, value)| size_of(value)).fold(0, u64::saturating_add);
    let prototype = node.prototype.map(|number| resolve(files, number)).transpose()?;
    let body = prototype.and_then(|number| files.prototypes[number].body);
    let body_size = body.map_or(0, |body| files.nodes[body].template_size);
    node.template_size = match below {
        0 => 0,
        _ => below.saturating_add(body_size).saturating_add(1 + node.fields.len() as u64),
    };
    if let (Some(prototype), Some(body), 0) = (prototype, body, below) {
        files.limits.check(Limit::Placements, files.expanded.saturating_add(body_size))?;
        let defaults = &files.prototypes[prototype].interface.fields;
        let arguments: HashMap<_, _> = defaults.iter().cloned().chain(node.fields).collect();
        files.expanded += arguments.len() as u64;
        let id = fill(files, body, &arguments, &mut HashMap::new())?;
        if node.name.is_empty() {
            return Ok(id);
        }
        node = Node { name: node.name, ..files.nodes[id].clone() };
    }
    files.nodes.push(node);
    Ok(files.nodes.len() - 1)
}

/// Gives an external prototype its definition, the first time that it is used. One that is not found has no body.
fn resolve(files: &mut Files, number: usize) -> Result<usize> {
    let urls = std::mem::take(&mut files.prototypes[number].urls);
    if urls.is_empty() {
        return Ok(number);
    }
    if let Some((file, name)) = files.follow(files.prototypes[number].interface.file, &urls)? {
        let mut declared = files.files[file].prototypes.iter().copied();
        let is_it = |it: &Prototype| if name.is_empty() { it.body.is_some() } else { it.name == name };
        if let Some(found) = declared.find(|&it| is_it(&files.prototypes[it])) {
            files.nested(|files| resolve(files, found))?;
            files.prototypes[number].interface = files.prototypes[found].interface.clone();
            files.prototypes[number].body = files.prototypes[found].body;
        }
    }
    Ok(number)
}

fn fill(
    files: &mut Files,
    id: NodeId,
    arguments: &HashMap<String, Value>,
    copies: &mut HashMap<NodeId, NodeId>,
) -> Result<NodeId> {
    if files.nodes[id].template_size == 0 {
        return Ok(id);
    } else if let Some(&copy) = copies.get(&id) {
        return Ok(copy);
    }
    let mut node = files.nodes[id].clone();
    files.expanded += 1 + node.fields.len() as u64;
    files.limits.check(Limit::Placements, files.expanded)?;
    let copy = files.nested(|files| {
        for (field, value) in std::mem::take(&mut node.fields) {
            let value = match value {
                // An event has no value, and leaves the field at its default.
                Value::Is(source) => arguments.get(&source).cloned(),
                Value::Nodes(nodes) => {
                    let filled = nodes.iter().map(|&child| fill(files, child, arguments, copies));
                    Some(Value::Nodes(Rc::new(filled.collect::<Result<_>>()?)))
                }
                plain => Some(plain),
            };
            node.fields.extend(value.map(|value| (field, value)));
        }
        add(files, node)
    })?;
    copies.insert(id, copy);
    Ok(copy)
}
