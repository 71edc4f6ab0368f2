//! Rewrites what BRL-CAD's ray tracer would lose from an imported model, without changing its shape.

mod copies;
mod distortion;
mod mirror;
mod moved;
mod skew;

use std::collections::HashMap;

use cadconv_core::{BString, Limits, Model, Object, Result};

/// Makes every combination among some objects one that BRL-CAD can trace. The other objects stay as they are.
///
/// - It drops a solid if the rows of the product of the matrices above it are not perpendicular. Such a matrix
///   is applied to a copy of the solid, which takes its name if nothing else uses the original.
/// - It sees an oriented BoT under a mirror inside out. Such a BoT becomes unoriented.
pub fn make_traceable(model: &mut Model, is_chosen: impl Fn(&Object) -> bool, limits: &Limits) -> Result<()> {
    let mut chosen: Vec<bool> = model.objects.iter().map(is_chosen).collect();
    let trees = model.objects.iter().filter_map(Object::as_combination);
    if trees.flat_map(|tree| &tree.members).any(|member| member.matrix.is_some()) {
        skew::apply_to_copies(&mut model.objects, &mut chosen, limits)?;
        mirror::forget_windings(&mut model.objects, &chosen)?;
    }
    Ok(())
}

/// For each object, where its members are. Only those among the chosen objects count, on either side.
fn targets(objects: &[Object], chosen: &[bool]) -> Vec<Vec<Option<usize>>> {
    let index: HashMap<&BString, usize> =
        objects.iter().enumerate().filter(|&(at, _)| chosen[at]).map(|(at, it)| (&it.name, at)).collect();
    let of = |(object, &is_chosen): (&Object, &bool)| {
        let members = object.as_combination().filter(|_| is_chosen).into_iter().flat_map(|it| &it.members);
        members.map(|member| index.get(&member.name).copied()).collect()
    };
    objects.iter().zip(chosen).map(of).collect()
}
