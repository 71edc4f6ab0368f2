//! What the command line and the environment ask of the writer.

use std::time::{Duration, SystemTime};

use cadconv_core::{BString, Error, Host, Result, paths};
use cadconv_facet::Tolerance;

/// The last second that has a year of four digits.
const LATEST_DATE: u64 = 253_402_300_799;

/// In the order of `Format` in `engine/solids/exchange.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Step,
    IgesSolids,
    IgesSurfaces,
}

pub struct Options {
    pub format: Format,
    /// The output's name without its folder; empty for standard output.
    pub file_name: BString,
    /// As in `2001-12-31T23:59:59`, in UTC.
    pub date: String,
    pub tolerance: Tolerance,
    /// Whether nobody chose the tolerance, so that a faceted part gets as fine a one as it needs.
    pub is_adaptive: bool,
    pub facets_all: bool,
    /// The processor time for one try at a part.
    pub seconds: f64,
}

impl Options {
    pub fn of(host: &Host) -> Result<Self> {
        let file_name = BString::from(host.path("output").map_or(&[][..], paths::name));
        let format = match (
            is_iges(host, &file_name),
            host.is_set("trimmed-surfaces") || host.is_set("file-per-region"),
        ) {
            (true, true) => Format::IgesSurfaces,
            (true, false) => Format::IgesSolids,
            (false, true) => return Err(Error::new("trimmed surfaces are for IGES, not for STEP").usage()),
            (false, false) => Format::Step,
        };
        let [absolute, relative, normal, distance] =
            ["absolute", "relative", "normal", "distance"].map(|name| host.number(name).unwrap_or(0.0));
        Ok(Self {
            format,
            file_name,
            date: date()?,
            tolerance: Tolerance { absolute, relative, normal, distance, ..Tolerance::default() },
            is_adaptive: host.is_set("adaptive"),
            facets_all: host.is_set("facets"),
            seconds: host.required("try-seconds")?,
        })
    }
}

/// The command decides, then `--to` if it was typed, then the extension, and last a site's default for `--to`.
fn is_iges(host: &Host, file_name: &[u8]) -> bool {
    let to = host.text("to").map_or(&[][..], |word| word);
    let words = [host.dialect().as_bytes(), if host.was_given("to") { to } else { b"" }, file_name, to];
    let decide = |word: &[u8]| match &word.rsplit(|&byte| byte == b'.').next()?.to_ascii_lowercase()[..] {
        b"igs" | b"iges" => Some(true),
        b"stp" | b"step" | b"stpz" => Some(false),
        _ => None,
    };
    words.into_iter().find_map(decide).unwrap_or(false)
}

fn date() -> Result<String> {
    let time = match std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) {
        None => SystemTime::now().max(SystemTime::UNIX_EPOCH),
        Some(text) => {
            let seconds =
                text.to_str().and_then(|text| text.parse().ok()).filter(|&count| count <= LATEST_DATE);
            let wrong = || {
                Error::new(format_args!(
                    "SOURCE_DATE_EPOCH is {text:?}, which is no count of seconds since 1970"
                ))
            };
            SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.ok_or_else(|| wrong().usage())?)
        }
    };
    Ok(humantime::format_rfc3339_seconds(time).to_string().replace('Z', ""))
}
