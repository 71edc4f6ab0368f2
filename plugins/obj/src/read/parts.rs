//! Making a part of each group, with the colours of its materials.

use std::iter::repeat_n;

use cadconv_core::{Builder, Color, Host, Mesh, NO_INDEX, Properties, Result};
use cadconv_text::to_utf8;
use indexmap::{IndexMap, IndexSet};

use super::document::{Document, Run};
use super::materials::{Colors, read_libraries};
use super::split::split;

pub fn add(host: &Host, mut document: Document, model: &mut Builder) -> Result<()> {
    let whole = std::mem::take(&mut document.mesh);
    if whole.view().is_point_cloud() {
        return model.add_part(&Properties::default(), &whole).map(drop);
    }
    let colors = read_libraries(host, &document.libraries);
    let mut parts: IndexMap<&[u8], Vec<Run>> = IndexMap::new();
    for run in document.runs.iter().filter(|run| run.start != run.end) {
        parts.entry(document.name(run.labels.group.or(run.labels.object))).or_default().push(*run);
    }
    for ((name, runs), mut mesh) in parts.iter().zip(split(whole, parts.values())) {
        let mut properties = Properties::new(to_utf8(name).as_bytes());
        properties.color = paint(&mut mesh, runs, &document, &colors);
        model.add_part(&properties, &mesh)?;
    }
    Ok(())
}

/// Gives faces their materials and colours. A colour that all have is returned, as that of the part.
fn paint(mesh: &mut Mesh, runs: &[Run], document: &Document, colors: &Colors) -> Option<Color> {
    let runs = || runs.iter().filter(|run| run.start.faces < run.end.faces);
    let materials: IndexSet<usize> = runs().filter_map(|run| run.labels.material).collect();
    let color_of = |run: &Run| *colors.get(&document.names[run.labels.material?])?;
    let first_color = color_of(runs().next()?);
    let is_uniform = runs().all(|run| color_of(run) == first_color);
    for run in runs().filter(|_| !materials.is_empty()) {
        let faces = run.end.faces - run.start.faces;
        let material = run.labels.material.and_then(|label| materials.get_index_of(&label));
        mesh.face_materials.extend(repeat_n(material.map_or(NO_INDEX, |index| index as u32), faces));
        mesh.face_colors
            .extend(repeat_n(color_of(run).unwrap_or(Color::NONE), if is_uniform { 0 } else { faces }));
    }
    mesh.materials =
        materials.iter().map(|&label| to_utf8(&document.names[label]).as_bytes().into()).collect();
    first_color.filter(|_| is_uniform)
}
