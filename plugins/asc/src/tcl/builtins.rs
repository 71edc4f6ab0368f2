//! The commands of the language itself.

use std::rc::Rc;

use cadconv_core::Result;
use cadconv_text::{parse_integer, quote};

use super::interpreter::{Interpreter, OVERHEAD};
use super::{Outcome, Stop, Value, elements, fail, push_element};

const NAMES: [&str; 14] = [
    "set", "incr", "if", "while", "for", "foreach", "break", "continue", "catch", "expr", "list", "lappend",
    "lindex", "llength",
];

impl Interpreter<'_> {
    pub(super) fn invoke(&mut self, name: &[u8], words: &[Value]) -> Outcome {
        let size = |words: &[Value]| words.iter().map(|word| word.len()).sum::<usize>();
        self.budget.work(size(words))?;
        match (name, words) {
            (b"set", [name]) => self.variable(name),
            (b"set", [name, value]) => self.set(name, value.shared()),
            (b"incr", [name, step @ ..]) if step.len() < 2 => {
                let before = self.variables.get(&name[..]).map_or(Ok(0), |value| integer(value))?;
                match before.checked_add(step.first().map_or(Ok(1), |step| integer(step))?) {
                    Some(after) => self.set(name, Rc::new(after.to_string().into())),
                    None => fail("an integer overflows"),
                }
            }
            (b"if", [_, _, ..]) => self.branch(words),
            (b"while", [test, body]) => self.repeat(test, b"", body),
            (b"for", [start, test, step, body]) => {
                self.evaluate(start).and_then(|_| self.repeat(test, step, body))
            }
            (b"foreach", [names, list, body]) => self.for_each(names, list, body),
            (b"break", []) => Err(Stop::Break),
            (b"continue", []) => Err(Stop::Continue),
            (b"catch", [script, name @ ..]) if name.len() < 2 => self.catch(script, name.first()),
            (b"expr", [_, ..]) => {
                self.expression(&words.iter().map(|word| &word[..]).collect::<Vec<_>>().join(&b' '))
            }
            (b"list", _) => Ok(appended(Vec::new(), words).into()),
            (b"lappend", [name, words @ ..]) => {
                let list = self.take(name).unwrap_or_default();
                self.budget.work(if Rc::strong_count(&list) > 1 { list.len() } else { 0 })?;
                self.set(name, Rc::new(appended(Rc::unwrap_or_clone(list), words)))
            }
            (b"lindex", [list, indices @ ..]) => {
                self.budget.work(list.len() * indices.len().saturating_sub(1))?;
                Ok(indices.iter().try_fold(list.to_vec(), |list, index| element(&list, index))?.into())
            }
            (b"llength", [list]) => Ok(length(list)?.to_string().into_bytes().into()),
            _ if NAMES.iter().any(|own| own.as_bytes() == name) => {
                fail(format_args!("{} has the wrong number of words", quote(name)))
            }
            _ => match self.commands.call(name, words, &mut self.budget) {
                Some(result) => Ok(result?.into()),
                None => fail(format_args!("{} is not a command that a database may use", quote(name))),
            },
        }
    }

    fn take(&mut self, name: &[u8]) -> Option<Rc<Vec<u8>>> {
        let value = self.variables.remove(name)?;
        self.budget.release(name.len() + value.len() + 4 * OVERHEAD);
        Some(value)
    }

    fn set(&mut self, name: &[u8], value: Rc<Vec<u8>>) -> Outcome {
        self.take(name);
        self.budget.keep(name.len() + value.len() + 4 * OVERHEAD)?;
        self.variables.insert(name.to_vec(), value.clone());
        Ok(Value::Shared(value))
    }

    fn branch(&mut self, mut words: &[Value]) -> Outcome {
        let is = |word: &Value, keyword: &str| &word[..] == keyword.as_bytes();
        loop {
            let (test, body, rest) = match words {
                [test, then, body, rest @ ..] if is(then, "then") => (test, body, rest),
                [test, body, rest @ ..] => (test, body, rest),
                _ => return fail("a branch of 'if' lacks its test or its script"),
            };
            match rest {
                _ if self.test(test)? => return self.evaluate(body),
                [] => return Ok(Value::EMPTY),
                [keyword, rest @ ..] if is(keyword, "elseif") => words = rest,
                [keyword, body] if is(keyword, "else") => return self.evaluate(body),
                [body] => return self.evaluate(body),
                _ => return fail("'if' has words after its last branch"),
            }
        }
    }

    /// Runs the body of a loop once, and says whether to go on.
    fn iteration(&mut self, body: &[u8]) -> Outcome<bool> {
        self.budget.iteration()?;
        match self.evaluate(body) {
            Ok(_) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(error) => Err(error),
        }
    }

    fn repeat(&mut self, test: &[u8], step: &[u8], body: &[u8]) -> Outcome {
        while self.test(test)? && self.iteration(body)? {
            self.evaluate(step)?;
        }
        Ok(Value::EMPTY)
    }

    fn for_each(&mut self, names: &[u8], list: &[u8], body: &[u8]) -> Outcome {
        if length(names)? == 0 {
            return fail("'foreach' names no variable");
        }
        let mut values = elements(list).peekable();
        while values.peek().is_some() {
            self.budget.work(names.len())?;
            for name in elements(names) {
                self.budget.work(OVERHEAD)?;
                self.set(&name?, Rc::new(values.next().transpose()?.unwrap_or_default().into_owned()))?;
            }
            if !self.iteration(body)? {
                break;
            }
        }
        Ok(Value::EMPTY)
    }

    fn catch(&mut self, script: &[u8], name: Option<&Value>) -> Outcome {
        let (code, result) = match self.evaluate(script) {
            Err(stop) if self.budget.is_spent => return Err(stop),
            Ok(result) => (b"0", result),
            Err(Stop::Error(error)) => (b"1", error.cause().as_bytes().to_vec().into()),
            Err(Stop::Break) => (b"3", Value::EMPTY),
            Err(Stop::Continue) => (b"4", Value::EMPTY),
        };
        name.map(|name| self.set(name, result.shared())).transpose()?;
        Ok(Value::Borrowed(code))
    }
}

fn integer(word: &[u8]) -> Outcome<i64> {
    parse_integer(word.trim_ascii())
        .map_or_else(|| fail(format_args!("{} is not an integer", quote(word))), Ok)
}

fn appended(mut list: Vec<u8>, words: &[Value]) -> Vec<u8> {
    for word in words {
        list.extend((!list.is_empty()).then_some(b' '));
        push_element(&mut list, word);
    }
    list
}

fn length(list: &[u8]) -> Result<usize> {
    elements(list).try_fold(0, |count, element| element.map(|_| count + 1))
}

/// The element at a number, `end` or `end-N`; empty if there is none.
fn element(list: &[u8], index: &[u8]) -> Outcome<Vec<u8>> {
    let place = match index.strip_prefix(b"end") {
        Some([]) => length(list)? as i64 - 1,
        Some(offset) => (length(list)? as i64 - 1).saturating_add(integer(offset)?),
        None => integer(index)?,
    };
    let found = usize::try_from(place).ok().and_then(|place| elements(list).nth(place));
    Ok(found.transpose()?.unwrap_or_default().into_owned())
}
