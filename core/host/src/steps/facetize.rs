//! `--facetize`: a database in which each region is one mesh.

use std::collections::HashMap;
use std::path::Path;

use cadconv_core::{
    BString, Body, Clash, Combination, Key, Member, Mesh, MeshSolid, Mode, Model, Object, Result, Winding,
    bail,
};
use cadconv_geometry::{fill_cavities, leaves_first, transform};
use cadconv_primitives::kind_name;

use super::database::scale_of;
use super::place::scaling;
use super::tree::{keep_needed, needed};
use super::{Steps, counted, is_closed, say, tree};
use crate::capabilities::Capabilities;
use crate::content::Content;
use crate::export::{Export, Part};
use crate::import::{Names, TOP};
use crate::settings::Settings;

/// The faceted parts of some objects, after some steps. Those that fail under `--keep-going` are noted.
pub(super) fn parts(
    content: &mut Content,
    settings: &Settings,
    input: &Path,
    objects: &[BString],
    steps: &Steps,
) -> Result<Vec<Part>> {
    let export = Export { objects, steps, ..Export::new(settings, input, Capabilities::of_database()) };
    let (parts, failures) = export.stream(content, |stream, _| {
        let parts: Result<Vec<Part>> = std::iter::from_fn(|| stream.next_part().transpose()).collect();
        Ok((parts?, std::mem::take(&mut stream.failures)))
    })?;
    content.failures.extend(failures);
    Ok(parts)
}

/// Replaces all geometry by the union of some objects: one region, in a group named as the one top was.
pub(super) fn as_one(
    content: &mut Content,
    settings: &Settings,
    input: &Path,
    roots: &[BString],
    steps: &Steps,
) -> Result<()> {
    let Steps { unites, fills_cavities, simplifying, .. } = *steps;
    let steps = Steps { unites, fills_cavities, simplifying, ..Steps::default() };
    let Some(Part { properties, mesh, .. }) = parts(content, settings, input, roots, &steps)?.pop() else {
        bail!("nothing to unite: it is empty, or has no triangles");
    };
    let model = &mut content.model;
    let top = model.objects.iter().find(|object| roots == [object.name.clone()]).cloned();
    keep_needed(model, &needed(model, roots), &[]);

    let mut names = Names::of(model.objects.iter().map(|object| &object.name));
    let name = names.take(top.as_ref().map_or(TOP.as_bytes(), |top| &top.name), Clash::Underscore);
    let solid = names.take(b"union.s", Clash::Underscore);
    let mut region = Object::new(name.clone(), Combination::union([Member::new(solid.clone())]));
    region.attributes = properties.attributes;
    region.attributes.set_text(Key::Region, "R");
    properties.color.into_iter().for_each(|color| region.attributes.set_color(color));
    if !top.as_ref().is_some_and(Object::is_region) {
        region.name = names.take(b"union.r", Clash::Underscore);
        let mut group = Object::new(name, Combination::union([Member::new(region.name.clone())]));
        group.attributes =
            top.filter(|top| top.as_combination().is_some()).map(|top| top.attributes).unwrap_or_default();
        model.objects.push(group);
    }
    model.objects.extend([region, Object::new(solid, stored(mesh))]);
    Ok(())
}

/// Gives each region below the roots one mesh in place of its tree, and makes a mesh of each solid outside them.
pub(super) fn each_region(
    content: &mut Content,
    settings: &Settings,
    input: &Path,
    roots: &[BString],
    steps: &Steps,
) -> Result<()> {
    let uses = uses(&content.model, roots)?;
    let names: Vec<BString> = uses.iter().map(|found| found.name.clone()).collect();
    if names.is_empty() {
        bail!("nothing to facetize: it has no region or solid");
    }
    let failed = content.failures.len();
    let made = parts(content, settings, input, &names, &Steps::default())?;
    // One that failed cannot be told from one that is empty, so both then stay as they are.
    let has_failures = content.failures.len() > failed;
    let mut meshes: HashMap<BString, Mesh> =
        made.into_iter().map(|part| (part.properties.path, part.mesh)).collect();
    let mut own: Vec<(Use, Mesh)> = Vec::new();
    for found in uses {
        match meshes.remove(&found.name) {
            Some(mesh) if mesh.corners.is_empty() => {}
            None if has_failures || !found.is_region => {}
            mesh => own.push((found, mesh.unwrap_or_default())),
        }
    }
    for (_, mesh) in own.iter_mut().filter(|_| steps.fills_cavities) {
        if is_closed(mesh) {
            fill_cavities(&mut [mesh]);
        }
    }
    if let Some(simplifying) = steps.simplifying {
        own.iter_mut().for_each(|(found, mesh)| transform(mesh, &scaling(found.scale)));
        simplifying.apply(&mut Vec::from_iter(own.iter_mut().map(|(found, mesh)| (mesh, found.copies))));
        own.iter_mut().for_each(|(found, mesh)| transform(mesh, &scaling(found.scale.recip())));
    }
    let triangles: usize = own.iter().map(|(_, mesh)| mesh.triangles().len()).sum();
    say(format_args!("facetized {} into {triangles} triangles", counted(own.len(), "part")));
    put_back(&mut content.model, roots, own);
    cadconv_database::make_traceable(&mut content.model, |_| true, &settings.limits)
}

