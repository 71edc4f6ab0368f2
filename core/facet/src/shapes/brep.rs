//! Trimmed surfaces that are joined along their edges: a solid, or else a surface or a plate.

use std::sync::Arc;

use cadconv_brep::{Brep, Facets, Settings};
use cadconv_core::{ByteSlice, Mesh, MeshSolid, Object, Primitive, Result, Winding, bail};
use cadconv_geometry::Bounds;
use glam::DAffine3;

use super::form::{Form, Job, placed_box};
use super::meshing::stretches;
use super::{Shape, Sources, plate};
use crate::exact;

/// The attribute that gives an open brep a thickness, in millimetres.
const THICKNESS: &str = "_plate_mode_thickness";
/// The share of its size within which it is faceted to find out what it is like.
const TRIAL_DISTANCE: f64 = 0.01;

pub fn brep(
    object: &Object,
    primitive: &Primitive,
    &Sources { threads, limits, .. }: &Sources,
) -> Result<Shape> {
    let brep = Brep::read(&primitive.bytes)?;
    let mut settings = Settings::default();
    settings.distance = TRIAL_DISTANCE * brep.rough_bounds()?.diagonal() / 2.0;
    (settings.limits, settings.threads) = (limits, threads);
    let Facets { mesh, is_closed, is_curved, broken_faces, .. } = brep.facet(&settings)?;
    if broken_faces > 0 {
        log::warn!(
            "'{}': the loops of {broken_faces} of its faces are broken, so these may be wrong",
            object.name
        );
    }
    if mesh.corners.is_empty() {
        log::warn!("'{}' is left out, as its faces bound no area", object.name);
        return Ok(Shape::Empty);
    }
    let role = match (brep.has_border(), is_closed) {
        (true, _) => thickness(object)?.map_or(Role::Surface, Role::Plate),
        (false, true) => Role::Solid,
        (false, false) => Role::OpenSolid,
    };
    let found = Bounds::of(&mesh.positions);
    let bounds = found.grown(if is_curved { 2.0 * settings.distance } else { 0.0 });
    Shape::solid(
        DAffine3::IDENTITY,
        Faces { brep: brep.into(), role, size: found.diagonal() / 2.0, bounds, is_curved, threads },
    )
}

/// None unless it is above 0.
fn thickness(object: &Object) -> Result<Option<f64>> {
    let Some(text) = object.attributes.get(THICKNESS).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    match text.to_str_lossy().trim().parse::<f64>() {
        Ok(thickness) if thickness.is_finite() => Ok((thickness > 0.0).then_some(thickness)),
        _ => bail!("its {THICKNESS} is '{text}', which is no length"),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Solid,
    /// It has no border, but its facets do not close.
    OpenSolid,
    Surface,
    /// A surface with this thickness, half on either side.
    Plate(f64),
}

struct Faces {
    brep: Arc<Brep>,
    role: Role,
    /// Half the diagonal of its box.
    size: f64,
    /// Around its surfaces.
    bounds: Bounds,
    is_curved: bool,
    threads: usize,
}

impl Form for Faces {
    fn bounds(&self, frame: &DAffine3) -> Bounds {
        let margin = if let Role::Plate(thickness) = self.role { thickness } else { 0.0 };
        placed_box(self.bounds.grown(margin), frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let (accuracy, [least, greatest]) = (job.accuracy_before_placing(self.size), stretches(job.linear));
        let mut settings = Settings::default();
        (settings.distance, settings.angle) =
            (accuracy.distance / greatest, accuracy.angle * least / greatest);
        (settings.limits, settings.threads) = (job.limits, self.threads);
        let Facets { mesh, is_closed, .. } = self.brep.facet(&settings)?;
        match self.role {
            Role::Solid if !is_closed => bail!("its faces do not meet at this tolerance"),
            Role::Plate(thickness) => {
                let mut sheet = MeshSolid::new(mesh);
                sheet.thicknesses = vec![thickness; sheet.mesh.triangles().len()];
                sheet.winding = Winding::CounterClockwise;
                plate::Plates::new(sheet)?.facet(job)
            }
            _ => Ok(vec![mesh]),
        }
    }

    fn is_curved(&self) -> bool {
        self.is_curved && self.role == Role::Solid
    }

    fn is_polyhedron(&self) -> bool {
        !self.is_curved && !matches!(self.role, Role::Plate(_))
    }

    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        (self.role == Role::Solid).then(|| vec![exact::Solid::brep(self.brep.clone(), frame)])
    }

    fn is_open(&self) -> bool {
        matches!(self.role, Role::OpenSolid | Role::Surface)
    }

    fn is_surface(&self) -> bool {
        self.role == Role::Surface
    }
}
