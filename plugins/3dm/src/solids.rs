//! Gives each object its mesh: a solid if it is closed, and else a surface.

use cadconv_assembly::{Assembly, Geometry, NodeMesh};
use cadconv_brep::{Brep, Content, Settings};
use cadconv_core::log::{info, warn};
use cadconv_core::{Color, Host, Limit, Mesh, MeshSolid, Mode, Result, Winding};
use cadconv_geometry::{align_normals, edges, triangulate, turn_outward, weld};
use cadconv_text::in_order;

use crate::tree::Object;

/// The angle, in radians, when no tolerance is given.
const USUAL_ANGLE: f64 = 0.25;

/// How fine the facets are.
struct Tolerance {
    /// In the file's unit; 0 if it is off.
    absolute: f64,
    relative: f64,
    /// All but the distance.
    settings: Settings,
}

/// What has become of an object.
enum Outcome {
    /// Its mesh, and what is wrong with that.
    Meshed(Box<MeshSolid>, Option<String>),
    NoArea,
    SubD,
    NoSurface,
}

pub fn fill(assembly: &mut Assembly, objects: &[Object], host: &Host) -> Result<()> {
    let (tolerance, limits) = (Tolerance::new(host, assembly.unit), host.limits());
    let (mut triangles, mut regions, mut subds) = (0, 0, 0);
    in_order(
        host.threads(),
        objects,
        |object| convert(object, &tolerance),
        |outcomes| {
            for (object, outcome) in objects.iter().zip(outcomes) {
                let node = &mut assembly.nodes[object.node];
                let name = node.display_name();
                match outcome.map_err(|error| error.about(&name))? {
                    Outcome::Meshed(mut solid, fault) => {
                        fault.inspect(|fault| warn!("{name}: {fault}"));
                        let count = solid.mesh.triangles().len() as u64;
                        info!(
                            "{name}: a {} of {count} triangles",
                            if solid.mode == Mode::Solid { "solid" } else { "surface" }
                        );
                        (triangles, regions) = (triangles + count, regions + 1);
                        limits.check(Limit::Triangles, triangles).map_err(|error| error.about(&name))?;
                        if !host.is_set("vertex-normals") {
                            (solid.mesh.normals, solid.mesh.corner_normals) = Default::default();
                        }
                        let color = if host.is_set("random-colors") {
                            Some(scattered(regions))
                        } else {
                            object.color
                        };
                        node.meshes.extend(
                            (count > 0).then(|| NodeMesh::new(Geometry::Finished { solid: *solid, color })),
                        );
                    }
                    Outcome::NoArea => warn!("{name}: leaving it out, as its faces bound no area"),
                    Outcome::SubD => subds += 1,
                    Outcome::NoSurface => {}
                }
            }
            Result::<()>::Ok(())
        },
    )?;
    if subds > 0 {
        warn!("leaving out {subds} SubD objects, which Rhino's ToNURBS can make polysurfaces of");
    }
    Ok(())
}

impl Tolerance {
    fn new(host: &Host, unit: f64) -> Self {
        let number = |name| host.number::<f64>(name).unwrap_or(0.0);
        let is_given = ["absolute", "relative", "normal"].iter().any(|name| host.was_given(name));
        let mut settings = Settings::default();
        settings.angle = if is_given || number("normal") > 0.0 { number("normal") } else { USUAL_ANGLE };
        (settings.limits, settings.threads) = (host.limits(), host.threads());
        Self { absolute: number("absolute") / unit, relative: number("relative"), settings }
    }

    /// For a brep that is enlarged by some factor.
    fn settings(&self, brep: &Brep, scale: f64) -> Result<Settings> {
        let distances = [self.absolute / scale, self.relative * brep.rough_bounds()?.diagonal()];
        let mut settings = self.settings;
        settings.distance =
            distances.into_iter().filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min);
        Ok(settings)
    }
}

fn convert(object: &Object, tolerance: &Tolerance) -> Result<Outcome> {
    let (mut mesh, mut fault);
    let is_closed = match object.record.content(&tolerance.settings.limits)? {
        Content::Brep(brep) => {
            let facets = brep.facet(&tolerance.settings(&brep, object.scale)?)?;
            let broken = facets.broken_faces;
            fault = (broken > 0)
                .then(|| format!("the loops of {broken} of its faces are broken, so these may be wrong"));
            mesh = facets.mesh;
            if mesh.corners.is_empty() {
                return Ok(Outcome::NoArea);
            }
            let is_closed = facets.is_closed || broken == 0 && close(&mut mesh);
            if !is_closed && !brep.has_border() {
                fault
                    .get_or_insert_with(|| "its faces do not meet".to_owned())
                    .push_str("; it is kept as a surface");
            }
            is_closed
        }
        Content::Mesh(stored) => {
            (mesh, fault) = (*stored, None);
            triangulate(&mut mesh);
            close(&mut mesh)
        }
        Content::SubD => return Ok(Outcome::SubD),
        _ => return Ok(Outcome::NoSurface),
    };
    let mut solid = MeshSolid::new(mesh);
    solid.mode = if is_closed { Mode::Solid } else { Mode::Surface };
    solid.winding = Winding::CounterClockwise;
    Ok(Outcome::Meshed(Box::new(solid), fault))
}

/// Merges equal points, as Rhino keeps them apart at creases. If that closes the mesh, turns it outward.
fn close(mesh: &mut Mesh) -> bool {
    weld(mesh, 0.0);
    if !edges(mesh.view()).open.is_empty() {
        return false;
    }
    turn_outward(mesh);
    align_normals(mesh);
    edges(mesh.view()).is_closed()
}

/// A colour that is far from those of the numbers near this one, and never too dark to see shading on.
fn scattered(number: u32) -> Color {
    let [_, r, g, b] = number.wrapping_mul(0x9E37_79B9).to_le_bytes().map(|byte| 64 + (byte / 4) * 3);
    Color::rgb(r, g, b)
}