/// A region, or a solid outside any, and how it is placed.
struct Use {
    name: BString,
    is_region: bool,
    copies: usize,
    /// The most by which any placement enlarges it.
    scale: f64,
}

fn uses(model: &Model, roots: &[BString]) -> Result<Vec<Use>> {
    let index: HashMap<&BString, usize> =
        model.objects.iter().enumerate().map(|(at, it)| (&it.name, at)).collect();
    let members = |at: usize| {
        let members = tree::group(&model.objects[at]).into_iter().flat_map(|tree| &tree.members);
        members.filter_map(|member| {
            Some((*index.get(&member.name)?, member.matrix.as_deref().map_or(1.0, scale_of)))
        })
    };
    let roots: Vec<usize> = roots.iter().filter_map(|root| index.get(root).copied()).collect();
    let order = match leaves_first(roots.iter().copied(), |at| members(at).map(|member| member.0)) {
        Ok(order) => order,
        Err(cycle) => bail!("'{}' contains itself", model.objects[cycle.nodes[0]].name),
    };
    let mut placed = vec![(0_usize, 0.0_f64); model.objects.len()];
    roots.iter().for_each(|&root| placed[root] = (1, 1.0));
    for &at in order.iter().rev() {
        for (member, scale) in members(at) {
            let (above, own) = (placed[at], &mut placed[member]);
            *own = (own.0.saturating_add(above.0).min(u32::MAX as usize), own.1.max(above.1 * scale));
        }
    }
    let describe = |at: usize| {
        let (object, (copies, scale)) = (&model.objects[at], placed[at]);
        let is_half_space = matches!(&object.body, Body::Primitive(stored) if kind_name(stored) == "half");
        let scale = if scale.is_normal() { scale } else { 1.0 };
        (tree::group(object).is_none() && !is_half_space).then(|| Use {
            name: object.name.clone(),
            is_region: object.is_region(),
            copies,
            scale,
        })
    };
    Ok(order.into_iter().filter_map(describe).collect())
}

/// Stores the meshes, and drops the objects that only their old trees needed.
fn put_back(model: &mut Model, roots: &[BString], meshes: Vec<(Use, Mesh)>) {
    let old = needed(model, roots);
    let mut meshes: HashMap<BString, Mesh> =
        meshes.into_iter().map(|(found, mesh)| (found.name, mesh)).collect();
    let (mut names, mut solids) = (Names::of(model.objects.iter().map(|object| &object.name)), Vec::new());
    for object in &mut model.objects {
        match meshes.remove(&object.name) {
            None => {}
            Some(mesh) if !object.is_region() => object.body = stored(mesh).into(),
            Some(mesh) if mesh.corners.is_empty() => object.body = Combination::default().into(),
            Some(mesh) => {
                let name = names.take(&[&object.name[..], b".bot"].concat(), Clash::Underscore);
                object.body = Combination::union([Member::new(name.clone())]).into();
                solids.push(Object::new(name, stored(mesh)));
            }
        }
    }
    model.objects.append(&mut solids);
    keep_needed(model, &old, roots);
}

fn stored(mut mesh: Mesh) -> MeshSolid {
    let mode = if is_closed(&mut mesh) { Mode::Solid } else { Mode::Surface };
    let mut solid = MeshSolid::new(mesh);
    (solid.mode, solid.winding) = (mode, Winding::CounterClockwise);
    solid
}
