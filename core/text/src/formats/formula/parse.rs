//! Compiles a formula by recursive descent, a method for each level of binding, the loosest first.

use std::f64::consts::{E, PI};

use cadconv_core::{Error, Limit, Limits, Result, bail};

use super::{Formula, Step, functions};
use crate::quote;

type Operators<'a, F> = &'a [(&'a str, F)];
type Binary = fn(f64, f64) -> f64;
type Test = fn(f64, f64) -> bool;

const AND: Binary = |a, b| f64::from(a != 0.0 && b != 0.0);
const OR: Binary = |a, b| f64::from(a != 0.0 || b != 0.0);
const XOR: Binary = |a, b| f64::from((a != 0.0) != (b != 0.0));
const LOGIC: Operators<Binary> =
    &[("and", AND), ("&", AND), ("or", OR), ("|", OR), ("xor", XOR), ("\\", XOR)];
/// The longer spellings come first.
const COMPARISONS: Operators<Test> = &[
    ("<=", |a, b| a <= b),
    (">=", |a, b| a >= b),
    ("==", |a, b| a == b),
    ("!=", |a, b| a != b),
    ("<>", |a, b| a != b),
    ("<", |a, b| a < b),
    (">", |a, b| a > b),
    ("=", |a, b| a == b),
];
const SUMS: Operators<Binary> = &[("+", |a, b| a + b), ("-", |a, b| a - b)];
const PRODUCTS: Operators<Binary> = &[("*", |a, b| a * b), ("/", |a, b| a / b), ("%", |a, b| a % b)];
const PREFIXES: Operators<fn(f64) -> f64> = &[("-", |a| -a), ("+", |a| a), ("!", |a| f64::from(a == 0.0))];

struct Parser<'a> {
    /// In lower case.
    rest: &'a [u8],
    variables: &'a [&'a str],
    has_textures: bool,
    limits: &'a Limits,
    nesting: u64,
    height: usize,
    formula: Formula,
}

pub(super) fn compile(
    text: &[u8],
    variables: &[&str],
    has_textures: bool,
    limits: &Limits,
) -> Result<Formula> {
    let (lower, formula) = (text.to_ascii_lowercase(), Formula { steps: Vec::new(), depth: 0 });
    let mut parser = Parser { rest: &lower, variables, has_textures, limits, nesting: 0, height: 0, formula };
    let parsed = parser.logic().and_then(|()| {
        if parser.rest.trim_ascii().is_empty() { Ok(()) } else { parser.expected("an operator") }
    });
    parsed
        .map(|()| parser.formula)
        .map_err(|error| error.about(format_args!("the formula {}", quote(text.trim_ascii()))))
}

impl Parser<'_> {
    fn logic(&mut self) -> Result<()> {
        self.chain(LOGIC, Self::comparison)
    }

    fn comparison(&mut self) -> Result<()> {
        self.sum()?;
        let Some(mut holds) = self.operator(COMPARISONS) else { return Ok(()) };
        self.push(Step::Start);
        loop {
            self.sum()?;
            self.push(Step::Compare(holds));
            match self.operator(COMPARISONS) {
                Some(next) => holds = next,
                None => break,
            }
        }
        self.push(Step::Drop);
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain(SUMS, |parser| parser.chain(PRODUCTS, Self::power))
    }

    fn chain(&mut self, operators: Operators<Binary>, operand: fn(&mut Self) -> Result<()>) -> Result<()> {
        operand(self)?;
        while let Some(function) = self.operator(operators) {
            operand(self)?;
            self.push(Step::Binary(function));
        }
        Ok(())
    }

    /// All recursion passes through here.
    fn power(&mut self) -> Result<()> {
        self.nesting += 1;
        self.limits.check(Limit::Nesting, self.nesting)?;
        if let Some(function) = self.operator(PREFIXES) {
            self.power()?;
            self.push(Step::Unary(function));
        } else {
            self.atom()?;
            if self.eat("^") {
                self.power()?;
                self.push(Step::Binary(f64::powf));
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        if self.eat("(") {
            return self.logic().and_then(|()| self.expect(")"));
        }
        if matches!(self.rest.first(), Some(b'0'..=b'9' | b'.')) {
            let (number, length) =
                fast_float2::parse_partial(self.rest).or_else(|_| self.expected("a number"))?;
            self.rest = &self.rest[length..];
            self.push(Step::Number(number));
            return Ok(());
        }
        let (name, rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| is_in_name(byte)).count());
        let name = String::from_utf8_lossy(name);
        if name.is_empty() {
            return self.expected("a value");
        }
        self.rest = rest;
        match (&*name, self.variables.iter().position(|own| *own == name)) {
            (_, Some(which)) => self.push(Step::Variable(which)),
            ("pi", _) => self.push(Step::Number(PI)),
            ("e", _) => self.push(Step::Number(E)),
            ("if", _) => self.choice()?,
            _ => self.call(&name)?,
        }
        Ok(())
    }

    /// `if(c, a, b)`, which evaluates only the branch that it takes.
    fn choice(&mut self) -> Result<()> {
        self.expect("(").and_then(|()| self.logic()).and_then(|()| self.expect(","))?;
        let test = self.formula.steps.len();
        self.push(Step::JumpUnless(0));
        self.logic().and_then(|()| self.expect(","))?;
        let skip = self.formula.steps.len();
        self.push(Step::Jump(0));
        self.height -= 1;
        self.logic().and_then(|()| self.expect(")"))?;
        self.formula.steps[test] = Step::JumpUnless(skip + 1);
        self.formula.steps[skip] = Step::Jump(self.formula.steps.len());
        Ok(())
    }

    fn call(&mut self, name: &str) -> Result<()> {
        let known = functions::named(name).filter(|_| self.has_textures || name != "tex");
        let (step, fewest) = known
            .ok_or_else(|| Error::new(format_args!("{} is not a known name", quote(name.as_bytes()))))?;
        self.expect("(")?;
        let mut count = 0;
        while count == 0 || self.eat(",") {
            self.logic()?;
            count += 1;
        }
        self.expect(")")?;
        if !(fewest..=step.takes()).contains(&count) {
            bail!("{name} cannot take {count} arguments");
        }
        (count..step.takes()).for_each(|_| self.push(Step::Number(0.0)));
        self.push(step);
        Ok(())
    }

    fn push(&mut self, step: Step) {
        self.height = self.height - step.takes() + step.leaves();
        self.formula.depth = self.formula.depth.max(self.height);
        self.formula.steps.push(step);
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(mark.as_bytes()).inspect(|rest| self.rest = rest).is_some()
    }

    fn operator<F: Copy>(&mut self, operators: Operators<F>) -> Option<F> {
        operators.iter().find(|(mark, _)| self.eat(mark)).map(|&(_, function)| function)
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { self.expected(&format!("'{mark}'")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.rest.trim_ascii() {
            [] => bail!("{what} is missing at its end"),
            rest => bail!("{what} is missing before {}", quote(rest)),
        }
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}
