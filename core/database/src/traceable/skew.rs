//! Applies to copies the matrices under which BRL-CAD would drop a solid.
//!
//! Combinations are taken from the leaves up, so that each can also be traced by itself. Where a member's matrix
//! would skew a solid below it, the member keeps only its shift and names a copy, in which the rest of the matrix
//! is handed down until it reaches that solid. Copies are first only planned, so that too many are refused before
//! any is made, and placements that differ only by a shift share one.

use std::collections::{HashMap, HashSet};

use cadconv_core::{Body, IDENTITY, Limit, Limits, Matrix, Object, Result};
use cadconv_geometry::{compose, leaves_first};
use cadconv_primitives::kind_name;

use super::distortion::{Distortion, linear_part};
use super::moved::triangles;

/// An object, or a planned copy of one.
pub struct Node {
    /// The object that it is, or is made from.
    pub original: usize,
    /// For the copy of a solid, the matrix to apply.
    pub applied: Option<Box<Matrix>>,
    pub links: Vec<Link>,
    distortion: Distortion,
}

/// A member. One with no target is missing, or is not to be changed.
#[derive(Clone)]
pub struct Link {
    pub target: Option<usize>,
    pub matrix: Option<Box<Matrix>>,
}

/// A node under a matrix that has no shift, as bits.
type Placement = (usize, [u64; 16]);

struct Planner<'a> {
    objects: &'a [Object],
    limits: &'a Limits,
    /// One for each object, and then the copies.
    nodes: Vec<Node>,
    /// The copy that each placement needs, if any.
    copies: HashMap<Placement, Option<usize>>,
    /// How many members have been looked at.
    placements: u64,
    warned: HashSet<usize>,
}

/// Adds the copies, which are chosen objects too, and removes the objects that they have replaced everywhere.
pub fn apply_to_copies(objects: &mut Vec<Object>, chosen: &mut Vec<bool>, limits: &Limits) -> Result<()> {
    let node = |(original, targets): (usize, Vec<Option<usize>>)| {
        let members = objects[original].as_combination().into_iter().flat_map(|tree| &tree.members);
        let links =
            targets.into_iter().zip(members).map(|(target, it)| Link { target, matrix: it.matrix.clone() });
        Node { original, applied: None, links: links.collect(), distortion: Distortion::NONE }
    };
    let nodes: Vec<Node> = super::targets(objects, chosen).into_iter().enumerate().map(node).collect();
    // Nothing in or above a cycle can be traced, whatever its matrices.
    let order = leaves_first(0..nodes.len(), |at| targets(&nodes[at])).unwrap_or_else(|cycle| cycle.acyclic);
    let was_used = use_counts(&nodes);
    let (copies, warned) = Default::default();
    let mut planner = Planner { objects, limits, nodes, copies, placements: 0, warned };
    for at in order {
        planner.straighten(at).map_err(|error| error.about(&objects[at].name))?;
    }
    let nodes = planner.nodes;
    if nodes.len() > objects.len() {
        super::copies::make(&nodes, &was_used, objects, chosen, limits)?;
    }
    Ok(())
}

