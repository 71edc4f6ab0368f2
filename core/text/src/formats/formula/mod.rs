//! Formulas as AMF has them, which also describe parametric surfaces.
//!
//! A formula is compiled to steps on a stack, so evaluating one needs no recursion however long it is.

mod functions;
mod parse;

use cadconv_core::{Limits, Result};

/// A formula that is ready to be evaluated. True is 1, false is 0, and anything but 0 counts as true.
///
/// ```
/// use cadconv_text::formats::formula::Formula;
/// let formula = Formula::parse(b"if(0 < u < 1, -2^2, sin(PI/2))", &["u"], &Default::default()).unwrap();
/// assert_eq!([formula.at(&[0.5]), formula.at(&[3.0])], [-4.0, 1.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    steps: Vec<Step>,
    /// The most values that are ever on the stack.
    depth: usize,
}

/// Gives the value of a texture, by its id, at a place.
pub type Textures<'a> = &'a dyn Fn(f64, [f64; 3]) -> f64;

#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Puts "true so far" under the first value of a comparison.
    Start,
    /// One link of `a < b < c`: takes the truth so far and two values, and leaves the truth and the second.
    Compare(fn(f64, f64) -> bool),
    Drop,
    /// Takes a value, and goes to this step if it is false.
    JumpUnless(usize),
    Jump(usize),
    /// These two take four values.
    Texture,
    Random,
}

impl Formula {
    /// Compiles a formula in some variables, whose names are in lower case. The error quotes the formula.
    pub fn parse(text: &[u8], variables: &[&str], limits: &Limits) -> Result<Self> {
        parse::compile(text, variables, false, limits)
    }

    /// Like [`Formula::parse`], with the function `tex(id, u, v, w)` too.
    pub fn parse_with_textures(text: &[u8], variables: &[&str], limits: &Limits) -> Result<Self> {
        parse::compile(text, variables, true, limits)
    }

    /// Its value, if that depends on no variable and no texture.
    pub fn constant(&self) -> Option<f64> {
        let varies = |step: &Step| matches!(step, Step::Variable(_) | Step::Texture);
        (!self.steps.iter().any(varies)).then(|| self.at(&[]))
    }

    /// Its value, given one for each variable. It may be NaN or infinite.
    pub fn at(&self, variables: &[f64]) -> f64 {
        self.at_with_textures(variables, &|_, _| 0.0)
    }

    /// Like [`Formula::at`], for a formula that may call `tex`.
    pub fn at_with_textures(&self, variables: &[f64], textures: Textures) -> f64 {
        let mut usual = [0.0; 16];
        match usual.get_mut(..self.depth) {
            Some(stack) => self.run(stack, variables, textures),
            None => self.run(&mut vec![0.0; self.depth], variables, textures),
        }
    }

    fn run(&self, stack: &mut [f64], variables: &[f64], textures: Textures) -> f64 {
        let (mut next, mut height) = (0, 0usize);
        while let Some(&step) = self.steps.get(next) {
            next += 1;
            height -= step.takes();
            let values = &mut stack[height..];
            match step {
                Step::Number(number) => values[0] = number,
                Step::Variable(which) => values[0] = variables[which],
                Step::Unary(function) => values[0] = function(values[0]),
                Step::Binary(function) => values[0] = function(values[0], values[1]),
                Step::Start => (values[0], values[1]) = (1.0, values[0]),
                Step::Compare(holds) => {
                    (values[0], values[1]) =
                        (f64::from(values[0] != 0.0 && holds(values[1], values[2])), values[2])
                }
                Step::JumpUnless(target) if values[0] == 0.0 => next = target,
                Step::Jump(target) => next = target,
                Step::Drop | Step::JumpUnless(_) => {}
                Step::Texture => values[0] = textures(values[0], [values[1], values[2], values[3]]),
                Step::Random => values[0] = functions::random([values[0], values[1], values[2]], values[3]),
            }
            height += step.leaves();
        }
        stack[0]
    }
}

impl Step {
    fn takes(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Jump(_) => 0,
            Self::Unary(_) | Self::Start | Self::Drop | Self::JumpUnless(_) => 1,
            Self::Binary(_) => 2,
            Self::Compare(_) => 3,
            Self::Texture | Self::Random => 4,
        }
    }

    fn leaves(self) -> usize {
        match self {
            Self::Drop | Self::Jump(_) | Self::JumpUnless(_) => 0,
            Self::Start | Self::Compare(_) => 2,
            _ => 1,
        }
    }
}
