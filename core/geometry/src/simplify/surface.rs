//! A surface whose edges are being collapsed, and what decides whether one may be.

use cadconv_core::{Mesh, NO_INDEX};
use glam::DVec3;

use super::borders::{self, Freedom};
use super::deviation::{Deviation, Moved};
use super::quadric::Quadric;

/// The cosine of the widest angle by which a collapse may turn a triangle.
const WIDEST_TURN: f64 = 0.3;
/// The cosine of the widest angle between triangles that count as one smooth patch.
const SMOOTH: f64 = 0.8;
/// No collapse makes a triangle more slender than this, as its height over its length, unless it already was.
const SLENDEREST: f64 = 1e-4;
/// Among collapses with no error, as on a flat, this weight of the squared length has short edges go first.
const LENGTH_WEIGHT: f64 = 1e-12;
/// A vertex with more triangles than this is tried once in a pass, or a fan would take quadratic time.
const HUB: usize = 64;

const GONE: [u32; 3] = [NO_INDEX; 3];

pub(super) struct Surface {
    /// From the middle of the mesh, so that the quadrics keep their digits.
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The number that each triangle had at first.
    pub origins: Vec<u32>,
    /// For each corner, the first corner whose normal and texture coordinates it has now; empty if there are none.
    pub likes: Vec<[u32; 3]>,
    pub deviation: Option<Deviation>,
    quadrics: Vec<Quadric>,
    freedoms: Vec<Freedom>,
    is_open: bool,
    /// Whether vertices must stay where they are, as they have values that go with their places.
    keeps_places: bool,
    /// The triangles at each vertex when the pass began: where its run starts, and all the runs.
    starts: Vec<u32>,
    fans: Vec<u32>,
    /// The vertices whose runs no longer hold, or that have had their turn.
    is_spent: Vec<bool>,
    /// The last attempt that found each vertex beside the one that is to go.
    marks: Vec<u32>,
    attempt: u32,
    gone: Vec<u32>,
    moved: Vec<Moved>,
}

/// One vertex merged into another, which moves to a point.
#[derive(Clone, Copy)]
pub(super) struct Collapse {
    from: u32,
    to: u32,
    point: DVec3,
    pub error: f64,
}

impl Surface {
    pub fn new(mesh: &Mesh, middle: DVec3, most_deviation: Option<f64>) -> Self {
        let positions: Vec<DVec3> = mesh.positions.iter().map(|&point| DVec3::from(point) - middle).collect();
        let mut quadrics = vec![Quadric::default(); positions.len()];
        for triangle in mesh.triangles() {
            let own = Quadric::of_triangle(triangle.map(|vertex| positions[vertex as usize]));
            triangle.iter().for_each(|&vertex| quadrics[vertex as usize] += &own);
        }
        let (mut freedoms, is_open) = borders::find(mesh.view(), &positions, &mut quadrics);
        for &vertex in mesh.lines.as_flattened().iter().chain(&mesh.points) {
            freedoms[vertex as usize] = Freedom::Fixed;
        }
        let count = mesh.triangles().len() as u32;
        let has_picks = !mesh.corner_normals.is_empty() || !mesh.corner_texcoords.is_empty();
        Self {
            triangles: mesh.triangles().to_vec(),
            origins: (0..count).collect(),
            likes: (0..count).filter(|_| has_picks).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect(),
            deviation: most_deviation.map(|most| Deviation::new(most, &positions, mesh.view())),
            quadrics,
            freedoms,
            is_open,
            keeps_places: !mesh.texcoords.is_empty() || !mesh.vertex_colors.is_empty(),
            starts: Vec::new(),
            fans: Vec::new(),
            is_spent: vec![false; positions.len()],
            marks: vec![0; positions.len()],
            attempt: 0,
            gone: Vec::new(),
            moved: Vec::new(),
            positions,
        }
    }

    /// Drops the triangles that have collapsed.
    pub fn compact(&mut self) {
        let kept: Vec<u32> =
            (0..).zip(&self.triangles).filter(|face| *face.1 != GONE).map(|face| face.0).collect();
        crate::edit::rebuild::pick(&mut self.triangles, &kept);
        crate::edit::rebuild::pick(&mut self.origins, &kept);
        crate::edit::rebuild::pick(&mut self.likes, &kept);
        self.deviation.iter_mut().for_each(|deviation| deviation.renumber(&kept));
    }

