//! The facets of one primitive, a module a family.
//!
//! An object is decoded and checked once, into a [`Shape`]. A solid is a `Form` in a frame of its own, so
//! that its mesh under any placement is the exact image of one made in that frame.

mod arb;
mod brep;
mod bspline;
mod cone;
mod convex;
mod ellipsoid;
mod form;
mod globes;
mod lathe;
mod meshing;
mod metaball;
mod pipe;
mod plate;
mod polyhedron;
mod prism;
mod revolve;
mod sketch;
mod sources;
mod terrain;
#[cfg(test)]
mod tests;
mod turned;
mod voxels;

use cadconv_core::{Body, ByteSlice, Limits, Mesh, Object, Primitive, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::{Layout, Shape as Stored, Submodel, kind_name};
use glam::DAffine3;

pub use self::convex::{Plane, convex_mesh};
pub use self::form::SAME_POINT;
use self::form::{Form, Job};
pub use self::meshing::fill_in_normals;
pub use self::sources::{Admit, Sources};
use crate::{Tolerance, exact};

/// What an object that is no combination stands for in a tree.
pub enum Shape {
    /// Something bounded.
    Solid(Solid),
    /// All that lies behind a plane.
    Half(Plane),
    /// The parts of another object.
    Submodel(Submodel),
    /// A solid with no volume.
    Empty,
    /// A sketch, an array of numbers or the like.
    NotSolid,
}

/// What the facets of a solid must be like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    /// How closely they follow the surface.
    pub tolerance: Tolerance,
    /// How many there may be.
    pub limits: Limits,
    /// Whether each corner gets the normal of the true surface.
    pub normals: bool,
    /// What the part needs beyond the tolerance. Curved solids then get normals in any case, to be measured by.
    pub target: Option<Target>,
}

/// How closely facets must follow their surfaces within one part.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// A box around the part.
    pub bounds: Bounds,
    /// In millimetres.
    pub distance: f64,
}

impl Shape {
    /// Decodes an object, checks its conditions and loads its data. The error does not name the object.
    pub fn of(object: &Object, sources: &Sources) -> Result<Self> {
        match &object.body {
            Body::Mesh(solid) => polyhedron::mesh((**solid).clone()),
            Body::Primitive(primitive) => Self::of_primitive(object, primitive, sources),
            Body::Combination(_) => Ok(Self::NotSolid),
        }
    }

    fn of_primitive(object: &Object, primitive: &Primitive, sources: &Sources) -> Result<Self> {
        let (name, stored, kind) = (object.name.as_bstr(), Stored::decode(primitive)?, kind_name(primitive));
        if let Some(layout) = Layout::of(primitive) {
            form::check_finite(&layout.decode(primitive)?)?;
        }
        let shape = match stored {
            Stored::Arb8(arb) => arb::arb8(name, &arb),
            Stored::Arbn(arbn) => arb::arbn(&arbn),
            Stored::Half(half) => Plane::new(half.normal.into(), half.offset).map(Self::Half),
            Stored::Ell(ell) | Stored::Sph(ell) => ellipsoid::ell(&ell),
            Stored::Tgc(tgc) | Stored::Rec(tgc) => cone::tgc(name, &tgc),
            Stored::Tor(tor) => turned::tor(&tor),
            Stored::Eto(eto) => turned::eto(&eto),
            Stored::Part(part) => turned::part(&part),
            Stored::Epa(epa) => turned::epa(&epa),
            Stored::Ehy(ehy) => turned::ehy(&ehy),
            Stored::Hyp(hyp) => turned::hyp(&hyp),
            Stored::Cline(cline) => turned::cline(&cline),
            Stored::Rpc(rpc) => prism::rpc(&rpc),
            Stored::Rhc(rhc) => prism::rhc(&rhc),
            Stored::Extrude(extrude) => prism::extrude(&extrude, sources),
            Stored::Revolve(revolve) => revolve::revolve(&revolve, sources),
            Stored::Pipe(pipe) => pipe::pipe(&pipe),
            Stored::Superell(superell) => globes::superell(&superell),
            Stored::Hrt(hrt) => globes::hrt(&hrt),
            Stored::Metaball(metaball) => metaball::metaball(&metaball),
            Stored::Bspline(bspline) => bspline::bspline(&bspline),
            Stored::Ebm(ebm) => voxels::ebm(&ebm, sources),
            Stored::Vol(vol) => voxels::vol(&vol, sources),
            Stored::Dsp(dsp) => terrain::dsp(&dsp, sources),
            Stored::Hf(hf) => terrain::hf(&hf, sources),
            Stored::Ars(ars) => polyhedron::ars(&ars),
            Stored::Bot(bot) => polyhedron::mesh(bot.into_solid()),
            Stored::Poly(poly) => polyhedron::mesh(poly.to_bot().into_solid()),
            Stored::Nmg(nmg) => polyhedron::nmg(*nmg),
            Stored::Submodel(submodel) => Ok(Self::Submodel(submodel)),
            _ if kind == "unknown" => {
                bail!("objects of type {}.{} cannot be faceted", primitive.major, primitive.minor)
            }
            _ if kind == "brep" => brep::brep(object, primitive, sources),
            _ if kind == "pnts" => Ok(Self::Empty),
            _ => Ok(Self::NotSolid),
        };
        shape.map_err(|error| error.about(kind))
    }

