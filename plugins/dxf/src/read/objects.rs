//! Making objects of the bins: regions as BRL-CAD has them, one solid, or plain meshes.

use cadconv_core::{
    Builder, Combination, Host, Key, Member, Mesh, MeshSolid, Mode, Object, Point, Primitive, Properties,
    Result, Storage, Treatment, bail, log,
};
use cadconv_geometry::{append, weld};
use cadconv_primitives::{Ell, Segment, Shape, Sketch};

use super::bins::Bin;

const POINT_RADIUS: f64 = 0.1;

pub fn add_one_solid(name: &[u8], bins: Vec<Bin>, host: &Host, model: &mut Builder) -> Result<()> {
    if bins.iter().any(|bin| !bin.segments.is_empty() || !bin.points.is_empty()) {
        log::warn!("skipping lines, curves and points, which are no part of a solid");
    }
    let mut solid = MeshSolid::default();
    bins.into_iter().for_each(|mut bin| append(&mut solid.mesh, bin.take_faces().view()));
    solid.storage = if host.is_set("bot") { Storage::Bot } else { Storage::Nmg };
    model.add_treated(&Object::new(name, solid), Treatment::WELD | Treatment::TURN_OUTWARD).map(drop)
}

/// For a mesh format, lines and points stay what they are, and keep their heights.
pub fn add_mesh(mut bin: Bin, model: &mut Builder) -> Result<()> {
    let (mut mesh, mut drawn) = (bin.take_faces(), lines(bin.segments));
    weld(&mut drawn, 0.0);
    drawn.points = bin.points.iter().map(|&(_, point)| drawn.push_vertex(point)).collect();
    append(&mut mesh, drawn.view());
    let mut properties = Properties::new(bin.layer);
    properties.color = Some(bin.color);
    model.add_part(&properties, &mesh).map(drop)
}

pub fn add_regions(bins: Vec<Bin>, tolerance: f64, model: &mut Builder) -> Result<()> {
    let mut grouped = Vec::new();
    for (number, mut bin) in (1..).zip(bins) {
        let drawn = bin.segments.as_flattened().iter().chain(bin.points.iter().map(|(_, point)| point));
        if !drawn.flatten().all(|value| value.is_finite()) {
            bail!("a coordinate is not finite once it is placed and scaled");
        }
        let mut surface = MeshSolid::new(bin.take_faces());
        surface.mode = Mode::Surface;
        let mut objects = vec![Object::new(format!("bot.s{number}"), surface)];
        objects.extend(
            sketch(bin.segments, tolerance).map(|sketch| Object::new(format!("sketch.{number}"), sketch)),
        );
        objects.extend(
            bin.points.iter().map(|&(number, center)| Object::new(format!("point.{number}"), sphere(center))),
        );
        let mut members = Vec::new();
        for object in objects {
            members.extend(model.add_treated(&object, Treatment::WELD)?.then(|| Member::new(object.name)));
        }
        if !members.is_empty() {
            let layer = bin
                .layer
                .bytes()
                .map(|byte| if byte <= b' ' || b"/[]*".contains(&byte) { b'_' } else { byte });
            let mut region = Object::region(
                layer.chain(format!(".c.{number}").bytes()).collect::<Vec<_>>(),
                Combination::union(members),
            );
            [(Key::Ident, 1), (Key::Material, 1), (Key::Los, 100)]
                .into_iter()
                .for_each(|(key, value)| region.attributes.set_integer(key, value));
            region.attributes.set_color(bin.color);
            model.add(&region)?;
            grouped.push(vec!["all".into(), region.name]);
        }
    }
    model.add_groups(grouped)
}

fn lines(segments: Vec<[Point; 2]>) -> Mesh {
    let count = segments.len() as u32;
    let mut mesh = Mesh::from_triangles(segments.into_flattened(), Vec::new());
    mesh.lines = (0..count).map(|segment| [2 * segment, 2 * segment + 1]).collect();
    mesh
}

/// The segments as seen from above; none if nothing is left of them.
fn sketch(segments: Vec<[Point; 2]>, tolerance: f64) -> Option<Primitive> {
    let mut flat = lines(segments);
    flat.positions.iter_mut().for_each(|point| point[2] = 0.0);
    weld(&mut flat, tolerance);
    let vertices = flat.positions.iter().map(|&[x, y, _]| [x, y]).collect();
    let segments: Vec<_> =
        flat.lines.into_iter().filter(|[from, to]| from != to).map(Segment::Line).collect();
    (!segments.is_empty())
        .then(|| Sketch { u: [1., 0., 0.], v: [0., 1., 0.], vertices, segments, ..Sketch::default() }.into())
}

fn sphere(center: Point) -> Primitive {
    Shape::Sph(Ell {
        center,
        a: [POINT_RADIUS, 0., 0.],
        b: [0., POINT_RADIUS, 0.],
        c: [0., 0., POINT_RADIUS],
    })
    .into()
}
