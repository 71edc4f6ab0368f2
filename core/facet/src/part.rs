//! Evaluates one part: facets the primitives that matter, and combines them.

use cadconv_core::{Body, Limit, Mesh, MeshSolid, Mode, NO_INDEX, Object, Result, Winding, bail};
use cadconv_geometry::{Bounds, reverse, transform, triangulate};
use cadconv_primitives::Shape as Stored;
use glam::{DAffine3, DMat4};

use crate::align::align;
use crate::boolean;
use crate::catalog::Catalog;
use crate::expand::Leaf;
use crate::formula::{Formula, Operator, Pruned};
use crate::half_spaces;
use crate::shapes::{Plane, Request, Shape, fill_in_normals};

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
    let mut placed: Vec<Placed> =
        leaves.iter().map(|leaf| Placed::new(catalog, leaf)).collect::<Result<_>>()?;
    let boxes: Vec<Bounds> = placed.iter().map(|placed| placed.bounds).collect();
    let mut pruned = formula.prune(&boxes);
    let is_fenced = !pruned.bounds.is_empty() && !pruned.bounds.is_finite();
    if is_fenced {
        let planes: Vec<_> = placed.iter().map(Placed::plane).collect();
        let Some(fence) = half_spaces::fence(&pruned.formula, &planes, &boxes)? else { return Ok(None) };
        pruned.scopes.iter_mut().for_each(|scope| *scope = scope.intersection(fence));
        pruned.bounds = fence;
    }
    let used = placed.iter_mut().zip(&pruned.scopes).filter(|(_, scope)| !scope.is_empty());
    align(used.filter_map(|(placed, _)| placed.as_round()), pruned.bounds);

    let Facets { mut formula, mut solids, mut surfaces } = Facets::new(catalog, &placed, &pruned, request)?;
    if is_fenced {
        half_spaces::fence_in(&mut formula, &mut solids, pruned.bounds);
    }
    match (formula.lone_operand(), surfaces.len()) {
        (Some(only), 0) => return Ok(Some(solids.swap_remove(only))),
        (None, 1) if formula.root.is_none() => return Ok(surfaces.pop()),
        _ => {}
    }
    let has_looks = |mesh: &Mesh| {
        !(mesh.vertex_colors.is_empty() && mesh.face_colors.is_empty() && mesh.texcoords.is_empty())
    };
    if solids.iter().chain(&surfaces).any(has_looks) {
        catalog.warn_once(
            "the colours and texture coordinates of meshes are dropped where a region combines them".into(),
        );
    }
    let mesh = boolean::evaluate(&formula, &solids, request.tolerance.distance, request.normals)?;
    Ok(Some(if surfaces.is_empty() { mesh } else { joined([mesh].iter().chain(&surfaces)) }))
}

/// A decoded primitive in its place.
struct Placed<'a> {
    object: &'a Object,
    shape: &'a Shape,
    matrix: DAffine3,
    bounds: Bounds,
}

impl<'a> Placed<'a> {
    fn new(catalog: &'a Catalog, &(id, matrix): &Leaf) -> Result<Self> {
        let (object, shape) = (catalog.object(id), catalog.shape(id)?);
        let bounds = match shape {
            Shape::Solid(solid) => match solid.bounds(&matrix) {
                bounds if bounds.is_finite() || bounds == Bounds::EMPTY => bounds,
                _ => bail!("{}: its coordinates are too large", object.name),
            },
            Shape::Half(_) => Bounds::EVERYTHING,
            Shape::Empty | Shape::Submodel(_) => Bounds::EMPTY,
            Shape::NotSolid => {
                catalog.warn_once(format!("'{}' is not a solid, and is left out", object.name));
                Bounds::EMPTY
            }
        };
        Ok(Self { object, shape, matrix, bounds })
    }

    fn plane(&self) -> Option<Plane> {
        if let Shape::Half(plane) = self.shape { Some(plane.placed(&self.matrix)) } else { None }
    }

    fn as_round(&mut self) -> Option<(&mut DAffine3, DAffine3)> {
        if let Shape::Solid(solid) = self.shape {
            Some((&mut self.matrix, solid.round_frame()?))
        } else {
            None
        }
    }

    /// Whether its faces are not meant to enclose anything.
    fn is_surface(&self) -> bool {
        match &self.object.body {
            Body::Mesh(solid) => solid.mode != Mode::Solid,
            Body::Primitive(body) => {
                matches!(Stored::decode(body), Ok(Stored::Bot(bot)) if bot.mode != Mode::Solid)
            }
            Body::Combination(_) => false,
        }
    }
}

/// The meshes of a part's primitives.
struct Facets {
    /// The part's formula, over the solids.
    formula: Formula,
    solids: Vec<Mesh>,
    /// What encloses nothing, and can only be set beside the rest.
    surfaces: Vec<Mesh>,
}

impl Facets {
    fn new(catalog: &Catalog, placed: &[Placed], pruned: &Pruned, request: &Request) -> Result<Self> {
        let is_operated_on = operated_on(&pruned.formula, placed.len());
        let (mut solids, mut surfaces, mut pieces, mut triangles) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for ((placed, &scope), is_operated_on) in placed.iter().zip(&pruned.scopes).zip(is_operated_on) {
            let (name, first) = (&placed.object.name, solids.len());
            match placed.shape {
                _ if scope.is_empty() => {}
                Shape::Solid(solid) if solid.is_open() && is_operated_on => {
                    bail!("{name}: its faces enclose no solid, so it can neither cut nor be cut");
                }
                Shape::Solid(solid) => {
                    let facets = solid.facet(&placed.matrix, request).map_err(|error| error.about(name))?;
                    triangles += facets.iter().map(|mesh| mesh.triangles().len() as u64).sum::<u64>();
                    request
                        .limits
                        .check(Limit::FacetTriangles, triangles)
                        .map_err(|error| error.about(name))?;
                    if solid.is_open() && !placed.is_surface() {
                        catalog.warn_once(format!(
                            "'{name}' is not closed; its faces are written as they are stored"
                        ));
                    }
                    if solid.is_open() { &mut surfaces } else { &mut solids }.extend(facets);
                }
                _ => solids.extend(placed.plane().map(|plane| half_spaces::stand_in(plane, scope))),
            }
            pieces.push(first..solids.len());
        }
        let formula = pruned.formula.substitute(|formula, _, leaf| formula.union(pieces[leaf].clone()));
        Ok(Self { formula, solids, surfaces })
    }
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
pub(crate) fn operated_on(formula: &Formula, operands: usize) -> Vec<bool> {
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
