//! The command line and the configuration, resolved once into what a conversion is to do.

mod export;
mod import;
mod misplaced;
mod plugin;
mod resolve;
mod scope;
mod site;
mod steps;

use std::f64::consts::FRAC_PI_2;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use cadconv_core::declaration::Takes;
use cadconv_core::{BString, Limits, Result};

pub(crate) use self::export::{Export, FilePerPart, Fineness, stricter};
pub(crate) use self::import::{Idents, Import};
pub(crate) use self::plugin::{Call, PluginOptions};
use self::resolve::{COMMAND, HOST, READER, Resolver, WRITER};
use self::scope::Scope;
pub(crate) use self::site::RunSettings;
use crate::files::STANDARD_STREAM;
use crate::interface::Role;
use crate::steps::Steps;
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
    /// Whether the writer evaluates the trees by itself, so that steps must be taken on the model.
    pub is_for_trees: bool,
    pub import: Import,
    pub steps: Steps,
    pub export: Export,
    pub reader: PluginOptions,
    pub writer: PluginOptions,
    /// The switches of a command that the host carries out by itself.
    pub switches: Vec<String>,
    /// In a run over several formats, the flags that are for the readers of others.
    pub unused_flags: Vec<String>,
}

impl Settings {
    /// Checks all flags against the two formats, and applies the defaults.
    pub fn resolve(conversion: Conversion, reader: &Format, writer: Option<&Format>) -> Result<Self> {
        let Resolver { mut scopes, unused_flags, .. } = Resolver::run(conversion, reader, writer)?;
        if !reader.reader().is_ok_and(|reader| reader.program_is_optional) {
            reader.check_available()?;
        }
        let needs_program =
            |format: &&Format| !format.writer().is_ok_and(|writer| writer.program_is_optional);
        writer.filter(needs_program).map_or(Ok(()), Format::check_available)?;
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
        let mut for_writer =
            writer.map(|writer| options(Role::Writer, writer, WRITER, READER)).unwrap_or_default();
        for_writer.tell("reader", [reader.name()]);
        for_writer.tell("adaptive", export.fineness.is_adaptive.then_some("1"));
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
            is_for_trees: takes == Some(Takes::Trees),
            import: Import::of(host, takes == Some(Takes::Objects)),
            steps: steps::of(host, &conversion.registry.config().limits())?,
            unused_flags,
            export,
            reader: for_reader,
            writer: for_writer,
            switches: command.flags.keys().filter(|name| command.is_set(name)).cloned().collect(),
        })
    }

    /// What a plugin is told of this conversion's files.
    pub fn call(&self) -> Call<'_> {
        let (output, is_for_database) = (self.output.as_deref(), self.import.is_for_database);
        let carries_pictures = self.export.carries_pictures;
        Call { output, objects: &self.objects, is_for_database, carries_pictures, ..Call::default() }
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
