//! What can be done only once all parts are made: most steps, and `--output-box`.

use std::path::PathBuf;

use cadconv_boolean::Precision;
use cadconv_core::declaration::Extra;
use cadconv_core::{BString, Error, Model, Result, paths};
use cadconv_geometry::{Bounds, Fit};

use super::stream::Outcome;
use super::{Export, Part};
use crate::selection;
use crate::steps::Union;

impl Export<'_> {
    pub(super) fn together(&self, mut all: Vec<Outcome>, model: &Model) -> Result<Vec<Outcome>> {
        if self.steps.needs_all_parts() {
            all = self.take_steps(all, model)?;
        }
        if let Some((target, keeps_shape)) = self.settings.export.output_box {
            let parts: Vec<&mut Part> =
                all.iter_mut().filter_map(|(_, part)| part.as_mut().ok()?.as_mut()).collect();
            let fit =
                Fit::new(Bounds::of(parts.iter().flat_map(|part| &part.mesh.positions)), target, keeps_shape);
            for part in parts {
                fit.apply_to_mesh(&mut part.mesh);
                self.round(part);
            }
        }
        Ok(all)
    }

    /// The failures come first.
    fn take_steps(&self, all: Vec<Outcome>, model: &Model) -> Result<Vec<Outcome>> {
        let (mut outcomes, mut files, mut parts) =
            (Vec::<Outcome>::new(), Vec::<Option<PathBuf>>::new(), Vec::new());
        let mut fail = |error: Error| {
            if !self.settings.export.keeps_going {
                return Err(error);
            }
            outcomes.push((None, Err(error.in_file(self.input))));
            Ok(())
        };
        for (file, outcome) in all {
            match outcome {
                Ok(Some(part)) if !part.mesh.positions.is_empty() => {
                    files.push(file);
                    parts.push(part);
                }
                outcome => outcome.map(drop).or_else(&mut fail)?,
            }
        }
        if parts.is_empty() {
            return Ok(outcomes);
        }
        let parts = self.steps.apply(parts, &self.union(model), fail)?;
        if let (true, Some(names)) = (self.steps.unites, &self.files) {
            files = names.files_of(&[parts[0].properties.path.clone()]).into_iter().map(Some).collect();
        }
        for (file, mut part) in files.into_iter().zip(parts) {
            self.capabilities.drop_the_rest(&mut part.mesh);
            let had_faces = !part.mesh.corners.is_empty();
            outcomes.push((file, self.finish(part, had_faces).map_err(|error| error.in_file(self.input))));
        }
        Ok(outcomes)
    }

    /// A union is named after the one object that it is of, or else after the input.
    fn union(&self, model: &Model) -> Union {
        let export = &self.settings.export;
        let objects = if self.objects.is_empty() { selection::tops(model) } else { self.objects.to_vec() };
        let stem = self.settings.input.as_deref().map(paths::stem).filter(|stem| !stem.is_empty());
        let name =
            <[BString; 1]>::try_from(objects).map_or_else(|_| stem.unwrap_or(b"union").into(), |[name]| name);
        let keeps_places = !self.steps.placing.moves() && export.unit == 1.0 && export.output_box.is_none();
        Union {
            name,
            distance: export.fineness.tolerance.distance,
            // Where only a whole part can have a colour, this draws the warning that the others are lost.
            paints_faces: self.settings.import.is_for_database
                || [Extra::FaceColors, Extra::PartColors]
                    .into_iter()
                    .any(|extra| self.capabilities.holds(extra)),
            precision: if export.is_single_precision && keeps_places {
                Precision::Single
            } else {
                Precision::Double
            },
        }
    }
}
