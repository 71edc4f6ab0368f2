//! The settings of the way out, from the model to a writer of parts.

use std::path::{Path, PathBuf};

use cadconv_core::declaration::Extra;
use cadconv_core::{Point, Result, units};
use cadconv_facet::Tolerance;

use super::resolve::{COMMAND, HOST, WRITER};
use super::scope::Scope;
use crate::Format;

/// How parts are made for a writer.
#[derive(Debug)]
pub(crate) struct Export {
    pub fineness: Fineness,
    pub normals: bool,
    /// Whether even the normals that a file has are dropped.
    pub is_flat_shaded: bool,
    pub only_stored_meshes: bool,
    /// Millimetres in a unit of the output.
    pub unit: f64,
    /// The box to fill, and whether the shape is kept.
    pub output_box: Option<([Point; 2], bool)>,
    pub files: Option<FilePerPart>,
    /// Whether the output is a folder, in which the writer creates its own files.
    pub output_is_folder: bool,
    pub keeps_going: bool,
    pub threads: usize,
    /// What the writer holds besides triangles, and the flags that would let it hold more.
    pub holds: Vec<Extra>,
    pub could_hold: Vec<(Extra, String)>,
    /// Whether the pictures of materials are read at all.
    pub carries_pictures: bool,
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

impl Export {
    pub(super) fn of(scopes: &[Scope; 4], writer: Option<&Format>) -> Result<Self> {
        let (host, declared) = (&scopes[HOST], writer.map(Format::writer).transpose()?);
        let writing = [&scopes[WRITER], &scopes[COMMAND]];
        let flags =
            || writing.into_iter().flat_map(|scope| scope.flags.iter().map(move |flag| (scope, flag)));
        let asked_precision = flags()
            .filter(|(scope, (name, _))| scope.is_set(name))
            .filter_map(|(_, (_, flag))| flag.single_precision);
        let held = writing.into_iter().flat_map(Scope::active).flat_map(|flag| &flag.holds);
        let holds: Vec<Extra> =
            declared.into_iter().flat_map(|writer| &writer.holds).chain(held).copied().collect();
        let folder = |name| host.path(name).map(Path::to_owned);
        // A writer that appends fits the box itself, as only it knows what its file holds already.
        let output_box = host.text("output-box").filter(|_| !host.is_set("append"));
        let output_box = output_box.and_then(|text| units::parse_box(&String::from_utf8_lossy(text)).ok());
        Ok(Self {
            fineness: Fineness::of(host),
            normals: host.is_set("vertex-normals"),
            is_flat_shaded: host.is_set("flat-shading"),
            only_stored_meshes: host.is_set("stored-meshes"),
            unit: host.number("units").unwrap_or(1.0),
            output_box: output_box.map(|corners| (corners, host.text("scaling") == Some(b"constrained"))),
            files: (host.is_set("separate").then_some(FilePerPart::BesideOutput))
                .or(folder("parts-folder").map(FilePerPart::Folder))
                .or(folder("file-per-part").map(FilePerPart::NewFolder)),
            output_is_folder: writing.into_iter().flat_map(Scope::active).any(|flag| flag.output_is_folder),
            keeps_going: host.is_set("keep-going"),
            threads: host.number("threads").unwrap_or(1),
            carries_pictures: writer.is_none() || holds.contains(&Extra::Pictures),
            holds,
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
