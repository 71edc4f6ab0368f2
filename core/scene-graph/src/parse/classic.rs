//! The text syntax of VRML 1.0, VRML 2.0 and classic X3D.
//!
//! It needs no table of fields: the first token of a value shows what it is.

use std::rc::Rc;

use cadconv_core::log::warn;
use cadconv_core::{ByteSlice, Error, ErrorKind, Limit, Result, bail, units};
use cadconv_text::{quote, to_utf8};

use super::tokens::Token::{self, End, Mark, Word};
use super::tokens::{Tokens, unescape};
use super::{Dialect, Prototype, Scope};
use crate::node::{Node, NodeId, Value};

struct Parser<'a, 's, 'h> {
    tokens: Tokens<'a>,
    scope: &'a mut Scope<'s, 'h>,
    is_in_script: bool,
}

/// Returns the nodes at the top level.
pub fn parse(scope: &mut Scope, text: &[u8]) -> Result<Vec<NodeId>> {
    if let Some(unit) = text.lines().nth(1).and_then(|line| line.strip_prefix(b"#Units are ")) {
        scope.file().unit = units::millimetres(to_utf8(unit).trim()).ok();
        if scope.file().unit.is_none() {
            warn!("line 2: ignoring the unknown unit {}", quote(unit));
        }
    }
    let tokens = Tokens::new(text, scope.file().dialect == Dialect::Vrml1);
    let mut parser = Parser { tokens, scope, is_in_script: false };
    parser.statements(End).map_err(|error| error.at_line(parser.tokens.line))
}

fn unexpected(found: Token, wanted: &str) -> Error {
    match found {
        End => Error::new(format_args!("it is truncated: {wanted} is missing")),
        _ => Error::new(format_args!("expected {wanted}, but found {found}")),
    }
}

