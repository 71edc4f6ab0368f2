//! The command line and the configuration, resolved once into what a conversion is to do.

mod misplaced;
mod plugin;
mod resolve;
mod scope;
mod site;

use std::f64::consts::FRAC_PI_2;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use cadconv_core::declaration::{Extra, Takes};
use cadconv_core::{BString, Limits, Point, Result, units};
use cadconv_facet::Tolerance;

pub(crate) use self::plugin::{Call, PluginOptions};
use self::resolve::{COMMAND, HOST, READER, Resolver, WRITER};
use self::scope::Scope;
pub(crate) use self::site::RunSettings;
use crate::files::STANDARD_STREAM;
use crate::interface::Role;
use crate::{Conversion, Format};

/// The settings of one conversion.
#[derive(Debug)]
pub(crate) struct Settings {
    pub input: Option<PathBuf>,
    /// None for standard output.
    pub output: Option<PathBuf>,
    /// Those that were asked for; none for all.
    pub objects: Vec<BString>,
    pub limits: Limits,
    /// Whether the input may name only files in its own folder.
    pub is_confined: bool,
    /// Whether an existing database is added to.
    pub extends: bool,
    /// Whether an existing output of any format is added to.
    pub appends: bool,
    pub import: Import,
    pub export: Export,
    pub reader: PluginOptions,
    pub writer: PluginOptions,
    /// The switches of a command that the host carries out by itself.
    pub switches: Vec<String>,
}

/// What is done to all that a reader adds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Import {
    /// Whether the model is bound for a writer of objects.
    pub is_for_database: bool,
    /// Millimetres in a unit of the input.
    pub unit: f64,
    pub weld_tolerance: f64,
    /// Whether a mesh is welded even on its way to another mesh format.
    pub always_welds: bool,
    pub idents: Idents,
    /// The name for every part.
    pub name: Option<BString>,
    /// The pattern to delete from names.
    pub strip: Option<BString>,
    /// The group that is to hold all that is read.
    pub top_group: Option<BString>,
}

/// How regions are numbered.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Idents {
    pub first: i64,
    /// One for all regions.
    pub constant: Option<i64>,
    pub material: i64,
    /// Whether they get air codes in place of idents.
    pub is_air: bool,
}

/// How parts are made for a writer.
#[derive(Debug)]
pub(crate) struct Export {
    pub fineness: Fineness,
    pub normals: bool,
    pub only_stored_meshes: bool,
    /// Millimetres in a unit of the output.
    pub unit: f64,
    /// The box to fill, and whether the shape is kept.
    pub output_box: Option<([Point; 2], bool)>,
    pub files: Option<FilePerPart>,
    pub keeps_going: bool,
    pub threads: usize,
    /// What the writer holds besides triangles, and the flags that would let it hold more.
    pub holds: Vec<Extra>,
    pub could_hold: Vec<(Extra, String)>,
    pub is_single_precision: bool,
}

/// The limits on a conversion's facets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    pub tolerance: Tolerance,
    /// Under a resolution, the greatest distance from the surface and the longest edge, as shares of a part's diagonal.
    pub shares: Option<[f64; 2]>,
    /// Whether nobody chose a tolerance, so that each part gets as fine a one as it needs.
    pub is_adaptive: bool,
    pub moves_nodes: bool,
}

/// Where the parts go when each gets a file.
#[derive(Debug)]
pub(crate) enum FilePerPart {
    /// Into a folder that is made if need be.
    NewFolder(PathBuf),
    /// Into one that exists.
    Folder(PathBuf),
    /// Beside the output, and named after it.
    BesideOutput,
}

