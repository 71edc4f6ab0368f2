//! Makes the groups, regions and meshes of an assembly.
//!
//! In a database a piece is `NAME.s` in `NAME.r`. For any other target the region keeps the file's own name,
//! and stands for its thing if that has nothing else.

use cadconv_core::log::warn;
use cadconv_core::{
    Builder, Color, Combination, Key, Limit, Limits, Member, MeshSolid, Mode, Object, Result, Token,
    Treatment, Winding, bail,
};
use glam::DAffine3;

use crate::assembly::to_matrix;
use crate::names::{Names, fit};
use crate::{Assembly, Instance, Piece, Shell, Thing};

struct Maker<'a, 'b> {
    model: &'a mut Builder<'b>,
    limits: &'a Limits,
    names: Names,
    unit: f64,
    /// How many members have been subtracted.
    cuts: u64,
}

/// What has been made of a thing's own pieces.
#[derive(Clone, Default)]
struct Made {
    /// The name that stands for the thing.
    name: String,
    regions: Vec<Member>,
    negatives: Vec<Member>,
    is_group: bool,
    has_surface: bool,
}

/// `order` has the things that are built, each after its contents.
pub(crate) fn add(assembly: Assembly, order: &[usize], model: &mut Builder, limits: &Limits) -> Result<()> {
    let Assembly { mut things, tops, unit, title, metadata } = assembly;
    model.set_editing_unit(unit);
    if !title.is_empty() {
        model.set_title(title);
    }
    metadata.to_attributes().iter().for_each(|(key, value)| model.set_attribute(key, value));

    let mut maker = Maker { model, limits, names: Names::default(), unit, cuts: 0 };
    // The host merges it with the top group of a database that is being extended.
    let is_top =
        |object: &Object| object.name == "all" && object.as_combination().is_some() && !object.is_region();
    let joins = maker.model.is_taken("all") && maker.model.so_far()?.objects.iter().any(is_top);
    let all = if joins { "all".to_owned() } else { maker.names.take("all", &[""], maker.model) };
    let (mut made, mut in_file_order) = (vec![Made::default(); things.len()], order.to_vec());
    in_file_order.sort_unstable();
    for at in in_file_order {
        made[at] = maker.add_pieces(&mut things[at])?;
    }
    for &at in order {
        let Made { name, regions, negatives, is_group, .. } = made[at].clone();
        let mut list: Vec<_> = regions.into_iter().map(|region| (Token::Union, region)).collect();
        for instance in &things[at].instances {
            let has_surface = made[instance.thing].has_surface;
            list.extend(maker.term(maker.member(instance, &made)?, has_surface, &negatives)?);
            made[at].has_surface |= has_surface;
        }
        if is_group {
            let mut group = Object::new(name, Combination::from_list(list));
            group.attributes = things[at].metadata.to_attributes();
            maker.model.add(&group)?;
        }
    }
    let members: Vec<Member> = tops.iter().map(|top| maker.member(top, &made)).collect::<Result<_>>()?;
    model.add(&Object::new(all, Combination::union(members)))
}

impl Maker<'_, '_> {
    fn add_pieces(&mut self, thing: &mut Thing) -> Result<Made> {
        let (negatives, pieces): (Vec<_>, Vec<_>) =
            std::mem::take(&mut thing.pieces).into_iter().partition(|piece| piece.is_negative);
        let (count, is_for_database) = (pieces.len(), self.model.is_for_database());
        let mut made = Made {
            name: fit(&thing.name, self.model).unwrap_or_else(|| thing.label.clone()),
            is_group: is_for_database || count != 1 || !thing.instances.is_empty(),
            ..Made::default()
        };
        if is_for_database {
            made.name = self.names.take(&made.name, &[""], self.model);
        }
        for piece in negatives {
            let wanted = fit(&piece.name, self.model).unwrap_or_else(|| format!("{}_negative", made.name));
            if piece.shell.is_closed {
                let name = self.names.take(&wanted, &[".s"], self.model) + ".s";
                self.add_mesh(&name, piece.shell)?;
                made.negatives.push(Member::new(name));
            } else {
                warn!("{wanted}: leaving out this negative volume, as it is open");
            }
        }
        for (number, mut piece) in (1..).zip(pieces) {
            let usual = || if count == 1 { made.name.clone() } else { format!("{}_{number}", made.name) };
            if !made.is_group {
                piece.metadata.inherit(&thing.metadata);
            }
            let wanted = fit(&piece.name, self.model).unwrap_or_else(usual);
            made.has_surface |= !piece.shell.is_closed;
            made.regions.push(self.add_region(&wanted, piece, &made.negatives)?);
        }
        if !made.is_group {
            made.name = made.regions[0].name.to_string();
        } else if !is_for_database {
            made.name = self.names.take(&made.name, &[""], self.model);
        }
        Ok(made)
    }

