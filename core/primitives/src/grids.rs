//! The primitives whose data lie elsewhere: ebm, vol, dsp, hf and submodel; and binunif, which can hold it.

use cadconv_core::{BString, IDENTITY, Matrix, Point, Primitive, Result, bail};

use crate::bytes::{Codec, Put, Reader};
use crate::parameters::{ParameterWriter, Parameters};
use crate::shape::ARRAY;

/// An array of numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Binunif {
    /// The type of its elements: 2 `f32`, 3 `f64`, 4 to 7 unsigned and 12 to 15 signed, of 8 to 64 bits.
    pub element: u8,
    /// The elements, big-endian.
    pub bytes: Vec<u8>,
}

impl Binunif {
    /// The bytes in each element of a type, if it is of unsigned integers.
    pub fn unsigned_width(element: u8) -> Option<u64> {
        (4..=7).contains(&element).then(|| 1 << (element - 4))
    }

    /// What the elements of a type are, as a plural for messages.
    pub fn element_name(element: u8) -> String {
        match element {
            2 | 3 => format!("{}-bit floating-point numbers", 8 << element),
            4..=7 => format!("unsigned {}-bit integers", 8 << (element - 4)),
            12..=15 => format!("signed {}-bit integers", 8 << (element - 12)),
            _ => format!("elements of the unknown type {element}"),
        }
    }
}

impl From<Binunif> for Primitive {
    fn from(array: Binunif) -> Self {
        Self { major: ARRAY, minor: array.element, bytes: array.bytes }
    }
}

/// Where the samples of a grid are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DataSource {
    /// The name of a file or of a [`Binunif`].
    pub name: BString,
    /// Whether it names a [`Binunif`].
    pub is_object: bool,
}

impl DataSource {
    fn read(text: &Parameters) -> Self {
        Self { name: text.text(&["file", "name"]), is_object: text.text(&["src"]).starts_with(b"o") }
    }

    fn write<'a>(&self, body: &'a mut Vec<u8>) -> ParameterWriter<'a> {
        let text = ParameterWriter::new(body).text("file", &self.name);
        if self.is_object { text.text("src", b"o") } else { text }
    }
}

/// An extruded bitmap: a box of 1 × 1 × `depth` for each byte that is not 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Ebm {
    /// The bytes, x fastest.
    pub source: DataSource,
    /// The cells along x and y.
    pub counts: [u32; 2],
    /// The height of the boxes.
    pub depth: f64,
    /// From the grid to the model.
    pub matrix: Matrix,
}

impl Codec for Ebm {
    fn read(body: &mut Reader) -> Result<Self> {
        let text = Parameters::parse(body.text())?;
        Ok(Self {
            source: DataSource::read(&text),
            counts: [text.count("w", 0)?, text.count("n", 0)?],
            depth: text.number("d", 0.0)?,
            matrix: text.numbers("mat", IDENTITY)?,
        })
    }

    fn write(&self, body: &mut Vec<u8>) {
        let text = self.source.write(body).number("w", self.counts[0]).number("n", self.counts[1]);
        text.number("d", self.depth).numbers("mat", &self.matrix).finish();
    }
}

/// A volume of voxels: a box for each byte within a range.
#[derive(Clone, Debug, PartialEq)]
pub struct Vol {
    /// The bytes, x fastest, then y.
    pub source: DataSource,
    /// The cells along x, y and z.
    pub counts: [u32; 3],
    /// The least and the greatest byte that is solid.
    pub range: [u32; 2],
    /// The size of a cell.
    pub cell: Point,
    /// From the grid to the model.
    pub matrix: Matrix,
}

impl Codec for Vol {
    fn read(body: &mut Reader) -> Result<Self> {
        let text = Parameters::parse(body.text())?;
        Ok(Self {
            source: DataSource::read(&text),
            counts: [text.count("w", 0)?, text.count("n", 0)?, text.count("d", 0)?],
            range: [text.count("lo", 0)?, text.count("hi", 255)?],
            cell: text.numbers("size", [1.0; 3])?,
            matrix: text.numbers("mat", IDENTITY)?,
        })
    }

    fn write(&self, body: &mut Vec<u8>) {
        let ([w, n, d], [lo, hi]) = (self.counts, self.range);
        let text = self.source.write(body).number("w", w).number("n", n).number("d", d);
        let text = text.number("lo", lo).number("hi", hi);
        text.numbers("size", &self.cell).numbers("mat", &self.matrix).finish();
    }
}

/// Which diagonal splits each cell of a [`Dsp`]. The values are the stored letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Cut {
    /// The one along which the ground bends less.
    #[default]
    Adaptive = b'a',
    /// From (x, y) to (x + 1, y + 1).
    Rising = b'l',
    /// From (x + 1, y) to (x, y + 1).
    Falling = b'L',
}

impl Cut {
    /// The cut with this letter.
    pub fn from_letter(letter: u8) -> Option<Self> {
        [Self::Adaptive, Self::Rising, Self::Falling].into_iter().find(|&cut| cut as u8 == letter)
    }
}

