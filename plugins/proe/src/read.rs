//! Parsing a file into its blocks.

use cadconv_core::log::warn;
use cadconv_core::{Error, IDENTITY, Input, Matrix, Mesh, Result, bail};
use cadconv_geometry::VertexIndex;
use cadconv_text::formats::facets::{Record, next_record};
use cadconv_text::{Scanner, quote};
use glam::DVec3;

pub struct File<'a> {
    /// Millimetres in a unit of the model.
    pub unit: f64,
    /// The first is the top.
    pub blocks: Vec<Block<'a>>,
}

pub struct Block<'a> {
    pub label: Label<'a>,
    pub content: Content<'a>,
}

/// The name and ID after `assembly`, `solid` or `member`.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub name: &'a [u8],
    pub id: Option<u64>,
    /// Where it stands, for errors.
    pub place: Scanner<'a>,
}

pub enum Content<'a> {
    Assembly(Vec<(Label<'a>, Matrix)>),
    Part(Box<Part>),
}

#[derive(Default)]
pub struct Part {
    pub mesh: Mesh,
    pub color: Option<[f64; 3]>,
    pub cuts: Vec<Cut>,
}

/// An assembly cut: all that lies to one side of a rectangle is removed.
pub struct Cut {
    pub corners: [DVec3; 4],
    pub direction: DVec3,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Whether it is plain STL, with no units, IDs or assemblies.
    is_stl: bool,
    /// The first word of each line that was skipped, and the place after it.
    skipped: Vec<(&'a [u8], Scanner<'a>)>,
    lacks_end: bool,
}

pub fn read<'a>(input: &Input<'a>, is_stl: bool) -> Result<File<'a>> {
    let mut parser =
        Parser { scanner: Scanner::new(input.text()?), is_stl, skipped: Vec::new(), lacks_end: false };
    let file = parser.file().map_err(|error| parser.scanner.locate(error))?;
    let path = input.path().display();
    if let Some((word, place)) = parser.skipped.first() {
        let (line, count) = (place.line_number(), parser.skipped.len());
        warn!(
            "{path}: line {line}: skipped an unknown line that starts with {} ({count} in all)",
            quote(word)
        );
    }
    if parser.lacks_end {
        warn!("{path}: there is no `endsolid` after the last facet, so the file may be cut short");
    }
    Ok(file)
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Result<File<'a>> {
        if !self.scanner.has_word() {
            bail!("the file is empty");
        }
        let mut file = File { unit: if self.is_stl { 1.0 } else { self.unit()? }, blocks: Vec::new() };
        while let Some(word) = self.scanner.word() {
            match word.to_ascii_lowercase().as_slice() {
                b"solid" => file.blocks.push(Block { label: self.label()?, content: self.part()? }),
                b"assembly" if !self.is_stl => {
                    file.blocks.push(Block { label: self.label()?, content: self.assembly()? })
                }
                b"facet" | b"member" => bail!("{} stands outside any block", quote(word)),
                _ => self.skip_line(word),
            }
        }
        Ok(file)
    }

    fn unit(&mut self) -> Result<f64> {
        match self.scanner.finite() {
            Ok(unit) if unit > 0.0 => Ok(unit),
            Ok(unit) => bail!("the millimetres per unit must be above 0, not {unit}"),
            Err(error) => Err(error.about("not a Pro/E file, which starts with its millimetres per unit")),
        }
    }

    fn skip_line(&mut self, word: &'a [u8]) {
        self.skipped.push((word, self.scanner));
        self.scanner.line();
    }

    fn label(&mut self) -> Result<Label<'a>> {
        let mut words = Scanner::new(self.scanner.rest_of_line());
        let name = words.word().unwrap_or_default();
        let id = words.word().filter(|_| !self.is_stl).map(|word| {
            let digits = String::from_utf8_lossy(word).to_lowercase();
            u64::from_str_radix(digits.trim_start_matches("0x"), 16)
                .map_err(|_| Error::new(format_args!("{} is not a hexadecimal ID", quote(word))))
        });
        Ok(Label { name, id: id.transpose()?, place: self.scanner })
    }

    fn assembly(&mut self) -> Result<Content<'a>> {
        let mut members = Vec::new();
        loop {
            let Some(word) = self.scanner.word() else {
                bail!("truncated: the file ends inside an assembly")
            };
            match (word.to_ascii_lowercase().as_slice(), members.last_mut()) {
                (b"member", _) => members.push((self.label()?, IDENTITY)),
                (b"matrix", Some((_, matrix))) => *matrix = self.matrix()?,
                (b"matrix", None) => bail!("a matrix comes before any member"),
                (b"endassembly", _) => break,
                (b"assembly" | b"solid", _) => bail!("expected endassembly, found {}", quote(word)),
                _ => self.skip_line(word),
            }
        }
        self.scanner.line();
        Ok(Content::Assembly(members))
    }

    /// The file has columns where BRL-CAD has rows, and BRL-CAD keeps a scale apart, as a divisor.
    fn matrix(&mut self) -> Result<Matrix> {
        let columns: [f64; 16] = self.scanner.finites()?;
        let scale = DVec3::from_slice(&columns).length();
        if !scale.is_normal() {
            bail!("a matrix has a scale of {scale}");
        }
        let scale = if (scale - 1.0).abs() < 1e-5 { 1.0 } else { scale };
        let mut matrix: Matrix = std::array::from_fn(|at| columns[at % 4 * 4 + at / 4] / scale);
        matrix[12..].copy_from_slice(&[0.0, 0.0, 0.0, 1.0 / scale]);
        Ok(matrix)
    }

    fn part(&mut self) -> Result<Content<'a>> {
        let (mut part, mut vertices) = (Box::<Part>::default(), VertexIndex::new());
        let (mut corners, mut face) = (Vec::new(), Vec::new());
        loop {
            match next_record(&mut self.scanner, &mut corners)? {
                Some(Record::Facet) => {
                    face.clear();
                    face.extend(corners.iter().map(|&corner| vertices.insert(corner)));
                    part.mesh.push_face(&face);
                }
                Some(Record::Color(color)) => part.color = Some(color),
                Some(Record::Other(word)) if word.eq_ignore_ascii_case(b"modifiers") => {
                    self.modifiers(&mut part.cuts)?
                }
                Some(Record::Other(word)) => self.skip_line(word),
                Some(Record::Solid) => bail!("expected endsolid, found another solid"),
                Some(Record::EndSolid) => break,
                None if self.is_stl => {
                    self.lacks_end = true;
                    break;
                }
                None => bail!("truncated: the file ends inside a solid"),
            }
        }
        self.scanner.line();
        part.mesh.positions = vertices.into_positions();
        Ok(Content::Part(part))
    }

    fn modifiers(&mut self, cuts: &mut Vec<Cut>) -> Result<()> {
        loop {
            let Some(word) = self.scanner.word() else { bail!("truncated: the file ends inside modifiers") };
            match word.to_ascii_lowercase().as_slice() {
                b"plane" => cuts.push(self.plane()?),
                b"endmodifiers" => return Ok(()),
                b"endsolid" => bail!("expected endmodifiers, found {}", quote(word)),
                _ => self.skip_line(word),
            }
        }
    }

    fn plane(&mut self) -> Result<Cut> {
        let mut vector = || self.scanner.finites().map(DVec3::from_array);
        let [origin, across, up, normal] = [vector()?, vector()?, vector()?, vector()?];
        let [left, bottom, right, top, side] = self.scanner.finites()?;
        let Some(direction) = (side * normal).try_normalize() else {
            bail!("a plane has no normal or no side")
        };
        let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
        Ok(Cut { corners: corners.map(|(u, v)| origin + u * across + v * up), direction })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<File<'_>> {
        Parser {
            scanner: Scanner::new(text.as_bytes()),
            is_stl: false,
            skipped: Vec::new(),
            lacks_end: false,
        }
        .file()
    }

    #[test]
    fn a_matrix_is_transposed_and_its_scale_becomes_a_divisor() {
        let text =
            "25.4\nassembly TOP 0x1F\nmember PIN a\nmatrix 0 2 0 0 -2 0 0 0 0 0 2 0 4 6 8 1\nendassembly";
        let File { unit, blocks } = parse(text).unwrap();
        let Content::Assembly(members) = &blocks[0].content else { panic!("the block is not an assembly") };
        assert_eq!((unit, blocks[0].label.id, members[0].0.id), (25.4, Some(31), Some(10)));
        assert_eq!(members[0].1, [0., -1., 0., 2., 1., 0., 0., 3., 0., 0., 1., 4., 0., 0., 0., 0.5]);
    }

    #[test]
    fn a_malformed_file_is_refused() {
        for (text, cause) in [
            ("solid A 1", "not a Pro/E file"),
            ("1\nsolid A xyz\nendsolid", "hexadecimal"),
            ("1\nmember A 1", "outside any block"),
            ("1\nassembly A 1\nmember B 2", "truncated"),
        ] {
            let error = parse(text).err().unwrap();
            assert!(error.cause().contains(cause), "{error}");
        }
    }
}
