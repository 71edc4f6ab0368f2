//! Adds points within a curved face until its triangles follow the surface. None is ever added on a loop.

use cadconv_core::{NO_INDEX, Result};
use glam::{DVec2, DVec3};
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{PositionInTriangulation, Triangulation};

use super::chart::Grid;
use super::outline::{Outline, Site, distance_to_segment, to_point, unplaced};
use super::survey::angle;
use super::{Allowance, SLACK};
use crate::geometry::span_at;

/// How near to a loop a point of the grid may be, in the chart.
const CLEARANCE: f64 = 0.35;
/// How near to a chord any other may be, as a share of the chord's length. Nearer, it could be beyond it in space.
const LEAST_HEIGHT: f64 = 0.05;
/// Shorter edges of the chart are not halved for an angle, or not at all: they are at a cusp.
const SHORTEST_FOR_ANGLE: f64 = 0.5;
const SHORTEST: f64 = 1.0 / 64.0;
const ROUNDS: usize = 16;

/// The triangulation of a curved face, and the surface at its sites.
pub struct Interior<'a> {
    grid: &'a Grid<'a>,
    outline: &'a mut Outline,
    /// The point and the normal at each site.
    pub samples: Vec<(DVec3, DVec3)>,
}

impl<'a> Interior<'a> {
    pub fn fill(grid: &'a Grid, outline: &'a mut Outline, allowance: &Allowance) -> Result<Self> {
        for place in grid_points(grid, outline) {
            outline.sites.insert(Site { place, vertex: NO_INDEX }).map_err(unplaced)?;
        }
        let samples = outline.sites.vertices().map(|site| grid.sample(site.data().place)).collect();
        let mut interior = Self { grid, outline, samples };
        interior.follow_creases();
        let mut checked = 0;
        for _ in 0..ROUNDS {
            let faults = interior.faults(checked, allowance);
            checked = interior.samples.len();
            allowance.allow(2.0 * checked as f64)?;
            faults.into_iter().try_for_each(|(_, edge)| interior.halve(edge))?;
            if checked == interior.samples.len() {
                break;
            }
        }
        Ok(interior)
    }

    /// Joins the sites along each crease, so that no triangle cuts across it.
    fn follow_creases(&mut self) {
        for axis in 0..2 {
            let sites = self.outline.sites.vertices().map(|site| (site.data().place, site.fix()));
            let mut on_creases: Vec<_> =
                sites.filter(|(place, _)| self.grid.is_crease(axis, place[axis])).collect();
            on_creases.sort_by(|(a, _), (b, _)| {
                a[axis].total_cmp(&b[axis]).then(a[1 - axis].total_cmp(&b[1 - axis]))
            });
            for pair in on_creases.windows(2).filter(|pair| pair[0].0[axis] == pair[1].0[axis]) {
                self.outline.sites.try_add_constraint(pair[0].1, pair[1].1);
            }
        }
    }

    /// The edges to halve, the worst first, in the triangles that have a site beyond the first so many.
    fn faults(&self, checked: usize, allowance: &Allowance) -> Vec<(f64, [FixedVertexHandle; 2])> {
        let (sites, windings) = (&self.outline.sites, self.outline.windings());
        let mut sags = vec![None; sites.num_undirected_edges()];
        let due = sites.inner_faces().filter(|face| {
            windings[face.index()] > 0 && face.vertices().iter().any(|site| site.index() >= checked)
        });
        let mut faults: Vec<_> =
            due.filter_map(|face| self.fault(face.fix(), &mut sags, allowance)).collect();
        faults.sort_by(|a, b| b.0.total_cmp(&a.0));
        faults
    }

    /// By what factor a triangle is beyond the allowance, if it is, and which of its edges to halve.
    fn fault(
        &self,
        face: FixedFaceHandle<InnerTag>,
        known_sags: &mut [Option<f64>],
        allowance: &Allowance,
    ) -> Option<(f64, [FixedVertexHandle; 2])> {
        let edges = self.outline.sites.face(face).adjacent_edges();
        let corners = edges.map(|edge| edge.from());
        let vertices = corners.map(|corner| corner.data().vertex);
        if (0..3).any(|at| vertices[at] != NO_INDEX && vertices[at] == vertices[(at + 1) % 3]) {
            return None;
        }
        let places = corners.map(|corner| corner.data().place);
        let normals = [0, 1, 2]
            .map(|at| self.normal_on_crease(places, at).unwrap_or(self.samples[corners[at].index()].1));
        let ends = |at: usize| [corners[at].fix(), corners[(at + 1) % 3].fix()];
        let length = |at: usize| places[at].distance(places[(at + 1) % 3]);
        let is_free = |&at: &usize| !(edges[at].is_constraint_edge() && self.outline.is_on_loop(ends(at)));

        // As shares of what is allowed, with their signs.
        let sags = [0, 1, 2].map(|at| {
            *known_sags[edges[at].as_undirected().index()]
                .get_or_insert_with(|| self.sag(ends(at)) / allowance.sag)
        });
        let of_edge = |at: usize| {
            let turn = angle(normals[at], normals[(at + 1) % 3]) / (SLACK * allowance.turn);
            sags[at].abs().max(if length(at) > SHORTEST_FOR_ANGLE { turn * turn } else { 0.0 })
        };
        let free = || (0..3).filter(is_free).filter(|&at| length(at) > SHORTEST);
        let worst = free().max_by(|&a, &b| of_edge(a).total_cmp(&of_edge(b)))?;
        if of_edge(worst) > 1.0 {
            return Some((of_edge(worst), ends(worst)));
        }
        // A quadratic surface through the corners and the middles of the edges is this far from the centroid.
        let bulge = 4.0 / 9.0 * sags.iter().map(|sag| sag.clamp(-1.0, 1.0)).sum::<f64>().abs();
        let longest = free().max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
        (bulge > 1.0).then_some((bulge, ends(longest)))
    }

