//! The files of a scene: the one that was given, and those that `Inline` and `EXTERNPROTO` name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cadconv_core::{Error, Host, Input, Limit, Limits, Result, bail};
use cadconv_text::{quote, references};

use crate::node::{Node, NodeId};
use crate::parse::{self, Dialect, Prototype};

pub struct File {
    pub path: PathBuf,
    pub dialect: Dialect,
    pub roots: Vec<NodeId>,
    /// The prototypes that it declares at its top level.
    pub prototypes: Vec<usize>,
    /// Millimetres in the unit of length that it states.
    pub unit: Option<f64>,
    /// Radians in its unit of angle.
    pub angle_unit: f64,
    is_parsed: bool,
}

/// All that has been parsed. Each file is parsed once.
pub struct Files<'a> {
    host: Host<'a>,
    pub limits: Limits,
    pub files: Vec<File>,
    pub nodes: Vec<Node>,
    pub prototypes: Vec<Prototype>,
    /// How deep the parsers and the expansion of prototypes are, all files together.
    pub depth: u64,
    /// How many nodes and fields the expansion of prototypes has made.
    pub expanded: u64,
    by_identity: HashMap<PathBuf, usize>,
}

impl<'a> Files<'a> {
    pub fn new(host: &Host<'a>) -> Self {
        let (files, nodes, prototypes, by_identity) = Default::default();
        Self {
            host: *host,
            limits: host.limits(),
            files,
            nodes,
            prototypes,
            depth: 0,
            expanded: 0,
            by_identity,
        }
    }

    /// Parses a file, and returns its number.
    pub fn load(&mut self, input: &Input) -> Result<usize> {
        let (file, path) = (self.files.len(), input.path().to_owned());
        let Some(dialect) = Dialect::of(input) else {
            let cause = "not VRML or X3D: it starts with no `#VRML V1.0`, `#VRML V2.0`, `#X3D V` or `<X3D>`";
            return Err(Error::new(cause).at_line(1));
        };
        self.by_identity.extend(path.canonicalize().ok().map(|identity| (identity, file)));
        let (roots, prototypes) = Default::default();
        self.files.push(File {
            path,
            dialect,
            roots,
            prototypes,
            unit: None,
            angle_unit: 1.0,
            is_parsed: false,
        });
        parse::parse(self, file, input)?;
        self.files[file].is_parsed = true;
        Ok(file)
    }

    /// Loads the first URL that is a file, and returns it with what follows the `#`. Nothing is fetched.
    pub fn follow<'u>(&mut self, from: usize, urls: &'u [String]) -> Result<Option<(usize, &'u str)>> {
        let folder = self.files[from].path.parent().unwrap_or(Path::new("")).to_owned();
        for url in urls {
            let (address, fragment) = url.split_once('#').unwrap_or((url, ""));
            let Some(path) = references::find_url(address.trim(), &folder).filter(|path| path.is_file())
            else {
                continue;
            };
            let file = match path.canonicalize().ok().and_then(|identity| self.by_identity.get(&identity)) {
                Some(&file) if self.files[file].is_parsed => file,
                Some(_) => bail!("{} needs a prototype from itself", quote(url.as_bytes())),
                None => {
                    let input = self.host.open(&path)?;
                    self.nested(|files| files.load(&input)).map_err(|error| error.in_file(&path))?
                }
            };
            return Ok(Some((file, fragment)));
        }
        Ok(None)
    }

    /// Runs a step that may recurse, within the limit.
    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.limits.check(Limit::Nesting, self.depth + 1)?;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// The first node in a field of another.
    pub fn child(&self, node: &Node, field: &str) -> Option<&Node> {
        node.nodes(field).first().map(|&id| &self.nodes[id])
    }

    /// Gives an error the file and line of a node, unless it has a place.
    pub fn locate(&self, error: Error, id: NodeId) -> Error {
        let Node { file, line, .. } = self.nodes[id];
        if error.position().is_some() {
            error
        } else if file == 0 {
            error.at_line(line)
        } else {
            error.at_line(line).in_file(&self.files[file].path)
        }
    }
}
