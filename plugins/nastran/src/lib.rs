//! NASTRAN bulk data: the grids, bars, shells and solid elements of a finite-element model.
//!
//! The [`files`] of a deck give lines, whose [`continuations`] are put in order and joined into [`entries`]. The
//! [`deck`] gathers the [`points`], [`elements`] and [`properties`] of each partition. Then [`build`] makes an object
//! of each property: a cylinder for each bar, the solid of its [`shells`], or the [`skin`] of its solid elements.

mod build;
mod colors;
mod continuations;
mod deck;
mod elements;
mod entries;
mod files;
mod includes;
mod line;
mod points;
mod properties;
mod replication;
mod shells;
mod skin;
mod superelements;
mod surface;

use cadconv_core::{Builder, Converter, Host, Input, Result, log, paths};
use cadconv_text::formats::cards::Cards;

/// How a deck starts, or a bare mesh goes on, in words that FASTGEN does not have.
const KEYWORDS: &str =
    "BEGIN BULK|CEND|GRID*|GRID,|CORD2|PSHELL|PSOLID|CTRIA|CQUAD4|CQUAD8|CTETRA|CPENTA|CHEXA|CBAR|CBEAM|CROD";

struct Nastran;

impl Converter for Nastran {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        let cards = Cards::new(input.text().unwrap_or_default());
        let cards = cards.filter(|card| !card.starts_with("$") && !card.starts_with("GRID "));
        let mut head = cards.take(1000);
        // A `.bdf` that is not FASTGEN can only be NASTRAN, however it starts.
        match paths::name(input.path()).to_ascii_lowercase().ends_with(b".bdf") {
            true => !head.any(|card| card.starts_with("SECTION")),
            false => head.any(|card| KEYWORDS.split('|').any(|word| card.starts_with(word))),
        }
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        let mut files = files::Files::new(host, input)?;
        let deck = deck::Deck::read(&mut files, &host.limits())?;
        match input.is_stdin() {
            true => model.set_title("Converted from NASTRAN file (stdin)"),
            false => model.set_title(input.path().as_os_str().as_encoded_bytes()),
        }
        model.set_editing_unit(1.0);
        build::build(host, &deck, &files, model)?;
        if host.number("input-units") == Some(1.0)
            && !host.was_given("input-units")
            && !host.is_set("millimetres")
        {
            log::warn!("a deck has no unit, so millimetres are assumed (--input-units names the right one)");
        }
        Ok(())
    }
}

cadconv_core::export!("nastran", Nastran);
