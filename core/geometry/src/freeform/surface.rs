//! Surfaces, and the steps that make triangles of them.

use std::collections::HashMap;

use cadconv_core::{Mesh, Point, Result, bail};
use glam::{DVec2, DVec3, DVec4};

use super::basis::{Basis, Blend};
use super::cover::{Cover, cover};
use super::curve::{project, weighted};
use super::fineness::{Fineness, MIN_SIZE, size_of};
use super::grid::Grid;
use super::trace::{Outline, Path, Region, Step};
use crate::{drop_invalid_attributes, weld};

/// A tensor-product surface. Its front is the side of ∂/∂u × ∂/∂v.
#[derive(Clone, Debug)]
pub struct Surface {
    pub(super) bases: [Basis; 2],
    points: Vec<DVec4>,
    is_rational: bool,
    /// The least and the greatest u, and then v, to facet. What lies outside the bases' domains is left out.
    pub range: [[f64; 2]; 2],
    /// What is kept of the range; all of it if there are none.
    pub regions: Vec<Region>,
    /// Curves that must lie along edges.
    pub special_curves: Vec<Path>,
    /// Parameters whose points must become vertices.
    pub special_points: Vec<[f64; 2]>,
    /// None, or a pair for each control point, to be blended without weights.
    pub texcoords: Vec<[f64; 2]>,
    /// None, or a normal for each control point, likewise.
    pub normals: Vec<Point>,
    /// Whether to give corners the true normal where `normals` is empty.
    pub wants_normals: bool,
}

/// The triangles of a surface, and what [`join`](super::join) needs to know of its border.
pub struct Patch<'a> {
    /// The triangles, which share their vertices where the surface meets itself or shrinks to a point.
    pub mesh: Mesh,
    pub(super) surface: &'a Surface,
    pub(super) border: Vec<Step>,
}

impl Surface {
    /// A whole surface, which is rational if it has `weights`. The control points run along u first.
    pub fn new(bases: [Basis; 2], points: &[Point], weights: Option<&[f64]>) -> Result<Self> {
        let [across, along] = bases.each_ref().map(Basis::control_points);
        if Some(points.len()) != across.checked_mul(along) {
            bail!(
                "it has {} control points, but its knots and degrees need {across} by {along}",
                points.len()
            );
        }
        Ok(Self {
            range: bases.each_ref().map(Basis::domain),
            bases,
            points: weighted(points, weights),
            is_rational: weights.is_some(),
            regions: Vec::new(),
            special_curves: Vec::new(),
            special_points: Vec::new(),
            texcoords: Vec::new(),
            normals: Vec::new(),
            wants_normals: false,
        })
    }

    /// Facets it. Its border and special curves are held to `curves` as well. What has no area gives no triangle.
    pub fn facet(&self, fineness: &Fineness, curves: &Fineness) -> Result<Patch<'_>> {
        let Some(window) = self.window(curves)? else {
            return Ok(Patch { mesh: Mesh::default(), surface: self, border: Vec::new() });
        };
        let mut grid = Grid::new(self, window, fineness)?;
        let size = size_of(grid.samples(self));
        let allowance = fineness.for_size(size)?;
        grid.refine(self, &allowance)?;

