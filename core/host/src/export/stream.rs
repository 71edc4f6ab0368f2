//! The parts of a conversion as its writer takes them: in order, one file's worth at a time.

use std::collections::HashMap;
use std::iter::Peekable;
use std::path::PathBuf;

use cadconv_core::{BString, Error, Material, Mesh, Occurrence, Properties, Result};
use cadconv_facet::Placement;

use crate::console::{self, Progress};
use crate::materials;
use crate::pictures::Pictures;

/// A part that is ready for a writer.
pub(crate) struct Part {
    pub properties: Properties,
    /// Empty if an earlier part has the same shape.
    pub mesh: Mesh,
    pub occurrence: Occurrence,
    /// Where it was faceted from, if it was.
    pub placement: Option<Placement>,
}

impl Part {
    pub fn new(properties: Properties, mesh: Mesh) -> Self {
        Self { properties, mesh, occurrence: Occurrence::default(), placement: None }
    }

    pub fn material(&self) -> Material {
        materials::of_part(&self.properties)
    }
}

/// The file that a placement belongs in if each part has its own, and what became of it.
pub(super) type Outcome = (Option<PathBuf>, Result<Option<Part>>);

pub(crate) struct Stream<'a> {
    outcomes: Peekable<&'a mut (dyn Iterator<Item = Outcome> + Send)>,
    progress: Progress,
    keeps_going: bool,
    /// The file whose parts are being handed out.
    file: Option<PathBuf>,
    /// The triangles of each shape that has been handed out.
    shapes: HashMap<u64, usize>,
    pub pictures: &'a Pictures,
    pub failures: Vec<Error>,
    pub parts: usize,
    pub triangles: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        outcomes: &'a mut (dyn Iterator<Item = Outcome> + Send),
        count: usize,
        keeps_going: bool,
        pictures: &'a Pictures,
    ) -> Self {
        let progress = Progress::start("converting", count as u64);
        Self {
            outcomes: outcomes.peekable(),
            progress,
            keeps_going,
            file: None,
            shapes: HashMap::new(),
            pictures,
            failures: Vec::new(),
            parts: 0,
            triangles: 0,
        }
    }

    /// Passes over empty and, if asked to, failed parts.
    fn skip_to_part(&mut self) -> Result<()> {
        let is_present =
            |part: &Part| !part.mesh.positions.is_empty() || self.shapes.contains_key(&part.occurrence.shape);
        let is_missing = |(_, outcome): &Outcome| !matches!(outcome, Ok(Some(part)) if is_present(part));
        while let Some((_, outcome)) = self.outcomes.next_if(is_missing) {
            self.progress.advance(1);
            match outcome {
                Err(error) if self.keeps_going => {
                    console::report(&error);
                    self.failures.push(error);
                }
                outcome => drop(outcome?),
            }
        }
        Ok(())
    }

    /// Moves on to the file of the next part, and returns it with that part's path; none after the last.
    pub fn next_file(&mut self) -> Result<Option<(Option<PathBuf>, BString)>> {
        self.skip_to_part()?;
        let Some((file, Ok(Some(part)))) = self.outcomes.peek() else { return Ok(None) };
        self.file.clone_from(file);
        Ok(Some((file.clone(), part.properties.path.clone())))
    }

    /// The next part of the current file.
    pub fn next_part(&mut self) -> Result<Option<Part>> {
        self.skip_to_part()?;
        let Some((_, Ok(Some(part)))) = self.outcomes.next_if(|(file, _)| *file == self.file) else {
            return Ok(None);
        };
        let triangles = match (part.occurrence.shape, part.mesh.triangles().len()) {
            (0, own) => own,
            (shape, own) => *self.shapes.entry(shape).or_insert(own),
        };
        log::info!("{}: {triangles} triangles", part.properties.path);
        self.progress.advance(1);
        self.parts += 1;
        self.triangles += triangles;
        Ok(Some(part))
    }
}
