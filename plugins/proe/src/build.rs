//! Turning blocks into objects: a region for each part and a group for each assembly.

use std::collections::{HashMap, HashSet};

use cadconv_core::units::INCH;
use cadconv_core::{
    BString, Builder, Clash, Combination, Error, Host, IDENTITY, Input, Matrix, Member, MeshSolid, Object,
    Primitive, Result, Token, Treatment, bail,
};
use cadconv_geometry::{Bounds, compose, leaves_first};
use cadconv_primitives::Arb8;
use cadconv_text::formats::facets::region_color;
use cadconv_text::{quote, to_utf8};
use glam::DVec3;

use crate::read::{Block, Content, Cut, File, Label, Part};

/// Takes Pro/E's upward Y to BRL-CAD's Z.
const TURN: Matrix = [0., 0., 1., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 0., 1.];

struct Assembler<'a, 'b> {
    model: &'a mut Builder<'b>,
    names: HashMap<u64, BString>,
    cut_count: usize,
}

pub fn build(host: &Host, input: &Input, file: File, model: &mut Builder) -> Result<()> {
    let mut assembler = Assembler { model, names: HashMap::new(), cut_count: 0 };
    if host.is_set("stl") {
        return assembler.add_stl(host, input, file.blocks);
    }
    check_members(&file.blocks)?;
    assembler.model.set_title("Conversion from Pro/Engineer");
    assembler.model.set_editing_unit(INCH);
    let mut top_placement = (!host.is_set("no-reorient")).then_some((file.unit, TURN));
    let (mut groups, mut empty_parts, mut has_triangles) = (Vec::new(), HashSet::new(), false);
    for Block { label, content } in file.blocks {
        let (scale, mut turn) = top_placement.take().unwrap_or((1.0, IDENTITY));
        match content {
            Content::Part(part) => {
                let name = assembler.name(label);
                if assembler.add_part(&name, *part, scale, turn)? {
                    has_triangles = true;
                } else {
                    empty_parts.insert(name);
                }
            }
            Content::Assembly(members) => {
                turn[15] /= scale;
                let place = |(label, matrix)| Member::placed(assembler.name(label), compose(&turn, &matrix));
                let members: Vec<Member> = members.into_iter().map(place).collect();
                groups.push((assembler.name(label), members));
            }
        }
    }
    if !has_triangles {
        bail!("no triangles");
    }
    groups.into_iter().try_for_each(|(name, mut members)| {
        members.retain(|member| !empty_parts.contains(&member.name));
        model.add(&Object::new(name, Combination::union(members)))
    })
}

impl Assembler<'_, '_> {
    /// Adds the solids of a plain STL file side by side, in the group `all`.
    fn add_stl(&mut self, host: &Host, input: &Input, blocks: Vec<Block>) -> Result<()> {
        self.model.set_title("Conversion from Stereolithography format");
        self.model.reserve_name("all");
        let (mut regions, mut nameless) = (Vec::new(), 0);
        for Block { label, content } in blocks {
            let Content::Part(part) = content else { continue };
            let name = match (label.name, host.text("name")) {
                ([], Some(name)) => self.new_name(name),
                ([], None) => {
                    nameless += 1;
                    self.new_name(&[input.stem().as_ref(), format!("_{nameless}").as_bytes()].concat())
                }
                (name, _) => self.new_name(name),
            };
            if self.add_part(&name, *part, host.required("input-units")?, IDENTITY)? {
                regions.push(Member::new(name));
            }
        }
        if regions.is_empty() {
            bail!("no triangles");
        }
        self.model.add(&Object::new("all", Combination::union(regions)))
    }

    /// The name of an ID, which it gets when it is first met.
    fn name(&mut self, label: Label) -> BString {
        if let Some(name) = label.id.and_then(|id| self.names.get(&id)) {
            return name.clone();
        }
        let name = self.new_name(label.name);
        self.names.extend(label.id.map(|id| (id, name.clone())));
        name
    }

