//! Splits a script into commands and words, substitutes, and runs each command as it is read.

use std::collections::HashMap;
use std::rc::Rc;

use cadconv_core::{ByteSlice, Error, Limits, Result};
use cadconv_text::{is_space, line_at, quote};

use super::lists::{split_braced, unescape};
use super::{Budget, Outcome, Stop, Value, fail};

/// The commands that an application adds to the language.
pub trait Commands {
    /// The result of a command; none if there is no such command.
    fn call(&mut self, name: &[u8], words: &[Value], budget: &mut Budget) -> Option<Result<Vec<u8>>>;
}

/// Runs a script. An error has the line on which the outermost command starts.
pub fn run(script: &[u8], limits: Limits, commands: &mut dyn Commands) -> Result<()> {
    let budget = Budget::new(limits, script.len());
    let mut interpreter =
        Interpreter { commands, budget, variables: HashMap::new(), depth: 0, is_live: true };
    let mut rest = script;
    while skip_to_command(&mut rest) {
        let start = script.len() - rest.len();
        let error = match interpreter.command(&mut rest, false) {
            Ok(_) => continue,
            Err(Stop::Error(error)) => error,
            Err(_) => Error::new("break or continue is outside a loop"),
        };
        return Err(error.at_line(line_at(script, start)));
    }
    Ok(())
}

pub(super) struct Interpreter<'a> {
    pub commands: &'a mut dyn Commands,
    pub budget: Budget,
    pub variables: HashMap<Vec<u8>, Rc<Vec<u8>>>,
    depth: usize,
    /// False while the side of `&&` or `||` that does not count is skipped.
    pub is_live: bool,
}

/// What a word or a variable costs besides its bytes.
pub(super) const OVERHEAD: usize = 32;

