//! Makes the solids of each part, and decides whether they are exact or faceted.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use cadconv_core::{Color, Error, Host, Mesh, Result, catch_panic, log};
use cadconv_facet::exact::{Exact, Solid, Step};
use cadconv_facet::{Placement, Scene, Tolerance};
use cadconv_geometry::measure;
use glam::DAffine3;

use super::options::{Format, Options};
use super::polyhedron::{self, Body};
use super::request::{Method, Request};
use super::structure::Structure;
use super::worker::{Failure, Worker};
use super::{iges, step};

/// The relative tolerances of the two meshes that an exact solid is checked against. The second has a quarter of the
/// first's error in volume.
const REFERENCE_TOLERANCES: [f64; 2] = [0.002, 0.0005];
/// The share of its volume by which a solid may differ from what those meshes lead one to expect.
const VOLUME_SLACK: f64 = 0.001;
const STACK_BYTES: usize = 16 << 20;

/// A part that has something to write.
pub struct Part {
    pub color: Option<Color>,
    pub geometry: Geometry,
}

pub enum Geometry {
    /// The engine's entities: for STEP in the product's own coordinates, and for IGES once for each placement.
    Exact(Vec<Entities>),
    Flat(Vec<Body>),
}

/// What has been taken from a text of the engine's.
pub enum Entities {
    Step(step::Excerpt),
    Iges(iges::Excerpt),
}

/// A part, if it is not empty, and why it is not exact.
type Outcome = (Option<Part>, Vec<String>);

/// The part of each product; none for a group, and for a part that is empty or unbounded.
pub fn make_all(
    host: &Host,
    options: &Options,
    scene: &Scene,
    structure: &Structure,
) -> Result<Vec<Option<Part>>> {
    let products = &structure.products;
    let mut queue: Vec<(usize, &Placement)> =
        structure.kept().filter_map(|(number, product)| Some((number, product.part.as_ref()?))).collect();
    scene.check_size(&Vec::from_iter(queue.iter().map(|&(_, part)| part.clone())), options.tolerance)?;
    // The costliest start first, so that none is left running alone at the end.
    queue.sort_by_key(|(_, placement)| std::cmp::Reverse(scene.cost(placement)));
    let mut places = vec![Vec::new(); products.len()];
    match options.format {
        Format::Step => places.fill(vec![DAffine3::IDENTITY]),
        _ => structure.placements().for_each(|(number, matrix)| places[number].push(matrix)),
    }
    let first_worker = first_worker(host, options)?;
    let has_engine = first_worker.is_some();

    let outcomes: Vec<OnceLock<Result<Outcome>>> = products.iter().map(|_| OnceLock::new()).collect();
    let (total, done, has_failed) = (queue.len(), AtomicU64::new(0), AtomicBool::new(false));
    let queue = Mutex::new(queue.into_iter());
    let next =
        || queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| !has_failed.load(Relaxed));
    let work = |worker: Option<Worker>| {
        let mut maker = Maker { host, options, scene, has_engine, worker };
        while let Some((number, placement)) = next() {
            let outcome =
                catch_panic(std::panic::AssertUnwindSafe(|| maker.make(placement, &places[number])));
            has_failed.fetch_or(outcome.is_err(), Relaxed);
            outcomes[number].get_or_init(|| outcome);
            host.progress(done.fetch_add(1, Relaxed) + 1, total as u64);
        }
    };
    host.progress(0, total as u64);
    thread::scope(|scope| {
        let start =
            |worker| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(worker));
        start(first_worker)?;
        // The work of a thread that cannot be started falls to the others.
        (1..host.threads().min(total)).for_each(|_| drop(start(None)));
        Ok(())
    })
    .map_err(|error: std::io::Error| Error::from(error).about("cannot start a thread"))?;

    let outcomes = outcomes.into_iter().map(|outcome| outcome.into_inner().unwrap_or(Ok((None, Vec::new()))));
    let (parts, warnings): (Vec<_>, Vec<Vec<String>>) = outcomes.collect::<Result<_>>()?;
    warnings.iter().flatten().for_each(|warning| log::warn!("{warning}"));
    Ok(parts)
}

/// Starts the engine if it is wanted, and so learns whether there is one.
fn first_worker(host: &Host, options: &Options) -> Result<Option<Worker>> {
    if options.format != Format::Step {
        return Worker::start(host).map(Some).map_err(|error| error.about("IGES cannot be written"));
    }
    let warn = |error: &Error| log::warn!("every part is faceted: {}", error.cause());
    Ok((!options.facets_all).then(|| Worker::start(host).inspect_err(warn).ok()).flatten())
}

/// What one thread works with.
struct Maker<'a> {
    host: &'a Host<'a>,
    options: &'a Options,
    scene: &'a Scene<'a>,
    has_engine: bool,
    /// None until it is needed, and after it has ended.
    worker: Option<Worker>,
}

