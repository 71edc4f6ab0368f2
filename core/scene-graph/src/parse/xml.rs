//! X3D's XML encoding.

use std::rc::Rc;

use cadconv_core::{Input, Limit, Result, bail};
use cadconv_text::quote;
use cadconv_xml::{Xml, number};

use super::tokens::{Token, Tokens, unescape};
use super::{Prototype, Scope};
use crate::node::{Node, NodeId, Value};

/// Returns the nodes of the scene.
pub fn parse(scope: &mut Scope, input: &Input) -> Result<Vec<NodeId>> {
    let (mut roots, limits) = (Vec::new(), scope.files.limits);
    Xml::read(input, &limits, |root| {
        if root.name() != "X3D" {
            bail!("not X3D: its root element is {}", quote(root.name().as_bytes()));
        }
        root.children(|section| match section.name() {
            "head" => section.children(|entry| match entry.name() {
                "unit" => scope
                    .set_unit(&entry.attribute("category")?, number(&entry.attribute("conversionFactor")?)?),
                _ => Ok(()),
            }),
            "Scene" => nodes(scope, section, false).map(|nodes| roots.extend(nodes)),
            other if other.eq_ignore_ascii_case("Scene") => {
                bail!("{other} must be written Scene: names have their case")
            }
            _ => Ok(()),
        })
    })?;
    Ok(roots)
}

fn nodes(scope: &mut Scope, parent: &mut Xml, is_in_script: bool) -> Result<Vec<NodeId>> {
    let mut nodes = Vec::new();
    parent.children(|child| statement(scope, child, is_in_script).map(|node| nodes.extend(node)))?;
    Ok(nodes)
}

fn statement(scope: &mut Scope, element: &mut Xml, is_in_script: bool) -> Result<Option<NodeId>> {
    scope.files.depth += 1;
    scope.files.limits.check(Limit::Nesting, scope.files.depth)?;
    let used = element.attribute("USE")?;
    let result = match element.name() {
        "ROUTE" | "IMPORT" | "EXPORT" => Ok(None),
        "ProtoDeclare" | "ExternProtoDeclare" => prototype(scope, element).map(|()| None),
        _ if used.is_empty() => node(scope, element).map(Some),
        _ => scope.used(&used, is_in_script),
    };
    scope.files.depth -= 1;
    result
}

fn prototype(scope: &mut Scope, element: &mut Xml) -> Result<()> {
    let (name, urls) = (element.attribute("name")?, strings(&element.attribute("url")?));
    let mut prototype = Prototype { name, urls, ..Prototype::default() };
    element.children(|part| match part.name() {
        "ProtoInterface" => part.children(|child| field(scope, child, &mut prototype.interface)),
        "ProtoBody" => {
            scope.begin_body(&prototype.name);
            prototype.body = nodes(scope, part, false)?.first().copied();
            scope.end_body();
            Ok(())
        }
        _ => Ok(()),
    })?;
    scope.declare(prototype);
    Ok(())
}

/// Reads a `field` or `fieldValue`.
fn field(scope: &mut Scope, element: &mut Xml, node: &mut Node) -> Result<()> {
    let (name, text) = (element.attribute("name")?, element.attribute("value")?);
    let children = nodes(scope, element, node.kind == "Script")?;
    node.fields
        .push((name, if children.is_empty() { value(&text) } else { Value::Nodes(Rc::new(children)) }));
    Ok(())
}

fn node(scope: &mut Scope, element: &mut Xml) -> Result<NodeId> {
    let is_instance = element.name() == "ProtoInstance";
    let kind = if is_instance { element.attribute("name")? } else { element.name().to_owned() };
    let mut node = scope.begin(kind, element.attribute("DEF")?, element.line())?;
    for attribute in element.attributes().filter(|_| !is_instance) {
        match attribute? {
            ("DEF" | "containerField", _) => {}
            ("name", text) => node.fields.push(("name".into(), Value::Words(Rc::new(vec![text.into()])))),
            ("url", text) => node.fields.push(("url".into(), Value::Words(Rc::new(strings(&text))))),
            (name, text) => node.fields.push((name.into(), value(&text))),
        }
    }
    element.children(|child| match child.name() {
        "field" | "fieldValue" => field(scope, child, &mut node),
        "IS" => child.children(|link| {
            node.fields.push((link.attribute("nodeField")?, Value::Is(link.attribute("protoField")?)));
            Ok(())
        }),
        _ => {
            let named = child.attribute("containerField")?;
            if let Some(id) = statement(scope, child, false)? {
                // Schema-aware editors write the default, `children`, on any instance of a prototype.
                let is_default = named.is_empty() || named == "children";
                node.push(if is_default { container(&node.kind, kind_of(scope, id)) } else { &named }, id);
            }
            Ok(())
        }
    })?;
    scope.end(node)
}

/// The type of a node, or of what it will expand to.
fn kind_of<'a>(scope: &'a Scope, mut id: NodeId) -> &'a str {
    while let Some(body) = scope.files.nodes[id].prototype.and_then(|it| scope.files.prototypes[it].body) {
        id = body;
    }
    &scope.files.nodes[id].kind
}

/// The field that a child fills if it names none.
fn container(parent: &str, child: &str) -> &'static str {
    match child {
        "Appearance" => "appearance",
        "Coordinate" | "CoordinateDouble" => "coord",
        "Color" | "ColorRGBA" => "color",
        "TextureCoordinate" => "texCoord",
        "TextureTransform" => "textureTransform",
        _ if child.starts_with("Metadata") => "metadata",
        _ if child.ends_with("Material") => "material",
        _ if child.ends_with("Texture") => "texture",
        _ if parent == "Shape" => "geometry",
        _ if parent == "CADFace" => "shape",
        _ => "children",
    }
}

/// An attribute as numbers if it can be, or else as strings.
fn value(text: &str) -> Value {
    let mut tokens = Tokens::new(text.as_bytes(), false);
    match (tokens.numbers(), tokens.take()) {
        (Ok(numbers), Ok(Token::End)) => Value::Numbers(Rc::new(numbers)),
        _ => Value::Words(Rc::new(strings(text))),
    }
}

/// A list of quoted strings, or else one string with no quotes.
fn strings(text: &str) -> Vec<String> {
    let (mut tokens, mut strings) = (Tokens::new(text.as_bytes(), false), Vec::new());
    while let Ok(Token::String(string)) = tokens.take() {
        strings.push(unescape(string));
    }
    if strings.is_empty() && !text.trim().is_empty() {
        strings.push(text.trim().to_owned());
    }
    strings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attribute_is_numbers_or_strings() {
        assert_eq!(value(" 1,2 -3 "), Value::Numbers(Rc::new(vec![1.0, 2.0, -3.0])));
        assert_eq!(strings(r#""a b" "c""#), ["a b", "c"]);
        assert_eq!(strings("2 parts.x3d"), ["2 parts.x3d"]);
    }
}
