//! Checks a flag's value against its declaration, and brings it to the one form that plugins see.

use std::ffi::{OsStr, OsString};

use cadconv_core::declaration::{Flag, Flags, Kind, Value};
use cadconv_core::{Error, Result, bail, units};

use crate::config::Defaults;
use crate::suggest::did_you_mean;

/// The value as plugins see it: numbers plain, units in millimetres, choices as declared.
pub(crate) fn normalize(flag: &Flag, word: &OsStr) -> Result<OsString> {
    let text = word.to_string_lossy();
    if text.contains('\0') {
        bail!("a value cannot hold a NUL character");
    }
    let not = |what: &str| Error::new(format_args!("'{text}' is not {what}"));
    let choose = |matches: &dyn Fn(&str) -> bool| {
        let choice = flag.choices.iter().find(|choice| matches(choice)).cloned();
        choice.ok_or_else(|| not(&format!("one of {}", flag.choices.join(", "))))
    };
    let normal = match flag.kind {
        Kind::Integer => text.trim().parse::<i64>().map_err(|_| not("a whole number"))?.to_string(),
        Kind::Number => {
            let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
            number
                .ok_or_else(|| {
                    not(if text.contains(',') { "a number; use a decimal point" } else { "a number" })
                })?
                .to_string()
        }
        Kind::Unit => {
            let length = units::millimetres(&text)?;
            if !flag.choices.is_empty() {
                choose(&|choice| units::millimetres(choice) == Ok(length))?;
            }
            length.to_string()
        }
        Kind::Box => units::parse_box(&text).map(|_| text.to_string())?,
        Kind::Hex => {
            let digits = text.trim_start_matches("0x").trim_start_matches("0X");
            u64::from_str_radix(digits, 16).map_err(|_| not("a hexadecimal number"))?.to_string()
        }
        Kind::Choice => choose(&|choice| choice.eq_ignore_ascii_case(&text))?,
        Kind::Initial => choose(&|choice| choice.chars().next() == text.to_lowercase().chars().next())?,
        Kind::Path if word.is_empty() => bail!("the file name is empty"),
        _ => return Ok(word.to_owned()),
    };
    Ok(normal.into())
}

/// Refuses a number outside a flag's range.
pub(crate) fn check_range(flag: &Flag, word: &OsStr) -> Result<()> {
    let text = word.to_string_lossy();
    let Ok(number) = text.trim().parse::<f64>() else { return Ok(()) };
    match (flag.min, flag.above, flag.max) {
        (Some(min), _, _) if number < min => bail!("'{text}' is out of range: the least is {min}"),
        (_, Some(above), _) if number <= above => bail!("'{text}' is out of range: it must be above {above}"),
        (_, _, Some(max)) if number > max => bail!("'{text}' is out of range: the most is {max}"),
        _ => Ok(()),
    }
}

/// A value from TOML as plugins see it; none for `false`.
pub(crate) fn from_toml(flag: &Flag, value: &Value) -> Result<Option<OsString>> {
    match (flag.kind, value) {
        (_, Value::Switch(false)) | (Kind::Switch, Value::Switch(true)) => {}
        (Kind::Switch, _) => bail!("a switch takes true or false"),
        (_, Value::Switch(true)) => bail!("it needs a value, not true"),
        _ => {}
    }
    let Some(word) = value.word() else { return Ok(None) };
    check_range(flag, word.as_ref())?;
    normalize(flag, word.as_ref()).map(Some)
}

/// Refuses site defaults that name none of some flags, or that have a value which their flag would refuse.
pub(crate) fn check_defaults(defaults: &Defaults, flags: &Flags, what: &str) -> Result<()> {
    for (name, setting) in defaults {
        let Some(flag) = flags.get(name) else {
            let hint = did_you_mean(name, flags.keys().map(String::as_str));
            return Err(setting.source.error(format_args!("'{name}' is not a {what}{hint}")));
        };
        from_toml(flag, &setting.value).map_err(|error| setting.source.error(error.about(name)))?;
    }
    Ok(())
}