impl Settings {
    /// Checks all flags against the two formats, and applies the defaults.
    pub fn resolve(conversion: Conversion, reader: &Format, writer: Option<&Format>) -> Result<Self> {
        let mut scopes = Resolver::run(conversion, reader, writer)?.scopes;
        [reader].into_iter().chain(writer).try_for_each(Format::check_available)?;
        fold_alternatives(&mut scopes[HOST]);
        let (host, interface) = (&scopes[HOST], conversion.interface);
        let options = |role: Role, format: &Format, own: usize, other: usize| {
            let is_both = writer.is_some_and(|writer| writer.name() == reader.name());
            let own = [is_both.then_some(&scopes[other]), Some(&scopes[own])];
            let dialect = &interface.emulated(role).unwrap_or(&interface.command).dialect;
            PluginOptions::new(host, &Vec::from_iter(own.into_iter().flatten()), format, interface, dialect)
        };
        let export = Export::of(&scopes, writer)?;
        let mut for_reader = options(Role::Reader, reader, READER, WRITER);
        if let Some([surface, _]) = export.fineness.shares {
            // A reader that facets by itself takes `relative` of each element's diagonal.
            for_reader.insist("relative", stricter(export.fineness.tolerance.relative, surface));
            for_reader.insist("normal", export.fineness.tolerance.normal);
        }
        let takes = writer.map(Format::writer).transpose()?.map(|writer| writer.takes);
        let command = &scopes[COMMAND];
        Ok(Self {
            input: host.path("input").map(Path::to_owned),
            output: output(host),
            objects: host
                .values
                .get("objects")
                .into_iter()
                .flatten()
                .map(|name| name.as_bytes().into())
                .collect(),
            limits: conversion.registry.config().limits(),
            is_confined: host.is_set("confine"),
            extends: host.is_set("extend"),
            appends: host.is_set("append"),
            import: Import::of(host, takes == Some(Takes::Objects)),
            export,
            reader: for_reader,
            writer: writer.map(|writer| options(Role::Writer, writer, WRITER, READER)).unwrap_or_default(),
            switches: command.flags.keys().filter(|name| command.is_set(name)).cloned().collect(),
        })
    }

    /// What a plugin is told of this conversion's files.
    pub fn call(&self) -> Call<'_> {
        let (output, is_for_database) = (self.output.as_deref(), self.import.is_for_database);
        Call { output, objects: &self.objects, is_for_database, ..Call::default() }
    }
}

/// Brings the flags that say one thing in several ways to the one form that plugins are promised.
fn fold_alternatives(host: &mut Scope) {
    if let Some(unit) = host.values.get("any-unit") {
        host.values.insert("units".to_owned(), unit.clone());
    }
    let degrees =
        host.number("normal-degrees").or(host.number("normal").filter(|&angle: &f64| angle > FRAC_PI_2));
    if let Some(degrees) = degrees {
        host.set("normal", degrees.to_radians().to_string());
    }
    host.set("threads", site::threads_or_all(host.number("threads")).to_string());
}

fn output(host: &Scope) -> Option<PathBuf> {
    let is_redirected = || {
        let stdout =
            std::io::stdout().as_fd().try_clone_to_owned().and_then(|stdout| File::from(stdout).metadata());
        stdout.is_ok_and(|stdout| {
            stdout.is_file() || stdout.file_type().is_fifo() || stdout.file_type().is_socket()
        })
    };
    let path = host.path("output").or_else(|| host.path("fallback-output").filter(|_| !is_redirected()));
    path.filter(|&path| path != Path::new(STANDARD_STREAM)).map(Path::to_owned)
}

impl Import {
    fn of(host: &Scope, is_for_database: bool) -> Self {
        if host.was_given("first-ident") && host.was_given("constant-ident") {
            log::warn!("--constant-ident (-I) wins over --first-ident (-i)");
        }
        // A first ident that was typed beats a constant one that is only the site's default.
        let constant_counts = host.was_given("constant-ident") || !host.was_given("first-ident");
        Self {
            is_for_database,
            unit: host.number("input-units").unwrap_or(1.0),
            weld_tolerance: host.number("weld-tolerance").unwrap_or(0.0),
            always_welds: host.was_given("weld-tolerance"),
            idents: Idents {
                first: host.number("first-ident").unwrap_or(0),
                constant: host.number("constant-ident").filter(|_| constant_counts),
                material: host.number("material").unwrap_or(0),
                is_air: host.is_set("air"),
            },
            name: host.text("name").map(BString::from),
            strip: host.text("strip").map(BString::from),
            top_group: host.text("top-group").map(BString::from),
        }
    }
}