impl Planner<'_> {
    /// Points the members of an object at copies where they need them.
    fn straighten(&mut self, at: usize) -> Result<()> {
        let mut links = std::mem::take(&mut self.nodes[at].links);
        for link in &mut links {
            if let Some(placement) = self.in_doubt(link) {
                self.plan(placement)?;
                *link = self.resolved(link);
            }
        }
        self.nodes[at] = self.node(at, None, links);
        Ok(())
    }

    fn node(&self, original: usize, applied: Option<Box<Matrix>>, links: Vec<Link>) -> Node {
        let below = |link: &Link| Some(self.nodes[link.target?].distortion.under(link.matrix()));
        let distortion = links.iter().filter_map(below).fold(Distortion::NONE, Distortion::or);
        Node { original, applied, links, distortion }
    }

    /// The placement that a member makes, unless that surely skews nothing, or cannot be fixed.
    fn in_doubt(&self, link: &Link) -> Option<Placement> {
        let (target, mut matrix) = (link.target?, **link.matrix.as_ref()?);
        let has_perspective = matrix[12..15].iter().any(|value| (value / matrix[15]).abs() > 1e-6);
        let is_sound = (linear_part(&matrix) / matrix[15]).determinant().is_normal() && !has_perspective;
        [3, 7, 11, 12, 13, 14].into_iter().for_each(|at| matrix[at] = 0.0);
        (is_sound && self.nodes[target].distortion.may_be_skewed_by(&matrix))
            .then(|| (target, matrix.map(|value| (value + 0.0).to_bits())))
    }

    /// A member whose placement has been planned, pointed at the copy if there is one.
    fn resolved(&self, link: &Link) -> Link {
        let Some(copy) = self.in_doubt(link).and_then(|placement| self.copies[&placement]) else {
            return link.clone();
        };
        let mut shift = IDENTITY;
        [3, 7, 11].into_iter().for_each(|at| shift[at] = link.matrix()[at] / link.matrix()[15]);
        Link { target: Some(copy), matrix: (shift != IDENTITY).then(|| shift.into()) }
    }

    /// Decides whether a placement needs a copy, after deciding it for all below.
    fn plan(&mut self, placement: Placement) -> Result<()> {
        let mut pending = vec![placement];
        while let Some(&placement @ (at, bits)) = pending.last() {
            if self.copies.contains_key(&placement) {
                pending.pop();
                continue;
            }
            let matrix = bits.map(f64::from_bits);
            let under = |link: &Link| Link { matrix: Some(compose(&matrix, link.matrix()).into()), ..*link };
            let links: Vec<Link> = self.nodes[at].links.iter().map(under).collect();
            let waiting = pending.len();
            let in_doubt = links.iter().filter_map(|link| self.in_doubt(link));
            pending.extend(in_doubt.filter(|below| !self.copies.contains_key(below)));
            if pending.len() == waiting {
                self.placements += links.len() as u64;
                self.limits.check(Limit::Placements, self.placements)?;
                let copy = self.copy(at, &matrix, &links);
                self.copies.insert(placement, copy.is_some().then_some(self.nodes.len()));
                self.nodes.extend(copy);
            }
        }
        Ok(())
    }

    /// The copy of a node under a matrix, if it needs one. Its links are under that matrix already.
    fn copy(&mut self, at: usize, matrix: &Matrix, links: &[Link]) -> Option<Node> {
        let Node { original, applied, .. } = &self.nodes[at];
        let object = &self.objects[*original];
        match &object.body {
            Body::Combination(_) => {
                let resolved: Vec<Link> = links.iter().map(|link| self.resolved(link)).collect();
                let is_changed = resolved.iter().zip(links).any(|(new, old)| new.target != old.target);
                is_changed.then(|| self.node(*original, None, resolved))
            }
            Body::Primitive(stored) if triangles(&object.body).is_none() => {
                if self.warned.insert(*original) {
                    let (name, kind) = (&object.name, kind_name(stored));
                    log::warn!("{name}: BRL-CAD will drop this {kind}, as the matrices above it shear it");
                }
                None
            }
            _ => {
                let mut whole = compose(matrix, applied.as_deref().unwrap_or(&IDENTITY));
                whole = whole.map(|value| value / whole[15]);
                Some(self.node(*original, Some(whole.into()), Vec::new()))
            }
        }
    }
}

impl Link {
    fn matrix(&self) -> &Matrix {
        self.matrix.as_deref().unwrap_or(&IDENTITY)
    }
}

pub fn targets(node: &Node) -> impl Iterator<Item = usize> {
    node.links.iter().filter_map(|link| link.target)
}

pub fn use_counts(nodes: &[Node]) -> Vec<usize> {
    let mut counts = vec![0; nodes.len()];
    nodes.iter().flat_map(targets).for_each(|target| counts[target] += 1);
    counts
}
