//! BRL-CAD's primitives as plain structs, to and from the stored form that a [`Primitive`] keeps.
//!
//! Decoding checks that the bytes hold what they claim and that indices are in range. Whether the numbers
//! make a solid is decided only when it is faceted.
//!
//! ```
//! use cadconv_core::Primitive;
//! use cadconv_primitives::{Shape, Tor, kind_name};
//!
//! let ring = Tor { center: [0.0; 3], axis: [0.0, 0.0, 1.0], ring_radius: 20.0, tube_radius: 4.0 };
//! let stored = Primitive::from(ring);
//! assert_eq!(kind_name(&stored), "tor");
//! assert_eq!(Shape::decode(&stored), Ok(Shape::Tor(ring)));
//! ```
//!
//! [`Primitive`]: cadconv_core::Primitive

mod bot;
mod bspline;
pub mod bytes;
mod fixed;
mod grids;
mod layout;
mod lists;
mod markers;
mod nmg;
mod parameters;
mod pnts;
mod poly;
mod round;
mod shape;
mod sketch;

pub use bot::{Bot, CornerValues};
pub use bspline::{Bspline, BsplineSurface};
pub use fixed::{Arb8, Cline, Ehy, Ell, Epa, Eto, Grip, Half, Hrt, Hyp, Part, Rhc, Rpc, Superell, Tgc, Tor};
pub use grids::{Binunif, Cut, DataSource, Dsp, Ebm, Hf, Submodel, Vol};
pub use layout::{Field, Layout};
pub use lists::{Arbn, Ars, Metaball, MetaballPoint, Pipe, PipePoint};
pub use markers::{Datum, Joint};
pub use nmg::Nmg;
pub use pnts::Pnts;
pub use poly::{Poly, PolyFace};
pub use round::Cone;
pub use shape::{Shape, kind_name};
pub use sketch::{Extrude, Revolve, Segment, Sketch};
