//! Merging vertices that lie close together.

use cadconv_core::{Mesh, NO_INDEX, Point};
use glam::DVec3;

use crate::edit::rebuild::{Corner, NewFaces, Origins, pick, spans};
use crate::weld::vertex_index::hash;

/// Makes each vertex the first one already kept that is no further than `tolerance` from it.
///
/// A tolerance of 0 merges equal points only. Faces and lines that collapse are dropped, a face with its
/// holes, and so are vertices that nothing uses. Normals and texture coordinates stay with their corners.
/// A point cloud is left as it is.
pub fn weld(mesh: &mut Mesh, tolerance: f64) -> Origins {
    if mesh.view().is_point_cloud() {
        return Origins::default();
    }
    let used = used_vertices(mesh);
    let mut grid = Grid::new(&mesh.positions, tolerance);
    let mut merged = Vec::with_capacity(used.len());
    let mut blocks = Vec::with_capacity(Grid::BATCH);
    for points in mesh.positions.chunks(Grid::BATCH) {
        blocks.clear();
        blocks.extend(points.iter().map(|&point| grid.block(point, grid.tolerance)));
        grid.fetch_buckets(&blocks);
        let vertices = (merged.len() as u32..).zip(&blocks);
        merged.extend(vertices.map(|(vertex, block)| match used[vertex as usize] {
            true => grid.find_or_keep(vertex, block),
            false => vertex,
        }));
    }
    let has_merged = (0..).zip(&merged).any(|(vertex, &target)| vertex != target);
    if has_merged {
        if !mesh.normals.is_empty() && mesh.corner_normals.is_empty() {
            mesh.corner_normals = mesh.corners.clone();
        }
        if !mesh.texcoords.is_empty() && mesh.corner_texcoords.is_empty() {
            mesh.corner_texcoords = mesh.corners.clone();
        }
        renumber(mesh, &merged);
    }
    let sizes = |mesh: &Mesh| [mesh.corners.len(), mesh.lines.len()];
    let sizes_before = sizes(mesh);
    mesh.lines.retain(|[from, to]| from != to);
    let origins = drop_collapsed_faces(mesh);
    if has_merged || sizes(mesh) != sizes_before || used.contains(&false) {
        drop_unused_vertices(mesh);
    }
    origins
}

/// The lowest and the highest cell of a box of cells.
type Block = [[i64; 3]; 2];

/// The kept vertices, chained in buckets by the cell of a grid.
struct Grid<'a> {
    positions: &'a [Point],
    tolerance: f64,
    cells_per_unit: f64,
    /// The last vertex kept in each bucket. Its length is a power of two.
    heads: Vec<u32>,
    /// For each kept vertex the one before it in its bucket.
    earlier: Vec<u32>,
}

impl<'a> Grid<'a> {
    /// The side of a cell, in tolerances. Most searches stay within a cell or two, which few vertices fit.
    const CELL: f64 = 16.0;
    const BATCH: usize = 64;
    /// A grid of up to so many vertices stays in the cache.
    const CACHED: usize = 1 << 14;

    fn new(positions: &'a [Point], tolerance: f64) -> Self {
        let heads = vec![NO_INDEX; (2 * positions.len()).next_power_of_two().max(2)];
        let (tolerance, earlier) = (tolerance.max(0.0), vec![NO_INDEX; positions.len()]);
        let cells_per_unit = (Self::CELL * tolerance).recip().min(f64::MAX);
        Self { positions, tolerance, cells_per_unit, heads, earlier }
    }

    /// Brings what the search of these blocks will read into the cache, all at once and not miss by miss.
    fn fetch_buckets(&self, blocks: &[Block]) {
        if self.positions.len() <= Self::CACHED {
            return;
        }
        // Each loop is short, so that many of its loads are under way together.
        let mut buckets = [0; 2 * Self::BATCH];
        for (bucket, &cell) in buckets.iter_mut().zip(blocks.as_flattened()) {
            *bucket = self.bucket(cell);
        }
        let heads = buckets.map(|bucket| self.heads[bucket]);
        let vertices = heads.iter().map(|&head| if head == NO_INDEX { 0 } else { head as usize });
        let touch = |vertex: usize| self.positions[vertex][1].to_bits() ^ u64::from(self.earlier[vertex]);
        std::hint::black_box(vertices.map(touch).fold(0, |all, bits| all | bits));
    }

    fn find_or_keep(&mut self, vertex: u32, &[low, high]: &Block) -> u32 {
        let point = self.positions[vertex as usize];
        let (mut first, mut home) = (vertex, self.bucket(low));
        if low == high {
            first = self.first_near(point, home, first);
        } else {
            for x in low[0]..=high[0] {
                for y in low[1]..=high[1] {
                    for z in low[2]..=high[2] {
                        first = self.first_near(point, self.bucket([x, y, z]), first);
                    }
                }
            }
            home = self.bucket(self.block(point, 0.0)[0]);
        }
        if first == vertex {
            self.earlier[vertex as usize] = std::mem::replace(&mut self.heads[home], vertex);
        }
        first
    }