    fn solid(frame: DAffine3, form: impl Form + 'static) -> Result<Self> {
        Ok(Self::Solid(Solid { frame, form: Box::new(form) }))
    }
}

/// A bounded primitive or a mesh, ready to be placed and faceted.
pub struct Solid {
    /// From the form's coordinates to the object's.
    frame: DAffine3,
    form: Box<dyn Form>,
}

impl Solid {
    /// A box around the placed solid and any facets of it, found without faceting.
    pub fn bounds(&self, placement: &DAffine3) -> Bounds {
        self.form.bounds(&(*placement * self.frame))
    }

    /// Whether it is a surface, or a mesh that encloses nothing. Its facets are then the stored ones.
    pub fn is_open(&self) -> bool {
        self.form.is_open()
    }

    /// Whether it is open by its very kind, as a brep with a border is.
    pub fn is_surface(&self) -> bool {
        self.form.is_surface()
    }

    /// For a solid of revolution, its own coordinates: z is its axis, and its rings of vertices start on x.
    pub fn round_frame(&self) -> Option<DAffine3> {
        self.form.is_round().then_some(self.frame)
    }

    /// Whether its facets only come near its surface.
    pub fn is_curved(&self) -> bool {
        self.form.is_curved()
    }

    /// Whether its facets are its true faces.
    pub fn is_polyhedron(&self) -> bool {
        self.form.is_polyhedron()
    }

    /// Solids with true curved surfaces whose union it is, if there are such.
    pub fn exact(&self, placement: &DAffine3) -> Option<Vec<exact::Solid>> {
        self.form.exact(&(*placement * self.frame))
    }

    /// The distance at which its own volume comes out within 1 %, if that is known without faceting.
    pub fn distance_alone(&self, placement: &DAffine3, request: &Request) -> Option<f64> {
        self.form.distance_alone(&Job::new(placement, &(*placement * self.frame), request))
    }

    /// About how many triangles it gets, and sooner too few than too many; none if only faceting can tell.
    pub fn guess_triangles(&self, placement: &DAffine3, request: &Request) -> Option<f64> {
        self.form.guess_triangles(&Job::new(placement, &(*placement * self.frame), request))
    }

    /// Closed meshes of outward triangles whose union is the placed solid: most often one, or none if empty.
    pub fn facet(&self, placement: &DAffine3, request: &Request) -> Result<Vec<Mesh>> {
        let frame = *placement * self.frame;
        let mut job = Job::new(placement, &frame, request);
        job.normals |= request.target.is_some() && self.is_curved();
        let mut pieces = self.form.facet(&job)?;
        let matrix = glam::DMat4::from(frame).transpose().to_cols_array();
        for mesh in &mut pieces {
            if request.normals {
                meshing::fill_in_normals(mesh);
            } else if !job.normals {
                (mesh.normals, mesh.corner_normals) = Default::default();
            }
            cadconv_geometry::transform(mesh, &matrix);
            form::check_finite(mesh.positions.as_flattened())?;
        }
        pieces.retain(|mesh| !mesh.positions.is_empty());
        Ok(pieces)
    }

    /// Whether it is a stored mesh whose shells overlap, and so must be taken apart to be an operand.
    pub fn has_overlaps(&self) -> bool {
        self.form.has_overlaps()
    }
}
