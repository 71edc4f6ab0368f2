//! The second half of the pipeline: gives the writer its parts or objects.

use cadconv_core::{BString, Body, Error, Model, Object, Result, bail};
use cadconv_primitives::Shape;
use serde::{Deserialize, Serialize};

use super::{Reading, trees};
use crate::capabilities::Capabilities;
use crate::content::Content;
use crate::export::{Export, PartFiles, Stream};
use crate::files::{Access, Outputs};
use crate::session::{self, Context, Task};
use crate::settings::Call;
use crate::{Format, console, selection};

/// How much an output holds.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Written {
    pub parts: usize,
    pub triangles: usize,
}

impl Written {
    /// The regions of a model, and the triangles of its meshes.
    pub fn of(model: &Model) -> Self {
        let triangles = |object: &Object| match &object.body {
            Body::Mesh(solid) => solid.mesh.view().faces().map(|face| face.len().saturating_sub(2)).sum(),
            Body::Primitive(stored) => match Shape::decode(stored) {
                Ok(Shape::Bot(bot)) => bot.faces.len(),
                _ => 0,
            },
            Body::Combination(_) => 0,
        };
        let parts = model.objects.iter().filter(|object| object.is_region()).count();
        Self { parts, triangles: model.objects.iter().map(triangles).sum() }
    }
}

pub(super) struct Writing<'a> {
    pub format: &'a Format,
    pub reading: &'a Reading<'a>,
    pub access: Access,
    pub outputs: Outputs,
    /// The number of the output; none while each part is to get its own.
    pub output: Option<usize>,
}

impl Writing<'_> {
    pub fn objects(&mut self, Content { mut model, is_version_4, .. }: Content) -> Result<()> {
        let (settings, input) = (&self.reading.settings, self.reading.shown());
        if !settings.objects.is_empty() {
            selection::keep_only(&mut model, &settings.objects).map_err(|error| error.in_file(input))?;
        }
        log::info!("writing {} objects as {}", model.objects.len(), self.format.name());
        if let (true, Some(output)) = (self.format.is_database(), self.output) {
            return cadconv_database::write(&model, &mut self.outputs.writer(output))
                .map_err(|error| error.in_file(input));
        }
        store_meshes(&mut model)?;
        self.call(Call { is_version_4, ..settings.call() }, Task::WriteObjects(&model))
    }

    pub fn trees(&mut self, Content { mut model, .. }: Content) -> Result<()> {
        let (settings, input) = (&self.reading.settings, self.reading.shown());
        let capabilities =
            Capabilities::of_writer(self.format.name(), self.format.writer()?, &settings.export);
        console::about(input, || trees::drop_extras(&mut model, &capabilities));
        store_meshes(&mut model).map_err(|error| error.in_file(input))?;
        let objects = if settings.objects.is_empty() { &selection::tops(&model) } else { &settings.objects };
        console::about(input, || self.call(Call { objects, ..settings.call() }, Task::WriteTrees(&model)))
    }

    /// Adds to `failures` why parts failed under `--keep-going`.
    pub fn parts(
        &mut self,
        mut content: Content,
        files: Option<PartFiles>,
        failures: &mut Vec<Error>,
    ) -> Result<Written> {
        let settings = &self.reading.settings;
        let capabilities =
            Capabilities::of_writer(self.format.name(), self.format.writer()?, &settings.export);
        let export = Export { files, ..Export::new(settings, self.reading.shown(), capabilities) };
        let title = content.model.title().to_owned();
        export.stream(&mut content, |stream, _| {
            self.files(stream, &title)?;
            if stream.parts == 0 {
                let status = stream.failures.iter().map(Error::status).max().unwrap_or(1);
                let error = Error::new("nothing to write: it is empty, or has no triangles");
                return Err(error.in_file(export.input).with_status(status));
            }
            log::info!("wrote {} parts, {} triangles", stream.parts, stream.triangles);
            failures.append(&mut stream.failures);
            Ok(Written { parts: stream.parts, triangles: stream.triangles })
        })
    }

    fn files(&mut self, stream: &mut Stream, title: &BString) -> Result<()> {
        while let Some((file, part)) = stream.next_file()? {
            let mut call = Call { title: Some(title), ..self.reading.settings.call() };
            if let Some(file) = &file {
                self.outputs.close_all()?;
                self.output = Some(self.outputs.create(file)?);
                (call.output, call.part) = (Some(file.as_path()), Some(&part));
            }
            self.call(call, Task::WriteParts(stream))?;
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

    fn call(&mut self, call: Call, task: Task) -> Result<()> {
        let (settings, access, output) = (&self.reading.settings, &self.access, self.output);
        let (options, limits) = (&settings.writer.during(call), settings.limits);
        let context = Context { options, limits, access, input: None, outputs: &mut self.outputs, output };
        // A writer of trees fails on what is in them. The host's errors in writing name their own files.
        let culprit = if let Task::WriteTrees(_) = task { Some(self.reading.shown()) } else { call.output };
        let blame = |error: Error| culprit.into_iter().fold(error, Error::in_file);
        session::call(self.format, context, task).map(drop).map_err(blame)
    }
}

fn store_meshes(model: &mut Model) -> Result<()> {
    for object in &mut model.objects {
        if let Body::Mesh(solid) = &object.body {
            object.body =
                cadconv_database::encode_mesh(solid).map_err(|error| error.about(&object.name))?.into();
        }
    }
    Ok(())
}
