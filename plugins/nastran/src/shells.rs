//! The primitive that the shell elements of one property make.

use cadconv_core::{Mesh, MeshSolid, Mode, Result, Winding};
use cadconv_geometry::{append, edges, thicken, turn_outward, weld};
use glam::DVec3;

use crate::elements::Element;
use crate::properties::Size;
use crate::surface::{Locator, Surface};

/// Faces move apart at a fold whose cosine is less than this, when their offsets cannot be mitred.
const SHARP_FOLD: f64 = 0.7;

/// Elements whose mid-surfaces are equally far from their grids, wound so that this is towards their front.
struct Sheet {
    mesh: Mesh,
    offset: f64,
}

/// None if the elements have no area. `size` is in the deck's units, and `tolerance` in millimetres.
pub fn shell(
    elements: &[&Element],
    size: Size,
    tolerance: f64,
    locator: &Locator,
) -> Result<Option<MeshSolid>> {
    let offset = |element: &Element| (element.offset.distance(size.value) + size.offset) * locator.unit;
    let mut elements: Vec<_> = elements.iter().map(|&element| (offset(element), element)).collect();
    elements.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let mut sheets = Vec::new();
    while let Some(&(greatest, _)) = elements.last() {
        let alike = elements.partition_point(|(offset, _)| offset.abs() < greatest.abs() - tolerance);
        let offset = if greatest.abs() > tolerance { greatest.abs() } else { 0.0 };
        let mut surface = Surface::default();
        for (own, element) in elements.drain(alike..) {
            let is_backward = (offset != 0.0 && own < 0.0) != locator.is_mirrored();
            surface.add_face(element, 0, is_backward, locator)?;
        }
        let mut mesh = surface.finish(locator.files);
        weld(&mut mesh, tolerance);
        sheets.push(Sheet { mesh, offset });
    }
    Ok(solid(sheets, size.value * locator.unit, tolerance))
}

/// A closed solid if every sheet can be thickened, else a plate; without a thickness, the surface itself.
fn solid(mut sheets: Vec<Sheet>, thickness: f64, tolerance: f64) -> Option<MeshSolid> {
    sheets.retain(|sheet| !sheet.mesh.corners.is_empty());
    sheets.iter_mut().filter(|sheet| sheet.offset == 0.0).for_each(|sheet| turn_outward(&mut sheet.mesh));
    let thickened = |sheets: &[Sheet]| {
        let depths = |sheet: &Sheet| [-0.5, 0.5].map(|side| sheet.offset + side * thickness);
        let solids = sheets.iter().map(|sheet| thicken(sheet.mesh.view(), depths(sheet)));
        let mut solid = MeshSolid::new(joined(solids.collect::<Option<_>>()?)?);
        solid.winding = Winding::CounterClockwise;
        Some(solid)
    };
    let is_thick = thickness > tolerance;
    if let Some(solid) = is_thick.then(|| thickened(&sheets)).flatten() {
        return Some(solid);
    }
    let has_offset = sheets.iter().any(|sheet| sheet.offset != 0.0);
    let mut middle = [Sheet { mesh: joined(sheets.into_iter().map(mid_surface).collect())?, offset: 0.0 }];
    if has_offset {
        turn_outward(&mut middle[0].mesh);
        if let Some(solid) = is_thick.then(|| thickened(&middle)).flatten() {
            return Some(solid);
        }
    }
    let [Sheet { mesh, .. }] = middle;
    let mut solid = MeshSolid::new(mesh);
    if is_thick {
        (solid.mode, solid.thicknesses) = (Mode::Plate, vec![thickness; solid.mesh.triangles().len()]);
    } else {
        let facts = edges(solid.mesh.view());
        solid.mode = if facts.is_closed() { Mode::Solid } else { Mode::Surface };
        solid.winding = if facts.inconsistent == 0 { Winding::CounterClockwise } else { Winding::Unknown };
    }
    Some(solid)
}

fn joined(meshes: Vec<Mesh>) -> Option<Mesh> {
    meshes.into_iter().reduce(|mut all, more| {
        append(&mut all, more.view());
        all
    })
}

/// Moves the faces by their offset. Those around a vertex that face much the same way keep sharing it.
fn mid_surface(Sheet { mesh, offset }: Sheet) -> Mesh {
    if offset == 0.0 {
        return mesh;
    }
    // For each old vertex its new ones, and for each new one its old one and the sum and count of its normals.
    let mut copies = vec![Vec::<u32>::new(); mesh.positions.len()];
    let mut fans = Vec::<(u32, DVec3, f64)>::new();
    let mut triangles = mesh.triangles().to_vec();
    for triangle in &mut triangles {
        let [a, b, c] = mesh.view().corners_of(*triangle).map(DVec3::from);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for corner in triangle {
            let own = &mut copies[*corner as usize];
            let fits = |copy: &u32| {
                let sum = fans[*copy as usize].1;
                sum.dot(normal) >= SHARP_FOLD * sum.length() * normal.length()
            };
            *corner = own.iter().copied().find(fits).unwrap_or_else(|| {
                own.push(fans.len() as u32);
                fans.push((*corner, DVec3::ZERO, 0.0));
                fans.len() as u32 - 1
            });
            let (_, sum, count) = &mut fans[*corner as usize];
            (*sum, *count) = (*sum + normal, *count + normal.length());
        }
    }
    let moved = |(old, sum, count): (u32, DVec3, f64)| {
        let step = sum * (offset * count / sum.length_squared().max(f64::MIN_POSITIVE));
        (DVec3::from(mesh.positions[old as usize]) + step).to_array()
    };
    Mesh::from_triangles(fans.into_iter().map(moved).collect(), triangles)
}

#[cfg(test)]
mod tests {
    use cadconv_geometry::{Bounds, measure};

    use super::*;

    /// Squares of side 10 that share the edge along y: one in the plane z = 0, and one towards each other point.
    fn book(ends: &[[f64; 2]], offset: f64) -> Sheet {
        let mut mesh = Mesh::from_triangles(vec![[0.0; 3], [0.0, 10.0, 0.0]], Vec::new());
        for (page, &[x, z]) in [[10.0, 0.0]].iter().chain(ends).enumerate() {
            let [near, far] = [0.0, 10.0].map(|y| mesh.push_vertex([x, y, z]));
            mesh.corners.extend(if page == 0 {
                [0, near, far, 0, far, 1]
            } else {
                [0, far, near, 0, 1, far]
            });
        }
        Sheet { mesh, offset }
    }

    #[test]
    fn an_offset_fold_is_mitred() {
        let solid = solid(vec![book(&[[0.0, 10.0]], 3.0)], 2.0, 1e-3).unwrap();
        assert!(solid.mode == Mode::Solid && edges(solid.mesh.view()).is_closed());
        assert!((measure(solid.mesh.view()).volume - 10.0 * (8.0 * 8.0 - 6.0 * 6.0)).abs() < 1e-9);
    }

    #[test]
    fn a_rib_moves_apart_from_its_panel() {
        let solid = solid(vec![book(&[[-10.0, 0.0], [0.0, -10.0]], 3.0)], 0.0, 1e-3).unwrap();
        let bounds = Bounds::of(solid.mesh.positions.iter().copied());
        assert_eq!((bounds.min, bounds.max), ([-10.0, 0.0, -10.0], [10.0, 10.0, 3.0]));
        assert_eq!((solid.mesh.positions.len(), measure(solid.mesh.view()).area), (10, 300.0));
    }
}
