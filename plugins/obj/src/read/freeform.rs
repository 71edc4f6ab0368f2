//! The statements of free-form geometry, gathered into curves and surfaces to be faceted once the file is read.

mod facet;
mod settings;

use cadconv_core::{Error, Point, Result, bail};
use cadconv_text::{Scanner, parse_integer, quote};

use super::chunk::up_to;
use super::corners::{Corner, Numbering};
use super::document::Labels;
use super::outline::Source;
use super::statements::Statement;
pub use facet::Shape;
use settings::{Kind, Settings};

/// Where the points of `bzp`, `bsp` and `cdp` stand in the order of `surf`.
const OLD_PATCH_ORDER: [usize; 16] = [12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3];

#[derive(Default)]
pub struct Freeform<'a> {
    settings: Settings,
    /// The u, v and weight of each `vp`.
    parameter_vertices: Vec<Point>,
    /// Each `curv2`.
    plane_curves: Vec<Element<'a>>,
    /// Each curve in space and each surface.
    shapes: Vec<Element<'a>>,
    /// The element whose `end` is still to come.
    open: Option<Element<'a>>,
}

/// A `curv`, `curv2` or `surf` with its body, or one of the older statements that stand for them.
struct Element<'a> {
    keyword: String,
    /// 1 for a curve, 2 for a surface.
    dimensions: usize,
    source: &'a Source<'a>,
    offset: usize,
    labels: Labels,
    settings: Settings,
    range: [[f64; 2]; 2],
    /// The control points, unless they are `control_parameters`.
    corners: Vec<Corner>,
    control_parameters: Vec<Reference>,
    knots: [Vec<f64>; 2],
    loops: Vec<(Role, Vec<CurvePart>)>,
    special_points: Vec<Reference>,
}

/// A reference to a `vp` or a `curv2`, which may come later in the file.
#[derive(Clone, Copy)]
struct Reference {
    written: i64,
    index: usize,
}

/// Part of a `curv2`.
struct CurvePart {
    range: [f64; 2],
    curve: Reference,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Trim,
    Hole,
    Special,
}

/// Where a statement stands, and what is in force there.
pub struct Context<'a> {
    pub source: &'a Source<'a>,
    pub numbering: Numbering,
    pub labels: Labels,
}

impl<'a> Freeform<'a> {
    /// Carries out a statement with a keyword in lower case, and returns false if it is none of these.
    pub fn carry_out(&mut self, keyword: &[u8], statement: &Statement, context: Context<'a>) -> Result<bool> {
        let mut words = Scanner::new(statement.arguments());
        match keyword {
            b"vp" => match up_to::<3>(&mut words, 0.0)? {
                (_, 0) => bail!("a number is missing"),
                ([u, v, weight], count) => {
                    self.parameter_vertices.push([u, v, if count == 3 { weight } else { 1.0 }])
                }
            },
            b"curv" | b"curv2" | b"surf" | b"bzp" | b"bsp" | b"cdp" | b"cdc" => {
                self.check_closed()?;
                self.start(String::from_utf8_lossy(keyword).into(), words, statement.offset, context)?;
            }
            b"parm" | b"trim" | b"hole" | b"scrv" | b"sp" => self.add_to_body(keyword, words)?,
            b"end" => match self.open.take() {
                Some(element) if element.keyword == "curv2" => self.plane_curves.push(element),
                element => self.shapes.extend(element),
            },
            // Hints that the tolerance and `mg` make needless.
            b"con" | b"res" => {}
            _ => return self.settings.change(keyword, words),
        }
        Ok(true)
    }

    /// Refuses an element that has not been ended.
    pub fn check_closed(&self) -> Result<()> {
        self.open
            .as_ref()
            .map_or(Ok(()), |open| Err(open.blame(Error::new("it has no end statement, or is truncated"))))
    }