impl Export {
    fn of(scopes: &[Scope; 4], writer: Option<&Format>) -> Result<Self> {
        let (host, declared) = (&scopes[HOST], writer.map(Format::writer).transpose()?);
        let writing = [&scopes[WRITER], &scopes[COMMAND]];
        let flags =
            || writing.into_iter().flat_map(|scope| scope.flags.iter().map(move |flag| (scope, flag)));
        let asked_precision = flags()
            .filter(|(scope, (name, _))| scope.is_set(name))
            .filter_map(|(_, (_, flag))| flag.single_precision);
        let held = writing.into_iter().flat_map(Scope::active).flat_map(|flag| &flag.holds);
        let folder = |name| host.path(name).map(Path::to_owned);
        // A writer that appends fits the box itself, as only it knows what its file holds already.
        let output_box = host.text("output-box").filter(|_| !host.is_set("append"));
        let output_box = output_box.and_then(|text| units::parse_box(&String::from_utf8_lossy(text)).ok());
        Ok(Self {
            fineness: Fineness::of(host),
            normals: host.is_set("vertex-normals"),
            only_stored_meshes: host.is_set("stored-meshes"),
            unit: host.number("units").unwrap_or(1.0),
            output_box: output_box.map(|corners| (corners, host.text("scaling") == Some(b"constrained"))),
            files: (host.is_set("separate").then_some(FilePerPart::BesideOutput))
                .or(folder("parts-folder").map(FilePerPart::Folder))
                .or(folder("file-per-part").map(FilePerPart::NewFolder)),
            keeps_going: host.is_set("keep-going"),
            threads: host.number("threads").unwrap_or(1),
            holds: declared.into_iter().flat_map(|writer| &writer.holds).chain(held).copied().collect(),
            could_hold: flags()
                .flat_map(|(_, (name, flag))| flag.holds.iter().map(|&extra| (extra, name.clone())))
                .collect(),
            is_single_precision: asked_precision
                .max()
                .unwrap_or(declared.is_some_and(|writer| writer.single_precision)),
        })
    }
}

impl Fineness {
    fn of(host: &Scope) -> Self {
        const TOLERANCE_FLAGS: [&str; 4] = ["absolute", "relative", "normal", "normal-degrees"];
        const CUSTOM_FLAGS: [&str; 4] =
            ["surface-deviation", "normal-deviation", "max-edge-length", "aspect-ratio"];
        const NO_ASPECT_LIMIT: f64 = 40.0;
        const MEDIUM: [f64; 4] = [60.0, 14.0, 100.0, NO_ASPECT_LIMIT];

        let [absolute, relative, normal, distance] =
            ["absolute", "relative", "normal", "distance"].map(|name| host.number(name).unwrap_or(0.0));
        let mut tolerance = Tolerance { absolute, relative, normal, distance, ..Tolerance::default() };
        let custom = CUSTOM_FLAGS.map(|name| host.number::<f64>(name));
        let values = match host.text("resolution") {
            _ if custom.iter().any(Option::is_some) => {
                Some([0, 1, 2, 3].map(|at| custom[at].unwrap_or(MEDIUM[at])))
            }
            Some(b"high") => Some([5.0, 10.0, 100.0, NO_ASPECT_LIMIT]),
            Some(b"low") => Some([100.0, 30.0, 100.0, NO_ASPECT_LIMIT]),
            preset => preset.map(|_| MEDIUM),
        };
        let shares = values.map(|[surface, between_normals, edge, aspect]| {
            tolerance.relative = if host.was_given("relative") { relative } else { 0.0 };
            tolerance.normal = stricter(normal, between_normals.to_radians() / 2.0);
            tolerance.aspect = if aspect < NO_ASPECT_LIMIT { aspect } else { 0.0 };
            [surface / 10_000.0, edge / 100.0]
        });
        let is_adaptive = shares.is_none() && !TOLERANCE_FLAGS.iter().any(|name| host.was_chosen(name));
        Self { tolerance, shares, is_adaptive, moves_nodes: host.is_set("allow-move-nodes") }
    }
}

/// The lesser of two limits, of which 0 is off.
pub(crate) fn stricter(a: f64, b: f64) -> f64 {
    if a > 0.0 && b > 0.0 { a.min(b) } else { a.max(b) }
}
