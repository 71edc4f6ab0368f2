//! Makes a region of each part: one BoT of its shells, and an arb8 for each solid element.

use cadconv_core::log::warn;
use cadconv_core::{
    Builder, Clash, Combination, Error, Host, Input, Key, Member, Mesh, MeshSolid, Mode, Object, Point,
    Primitive, Result, Treatment, bail,
};
use cadconv_primitives::Arb8;
use cadconv_text::to_utf8;
use rustc_hash::FxHashMap;

use crate::deck::{Deck, Element, Part};

struct Maker<'a> {
    deck: &'a Deck<'a>,
    /// Millimetres in the deck's unit.
    unit: f64,
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let mut deck = Deck::default();
    deck.read(host, input, 0)?;
    model.set_title([b"Converted from ", input.path().as_os_str().as_encoded_bytes()].concat());
    let (maker, mut regions) = (Maker { deck: &deck, unit: host.required("input-units")? }, Vec::new());
    for (&id, part) in &deck.parts {
        regions.extend(maker.add_region(id, part, model)?);
    }
    if regions.is_empty() {
        bail!("nothing to convert: it has no shell or solid elements");
    }
    model.add(&Object::new("all.g", Combination::union(regions)))
}

impl Maker<'_> {
    /// None if the part has no elements.
    fn add_region(&self, id: i64, part: &Part, model: &mut Builder) -> Result<Option<Member>> {
        let (title, section) = part.definition.clone().unwrap_or_else(|| {
            warn!("part {id} is not defined, so it has no title and its shells no thickness");
            Default::default()
        });
        let name = model.filter_name(format!("{id}_{}", to_utf8(&title))).to_string();
        let mut members = Vec::new();
        let thickness = self.deck.thicknesses.get(&section).map_or(0.0, |thickness| thickness * self.unit);
        let shells = Object::new(format!("{name}.bot"), self.shells(&part.shells, thickness)?);
        if !part.shells.is_empty() && model.add_treated(&shells, Treatment::WELD)? {
            members.push(Member::new(shells.name));
        }
        for element in &part.solids {
            let mut points = [Point::default(); 8];
            (0..8).try_for_each(|at| {
                self.position(element, element.nodes[at]).map(|point| points[at] = point)
            })?;
            let solid = Object::new(
                model.free_name(format!("{name}.{}.arb", element.id), Clash::Dot),
                Primitive::from(Arb8 { points }),
            );
            model.add(&solid)?;
            members.push(Member::new(solid.name));
        }
        if members.is_empty() {
            return Ok(None);
        }
        let mut region = Object::region(name, Combination::union(members));
        region.attributes.set_integer(Key::Ident, id);
        region.attributes.set_integer(Key::Los, 100);
        model.add(&region).map(|()| Some(Member::new(region.name)))
    }

    fn shells(&self, elements: &[Element<4>], thickness: f64) -> Result<MeshSolid> {
        let (mut mesh, mut vertices) = (Mesh::default(), FxHashMap::default());
        for element in elements {
            let [a, b, c, d] = element.nodes;
            let second = (d != c && d != 0).then_some([a, c, d]);
            for node in [[a, b, c]].into_iter().chain(second).flatten() {
                let position = self.position(element, node)?;
                let vertex = *vertices.entry(node).or_insert_with(|| mesh.push_vertex(position));
                mesh.corners.push(vertex);
            }
        }
        let mut solid = MeshSolid::new(mesh);
        if thickness > 0.0 {
            (solid.mode, solid.thicknesses) = (Mode::Plate, vec![thickness; solid.mesh.triangles().len()]);
        }
        Ok(solid)
    }

    fn position<const N: usize>(&self, element: &Element<N>, node: i64) -> Result<Point> {
        let undefined = || {
            let error =
                Error::new(format_args!("element {} has node {node}, which is not defined", element.id));
            error.at_line(element.line).in_file(element.file)
        };
        Ok(self.deck.nodes.get(&node).ok_or_else(undefined)?.map(|value| value * self.unit))
    }
}