    fn start(
        &mut self,
        keyword: String,
        mut words: Scanner,
        offset: usize,
        context: Context<'a>,
    ) -> Result<()> {
        let dimensions = if ["curv", "curv2", "cdc"].contains(&keyword.as_str()) { 1 } else { 2 };
        let mut element = Element {
            keyword,
            dimensions,
            source: context.source,
            offset,
            labels: context.labels,
            settings: self.settings.clone(),
            range: [[0.0, 1.0]; 2],
            corners: Vec::new(),
            control_parameters: Vec::new(),
            knots: Default::default(),
            loops: Vec::new(),
            special_points: Vec::new(),
        };
        let has_range = ["curv", "surf"].contains(&element.keyword.as_str());
        for range in &mut element.range[..if has_range { dimensions } else { 0 }] {
            *range = words.finites()?;
        }
        if element.keyword == "curv2" {
            element.control_parameters = references(words, self.parameter_vertices.len())?;
        } else {
            while let Some(corner) = context.numbering.next_corner(&mut words)? {
                element.corners.push(corner);
            }
        }
        if has_range || element.keyword == "curv2" {
            self.open = Some(element);
        } else {
            self.shapes.push(element.in_modern_terms()?);
        }
        Ok(())
    }

    fn add_to_body(&mut self, keyword: &[u8], mut words: Scanner) -> Result<()> {
        let Some(element) = &mut self.open else { bail!("it stands outside any curv, curv2 or surf") };
        let role = match keyword {
            b"parm" => {
                let axis = settings::direction(&mut words)?;
                element.knots[axis] = settings::numbers(words)?;
                return Ok(());
            }
            b"sp" => {
                element.special_points.extend(references(words, self.parameter_vertices.len())?);
                return Ok(());
            }
            _ if element.dimensions == 1 => bail!("it stands outside any surf"),
            b"trim" => Role::Trim,
            b"hole" => Role::Hole,
            _ => Role::Special,
        };
        let mut parts = Vec::new();
        while parts.is_empty() || words.has_word() {
            parts.push(CurvePart {
                range: words.finites()?,
                curve: Reference::new(words.integer()?, self.plane_curves.len()),
            });
        }
        element.loops.push((role, parts));
        Ok(())
    }
}

impl Element<'_> {
    /// Fills in what a statement of OBJ 2.11 implies.
    fn in_modern_terms(mut self) -> Result<Self> {
        let (count, is_curve) = (self.corners.len(), self.dimensions == 1);
        if if is_curve { count < 4 } else { count != 16 } {
            bail!("it has {count} control points, and needs {}", if is_curve { "at least 4" } else { "16" });
        }
        let (kind, knots) = match self.keyword.as_str() {
            "bzp" => (Kind::Bezier, 0..=1),
            "bsp" => (Kind::Bspline, -3..=4),
            "cdp" => (Kind::Cardinal, 0..=1),
            _ => (Kind::Cardinal, 0..=count as i64 - 3),
        };
        self.knots = [(); 2].map(|()| knots.clone().map(|knot| knot as f64).collect());
        if is_curve {
            self.range[0][1] = (count - 3) as f64;
        } else {
            self.corners = OLD_PATCH_ORDER.map(|index| self.corners[index]).into();
        }
        (self.settings.kind, self.settings.is_rational, self.settings.degrees) =
            (Some(kind), false, [Some(3); 2]);
        Ok(self)
    }

    fn blame(&self, error: Error) -> Error {
        self.source.locate(error.about(&self.keyword), self.offset)
    }
}

impl Reference {
    fn new(written: i64, so_far: usize) -> Self {
        let index = if written < 0 { so_far as i64 + written } else { written - 1 };
        Self { written, index: index.try_into().unwrap_or(usize::MAX) }
    }

    fn find<'a, T>(self, items: &'a [T], keyword: &str) -> Result<&'a T> {
        items
            .get(self.index)
            .ok_or_else(|| Error::new(format_args!("there is no {keyword} {}", self.written)))
    }
}

fn references(words: Scanner, so_far: usize) -> Result<Vec<Reference>> {
    let reference = |word| match parse_integer(word) {
        Some(written) => Ok(Reference::new(written, so_far)),
        None => Err(Error::new(format_args!("{} is not an index", quote(word)))),
    };
    words.words().map(reference).collect()
}
