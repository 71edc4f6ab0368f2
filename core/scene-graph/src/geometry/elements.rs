//! Polygons, polylines or points as a node gives them, and the mesh that they make.

use std::collections::HashMap;

use cadconv_assembly::{FaceMaterials, Geometry, Paint, Vertices};
use cadconv_core::{Color, Mesh, MeshSolid, Mode, Point, Result, bail};
use cadconv_geometry::{compact_indices, triangulate};
use glam::DVec3;

use super::Shape;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    #[default]
    Polygons,
    Polylines,
    Points,
}

/// Runs of corners. Each corner has a position of its own, so that shapes can share a long list of points cheaply.
#[derive(Default)]
pub struct Elements {
    pub kind: Kind,
    /// The position of each corner.
    positions: Vec<Point>,
    /// The colour of each corner; empty if all have the material's.
    colors: Vec<Color>,
    /// The texture coordinates of each corner; empty if the shape has no texture.
    pub texcoords: Vec<Option<[f64; 2]>>,
    /// The vertex at each corner, as the node numbers them.
    vertices: Vec<u32>,
    sizes: Vec<u32>,
}

impl Elements {
    /// Adds a run of corners: for each its vertex, its position, and its colour if colours vary.
    pub fn add(&mut self, corners: impl IntoIterator<Item = (usize, Point, Option<Color>)>) {
        let start = self.vertices.len();
        for (vertex, position, color) in corners {
            self.vertices.push(vertex as u32);
            self.positions.push(position);
            self.colors.extend(color);
        }
        self.sizes.push((self.vertices.len() - start) as u32);
    }

    /// Adds a polygon with no colours of its own.
    pub fn add_face(&mut self, points: &[Point], vertices: impl IntoIterator<Item = usize>) {
        self.add(vertices.into_iter().map(|vertex| (vertex, points[vertex], None)));
    }

    pub fn finish(self, shape: &Shape) -> Result<Geometry> {
        if !self.positions.iter().all(|&point| shape.matrix.transform_point3(DVec3::from(point)).is_finite())
        {
            bail!("a point is not finite once it is placed");
        }
        let mut geometry =
            if self.kind == Kind::Polygons { self.into_shell(shape) } else { self.into_wires(shape) };
        geometry.transform(shape.matrix);
        Ok(geometry)
    }

    fn into_shell(self, shape: &Shape) -> Geometry {
        let mut vertices = self.vertices;
        let mut points = vec![Point::default(); compact_indices(&mut vertices, usize::MAX).len()];
        vertices.iter().zip(&self.positions).for_each(|(&vertex, &point)| points[vertex as usize] = point);
        let mut by_corner = Mesh::default();
        (by_corner.corners, by_corner.positions) = ((0..vertices.len() as u32).collect(), self.positions);
        if self.sizes.iter().any(|&size| size != 3) {
            by_corner.face_sizes = self.sizes;
            triangulate(&mut by_corner);
        }
        let order = if shape.is_clockwise { [0, 2, 1] } else { [0, 1, 2] };
        let corners = || by_corner.triangles().iter().map(|triangle| order.map(|at| triangle[at] as usize));
        let triangles: Vec<_> = corners().map(|triangle| triangle.map(|corner| vertices[corner])).collect();
        let paint = match shape.palette.base {
            _ if !self.colors.is_empty() => {
                corners().map(|it| it.map(|corner| self.colors[corner])).collect()
            }
            Some(color) => vec![[color; 3]; triangles.len()],
            None => Vec::new(),
        };
        let mut faces = FaceMaterials::default();
        if let Some(mapping) = shape.mapping.as_ref().filter(|_| !self.texcoords.is_empty()) {
            let material = mapping.material.map(|(name, material)| faces.number_of(name, material));
            for [a, b, c] in corners().map(|it| it.map(|corner| self.texcoords[corner])) {
                faces.push(material, a.zip(b).zip(c).map(|((a, b), c)| [a, b, c]));
            }
        }
        let mut shell = Vertices::new(&points).shell_of(faces.into_faces(triangles), Paint(paint));
        // Strips, poles and the tips of extrusions have such triangles by design.
        shell.dropped = 0;
        shell.into()
    }

    fn into_wires(self, shape: &Shape) -> Geometry {
        let (mut mesh, mut numbers) = (Mesh::default(), HashMap::new());
        let number = |corner: usize| {
            let color = self.colors.get(corner).copied();
            *numbers.entry((self.vertices[corner], color)).or_insert_with(|| {
                mesh.positions.push(self.positions[corner]);
                mesh.vertex_colors.extend(color);
                mesh.positions.len() as u32 - 1
            })
        };
        let corners: Vec<u32> = (0..self.vertices.len()).map(number).collect();
        if self.kind == Kind::Points {
            mesh.points = corners;
        } else {
            let mut rest = &corners[..];
            for size in self.sizes {
                let run = rest.split_off(..size as usize).unwrap_or_default();
                mesh.lines.extend(run.windows(2).map(|ends| [ends[0], ends[1]]));
            }
        }
        let mut solid = MeshSolid::new(mesh);
        solid.mode = Mode::Surface;
        Geometry::Finished { solid, color: shape.palette.base }
    }
}