impl Maker<'_> {
    fn make(&mut self, placement: &Placement, places: &[DAffine3]) -> Result<Outcome> {
        let properties = self.scene.properties(placement);
        let (path, color) = (&properties.path, properties.color);
        let is_tried = self.has_engine && !self.options.facets_all;
        let cause = match is_tried.then(|| self.scene.exact(placement)).transpose()? {
            None | Some(Exact::Flat) => None,
            Some(Exact::Lacks(name)) => Some(format!("'{name}' has no exact form")),
            Some(Exact::Formula { solids, steps }) => match self.exact(placement, &solids, &steps, places) {
                Ok(None) => return Ok((None, Vec::new())),
                Ok(Some(entities)) => {
                    log::info!("{path}: exact");
                    return Ok((Some(Part { color, geometry: Geometry::Exact(entities) }), Vec::new()));
                }
                Err(cause) => Some(cause),
            },
        };
        let evaluate = if self.options.is_adaptive { Scene::evaluate_adaptively } else { Scene::evaluate_to };
        let mesh = evaluate(self.scene, placement, self.options.tolerance)?.unwrap_or_default();
        let has_points = mesh.view().is_point_cloud() || !mesh.points.is_empty();
        let mut warnings = Vec::from_iter(has_points.then(|| format!("the points of {path} are left out")));
        let bodies = polyhedron::bodies(mesh);
        if bodies.is_empty() {
            return Ok((None, warnings));
        }
        warnings.extend(cause.map(|cause| format!("{path} is faceted: {cause}")));
        if bodies.iter().any(|body| !body.is_closed) {
            warnings.push(format!("{path} is not closed, and is written as a surface"));
        }
        let shells = bodies.iter().flat_map(|body| &body.shells);
        log::info!("{path}: {} flat faces", shells.map(|shell| shell.faces.len()).sum::<usize>());
        Ok((Some(Part { color, geometry: Geometry::Flat(bodies) }), warnings))
    }

    /// The entities of a part's exact solids in each of its places, none if it is empty, or else why it has none.
    fn exact(
        &mut self,
        placement: &Placement,
        solids: &[Solid],
        steps: &[Step],
        places: &[DAffine3],
    ) -> Result<Option<Vec<Entities>>, String> {
        let unchecked = |error: Error| format!("no mesh can be made to check it by: {}", error.cause());
        let Some(volume) = self.volume_range(placement).map_err(unchecked)? else { return Ok(None) };
        let Options { format, seconds, tolerance, .. } = *self.options;
        let request = Request::new(format, volume, places, solids, steps);
        let mut cause = None;
        for method in Method::all(tolerance.distance, steps) {
            let mut worker = self.worker.take().map_or_else(|| Worker::start(self.host), Ok);
            let answer =
                worker.as_mut().map_err(|error| error.to_string())?.ask(&request.bytes(seconds, method));
            self.worker = worker.ok().filter(|_| matches!(answer, Ok(_) | Err(Failure::Rejected(_))));
            match answer {
                Ok(texts) => {
                    return texts.iter().map(|text| self.entities(text)).collect::<Result<_, _>>().map(Some);
                }
                Err(Failure::Rejected(fault)) => cause.get_or_insert(fault),
                Err(Failure::Crashed(status)) => {
                    cause.get_or_insert(format!("OpenCASCADE crashed ({status})"))
                }
                Err(Failure::Slow) => {
                    return Err(format!("OpenCASCADE needs over {seconds} s; --try-seconds gives it more"));
                }
                Err(Failure::Silent) => return Err("OpenCASCADE hangs on it".to_owned()),
            };
            log::debug!("{}: {method:?} fails", self.scene.properties(placement).path);
        }
        Err(cause.unwrap_or_default())
    }

    fn entities(&self, text: &[u8]) -> Result<Entities, String> {
        let text = str::from_utf8(text).ok().filter(|text| text.is_ascii());
        let entities = match self.options.format {
            Format::Step => text.and_then(step::Excerpt::of).map(Entities::Step),
            _ => text.and_then(iges::Excerpt::of).map(Entities::Iges),
        };
        entities.ok_or_else(|| "OpenCASCADE wrote entities that are not expected".to_owned())
    }

    /// The least and the greatest volume that the true solid can have; none if it is empty.
    ///
    /// A mesh's error in volume is in proportion to its tolerance, so the limit can be extrapolated from two.
    fn volume_range(&self, placement: &Placement) -> Result<Option<[f64; 2]>> {
        let distance = self.options.tolerance.distance;
        let [coarse, fine] = REFERENCE_TOLERANCES.map(|relative| {
            let mesh = self
                .scene
                .evaluate_to(placement, Tolerance { relative, distance, ..Tolerance::default() })?;
            Ok::<_, Error>(mesh.as_ref().map(Mesh::view).map_or(0.0, |mesh| measure(mesh).volume))
        });
        let (coarse, fine) = (coarse?, fine?);
        let rest = (fine - coarse) / 3.0;
        let slack = rest.abs() + VOLUME_SLACK * fine;
        Ok((fine > 0.0).then_some([fine + rest - slack, fine + rest + slack]))
    }
}
