//! Adding a batch of triangle strips: one closed volume, or a plate for each thickness.

use cadconv_core::log::warn;
use cadconv_core::units::INCH;
use cadconv_core::{Combination, Host, Mesh, MeshSolid, Point, Primitive, Result, Storage, Winding, bail};
use cadconv_geometry::{
    drop_flat_faces, edges, face_normal, measure, split_edges_at_vertices, thicken, triangulate,
    turn_outward, weld,
};
use cadconv_primitives::Arb8;
use cadconv_primitives::Nmg;
use cadconv_text::Scanner;
use cadconv_text::formats::cards::Field;
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::orientation::{self, Centers};
use crate::polygons::{cap_holes, merge_coplanar};
use crate::rows::{Batch, Row};
use crate::tree::{Family, Tree};

/// How thick a plate is made that is thinner than the tolerance, in tolerances.
const PHANTOM_THICKNESS: f64 = 3.0;

pub struct Settings<'a> {
    host: Host<'a>,
    tolerance: f64,
    center: DVec3,
    /// The least cosine between triangles of one NMG face; none for BoTs.
    nmg_cosine: Option<f64>,
}

impl<'a> Settings<'a> {
    pub fn new(host: &Host<'a>, tolerance: f64, is_for_database: bool) -> Result<Self> {
        let words = Scanner::new(host.text("center").unwrap_or_default()).words();
        let center: Result<Vec<f64>> = words.map(|word| Field(word).real()).collect();
        let Ok(&[x, y, z]) = center.as_deref() else {
            bail!("-c/--center needs three numbers, as in '0 0 12.5'")
        };
        let cosine = 1.0 - host.required::<f64>("parallel-tolerance")?;
        let nmg_cosine = (is_for_database && !host.is_set("bot")).then_some(cosine);
        Ok(Self { host: *host, tolerance, center: DVec3::new(x, y, z) * INCH, nmg_cosine })
    }
}

enum Shape {
    Closed(Box<Mesh>),
    /// Each with the rank of its triangle's first point in the sequence.
    Prisms(Vec<(usize, [Point; 8])>),
}

pub fn add(batch: Batch, settings: &Settings, tree: &mut Tree) -> Result<()> {
    let (first, last, sequence) = (&batch.0[0], &batch.0[batch.0.len() - 1], batch.sequence());
    let say = |cause: &str| warn!("line {}: component {}: {cause}", first.line, first.component);
    let is_plate = settings.host.is_set("volumes-as-plates") || last.is_plate && last.hundredths > 0;
    if is_plate && batch.0.iter().all(|row| row.hundredths == 0) && !settings.host.is_set("phantom-armor") {
        say("skipped plates of no thickness, which -a would build");
        return Ok(());
    }
    let (letter, shapes) = match is_plate {
        true => ('t', plates(&sequence, settings, say)),
        false => (
            batch.kind().letter(),
            Vec::from_iter(volume(&sequence, settings.tolerance, say).map(Box::new).map(Shape::Closed)),
        ),
    };
    if shapes.is_empty() {
        say("skipped triangles that enclose nothing");
    }
    for shape in shapes {
        Family::of(batch, letter)
            .into_iter()
            .try_for_each(|family| add_shape(&shape, family, settings, tree))?;
    }
    Ok(())
}

fn add_shape(shape: &Shape, family: Family, settings: &Settings, tree: &mut Tree) -> Result<()> {
    let name = family.name('s', tree.take_numbers(family, 1));
    let place = |[x, y, z]: Point| [x, if family.is_mirrored { -y } else { y }, z];
    let solid = match shape {
        Shape::Closed(mesh) => {
            let mut solid = MeshSolid::new(Mesh::clone(mesh));
            solid.mesh.positions.iter_mut().for_each(|point| *point = place(*point));
            if family.is_mirrored {
                cadconv_geometry::reverse(&mut solid.mesh);
            }
            if let Some(cosine) = settings.nmg_cosine {
                merge_coplanar(&mut solid.mesh, cosine, settings.tolerance.min(Nmg::FLAT));
                solid.storage = Storage::Nmg;
            }
            solid.winding = Winding::CounterClockwise;
            tree.add(name, solid)?
        }
        Shape::Prisms(prisms) => {
            let mark = if family.is_mirrored { "m" } else { "" };
            let prisms = prisms.iter().map(|(rank, points)| {
                tree.add(format!("{name}_{rank}{mark}"), Primitive::from(Arb8 { points: points.map(place) }))
            });
            let union = Combination::union(prisms.collect::<Result<Vec<_>>>()?);
            tree.add(name, union)?
        }
    };
    tree.add_region(family, Combination::union([solid]))
}

/// Some of a batch's triangles, welded and without those that have no area or repeat.
struct Surface {
    mesh: Mesh,
    /// For each face, the place in the sequence where its triangle starts.
    starts: Vec<usize>,
    /// Where those triangles start that were repeated.
    repeated: FxHashSet<usize>,
}