        let mut outline = Outline::trace(self, &grid, &allowance, curves, size)?;
        let mut mesh = self.lift(&cover(self, &outline)?);
        mesh.view().check()?;
        weld(&mut mesh, allowance.noise);
        drop_invalid_attributes(&mut mesh);
        outline.steps.retain(|step| step.ring.is_some());
        Ok(Patch { mesh, surface: self, border: outline.steps })
    }

    /// The part of the range that is defined, and that the regions reach into, unless it has no area.
    fn window(&self, curves: &Fineness) -> Result<Option<[[f64; 2]; 2]>> {
        let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        for path in self.regions.iter().flat_map(|region| &region.outer) {
            for piece in path.curve.pieces(path.range, curves)? {
                for sample in path.curve.samples(piece) {
                    (low, high) = (low.min(sample.truncate()), high.max(sample.truncate()));
                }
            }
        }
        // The margin is for what bulges out between the samples.
        let margin = (high - low) / 16.0;
        let is_trimmed =
            !self.regions.is_empty() && self.regions.iter().all(|region| !region.outer.is_empty());
        let window = [0, 1].map(|axis| {
            let ([a, b], [first, last]) = (self.range[axis], self.bases[axis].domain());
            let [from, to] = [a.min(b).max(first), a.max(b).min(last)];
            if is_trimmed {
                [from.max(low[axis] - margin[axis]), to.min(high[axis] + margin[axis])]
            } else {
                [from, to]
            }
        });
        let has_width = |&[from, to]: &[f64; 2]| to - from > MIN_SIZE * from.abs().max(to.abs());
        Ok(window.iter().all(has_width).then_some(window))
    }

    /// Takes triangles from the parameters into space. Each is worked out on its own segments, so a crease stays sharp.
    fn lift(&self, cover: &Cover) -> Mesh {
        let mut mesh = Mesh::default();
        let (mut first_uses, mut further_uses) = (vec![None; cover.points.len()], HashMap::new());
        for triangle in &cover.triangles {
            let middle = triangle.iter().map(|&point| cover.points[point as usize]).sum::<DVec2>() / 3.0;
            let segments = self.segments_at(middle);
            for &point in triangle {
                let mut add = || self.add_vertex(&mut mesh, segments, cover.points[point as usize], middle);
                let vertex = match *first_uses[point as usize].get_or_insert_with(|| (segments, add())) {
                    (first_segments, vertex) if first_segments == segments => vertex,
                    _ => *further_uses.entry((point, segments)).or_insert_with(add),
                };
                mesh.corners.push(vertex);
            }
        }
        mesh
    }

    fn add_vertex(&self, mesh: &mut Mesh, segments: [usize; 2], at: DVec2, inward: DVec2) -> u32 {
        let blends = self.blends(segments, at);
        let details = |count: usize| count == self.points.len();
        if details(self.texcoords.len()) {
            mesh.texcoords
                .push(self.mix(&blends[0], &blends[1], |index| DVec2::from(self.texcoords[index])).into());
        }
        if details(self.normals.len()) {
            let normal = self.mix(&blends[0], &blends[1], |index| DVec3::from(self.normals[index]));
            mesh.normals.push(normal.normalize_or_zero().into());
        } else if self.wants_normals {
            // A little way in, because a pole has no normal of its own.
            let (near, step) = (at.lerp(inward, 1e-4), (inward - at).abs() * 1e-5);
            let slope =
                |step: DVec2| self.point_on(segments, near + step) - self.point_on(segments, near - step);
            let [across, along] =
                [DVec2::X, DVec2::Y].map(|axis| slope(axis * step.max_element()).normalize_or_zero());
            mesh.normals.push(across.cross(along).normalize_or_zero().into());
        }
        mesh.push_vertex(self.blended(&blends[0], &blends[1]).into())
    }

    fn segments_at(&self, at: DVec2) -> [usize; 2] {
        [0, 1].map(|axis| self.bases[axis].segment_at(at[axis]))
    }

    fn blends(&self, segments: [usize; 2], at: DVec2) -> [Blend; 2] {
        [0, 1].map(|axis| self.bases[axis].blend(segments[axis], at[axis]))
    }

    fn point_on(&self, segments: [usize; 2], at: DVec2) -> DVec3 {
        let [across, along] = self.blends(segments, at);
        self.blended(&across, &along)
    }

    pub(super) fn point(&self, at: DVec2) -> DVec3 {
        self.point_on(self.segments_at(at), at)
    }

    #[inline]
    pub(super) fn blended(&self, across: &Blend, along: &Blend) -> DVec3 {
        project(self.mix(across, along, |index| self.points[index]), self.is_rational)
    }

    #[inline]
    fn mix<T>(&self, across: &Blend, along: &Blend, value: impl Fn(usize) -> T) -> T
    where
        T: std::iter::Sum + std::ops::Mul<f64, Output = T>,
    {
        let width = self.bases[0].control_points();
        let row =
            |row: usize| across.iter().map(|(column, share)| value(row * width + column) * share).sum::<T>();
        along.iter().map(|(index, share)| row(index) * share).sum()
    }
}
