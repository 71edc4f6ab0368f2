//! FASTGEN 2 and 3, known as PATCH: targets of triangle strips, boxes, cones and rods, a point to a line.

mod donut;
mod orientation;
mod polygons;
mod rows;
mod rpatch;
mod shapes;
mod side_files;
mod solids;
mod tree;
mod triangles;

use cadconv_core::units::INCH;
use cadconv_core::{Builder, Converter, Host, Input, Result};
use cadconv_text::formats::cards::Cards;

use crate::rows::{Kind, Row};

/// In millimetres.
const DEFAULT_TOLERANCE: f64 = 0.01;

struct Patch;

impl Converter for Patch {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        Cards::new(input.text().unwrap_or_default()).next().is_some_and(|card| Row::parse(&card).is_ok())
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        if host.dialect() == "rpatch" {
            return rpatch::filter(host, input.text()?);
        }
        let tolerance = host.number("inch-tolerance").map_or(DEFAULT_TOLERANCE, |inches: f64| inches * INCH);
        let triangles = triangles::Settings::new(host, tolerance, model.is_for_database())?;
        model.set_title(host.text("title").unwrap_or_default());
        model.set_editing_unit(INCH);
        let mut tree = tree::Tree::new(host, model)?;
        rows::for_each_batch(input.text()?, |batch| match batch.kind() {
            Kind::Triangles => triangles::add(batch, &triangles, &mut tree),
            _ => solids::add(batch, tolerance, &host.limits(), &mut tree),
        })?;
        tree.finish()
    }
}

cadconv_core::export!("patch", Patch);
