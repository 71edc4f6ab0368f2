//! `--repair`: makes each stored mesh a solid, before any boolean needs it.

use std::collections::HashSet;
use std::path::Path;

use cadconv_boolean::{Precision, Repairs, repair};
use cadconv_core::{
    BString, Body, Mesh, MeshSolid, Mode, Object, Properties, Result, Storage, Winding, catch_panic,
};
use cadconv_geometry::{reverse, triangulate};
use cadconv_primitives::{Shape, kind_name};

use super::{counted, say, tree};
use crate::content::Content;
use crate::settings::Settings;
use crate::{console, selection};

enum Stored<'a> {
    Part(&'a mut (Properties, Mesh)),
    Object(&'a mut Object),
}

/// Repairs the meshes that the wanted parts need.
pub(super) fn run(content: &mut Content, settings: &Settings, input: &Path) -> Result<()> {
    let (steps, export) = (&settings.steps, &settings.export);
    let is_wanted = |part: &Properties| steps.assignments.is_some() || steps.selection.keeps(part);
    let is_asked_for =
        |part: &Properties| settings.objects.is_empty() || settings.objects.contains(&part.path);
    let needed = needed_objects(content, settings, is_wanted)?;
    let parts = content.parts.iter_mut().filter(|(part, _)| is_wanted(part) && is_asked_for(part));
    let objects = content.model.objects.iter_mut().filter(|object| needed.contains(&object.name));
    // An object is rounded only where it is placed.
    let keeps_places = !steps.placing.moves() && export.unit == 1.0;
    let precision =
        if export.is_single_precision && keeps_places { Precision::Single } else { Precision::Double };
    let work = |stored: Stored| match stored {
        Stored::Part((properties, mesh)) => {
            let outcome = catch_panic(|| repair_mesh(mesh, precision));
            (properties.path.clone(), outcome.inspect_err(|_| *mesh = Mesh::default()))
        }
        Stored::Object(object) => (object.name.clone(), catch_panic(|| repair_object(object))),
    };
    let jobs = parts.map(Stored::Part).chain(objects.map(Stored::Object));
    let outcomes: Vec<_> = cadconv_text::in_order(export.threads, jobs, work, |outcomes| outcomes.collect());

    let mut all = Vec::new();
    for (name, outcome) in outcomes {
        match outcome {
            Ok(done) => all.extend(done.inspect(|done| warn(&name, done))),
            Err(error) if export.keeps_going => {
                content.failures.push(error.about(name).in_file(input));
                content.failures.last().into_iter().for_each(console::report);
            }
            Err(error) => return Err(error.about(name)),
        }
    }
    summarize(&all);
    Ok(())
}

/// What the objects that were asked for need, less what only unwanted parts do.
fn needed_objects(
    content: &Content,
    settings: &Settings,
    is_wanted: impl Fn(&Properties) -> bool,
) -> Result<HashSet<BString>> {
    let (model, roots) = (&content.model, tree::roots(&content.model, &settings.objects));
    let needed = |names: Vec<BString>| selection::needed(model, &names).map(|object| object.name.clone());
    let mut all: HashSet<BString> =
        needed(roots.iter().map(|root| tree::last_name(root).into()).collect()).collect();
    if !settings.steps.selection.is_everything() {
        let parts = tree::parts(model, &roots, &settings.limits)?;
        let names = |wanted: bool| {
            parts.iter().filter(|part| is_wanted(part) == wanted).map(|part| part.name().into()).collect()
        };
        needed(names(false)).for_each(|name| _ = all.remove(&name));
        all.extend(needed(names(true)));
    }
    Ok(all)
}

/// None if it has no faces. A sound mesh keeps its polygons.
fn repair_mesh(mesh: &mut Mesh, precision: Precision) -> Result<Option<Repairs>> {
    if mesh.corners.is_empty() {
        return Ok(None);
    }
    let polygons = (!mesh.face_sizes.is_empty()).then(|| mesh.clone());
    triangulate(mesh);
    let done = repair(mesh, precision)?;
    if let Some(polygons) = polygons.filter(|_| done == Repairs::default()) {
        *mesh = polygons;
    }
    Ok(Some(done))
}

/// None if it is no mesh, or is a plate, which is a solid already.
fn repair_object(object: &mut Object) -> Result<Option<Repairs>> {
    let mut solid = match &object.body {
        Body::Mesh(solid) => (**solid).clone(),
        Body::Primitive(stored) if matches!(kind_name(stored), "bot" | "nmg") => match Shape::decode(stored)?
        {
            Shape::Bot(bot) => bot.into_solid(),
            Shape::Nmg(nmg) => MeshSolid::new(nmg.mesh),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    if solid.mode.is_plate() {
        return Ok(None);
    } else if solid.winding == Winding::Clockwise {
        // Stored normals point outward whatever the winding.
        let normals = std::mem::take(&mut solid.mesh.normals);
        reverse(&mut solid.mesh);
        (solid.mesh.normals, solid.winding) = (normals, Winding::CounterClockwise);
    }
    solid.mesh.view().check()?;
    let done = repair_mesh(&mut solid.mesh, Precision::Double)?;
    if done.is_some_and(|done| done != Repairs::default() || solid.mode != Mode::Solid) {
        (solid.mode, solid.storage) = (Mode::Solid, Storage::Bot);
        object.body = solid.into();
    }
    Ok(done)
}

fn warn(name: &BString, done: &Repairs) {
    if done.sheets > 0 {
        log::warn!("{name}: dropping {} with no thickness", counted(done.sheets, "flat sheet"));
    }
    if done.crossings_left > 0 {
        log::warn!("{name}: after its repair, {} triangles still cross or touch others", done.crossings_left);
    }
}

fn summarize(all: &[Repairs]) {
    let total = |count: fn(&Repairs) -> usize| all.iter().map(count).sum::<usize>();
    let steps = [
        ("closed cracks along", total(|done| done.closing.joined_edges), "edge"),
        ("dropped", total(|done| done.closing.dropped_faces), "redundant face"),
        ("dropped", total(|done| done.sheets), "flat sheet"),
        ("rewound", total(|done| done.closing.turned_faces), "face"),
        ("filled", total(|done| done.closing.holes), "hole"),
        ("parted", total(|done| done.parted_edges), "shared edge"),
        ("turned outward", total(|done| done.turned_outward), "face"),
        ("resolved", total(|done| done.crossings), "crossing triangle"),
    ];
    let said = steps
        .iter()
        .filter(|step| step.1 > 0)
        .map(|&(verb, count, noun)| format!("{verb} {}", counted(count, noun)));
    match all.iter().filter(|done| **done != Repairs::default()).count() {
        0 => say(format_args!("nothing to repair in {}", counted(all.len(), "mesh"))),
        count => {
            let meshes = counted(all.len(), "mesh");
            say(format_args!("repaired {count} of {meshes}: {}", Vec::from_iter(said).join(", ")));
        }
    }
}
