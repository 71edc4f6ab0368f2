//! What `obj-g` makes of a file: a bare BoT or NMG for each group, object, material or texture.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::log::{info, warn};
use cadconv_core::{
    Builder, Clash, Host, Mesh, MeshSolid, Mode, NO_INDEX, Object, Result, Storage, Winding, bail,
};
use cadconv_geometry::{drop_slivers, edges, triangulate, turn_outward, weld};
use cadconv_text::{Print, Scanner, quote, to_utf8};
use glam::DVec3;
use indexmap::IndexMap;

use super::document::{Document, Run};
use super::split::split;

/// The forms of a corner, as `-g n` names them: `1`, `1/1`, `1//1` and `1/1/1`.
const FORMS: [&[u8]; 4] = [b"v", b"tv", b"nv", b"tnv"];

pub struct Options {
    scale: f64,
    tolerance: f64,
    /// How a closed grouping is stored after it is turned outward; none leaves it as the file has it.
    solid_storage: Option<Storage>,
    open_mode: Mode,
    thickness: f64,
    winding: Winding,
}

impl Options {
    pub fn of(host: &Host) -> Result<Self> {
        let choice = |flag| host.text(flag).map_or(&[][..], |word| word.as_ref());
        let open_mode = match choice("bot-open-type") {
            b"plate" => Mode::Plate,
            b"nocos" => Mode::PlateNoCosine,
            _ => Mode::Surface,
        };
        if open_mode.is_plate() && !host.is_set("bot-plate-thickness") {
            bail!("a plate needs a thickness: give one with -H");
        }
        Ok(Self {
            scale: host.required("input-units")?,
            tolerance: host.required("weld-tolerance")?,
            solid_storage: match choice("conversion-mode") {
                b"via-nmg" => Some(Storage::Bot),
                b"nmg" => Some(Storage::Nmg),
                _ => None,
            },
            open_mode,
            thickness: host.number("bot-plate-thickness").unwrap_or(0.0),
            winding: host.number("bot-orientation").and_then(Winding::from_code).unwrap_or_default(),
        })
    }
}

pub fn add(host: &Host, options: &Options, mut document: Document, model: &mut Builder) -> Result<()> {
    let mut whole = std::mem::take(&mut document.mesh);
    if whole.corners.is_empty() {
        bail!("no triangles: the file has no face or surface");
    }
    if !whole.lines.is_empty() || !whole.points.is_empty() {
        warn!("lines and points are left out, as a BoT cannot hold them");
    }
    let mut groupings = groupings(host, &document, &whole);
    // The names of plots count all groupings, and have the form of each one's first face.
    let plot_suffix = |(index, runs): (usize, &Vec<Run>)| {
        let index = if host.is("grouping", "none") { 2 } else { index + 1 };
        Some(format!(".{index}.{}.o.pl", form(&whole, runs.first()?.start.corners) + 1))
    };
    let plot_suffixes: Vec<String> = groupings.values().enumerate().filter_map(plot_suffix).collect();
    groupings.retain(|_, runs| !runs.is_empty());

    (whole.lines, whole.points, whole.vertex_colors) = Default::default();
    (whole.texcoords, whole.corner_texcoords) = Default::default();
    if host.is_set("bot-ignore-normals") || options.solid_storage.is_some() {
        (whole.normals, whole.corner_normals) = Default::default();
    }
    whole.positions.as_flattened_mut().iter_mut().for_each(|value| *value *= options.scale);
    whole.view().check()?;
    for ((name, plot_suffix), mesh) in
        groupings.keys().zip(plot_suffixes).zip(split(whole, groupings.values()))
    {
        let name = model.free_name(to_utf8(name).replace(['/', '\\', '=', '\0'], "_"), Clash::Underscore);
        let Some((solid, open_edges)) =
            solid(host, options, mesh).map_err(|error| error.about(quote(&name)))?
        else {
            warn!("{} is left out: no face of it is larger than the tolerance", quote(&name));
            continue;
        };
        info!("{name}: {} faces, {} open edges", solid.mesh.view().face_count(), open_edges.len());
        if host.is_set("bot-plot") && !open_edges.is_empty() {
            write_plot(host, &[&name, plot_suffix.as_bytes()].concat(), &solid.mesh, &open_edges)?;
        }
        let mut object = Object::new(name, solid);
        object.attributes.set("importer", "obj-g");
        model.add(&object)?;
    }
    Ok(())
}

