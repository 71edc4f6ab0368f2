//! `dbupgrade`: from a database of one version to a new one of the other.

use std::path::Path;

use cadconv_core::{Error, Model, Result, bail};
use cadconv_database::v4;

use super::Conversion;
use super::read::Reading;
use crate::console;
use crate::files::{Input, Outputs, STANDARD_STREAM};

/// That of the command in the database's declaration.
pub(super) const DIALECT: &str = "upgrade";

/// BRL-CAD's exit statuses for an input that is already of version 5, and of version 4.
const ALREADY: [u8; 2] = [5, 6];

pub(super) fn run(conversion: Conversion) -> Result<()> {
    let settings = Reading::prepare(conversion, Some(conversion.writer()?))?.settings;
    let [from, to] =
        [&settings.input, &settings.output].map(|path| path.as_deref().unwrap_or(Path::new(STANDARD_STREAM)));
    if to != Path::new(STANDARD_STREAM) && to.symlink_metadata().is_ok() {
        return Err(Error::new("it exists already; name a new file").in_file(to));
    }
    let (input, mut outputs) = (Input::open(from, &settings.limits)?, Outputs::default());
    outputs.protect(input.id())?;
    let output = outputs.create(to)?;
    let [reverts, is_forced] = ["revert", "force"].map(|name| settings.switches.iter().any(|on| on == name));
    let convert = || {
        let model = cadconv_database::read_as_stored(input.bytes());
        let mut model = input.check_whole().and(model)?;
        let is_old = v4::is_database(input.bytes());
        if is_old == reverts && !is_forced {
            let cause = format!(
                "it is of version {} already; -f converts it all the same",
                if is_old { 4 } else { 5 }
            );
            return Err(Error::new(cause).with_status(ALREADY[usize::from(is_old)]));
        }
        let out = &mut outputs.writer(output);
        if reverts {
            return v4::write(&v4::from_model(&model)?, out).map(|()| 0);
        }
        let failures = if is_old { upgrade(&mut model) } else { 0 };
        cadconv_database::write(&model, out).map(|()| failures)
    };
    let failures = console::about(input.shown(), convert).map_err(|error| error.in_file(input.shown()))?;
    outputs.commit()?;
    if failures > 0 {
        bail!("{failures} objects failed to convert, as listed above; the others were written");
    }
    console::announce(&"0 objects failed to convert");
    Ok(())
}

/// Returns how many objects have no place in version 5, and are left out.
fn upgrade(model: &mut Model) -> usize {
    let before = model.objects.len();
    model.objects.retain_mut(|object| v4::replace_obsolete(object).inspect_err(console::report).is_ok());
    v4::modernize(model);
    before - model.objects.len()
}
