//! The table of kinds, and the one type that holds a primitive of any of them.

use cadconv_core::{Primitive, Result};

use crate::bytes::{Codec, Reader};
use crate::*;

/// The major type of solids and their like.
pub(crate) const GEOMETRY: u8 = 1;
/// The major type of arrays of numbers.
pub(crate) const ARRAY: u8 = 9;

/// Declares [`Shape`] from rows of variant, struct, minor type and name. `aliases` share another's struct.
macro_rules! kinds {
    (
        structs { $($variant:ident($type:ty) = $minor:literal $name:literal,)+ }
        aliases { $($alias:ident($alias_type:ty) = $alias_minor:literal $alias_name:literal,)+ }
        opaque { $($opaque_minor:literal $opaque_name:literal,)+ }
    ) => {
        const NAMES: &[(u8, &str)] =
            &[$(($minor, $name),)+ $(($alias_minor, $alias_name),)+ $(($opaque_minor, $opaque_name),)+];

        /// A decoded primitive of any kind.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Shape {
            $(#[doc = concat!("The kind `", $name, "`.")] $variant($type),)+
            $(#[doc = concat!("The kind `", $alias_name, "`.")] $alias($alias_type),)+
            /// An array of numbers.
            Binunif(Binunif),
            /// A kind with no struct here, such as `brep`; [`kind_name`] tells which.
            Other(Primitive),
        }

        impl Shape {
            /// Decodes a stored primitive. The error does not name the object.
            pub fn decode(primitive: &Primitive) -> Result<Self> {
                let body = &mut Reader::new(&primitive.bytes);
                let shape = match (primitive.major, primitive.minor) {
                    $((GEOMETRY, $minor) => Codec::read(body).map(Self::$variant),)+
                    $((GEOMETRY, $alias_minor) => Codec::read(body).map(Self::$alias),)+
                    (ARRAY, element) => Ok(Self::Binunif(Binunif { element, bytes: body.rest().to_vec() })),
                    _ => Ok(Self::Other(primitive.clone())),
                };
                shape.map_err(|error| error.about(format_args!("damaged {}", kind_name(primitive))))
            }
        }

        impl From<Shape> for Primitive {
            fn from(shape: Shape) -> Self {
                match shape {
                    $(Shape::$variant(shape) => encode($minor, &shape),)+
                    $(Shape::$alias(shape) => encode($alias_minor, &shape),)+
                    Shape::Binunif(array) => array.into(),
                    Shape::Other(primitive) => primitive,
                }
            }
        }

        $(impl From<$type> for Primitive {
            fn from(shape: $type) -> Self {
                encode($minor, &shape)
            }
        })+
    };
}

kinds! {
    structs {
        Tor(Tor) = 1 "tor",
        Tgc(Tgc) = 2 "tgc",
        Ell(Ell) = 3 "ell",
        Arb8(Arb8) = 4 "arb8",
        Ars(Ars) = 5 "ars",
        Half(Half) = 6 "half",
        Poly(Poly) = 8 "poly",
        Bspline(Bspline) = 9 "bspline",
        Nmg(Box<Nmg>) = 11 "nmg",
        Ebm(Ebm) = 12 "ebm",
        Vol(Vol) = 13 "vol",
        Arbn(Arbn) = 14 "arbn",
        Pipe(Pipe) = 15 "pipe",
        Part(Part) = 16 "part",
        Rpc(Rpc) = 17 "rpc",
        Rhc(Rhc) = 18 "rhc",
        Epa(Epa) = 19 "epa",
        Ehy(Ehy) = 20 "ehy",
        Eto(Eto) = 21 "eto",
        Grip(Grip) = 22 "grip",
        Joint(Joint) = 23 "joint",
        Hf(Hf) = 24 "hf",
        Dsp(Dsp) = 25 "dsp",
        Sketch(Sketch) = 26 "sketch",
        Extrude(Extrude) = 27 "extrude",
        Submodel(Submodel) = 28 "submodel",
        Cline(Cline) = 29 "cline",
        Bot(Bot<'static>) = 30 "bot",
        Superell(Superell) = 35 "superell",
        Metaball(Metaball) = 36 "metaball",
        Hyp(Hyp) = 38 "hyp",
        Revolve(Revolve) = 40 "revolve",
        Hrt(Hrt) = 43 "hrt",
        Datum(Datum) = 44 "datum",
    }
    aliases {
        Rec(Tgc) = 7 "rec",
        Sph(Ell) = 10 "sph",
    }
    opaque {
        37 "brep",
        39 "constraint",
        41 "pnts",
        42 "annot",
        45 "script",
        46 "material",
    }
}

pub(crate) fn encode(minor: u8, shape: &impl Codec) -> Primitive {
    let mut bytes = Vec::new();
    shape.write(&mut bytes);
    Primitive { major: GEOMETRY, minor, bytes }
}

/// BRL-CAD's name for the kind of a primitive: `tgc`, `bot`, `binunif` and so on, or `unknown`.
pub fn kind_name(primitive: &Primitive) -> &'static str {
    match primitive.major {
        GEOMETRY => NAMES.iter().find(|row| row.0 == primitive.minor).map_or("unknown", |row| row.1),
        2 => "attribute set",
        ARRAY => "binunif",
        _ => "unknown",
    }
}

pub(crate) fn minor_type(kind: &str) -> Option<u8> {
    NAMES.iter().find(|row| row.1 == kind).map(|row| row.0)
}
