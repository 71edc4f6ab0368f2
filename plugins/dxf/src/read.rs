//! Reading a drawing.
//!
//! The file is a series of [`groups`], which make [`records`]. Those of [`entities`] become the triangles and
//! segments of a [`block`] of the [`drawing`]. After a [`survey`] of the inserts, all is placed and sorted into
//! [`bins`], from which come the model's [`objects`].

mod bins;
mod block;
mod curves;
mod drawing;
mod entities;
mod groups;
mod header;
mod layers;
mod meshes;
mod objects;
mod omissions;
mod records;
mod splines;
mod survey;
mod thickness;

use cadconv_core::{Builder, Host, Input, Result, bail, log, paths};

use self::bins::Bin;
use self::block::Block;
use self::drawing::{Drawing, Options};
use self::groups::{BINARY_MARK, Source};
use self::omissions::Omission;
use self::records::Records;
use self::survey::Survey;

pub fn recognize(input: &Input) -> bool {
    source(input).is_ok_and(|source| {
        source.is_binary || Records::new(source).is_ok_and(|records| records.is_next("SECTION"))
    })
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let bins = read_bins(host, input)?;
    let name = paths::first_word(input.path());
    model.set_title(name.unwrap_or(b"Conversion from DXF"));
    if host.is_set("one-solid") {
        objects::add_one_solid(name.unwrap_or(b"DXF"), bins, host, model)
    } else if model.is_for_database() {
        objects::add_regions(bins, host.required("weld-tolerance")?, model)
    } else {
        bins.into_iter().try_for_each(|bin| objects::add_mesh(bin, model))
    }
}

fn source<'a>(input: &Input<'a>) -> Result<Source<'a>> {
    let is_binary = input.bytes().starts_with(BINARY_MARK);
    Ok(Source { bytes: if is_binary { input.bytes() } else { input.text()? }, is_binary })
}

fn read_bins(host: &Host, input: &Input) -> Result<Vec<Bin>> {
    if let [b'A', b'C', b'1', b'0', ..] = input.bytes() {
        bail!("it is a DWG file, which cannot be read; save the drawing as DXF");
    }
    let (source, mut options, limits) = (source(input)?, options(host), host.limits());
    let read = |options: &Options| Drawing::read(source, options, |part| input.consumed(part));
    let mut drawing = read(&options)?;
    let scale = drawing.header.millimetres * host.required::<f64>("scale")?;
    // A tolerance in millimetres means something to a block only once it is known how the block is scaled.
    if options.fineness.absolute > 0.0 {
        options.magnifications = Survey::of(&drawing, root(&drawing), limits)?.magnifications(scale);
        drop(drawing);
        drawing = read(&options)?;
    }

    let root = root(&drawing);
    let mut omissions = Survey::of(&drawing, root, limits)?.omissions;
    let other_sheets = drawing.sheets.iter().filter(|&sheet| !std::ptr::eq(sheet, root));
    omissions.add(Omission::PaperSpace, other_sheets.map(|sheet| sheet.entity_count).sum());
    omissions.warn();
    if let Some(page) = drawing.header.unknown_code_page.as_ref().filter(|_| drawing.layers.need_code_page())
    {
        log::warn!("the code page {page} is not known, so the names of layers are read as Windows-1252");
    }
    if !std::ptr::eq(root, &drawing.model) {
        log::info!("model space is empty, so paper space is converted");
    }
    let has_whole_layers =
        host.is_set("whole-layers") || drawing.header.has_current_color && !options.follows_autocad;
    Ok(bins::sort(&drawing, root, scale, has_whole_layers))
}

fn options(host: &Host) -> Options {
    let (follows_autocad, keeps_hidden) = (host.is_set("autocad-layers"), host.is_set("keep-hidden"));
    let mut options = Options { follows_autocad, keeps_hidden, ..Options::default() };
    options.fineness.absolute = host.number("absolute").unwrap_or(0.0);
    options.fineness.relative = host.number("relative").unwrap_or(0.0);
    options.fineness.turn = host.number("normal").unwrap_or(0.0);
    options.fineness.limits = host.limits();
    options
}

/// What is converted: the model, unless the whole drawing is on a sheet of paper space.
fn root<'a, 'd>(drawing: &'d Drawing<'a>) -> &'d Block<'a> {
    let first_sheet = drawing.sheets.iter().find(|sheet| !sheet.runs.is_empty());
    first_sheet.filter(|_| drawing.model.entity_count == 0).unwrap_or(&drawing.model)
}
