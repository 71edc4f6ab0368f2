//! Making a part of each group, with its materials.

use std::collections::HashMap;
use std::iter::repeat_n;

use cadconv_core::{Builder, Host, Material, Mesh, NO_INDEX, Properties, Result};
use cadconv_text::to_utf8;
use indexmap::IndexMap;

use super::document::{Document, Run};
use super::maps::Map;
use super::materials::Library;
use super::split::split;

/// The materials that faces use, by their labels, each with its map if that moves coordinates.
type Materials = HashMap<usize, (Material, Option<Map>)>;

pub fn add(host: &Host, mut document: Document, model: &mut Builder) -> Result<()> {
    let whole = std::mem::take(&mut document.mesh);
    if whole.view().is_point_cloud() {
        return model.add_part(&Properties::default(), &whole).map(drop);
    }
    let (mut library, mut materials) = (Library::read(host, &document.libraries), Materials::new());
    let mut parts: IndexMap<&[u8], Vec<Run>> = IndexMap::new();
    for run in document.runs.iter().filter(|run| run.start != run.end) {
        parts.entry(document.name(run.labels.group.or(run.labels.object))).or_default().push(*run);
        if let Some(label) =
            run.labels.material.filter(|label| has_faces(run) && !materials.contains_key(label))
        {
            let (material, map) = library.load(&document.names[label], model)?;
            materials.insert(label, (material, map.filter(|map| map.moves()).cloned()));
        }
    }
    for ((name, runs), mut mesh) in parts.iter().zip(split(whole, parts.values())) {
        give_materials(&mut mesh, runs, &document, &materials);
        move_texcoords(&mut mesh, runs, &materials);
        model.add_part(&Properties::new(to_utf8(name).as_bytes()), &mesh)?;
    }
    Ok(())
}

fn has_faces(run: &Run) -> bool {
    run.start.faces < run.end.faces
}

fn give_materials(mesh: &mut Mesh, runs: &[Run], document: &Document, materials: &Materials) {
    let runs = || runs.iter().filter(|run| has_faces(run));
    if runs().all(|run| run.labels.material.is_none()) {
        return;
    }
    let mut numbers = HashMap::new();
    for run in runs() {
        let number = run.labels.material.map_or(NO_INDEX, |label| {
            let add = || mesh.push_material(to_utf8(&document.names[label]).as_bytes(), materials[&label].0);
            *numbers.entry(label).or_insert_with(add)
        });
        mesh.face_materials.extend(repeat_n(number, run.end.faces - run.start.faces));
    }
}

/// Puts the texture coordinates of each run through its material's map. Materials may share them, so they are copied.
fn move_texcoords(mesh: &mut Mesh, runs: &[Run], materials: &Materials) {
    let map_of = |run: &Run| Some((run.labels.material?, materials.get(&run.labels.material?)?.1.as_ref()?));
    if mesh.texcoords.is_empty() || runs.iter().all(|run| map_of(run).is_none()) {
        return;
    }
    let (old, mut numbers) = (std::mem::take(&mut mesh.texcoords), HashMap::new());
    let maps = runs.iter().flat_map(|run| repeat_n(map_of(run), run.end.corners - run.start.corners));
    for (pick, map) in mesh.corner_texcoords.iter_mut().zip(maps).filter(|(pick, _)| **pick != NO_INDEX) {
        let pair = old[*pick as usize];
        *pick = *numbers.entry((*pick, map.map(|(label, _)| label))).or_insert_with(|| {
            mesh.texcoords.push(map.map_or(pair, |(_, map)| map.apply(pair)));
            mesh.texcoords.len() as u32 - 1
        });
    }
}
