//! Reading a scan's header and radii, and stacking its rings as one ARS primitive.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use cadconv_core::{
    Attributes, Builder, ByteSlice, Error, Host, Input, Object, Point, Primitive, Result, bail, log,
};
use cadconv_primitives::Ars;
use cadconv_text::{Scanner, parse_integer, quote};

const FIRST_LINE: &[u8] = b"Cyberware Digitizer Data";
/// The keys that are kept as attributes of the database.
const KEYS: &str = "NAME SPACE NLG NLT LTINCR RSHIFT LGINCR LGMIN LGMAX LTMIN LTMAX RMIN RMAX SCALE RPROP DATE COLOR \
    LGSHIFT LTSHIFT FILLED SMOOTHED INSIDE_OUT THETA_RIGHTHAND";
const MICRONS_IN_MM: f64 = 1000.0;

pub fn recognize(input: &Input) -> bool {
    input.bytes().starts_with(FIRST_LINE)
}

pub fn read(_: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let bytes = input.bytes();
    let mut scanner = Scanner::new(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes));
    let title = scanner.line().unwrap_or_default().trim_ascii();
    let header = read_header(&mut scanner).map_err(|error| scanner.locate(error))?;
    if title != FIRST_LINE {
        log::warn!("the first line is not '{}'", FIRST_LINE.as_bstr());
    }
    let ars =
        rings(&header, scanner.rest()).map_err(|error| error.at_byte(bytes.len() - scanner.rest().len()))?;
    model.set_title(title);
    header.iter().for_each(|(key, value)| model.set_attribute(key, value));
    model.add(&Object::new(
        model.filter_name(header.get("NAME").unwrap_or("CY_DATA".into())),
        Primitive::from(ars),
    ))
}

fn read_header(scanner: &mut Scanner) -> Result<Attributes> {
    let mut header = Attributes::default();
    while let Some(line) = scanner.line().filter(|line| !line.contains(&0)) {
        let Some((key, value)) = line.split_once_str("=") else { continue };
        let (key, value) = (key.trim_ascii().to_ascii_uppercase(), value.trim_ascii());
        match key.as_slice() {
            b"DATA" => return Ok(header),
            b"SPACE" if !value.eq_ignore_ascii_case(b"CYLINDRICAL") => {
                bail!("the scan's space is {}, and only a cylindrical one can be read", quote(value))
            }
            b"NAME" | b"DATE" if value.is_empty() => {}
            key if KEYS.split(' ').any(|known| known.as_bytes() == key) => header.set(key, value),
            _ => {}
        }
    }
    bail!(
        "the header has no DATA= line: the file is truncated, is not a scan, or is one with the old binary header"
    )
}

fn setting(header: &Attributes, key: &str, default: Option<i64>, range: RangeInclusive<i64>) -> Result<i64> {
    let Some(text) = header.get(key) else {
        return default.ok_or_else(|| Error::new(format_args!("the header has no {key}")));
    };
    let wrong = || {
        Error::new(format_args!(
            "{key} is {}, not a whole number from {} to {}",
            quote(text),
            range.start(),
            range.end()
        ))
    };
    parse_integer(text).filter(|value| range.contains(value)).ok_or_else(wrong)
}

fn rings(header: &Attributes, data: &[u8]) -> Result<Ars> {
    let most = i64::from(i32::MAX);
    let longitudes = setting(header, "NLG", Some(512), 3..=most)? as usize;
    let latitudes = setting(header, "NLT", Some(256), 1..=most)? as usize;
    let rise = setting(header, "LTINCR", None, 1..=most)? as f64 / MICRONS_IN_MM;
    let unit = f64::from(1 << setting(header, "RSHIFT", Some(5), 0..=30)?) / MICRONS_IN_MM;
    let samples = data.as_chunks::<2>().0;
    if samples.len() / longitudes < latitudes {
        bail!("the file is truncated: it has {} of its {longitudes} x {latitudes} samples", samples.len());
    }
    let sample = |longitude: usize, latitude: usize| {
        i16::from_be_bytes(samples[longitude % longitudes * latitudes + latitude]).max(0)
    };
    // A void is 0, and so is a stray: a sample between two voids.
    let radius = |longitude: usize, latitude: usize| {
        let is_stray =
            sample(longitude + 1, latitude) == 0 && sample(longitude + longitudes - 1, latitude) == 0;
        if is_stray { 0.0 } else { f64::from(sample(longitude, latitude)) * unit }
    };
    let mut seen =
        (0..latitudes).filter(|&latitude| (0..longitudes).any(|longitude| radius(longitude, latitude) > 0.0));
    let (Some(bottom), Some(top)) = (seen.next(), seen.next_back()) else {
        bail!("the scan is empty: fewer than two latitudes have samples");
    };
    let point = |longitude: usize, latitude: usize, radius: f64| -> Point {
        let (sine, cosine) = (TAU * longitude as f64 / longitudes as f64).sin_cos();
        [radius * cosine + 0.0, radius * sine + 0.0, latitude as f64 * rise]
    };
    let cap = |latitude| std::iter::repeat_n(point(0, latitude, 0.0), longitudes);
    let ring = |latitude| {
        (0..longitudes).map(move |longitude| point(longitude, latitude, radius(longitude, latitude)))
    };
    let points = cap(bottom).chain((bottom..=top).flat_map(ring)).chain(cap(top)).collect();
    Ok(Ars { points_per_curve: longitudes, points })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A scan of 4 longitudes and 3 latitudes, whose samples count millimetres in thousandths.
    fn scan(samples: [[i16; 3]; 4]) -> Result<Ars> {
        let header = read_header(&mut Scanner::new(b"NLG=4\nnlt = 3\nLTINCR=500\nRSHIFT=0\nDATA=\n"))?;
        rings(&header, samples.map(|column| column.map(i16::to_be_bytes)).as_flattened().as_flattened())
    }

    #[test]
    fn empty_latitudes_are_dropped_and_the_ends_capped() {
        let Ars { points_per_curve, points } = scan([[0, 1000, 2000]; 4]).unwrap();
        assert_eq!((points_per_curve, points.len()), (4, 16));
        let firsts: Vec<Point> = points.into_iter().step_by(4).collect();
        assert_eq!(firsts, [[0.0, 0.0, 0.5], [1.0, 0.0, 0.5], [2.0, 0.0, 1.0], [0.0, 0.0, 1.0]]);
    }

    #[test]
    fn a_sample_between_two_voids_is_a_void() {
        let error = scan([[9, 9, 9], [0, 0, 9], [9, 9, 9], [-1, 0, 9]]).unwrap_err();
        assert!(error.cause().contains("fewer than two latitudes"), "{error}");
    }

    #[test]
    fn the_header_keeps_known_keys_and_refuses_other_spaces() {
        let header = read_header(&mut Scanner::new(b"name=head\r\nOTHER=1\r\nDATA=\r\n")).unwrap();
        assert_eq!((header.get("NAME"), header.get("OTHER")), (Some("head".into()), None));
        assert!(read_header(&mut Scanner::new(b"SPACE=CARTESIAN\nDATA=\n")).is_err());
        assert!(read_header(&mut Scanner::new(b"NLG=4\n")).is_err());
    }
}
