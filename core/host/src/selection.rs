//! Which objects of a model are meant: its tops, or some named ones and all that they need.

use std::collections::{HashMap, HashSet};

use cadconv_core::{BString, Body, Error, Model, Object, Primitive, Result};
use cadconv_primitives::{Dsp, Ebm, Shape, Submodel, Vol, kind_name};

use crate::suggest::did_you_mean;

/// The major type of geometry, as opposed to bare attributes and arrays of numbers.
const GEOMETRY: u8 = 1;

/// The names of the objects that one refers to: members, a sketch, or data.
pub(crate) fn references(object: &Object) -> Vec<BString> {
    match &object.body {
        Body::Combination(tree) => tree.members.iter().map(|member| member.name.clone()).collect(),
        Body::Primitive(primitive) => object_behind(primitive).into_iter().collect(),
        Body::Mesh(_) => Vec::new(),
    }
}

fn object_behind(primitive: &Primitive) -> Option<BString> {
    link(&mut decode_small(primitive)?).filter(|link| link.1).map(|link| link.0.clone())
}

/// None for the kinds that are large, and stand alone.
fn decode_small(primitive: &Primitive) -> Option<Shape> {
    Shape::decode(Some(primitive).filter(|it| !matches!(kind_name(it), "bot" | "nmg" | "binunif"))?).ok()
}

/// The name by which a shape refers to something else, and whether that is an object and not a file.
fn link(shape: &mut Shape) -> Option<(&mut BString, bool)> {
    match shape {
        Shape::Extrude(extrude) => Some((&mut extrude.sketch, true)),
        Shape::Revolve(revolve) => Some((&mut revolve.sketch, true)),
        Shape::Submodel(Submodel { file, treetop, .. }) => {
            Some(if file.is_empty() { (treetop, true) } else { (file, false) })
        }
        Shape::Dsp(Dsp { source, .. }) | Shape::Ebm(Ebm { source, .. }) | Shape::Vol(Vol { source, .. }) => {
            Some((&mut source.name, source.is_object))
        }
        _ => None,
    }
}

/// Gives an object, and all that it refers to, the names that they have in a table.
pub(crate) fn rename(object: &mut Object, new: &HashMap<BString, BString>) {
    let rename = |name: &mut BString| new.get(name).map(|new| name.clone_from(new));
    rename(&mut object.name);
    match &mut object.body {
        Body::Combination(tree) => tree.members.iter_mut().for_each(|member| _ = rename(&mut member.name)),
        Body::Primitive(stored) => {
            if let Some(mut shape) = decode_small(stored)
                && link(&mut shape).filter(|link| link.1).and_then(|link| rename(link.0)).is_some()
            {
                *stored = shape.into();
            }
        }
        Body::Mesh(_) => {}
    }
}

/// If an object names a file, has it name the one that `find` gives for that, if any.
pub(crate) fn relink_file(
    object: &mut Object,
    find: impl Fn(&BString) -> Result<Option<BString>>,
) -> Result<()> {
    if let Body::Primitive(stored) = &mut object.body
        && let Some(mut shape) = decode_small(stored)
        && let Some((file, false)) = link(&mut shape)
        && let Some(found) = find(file)?.filter(|found| found != file)
    {
        *file = found;
        *stored = shape.into();
    }
    Ok(())
}

/// Marks objects as reached, together with all that they refer to.
struct Reach<'a> {
    model: &'a Model,
    index: HashMap<&'a BString, usize>,
    reached: Vec<bool>,
}

impl<'a> Reach<'a> {
    fn new(model: &'a Model) -> Self {
        let index = model.objects.iter().enumerate().map(|(at, object)| (&object.name, at)).collect();
        Self { model, index, reached: vec![false; model.objects.len()] }
    }

    fn spread_from(&mut self, start: usize) {
        let mut pending = vec![start];
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut self.reached[at], true) {
                pending.extend(
                    references(&self.model.objects[at]).iter().filter_map(|name| self.index.get(name)),
                );
            }
        }
    }
}

/// The visible geometry that nothing refers to. A cycle has no top, so one of its objects stands in:
/// walking it gives an error, where leaving it out would lose it in silence.
pub(crate) fn tops(model: &Model) -> Vec<BString> {
    let used: HashSet<BString> = model.objects.iter().flat_map(references).collect();
    let mut reach = Reach::new(model);
    let mut tops = Vec::new();
    for in_cycles in [false, true] {
        for (at, object) in model.objects.iter().enumerate() {
            let is_top =
                if in_cycles { !references(object).is_empty() } else { !used.contains(&object.name) };
            if is_top && !reach.reached[at] {
                reach.spread_from(at);
                let is_geometry =
                    !matches!(&object.body, Body::Primitive(primitive) if primitive.major != GEOMETRY);
                tops.extend((is_geometry && !object.hidden).then(|| object.name.clone()));
            }
        }
    }
    tops
}

/// The objects with these names, and all that they need. A name that none has is passed over.
pub(crate) fn needed<'a>(model: &'a Model, names: &[BString]) -> impl Iterator<Item = &'a Object> + use<'a> {
    let mut reach = Reach::new(model);
    for name in names {
        reach.index.get(name).copied().into_iter().for_each(|at| reach.spread_from(at));
    }
    model.objects.iter().zip(reach.reached).filter_map(|(object, is_reached)| is_reached.then_some(object))
}

/// For each object, whether the named ones need it.
pub(crate) fn are_needed(model: &Model, names: &[BString]) -> Result<Vec<bool>> {
    let mut reach = Reach::new(model);
    for name in names {
        let Some(&at) = reach.index.get(name) else { return Err(unknown(name, reach.index.into_keys())) };
        reach.spread_from(at);
    }
    Ok(reach.reached)
}

/// Takes out every object that the named ones do not need.
pub(crate) fn keep_only(model: &mut Model, names: &[BString]) -> Result<()> {
    let mut needed = are_needed(model, names)?.into_iter();
    model.objects.retain(|_| needed.next() == Some(true));
    Ok(())
}

/// The error for a name that is none of the known ones.
pub(crate) fn unknown<'a>(name: &BString, known: impl Iterator<Item = &'a BString>) -> Error {
    let mut known: Vec<&str> = known.filter_map(|name| std::str::from_utf8(name).ok()).collect();
    known.sort_unstable();
    Error::new(format_args!("there is no object '{name}'{}", did_you_mean(&name.to_string(), known)))
}
