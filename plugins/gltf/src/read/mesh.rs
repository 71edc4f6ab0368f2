//! All primitives of a mesh as one solid, with its colours and its materials.

use cadconv_assembly::{Geometry, NodeMesh, mean_color};
use cadconv_core::log::warn;
use cadconv_core::{Color, Mesh, MeshSolid, Mode, NO_INDEX, Result, Winding};
use cadconv_geometry::{append, drop_invalid_attributes, edges, weld};
use indexmap::{IndexMap, IndexSet};

use super::data::Data;
use super::material;
use super::primitive::{self, Pose};
use crate::schema::{self, Material};

/// A primitive that has been read.
struct Piece<'a> {
    mesh: Mesh,
    color: Color,
    /// The name of its material, and the number of that in the file.
    material: &'a str,
    number: Option<usize>,
}

/// `name` is for warnings.
pub fn read(
    data: &Data,
    source: &schema::Mesh,
    pose: Pose,
    name: &str,
    is_for_database: bool,
) -> Result<NodeMesh> {
    let (plain, mut pieces) = (Material::default(), Vec::new());
    data.count_triangles(source.primitives.len())?;
    for primitive in &source.primitives {
        let material = primitive.material.map_or(Ok(&plain), |it| it.of(&data.root.materials, "material"))?;
        let mesh = primitive::read(data, primitive, material, pose)?;
        if !mesh.positions.is_empty() {
            let (color, material) = (material::color(material), material.name.as_deref().unwrap_or_default());
            pieces.push(Piece { mesh, color, material, number: primitive.material.map(|it| it.0) });
        }
    }
    let colors = count_colors(&pieces);
    let mut color = colors.iter().rev().max_by_key(|&(_, count)| count).map_or(Color::NONE, |(&it, _)| it);
    let materials: IndexSet<&str> = pieces.iter().map(|piece| piece.material).collect();

    if is_for_database {
        if colors.len() > 1 {
            warn!("{name}: it has several colours, and its region gets that of most triangles");
        }
        pieces.iter_mut().for_each(|piece| piece.mesh.vertex_colors = Vec::new());
    } else {
        let has_vertex_colors = pieces.iter().any(|piece| !piece.mesh.vertex_colors.is_empty());
        let is_mixed = pieces.iter().any(|piece| piece.color != color || (1..255).contains(&piece.color.a));
        for Piece { mesh, color, .. } in &mut pieces {
            let faces = mesh.triangles().len();
            if mesh.vertex_colors.is_empty() && (has_vertex_colors || is_mixed && faces == 0) {
                mesh.vertex_colors = vec![*color; mesh.positions.len()];
            } else if is_mixed && !has_vertex_colors {
                mesh.face_colors = vec![*color; faces];
            }
        }
        // What has no colour would take the region's.
        if colors.contains_key(&Color::NONE) {
            color = Color::NONE;
        }
    }

    let only_material = if materials.len() == 1 { materials[0] } else { "" };
    let mut solid = MeshSolid::new(join(pieces, &data.materials));
    if is_for_database {
        // Vertices are split at every crease. A tolerance would have to know the unit, so there is none.
        weld(&mut solid.mesh, 0.0);
    }
    // Other targets keep the file's vertices, and their writers look at the edges themselves.
    let is_closed = is_for_database && !solid.mesh.corners.is_empty() && edges(solid.mesh.view()).is_closed();
    solid.mode = if is_closed { Mode::Solid } else { Mode::Surface };
    solid.winding = Winding::CounterClockwise;
    let mut mesh = NodeMesh::new(Geometry::Finished { solid, color: color.get() });
    mesh.material = only_material.to_owned();
    Ok(mesh)
}

/// How many triangles have each colour. Lines and points add their colour, and nothing to its count.
fn count_colors(pieces: &[Piece]) -> IndexMap<Color, usize> {
    let mut counts = IndexMap::new();
    for Piece { mesh, color, .. } in pieces {
        if mesh.vertex_colors.is_empty() {
            *counts.entry(*color).or_default() += mesh.triangles().len();
            continue;
        }
        for triangle in mesh.triangles() {
            let corners = triangle.map(|vertex| mesh.vertex_colors[vertex as usize]);
            *counts.entry(mean_color(corners)).or_default() += 1;
        }
    }
    counts
}

fn join(pieces: Vec<Piece>, definitions: &[cadconv_core::Material]) -> Mesh {
    let (mut whole, mut used, mut face_materials) = (Mesh::default(), IndexSet::new(), Vec::new());
    let has_materials = pieces.iter().any(|piece| piece.number.is_some());
    for Piece { mesh, material, number, .. } in pieces {
        if has_materials {
            let number = number.map_or(NO_INDEX, |number| used.insert_full((material, number)).0 as u32);
            face_materials.extend(std::iter::repeat_n(number, mesh.triangles().len()));
        }
        if whole.positions.is_empty() {
            whole = mesh;
        } else {
            append(&mut whole, mesh.view());
        }
    }
    for (name, number) in used {
        let mut definition = definitions[number];
        if !whole.vertex_colors.is_empty() {
            // They have been multiplied by it.
            (definition.color, definition.opacity) = (None, 1.0);
        }
        whole.push_material(name, definition);
    }
    whole.face_materials = face_materials;
    drop_invalid_attributes(&mut whole);
    whole
}
