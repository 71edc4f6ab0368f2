//! What names mean at a place in a file. Both syntaxes build their nodes through this.

use std::collections::HashMap;

use cadconv_core::{Result, bail};
use cadconv_text::quote;

use super::prototypes::{self, Prototype};
use crate::files::{File, Files};
use crate::node::{Node, NodeId};

/// The names of a file, or of a prototype's body.
#[derive(Default)]
struct Level {
    /// None for a node that has not ended yet.
    nodes: HashMap<String, Option<NodeId>>,
    prototypes: HashMap<String, usize>,
    /// The prototype whose body this is.
    owner: String,
}

pub struct Scope<'a, 'h> {
    pub files: &'a mut Files<'h>,
    file: usize,
    outer: Vec<Level>,
    level: Level,
}

impl<'a, 'h> Scope<'a, 'h> {
    pub fn new(files: &'a mut Files<'h>, file: usize) -> Self {
        Self { files, file, outer: Vec::new(), level: Level::default() }
    }

    pub fn file(&mut self) -> &mut File {
        &mut self.files.files[self.file]
    }

    /// Takes note of X3D's `unit` statement.
    pub fn set_unit(&mut self, category: &str, factor: f64) -> Result<()> {
        match category {
            _ if factor <= 0.0 => bail!("the factor of a unit must be above 0, not {factor}"),
            "length" => self.file().unit = Some(factor * 1000.0),
            "angle" => self.file().angle_unit = factor,
            _ => {}
        }
        Ok(())
    }

    /// A node with no fields yet, for [`Scope::end`].
    pub fn begin(&mut self, kind: String, name: String, line: usize) -> Result<Node> {
        let levels = || self.outer.iter().chain([&self.level]);
        let prototype = levels().rev().find_map(|level| level.prototypes.get(&kind).copied());
        if prototype.is_none() && !crate::scene::is_known(&kind) && levels().any(|level| level.owner == kind)
        {
            bail!("the prototype {} contains itself", quote(kind.as_bytes()));
        }
        if !name.is_empty() {
            self.level.nodes.insert(name.clone(), None);
        }
        Ok(Node { kind, name, file: self.file, line, prototype, ..Node::default() })
    }

    pub fn end(&mut self, node: Node) -> Result<NodeId> {
        let name = node.name.clone();
        let id = prototypes::add(self.files, node)?;
        // A namesake inside it was defined later, and wins.
        if let Some(entry) = self.level.nodes.get_mut(&name) {
            entry.get_or_insert(id);
        }
        Ok(id)
    }

    /// The node that `USE` names. A script may refer to a node around it, and gets none.
    pub fn used(&self, name: &str, is_in_script: bool) -> Result<Option<NodeId>> {
        match self.level.nodes.get(name) {
            Some(&id) if id.is_some() || is_in_script => Ok(id),
            Some(_) => bail!("{} is used inside itself", quote(name.as_bytes())),
            None => bail!("{} is used, but no DEF before it has that name", quote(name.as_bytes())),
        }
    }

    pub fn begin_body(&mut self, owner: &str) {
        let level = Level { owner: owner.to_owned(), ..Level::default() };
        self.outer.push(std::mem::replace(&mut self.level, level));
    }

    pub fn end_body(&mut self) {
        self.level = self.outer.pop().unwrap_or_default();
    }

    pub fn declare(&mut self, mut prototype: Prototype) {
        let number = self.files.prototypes.len();
        prototype.interface.file = self.file;
        self.level.prototypes.insert(prototype.name.clone(), number);
        self.files.prototypes.push(prototype);
        if self.outer.is_empty() {
            self.file().prototypes.push(number);
        }
    }
}
