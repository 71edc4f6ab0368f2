//! The arithmetic of `expr` and of tests, by precedence climbing.

use std::cmp::Ordering;

use cadconv_text::{parse_integer, quote};

use super::interpreter::{Interpreter, braced};
use super::{Outcome, Value, fail};

/// The binary operators with their precedence. One comes before any that it starts with.
#[rustfmt::skip]
const OPERATORS: [(&str, u8); 13] = [
    ("||", 1), ("&&", 2), ("==", 3), ("!=", 3), ("<=", 4), (">=", 4), ("<", 4), (">", 4),
    ("+", 5), ("-", 5), ("*", 6), ("/", 6), ("%", 6),
];
const UNARY: u8 = 7;

enum Operand {
    Integer(i64),
    Real(f64),
    /// Can only be compared, or be a word for true or false.
    Text(Vec<u8>),
}

impl Operand {
    fn of(text: &[u8]) -> Self {
        let real =
            || std::str::from_utf8(text).ok()?.trim().parse().ok().filter(|real: &f64| real.is_finite());
        let number = parse_integer(text.trim_ascii()).map(Self::Integer).or_else(|| real().map(Self::Real));
        number.unwrap_or_else(|| Self::Text(text.to_vec()))
    }

    fn real(&self) -> Outcome<f64> {
        match self {
            Self::Integer(integer) => Ok(*integer as f64),
            Self::Real(real) => Ok(*real),
            Self::Text(text) => fail(format_args!("{} is not a number", quote(text))),
        }
    }

    fn is_true(&self) -> Outcome<bool> {
        match self {
            Self::Text(text) if matches!(&text[..], b"true" | b"yes" | b"on") => Ok(true),
            Self::Text(text) if matches!(&text[..], b"false" | b"no" | b"off") => Ok(false),
            _ => Ok(self.real()? != 0.0),
        }
    }

    fn text(&self) -> Vec<u8> {
        match self {
            Self::Integer(integer) => integer.to_string().into(),
            Self::Real(real) => format!("{real:?}").into(),
            Self::Text(text) => text.clone(),
        }
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other, self.real(), other.real()) {
            (Self::Integer(a), Self::Integer(b), ..) => a.cmp(b),
            (_, _, Ok(a), Ok(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            _ => self.text().cmp(&other.text()),
        }
    }
}

impl From<bool> for Operand {
    fn from(truth: bool) -> Self {
        Self::Integer(truth.into())
    }
}

impl Interpreter<'_> {
    pub(super) fn expression(&mut self, text: &[u8]) -> Outcome {
        Ok(self.whole(text)?.text().into())
    }

    pub(super) fn test(&mut self, text: &[u8]) -> Outcome<bool> {
        self.whole(text)?.is_true()
    }

    fn whole(&mut self, mut text: &[u8]) -> Outcome<Operand> {
        // An operator takes far longer than a byte of a word does.
        self.budget.work(4 * text.len())?;
        let result = self.binary(&mut text, 1)?;
        if text.is_empty() {
            Ok(result)
        } else {
            fail(format_args!("an expression cannot go on with {}", quote(text)))
        }
    }

    /// Reads operands joined by operators of at least this precedence, and the blanks after them.
    fn binary(&mut self, rest: &mut &[u8], least: u8) -> Outcome<Operand> {
        let mut left = self.operand(rest)?;
        loop {
            *rest = rest.trim_ascii_start();
            let next = OPERATORS.iter().find(|(operator, _)| rest.starts_with(operator.as_bytes()));
            let Some(&(operator, precedence)) = next.filter(|(_, precedence)| *precedence >= least) else {
                return Ok(left);
            };
            *rest = &rest[operator.len()..];
            let was_live = self.is_live;
            let is_decided = was_live && precedence <= 2 && left.is_true()? == (operator == "||");
            self.is_live &= !is_decided;
            let right = self.binary(rest, precedence + 1);
            self.is_live = was_live;
            left = match right? {
                _ if is_decided || !was_live => (operator == "||").into(),
                right => apply(operator, &left, &right)?,
            };
        }
    }

    fn operand(&mut self, rest: &mut &[u8]) -> Outcome<Operand> {
        *rest = rest.trim_ascii_start();
        let text = match *rest {
            [first @ (b'(' | b'!' | b'-' | b'+'), after @ ..] => {
                *rest = after;
                let inner = self.nested(|this| this.binary(rest, if *first == b'(' { 1 } else { UNARY }))?;
                return match (first, *rest) {
                    (b'(', [b')', after @ ..]) => {
                        *rest = after;
                        Ok(inner)
                    }
                    (b'(', _) => fail("a parenthesis is never closed"),
                    _ if !self.is_live => Ok(inner),
                    (b'!', _) => Ok((!inner.is_true()?).into()),
                    _ => apply("*", &Operand::Integer(if *first == b'-' { -1 } else { 1 }), &inner),
                };
            }
            [b'$' | b'[', ..] => self.token(rest, &|_| true)?,
            [b'"', ..] => self.quoted(rest)?,
            [b'{', ..] => braced(rest)?,
            _ => literal(rest)?,
        };
        self.budget.work(text.len())?;
        Ok(Operand::of(&text))
    }
}

fn literal<'s>(rest: &mut &'s [u8]) -> Outcome<Value<'s>> {
    let is_part = |&at: &usize| match rest[at] {
        b'+' | b'-' => at > 1 && rest[at - 1] | 32 == b'e' && !rest[0].is_ascii_alphabetic(),
        byte => byte.is_ascii_alphanumeric() || byte == b'.',
    };
    let word;
    (word, *rest) = rest.split_at((0..rest.len()).take_while(is_part).count());
    match Operand::of(word).is_true() {
        _ if word.is_empty() => fail("an expression lacks an operand"),
        outcome => outcome.map(|_| Value::Borrowed(word)),
    }
}

fn apply(operator: &str, left: &Operand, right: &Operand) -> Outcome<Operand> {
    let truth = match operator {
        "||" | "&&" => right.is_true()?,
        "==" => left.compare(right).is_eq(),
        "!=" => left.compare(right).is_ne(),
        "<" => left.compare(right).is_lt(),
        "<=" => left.compare(right).is_le(),
        ">" => left.compare(right).is_gt(),
        ">=" => left.compare(right).is_ge(),
        _ => return arithmetic(operator, left, right),
    };
    Ok(truth.into())
}

fn arithmetic(operator: &str, left: &Operand, right: &Operand) -> Outcome<Operand> {
    let result = if let (&Operand::Integer(a), &Operand::Integer(b)) = (left, right) {
        // Division rounds down, so a remainder has the sign of the divisor.
        let rounds_up =
            || a.checked_rem(b).is_some_and(|remainder| remainder != 0 && (remainder < 0) != (b < 0));
        let integer = match operator {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up())),
            _ => a.checked_rem(b).map(|remainder| remainder + if rounds_up() { b } else { 0 }),
        };
        integer.map(Operand::Integer)
    } else {
        let (a, b) = (left.real()?, right.real()?);
        let real = match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            _ => return fail("% needs integers"),
        };
        real.is_finite().then_some(Operand::Real(real))
    };
    result.map_or_else(|| fail("an expression overflows or divides by zero"), Ok)
}
