//! The trees above the regions as an assembly, in which each object stands once and is placed by rigid motions.
//!
//! What a placement does beyond that is worked into a copy: a mirror, a scale or a shear, a cut from above, and another
//! colour. A matrix is split into a rotation and a triangular rest, which passes down to the parts, so that placements
//! which differ only by a rigid motion still share their copy. Groups are the same product if their components are.

use cadconv_boolean::Step;
use cadconv_core::{BString, Color, Result};
use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instances::Frame;
use crate::matrix::{place, split};
use crate::part::pruned;
use crate::tree::catalog::{Catalog, Id};
use crate::tree::expand::expand;
use crate::tree::walk::Placement;

/// A part or a group, as an assembly has it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Product {
    /// Its object's name, or the path by which it was asked for. Copies have the same.
    pub name: BString,
    /// Whether it was asked for. It is then no other product's component.
    pub is_top: bool,
    /// Whether a matrix or a cut has been worked into it.
    pub is_altered: bool,
    /// A part's geometry, in the product's own coordinates; none for a group.
    pub part: Option<Placement>,
    /// A group's components, each the number of an earlier product and the rigid motion that places it.
    pub components: Vec<(usize, DAffine3)>,
}

/// A matrix without the noise of rounding.
type MatrixKey = [u64; 13];

/// What makes two placements of an object one product.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Its matrix, its colour, and its formula if it is cut.
    Part(MatrixKey, Option<[u8; 3]>, Option<Vec<Term>>),
    Group(Vec<(usize, MatrixKey)>),
}

#[derive(PartialEq, Eq, Hash)]
enum Term {
    Operand(Id, MatrixKey),
    Chain(u8, usize),
}

/// A step of the walk whose components are being gathered.
struct Open {
    step: usize,
    /// What places it in the group above.
    rigid: DAffine3,
    /// What is worked into it.
    rest: DAffine3,
    components: Vec<(usize, DAffine3)>,
}

struct Assembler<'a> {
    catalog: &'a Catalog<'a>,
    products: Vec<Product>,
    numbers: FxHashMap<(Id, Key), usize>,
    /// From the top down.
    open: Vec<Open>,
}

/// The products of the parts of one walk, each after its components. An object that was asked for twice stands once.
pub(crate) fn products(catalog: &Catalog, placements: &[Placement]) -> Result<Vec<Product>> {
    let mut assembler =
        Assembler { catalog, products: Vec::new(), numbers: FxHashMap::default(), open: Vec::new() };
    let mut paths = FxHashSet::default();
    for parts in placements.chunk_by(|a, b| a.top == b.top) {
        let path = parts[0].trail.properties(catalog, parts[0].top).path;
        if paths.insert(path.clone()) {
            assembler.add_top(path, parts)?;
        }
    }
    Ok(assembler.products)
}

impl Assembler<'_> {
    fn add_top(&mut self, name: BString, parts: &[Placement]) -> Result<()> {
        let Placement { trail, top, .. } = &parts[0];
        let rest = trail.matrix(self.catalog, *top).map_err(|error| error.about(&name))?;
        let mut product =
            Product { name, is_top: true, is_altered: false, part: None, components: Vec::new() };
        if parts[0].step == *top {
            product.part = Some(parts[0].clone());
        } else {
            self.open.push(Open { step: *top, rigid: DAffine3::IDENTITY, rest, components: Vec::new() });
            for part in parts {
                self.add_part(part)
                    .map_err(|error| error.about(trail.properties(self.catalog, part.step).path))?;
            }
            self.close_groups(&parts[0], 1);
            product.components = self.open.remove(0).components;
        }
        self.products.push(product);
        Ok(())
    }

    fn add_part(&mut self, placement: &Placement) -> Result<()> {
        let (trail, mut step, mut below) = (&placement.trail, placement.step, Vec::new());
        // A step has a higher number than those above it.
        let depth = loop {
            if let Ok(depth) = self.open.binary_search_by_key(&step, |open| open.step) {
                break depth + 1;
            }
            let (above, member) = trail.member(self.catalog, step).expect("the top is open");
            below.push((step, member));
            step = above;
        };
        self.close_groups(placement, depth);
        for (step, member) in below.into_iter().rev() {
            let (rigid, rest) = split(&place(&self.open[self.open.len() - 1].rest, member)?);
            self.open.push(Open { step, rigid, rest, components: Vec::new() });
        }
        let Open { rigid, rest, .. } = self.open.pop().expect("the part is open");
        let from_world = rest * trail.matrix(self.catalog, placement.step)?.inverse();
        let mut part = placement.clone().framed(Frame { step: placement.step, stretch: rest, from_world });
        let uncut = part.clone().uncut();
        let mut formula = None;
        if part.cuts().next().is_some() {
            let whole = self.terms(&uncut)?;
            formula = Some(self.terms(&part)?).filter(|cut| *cut != whole);
        }
        if formula.is_none() {
            part = uncut;
        }
        let is_altered = formula.is_some() || rest != DAffine3::IDENTITY;
        let color = trail.properties(self.catalog, part.step).color.map(|Color { r, g, b, .. }| [r, g, b]);
        let key = (trail.object(part.step), Key::Part(key_of(&rest), color, formula));
        self.add_component(key, rigid, is_altered, Some(part), Vec::new());
        Ok(())
    }

    /// Makes products of the open groups of a placement's walk, until so many are left.
    fn close_groups(&mut self, placement: &Placement, depth: usize) {
        while self.open.len() > depth
            && let Some(Open { step, rigid, components, .. }) = self.open.pop()
        {
            let key =
                Key::Group(components.iter().map(|(product, matrix)| (*product, key_of(matrix))).collect());
            let is_altered = components.iter().any(|&(product, _)| self.products[product].is_altered);
            self.add_component((placement.trail.object(step), key), rigid, is_altered, None, components);
        }
    }

    /// Places a product in the lowest open group, and adds it unless its like is known.
    fn add_component(
        &mut self,
        key: (Id, Key),
        rigid: DAffine3,
        is_altered: bool,
        part: Option<Placement>,
        components: Vec<(usize, DAffine3)>,
    ) {
        let name = &self.catalog.object(key.0).name;
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.products.push(Product { name: name.clone(), is_top: false, is_altered, part, components });
            self.products.len() - 1
        });
        self.open.last_mut().expect("the top is open").components.push((number, rigid));
    }

    /// The formula of a part, without the cutters that miss it.
    fn terms(&self, part: &Placement) -> Result<Vec<Term>> {
        let (formula, leaves) = expand(self.catalog, part)?;
        let term = |step| match step {
            Step::Operand(leaf) => Term::Operand(leaves[leaf].0, key_of(&leaves[leaf].1)),
            Step::Chain(operator, count) => Term::Chain(operator as u8, count),
        };
        Ok(pruned(self.catalog, &formula, &leaves)?.formula.chains().into_iter().map(term).collect())
    }
}

fn key_of(matrix: &DAffine3) -> MatrixKey {
    let (numbers, scale) = (matrix.to_cols_array(), matrix.x_axis.length());
    let rounded = |number: f64| ((number * 1e9).round() + 0.0).to_bits();
    std::array::from_fn(|at| match at {
        ..9 => rounded(numbers[at] / scale),
        9..12 => rounded(numbers[at]),
        _ => rounded(scale.ln()),
    })
}
