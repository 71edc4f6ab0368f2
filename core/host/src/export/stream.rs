//! The parts of a conversion as its writer takes them: in order, one file's worth at a time.

use std::iter::Peekable;
use std::path::PathBuf;

use cadconv_core::{BString, Error, Mesh, Properties, Result};

use crate::console::{self, Progress};

/// A part that is ready for a writer.
pub(crate) struct Part {
    pub properties: Properties,
    pub mesh: Mesh,
}

/// The file that a placement belongs in if each part has its own, and what became of it.
pub(super) type Outcome = (Option<PathBuf>, Result<Option<Part>>);

pub(crate) struct Stream<'a> {
    outcomes: Peekable<&'a mut (dyn Iterator<Item = Outcome> + Send)>,
    progress: Progress,
    keeps_going: bool,
    /// The file whose parts are being handed out.
    file: Option<PathBuf>,
    pub failures: Vec<Error>,
    pub parts: usize,
    pub triangles: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        outcomes: &'a mut (dyn Iterator<Item = Outcome> + Send),
        count: usize,
        keeps_going: bool,
    ) -> Self {
        let progress = Progress::start("converting", count as u64);
        Self {
            outcomes: outcomes.peekable(),
            progress,
            keeps_going,
            file: None,
            failures: Vec::new(),
            parts: 0,
            triangles: 0,
        }
    }

    /// Passes over empty and, if asked to, failed parts.
    fn skip_to_part(&mut self) -> Result<()> {
        while let Some((_, outcome)) = self.outcomes.next_if(|(_, outcome)| !matches!(outcome, Ok(Some(_)))) {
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
        let triangles = part.mesh.triangles().len();
        log::info!("{}: {triangles} triangles", part.properties.path);
        self.progress.advance(1);
        self.parts += 1;
        self.triangles += triangles;
        Ok(Some(part))
    }
}
