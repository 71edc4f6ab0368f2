//! The products that are to be written, their names, and where their parts end up.

use std::collections::{HashMap, HashSet};

use cadconv_facet::Product;
use cadconv_text::to_utf8;
use glam::DAffine3;

pub struct Structure {
    /// Each comes after its components.
    pub products: Vec<Product>,
    is_kept: Vec<bool>,
}

impl Structure {
    pub fn new(products: Vec<Product>) -> Self {
        Self { is_kept: vec![true; products.len()], products }
    }

    /// Leaves out the parts that have no solids, and the groups that are then empty.
    pub fn keep(&mut self, has_solids: impl Fn(usize) -> bool) {
        for (number, product) in self.products.iter_mut().enumerate() {
            product.components.retain(|&(component, _)| self.is_kept[component]);
            self.is_kept[number] = has_solids(number) || !product.components.is_empty();
        }
    }

    /// The products that are left, with their numbers.
    pub fn kept(&self) -> impl Iterator<Item = (usize, &Product)> {
        self.products.iter().enumerate().filter(|&(number, _)| self.is_kept[number])
    }

    /// Every placement of a part, in the order of the trees: its product, and its matrix.
    pub fn placements(&self) -> impl Iterator<Item = (usize, DAffine3)> {
        let tops = self.kept().filter(|(_, product)| product.is_top);
        let mut pending: Vec<_> = tops.map(|(number, _)| (number, DAffine3::IDENTITY)).collect();
        pending.reverse();
        std::iter::from_fn(move || {
            loop {
                let (number, outer) = pending.pop()?;
                let Product { part, components, .. } = &self.products[number];
                if part.is_some() {
                    return Some((number, outer));
                }
                pending.extend(components.iter().rev().map(|&(component, own)| (component, outer * own)));
            }
        })
    }

    /// A name of its own for each product. An object's plain name goes to a top, or else to an unaltered product.
    pub fn unique_names(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.products.iter().map(|product| to_utf8(&product.name).into()).collect();
        let mut order: Vec<_> = self.kept().collect();
        order.sort_by_key(|(_, product)| (!product.is_top, product.is_altered));
        let mut taken = HashSet::new();
        order.retain(|&(number, _)| !taken.insert(names[number].clone()));
        let mut last_suffixes = HashMap::new();
        for (number, _) in order {
            let (base, mut name) = (names[number].clone(), names[number].clone());
            let suffix = last_suffixes.entry(base.clone()).or_insert(1);
            while !taken.insert(name.clone()) {
                *suffix += 1;
                name = format!("{base}_{suffix}");
            }
            names[number] = name;
        }
        names
    }
}
