//! `--union`: all parts become one, with no inner wall.

use cadconv_boolean::{Precision, unite, untangle};
use cadconv_core::{BString, Error, Key, Mesh, NO_INDEX, Properties, Result, bail};
use cadconv_geometry::{edges, turn_outward};

use super::{counted, is_closed, say};
use crate::export::Part;
use crate::materials;

/// How a union is made.
pub(crate) struct Union {
    pub name: BString,
    pub distance: f64,
    /// Whether the writer can give each face the colour of the part that it came from.
    pub paints_faces: bool,
    pub precision: Precision,
}

impl Union {
    /// The one part. Those that are open go to `refuse`, which may end the run.
    pub fn of(&self, parts: Vec<Part>, mut refuse: impl FnMut(Error) -> Result<()>) -> Result<Part> {
        let (air, others): (Vec<Part>, Vec<Part>) =
            parts.into_iter().partition(|part| is_air(&part.properties));
        let mut solids = Vec::new();
        for mut part in others {
            let (mesh, path) = (&mut part.mesh, &part.properties.path);
            if !mesh.lines.is_empty() || !mesh.points.is_empty() || mesh.corners.is_empty() {
                log::warn!("{path}: its lines and points are no solid, and are left out of the union");
            }
            if !mesh.corners.is_empty() && !is_closed(mesh) && !can_be_wound(mesh) {
                let cause = "it is not closed, so it cannot be united; --repair closes it, and --exclude leaves it out";
                refuse(Error::new(cause).about(path))?;
            } else if !mesh.corners.is_empty() {
                solids.push(part);
            }
        }
        let Some(first) = solids.first() else {
            bail!("there is no solid to unite; air regions are left out")
        };
        let mut properties = first.properties.clone();
        let is_uniform = solids.iter().all(|part| part.material() == first.material());
        if !is_uniform {
            (properties.color, properties.table_color, properties.shader) = Default::default();
            [Key::Color, Key::Shader].into_iter().for_each(|key| properties.attributes.remove(key));
        }
        if solids.len() > 1 {
            properties.path = self.name.clone();
        }
        let count = solids.len();
        let paints = self.paints_faces && !is_uniform;
        let mut mesh = unite(
            solids.into_iter().map(|part| if paints { painted(part) } else { part.mesh }),
            self.distance,
        )?;
        if mesh.corners.is_empty() {
            bail!(
                "its union is empty, as all of it is thinner than {} mm; a smaller -D keeps it",
                self.distance
            );
        }
        let crossing = untangle(&mut mesh, self.precision);
        if crossing > 0 {
            log::warn!("{crossing} triangles of the union cross or touch others");
        }
        let left_out = if air.is_empty() {
            String::new()
        } else {
            format!(", without {}", counted(air.len(), "air region"))
        };
        say(format_args!(
            "united {} into one of {} triangles{left_out}",
            counted(count, "part"),
            mesh.triangles().len()
        ));
        Ok(Part::new(properties, mesh))
    }
}

pub(crate) fn is_air(properties: &Properties) -> bool {
    properties.attributes.integer(Key::Air) != 0
}

/// Winds a mesh one way, and returns whether that is all that it lacked.
fn can_be_wound(mesh: &mut Mesh) -> bool {
    turn_outward(mesh);
    edges(mesh.view()).is_closed()
}

/// A part's mesh, in which each face has the colour and the material that it had from the part.
fn painted(Part { properties, mut mesh, .. }: Part) -> Mesh {
    let (whole, count) = (materials::of_part(&properties), mesh.triangles().len());
    if mesh.vertex_colors.is_empty() {
        mesh.face_colors = (0..count).map(|face| mesh.view().material_of(face, &whole).1.rgba()).collect();
    }
    if whole.roughness.is_some() && mesh.definitions.is_empty() {
        let own = mesh.push_material("", whole);
        mesh.face_materials.resize(count, NO_INDEX);
        mesh.face_materials.iter_mut().filter(|number| **number == NO_INDEX).for_each(|number| *number = own);
    }
    mesh
}