    /// The first vertex of a bucket that is near a point, unless `first` comes before it.
    #[inline]
    fn first_near(&self, point: Point, bucket: usize, mut first: u32) -> u32 {
        let mut other = self.heads[bucket];
        while other != NO_INDEX {
            if other < first && self.are_near(point, self.positions[other as usize]) {
                first = other;
            }
            other = self.earlier[other as usize];
        }
        first
    }

    /// The cells that lie within `reach` of a point.
    #[inline]
    fn block(&self, [x, y, z]: Point, reach: f64) -> Block {
        let (x, y, z) = (self.cells(x, reach), self.cells(y, reach), self.cells(z, reach));
        [[x[0], y[0], z[0]], [x[1], y[1], z[1]]]
    }

    /// The first and the last cell along one axis that lie within `reach` of a coordinate.
    #[inline]
    fn cells(&self, value: f64, reach: f64) -> [i64; 2] {
        // Where floats are further apart than the tolerance, only an equal one is near: each is a cell.
        if value.abs() >= self.tolerance * (1u64 << 55) as f64 {
            return [(value + 0.0).to_bits() as i64; 2];
        }
        // The offset keeps round numbers off the walls of the cells.
        let cell = |value: f64| (value.clamp(f64::MIN, f64::MAX) * self.cells_per_unit + 0.381_966) as i64;
        [cell(value - reach), cell(value + reach)]
    }

    #[inline]
    fn bucket(&self, cell: [i64; 3]) -> usize {
        (hash(cell.map(|index| index as u64)) >> (64 - self.heads.len().trailing_zeros())) as usize
    }

    #[inline]
    fn are_near(&self, a: Point, b: Point) -> bool {
        let gap = (DVec3::from(a) - DVec3::from(b)).abs();
        a == b || gap.max_element() <= self.tolerance && (gap / self.tolerance).length_squared() <= 1.0
    }
}

fn used_vertices(mesh: &Mesh) -> Vec<bool> {
    let mut used = vec![false; mesh.positions.len()];
    for &vertex in mesh.corners.iter().chain(mesh.lines.as_flattened()).chain(&mesh.points) {
        used[vertex as usize] = true;
    }
    used
}

fn renumber(mesh: &mut Mesh, numbers: &[u32]) {
    for vertex in mesh.corners.iter_mut().chain(mesh.lines.as_flattened_mut()).chain(&mut mesh.points) {
        *vertex = numbers[*vertex as usize];
    }
}

/// Drops corners that repeat the one before, and faces left with fewer than three distinct vertices.
fn drop_collapsed_faces(mesh: &mut Mesh) -> Origins {
    let view = mesh.view();
    if view.face_sizes.is_empty() && view.triangles().iter().all(|[a, b, c]| a != b && b != c && c != a) {
        return Origins::default();
    }
    let (mut faces, mut kept, mut outline_stands) = (NewFaces::default(), Vec::new(), false);
    for (face, span, is_hole) in spans(view) {
        kept.clear();
        kept.extend(span.map(|corner| Corner::of(view, corner)));
        kept.dedup_by_key(|corner| corner.vertex);
        if kept.len() > 1 && kept[0].vertex == kept[kept.len() - 1].vertex {
            kept.pop();
        }
        let stands =
            kept.iter().skip(2).any(|third| third.vertex != kept[0].vertex && third.vertex != kept[1].vertex);
        if !is_hole {
            outline_stands = stands;
        }
        if stands && outline_stands {
            faces.push(face, is_hole, &kept);
        }
    }
    faces.put_into(mesh)
}

/// Drops the vertices that no face, line or point uses, keeping the order of the rest.
pub fn drop_unused_vertices(mesh: &mut Mesh) {
    let kept: Vec<u32> =
        (0..).zip(used_vertices(mesh)).filter_map(|(vertex, is_used)| is_used.then_some(vertex)).collect();
    if kept.len() == mesh.positions.len() {
        return;
    }
    let mut numbers = vec![NO_INDEX; mesh.positions.len()];
    for (new, &old) in (0..).zip(&kept) {
        numbers[old as usize] = new;
    }
    renumber(mesh, &numbers);
    pick(&mut mesh.positions, &kept);
    pick(&mut mesh.vertex_colors, &kept);
    if mesh.corner_normals.is_empty() {
        pick(&mut mesh.normals, &kept);
    }
    if mesh.corner_texcoords.is_empty() {
        pick(&mut mesh.texcoords, &kept);
    }
}
