//! Nodes and their fields. A value is stored as it was written, and gets its type when it is asked for.

use std::rc::Rc;

use cadconv_core::{Result, bail};
use cadconv_text::quote;
use glam::DVec3;

/// A node's place in the list of all nodes.
pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Numbers(Rc<Vec<f64>>),
    /// Strings, booleans and the words of VRML 1.0's enumerations.
    Words(Rc<Vec<String>>),
    Nodes(Rc<Vec<NodeId>>),
    /// The field of the enclosing prototype that supplies the value.
    Is(String),
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub kind: String,
    /// Its `DEF` name; empty if it has none.
    pub name: String,
    pub fields: Vec<(String, Value)>,
    pub file: usize,
    pub line: usize,
    /// The prototype that it is an instance of, until it is expanded.
    pub prototype: Option<usize>,
    /// How many nodes and fields are made to fill in the `IS` fields in and below it; 0 if it has none.
    pub template_size: u64,
}

impl Node {
    /// The last value that a field was given.
    pub fn get(&self, field: &str) -> Option<&Value> {
        self.fields.iter().rfind(|(name, _)| name == field).map(|(_, value)| value)
    }

    pub fn nodes(&self, field: &str) -> &[NodeId] {
        match self.get(field) {
            Some(Value::Nodes(nodes)) => nodes,
            _ => &[],
        }
    }

    /// Appends to a field of nodes.
    pub fn push(&mut self, field: &str, child: NodeId) {
        match self.fields.iter_mut().rfind(|(name, _)| name == field) {
            Some((_, Value::Nodes(nodes))) => Rc::make_mut(nodes).push(child),
            _ => self.fields.push((field.to_owned(), Value::Nodes(Rc::new(vec![child])))),
        }
    }

    pub fn words(&self, field: &str) -> &[String] {
        match self.get(field) {
            Some(Value::Words(words)) => words,
            _ => &[],
        }
    }

    /// The first word of a field; empty if it has none.
    pub fn word(&self, field: &str) -> &str {
        self.words(field).first().map_or("", String::as_str)
    }

    pub fn flag(&self, field: &str, default: bool) -> Result<bool> {
        Ok(match self.word(field).to_ascii_lowercase().as_str() {
            "" => self.number(field, default.into())? != 0.0,
            "true" => true,
            "false" => false,
            other => bail!("{field}: {} is neither true nor false", quote(other.as_bytes())),
        })
    }

    /// The numbers of a field; none if it is absent.
    pub fn numbers(&self, field: &str) -> Result<&[f64]> {
        match self.get(field) {
            Some(Value::Numbers(numbers)) => Ok(numbers),
            Some(Value::Words(_)) => bail!("{field}: {} is not a number", quote(self.word(field).as_bytes())),
            _ => Ok(&[]),
        }
    }

    /// The numbers of a field, `N` at a time.
    pub fn tuples<const N: usize>(&self, field: &str) -> Result<&[[f64; N]]> {
        let numbers = self.numbers(field)?;
        match numbers.as_chunks() {
            (tuples, []) => Ok(tuples),
            _ => bail!("{field} has {} numbers, which is no multiple of {N}{COMMAS}", numbers.len()),
        }
    }

    pub fn tuple<const N: usize>(&self, field: &str, default: [f64; N]) -> Result<[f64; N]> {
        let numbers = self.numbers(field)?;
        match numbers.try_into() {
            Ok(tuple) => Ok(tuple),
            Err(_) if numbers.is_empty() => Ok(default),
            Err(_) => bail!("{field} has {} numbers, not {N}{COMMAS}", numbers.len()),
        }
    }

    pub fn number(&self, field: &str, default: f64) -> Result<f64> {
        self.tuple(field, [default]).map(|[number]| number)
    }

    pub fn vector(&self, field: &str, default: f64) -> Result<DVec3> {
        self.tuple(field, [default; 3]).map(DVec3::from)
    }
}

const COMMAS: &str = " (a comma separates numbers, and is never a decimal mark)";

/// A number as an index into so many things.
pub fn index(number: f64, count: usize, things: &str) -> Result<usize> {
    if number < 0.0 || number >= count as f64 || number.fract() != 0.0 {
        bail!("the index {number} is out of range: there are {count} {things}");
    }
    Ok(number as usize)
}
