//! Giving every edge two faces where solids touch along a line.

use cadconv_core::{Mesh, MeshView, NO_INDEX};
use glam::DVec3;

use crate::edit::rebuild::{Corner, NewFaces, spans};
use crate::repair::t_junctions::insert_corners;
use crate::topology::edges::{HalfEdge, for_each_edge};

/// Separates the solids that meet along each edge of a triangle mesh that has four or more faces.
///
/// All but one of them get a new vertex on the edge. Nothing moves, yet no edge is shared any longer, even
/// for a reader that knows vertices only by position. First, triangles that lie back to back are dropped.
/// Returns whether anything changed.
pub fn separate_edges(mesh: &mut Mesh) -> bool {
    let mut branching = branching_edges(mesh.view());
    if branching.is_empty() {
        return false;
    }
    let mut is_changed = drop_opposed_pairs(mesh);
    if is_changed {
        branching = branching_edges(mesh.view());
    }
    let mut splits = Vec::new();
    for (low, half_edges) in branching {
        for pair in wedges(mesh.view(), low, half_edges).skip(1) {
            // Steps of the golden ratio never repeat, and miss the round numbers where other vertices are.
            let fraction = 0.25 + 0.5 * (mesh.positions.len() as f64 * 0.618_033_988_75).fract();
            let vertex = add_vertex(mesh, [low, pair[0].high], fraction);
            splits.extend(pair.map(|half_edge| Corner { vertex, like: half_edge.corner }));
            is_changed = true;
        }
    }
    splits.sort_unstable_by_key(|split| split.like);
    insert_corners(mesh, &splits);
    is_changed
}

/// Whether a mesh has an edge that [`separate_edges`] would act on.
pub fn has_branching_edges(mesh: MeshView) -> bool {
    !branching_edges(mesh).is_empty()
}

/// The lower vertex and the half-edges of each edge with several faces each way, as many one way as the other.
pub(crate) fn branching_edges(mesh: MeshView) -> Vec<(u32, Vec<HalfEdge>)> {
    let mut found = Vec::new();
    if mesh.face_sizes.is_empty() && !repeats_a_half_edge(mesh) {
        return found;
    }
    for_each_edge(mesh, |low, half_edges| {
        if half_edges.len() > 2
            && 2 * half_edges.iter().filter(|half_edge| half_edge.rises).count() == half_edges.len()
        {
            found.push((low, half_edges.to_vec()));
        }
    });
    found
}

/// Whether two triangles run the same way along an edge. This is much quicker to learn than all the edges.
fn repeats_a_half_edge(mesh: MeshView) -> bool {
    // The corners at each vertex are chained: the last, and for each the one before it and where its half-edge goes.
    let (mut lasts, mut half_edges) =
        (vec![NO_INDEX; mesh.positions.len()], Vec::with_capacity(mesh.corners.len()));
    for &[a, b, c] in mesh.triangles() {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            half_edges.push((std::mem::replace(&mut lasts[from as usize], half_edges.len() as u32), to));
        }
    }
    let mut reached_from = vec![NO_INDEX; mesh.positions.len()];
    (0..).zip(lasts).any(|(from, last)| {
        let mut chain = std::iter::successors(half_edges.get(last as usize), |half_edge| {
            half_edges.get(half_edge.0 as usize)
        });
        chain.any(|&(_, to)| std::mem::replace(&mut reached_from[to as usize], from) == from)
    })
}

/// The vertex of a triangle that is not on this half-edge.
fn tip(mesh: MeshView, half_edge: HalfEdge) -> u32 {
    mesh.triangles()[half_edge.face as usize][(half_edge.corner as usize + 2) % 3]
}

/// Drops the triangles that lie back to back, as where a surface has been pressed flat. Returns whether any did.
pub fn drop_opposed_pairs(mesh: &mut Mesh) -> bool {
    let view = mesh.view();
    let (mut is_dropped, mut sorted) = (vec![false; view.face_count()], Vec::new());
    for_each_edge(view, |_, half_edges| {
        // Each triangle is looked at once, on the edge between its two lower vertices.
        sorted.clear();
        sorted.extend(
            half_edges
                .iter()
                .map(|&half_edge| (tip(view, half_edge), half_edge))
                .filter(|(tip, half_edge)| *tip > half_edge.high),
        );
        sorted.sort_by_key(|&(tip, half_edge)| (tip, half_edge.rises));
        for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
            for ((_, a), (_, b)) in
                alike.iter().zip(alike.iter().rev()).take_while(|(a, b)| !a.1.rises && b.1.rises)
            {
                (is_dropped[a.face as usize], is_dropped[b.face as usize]) = (true, true);
            }
        }
    });
    let is_changed = is_dropped.contains(&true);
    if is_changed {
        keep_triangles(mesh, |triangle| !is_dropped[triangle]);
    }
    is_changed
}

/// Drops the triangles whose numbers are not `wanted`.
pub(crate) fn keep_triangles(mesh: &mut Mesh, wanted: impl Fn(usize) -> bool) {
    let (view, mut faces) = (mesh.view(), NewFaces::default());
    for (face, span, _) in spans(view).filter(|span| wanted(span.0)) {
        faces.push(face, false, &[0, 1, 2].map(|step| Corner::of(view, span.start + step)));
    }
    faces.put_into(mesh);
}

/// The two half-edges that bound each wedge of solid around an edge.
fn wedges(
    mesh: MeshView,
    low: u32,
    mut half_edges: Vec<HalfEdge>,
) -> impl Iterator<Item = [HalfEdge; 2]> + use<> {
    let spoke = |vertex: u32| {
        DVec3::from(mesh.positions[vertex as usize]) - DVec3::from(mesh.positions[low as usize])
    };
    let (across, up) = spoke(half_edges[0].high).normalize_or(DVec3::Z).any_orthonormal_pair();
    let angle = |&half_edge: &HalfEdge| {
        spoke(tip(mesh, half_edge)).dot(up).atan2(spoke(tip(mesh, half_edge)).dot(across))
    };
    half_edges.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    // Going counter-clockwise round the edge, solid starts at a falling half-edge and ends at a rising one.
    let starts_in_solid = half_edges[0].rises;
    let (mut rising, falling): (Vec<HalfEdge>, Vec<HalfEdge>) =
        half_edges.into_iter().partition(|half_edge| half_edge.rises);
    rising.rotate_left(usize::from(starts_in_solid));
    falling.into_iter().zip(rising).map(Into::into)
}

/// Adds a vertex on an edge, with the other values of the edge's first end.
fn add_vertex(mesh: &mut Mesh, ends: [u32; 2], fraction: f64) -> u32 {
    let ([from, to], like) = (ends.map(|end| DVec3::from(mesh.positions[end as usize])), ends[0] as usize);
    mesh.vertex_colors.extend(mesh.vertex_colors.get(like).copied());
    mesh.normals.extend(mesh.normals.get(like).copied().filter(|_| mesh.corner_normals.is_empty()));
    mesh.texcoords.extend(mesh.texcoords.get(like).copied().filter(|_| mesh.corner_texcoords.is_empty()));
    mesh.push_vertex((from + (to - from) * fraction).into())
}
