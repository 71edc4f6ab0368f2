//! Covering the regions of a surface with triangles in its parameters, along both its grid and its paths.

use cadconv_core::{Error, Result};
use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation, mitigate_underflow};

use super::surface::Surface;
use super::trace::{Outline, Step};
use crate::{Bounds, BoxTree};

/// Counter-clockwise triangles over points (u, v).
pub(super) struct Cover {
    pub points: Vec<DVec2>,
    pub triangles: Vec<[u32; 3]>,
}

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
struct Plane {
    sites: ConstrainedDelaunayTriangulation<Site>,
    origin: DVec2,
    stretch: DVec2,
}

pub(super) fn cover(surface: &Surface, outline: &Outline) -> Result<Cover> {
    let [us, vs] = &outline.lines;
    let points: Vec<DVec2> = vs.iter().flat_map(|&v| us.iter().map(move |&u| DVec2::new(u, v))).collect();
    let is_bare =
        surface.regions.is_empty() && surface.special_curves.is_empty() && surface.special_points.is_empty();
    if is_bare && outline.steps.len() == 2 * (us.len() + vs.len() - 2) {
        let width = us.len() as u32;
        let cells = (0..points.len() as u32 - width).filter(|first| (first + 1) % width != 0);
        let triangles =
            cells.flat_map(|a| [[a, a + 1, a + 1 + width], [a, a + 1 + width, a + width]]).collect();
        return Ok(Cover { points, triangles });
    }

    let mut plane = Plane::new(surface, outline, &points)?;
    let [low, high] = outline.corners();
    us.iter().try_for_each(|&u| plane.add_edge([DVec2::new(u, low.y), DVec2::new(u, high.y)]))?;
    vs.iter().try_for_each(|&v| plane.add_edge([DVec2::new(low.x, v), DVec2::new(high.x, v)]))?;
    let sides = sides(outline);
    let special_points = surface.special_points.iter().map(|&point| [outline.snap(point.into()); 2]);
    let special_curves = outline.steps.iter().filter(|step| step.ring.is_none()).map(|step| step.ends);
    sides
        .iter()
        .map(|&(_, ends)| ends)
        .chain(special_curves)
        .chain(special_points)
        .try_for_each(|ends| plane.add_edge(ends))?;

    let points: Vec<DVec2> = plane.sites.vertices().map(|vertex| vertex.data().parameters).collect();
    let side_tree =
        BoxTree::new(sides.iter().map(|(_, ends)| Bounds::of(ends.map(|end| [end.x, end.y, 0.0]))));
    let mut triangles: Vec<[u32; 3]> =
        plane.sites.inner_faces().map(|face| face.vertices().map(|corner| corner.index() as u32)).collect();
    let mut crossed = Vec::new();
    triangles.retain(|triangle| {
        let middle = triangle.iter().map(|&point| points[point as usize]).sum::<DVec2>() / 3.0;
        crossed.clear();
        side_tree.overlapping(Bounds::of([[middle.x, middle.y, 0.0], [high.x, middle.y, 0.0]]), |side| {
            let (ring, [a, b]) = sides[side];
            let spans_the_ray = (a.y > middle.y) != (b.y > middle.y);
            crossed.extend(
                (spans_the_ray && ((b - a).perp_dot(middle - a) > 0.0) == (b.y > a.y)).then_some(ring),
            );
        });
        is_in_a_region(&mut crossed, outline)
    });
    Ok(Cover { points, triangles })
}

/// The sides of each loop as a closed polygon, with its number. Gaps between paths are bridged.
fn sides(outline: &Outline) -> Vec<(usize, [DVec2; 2])> {
    let is_same = |a: &mut DVec2, b: &mut DVec2| (*a - *b).abs().cmple(outline.noise()).all();
    let mut sides = Vec::new();
    for steps in outline.steps.chunk_by(|a, b| a.ring == b.ring) {
        let [Step { ring: Some(ring), .. }, ..] = *steps else { continue };
        let mut corners: Vec<DVec2> = steps.iter().flat_map(|step| step.ends).collect();
        corners.dedup_by(is_same);
        if let [first, .., last] = &mut corners[..]
            && is_same(first, last)
        {
            corners.pop();
        }
        sides.extend(
            corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| (ring, [from, to])),
        );
    }
    sides
}

/// Whether a point is inside some region's outer loop and none of its holes, given the loops that a ray from it crosses.
fn is_in_a_region(crossed: &mut [usize], outline: &Outline) -> bool {
    crossed.sort_unstable();
    let around = crossed.chunk_by(|a, b| a == b).filter(|crossings| crossings.len() % 2 == 1);
    let mut roles = around.map(|crossings| outline.rings[crossings[0]]).peekable();
    while let Some((region, is_outer)) = roles.next() {
        if is_outer && roles.peek().is_none_or(|&(next, _)| next != region) {
            return true;
        }
    }
    false
}

impl Plane {
    fn new(surface: &Surface, outline: &Outline, points: &[DVec2]) -> Result<Self> {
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

    /// Makes a segment out of edges, splitting any earlier one that it crosses.
    fn add_edge(&mut self, [from, to]: [DVec2; 2]) -> Result<()> {
        let (from, to, origin, stretch) =
            (self.add_point(from)?, self.add_point(to)?, self.origin, self.stretch);
        if from != to {
            let at_crossing = |place: Point2<f64>| Site {
                parameters: origin + DVec2::new(place.x, place.y) / stretch,
                place,
            };
            self.sites.add_constraint_and_split(from, to, at_crossing);
        }
        Ok(())
    }
}

fn unplaced(error: spade::InsertionError) -> Error {
    Error::new(format_args!("its parameters cannot be triangulated ({error})"))
}
