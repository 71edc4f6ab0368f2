//! Making lines of the curves and triangles of the surfaces, and joining the surfaces of each merging group.

use std::sync::Arc;

use cadconv_core::log::warn;
use cadconv_core::{Error, Host, Limit, Mesh, Point, Result, bail};
use cadconv_geometry::freeform::{Curve, Fineness, Patch, Path, Region, Surface, join};
use cadconv_text::in_order;
use indexmap::IndexMap;

use super::settings::Technique;
use super::{CurvePart, Element, Freeform, Role};
use crate::read::corners::Corner;
use crate::read::document::Labels;

/// A mesh, and the labels of its faces with how many have each, in order. Its lines have the first.
pub struct Shape {
    pub mesh: Mesh,
    pub labels: Vec<(Labels, usize)>,
}

/// What elements refer to.
struct Tables<'a> {
    mesh: &'a Mesh,
    weights: &'a [f64],
    parameter_vertices: &'a [Point],
    plane_curves: Vec<Arc<Curve>>,
}

impl<'a> Freeform<'a> {
    /// Facets everything. `mesh` has the file's vertices; `weights` may leave off the last that are 1.
    pub fn facet(&'a self, host: &Host, mesh: &Mesh, weights: &[f64]) -> Result<Vec<Shape>> {
        let mut tables =
            Tables { mesh, weights, parameter_vertices: &self.parameter_vertices, plane_curves: Vec::new() };
        for element in &self.plane_curves {
            tables.plane_curves.push(Arc::new(tables.curve(element).map_err(|error| element.blame(error))?));
        }
        let tolerance = tolerance(host);
        let (mut shapes, mut surfaces, mut made, mut empty) = (Vec::new(), Vec::new(), 0, Vec::new());
        let mut count = |element: &'a Element, mesh: &Mesh| {
            empty.extend(mesh.positions.is_empty().then_some(element));
            made += (mesh.triangles().len() + mesh.lines.len()) as u64;
            tolerance.limits.check(Limit::Triangles, made).map_err(|error| element.blame_fineness(error))
        };
        for element in &self.shapes {
            if element.dimensions == 2 {
                let mut surface = tables.surface(element).map_err(|error| element.blame(error))?;
                surface.wants_normals = host.is_set("vertex-normals");
                surfaces.push((element, surface));
                continue;
            }
            let curve = tables.curve(element).map_err(|error| element.blame(error))?;
            let lines = curve.lines(element.range[0], &element.settings.for_curves.tighten(tolerance));
            let mesh = lines.map_err(|error| element.blame_fineness(error))?;
            count(element, &mesh)?;
            shapes.push(Shape { mesh, labels: vec![(element.labels, 0)] });
        }

        let mut groups: IndexMap<i64, (f64, Vec<Labels>, Vec<Patch>)> = IndexMap::new();
        let facet = |index: usize| {
            let (element, surface) = &surfaces[index];
            let [for_surfaces, for_curves] = [element.settings.for_surfaces, element.settings.for_curves];
            (element, surface.facet(&for_surfaces.tighten(tolerance), &for_curves.tighten(tolerance)))
        };
        in_order(host.threads(), 0..surfaces.len(), facet, |patches| {
            for (element, patch) in patches {
                let patch = patch.map_err(|error| element.blame_fineness(error))?;
                count(element, &patch.mesh)?;
                if let Some((group, own_distance)) = element.settings.merging {
                    let (distance, labels, patches) = groups.entry(group).or_default();
                    *distance = distance.max(own_distance);
                    labels.push(element.labels);
                    patches.push(patch);
                } else {
                    shapes.push(Shape {
                        labels: vec![(element.labels, patch.mesh.triangles().len())],
                        mesh: patch.mesh,
                    });
                }
            }
            Ok::<_, Error>(())
        })?;
        if let Some(first) = empty.first() {
            let cause = format!(
                "left out, as nothing lies within its range, knots and loops ({} in all)",
                empty.len()
            );
            warn!("{}", first.blame(Error::new(cause)));
        }
        for (distance, labels, patches) in groups.into_values() {
            let (mesh, owners) = join(&patches, distance);
            let labels =
                owners.chunk_by(|a, b| a == b).map(|faces| (labels[faces[0]], faces.len())).collect();
            shapes.push(Shape { mesh, labels });
        }
        Ok(shapes)
    }
}

