//! The triangles of one face, over the vertices of its edges and its own.

use std::collections::BTreeMap;

use cadconv_core::{NO_INDEX, Result};
use glam::DVec3;
use rustc_hash::FxHashMap;
use spade::Triangulation;

use super::chart::Chart;
use super::inner::Interior;
use super::outline::Outline;
use super::sheet::Sheet;
use super::{Allowance, flips};

/// Triangles that fill what crossing loops leave may have this share of the square of the face's size.
const MOST_FILLED: f64 = 2e-3;

#[derive(Default)]
pub struct Patch {
    /// Its own vertices, whose numbers follow those of the edges' points.
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub normals: Vec<DVec3>,
    pub corner_normals: Vec<[u32; 3]>,
    /// Whether its loops bound no face, so that its triangles are a guess.
    pub is_broken: bool,
}

impl Patch {
    /// `shared` has the points of all edges.
    pub fn new(sheet: &Sheet, mut outline: Outline, shared: &[DVec3], allowance: &Allowance) -> Result<Self> {
        if outline.is_hopeless {
            return Ok(Self { is_broken: true, ..Self::default() });
        }
        let mut patch = match &sheet.chart {
            Chart::Flat { axes, .. } => Self::flat(&outline, axes[0].cross(axes[1])),
            Chart::Curved(grid) => {
                Self::curved(&Interior::fill(grid, &mut outline, allowance)?, shared.len(), allowance)
            }
        };
        patch.is_broken =
            sheet.has_gap || !patch.fill_cracks(&outline, shared, MOST_FILLED * sheet.size.powi(2));
        if sheet.is_reversed {
            patch
                .triangles
                .iter_mut()
                .chain(&mut patch.corner_normals)
                .for_each(|corners| corners.swap(1, 2));
            patch.normals.iter_mut().for_each(|normal| *normal = -*normal);
        }
        Ok(patch)
    }

    fn flat(outline: &Outline, normal: DVec3) -> Self {
        let mut patch = Self { normals: vec![normal], ..Self::default() };
        for sites in outline.triangles() {
            patch.add(sites.map(|site| outline.sites.vertex(site).data().vertex), [0; 3]);
        }
        patch
    }

    fn curved(interior: &Interior, shared: usize, allowance: &Allowance) -> Self {
        let (mut patch, outline) = (Self::default(), interior.outline());
        let (mut vertices, mut picks) = (Vec::new(), Vec::new());
        for (site, &(point, normal)) in outline.sites.vertices().zip(&interior.samples) {
            let is_own = site.data().vertex == NO_INDEX;
            vertices.push(if is_own { (shared + patch.points.len()) as u32 } else { site.data().vertex });
            patch.points.extend(is_own.then_some(point));
            picks.push(patch.add_normal(normal));
        }
        let place = |site| outline.sites.vertex(site).data().place;
        // A pole or a crease has several normals, and no tilt can be told from one.
        let (mut smooth, sharp): (Vec<_>, Vec<_>) = outline.triangles().partition(|sites| {
            is_proper(sites.map(|site| vertices[site.index()]))
                && !sites.iter().any(|&site| interior.is_on_crease(place(site)))
        });
        flips::level(&mut smooth, interior, allowance);
        for sites in smooth.into_iter().chain(sharp) {
            let (sites, places) = (sites.map(|site| site.index()), sites.map(place));
            let normals = [0, 1, 2].map(|at| match interior.normal_on_crease(places, at) {
                Some(normal) => patch.add_normal(normal),
                None => picks[sites[at]],
            });
            patch.add(sites.map(|site| vertices[site]), normals);
        }
        patch
    }

    fn add_normal(&mut self, normal: DVec3) -> u32 {
        if normal == DVec3::ZERO {
            return NO_INDEX;
        }
        self.normals.push(normal);
        self.normals.len() as u32 - 1
    }

    /// Adds a triangle, unless it has a vertex twice, as at a pole.
    fn add(&mut self, triangle: [u32; 3], normals: [u32; 3]) {
        if is_proper(triangle) {
            self.triangles.push(triangle);
            self.corner_normals.push(normals);
        }
    }

    /// Makes the border of the triangles the very loops, and returns true, if that takes no more than some area.
    ///
    /// The two differ where loops overlap or cross by a hair, as real trims do at corners and along tangents. Their
    /// difference is a set of closed paths, and a fan fills each.
    fn fill_cracks(&mut self, outline: &Outline, shared: &[DVec3], most_area: f64) -> bool {
        let chords = outline.chords.iter().map(|chord| chord.ends.map(|end| end.vertex));
        let sides = self.triangles.iter().flat_map(|&[a, b, c]| [[b, a], [c, b], [a, c]]);
        let is_shared = |ends: &[u32; 2]| ends.iter().all(|&end| (end as usize) < shared.len());
        let mut fans = Vec::new();
        for path in closed_paths(chords.chain(sides.filter(is_shared))) {
            fans.extend(path.windows(2).skip(1).map(|ends| [path[0], ends[0], ends[1]]));
        }
        let area = |triangle: &[u32; 3]| {
            cadconv_geometry::triangle_area(triangle.map(|at| shared[at as usize].into()))
        };
        let is_small = fans.iter().map(area).sum::<f64>() <= most_area;
        if is_small {
            fans.into_iter().for_each(|triangle| self.add(triangle, [NO_INDEX; 3]));
        }
        is_small
    }
}

fn is_proper([a, b, c]: [u32; 3]) -> bool {
    a != b && b != c && c != a
}

/// The paths that are left of some edges once opposite ones cancel. As many must arrive at each vertex as leave it.
fn closed_paths(edges: impl Iterator<Item = [u32; 2]>) -> Vec<Vec<u32>> {
    let mut surplus = FxHashMap::<[u32; 2], i32>::default();
    for [from, to] in edges.filter(|[from, to]| from != to) {
        *surplus.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 };
    }
    let mut exits = BTreeMap::<u32, Vec<u32>>::new();
    for ([low, high], count) in surplus.into_iter().filter(|&(_, count)| count != 0) {
        let (from, to) = if count > 0 { (low, high) } else { (high, low) };
        exits.entry(from).or_default().extend(std::iter::repeat_n(to, count.unsigned_abs() as usize));
    }
    exits.values_mut().for_each(|targets| targets.sort_unstable());
    let mut paths = Vec::new();
    while let Some((&start, _)) = exits.first_key_value() {
        let mut path = vec![start];
        while let Some(next) =
            exits.get_mut(&path[path.len() - 1]).and_then(Vec::pop).filter(|&next| next != start)
        {
            path.push(next);
        }
        if exits[&start].is_empty() {
            exits.remove(&start);
        }
        paths.push(path);
    }
    paths
}