    fn add_region(&mut self, wanted: &str, piece: Piece, negatives: &[Member]) -> Result<Member> {
        let endings = if self.model.is_for_database() { &[".r", ".s"] } else { &["", ".s"] };
        let stem = self.names.take(wanted, endings, self.model);
        let [name, solid] = endings.map(|ending| format!("{stem}{ending}"));
        let tree = self.term(Member::new(solid.as_str()), !piece.shell.is_closed, negatives)?;
        let mut region = Object::new(name, Combination::from_list(tree));
        region.attributes = piece.metadata.to_attributes();
        if let Some(color) = self.add_mesh(&solid, piece.shell)?.get() {
            region.attributes.set_color(color);
        }
        if !piece.material.is_empty() {
            region.attributes.set_text(Key::MaterialName, piece.material);
        }
        self.model.add_treated(&region, Treatment::NUMBER)?;
        Ok(Member::new(region.name))
    }

    /// Returns the colour for its region.
    fn add_mesh(&mut self, name: &str, mut shell: Shell) -> Result<Color> {
        if shell.turn_outward() {
            warn!("{name}: it is inside out, in whole or in part, and is turned outward");
        }
        if !shell.is_closed {
            warn!("{name}: it is open, and is kept as a surface");
        }
        shell.transform(DAffine3::from_scale([self.unit; 3].into()));
        let Shell { mut mesh, paint, is_closed, .. } = shell;
        let single = paint.single();
        let mut color = single.unwrap_or_else(|| paint.commonest());
        if self.model.is_for_database() {
            if single.is_none() {
                warn!("{name}: it has several colours, and its region gets that of most triangles");
            }
        } else if single.is_none_or(|color| (1..255).contains(&color.a)) {
            paint.apply(&mut mesh);
            // What has no colour would take the region's.
            if paint.0.as_flattened().contains(&Color::NONE) {
                color = Color::NONE;
            }
        }
        let mut solid = MeshSolid::new(mesh);
        solid.mode = if is_closed { Mode::Solid } else { Mode::Surface };
        solid.winding = Winding::CounterClockwise;
        self.model.add(&Object::new(name, solid)).map(|()| color)
    }

    /// The member list for a member less some negative volumes.
    fn term(
        &mut self,
        member: Member,
        has_surface: bool,
        negatives: &[Member],
    ) -> Result<Vec<(Token, Member)>> {
        if has_surface && !negatives.is_empty() {
            warn!("{}: it is open, so no negative volume is cut out of it", member.name);
            return Ok(vec![(Token::Union, member)]);
        }
        self.cuts += negatives.len() as u64;
        self.limits.check(Limit::Placements, self.cuts).map_err(|error| error.about(&member.name))?;
        let cuts = negatives.iter().map(|negative| (Token::Subtract, negative.clone()));
        Ok([(Token::Union, member)].into_iter().chain(cuts).collect())
    }

    fn member(&self, &Instance { thing, mut matrix }: &Instance, made: &[Made]) -> Result<Member> {
        let name = made[thing].name.as_str();
        matrix.translation *= self.unit;
        if !matrix.is_finite() || matrix.matrix3.determinant() == 0.0 {
            bail!("{name}: its transform flattens it, or is too large");
        }
        Ok(Member::placed(name, to_matrix(matrix)))
    }
}
