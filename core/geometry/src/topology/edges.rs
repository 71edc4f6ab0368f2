//! Which faces meet at each edge. Edges are told apart by vertex number, not by position.

use cadconv_core::{MeshView, NO_INDEX};

/// What keeps a mesh from being the boundary of a solid.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edges {
    /// The edges that have only one face, each from vertex to vertex as that face runs.
    pub open: Vec<[u32; 2]>,
    /// The number of edges with several faces, of which more run one way along it than the other.
    pub inconsistent: usize,
    /// The number of edges with more than two faces.
    pub branching: usize,
}

impl Edges {
    /// Whether faces run along every edge as often one way as the other.
    pub fn is_closed(&self) -> bool {
        self.open.is_empty() && self.inconsistent == 0
    }
}

/// Looks at every edge of a mesh of triangles or polygons.
pub fn edges(mesh: MeshView) -> Edges {
    let mut facts = Edges::default();
    for_each_edge(mesh, |low, half_edges| {
        let rising = half_edges.iter().filter(|half_edge| half_edge.rises).count();
        match half_edges {
            [half_edge] => facts.open.push(half_edge.ends(low)),
            _ => facts.inconsistent += usize::from(2 * rising != half_edges.len()),
        }
        facts.branching += usize::from(half_edges.len() > 2);
    });
    facts
}

/// For the half-edge that starts at each corner, the corner that starts its twin, or [`NO_INDEX`] at an open edge.
///
/// None if an edge has more than two faces, or two that run the same way.
pub fn twins(surface: MeshView) -> Option<Vec<u32>> {
    let (mut twins, mut is_sheet) = (vec![NO_INDEX; surface.corners.len()], true);
    for_each_edge(surface, |_, half_edges| match half_edges {
        [_] => {}
        [a, b] if a.rises != b.rises => {
            (twins[a.corner as usize], twins[b.corner as usize]) = (b.corner, a.corner)
        }
        _ => is_sheet = false,
    });
    is_sheet.then_some(twins)
}

/// One face's use of an edge, in the direction in which the face runs.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HalfEdge {
    /// The higher of the edge's two vertex numbers.
    pub high: u32,
    pub face: u32,
    /// The corner at which the half-edge starts.
    pub corner: u32,
    /// Whether the face runs from the lower vertex to the higher.
    pub rises: bool,
}

impl HalfEdge {
    /// The start and the end, given the edge's lower vertex.
    pub fn ends(self, low: u32) -> [u32; 2] {
        if self.rises { [low, self.high] } else { [self.high, low] }
    }
}

/// Calls `visit` with the lower vertex of each edge and the half-edges along it, in the order of their faces.
pub(crate) fn for_each_edge(mesh: MeshView, mut visit: impl FnMut(u32, &[HalfEdge])) {
    // A counting sort by lower vertex leaves only short runs to sort.
    let mut ends = vec![0u32; mesh.positions.len() + 1];
    for_each_half_edge(mesh, |low, _| ends[low as usize + 1] += 1);
    for vertex in 1..ends.len() {
        ends[vertex] += ends[vertex - 1];
    }
    let mut half_edges = vec![HalfEdge::default(); ends[mesh.positions.len()] as usize];
    for_each_half_edge(mesh, |low, half_edge| {
        half_edges[ends[low as usize] as usize] = half_edge;
        ends[low as usize] += 1;
    });
    let mut start = 0;
    for (low, &end) in (0..).zip(&ends) {
        let run = &mut half_edges[start..end as usize];
        run.sort_unstable();
        run.chunk_by(|a, b| a.high == b.high).for_each(|edge| visit(low, edge));
        start = end as usize;
    }
}

fn for_each_half_edge(mesh: MeshView, mut visit: impl FnMut(u32, HalfEdge)) {
    let mut corner = 0;
    for (face, vertices) in (0..).zip(mesh.faces()) {
        for (index, &from) in vertices.iter().enumerate() {
            let to = *vertices.get(index + 1).unwrap_or(&vertices[0]);
            if from != to {
                visit(from.min(to), HalfEdge { high: from.max(to), face, corner, rises: from < to });
            }
            corner += 1;
        }
    }
}