/// The runs of faces under each name, in the order in which the names appear, `default` first.
fn groupings(host: &Host, document: &Document, mesh: &Mesh) -> IndexMap<Vec<u8>, Vec<Run>> {
    let mut groupings = IndexMap::<_, Vec<Run>>::new();
    let mut add = |name: Vec<u8>, run: Run| {
        let runs = groupings.entry(name).or_default();
        if run.start.faces < run.end.faces && runs.last().is_none_or(|last| last.start != run.start) {
            runs.push(run);
        }
    };
    let words = |label| Scanner::new(document.name(label)).words();
    let joined = |label| words(label).collect::<Vec<_>>().join(&b'_');
    for &run in &document.runs {
        match host.text("grouping").map_or(&[][..], |word| word.as_ref()) {
            b"object" => add(joined(run.labels.object), run),
            b"material" => add(joined(run.labels.material), run),
            b"texture" => add(joined(run.labels.texture), run),
            b"none" => split_by_form(mesh, run, |form, run| add(FORMS[form].to_vec(), run)),
            _ => words(run.labels.group).for_each(|word| add(word.to_vec(), run)),
        }
    }
    groupings
}

fn form(mesh: &Mesh, corner: usize) -> usize {
    let has = |picks: &[u32]| usize::from(picks.get(corner).is_some_and(|&pick| pick != NO_INDEX));
    has(&mesh.corner_texcoords) + 2 * has(&mesh.corner_normals)
}

fn split_by_form(mesh: &Mesh, whole: Run, mut add: impl FnMut(usize, Run)) {
    let mut run = Run { end: whole.start, ..whole };
    while run.end.faces < whole.end.faces {
        run.end.corners += mesh.face_sizes.get(run.end.faces).map_or(3, |&size| size as usize);
        run.end.faces += 1;
        if run.end.faces == whole.end.faces || form(mesh, run.end.corners) != form(mesh, run.start.corners) {
            add(form(mesh, run.start.corners), run);
            run.start = run.end;
        }
    }
}

/// The primitive of one grouping and its open edges, unless no face is left.
fn solid(host: &Host, options: &Options, mut mesh: Mesh) -> Result<Option<(MeshSolid, Vec<[u32; 2]>)>> {
    if host.is_set("fuse-vertices") || options.solid_storage.is_some() {
        weld(&mut mesh, options.tolerance);
    }
    drop_slivers(&mut mesh, options.tolerance);
    if mesh.corners.is_empty() {
        return Ok(None);
    }
    let open_edges = edges(mesh.view()).open;
    if let Some(storage) = options.solid_storage.filter(|_| open_edges.is_empty()) {
        let mut solid = MeshSolid::new(mesh.clone());
        turn_outward(&mut solid.mesh);
        (solid.storage, solid.winding) = (storage, Winding::CounterClockwise);
        if edges(solid.mesh.view()).is_closed() {
            return Ok(Some((solid, open_edges)));
        } else if !host.is_set("continue") {
            bail!("its faces cannot all be turned outward; -c would write them as they are");
        }
        warn!("faces that cannot all be turned outward are written as they are");
    }
    triangulate(&mut mesh);
    if mesh.corner_normals.contains(&NO_INDEX) {
        (mesh.normals, mesh.corner_normals) = Default::default();
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = DVec3::from(*normal).normalize_or_zero().into());
    let mut solid = MeshSolid::new(mesh);
    solid.winding = options.winding;
    solid.mode = if open_edges.is_empty() { Mode::Solid } else { options.open_mode };
    if solid.mode.is_plate() {
        solid.thicknesses = vec![options.thickness; solid.mesh.triangles().len()];
    }
    Ok(Some((solid, open_edges)))
}

/// Writes edges as the lines of a BRL-CAD plot file.
fn write_plot(host: &Host, name: &[u8], mesh: &Mesh, edges: &[[u32; 2]]) -> Result<()> {
    let mut plot = Vec::new();
    for edge in edges {
        plot.put("V").extend(
            edge.iter().flat_map(|&vertex| mesh.positions[vertex as usize]).flat_map(f64::to_be_bytes),
        );
    }
    host.create(Path::new(OsStr::from_bytes(name)), |output| Ok(output.write_all(&plot)?))
}
