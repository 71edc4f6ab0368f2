//! The steps on the way to a writer of objects, which change the model and keep what they can of its tree.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use cadconv_core::{
    BString, Body, Clash, Combination, IDENTITY, Matrix, Member, Model, Object, Properties, Result,
};
use cadconv_geometry::{compose, transform};
use cadconv_primitives::{Shape, kind_name};

use super::{Steps, facetize, repair, tree};
use crate::content::Content;
use crate::import::Names;
use crate::selection;
use crate::settings::Settings;

/// Afterwards the model has only the objects that were asked for, and the settings ask for all.
pub(super) fn apply(content: &mut Content, settings: &mut Settings, input: &Path) -> Result<()> {
    let asked_for = std::mem::take(&mut settings.objects);
    if !asked_for.is_empty() {
        selection::keep_only(&mut content.model, &asked_for)?;
    }
    let steps = settings.steps.clone();
    let mut roots = tree::roots(&content.model, &asked_for);
    if steps.assignments.is_some() || !steps.selection.is_everything() {
        let mut parts = tree::parts(&content.model, &roots, &settings.limits)?;
        steps.assignments.iter().for_each(|assignments| drop(assignments.apply(&mut parts)));
        let kept = steps.selection.choose(&parts)?;
        let parts = parts.into_iter().zip(kept).map(|(part, is_kept)| is_kept.then_some(part));
        roots = tree::edit(&mut content.model, &roots, &settings.limits, parts.collect())?;
    }
    settings.steps = Steps::default();
    if steps.repairs {
        repair::run(content, settings, input)?;
    }
    if steps.unites {
        facetize::as_one(content, settings, input, &roots, &steps)?;
    } else if steps.reshapes() || steps.facetizes {
        if steps.fills_cavities {
            roots = drop_floating_parts(content, settings, input, &roots)?;
        }
        facetize::each_region(content, settings, input, &roots, &steps)?;
    }
    if steps.placing.moves() {
        let tops = selection::tops(&content.model);
        let measured = steps
            .placing
            .measures()
            .then(|| facetize::parts(content, settings, input, &tops, &settings.steps));
        let parts = measured.transpose()?.unwrap_or_default();
        let matrix = steps.placing.matrix(parts.iter().map(|part| &part.mesh))?;
        if !move_meshes(&mut content.model, &matrix)? {
            move_tops(&mut content.model, &tops, &matrix);
        }
    }
    Ok(())
}

/// Drops the parts that lie in the cavities of others, which only their places in the world can tell.
fn drop_floating_parts(
    content: &mut Content,
    settings: &Settings,
    input: &Path,
    roots: &[BString],
) -> Result<Vec<BString>> {
    let mut placed = facetize::parts(content, settings, input, roots, &settings.steps)?;
    super::cavities::fill(&mut placed);
    let mut is_gone: HashMap<&BString, bool> = HashMap::new();
    placed.iter().for_each(|part| {
        *is_gone.entry(&part.properties.path).or_insert(true) &= part.mesh.positions.is_empty()
    });
    let parts = tree::parts(&content.model, roots, &settings.limits)?;
    let keep = |part: Properties| (is_gone.get(&part.path) != Some(&true)).then_some(part);
    tree::edit(&mut content.model, roots, &settings.limits, parts.into_iter().map(keep).collect())
}

/// Moves the vertices themselves, if all solids are meshes, so that each object is in its new place even by itself.
fn move_meshes(model: &mut Model, matrix: &Matrix) -> Result<bool> {
    let is_movable = |object: &Object| match &object.body {
        Body::Primitive(stored) => matches!(kind_name(stored), "bot" | "binunif"),
        _ => true,
    };
    if !model.objects.iter().all(is_movable) {
        return Ok(false);
    }
    let (scale, inverse) = (scale_of(matrix), inverse(matrix));
    for object in &mut model.objects {
        if let Body::Primitive(stored) = &object.body
            && let Shape::Bot(bot) = Shape::decode(stored).map_err(|error| error.about(&object.name))?
        {
            object.body = bot.into_solid().into();
        }
        match &mut object.body {
            Body::Mesh(solid) => {
                transform(&mut solid.mesh, matrix);
                solid.thicknesses.iter_mut().for_each(|thickness| *thickness *= scale);
            }
            Body::Combination(tree) => {
                let own = tree.members.iter_mut().filter_map(|member| member.matrix.as_deref_mut());
                own.for_each(|own| *own = compose(matrix, &compose(own, &inverse)));
            }
            Body::Primitive(_) => {}
        }
    }
    Ok(true)
}

/// Puts the matrix on the members of the top objects. A top that is a solid gives its name to a new group above it.
fn move_tops(model: &mut Model, tops: &[BString], matrix: &Matrix) {
    // BRL-CAD keeps a scale in the last element.
    let matrix = matrix.map(|value| value / scale_of(matrix));
    let (tops, mut names) =
        (HashSet::<_>::from_iter(tops), Names::of(model.objects.iter().map(|it| &it.name)));
    let mut groups = Vec::new();
    for object in model.objects.iter_mut().filter(|object| tops.contains(&object.name)) {
        if let Body::Combination(tree) = &mut object.body {
            for member in &mut tree.members {
                member.matrix =
                    Some(Box::new(compose(&matrix, member.matrix.as_deref().unwrap_or(&IDENTITY))));
            }
        } else {
            let solid = names.take(&[&object.name[..], b".s"].concat(), Clash::Underscore);
            let name = std::mem::replace(&mut object.name, solid.clone());
            groups.push(Object::new(name, Combination::union([Member::placed(solid, matrix)])));
        }
    }
    model.objects.append(&mut groups);
}

/// The most by which a matrix stretches any of the axes.
pub(super) fn scale_of(matrix: &Matrix) -> f64 {
    let length = |column: usize| matrix[column].hypot(matrix[column + 4]).hypot(matrix[column + 8]);
    (0..3).map(length).fold(0.0, f64::max) / matrix[15].abs()
}

/// That of a matrix which only rotates, scales alike along all axes, and shifts.
fn inverse(matrix: &Matrix) -> Matrix {
    let (mut inverse, squared) = (IDENTITY, scale_of(matrix).powi(2));
    for (row, column) in (0..3).flat_map(|row| (0..3).map(move |column| (row, column))) {
        inverse[4 * row + column] = matrix[4 * column + row] / squared;
        inverse[4 * row + 3] -= inverse[4 * row + column] * matrix[4 * column + 3];
    }
    inverse
}