/// What the flags ask for, in the file's units.
fn tolerance(host: &Host) -> Fineness {
    let mut fineness = Fineness::default();
    fineness.absolute = host.number("absolute").unwrap_or(0.0) / host.number("input-units").unwrap_or(1.0);
    fineness.relative = host.number("relative").unwrap_or(0.0);
    // The corners of a triangle may be a whole cell from where its normal is true.
    fineness.turn = host.number("normal").unwrap_or(0.0);
    fineness.limits = host.limits();
    fineness
}

impl Element<'_> {
    /// Names the techniques in force too, as they may be what asks for too much.
    fn blame_fineness(&self, error: Error) -> Error {
        let techniques = [("stech", self.settings.for_surfaces), ("ctech", self.settings.for_curves)];
        let in_force = techniques[2 - self.dimensions..]
            .iter()
            .filter(|(_, technique)| !matches!(technique, Technique::None));
        self.blame(in_force.fold(error, |error, (keyword, _)| error.about(format_args!("under {keyword}"))))
    }
}

impl Tables<'_> {
    /// An element's control points and, if it is rational, their weights.
    fn control_points(&self, element: &Element) -> Result<(Vec<Point>, Option<Vec<f64>>)> {
        let in_space = |corner: &Corner| {
            let vertex = corner.vertex as usize;
            Ok((self.mesh.positions[vertex], self.weights.get(vertex).copied().unwrap_or(1.0)))
        };
        let in_parameters = element.control_parameters.iter().map(|reference| {
            reference.find(self.parameter_vertices, "vp").map(|&[u, v, weight]| ([u, v, 0.0], weight))
        });
        let (points, weights) = element
            .corners
            .iter()
            .map(in_space)
            .chain(in_parameters)
            .collect::<Result<(Vec<_>, Vec<_>)>>()?;
        Ok((points, element.settings.is_rational.then_some(weights)))
    }

    fn special_points(&self, element: &Element) -> Result<Vec<[f64; 2]>> {
        element
            .special_points
            .iter()
            .map(|point| point.find(self.parameter_vertices, "vp").map(|&[u, v, _]| [u, v]))
            .collect()
    }

    fn curve(&self, element: &Element) -> Result<Curve> {
        let basis = element.settings.basis(0, &element.knots[0])?;
        let (points, weights) = self.control_points(element)?;
        let marks = self.special_points(element)?.iter().map(|&[u, _]| u).collect();
        Curve::new(basis, &points, weights.as_deref(), marks).map_err(|error| error.about("parm"))
    }

    fn surface(&self, element: &Element) -> Result<Surface> {
        let bases =
            [element.settings.basis(0, &element.knots[0])?, element.settings.basis(1, &element.knots[1])?];
        let (points, weights) = self.control_points(element)?;
        let mut surface =
            Surface::new(bases, &points, weights.as_deref()).map_err(|error| error.about("parm"))?;
        surface.range = element.range;
        surface.special_points = self.special_points(element)?;
        surface.texcoords =
            at_every_corner(&self.mesh.texcoords, element.corners.iter().map(|corner| corner.texcoord));
        surface.normals =
            at_every_corner(&self.mesh.normals, element.corners.iter().map(|corner| corner.normal));
        for (role, parts) in &element.loops {
            let paths = parts.iter().map(|part| self.path(part)).collect::<Result<Vec<_>>>()?;
            match (role, surface.regions.last_mut()) {
                (Role::Trim, _) => surface.regions.push(Region { outer: paths, holes: Vec::new() }),
                (Role::Hole, Some(region)) => region.holes.push(paths),
                (Role::Hole, None) => surface.regions.push(Region { outer: Vec::new(), holes: vec![paths] }),
                (Role::Special, _) => surface.special_curves.extend(paths),
            }
        }
        Ok(surface)
    }

    fn path(&self, part: &CurvePart) -> Result<Path> {
        let curve = part.curve.find(&self.plane_curves, "curv2")?;
        let ([from, to], [first, last]) = (part.range, curve.domain());
        if from.max(to) < first || from.min(to) > last {
            bail!("{from} to {to} lies outside the parm values of curv2 {}", part.curve.written);
        }
        Ok(Path { curve: curve.clone(), range: part.range })
    }
}

/// The values that control points pick; none unless each picks one.
fn at_every_corner<T: Copy>(values: &[T], picks: impl Iterator<Item = u32>) -> Vec<T> {
    picks.map(|pick| values.get(pick as usize).copied()).collect::<Option<_>>().unwrap_or_default()
}
