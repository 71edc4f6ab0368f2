//! The `pnts` of a part. They have no volume, so they take no part in the booleans and are set beside the result.

use cadconv_boolean::Formula;
use cadconv_core::{Body, Mesh, Result, bail};
use cadconv_geometry::{Bounds, append, transform};
use cadconv_primitives::Pnts;
use glam::{DAffine3, DMat4};

use crate::tree::catalog::Catalog;
use crate::tree::expand::Leaf;

/// Adds to a part's mesh the points that its formula unites with the rest.
pub(crate) fn add_to(mesh: &mut Mesh, catalog: &Catalog, formula: &Formula, leaves: &[Leaf]) -> Result<()> {
    let (mut all, mut has_normals) = (Mesh::default(), false);
    for (&(id, placement), is_operated_on) in leaves.iter().zip(formula.operated_on(leaves.len())) {
        let object = catalog.object(id);
        let (name, Body::Primitive(primitive)) = (&object.name, &object.body) else { continue };
        let Some(stored) = Pnts::of(primitive).transpose().map_err(|error| error.about(name))? else {
            continue;
        };
        if is_operated_on {
            catalog
                .warn_once(format!("'{name}' is points, which can neither cut nor be cut, and is left out"));
            continue;
        } else if !stored.radii.is_empty() {
            catalog.warn_once(format!("the sizes of the points of '{name}' are dropped"));
        }
        let cloud = placed(stored, placement).map_err(|error| error.about(name))?;
        has_normals |= !cloud.normals.is_empty();
        // `append` keeps only the normals that the corners of faces pick.
        let mut normals = std::mem::take(&mut all.normals);
        append(&mut all, cloud.view());
        normals.extend(cloud.normals);
        all.normals = normals;
    }
    if all.positions.is_empty() {
        return Ok(());
    }
    if has_normals && (all.normals.len() != all.positions.len() || !mesh.positions.is_empty()) {
        catalog
            .warn_once("the normals of points are dropped where a region has more than such points".into());
        all.normals.clear();
    }
    if mesh.positions.is_empty() {
        *mesh = all;
    } else {
        all.points = (0..all.positions.len() as u32).collect();
        append(mesh, all.view());
    }
    Ok(())
}

fn placed(stored: Pnts, placement: DAffine3) -> Result<Mesh> {
    let mut cloud = Mesh::default();
    (cloud.positions, cloud.normals, cloud.vertex_colors) = (stored.positions, stored.normals, stored.colors);
    cloud.view().check()?;
    transform(&mut cloud, &DMat4::from(placement).transpose().to_cols_array());
    if !cloud.positions.is_empty() && !Bounds::of(&cloud.positions).is_finite() {
        bail!("its coordinates are too large");
    }
    Ok(cloud)
}