impl Interpreter<'_> {
    /// Does something that may recurse.
    pub fn nested<T>(&mut self, act: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.budget.nest(self.depth + 1)?;
        self.depth += 1;
        let outcome = act(self);
        self.depth -= 1;
        outcome
    }

    pub fn evaluate(&mut self, mut script: &[u8]) -> Outcome {
        self.budget.work(script.len())?;
        self.script(&mut script, false)
    }

    /// Runs commands to the end of the text, or past a `]`.
    pub fn script(&mut self, rest: &mut &[u8], is_in_brackets: bool) -> Outcome {
        self.nested(|this| {
            let mut result = Value::EMPTY;
            while skip_to_command(rest) {
                if let Some(after) = rest.strip_prefix(b"]").filter(|_| is_in_brackets) {
                    *rest = after;
                    return Ok(result);
                }
                // Let go of it first, so that `lappend` can add to a list in place.
                drop(result);
                result = this.command(rest, is_in_brackets)?;
            }
            if is_in_brackets { fail("a bracket is never closed") } else { Ok(result) }
        })
    }

    fn command(&mut self, rest: &mut &[u8], is_in_brackets: bool) -> Outcome {
        let (mut words, mut held) = (Vec::new(), 0);
        let outcome =
            self.words(rest, is_in_brackets, &mut words, &mut held).and_then(|()| match &words[..] {
                [name, words @ ..] if self.is_live => self.invoke(name, words),
                _ => Ok(Value::EMPTY),
            });
        self.budget.release(held);
        outcome
    }

    /// Reads the words of one command, and counts the memory that they hold.
    fn words<'s>(
        &mut self,
        rest: &mut &'s [u8],
        is_in_brackets: bool,
        words: &mut Vec<Value<'s>>,
        held: &mut usize,
    ) -> Outcome<()> {
        let ends_command =
            |rest: &[u8]| matches!(rest, [] | [b'\n' | b';', ..]) || is_in_brackets && rest[0] == b']';
        let ends_word = |rest: &[u8]| ends_command(rest) || is_space(rest[0]) || rest.starts_with(b"\\\n");
        while !ends_command(rest) {
            let word = match rest[0] {
                b'{' => braced(rest)?,
                b'"' => self.quoted(rest)?,
                _ => self.substitute(rest, &ends_word)?,
            };
            if !ends_word(rest) {
                return fail(format_args!("{} follows a closing brace or quote", quote(&rest[..1])));
            }
            let size = if let Value::Shared(text) = &word { text.len() } else { 0 };
            *held += size + OVERHEAD;
            self.budget.keep(size + OVERHEAD)?;
            words.push(word);
            while let [b'\\', b'\n', after @ ..] | [b' ' | b'\t' | b'\x0b'..=b'\r', after @ ..] = *rest {
                *rest = after;
            }
        }
        Ok(self.budget.work(OVERHEAD)?)
    }

    pub fn quoted<'s>(&mut self, rest: &mut &'s [u8]) -> Outcome<Value<'s>> {
        *rest = &rest[1..];
        let word = self.substitute(rest, &|rest| rest[0] == b'"')?;
        let Some(after) = rest.strip_prefix(b"\"") else { return fail("a quote is never closed") };
        *rest = after;
        Ok(word)
    }

    /// Reads text with its variables, scripts and escapes, up to where `ends` says.
    fn substitute<'s>(&mut self, rest: &mut &'s [u8], ends: &dyn Fn(&[u8]) -> bool) -> Outcome<Value<'s>> {
        let (mut word, mut held) = (Value::EMPTY, 0);
        let mut read = || {
            while !rest.is_empty() && !ends(rest) {
                let token = self.token(rest, ends)?;
                if word.is_empty() {
                    word = token;
                    continue;
                }
                let growth = word.len() + token.len() - held;
                held += growth;
                self.budget.keep(growth).and_then(|()| self.budget.work(growth))?;
                let mut text = std::mem::replace(&mut word, Value::EMPTY).shared();
                Rc::make_mut(&mut text).extend_from_slice(&token);
                word = Value::Shared(text);
            }
            Ok(())
        };
        let outcome = read();
        self.budget.release(held);
        outcome.map(|()| word)
    }

    /// Reads one variable, script or escape, or else the plain text up to the next.
    pub fn token<'s>(&mut self, rest: &mut &'s [u8], ends: &dyn Fn(&[u8]) -> bool) -> Outcome<Value<'s>> {
        let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (text, name) =
            (*rest, |after: &'s [u8]| after.split_at(after.iter().take_while(|b| is_in_name(b)).count()));
        let variable;
        (variable, *rest) = match text {
            [b'$', b'{', after @ ..] => {
                after.split_once_str("}").ok_or_else(|| Error::new("a brace is never closed"))?
            }
            [b'$', after @ ..] if after.first().is_some_and(is_in_name) => name(after),
            [b'[', after @ ..] => {
                *rest = after;
                return self.script(rest, true);
            }
            [b'\\', ..] => {
                let mut character = Vec::new();
                *rest = unescape(text, &mut character);
                return Ok(character.into());
            }
            _ => {
                let end = (1..text.len()).find(|&at| b"$[\\".contains(&text[at]) || ends(&text[at..]));
                *rest = &text[end.unwrap_or(text.len())..];
                return Ok(Value::Borrowed(&text[..text.len() - rest.len()]));
            }
        };
        if self.is_live { self.variable(variable) } else { Ok(Value::EMPTY) }
    }

    pub fn variable(&self, name: &[u8]) -> Outcome {
        match self.variables.get(name) {
            Some(value) => Ok(Value::Shared(value.clone())),
            None => fail(format_args!("there is no variable {}", quote(name))),
        }
    }
}

/// Reads a word in braces, within which only a backslash at the end of a line means anything.
pub(super) fn braced<'s>(rest: &mut &'s [u8]) -> Result<Value<'s>> {
    let mut inside;
    (inside, *rest) = split_braced(rest)?;
    if !inside.contains_str("\\\n") {
        return Ok(Value::Borrowed(inside));
    }
    let mut word = Vec::new();
    while let [first, after @ ..] = inside {
        inside = match (first, after) {
            (b'\\', [b'\n', ..]) => unescape(inside, &mut word),
            _ => {
                let (kept, after) = inside.split_at(if *first == b'\\' { inside.len().min(2) } else { 1 });
                word.extend(kept);
                after
            }
        };
    }
    Ok(word.into())
}

/// Passes blanks, empty commands and comments, and says whether any text is left.
fn skip_to_command(rest: &mut &[u8]) -> bool {
    let mut is_comment = false;
    loop {
        *rest = match *rest {
            [] => return false,
            [b'\\', b'\n', after @ ..] => after,
            [b'\\', _, after @ ..] if is_comment => after,
            [byte @ (b'#' | b'\n'), after @ ..] => {
                is_comment = *byte == b'#';
                after
            }
            [byte, after @ ..] if is_comment || is_space(*byte) || *byte == b';' => after,
            _ => return true,
        };
    }
}