    /// Begins a pass, and returns each edge that may collapse, with its error.
    pub fn start_pass(&mut self) -> Vec<(f32, [u32; 2])> {
        self.is_spent.fill(false);
        self.starts.clear();
        self.starts.resize(self.positions.len() + 2, 0);
        self.triangles.as_flattened().iter().for_each(|&vertex| self.starts[vertex as usize + 2] += 1);
        (1..self.starts.len()).for_each(|at| self.starts[at] += self.starts[at - 1]);
        self.fans.resize(3 * self.triangles.len(), 0);
        let mut edges = Vec::with_capacity(3 * self.triangles.len() / 2);
        let hopeless = self.deviation.as_ref().map_or(f64::INFINITY, Deviation::hopeless);
        for face in 0..self.triangles.len() {
            let [a, b, c] = self.triangles[face];
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let end = &mut self.starts[from as usize + 1];
                self.fans[*end as usize] = face as u32;
                *end += 1;
                // An open edge has only one half-edge, which may run either way.
                if (from < to || self.is_open && self.runs_along(from, to) | self.runs_along(to, from))
                    && let Some(Collapse { error, .. }) = self.plan([from, to], false)
                    && error <= hopeless
                {
                    edges.push((error as f32, [from, to]));
                }
            }
        }
        edges
    }

    #[inline]
    fn runs_along(&self, from: u32, to: u32) -> bool {
        matches!(self.freedoms[from as usize], Freedom::Along(ends) if ends.contains(&to))
    }

    /// Whether an edge has to wait for the next pass.
    #[inline]
    pub fn is_spent(&self, [a, b]: [u32; 2]) -> bool {
        self.is_spent[a as usize] || self.is_spent[b as usize]
    }

    /// The best way to collapse an edge. One that is `final` prefers an end to a new point that is no better.
    #[inline]
    pub fn plan(&self, [a, b]: [u32; 2], is_final: bool) -> Option<Collapse> {
        let mut quadric = self.quadrics[a as usize];
        quadric += &self.quadrics[b as usize];
        let [first, second] = [a, b].map(|end| self.positions[end as usize]);
        let [a_is_free, b_is_free] = [a, b].map(|end| self.freedoms[end as usize] == Freedom::Free);
        let squared = first.distance_squared(second);
        let to = |from, to, point| Collapse {
            from,
            to,
            point,
            error: quadric.error(point) + LENGTH_WEIGHT * squared,
        };
        let better = |a: Collapse, b: Collapse| if b.error < a.error { b } else { a };
        let between = (a_is_free && b_is_free && !self.keeps_places).then(|| {
            let middle = first.midpoint(second);
            let point = quadric.minimum(middle);
            to(a, b, if point.distance_squared(middle) <= squared { point } else { middle })
        });
        if between.is_some() && !is_final {
            return between;
        }
        let forward = (a_is_free || self.runs_along(a, b)).then(|| to(a, b, second));
        let backward = (b_is_free || self.runs_along(b, a)).then(|| to(b, a, first));
        forward.into_iter().chain(backward).chain(between).reduce(better)
    }

    fn fan(&self, vertex: u32) -> impl Iterator<Item = (u32, [u32; 3])> + use<'_> {
        let run =
            &self.fans[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize];
        run.iter().map(|&face| (face, self.triangles[face as usize])).filter(|face| face.1 != GONE)
    }

    /// Carries out a collapse unless it would harm the surface, and returns how many triangles went.
    pub fn collapse(&mut self, collapse: Collapse, mesh: &Mesh) -> usize {
        let Collapse { from, to, point, .. } = collapse;
        let mut is_allowed = self.keeps_topology(from, to);
        if let Some(step) = is_allowed.then(|| self.try_moving(collapse)) {
            let admits = |step, deviation: &mut Deviation| deviation.admit(&self.gone, &self.moved, step);
            is_allowed = step.is_some_and(|step| self.deviation.as_mut().is_none_or(|own| admits(step, own)));
        }
        for end in [from, to].map(|end| end as usize) {
            self.is_spent[end] |= is_allowed || (self.starts[end + 1] - self.starts[end]) as usize > HUB;
        }
        if !is_allowed {
            return 0;
        }
        self.pass_on_likes(from, to, mesh);
        self.gone.iter().for_each(|&face| self.triangles[face as usize] = GONE);
        for &face in &self.fans[self.starts[from as usize] as usize..self.starts[from as usize + 1] as usize]
        {
            self.triangles[face as usize]
                .iter_mut()
                .filter(|vertex| **vertex == from)
                .for_each(|end| *end = to);
        }
        if let Freedom::Along([a, b]) = self.freedoms[from as usize] {
            for (end, other) in [(a, b), (b, a)] {
                if let Freedom::Along(ends) = &mut self.freedoms[end as usize] {
                    ends.iter_mut().filter(|end| **end == from).for_each(|end| *end = other);
                }
            }
        }
        let quadric = self.quadrics[from as usize];
        self.quadrics[to as usize] += &quadric;
        self.positions[to as usize] = point;
        self.gone.len()
    }

    /// The link condition: the ends may have no neighbour in common but the tips of the triangles between them.
    fn keeps_topology(&mut self, from: u32, to: u32) -> bool {
        self.attempt += 2;
        let (mut marks, mut gone) = (std::mem::take(&mut self.marks), std::mem::take(&mut self.gone));
        let (mut common, mut faces) = (0, 0);
        gone.clear();
        for (face, triangle) in self.fan(from) {
            triangle.iter().for_each(|&vertex| marks[vertex as usize] = self.attempt);
            gone.extend(triangle.contains(&to).then_some(face));
            faces += 1;
        }
        for (_, triangle) in self.fan(to) {
            for vertex in triangle.into_iter().filter(|&vertex| vertex != from && vertex != to) {
                let is_common = marks[vertex as usize] == self.attempt;
                common += usize::from(is_common);
                marks[vertex as usize] = self.attempt + 1;
            }
            faces += 1;
        }
        // A border that went on to a neighbour of `to` would be pressed flat against itself.
        let pinches = matches!(self.freedoms[from as usize],
            Freedom::Along([a, b]) if marks[(a ^ b ^ to) as usize] == self.attempt + 1);
        let is_tetrahedron = gone.len() == 2 && faces == 6 && self.fan(from).count() == 3;
        (self.marks, self.gone) = (marks, gone);
        (1..=2).contains(&self.gone.len()) && common == self.gone.len() && !pinches && !is_tetrahedron
    }

    /// Works out the triangles that stay, and returns how far the surface moves; none if one would fold or flatten.
    fn try_moving(&mut self, Collapse { from, to, point, .. }: Collapse) -> Option<f64> {
        let (mut moved, mut step) = (std::mem::take(&mut self.moved), 0.0_f64);
        let (mut first_normal, mut is_smooth) = (None, true);
        moved.clear();
        let is_sound = [from, to].into_iter().all(|end| {
            let old = self.positions[end as usize];
            self.fan(end).all(|(face, [a, b, c])| {
                let others = if a == end {
                    [b, c]
                } else if b == end {
                    [c, a]
                } else {
                    [a, b]
                };
                let [b, c] = others.map(|vertex| self.positions[vertex as usize]);
                let (before, after) = ((b - old).cross(c - old), (b - point).cross(c - point));
                if self.deviation.is_some() {
                    let normal = before.normalize_or_zero();
                    step = step.max(normal.dot(point - old).abs());
                    is_smooth &= first_normal.get_or_insert(normal).dot(normal) > SMOOTH;
                }
                if others.contains(&(from ^ to ^ end)) {
                    return true;
                }
                moved.extend(self.deviation.is_some().then_some(Moved { face, corners: [point, b, c] }));
                let (was, is, agreement) =
                    (before.length_squared(), after.length_squared(), before.dot(after));
                let least = (SLENDEREST * point.distance_squared(b).max(point.distance_squared(c))).powi(2);
                let keeps_facing = agreement > 0.0 && agreement * agreement >= WIDEST_TURN.powi(2) * was * is;
                old == point || (keeps_facing || was <= 1e-12 * least) && is >= least.min(was)
            })
        });
        self.moved = moved;
        // A border or a sharp tip can move within the planes of its triangles, and yet leave them.
        let whole = [from, to].map(|end| point.distance(self.positions[end as usize]));
        let is_smooth = is_smooth && self.freedoms[from as usize] == Freedom::Free;
        is_sound.then(|| if is_smooth { step } else { whole[0].max(whole[1]) })
    }

    /// Gives each corner at `from` the values that `to` has on the same side of any seam or crease.
    fn pass_on_likes(&mut self, from: u32, to: u32, mesh: &Mesh) {
        if self.likes.is_empty() {
            return;
        }
        let place =
            |face: u32, vertex: u32| self.triangles[face as usize].iter().position(|&own| own == vertex);
        let like = |face: u32, vertex: u32| place(face, vertex).map_or(0, |at| self.likes[face as usize][at]);
        let sides: Vec<[u32; 2]> = self.gone.iter().map(|&face| [like(face, from), like(face, to)]).collect();
        let mut changes = Vec::new();
        for (face, _) in self.fan(from) {
            let own = like(face, from) as usize;
            let agreement = |side: &&[u32; 2]| {
                [&mesh.corner_texcoords, &mesh.corner_normals]
                    .map(|picks| picks.get(own) == picks.get(side[0] as usize))
            };
            let side = sides.iter().max_by_key(agreement);
            // Beside a crease that the edge does not follow, a corner's own normal is better than any of `to`.
            let side = side.filter(|side| agreement(side)[1] || !mesh.corner_texcoords.is_empty());
            changes.extend(side.zip(place(face, from)).map(|(side, at)| (face, at, side[1])));
        }
        changes.into_iter().for_each(|(face, at, like)| self.likes[face as usize][at] = like);
    }
}