/// A displacement map: the ground under a grid of heights.
#[derive(Clone, Debug, PartialEq)]
pub struct Dsp {
    /// The heights, as big-endian `u16`, x fastest.
    pub source: DataSource,
    /// The samples along x and y.
    pub counts: [u32; 2],
    /// From the grid to the model.
    pub matrix: Matrix,
    /// How it is shaded, which has no effect on the shape.
    pub smooth: u16,
    /// How its cells are split.
    pub cut: Cut,
}

impl Dsp {
    /// Reads the text in which a version 4 database keeps one.
    pub fn from_text(text: &[u8]) -> Result<Self> {
        let text = Parameters::parse(text)?;
        Ok(Self {
            source: DataSource { name: text.text(&["file", "name"]), is_object: false },
            counts: [text.count("w", 0)?, text.count("n", 0)?],
            matrix: text.numbers("stom", IDENTITY)?,
            smooth: text.count("sm", 0)? as u16,
            cut: Cut::Adaptive,
        })
    }

    /// That text, ending in a NUL. It has no place for the cut, and names only files.
    pub fn to_text(&self) -> Vec<u8> {
        let mut body = Vec::new();
        let text = ParameterWriter::new(&mut body).text("file", &self.source.name).number("sm", self.smooth);
        text.number("w", self.counts[0]).number("n", self.counts[1]).numbers("stom", &self.matrix).finish();
        body
    }
}

impl Codec for Dsp {
    fn read(body: &mut Reader) -> Result<Self> {
        let (counts, matrix, smooth, [source, cut]) = (body.get()?, body.get()?, body.get()?, body.get()?);
        let source = DataSource { name: body.text().into(), is_object: source == b'o' };
        Ok(Self { source, counts, matrix, smooth, cut: Cut::from_letter(cut).unwrap_or_default() })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put(self.counts);
        body.put(self.matrix);
        body.put(self.smooth);
        body.put([if self.source.is_object { b'o' } else { b'f' }, self.cut as u8]);
        body.put_text(&self.source.name);
    }
}

/// A height field, the forerunner of the [`Dsp`] in version 4 databases.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hf {
    /// Its parameters, as `key=value` text.
    pub text: BString,
}

impl Hf {
    /// The file that holds more of its parameters, if any.
    pub fn control_file(&self) -> Result<Option<BString>> {
        Ok(Some(Parameters::parse(&self.text)?.text(&["cfile"])).filter(|name| !name.is_empty()))
    }

    /// Whether its samples are big-endian `f64`, which a stored [`Dsp`] cannot describe, and not `u16`.
    pub fn has_real_samples(&self) -> Result<bool> {
        match Parameters::parse(&self.text)?.text(&["fmt"]).as_slice() {
            b"nus" => Ok(false),
            b"nd" | b"" => Ok(true),
            other => bail!("its samples are in the format {:?}, not nus or nd", BString::from(other)),
        }
    }

    /// The displacement map of the same ground, given samples that one can read.
    pub fn to_dsp(&self) -> Result<Dsp> {
        let text = Parameters::parse(&self.text)?;
        let counts = [text.count("w", 0)?, text.count("n", 0)?];
        let direction = |key, default| text.numbers(key, default).map(glam::DVec3::from);
        let x = direction("x", [1.0, 0.0, 0.0])?.normalize_or_zero();
        let y = direction("y", [0.0, 1.0, 0.0])?.normalize_or_zero();
        let step =
            |key, count: u32| text.number(key, 1000.0).map(|length| length / f64::from(count.max(2) - 1));
        let columns = [
            x * step("xlen", counts[0])?,
            y * step("ylen", counts[1])?,
            x.cross(y) * text.number("file2mm", 1.0)?,
            direction("v", [0.0; 3])?,
        ];
        let matrix = std::array::from_fn(|at| if at < 12 { columns[at % 4][at / 4] } else { IDENTITY[at] });
        let source = DataSource { name: text.text(&["dfile"]), is_object: false };
        Ok(Dsp { source, counts, matrix, smooth: 0, cut: Cut::Adaptive })
    }
}

impl Codec for Hf {
    fn read(body: &mut Reader) -> Result<Self> {
        Ok(Self { text: body.text().into() })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_text(&self.text);
    }
}

/// The parts of an object of another database, as one solid.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Submodel {
    /// The database; empty for this one.
    pub file: BString,
    /// The object.
    pub treetop: BString,
    /// A hint to the ray tracer, with no effect on the shape.
    pub method: u32,
}

impl Codec for Submodel {
    fn read(body: &mut Reader) -> Result<Self> {
        let text = Parameters::parse(body.text())?;
        Ok(Self {
            file: text.text(&["file"]),
            treetop: text.text(&["treetop"]),
            method: text.count("meth", 0)?,
        })
    }

    fn write(&self, body: &mut Vec<u8>) {
        let text = ParameterWriter::new(body).text("file", &self.file).text("treetop", &self.treetop);
        text.number("meth", self.method).finish();
    }
}
