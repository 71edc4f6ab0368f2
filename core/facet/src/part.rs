//! Evaluates one part: facets the primitives that matter, and combines them.

use cadconv_core::{Body, Limit, Mesh, MeshSolid, NO_INDEX, Result, Winding, bail};
use cadconv_geometry::{Bounds, reverse, transform, triangulate};
use glam::DMat4;

use crate::boolean;
use crate::catalog::Catalog;
use crate::expand::Leaf;
use crate::formula::{Formula, Operator};
use crate::half_spaces;
use crate::shapes::{Request, Shape, fill_in_normals};

/// The triangles of a formula over placed primitives; none if it has no bounds.
pub(crate) fn evaluate(
    catalog: &Catalog,
    formula: &Formula,
    leaves: &[Leaf],
    request: &Request,
) -> Result<Option<Mesh>> {
    if let Some(leaf) = formula.lone_operand().map(|leaf| &leaves[leaf])
        && let object = catalog.object(leaf.0)
        && let Body::Mesh(solid) = &object.body
        && !solid.mode.is_plate()
    {
        return pass_through(solid, leaf, request).map(Some).map_err(|error| error.about(&object.name));
    }
    let shapes: Vec<&Shape> = leaves.iter().map(|leaf| catalog.shape(leaf.0)).collect::<Result<_>>()?;
    let (mut boxes, mut planes) = (Vec::new(), Vec::new());
    for (&(id, matrix), shape) in leaves.iter().zip(&shapes) {
        planes.push(if let Shape::Half(plane) = shape { Some(plane.placed(&matrix)) } else { None });
        boxes.push(match shape {
            Shape::Solid(solid) => solid.bounds(&matrix),
            Shape::Half(_) => Bounds::EVERYTHING,
            Shape::Empty | Shape::Submodel(_) => Bounds::EMPTY,
            Shape::NotSolid => {
                catalog.warn_once(format!("'{}' is not a solid, and is left out", catalog.object(id).name));
                Bounds::EMPTY
            }
        });
        if matches!(shape, Shape::Solid(_))
            && !boxes[boxes.len() - 1].is_empty()
            && !boxes[boxes.len() - 1].is_finite()
        {
            bail!("{}: its coordinates are too large", catalog.object(id).name);
        }
    }
    let mut pruned = formula.prune(&boxes);
    let mut fence = None;
    if !pruned.bounds.is_empty() && !pruned.bounds.is_finite() {
        let Some(bounds) = half_spaces::fence(&pruned.formula, &planes, &boxes)? else { return Ok(None) };
        pruned.scopes.iter_mut().for_each(|scope| *scope = scope.intersection(bounds));
        fence = Some(bounds);
    }

    let is_operated_on = operated_on(&pruned.formula, leaves.len());
    let (mut meshes, mut surfaces, mut pieces, mut triangles) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for (leaf, &(id, matrix)) in leaves.iter().enumerate() {
        let (name, scope, first) = (&catalog.object(id).name, pruned.scopes[leaf], meshes.len());
        match (shapes[leaf], planes[leaf]) {
            _ if scope.is_empty() => {}
            (Shape::Solid(solid), _) => {
                let facets = solid.facet(&matrix, request).map_err(|error| error.about(name))?;
                triangles += facets.iter().map(|mesh| mesh.triangles().len() as u64).sum::<u64>();
                request.limits.check(Limit::FacetTriangles, triangles).map_err(|error| error.about(name))?;
                if !solid.is_open() {
                    meshes.extend(facets);
                } else if is_operated_on[leaf] {
                    bail!("{name}: its faces enclose no solid, so it can neither cut nor be cut");
                } else {
                    catalog.warn_once(format!(
                        "'{name}' is not closed; its faces are written as they are stored"
                    ));
                    surfaces.extend(facets);
                }
            }
            (_, plane) => meshes.extend(plane.map(|plane| half_spaces::stand_in(plane, scope))),
        }
        pieces.push(first..meshes.len());
    }
    let mut formula = pruned.formula.substitute(|formula, _, leaf| formula.union(pieces[leaf].clone()));
    fence.inspect(|&bounds| half_spaces::fence_in(&mut formula, &mut meshes, bounds));
    let mut mesh = match formula.lone_operand() {
        Some(only) => meshes.swap_remove(only),
        None => boolean::evaluate(&formula, &meshes, request.tolerance.distance, request.normals)?,
    };
    let has_looks = |mesh: &Mesh| {
        !mesh.vertex_colors.is_empty() || !mesh.face_colors.is_empty() || !mesh.texcoords.is_empty()
    };
    if mesh.positions.is_empty() && surfaces.len() == 1 {
        return Ok(surfaces.pop());
    } else if formula.lone_operand().is_none() && meshes.iter().any(has_looks)
        || surfaces.iter().any(has_looks)
    {
        catalog.warn_once(
            "the colours and texture coordinates of meshes are dropped where a region combines them".into(),
        );
    }
    if !surfaces.is_empty() {
        mesh = joined([mesh].iter().chain(&surfaces));
    }
    Ok(Some(mesh))
}

/// A reader's mesh with all that it carries, placed and in triangles.
fn pass_through(solid: &MeshSolid, leaf: &Leaf, request: &Request) -> Result<Mesh> {
    solid.mesh.view().check()?;
    let mut mesh = solid.mesh.clone();
    triangulate(&mut mesh);
    if solid.winding == Winding::Clockwise {
        let normals = std::mem::take(&mut mesh.normals);
        reverse(&mut mesh);
        mesh.normals = normals;
    }
    transform(&mut mesh, &DMat4::from(leaf.1).transpose().to_cols_array());
    if !mesh.positions.is_empty() && !Bounds::of(&mesh.positions).is_finite() {
        bail!("its coordinates are too large");
    }
    if request.normals && !mesh.corners.is_empty() {
        fill_in_normals(&mut mesh);
    }
    Ok(mesh)
}

/// For each operand, whether anything but a union lies above it.
fn operated_on(formula: &Formula, operands: usize) -> Vec<bool> {
    let mut nodes = vec![false; formula.nodes.len()];
    for (at, operator, children) in formula.joins_downward() {
        children.into_iter().for_each(|child| nodes[child] = nodes[at] || operator != Operator::Union);
    }
    let mut found = vec![false; operands];
    formula.operands().for_each(|(at, operand)| found[operand] |= nodes[at]);
    found
}

/// The triangles and normals of several meshes, side by side in one.
fn joined<'a>(meshes: impl Iterator<Item = &'a Mesh>) -> Mesh {
    let mut all = Mesh::default();
    for mesh in meshes {
        let (vertices, normals) = (all.positions.len() as u32, all.normals.len() as u32);
        if !mesh.normals.is_empty() {
            let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
            all.corner_normals.resize(all.corners.len(), NO_INDEX);
            all.corner_normals.extend(picks.iter().map(|pick| pick.saturating_add(normals)));
        }
        all.corners.extend(mesh.corners.iter().map(|vertex| vertex + vertices));
        all.positions.extend(&mesh.positions);
        all.normals.extend(&mesh.normals);
    }
    all
}
