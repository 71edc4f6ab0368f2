//! Breps for what a Rhino file holds without topology: lone surfaces and extrusions.

use cadconv_core::Result;
use cadconv_geometry::{Bounds, DisjointSets};
use glam::{DAffine3, DVec2, DVec3};

use crate::geometry::{Curve, Extrusion, NurbsCurve, Plane, Surface, along};
use crate::topology::{Brep, Edge, Face, Side, Trim};

/// Points within this fraction of a surface's size are one.
const SAME_POINT: f64 = 1e-8;
/// At how many points, less one, the sides of a surface are compared.
const STEPS: usize = 23;

impl Brep {
    /// The whole of a surface. Opposite sides that coincide are a seam, and one that is a point is singular.
    pub fn of_surface(surface: Surface) -> Result<Self> {
        let mut brep = Self::default();
        brep.add_whole(surface)?;
        Ok(brep)
    }

    /// The walls that some flat profiles sweep between two placements, and a cap at the ends that have one.
    ///
    /// The first profile is the outline, and runs counter-clockwise; any others are holes, and run clockwise.
    pub fn of_extrusion(profiles: Vec<Curve>, ends: [DAffine3; 2], is_capped: [bool; 2]) -> Result<Self> {
        let (mut brep, mut caps) = (Self::default(), [Vec::new(), Vec::new()]);
        let mut bounds = Bounds::EMPTY;
        for profile in profiles {
            let ([start, end], curve) = (profile.domain(), brep.add_curve(profile.clone()));
            let hull = profile.to_nurbs();
            bounds =
                bounds.union(Bounds::of(hull.points().iter().map(|it| (it.truncate() / it.w).to_array())));
            let wall = Extrusion { profile, ends, domain: [0.0, 1.0] };
            let [bottom, right, top, left] = brep.add_whole(Surface::Extrusion(Box::new(wall)))?;
            let is_closed = left == right.reversed();
            for (cap, side) in caps.iter_mut().zip([bottom, top.reversed()]) {
                cap.extend(is_closed.then(|| vec![Trim { curve, range: [start, end], side }]));
            }
        }
        for (index, loops) in caps.into_iter().enumerate() {
            if is_capped[index] && !loops.is_empty() {
                let DAffine3 { matrix3, translation } = ends[index];
                let domain = [0, 1].map(|axis| [bounds.min[axis], bounds.max[axis]]);
                let plane = Plane { origin: translation, axes: [matrix3.x_axis, matrix3.y_axis], domain };
                brep.faces.push(Face { surface: brep.surfaces.len(), is_reversed: index == 0, loops });
                brep.surfaces.push(Surface::Plane(plane));
            }
        }
        Ok(brep)
    }

    fn add_curve(&mut self, curve: Curve) -> usize {
        self.curves.push(curve);
        self.curves.len() - 1
    }

    /// Adds an untrimmed face, and returns its sides, counter-clockwise from the one at the least v.
    fn add_whole(&mut self, surface: Surface) -> Result<[Side; 4]> {
        let ([u, v], nurbs) = (surface.domain(), surface.to_nurbs());
        let across = nurbs.transposed();
        // Each of these runs the way of its parameter, between two of the corners.
        let curves = [nurbs.along_u(v[0]), across.along_u(u[1]), nurbs.along_u(v[1]), across.along_u(u[0])];
        let (curves, ends) = (curves.map(Curve::Nurbs), [[0, 1], [1, 2], [3, 2], [0, 3]]);
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| DVec2::new(u[i], v[j]));

        let samples = curves.each_ref().map(|curve| -> [DVec3; STEPS + 1] {
            std::array::from_fn(|step| curve.point(along(curve.domain(), step as f64 / STEPS as f64)))
        });
        let near = SAME_POINT * Bounds::of(samples.as_flattened().iter().map(DVec3::to_array)).diagonal();
        let is_near = |(a, b): (&DVec3, &DVec3)| a.distance(*b) <= near;
        let is_point = |side: usize| samples[side].iter().all(|point| is_near((point, &samples[side][0])));
        let is_seam = |side: usize| samples[side].iter().zip(&samples[side ^ 2]).all(is_near);

        let mut same = DisjointSets::new(4);
        for side in (0..4).filter(|&side| is_near((&samples[side][0], &samples[side][STEPS]))) {
            same.join(ends[side][0], ends[side][1]);
        }
        let first_vertex = self.vertices.len();
        self.vertices.extend(corners.map(|corner| surface.point(corner)));
        let mut trims = Vec::<Trim>::new();
        for (index, curve) in curves.into_iter().enumerate() {
            let vertices = ends[index].map(|corner| first_vertex + same.find(corner) as usize);
            let side = if is_point(index) {
                Side::Singular(vertices[0])
            } else if index >= 2 && is_seam(index) {
                trims[index - 2].side.reversed()
            } else {
                let (range, curve) = (curve.domain(), self.add_curve(curve));
                self.edges.push(Edge { curve, range, vertices });
                Side::Edge { edge: self.edges.len() - 1, is_reversed: index >= 2 }
            };
            let line = [corners[index], corners[(index + 1) % 4]].map(|corner| corner.extend(0.0));
            let curve = self.add_curve(Curve::Nurbs(NurbsCurve::polyline(&line, &[0.0, 1.0])?));
            trims.push(Trim { curve, range: [0.0, 1.0], side });
        }
        let sides = std::array::from_fn(|index| trims[index].side);
        self.faces.push(Face { surface: self.surfaces.len(), is_reversed: false, loops: vec![trims] });
        self.surfaces.push(surface);
        Ok(sides)
    }
}

impl Side {
    fn reversed(self) -> Self {
        match self {
            Self::Edge { edge, is_reversed } => Self::Edge { edge, is_reversed: !is_reversed },
            singular => singular,
        }
    }
}
