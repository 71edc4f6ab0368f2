//! The fixed-size primitives as named runs of numbers, for formats that treat them all alike.

use cadconv_core::{Primitive, Result};

use crate::bytes::{Put, Reader};
use crate::fixed::*;
use crate::shape::{GEOMETRY, kind_name, minor_type};

/// One parameter of a fixed-size primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name in BRL-CAD.
    pub key: &'static str,
    /// How many numbers it has: 1, or 3 for a point or vector.
    pub width: usize,
}

/// How one kind of fixed-size primitive is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The minor type.
    pub minor: u8,
    /// The parameters, in the order of the body.
    pub fields: &'static [Field],
    /// Numbers after the last parameter that mean nothing.
    padding: usize,
}

impl Layout {
    /// The layout of the kind with this name, if its size is fixed.
    pub fn named(kind: &str) -> Option<Self> {
        let (fields, padding) = match kind {
            "arb8" => Arb8::LAYOUT,
            "cline" => Cline::LAYOUT,
            "ehy" => Ehy::LAYOUT,
            "ell" | "sph" => Ell::LAYOUT,
            "epa" => Epa::LAYOUT,
            "eto" => Eto::LAYOUT,
            "grip" => Grip::LAYOUT,
            "half" => Half::LAYOUT,
            "hrt" => Hrt::LAYOUT,
            "hyp" => Hyp::LAYOUT,
            "part" => Part::LAYOUT,
            "rhc" => Rhc::LAYOUT,
            "rpc" => Rpc::LAYOUT,
            "superell" => Superell::LAYOUT,
            "tgc" | "rec" => Tgc::LAYOUT,
            "tor" => Tor::LAYOUT,
            _ => return None,
        };
        Some(Self { minor: minor_type(kind)?, fields, padding })
    }

    /// The layout of a primitive, if its size is fixed.
    pub fn of(primitive: &Primitive) -> Option<Self> {
        Self::named(kind_name(primitive))
    }

    /// How many numbers its fields have together.
    pub fn width(&self) -> usize {
        self.fields.iter().map(|field| field.width).sum()
    }

    /// The numbers of all fields of a primitive with this layout.
    pub fn decode(&self, primitive: &Primitive) -> Result<Vec<f64>> {
        Reader::new(&primitive.bytes).list(self.width())
    }

    /// The primitive whose fields are the first of these numbers; any that are missing are 0.
    pub fn encode(&self, numbers: &[f64]) -> Primitive {
        let mut bytes = Vec::new();
        bytes.put_list(&numbers[..numbers.len().min(self.width())]);
        bytes.resize(8 * (self.width() + self.padding), 0);
        Primitive { major: GEOMETRY, minor: self.minor, bytes }
    }
}

/// Declares structs whose fields, each with its BRL-CAD keys, are stored one after the other.
macro_rules! fixed_size {
    ($(
        $(#[$doc:meta])*
        $name:ident $(padded by $padding:literal)? {
            $($(#[$field_doc:meta])* $field:ident: $type:ty = $($key:literal)+,)+
        }
    )+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)+
        }

        impl $name {
            pub(crate) const LAYOUT: (&[Field], usize) = (
                &[$($(Field { key: $key, width: if size_of::<$type>() == 8 { 1 } else { 3 } },)+)+],
                0 $(+ $padding)?,
            );
        }

        impl Codec for $name {
            fn read(body: &mut Reader) -> Result<Self> {
                Ok(Self { $($field: body.get()?,)+ })
            }

            fn write(&self, body: &mut Vec<u8>) {
                $(body.put(self.$field);)+
                $(body.put([0.0; $padding]);)?
            }
        }
    )+};
}
pub(crate) use fixed_size;