impl Surface {
    fn new(sequence: &[&Row], mut starts: Vec<usize>, tolerance: f64) -> Self {
        let corners = starts.iter().flat_map(|&start| &sequence[start..start + 3]);
        let mut mesh = Mesh::default();
        mesh.positions = corners.map(|row| row.point().into()).collect();
        mesh.corners = (0..mesh.positions.len() as u32).collect();
        weld(&mut mesh, tolerance).carry(&mut starts);
        drop_flat_faces(&mut mesh, tolerance).carry(&mut starts);

        let (mut firsts, mut kept, mut repeated) =
            (FxHashMap::default(), (Vec::new(), Vec::new()), FxHashSet::default());
        for (&triangle, start) in mesh.triangles().iter().zip(starts) {
            let mut key = triangle;
            key.sort_unstable();
            match *firsts.entry(key).or_insert(start) {
                first if first == start => kept.extend([(triangle, start)]),
                first => drop(repeated.insert(first)),
            }
        }
        let (triangles, mut starts) = kept;
        mesh.corners = triangles.into_flattened();
        split_edges_at_vertices(&mut mesh, tolerance).carry(&mut starts);
        Self { mesh, starts, repeated }
    }
}

fn volume(sequence: &[&Row], tolerance: f64, say: impl Fn(&str)) -> Option<Mesh> {
    let Surface { mut mesh, starts, repeated } =
        Surface::new(sequence, (0..sequence.len().saturating_sub(2)).collect(), tolerance);
    // Where two shells share a face, that is a wall within the solid.
    if !repeated.is_empty() && edges(mesh.view()).branching > 0 {
        let outer = mesh.triangles().iter().zip(starts).filter(|(_, start)| !repeated.contains(start));
        let outer =
            Mesh::from_triangles(mesh.positions.clone(), outer.map(|(&triangle, _)| triangle).collect());
        if edges(outer.view()).open.len() <= edges(mesh.view()).open.len() {
            mesh = outer;
        }
    }
    if mesh.corners.is_empty() {
        return None;
    }
    turn_outward(&mut mesh);
    if cap_holes(&mut mesh) {
        triangulate(&mut mesh);
        turn_outward(&mut mesh);
    }
    let size = measure(mesh.view());
    if !edges(mesh.view()).is_closed() {
        say("its triangles cannot be made into a closed solid");
    } else if size.volume.abs() <= 1e-9 * size.area * size.bounds.diagonal() {
        return None;
    }
    Some(mesh)
}

fn plates(sequence: &[&Row], settings: &Settings, say: impl Fn(&str)) -> Vec<Shape> {
    let centers = Centers::new(sequence, settings.center);
    let plate = |(thickness, starts): (f64, Vec<usize>)| {
        let mut surface = Surface::new(sequence, starts, settings.tolerance);
        if surface.mesh.corners.is_empty() {
            return None;
        }
        orientation::face_outward(&mut surface.mesh, &centers);
        let depth = if settings.host.is_set("reverse-plates") { thickness } else { -thickness };
        if !settings.host.is_set("prisms") {
            match thicken(surface.mesh.view(), [depth.min(0.0), depth.max(0.0)]) {
                Some(solid) => return Some(Shape::Closed(solid.into())),
                None => say("a plate branches or is too thick for its folds, so it is made of prisms"),
            }
        }
        Some(prisms(sequence, &surface, depth))
    };
    by_thickness(sequence, settings.tolerance).into_iter().filter_map(plate).collect()
}

/// Each distinct thickness, and the places in the sequence where the triangles that have it start.
fn by_thickness(sequence: &[&Row], tolerance: f64) -> Vec<(f64, Vec<usize>)> {
    let (mut classes, mut class_of) = (Vec::<(f64, Vec<usize>)>::new(), FxHashMap::default());
    for (at, row) in sequence.iter().enumerate() {
        let class = *class_of.entry(row.hundredths).or_insert_with(|| {
            let thickness =
                if row.thickness() < tolerance { PHANTOM_THICKNESS * tolerance } else { row.thickness() };
            classes.iter().position(|(own, _)| (own - thickness).abs() <= tolerance).unwrap_or_else(|| {
                classes.push((thickness, Vec::new()));
                classes.len() - 1
            })
        });
        classes[class].1.extend(at.checked_sub(2));
    }
    classes.retain(|&(thickness, _)| thickness > 0.0);
    classes
}

/// Each triangle as it is in the sequence, swept by `depth` along the normal that it has in the surface.
fn prisms(sequence: &[&Row], surface: &Surface, depth: f64) -> Shape {
    let mut faces: Vec<_> = surface.starts.iter().zip(surface.mesh.triangles()).collect();
    faces.dedup_by_key(|(start, _)| **start);
    let prism = |(&start, &face): (&usize, &[u32; 3])| {
        let [a, b, c] = [0, 1, 2].map(|corner| sequence[start + corner].point());
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let sweep =
            normal * depth * normal.dot(face_normal(surface.mesh.view().corners_of(face)).into()).signum();
        (start + 1, [a, b, b + sweep, a + sweep, c, c, c + sweep, c + sweep].map(Point::from))
    };
    Shape::Prisms(faces.into_iter().map(prism).collect())
}
