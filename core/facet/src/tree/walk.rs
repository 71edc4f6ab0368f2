//! Walks the trees above the regions, and finds the parts.

use std::sync::Arc;

use cadconv_core::{BStr, BString, ByteSlice, Combination, Limit, Limits, Result, Token, bail};
use glam::DAffine3;

use crate::instances::Frame;
use crate::tree::catalog::{Catalog, Id, suggest};
use crate::tree::census::{Census, Size};
use crate::tree::trail::{Cut, Trail};

/// Where one part is in the tree: a region, or a primitive outside any region. Only its own scene can use it.
#[derive(Clone, Debug)]
pub struct Placement {
    pub(crate) trail: Arc<Trail>,
    pub(crate) step: usize,
    cut: Option<usize>,
    pub(crate) cost: u64,
    /// The step of the object that was asked for.
    pub(crate) top: usize,
    /// The coordinates that it is evaluated in, unless they are the world's.
    frame: Option<Box<Frame>>,
}

impl Placement {
    /// For each name of its path, which member of the group above it is.
    pub fn members(&self) -> Vec<u32> {
        self.trail.members(self.step, None)
    }

    /// The same part, to be evaluated in other coordinates.
    pub(crate) fn framed(self, frame: Frame) -> Self {
        Self { frame: Some(Box::new(frame)), ..self }
    }

    /// What takes the object of a step on its path to the coordinates that it is evaluated in.
    pub(crate) fn matrix(&self, catalog: &Catalog, step: usize) -> Result<DAffine3> {
        match self.frame.as_deref() {
            Some(frame) if frame.step == step => Ok(frame.stretch),
            Some(frame) => Ok(frame.from_world * self.trail.matrix(catalog, step)?),
            None => self.trail.matrix(catalog, step),
        }
    }

    /// The same part without the operations above it.
    pub(crate) fn uncut(self) -> Self {
        Self { cut: None, ..self }
    }

    /// The operations above the part, the lowest first.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = &Cut> {
        let cuts = &self.trail.cuts;
        std::iter::successors(self.cut.map(|cut| &cuts[cut]), |cut| Some(&cuts[cut.above?]))
    }
}

/// The parts of some objects or paths, depth first and left to right.
pub(crate) fn walk(catalog: &Catalog, arguments: &[BString], limits: &Limits) -> Result<Vec<Placement>> {
    let mut walker = Walker { catalog, census: Census::default(), trail: Trail::default() };
    let tops: Vec<usize> =
        arguments.iter().map(|path| walker.follow(path.as_bstr())).collect::<Result<_>>()?;
    let within_limit = |size: Size, argument: &BString| {
        limits.check(Limit::Placements, size.placements).map_err(|error| error.about(argument))
    };
    let mut total = Size::default();
    for (&top, argument) in tops.iter().zip(arguments) {
        total = total + walker.census.count(catalog, walker.trail.object(top), limits)?;
        within_limit(total, argument)?;
    }
    let (mut parts, mut total) = (Vec::new(), Size::default());
    for (&top, argument) in tops.iter().zip(arguments) {
        let mut pending = vec![(top, None)];
        while let Some((step, cut)) = pending.pop() {
            let id = walker.trail.object(step);
            let object = catalog.object(id);
            if let Some(tree) = object.as_combination().filter(|_| !object.is_region()) {
                tree.check().map_err(|error| error.about(&object.name))?;
                walker.open_group(tree, step, cut, &mut pending);
            } else {
                let size = walker.census.size(Some(id)) + walker.size_of(cut);
                total = total + size;
                within_limit(total, argument)?;
                parts.push((top, step, cut, size.cost));
            }
        }
    }
    let trail = Arc::new(walker.trail);
    Ok(parts
        .into_iter()
        .map(|(top, step, cut, cost)| Placement { trail: trail.clone(), step, cut, cost, top, frame: None })
        .collect())
}

struct Walker<'a> {
    catalog: &'a Catalog<'a>,
    census: Census,
    trail: Trail,
}

/// An operand within a combination's tokens. It ends at the token of the same index.
#[derive(Clone, Copy)]
struct Span {
    token: Token,
    start: usize,
    first_member: usize,
    size: Size,
}

impl Walker<'_> {
    /// The step at the end of a name or a path.
    fn follow(&mut self, path: &BStr) -> Result<usize> {
        let mut names = path.split_str("/").filter(|name| !name.is_empty()).map(BStr::new);
        if let Some(object) = self.catalog.member(0, path) {
            return Ok(self.add_step(object, 0, None));
        }
        let mut step = self.add_step(self.catalog.find(names.next().unwrap_or(path))?, 0, None);
        for name in names {
            let owner = self.catalog.object(self.trail.object(step));
            let members = owner.as_combination().map_or(&[][..], |tree| &tree.members);
            let Some(member) = members.iter().position(|member| member.name == name) else {
                let others = suggest(name, members.iter().map(|member| &member.name));
                bail!("{path}: '{name}' is not a member of '{}'{others}", owner.name);
            };
            step = self.add_step(
                self.catalog.find(name).map_err(|error| error.about(path))?,
                member,
                Some(step),
            );
        }
        Ok(step)
    }

    fn add_step(&mut self, object: Id, member: usize, above: Option<usize>) -> usize {
        self.trail.add_step(self.catalog, object, member, above)
    }

    fn size_of(&self, cut: Option<usize>) -> Size {
        cut.map_or_else(Size::default, |cut| self.trail.cuts[cut].size)
    }

    /// Adds the members of a group that give parts to `pending`, the last first, each with its cuts.
    fn open_group(
        &mut self,
        tree: &Combination,
        step: usize,
        cut: Option<usize>,
        pending: &mut Vec<(usize, Option<usize>)>,
    ) {
        let (catalog, owner) = (self.catalog, self.trail.object(step));
        let find = |member: usize| catalog.member(owner, &tree.members[member].name);
        let (mut spans, mut members) = (Vec::<Span>::new(), 0);
        for (at, token) in tree.postfix().enumerate() {
            spans.push(match token.operands() {
                0 => Span { token, start: at, first_member: members, size: self.census.size(find(members)) },
                1 => Span { token, ..spans[at - 1] },
                _ => {
                    let (left, right) = (spans[spans[at - 1].start - 1], spans[at - 1]);
                    Span { token, size: left.size + right.size, ..left }
                }
            });
            members += usize::from(token == Token::Leaf);
        }
        let mut operands = Vec::from_iter(spans.len().checked_sub(1).map(|root| (root, cut)));
        while let Some((at, above)) = operands.pop() {
            let Span { token, first_member, .. } = spans[at];
            if token == Token::Leaf {
                pending.extend(
                    find(first_member).map(|object| (self.add_step(object, first_member, Some(step)), above)),
                );
                continue;
            }
            let mut cut_by = |operation: Token, end: usize| {
                let Span { start, first_member, size, .. } = spans[end];
                let size = size + self.size_of(above);
                self.trail.cuts.push(Cut {
                    operation,
                    step,
                    tokens: start..end + 1,
                    first_member,
                    above,
                    size,
                });
                Some(self.trail.cuts.len() - 1)
            };
            let (left, right) = (spans[at - 1].start.wrapping_sub(1), at - 1);
            match token {
                Token::Union => operands.extend([(left, above), (right, above)]),
                Token::ExclusiveOr => {
                    operands.extend([
                        (left, cut_by(Token::Subtract, right)),
                        (right, cut_by(Token::Subtract, left)),
                    ]);
                }
                Token::Complement => operands.push((right, cut_by(token, right))),
                _ => operands.push((left, cut_by(token, right))),
            }
        }
    }
}
