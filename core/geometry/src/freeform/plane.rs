//! A constrained Delaunay triangulation of a surface's parameters, whose edges may cross and overlap.

use cadconv_core::{Error, Result};
use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation, mitigate_underflow};

use super::cover::Cover;
use super::surface::Surface;
use super::trace::Outline;

/// How often the edges of one segment may be led round by a vertex that is there already.
const MAX_DETOURS: usize = 64;

/// A point in the parameters, and where it lies once the grid is stretched to about its shape in space.
struct Site {
    parameters: DVec2,
    place: Point2<f64>,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

/// A triangulation that is being given its edges.
pub(super) struct Plane {
    sites: ConstrainedDelaunayTriangulation<Site>,
    origin: DVec2,
    stretch: DVec2,
    noise: DVec2,
}

impl Plane {
    pub fn new(surface: &Surface, outline: &Outline, points: &[DVec2]) -> Result<Self> {
        let [low, high] = outline.corners();
        let length = |axis: usize| {
            let mut at = low.midpoint(high);
            let along: Vec<_> = outline.lines[axis]
                .iter()
                .map(|&line| {
                    at[axis] = line;
                    surface.point(at)
                })
                .collect();
            along.windows(2).map(|step| step[0].distance(step[1])).sum::<f64>()
        };
        let aspect =
            Some(length(0) / length(1)).filter(|aspect| aspect.is_normal()).unwrap_or(1.0).clamp(1e-3, 1e3);
        let mut plane = Self {
            sites: Triangulation::new(),
            origin: low,
            noise: outline.noise(),
            stretch: DVec2::new(aspect, 1.0) / (high - low),
        };
        plane.sites = Triangulation::bulk_load(points.iter().map(|&point| plane.site(point)).collect())
            .map_err(unplaced)?;
        Ok(plane)
    }

    fn site(&self, parameters: DVec2) -> Site {
        Site {
            parameters,
            place: mitigate_underflow(((parameters - self.origin) * self.stretch).to_array().into()),
        }
    }

    fn add_point(&mut self, parameters: DVec2) -> Result<FixedVertexHandle> {
        self.sites.insert(self.site(parameters)).map_err(unplaced)
    }

    /// Makes a segment out of edges. Where it crosses an earlier one, both come to pass through one vertex.
    ///
    /// The library's own splitting can panic or loop on segments that all but overlap, as shared borders do.
    pub fn add_edge(&mut self, [from, to]: [DVec2; 2]) -> Result<()> {
        let mut pending = vec![[self.add_point(from)?, self.add_point(to)?]];
        // Rounding can make two edges cross again and again. One is then given up, which costs only a sliver.
        let (mut crossings_left, mut detours_left) = (self.sites.num_constraints(), MAX_DETOURS);
        while let Some([from, to]) = pending.pop() {
            if from == to
                || !self.sites.try_add_constraint(from, to).is_empty()
                || crossings_left == 0
                || detours_left == 0
            {
                continue;
            }
            let Some(crossed) = self.sites.get_conflicting_edges_between_vertices(from, to).next() else {
                continue;
            };
            let (edge, [left, right]) =
                (crossed.as_undirected().fix(), crossed.vertices().map(|vertex| vertex.fix()));
            let ends = [left, right, from, to];
            let [a, b, c, d] = ends.map(|vertex| self.sites.vertex(vertex).data().parameters);
            let along = (c - a).perp_dot(d - c) / (b - a).perp_dot(d - c);
            let crossing = a + (b - a) * if along.is_nan() { 0.0 } else { along.clamp(0.0, 1.0) };
            let near_end =
                [a, b, c, d].iter().position(|&end| (end - crossing).abs().cmple(self.noise).all());
            self.sites.remove_constraint_edge(edge);
            let via = near_end.map_or_else(|| self.add_point(crossing), |end| Ok(ends[end]))?;
            *if near_end.is_some() { &mut detours_left } else { &mut crossings_left } -= 1;
            pending.extend([[via, to], [from, via], [via, right], [left, via]]);
        }
        Ok(())
    }

    /// All its triangles.
    pub fn into_cover(self) -> Cover {
        let triangles =
            self.sites.inner_faces().map(|face| face.vertices().map(|corner| corner.index() as u32));
        Cover {
            points: self.sites.vertices().map(|vertex| vertex.data().parameters).collect(),
            triangles: triangles.collect(),
        }
    }
}

fn unplaced(error: spade::InsertionError) -> Error {
    Error::new(format_args!("its parameters cannot be triangulated ({error})"))
}
