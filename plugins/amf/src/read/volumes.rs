//! Makes the flat, coloured meshes of an object from its volumes.

use cadconv_assembly::{NodeMesh, Paint, Shell, Vertices};
use cadconv_core::{Color, Result};
use cadconv_geometry::VertexIndex;
use cadconv_printing::{Filaments, Role};
use glam::DVec3;

use super::color::{Appearance, ColorSpec, Rgba, mix, over, rounded};
use super::curves::Curves;
use super::material::{MaterialEvaluator, Palette};
use super::mesh::{Mesh, Volume};
use super::patch::SurfacePoint;

/// Triangles over the distinct points of an object, and their colours.
type Faces = (Vec<[u32; 3]>, Paint);

/// Each closed volume is a mesh, and the open ones together are one more, in the place of the first.
pub fn into_meshes(
    mut mesh: Mesh,
    appearance: &Appearance,
    curves: &Curves,
    levels: u32,
    palette: &Palette,
    filaments: &mut Filaments,
) -> Result<Vec<NodeMesh>> {
    let mut points = VertexIndex::with_capacity(mesh.positions.len());
    let numbers = points.insert_all(&mesh.positions);
    let mut flattened = Vec::new();
    for volume in std::mem::take(&mut mesh.volumes).into_iter().filter(|volume| !volume.triangles.is_empty())
    {
        let material = if volume.appearance.material.is_empty() {
            &appearance.material
        } else {
            &volume.appearance.material
        };
        let color_specs = [appearance.color_spec.as_deref(), volume.appearance.color_spec.as_deref()];
        let mut painter = Painter {
            mesh: &mesh,
            volume: &volume,
            palette,
            color_specs,
            evaluator: palette.evaluator(material)?,
        };
        let (triangles, mut paint) = flatten(&mut painter, curves, levels, &numbers, &mut points);
        if paint.0.is_empty() && !filaments.is_empty() {
            let of_object = filaments.color(appearance.filament, filaments.default_color());
            paint.0 = vec![[filaments.color(volume.appearance.filament, of_object); 3]; triangles.len()];
        }
        let mut header = NodeMesh::new(Shell::default());
        (header.material, header.is_negative) = (painter.evaluator.name, volume.role == Role::Negative);
        (header.name, header.metadata) = (volume.name, volume.metadata);
        flattened.push((header, (triangles, paint)));
    }
    drop(mesh);

    let (mut vertices, mut meshes) = (Vertices::new(points.positions()), Vec::new());
    // For the solid and the negative volumes, the place of the first open one, and all their triangles.
    let mut open: [Option<(usize, Faces)>; 2] = [None, None];
    let is_alone = flattened.len() == 1;
    for (mut mesh, faces) in flattened {
        let copy = if is_alone { None } else { Some(faces.clone()) };
        let shell = vertices.shell(faces.0, faces.1);
        let copy = copy.filter(|_| !shell.is_closed);
        mesh.geometry = shell.into();
        match (copy, &mut open[usize::from(mesh.is_negative)]) {
            (None, _) => meshes.push(mesh),
            (Some(faces), Some((_, all))) => extend(all, faces),
            (Some(faces), first) => {
                *first = Some((meshes.len(), faces));
                meshes.push(mesh);
            }
        }
    }
    for (at, (triangles, paint)) in open.into_iter().flatten() {
        meshes[at].geometry = vertices.shell(triangles, paint).into();
    }
    Ok(meshes)
}

fn extend((triangles, paint): &mut Faces, (more, more_paint): Faces) {
    if !paint.0.is_empty() || !more_paint.0.is_empty() {
        paint.0.resize(triangles.len(), [Color::NONE; 3]);
        paint.0.extend(more_paint.0);
        paint.0.resize(triangles.len() + more.len(), [Color::NONE; 3]);
    }
    triangles.extend(more);
}

/// `numbers` has the place of each vertex among the `points`, to which those of curves are added.
fn flatten(
    painter: &mut Painter,
    curves: &Curves,
    levels: u32,
    numbers: &[u32],
    points: &mut VertexIndex,
) -> Faces {
    let (mesh, volume, varies) = (painter.mesh, painter.volume, painter.varies());
    let (mut triangles, mut paint) = (Vec::with_capacity(volume.triangles.len()), Vec::new());
    for (face, triangle) in volume.triangles.iter().enumerate() {
        let corner = |at: usize| SurfacePoint {
            point: mesh.positions[triangle[at] as usize].into(),
            weights: DVec3::AXES[at],
        };
        let mut color = |samples: [SurfacePoint; 3]| {
            paint.extend(varies.then(|| samples.map(|sample| painter.at(face, sample))))
        };
        if curves.affect(triangle) {
            curves.divide(triangle, [0, 1, 2].map(corner), levels, &mut |samples| {
                triangles.push(samples.map(|sample| points.insert(sample.point.into())));
                color(samples);
            });
        } else {
            triangles.push(triangle.map(|vertex| numbers[vertex as usize]));
            color([0, 1, 2].map(corner));
        }
    }
    if !varies && let Some(color) = rounded(painter.base_color(DVec3::ZERO)).get() {
        paint = vec![[color; 3]; triangles.len()];
    }
    (triangles, Paint(paint))
}

/// Finds the colours of one volume.
struct Painter<'a> {
    mesh: &'a Mesh,
    volume: &'a Volume,
    palette: &'a Palette,
    evaluator: MaterialEvaluator,
    /// Of the object and of the volume.
    color_specs: [Option<&'a ColorSpec>; 2],
}

impl Painter<'_> {
    fn varies(&self) -> bool {
        !(self.mesh.color_specs.is_empty() && self.volume.face_colors.is_empty())
            || self.evaluator.varies()
            || self.color_specs.into_iter().flatten().any(ColorSpec::varies)
    }

    /// What the material, the object and the volume make together.
    fn base_color(&mut self, point: DVec3) -> Option<Rgba> {
        let (material, color_specs) =
            (self.evaluator.at(point, self.palette), self.color_specs.into_iter().flatten());
        color_specs.fold(material, |below, color_spec| {
            over(Some(color_spec.at(point, &self.palette.textures)), below)
        })
    }

    fn at(&mut self, face: usize, SurfacePoint { point, weights }: SurfacePoint) -> Color {
        let (base_color, textures) = (self.base_color(point), &self.palette.textures);
        let corners = self.volume.triangles[face].into_iter().zip(weights.to_array());
        let mut color = mix(corners.filter(|(_, weight)| *weight > 0.0).filter_map(|(vertex, weight)| {
            let color_spec = self.mesh.color_specs.get(vertex as usize).and_then(Option::as_ref);
            Some((weight, over(color_spec.map(|color_spec| color_spec.at(point, textures)), base_color)?))
        }));
        if let Some(Some(face_color)) = self.volume.face_colors.get(face) {
            color =
                over(face_color.color_spec.as_ref().map(|color_spec| color_spec.at(point, textures)), color);
            color = over(face_color.map.as_ref().and_then(|map| map.at(weights, textures)), color);
        }
        rounded(color)
    }
}
