//! A part, made to one request.

use cadconv_boolean::{self as boolean, Labels, Outcome, Source};
use cadconv_core::{Mesh, Result};
use cadconv_geometry::{append, measure, separate_edges};

use super::appearance::Appearance;
use super::facets::Facets;
use super::{Part, fineness, half_spaces};
use crate::Tolerance;
use crate::shapes::Request;

pub(super) struct Attempt {
    /// The facets of the part's primitives.
    pub operands: Vec<Mesh>,
    /// Which placed primitive each of those is of.
    owners: Vec<usize>,
    /// What the operands make together; none if there is only one.
    outcome: Option<Outcome>,
    appearance: Option<Appearance>,
    surfaces: Vec<Mesh>,
}

impl Attempt {
    pub fn new(part: &Part, request: &Request) -> Result<Self> {
        let Facets { mut formula, solids: mut operands, owners, surfaces } = Facets::new(part, request)?;
        if part.is_fenced {
            half_spaces::fence_in(&mut formula, &mut operands, part.pruned.bounds);
        }
        if let Some(only) = formula.lone_operand().filter(|_| surfaces.is_empty()) {
            return Ok(Self {
                operands: vec![operands.swap_remove(only)],
                owners,
                outcome: None,
                appearance: None,
                surfaces,
            });
        }
        let mut settings = boolean::Settings::new(request.tolerance.distance);
        (settings.flatness, settings.normals) = (flatness(part, request), request.normals);
        let appearance = Appearance::of(&operands);
        let label = appearance.as_ref().map(|appearance| move |source| appearance.label(source));
        let labels = label.as_ref().map(|label| label as Labels);
        let outcome =
            Some(boolean::evaluate_with_borders(&formula, &Vec::from_iter(&operands), settings, labels)?);
        Ok(Self { operands, owners, outcome, appearance, surfaces })
    }

    /// The distance within which things were taken as one.
    pub fn distance(&self) -> f64 {
        self.outcome.as_ref().map_or(0.0, |outcome| outcome.distance)
    }

    /// The triangles that enclose it.
    pub fn mesh(&self) -> &Mesh {
        self.outcome.as_ref().map_or_else(|| &self.operands[0], |outcome| &outcome.mesh)
    }

    /// The source of each of those triangles.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        let own = |triangle: usize| Source { operand: 0, triangle: triangle as u32 };
        (0..self.mesh().triangles().len()).map(move |triangle| {
            self.outcome.as_ref().map_or(own(triangle), |outcome| outcome.sources[triangle])
        })
    }

    /// What the clean-up lost, or could not do.
    pub fn losses(&self, part: &Part) -> Vec<String> {
        let Some(outcome) = &self.outcome else { return Vec::new() };
        let rounded: f64 = format!("{:.1e}", outcome.distance).parse().unwrap_or(outcome.distance);
        let is_thin = |mesh: &Mesh| {
            let found = measure(mesh.view());
            2.0 * found.volume < outcome.distance * found.area
        };
        let mut warnings = Vec::new();
        if outcome.dropped_thin {
            warnings.push(format!("is thinner than {rounded} mm, and is left out; a smaller -D keeps it"));
        } else if let Some((_, &owner)) =
            self.operands.iter().zip(&self.owners).find(|found| is_thin(found.0))
        {
            let name = &part.placed[owner].object.name;
            warnings
                .push(format!("loses '{name}', which is thinner than {rounded} mm; a smaller -D keeps it"));
        }
        if outcome.is_tangled {
            warnings
                .push("has detail too fine to untangle, so its faces may overlap; try another -D".to_owned());
        }
        warnings
    }

    pub fn into_mesh(mut self, wants_normals: bool) -> Mesh {
        let mut mesh = match self.outcome {
            None => self.operands.swap_remove(0),
            Some(_) if self.operands.is_empty() && self.surfaces.len() == 1 => self.surfaces.swap_remove(0),
            Some(Outcome { mut mesh, sources, .. }) => {
                if let Some(appearance) = self.appearance {
                    mesh = appearance.apply(mesh, &sources);
                }
                separate_edges(&mut mesh);
                self.surfaces.iter().for_each(|surface| append(&mut mesh, surface.view()));
                mesh
            }
        };
        if !wants_normals {
            (mesh.normals, mesh.corner_normals) = Default::default();
        }
        mesh
    }
}

/// How far the clean-up may move a curved surface without undoing what the tolerance asked for.
fn flatness(part: &Part, request: &Request) -> f64 {
    let Tolerance { absolute, relative, normal, .. } = request.tolerance;
    let target = request.target.map_or(0.0, |target| target.distance);
    let limits = part.used().filter(|placed| placed.curved().is_some()).flat_map(|placed| {
        let radius = fineness::width(placed.bounds) / 2.0;
        [absolute, target, relative * radius, normal * normal / 2.0 * radius]
    });
    limits.filter(|&limit| limit > 0.0).fold(f64::INFINITY, f64::min) / 2.0
}
