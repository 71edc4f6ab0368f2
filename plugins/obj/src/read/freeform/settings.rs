//! The free-form attributes, which stay in force until they are changed.

use std::sync::Arc;

use cadconv_core::{Result, bail};
use cadconv_geometry::freeform::{Basis, Fineness};
use cadconv_text::{Scanner, quote};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Bezier,
    Bspline,
    Cardinal,
    Taylor,
    Matrix,
}

/// What `ctech` or `stech` asks for.
#[derive(Clone, Copy, Default)]
pub enum Technique {
    #[default]
    None,
    Steps([f64; 2]),
    Length(f64),
    Curvature {
        distance: f64,
        degrees: f64,
    },
}

#[derive(Clone, Default)]
pub struct Settings {
    pub kind: Option<Kind>,
    pub is_rational: bool,
    pub degrees: [Option<usize>; 2],
    steps: [Option<usize>; 2],
    matrices: [Option<Arc<[f64]>>; 2],
    pub for_curves: Technique,
    pub for_surfaces: Technique,
    /// The number of the merging group, and its distance.
    pub merging: Option<(i64, f64)>,
}

impl Settings {
    /// Carries out a statement, and returns false if it is not an attribute.
    pub fn change(&mut self, keyword: &[u8], mut words: Scanner) -> Result<bool> {
        match keyword {
            b"cstype" => {
                self.is_rational = words.keyword("rat");
                self.kind = Some(kind(words.word().unwrap_or_default())?);
            }
            b"deg" => self.degrees = one_or_two(words, self.degrees)?,
            b"step" => self.steps = one_or_two(words, self.steps)?,
            b"bmat" => {
                let axis = direction(&mut words)?;
                self.matrices[axis] = Some(numbers(words)?.into());
            }
            b"ctech" => self.for_curves = Technique::parse(words)?,
            b"stech" => self.for_surfaces = Technique::parse(words)?,
            b"mg" => {
                let group = if words.keyword("off") { 0 } else { words.integer()? };
                let distance = if words.has_word() { words.finite()? } else { 0.0 };
                self.merging = (group != 0).then_some((group, distance));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The basis in one direction, over the values of its `parm`.
    pub fn basis(&self, axis: usize, knots: &[f64]) -> Result<Basis> {
        let direction = ["u", "v"][axis];
        let Some(kind) = self.kind else { bail!("no cstype comes before it") };
        let Some(degree) =
            self.degrees[axis].filter(|_| kind != Kind::Cardinal).or((kind == Kind::Cardinal).then_some(3))
        else {
            bail!("no deg for {direction} comes before it");
        };
        let basis = match (kind, self.steps[axis], &self.matrices[axis]) {
            (Kind::Bezier, ..) => Basis::bezier(degree, knots),
            (Kind::Bspline, ..) => Basis::bspline(degree, knots.to_vec()),
            (Kind::Cardinal, ..) => Basis::cardinal(knots),
            (Kind::Taylor, ..) => Basis::taylor(degree, knots),
            (Kind::Matrix, Some(step), Some(rows)) => Basis::matrix(degree, step, rows.to_vec(), knots),
            (Kind::Matrix, None, _) => bail!("no step for {direction} comes before it"),
            (Kind::Matrix, _, None) => bail!("no bmat {direction} comes before it"),
        };
        let statements = if kind == Kind::Matrix { "deg, step, bmat and parm" } else { "deg and parm" };
        basis.map_err(|error| error.about(format_args!("{statements} {direction}")))
    }
}

impl Technique {
    fn parse(mut words: Scanner) -> Result<Self> {
        let name = words.word().unwrap_or_default();
        Ok(match (name.to_ascii_lowercase().as_slice(), numbers(words)?.as_slice()) {
            (b"cparm" | b"cparma" | b"cparmb", &[both]) => Self::Steps([both; 2]),
            (b"cparma", &[across, along]) => Self::Steps([across, along]),
            (b"cspace", &[length]) => Self::Length(length),
            (b"curv", &[distance, degrees]) => Self::Curvature { distance, degrees },
            _ => bail!("{} and its numbers are not a technique", quote(name)),
        })
    }

    /// What holds both this and a tolerance.
    pub fn tighten(self, mut fineness: Fineness) -> Fineness {
        let finer = |old: f64, new: f64| if new > 0.0 && (old == 0.0 || new < old) { new } else { old };
        match self {
            Self::None => {}
            Self::Steps(resolution) => fineness.resolution = resolution,
            Self::Length(length) => fineness.length = length,
            Self::Curvature { distance, degrees } => {
                fineness.absolute = finer(fineness.absolute, distance);
                fineness.turn = finer(fineness.turn, degrees.to_radians());
            }
        }
        fineness
    }
}

fn kind(word: &[u8]) -> Result<Kind> {
    Ok(match word.to_ascii_lowercase().as_slice() {
        b"bezier" => Kind::Bezier,
        b"bspline" => Kind::Bspline,
        b"cardinal" => Kind::Cardinal,
        b"taylor" => Kind::Taylor,
        b"bmatrix" => Kind::Matrix,
        _ => bail!("{} is not bezier, bspline, cardinal, taylor or bmatrix", quote(word)),
    })
}

/// A count for u, and one for v unless that is to stay.
fn one_or_two(mut words: Scanner, old: [Option<usize>; 2]) -> Result<[Option<usize>; 2]> {
    let count = |words: &mut Scanner| match words.integer()? {
        negative @ ..0 => bail!("{negative} is negative"),
        count => Ok(Some(count as usize)),
    };
    Ok([count(&mut words)?, if words.has_word() { count(&mut words)? } else { old[1] }])
}

/// Reads `u` as 0 and `v` as 1.
pub fn direction(words: &mut Scanner) -> Result<usize> {
    match ["u", "v"].iter().position(|name| words.keyword(name)) {
        Some(axis) => Ok(axis),
        None => bail!("expected u or v, found {}", quote(words.word().unwrap_or_default())),
    }
}

pub fn numbers(mut words: Scanner) -> Result<Vec<f64>> {
    std::iter::from_fn(|| words.has_word().then(|| words.finite())).collect()
}
