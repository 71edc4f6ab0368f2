//! Adding a batch of anything but triangles: its solids are numbered, and gathered into regions.

use cadconv_core::log::warn;
use cadconv_core::{Combination, Limit, Limits, Member, Result, Token};
use cadconv_geometry::{Bounds, BoxTree};
use cadconv_primitives::Cone;

use crate::donut::donut;
use crate::rows::{Batch, Kind, Row};
use crate::shapes::{self, Form, Outcome, Solid, View};
use crate::tree::{Family, Tree};

pub fn add(batch: Batch, tolerance: f64, limits: &Limits, tree: &mut Tree) -> Result<()> {
    let kind = batch.kind();
    let links = if kind == Kind::Rod { shapes::links(&batch.sequence(), tolerance) } else { Vec::new() };
    let make = |rows, view| match kind {
        Kind::Donut => donut(rows, view, tolerance),
        Kind::Wedge => shapes::wedge(rows, view),
        Kind::Sphere => shapes::sphere(rows, view),
        Kind::Box => shapes::block(rows, view),
        Kind::Cylinder => shapes::cylinder(rows, view),
        Kind::Rod => shapes::rod(rows, view),
        Kind::Triangles => unreachable!("triangles are added by their own module"),
    };
    let solids: Vec<&[Row]> = match kind {
        Kind::Rod => links.as_flattened().chunks(2).collect(),
        _ => batch.0.chunks(kind.rows()).collect(),
    };
    if solids.is_empty() {
        warn!("line {}: skipped a rod that has no two points in its sequence", batch.0[0].line);
    }
    let nesting = if kind == Kind::Cylinder {
        Nesting::of(&solids, tolerance, limits)?
    } else {
        Nesting::none(&solids)
    };

    for family in Family::of(batch, kind.letter()) {
        let (first, mut terms) = (tree.take_numbers(family, solids.len()), Vec::new());
        for (at, &rows) in solids.iter().enumerate() {
            let number = first + at;
            let is_last = kind != Kind::Donut && number % tree.solids_per_region == 0;
            let outcome = make(rows, View { is_mirrored: family.is_mirrored });
            match add_solid(outcome, rows[0].line, family, number, tree)? {
                Some((link, _)) if kind == Kind::Rod => {
                    if is_last && number > 1 {
                        tree.add_region(family, union_less(std::mem::take(&mut terms), link.clone()))?;
                    }
                    terms.push((Token::Union, link));
                    continue;
                }
                Some((solid, cavity)) if !nesting.is_inner[at] => {
                    let inner =
                        nesting.inner[at].iter().map(|inner| Member::new(family.name('s', first + inner)));
                    terms.push((Token::Union, solid));
                    terms.extend(inner.chain(cavity).map(|cutter| (Token::Subtract, cutter)));
                }
                _ => {}
            }
            if is_last {
                tree.add_region(family, Combination::from_list(terms.drain(..)))?;
            }
        }
        tree.add_region(family, Combination::from_list(terms))?;
    }
    Ok(())
}

/// The solid and its cavity as members; none, after a warning, if there is no solid.
fn add_solid(
    outcome: Outcome,
    line: usize,
    family: Family,
    number: usize,
    tree: &mut Tree,
) -> Result<Option<(Member, Option<Member>)>> {
    let name = family.name('s', number);
    let Ok(Solid { form, cavity, flaw }) =
        outcome.inspect_err(|cause| warn!("line {line}: skipped {name}: {cause}"))
    else {
        return Ok(None);
    };
    let solid = match form {
        Form::Primitive(primitive) => tree.add(name, primitive)?,
        Form::Cones(cones, list) => {
            let cones: Vec<Member> =
                cones.into_iter().map(|cone| tree.add_cone(cone.into())).collect::<Result<_>>()?;
            tree.add(
                name,
                Combination::from_list(list.into_iter().map(|(token, at)| (token, cones[at].clone()))),
            )?
        }
    };
    if let Some(flaw) = flaw {
        warn!("line {line}: {} stays whole: {flaw}", solid.name);
        tree.mark_for_checking(solid.clone());
    }
    Ok(Some((solid, cavity.map(|cavity| tree.add(family.name('c', number), cavity)).transpose()?)))
}

/// The union of some terms, all of it less one solid.
fn union_less(terms: Vec<(Token, Member)>, cutter: Member) -> Combination {
    let mut tree = Combination::from_list(terms);
    if !tree.members.is_empty() {
        tree.members.push(cutter);
        tree.tokens.extend([Token::Leaf, Token::Subtract]);
    }
    tree
}

/// Which volume-mode cylinders of a batch lie within earlier ones.
struct Nesting {
    /// For each solid, those that are subtracted from it.
    inner: Vec<Vec<usize>>,
    is_inner: Vec<bool>,
}

impl Nesting {
    fn none(solids: &[&[Row]]) -> Self {
        Self { inner: vec![Vec::new(); solids.len()], is_inner: vec![false; solids.len()] }
    }

    fn of(solids: &[&[Row]], tolerance: f64, limits: &Limits) -> Result<Self> {
        let cones: Vec<_> =
            solids.iter().map(|rows| shapes::cone(rows, View { is_mirrored: false })).collect();
        let bounds =
            |cone: Cone| Bounds::of(cone.ends()).grown(cone.radii()[0].max(cone.radii()[1]) + tolerance);
        let boxes = BoxTree::new(cones.iter().map(|cone| cone.map_or(Bounds::EMPTY, bounds)));
        let (mut nesting, mut pairs) = (Self::none(solids), 0);
        for (at, cone) in cones.iter().enumerate() {
            let Some(cone) = cone.filter(|_| !solids[at][0].is_plate) else { continue };
            let is_around = |outer: Cone| {
                (0..2).all(|end| {
                    outer.radii()[end] >= cone.radii()[end] && outer.contains(cone.ends()[end], tolerance)
                })
            };
            let axis = Bounds::of(cone.ends());
            boxes.search(
                |bounds| bounds.contains(axis),
                |outer| {
                    if outer < at && cones[outer].is_some_and(is_around) {
                        nesting.inner[outer].push(at);
                        nesting.is_inner[at] = true;
                        pairs += 1;
                    }
                },
            );
            limits
                .check(Limit::Placements, pairs)
                .map_err(|error| error.about("cylinders within cylinders"))?;
        }
        Ok(nesting)
    }
}