    /// Takes a name that is free, and whose BoT's name is free too.
    fn new_name(&mut self, wanted: &[u8]) -> BString {
        let wanted = Some(self.model.filter_name(to_utf8(wanted).as_bytes())).filter(|name| !name.is_empty());
        let wanted = wanted.unwrap_or("noname".into());
        loop {
            let name = self.model.free_name(&wanted, Clash::Underscore);
            self.model.reserve_name(&name);
            if !self.model.is_taken(bot_name(&name)) {
                self.model.reserve_name(bot_name(&name));
                return name;
            }
        }
    }

    /// Adds a BoT, its cuts and their region, and returns false if no triangle is left after welding.
    fn add_part(&mut self, name: &BString, mut part: Part, scale: f64, turn: Matrix) -> Result<bool> {
        let bounds = Bounds::of(&part.mesh.positions);
        part.mesh.positions.as_flattened_mut().iter_mut().for_each(|value| *value *= scale);
        let bot = Object::new(bot_name(name), MeshSolid::new(part.mesh));
        if !self.model.add_treated(&bot, Treatment::WELD)? {
            return Ok(false);
        }
        let mut members = vec![(Token::Union, Member::placed(bot.name, turn))];
        for corners in part.cuts.iter().filter_map(|cut| cutter(cut, bounds)) {
            self.cut_count += 1;
            let name = self.model.free_name(format!("s.cut.{}", self.cut_count), Clash::Underscore);
            let points = corners.map(|corner| (corner * scale).to_array());
            self.model.add(&Object::new(name.clone(), Primitive::from(Arb8 { points })))?;
            members.push((Token::Subtract, Member::placed(name, turn)));
        }
        let mut region = Object::region(name.clone(), Combination::from_list(members));
        region.attributes.set_color(region_color(part.color));
        self.model.add_treated(&region, Treatment::NUMBER)
    }
}

fn bot_name(name: &[u8]) -> Vec<u8> {
    [b"s.", name].concat()
}

/// The box that a cut removes from a part, unless none of the part lies on that side.
fn cutter(cut: &Cut, part: Bounds) -> Option<[DVec3; 8]> {
    let heights = part.corners().map(|corner| (DVec3::from(corner) - cut.corners[0]).dot(cut.direction));
    let height = heights.into_iter().fold(0.0, f64::max);
    // It reaches a little further, so that its far face does not lie in one of the part's.
    let reach = (height + 0.01 * part.diagonal()) * cut.direction;
    (height > 1e-9 * part.diagonal())
        .then(|| std::array::from_fn(|at| if at < 4 { cut.corners[at] } else { cut.corners[at - 4] + reach }))
}

/// Refuses an ID with two blocks, a member with none, and an assembly that contains itself.
fn check_members(blocks: &[Block]) -> Result<()> {
    let fault =
        |label: &Label, cause| label.place.locate(Error::new(format_args!("{} {cause}", quote(label.name))));
    let mut by_id = HashMap::new();
    for (index, Block { label, .. }) in blocks.iter().enumerate() {
        if label.id.is_some_and(|id| by_id.insert(id, index).is_some()) {
            return Err(fault(label, "has the ID of an earlier block"));
        }
    }
    let mut children = vec![Vec::new(); blocks.len()];
    for (block, children) in blocks.iter().zip(&mut children) {
        let Content::Assembly(members) = &block.content else { continue };
        for (label, _) in members {
            let member = label.id.and_then(|id| by_id.get(&id));
            children.push(*member.ok_or_else(|| fault(label, "is a member, but no block has its ID"))?);
        }
    }
    match leaves_first(0..blocks.len(), |block| children[block].iter().copied()) {
        Ok(_) => Ok(()),
        Err(cycle) => Err(fault(&blocks[cycle.nodes[0]].label, "is an assembly that contains itself")),
    }
}
