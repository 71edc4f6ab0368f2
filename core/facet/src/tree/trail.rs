//! The paths that a walk has taken, and what an object on one inherits from those above it.
//!
//! Steps link upward, so that the paths share their beginnings. Every so many levels, what has been inherited so far
//! is stored, so that a part at the end of a long path costs no more than one near the top.

use std::ops::Range;

use cadconv_core::{Attributes, BString, Key, Member, Properties, Result, Token};
use glam::DAffine3;
use rustc_hash::FxHashMap;

use crate::matrix::place;
use crate::tree::catalog::{Catalog, Id};
use crate::tree::census::Size;

/// The levels from one checkpoint to the next.
const STRIDE: usize = 64;

/// What the placements of one walk share.
#[derive(Debug, Default)]
pub(crate) struct Trail {
    steps: Vec<Step>,
    pub cuts: Vec<Cut>,
    checkpoints: Vec<Checkpoint>,
    /// Which of those each step has, if any.
    checkpoint_at: FxHashMap<usize, usize>,
}

/// An object on a path.
#[derive(Clone, Copy, Debug)]
struct Step {
    object: Id,
    /// Which member of the object above it is.
    member: usize,
    above: Option<usize>,
    depth: usize,
}

/// An operation above the regions, which applies to each part on its other side.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    /// An intersection, a subtraction or a complement.
    pub operation: Token,
    /// The step of its combination.
    pub step: usize,
    /// The second operand within that combination, and that operand's first member.
    pub tokens: Range<usize>,
    pub first_member: usize,
    pub above: Option<usize>,
    /// The size of this operand and of all above it.
    pub size: Size,
}

#[derive(Debug)]
struct Checkpoint {
    matrix: Result<DAffine3>,
    lineage: Lineage,
}

/// What a path passes down, besides its matrix.
#[derive(Clone, Debug, Default)]
struct Lineage {
    /// The last checkpoint above, and the names since then, each followed by a slash.
    checkpoint: Option<usize>,
    names: BString,
    /// The first region.
    region: Option<Id>,
    color: Inherited,
    shader: Inherited,
}

/// The lowest combination that has some value, unless a higher one has both a value and `inherit`.
#[derive(Clone, Copy, Debug, Default)]
struct Inherited {
    from: Option<Id>,
    is_final: bool,
}

impl Inherited {
    fn offer(&mut self, id: Id, attributes: &Attributes, has_value: bool) {
        if has_value && !self.is_final {
            *self = Self { from: Some(id), is_final: attributes.flag(Key::Inherit) };
        }
    }
}

impl Trail {
    /// Adds a step to an object, which is that `member` of the one `above`, and returns its number.
    pub fn add_step(&mut self, catalog: &Catalog, object: Id, member: usize, above: Option<usize>) -> usize {
        let (step, depth) = (self.steps.len(), above.map_or(1, |above| self.steps[above].depth + 1));
        self.steps.push(Step { object, member, above, depth });
        if depth % STRIDE == 0 && catalog.object(object).as_combination().is_some() {
            let checkpoint =
                Checkpoint { matrix: self.matrix(catalog, step), lineage: self.lineage(catalog, step) };
            self.checkpoint_at.insert(step, self.checkpoints.len());
            self.checkpoints.push(checkpoint);
        }
        step
    }

    pub fn object(&self, step: usize) -> Id {
        self.steps[step].object
    }

    /// Which member of the one above it each object is, from below the step `top`, or from the start, down to a step.
    pub fn members(&self, step: usize, top: Option<usize>) -> Vec<u32> {
        let upward = std::iter::successors(Some(step), |&step| self.steps[step].above);
        let mut members: Vec<u32> =
            upward.take_while(|&step| Some(step) != top).map(|step| self.steps[step].member as u32).collect();
        members.reverse();
        members
    }

    /// The step above one, and the member of its combination that this one is.
    pub fn member<'a>(&self, catalog: &'a Catalog, step: usize) -> Option<(usize, &'a Member)> {
        let Step { above, member, .. } = self.steps[step];
        Some((above?, &catalog.object(self.object(above?)).as_combination()?.members[member]))
    }

    /// What takes the object of a step to the world.
    pub fn matrix(&self, catalog: &Catalog, step: usize) -> Result<DAffine3> {
        let (checkpoint, steps) = self.since_checkpoint(step);
        let start = checkpoint.map_or(Ok(DAffine3::IDENTITY), |at| self.checkpoints[at].matrix.clone())?;
        steps.into_iter().try_fold(start, |outer, step| {
            let tree = step.above.and_then(|above| catalog.object(self.object(above)).as_combination());
            tree.map_or(Ok(outer), |tree| place(&outer, &tree.members[step.member]))
        })
    }

    /// The path of a step, the attributes of its region, and what it inherits.
    pub fn properties(&self, catalog: &Catalog, step: usize) -> Properties {
        let own = self.lineage(catalog, step);
        let above = |lineage: &&Lineage| Some(&self.checkpoints[lineage.checkpoint?].lineage);
        let mut pieces: Vec<&[u8]> =
            std::iter::successors(Some(&own), above).map(|lineage| &lineage.names[..]).collect();
        pieces.reverse();
        let mut path = pieces.concat();
        path.pop();

        let attributes = |id: Option<Id>| Some(&catalog.object(id?).attributes);
        let mut properties = Properties::new(path);
        properties.attributes = attributes(own.region).cloned().unwrap_or_default();
        properties.color = attributes(own.color.from).and_then(Attributes::color);
        properties.shader =
            attributes(own.shader.from).and_then(|all| all.text(Key::Shader)).unwrap_or_default().into();
        properties
    }

    fn lineage(&self, catalog: &Catalog, step: usize) -> Lineage {
        let (checkpoint, steps) = self.since_checkpoint(step);
        let mut lineage = Lineage::default();
        if let Some(&Lineage { region, color, shader, .. }) =
            checkpoint.map(|at| &self.checkpoints[at].lineage)
        {
            lineage = Lineage { checkpoint, region, color, shader, ..lineage };
        }
        for Step { object: id, .. } in steps {
            let object = catalog.object(id);
            lineage.names.extend_from_slice(&object.name);
            lineage.names.push(b'/');
            // A path that the user gives may go on below a region, where nothing counts but the geometry.
            if lineage.region.is_none() && object.as_combination().is_some() {
                let attributes = &object.attributes;
                lineage.color.offer(id, attributes, attributes.color().is_some());
                lineage.shader.offer(
                    id,
                    attributes,
                    attributes.text(Key::Shader).is_some_and(|text| !text.is_empty()),
                );
                lineage.region = object.is_region().then_some(id);
            }
        }
        lineage
    }

    /// The nearest checkpoint at or above a step, and the steps from below it down to this one.
    fn since_checkpoint(&self, step: usize) -> (Option<usize>, Vec<Step>) {
        let (mut steps, mut next, mut checkpoint) = (Vec::new(), Some(step), None);
        while let Some(at) = next {
            let step = self.steps[at];
            checkpoint =
                step.depth.is_multiple_of(STRIDE).then(|| self.checkpoint_at.get(&at).copied()).flatten();
            if checkpoint.is_some() {
                break;
            }
            steps.push(step);
            next = step.above;
        }
        steps.reverse();
        (checkpoint, steps)
    }
}