    /// How far the surface is in front of the middle of the line between two sites.
    pub fn sag(&self, ends: [FixedVertexHandle; 2]) -> f64 {
        let [from, to] =
            ends.map(|end| (self.outline.sites.vertex(end).data().place, self.samples[end.index()].0));
        let (point, normal) = self.grid.sample(from.0.midpoint(to.0));
        (point - from.1.midpoint(to.1)).dot(normal)
    }

    /// The normal at one corner of a triangle, on the triangle's side, if that corner is on a crease.
    pub fn normal_on_crease(&self, corners: [DVec2; 3], at: usize) -> Option<DVec3> {
        let (place, centroid) = (corners[at], corners.iter().sum::<DVec2>() / 3.0);
        self.is_on_crease(place).then(|| self.grid.sample(place.lerp(centroid, 1e-5)).1)
    }

    pub fn is_on_crease(&self, place: DVec2) -> bool {
        (0..2).any(|axis| self.grid.is_crease(axis, place[axis]))
    }

    pub fn outline(&self) -> &Outline {
        self.outline
    }

    /// Adds a site in the middle of an edge, unless an earlier one has done away with it, or a loop is too near.
    fn halve(&mut self, [from, to]: [FixedVertexHandle; 2]) -> Result<()> {
        let (outline, sites) = (&*self.outline, &self.outline.sites);
        let Some(edge) = sites.get_edge_from_neighbors(from, to) else { return Ok(()) };
        let place = edge.from().data().place.midpoint(edge.to().data().place);
        let is_crowded =
            [edge.next(), edge.prev(), edge.rev().next(), edge.rev().prev()].iter().any(|side| {
                let line @ [a, b] = side.vertices().map(|end| end.data().place);
                outline.is_on_loop(side.vertices().map(|end| end.fix()))
                    && distance_to_segment(place, line)
                        < LEAST_HEIGHT * a.distance(b).min(2.0 * edge.length_2().sqrt())
            });
        let is_clear = match sites.locate_with_hint(to_point(place), from) {
            PositionInTriangulation::OnFace(_) => true,
            PositionInTriangulation::OnEdge(found) => found.as_undirected() == edge.as_undirected().fix(),
            _ => false,
        };
        if is_clear && !is_crowded {
            self.outline.sites.insert_with_hint(Site { place, vertex: NO_INDEX }, from).map_err(unplaced)?;
            self.samples.push(self.grid.sample(place));
        }
        Ok(())
    }
}

/// The points of the grid that are within the loops and clear of them.
///
/// They come as ever finer grids, since inserting whole rows would flip a row of edges for each point.
fn grid_points(grid: &Grid, outline: &Outline) -> Vec<DVec2> {
    let [columns, rows] = &grid.lines;
    if columns.len() < 3 || rows.len() < 3 {
        return Vec::new();
    }
    let near = |lines: &[f64], a: f64, b: f64| {
        span_at(lines, a.min(b) - CLEARANCE)..=span_at(lines, a.max(b) + CLEARANCE) + 1
    };
    let (mut is_crowded, mut crossings) =
        (vec![false; columns.len() * rows.len()], vec![Vec::new(); rows.len()]);
    for chord in &outline.chords {
        let line @ [a, b] = chord.ends.map(|end| end.place);
        for row in near(rows, a.y, b.y) {
            if (a.y > rows[row]) != (b.y > rows[row]) {
                let x = a.x + (b.x - a.x) * (rows[row] - a.y) / (b.y - a.y);
                crossings[row].push((x, if a.y > b.y { 1 } else { -1 }));
            }
            let x_at = |y: f64| a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
            let [from, to] =
                if a.y == b.y { [a.x, b.x] } else { [-CLEARANCE, CLEARANCE].map(|dy| x_at(rows[row] + dy)) };
            for column in near(columns, from, to) {
                let point = DVec2::new(columns[column], rows[row]);
                is_crowded[row * columns.len() + column] |= distance_to_segment(point, line) < CLEARANCE;
            }
        }
    }
    let mut points = Vec::new();
    for (row, mut crossings) in crossings.into_iter().enumerate() {
        crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut winding = 0;
        for (column, &x) in columns.iter().enumerate() {
            while let Some((_, rise)) = crossings.pop_if(|crossing| crossing.0 < x) {
                winding += rise;
            }
            if winding > 0 && !is_crowded[row * columns.len() + column] {
                points.push(((row | column).trailing_zeros(), DVec2::new(x, rows[row])));
            }
        }
    }
    points.sort_by_key(|&(level, _)| std::cmp::Reverse(level));
    points.into_iter().map(|(_, point)| point).collect()
}