impl Parser<'_, '_, '_> {
    fn word(&mut self, wanted: &str) -> Result<String> {
        match self.tokens.take()? {
            Word(word) => Ok(to_utf8(word).into_owned()),
            other => Err(unexpected(other, wanted)),
        }
    }

    fn expect(&mut self, mark: u8) -> Result<()> {
        match self.tokens.take()? {
            found if found == Mark(mark) => Ok(()),
            other => Err(unexpected(other, &Mark(mark).to_string())),
        }
    }

    fn skip(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| match self.tokens.take()? {
            other @ (End | Mark(_)) => Err(unexpected(other, "the rest of a statement")),
            _ => Ok(()),
        })
    }

    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scope.files.limits.check(Limit::Nesting, self.scope.files.depth + 1)?;
        self.scope.files.depth += 1;
        let result = step(self);
        self.scope.files.depth -= 1;
        result
    }

    fn statements(&mut self, end: Token) -> Result<Vec<NodeId>> {
        let mut nodes = Vec::new();
        while !self.tokens.accept(end)? {
            if !self.declaration()? {
                nodes.extend(self.node()?);
            }
        }
        Ok(nodes)
    }

    /// Reads a statement that is no node, if one comes next.
    fn declaration(&mut self) -> Result<bool> {
        match self.tokens.peek()? {
            Word(b"PROTO") => self.nested(|parser| parser.prototype(false))?,
            Word(b"EXTERNPROTO") => self.nested(|parser| parser.prototype(true))?,
            Word(b"ROUTE") => self.route()?,
            Word(b"PROFILE" | b"COMPONENT") => self.skip(2)?,
            Word(b"META") => self.skip(3)?,
            Word(b"IMPORT" | b"EXPORT") => {
                self.skip(2)?;
                if self.tokens.accept(Word(b"AS"))? {
                    self.skip(1)?;
                }
            }
            Word(b"UNIT") => {
                self.skip(1)?;
                let category = self.word("the category of a unit")?;
                self.skip(1)?;
                let [factor] = self.tokens.numbers()?[..] else { bail!("a unit needs one factor") };
                self.scope.set_unit(&category, factor)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Blanks may stand around the dots of `ROUTE a.b TO c.d`.
    fn route(&mut self) -> Result<()> {
        while self.word("`TO`")? != "TO" {}
        let mut target = String::new();
        while !target.contains('.') || target.ends_with('.') {
            target = self.word("the target of a route")?;
        }
        Ok(())
    }

    fn prototype(&mut self, is_external: bool) -> Result<()> {
        self.skip(1)?;
        let mut prototype = Prototype { name: self.word("the name of a prototype")?, ..Prototype::default() };
        self.expect(b'[')?;
        while !self.tokens.accept(Mark(b']'))? {
            let access = self.word("a field's declaration")?;
            self.declared_field(&access, !is_external, &mut prototype.interface)?;
        }
        if !is_external {
            self.expect(b'{')?;
            self.scope.begin_body(&prototype.name);
            let body = self.statements(Mark(b'}'));
            self.scope.end_body();
            prototype.body = body?.first().copied();
        } else if let Value::Words(urls) = self.value()? {
            prototype.urls = urls.to_vec();
        }
        self.scope.declare(prototype);
        Ok(())
    }

    /// Reads what follows a word such as `field` or `eventIn`.
    fn declared_field(&mut self, access: &str, has_defaults: bool, node: &mut Node) -> Result<()> {
        let Some(has_value) = holds_value(access) else {
            return Err(unexpected(Word(access.as_bytes()), "a field's declaration"));
        };
        self.skip(1)?;
        let name = self.word("the name of a field")?;
        if (has_value && has_defaults) || self.tokens.peek()? == Word(b"IS") {
            node.fields.push((name, self.value()?));
        }
        Ok(())
    }

    fn is_at_node(&self) -> Result<bool> {
        let mut ahead = self.tokens;
        Ok(match ahead.take()? {
            Word(b"DEF" | b"USE" | b"NULL") => true,
            Word(_) => ahead.take()? == Mark(b'{'),
            _ => false,
        })
    }

    fn node(&mut self) -> Result<Option<NodeId>> {
        let (mut kind, mut name) = (self.word("a node")?, String::new());
        match kind.as_str() {
            "NULL" => return Ok(None),
            "USE" => return self.word("a name").and_then(|name| self.scope.used(&name, self.is_in_script)),
            "DEF" => (name, kind) = (self.word("a name")?, self.word("a node")?),
            _ => {}
        }
        let mut node = self.scope.begin(kind, name, self.tokens.line)?;
        self.expect(b'{')?;
        let (start, was_in_script) = (self.tokens, self.is_in_script);
        self.is_in_script |= node.kind == "Script";
        let result = self.nested(|parser| parser.fields(&mut node));
        self.is_in_script = was_in_script;
        match result {
            // An unknown node may have a syntax of its own.
            Err(error)
                if error.kind() != ErrorKind::Limit
                    && node.prototype.is_none()
                    && !crate::scene::is_known(&node.kind) =>
            {
                self.tokens = start;
                self.skip_to_closing_brace()?;
            }
            other => other?,
        }
        self.scope.end(node).map(Some)
    }

    fn skip_to_closing_brace(&mut self) -> Result<()> {
        let mut open = 1usize;
        while open > 0 {
            match self.tokens.take()? {
                Mark(b'{') => open += 1,
                Mark(b'}') => open -= 1,
                End => return Err(unexpected(End, "the end of a node")),
                _ => {}
            }
        }
        Ok(())
    }

    fn fields(&mut self, node: &mut Node) -> Result<()> {
        while !self.tokens.accept(Mark(b'}'))? {
            if self.is_at_node()? {
                self.node()?.into_iter().for_each(|child| node.push("children", child));
            } else if !self.declaration()? {
                let field = self.word("a field or the end of a node")?;
                if node.prototype.is_none() && holds_value(&field).is_some() {
                    self.declared_field(&field, true, node)?;
                } else {
                    node.fields.push((field, self.value()?));
                }
            }
        }
        Ok(())
    }

    fn value(&mut self) -> Result<Value> {
        let numbers = self.tokens.numbers()?;
        if !numbers.is_empty() {
            return Ok(Value::Numbers(Rc::new(numbers)));
        } else if self.is_at_node()? {
            return Ok(Value::Nodes(Rc::new(self.node()?.into_iter().collect())));
        }
        match self.tokens.take()? {
            Word(b"IS") => self.word("the name of a field").map(Value::Is),
            Word(text) | Token::String(text) => Ok(Value::Words(Rc::new(vec![unescape(text)]))),
            Mark(b'[') => self.list(b']'),
            Mark(b'(') => self.list(b')'),
            other => Err(unexpected(other, "a value")),
        }
    }

    fn list(&mut self, end: u8) -> Result<Value> {
        let numbers = self.tokens.numbers()?;
        if !numbers.is_empty() {
            return self.expect(end).map(|()| Value::Numbers(Rc::new(numbers)));
        }
        let (mut nodes, mut words) = (Vec::new(), Vec::new());
        while !self.tokens.accept(Mark(end))? {
            if self.is_at_node()? {
                nodes.extend(self.node()?);
            } else if !self.declaration()? {
                match self.tokens.take()? {
                    Mark(b'|') => {}
                    Word(text) | Token::String(text) => words.push(unescape(text)),
                    other => return Err(unexpected(other, &Mark(end).to_string())),
                }
            }
        }
        match words.first() {
            None => Ok(Value::Nodes(Rc::new(nodes))),
            Some(_) if nodes.is_empty() => Ok(Value::Words(Rc::new(words))),
            Some(word) => Err(unexpected(Word(word.as_bytes()), "a node")),
        }
    }
}

/// Whether a field that is declared with this word has a value; none if the word declares no field.
fn holds_value(access: &str) -> Option<bool> {
    match access {
        "field" | "exposedField" | "initializeOnly" | "inputOutput" => Some(true),
        "eventIn" | "eventOut" | "inputOnly" | "outputOnly" => Some(false),
        _ => None,
    }
}
