//! Makes an assembly of a file's layers, blocks and instances, with a node for each object that is yet to be filled.

use std::collections::HashMap;

use cadconv_assembly::{Assembly, Instance, Node};
use cadconv_brep::{Archive, ColorSource, Record, Uuid};
use cadconv_core::log::warn;
use cadconv_core::{Color, Matrix, Result, bail};
use cadconv_text::{alphanumeric, quote};

/// What Rhino calls the layer of a new file.
const DEFAULT_LAYER: &str = "Default";

/// An object that may have a surface.
pub struct Object<'a> {
    pub record: &'a Record<'a>,
    /// The node that is to hold its mesh.
    pub node: usize,
    pub color: Option<Color>,
    /// The most that instances enlarge it by.
    pub scale: f64,
}

/// The nodes are the layers, the blocks and then the objects, so that each kind takes its names in the file's order.
struct Tree<'a> {
    archive: &'a Archive<'a>,
    nodes: Vec<Node>,
    roots: Vec<Instance>,
    /// The node of each layer, by its index.
    layers: HashMap<i32, usize>,
    /// The node of each block, by its own id and by those of its members.
    blocks: HashMap<Uuid, usize>,
    owners: HashMap<Uuid, usize>,
}

/// The assembly, and those objects that are in the model, directly or through an instance.
pub fn build<'a>(archive: &'a Archive) -> Result<(Assembly, Vec<Object<'a>>)> {
    let (nodes, roots, layers, blocks, owners) = Default::default();
    let mut tree = Tree { archive, nodes, roots, layers, blocks, owners };
    tree.add_layers();
    tree.add_blocks();
    let mut objects = Vec::new();
    for record in &archive.records {
        objects.extend(tree.add_record(record)?);
    }

    let mut assembly = Assembly::new(tree.nodes, tree.roots);
    assembly.unit = archive.unit;
    assembly.layout.always_as_database = true;
    assembly.layout.warns_of_empty_nodes = false;
    let scales = scales(&assembly)?;
    for block in archive.blocks.iter().filter(|block| block.members.is_empty()) {
        if scales[tree.blocks[&block.id]] > 0.0 {
            warn!(
                "leaving out the block {}, whose objects are in another file",
                quote(block.name.as_bytes())
            );
        }
    }
    objects.iter_mut().for_each(|object| object.scale = scales[object.node]);
    objects.retain(|object| object.scale > 0.0);
    Ok((assembly, objects))
}

impl<'a> Tree<'a> {
    fn add_node(&mut self, name: &str, label: &str) -> usize {
        self.nodes.push(Node::new(alphanumeric(name.as_bytes()), label));
        self.nodes.len() - 1
    }

    fn add_layers(&mut self) {
        let (layers, mut by_id) = (&self.archive.layers, HashMap::new());
        for layer in layers {
            let node = self.add_node(&layer.name, DEFAULT_LAYER);
            self.nodes[node].color = shown(layer.color);
            self.layers.entry(layer.index).or_insert(node);
            by_id.extend((layer.id != Uuid::default()).then_some((layer.id, node)));
        }
        for (node, layer) in layers.iter().enumerate() {
            match by_id.get(&layer.parent) {
                Some(&parent) => self.nodes[parent].instances.push(Instance::in_place(node)),
                None => self.roots.push(Instance::in_place(node)),
            }
        }
    }

    fn add_blocks(&mut self) {
        for block in &self.archive.blocks {
            let node = self.add_node(&block.name, "block");
            self.blocks.insert(block.id, node);
            self.owners.extend(block.members.iter().map(|&member| (member, node)));
        }
    }

    /// The node of a layer. Programs that know no layers write none, and Rhino then makes one.
    fn layer(&mut self, index: i32) -> usize {
        let known = [index, -1].iter().find_map(|index| self.layers.get(index).copied());
        known.unwrap_or_else(|| {
            let node = self.add_node("", DEFAULT_LAYER);
            self.roots.push(Instance::in_place(node));
            *self.layers.entry(-1).or_insert(node)
        })
    }

    /// Puts an object or an instance into its block, or else its layer.
    fn add_record(&mut self, record: &'a Record<'a>) -> Result<Option<Object<'a>>> {
        let attributes = &record.attributes;
        let (layer, block) = (self.layer(attributes.layer), self.owners.get(&attributes.id).copied());
        let Some(parent) = block.or((!attributes.is_in_block).then_some(layer)) else { return Ok(None) };
        if let Some((id, matrix)) = record.instance()? {
            let Some(&node) = self.blocks.get(&id) else {
                warn!(
                    "{}: leaving out an instance of a block that is not in the file",
                    self.nodes[parent].display_name()
                );
                return Ok(None);
            };
            let matrix = affine(matrix).map_err(|error| error.about(self.nodes[node].display_name()))?;
            self.nodes[parent].instances.push(Instance::placed(node, &matrix));
            return Ok(None);
        }
        let names =
            [&alphanumeric(attributes.name.as_bytes()), &self.nodes[parent].name, &self.nodes[layer].name];
        let name = names.into_iter().find(|name| !name.is_empty()).cloned().unwrap_or_default();
        let node = self.add_node(&name, DEFAULT_LAYER);
        self.nodes[node].is_bare = true;
        self.nodes[parent].instances.push(Instance::in_place(node));
        let color = match attributes.color {
            ColorSource::Own(color) => shown(color),
            ColorSource::Parent => None,
            _ => self.nodes[layer].color,
        };
        Ok(Some(Object { record, node, color, scale: 0.0 }))
    }
}

/// Black is what Rhino gives everything by default, and shades as grey.
fn shown(color: Color) -> Option<Color> {
    (color != Color::rgb(0, 0, 0)).then_some(color)
}

/// The same placement with a last row of `0 0 0 1`.
fn affine(matrix: Matrix) -> Result<Matrix> {
    if matrix[12..15].iter().any(|entry| entry.abs() > 1e-12) || matrix[15] == 0.0 {
        bail!("an instance of it has a matrix with perspective");
    }
    Ok(matrix.map(|entry| entry / matrix[15]))
}

/// About the most that each node is enlarged by; 0 for one that is never placed.
fn scales(assembly: &Assembly) -> Result<Vec<f64>> {
    let mut scales = vec![0.0f64; assembly.nodes.len()];
    assembly.roots.iter().for_each(|root| scales[root.node] = 1.0);
    for node in assembly.leaves_first(0..assembly.nodes.len())?.into_iter().rev() {
        for Instance { node: placed, matrix } in &assembly.nodes[node].instances {
            let longest = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis.length()).into_iter();
            scales[*placed] = scales[*placed].max(scales[node] * longest.fold(f64::EPSILON, f64::max));
        }
    }
    Ok(scales)
}
