//! The second half of the pipeline: gives the writer its parts or objects.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use cadconv_core::{Body, Error, Model, Result, bail};

use super::Reading;
use crate::Format;
use crate::export::{Export, Holdings, PartFiles, Stream, selection};
use crate::files::{Access, Outputs};
use crate::import::Content;
use crate::options::Options;
use crate::session::{self, Context, Task};

pub(super) struct Writing<'a> {
    pub format: &'a Format,
    pub reading: &'a Reading<'a>,
    pub access: Access,
    pub outputs: Outputs,
    /// The number of the output; none while each part is to get its own.
    pub output: Option<usize>,
}

impl Writing<'_> {
    pub fn objects(&mut self, mut model: Model) -> Result<()> {
        let (options, input) = (&self.reading.options, self.reading.shown());
        if options.is_set("objects") {
            selection::keep_only(&mut model, &options.objects()).map_err(|error| error.in_file(input))?;
        }
        log::info!("writing {} objects as {}", model.objects.len(), self.format.name());
        if let (true, Some(output)) = (self.format.is_database(), self.output) {
            return cadconv_database::write(&model, &mut self.outputs.writer(output))
                .map_err(|error| error.in_file(input));
        }
        for object in &mut model.objects {
            if let Body::Mesh(solid) = &object.body {
                object.body =
                    cadconv_database::encode_mesh(solid).map_err(|error| error.about(&object.name))?.into();
            }
        }
        self.call(options, Task::WriteObjects(&model))
    }

    /// Returns how many parts failed under `--keep-going`.
    pub fn parts(&mut self, mut content: Content, files: Option<PartFiles>) -> Result<usize> {
        let Reading { options, limits, .. } = self.reading;
        let writer = self.format.writer()?;
        let held: Vec<_> = writer.holds.iter().copied().chain(options.extras_held()).collect();
        let export = Export {
            options,
            limits: *limits,
            input: self.reading.shown(),
            holdings: Holdings::new(&format!("the {} format", self.format.name()), &held, options),
            single_precision: options.single_precision().unwrap_or(writer.single_precision),
            files,
        };
        export.stream(&mut content, |stream| {
            self.files(stream)?;
            if stream.parts == 0 {
                return Err(
                    Error::new("nothing to write: it is empty, or has no triangles").in_file(export.input)
                );
            }
            log::info!("wrote {} parts, {} triangles", stream.parts, stream.triangles);
            Ok(stream.failures.len())
        })
    }

    fn files(&mut self, stream: &mut Stream) -> Result<()> {
        let mut options = self.reading.options.clone();
        while let Some((file, part)) = stream.next_file()? {
            if let Some(file) = file {
                self.outputs.close_all()?;
                self.output = Some(self.outputs.create(&file)?);
                options.set("output", file);
                options.set("part", OsStr::from_bytes(&part));
            }
            self.call(&options, Task::WriteParts(stream))?;
            if let Some(part) = stream.next_part()? {
                bail!(
                    "plugin '{}' stopped before it had written {}",
                    self.format.name(),
                    part.properties.path
                );
            }
        }
        Ok(())
    }

    fn call<'t>(&'t mut self, options: &'t Options, task: Task<'t, '_>) -> Result<()> {
        let (limits, output) = (self.reading.limits, self.output);
        let access = &self.access;
        let context = Context { options, limits, access, input: None, outputs: &mut self.outputs, output };
        let blame = |error: Error| options.path("output").into_iter().fold(error, Error::in_file);
        session::call(self.format, context, task).map(drop).map_err(blame)
    }
}
