//! A first pass over what is drawn, before anything is placed: it loads inlined files and enforces the limits.

use std::collections::HashMap;

use cadconv_core::{Limit, Result, bail};
use cadconv_text::quote;

use super::roles::{Role, drawn_children, role};
use crate::files::Files;
use crate::node::NodeId;

#[derive(Clone, Copy, Default)]
struct Extent {
    placements: u64,
    depth: u64,
}

#[derive(Default)]
struct Survey {
    extents: HashMap<NodeId, Extent>,
    inlined: HashMap<NodeId, usize>,
    open_files: Vec<usize>,
}

/// Returns the file of each `Inline` that is drawn.
pub fn survey(files: &mut Files, top: usize) -> Result<HashMap<NodeId, usize>> {
    let mut survey = Survey::default();
    survey.file(files, top)?;
    Ok(survey.inlined)
}

impl Survey {
    fn file(&mut self, files: &mut Files, file: usize) -> Result<Extent> {
        if self.open_files.contains(&file) {
            bail!("{} inlines itself", files.files[file].path.display());
        }
        self.open_files.push(file);
        let extent = self.all(files, &files.files[file].roots.clone());
        self.open_files.pop();
        extent
    }

    fn all(&mut self, files: &mut Files, nodes: &[NodeId]) -> Result<Extent> {
        let mut sum = Extent { placements: 1, depth: 1 };
        for &id in nodes {
            let extent = match self.extents.get(&id) {
                Some(&extent) => extent,
                None => {
                    files.nested(|files| self.node(files, id)).map_err(|error| files.locate(error, id))?
                }
            };
            self.extents.insert(id, extent);
            sum.placements = sum.placements.saturating_add(extent.placements);
            sum.depth = sum.depth.max(extent.depth + 1);
        }
        files.limits.check(Limit::Placements, sum.placements)?;
        files.limits.check(Limit::Nesting, sum.depth)?;
        Ok(sum)
    }

    fn node(&mut self, files: &mut Files, id: NodeId) -> Result<Extent> {
        let node = &files.nodes[id];
        match role(&node.kind) {
            Role::Group => {
                let children = drawn_children(node)?.to_vec();
                self.all(files, &children)
            }
            Role::Inline if node.flag("load", true)? && node.flag("visible", true)? => {
                let urls = node.words(if node.kind == "Inline" { "url" } else { "name" }).to_vec();
                let Some(first) = urls.iter().find(|url| !url.is_empty()) else {
                    return self.all(files, &[]);
                };
                let Some((file, _)) = files.follow(node.file, &urls)? else {
                    bail!(
                        "cannot inline {}: there is no such file, and nothing is fetched",
                        quote(first.as_bytes())
                    );
                };
                self.inlined.insert(id, file);
                self.file(files, file)
            }
            _ => self.all(files, &[]),
        }
    }
}
