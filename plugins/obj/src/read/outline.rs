//! The first pass: following `call`, and counting vertices so that any section of text can be parsed alone.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::{ByteSlice, Error, Host, Input, Limit, Limits, Result, bail};
use cadconv_text::{Scanner, chunks, in_order, line_at, parse_integer, quote};

use super::statements::{Kind, may_cut, statements};

/// What a call counts for against the limits on unpacking, however small its file.
const MIN_CALL_BYTES: u64 = 1024;

/// How many `v`, `vt` and `vn` statements there are, in that order.
pub type Counts = [usize; 3];

/// The text of a file, with the arguments of its call filled in.
pub struct Source<'a> {
    pub input: Input<'a>,
    pub text: Cow<'a, [u8]>,
}

/// A range of whole statements, none of them a `call`.
pub struct Section {
    pub source: usize,
    pub range: Range<usize>,
    /// The counts before it.
    pub before: Counts,
}

#[derive(Default)]
pub struct Outline<'a> {
    pub sources: Vec<Source<'a>>,
    pub sections: Vec<Section>,
    pub totals: Counts,
}

/// A section whose place is not known yet, and the `call` that ends it.
struct Counted {
    range: Range<usize>,
    counts: Counts,
    call: Option<Vec<u8>>,
}

struct Walker<'a> {
    host: Host<'a>,
    limits: Limits,
    outline: Outline<'a>,
    /// Each file that has been called, and its path without links.
    opened: HashMap<PathBuf, (Input<'a>, PathBuf)>,
    being_read: Vec<PathBuf>,
    /// The size of the files, each counted once, and of all their calls.
    file_bytes: u64,
    called_bytes: u64,
}

impl Source<'_> {
    /// Places an error at the statement that starts at `offset`.
    pub fn locate(&self, error: Error, offset: usize) -> Error {
        error.at_line(line_at(&self.text, offset)).in_file(self.input.path())
    }

    /// The file that a name in this one refers to. `\` separates folders, as on Windows.
    pub fn beside(&self, name: &[u8]) -> PathBuf {
        self.input.path().with_file_name(OsStr::from_bytes(&name.replace(b"\\", b"/")))
    }
}

impl<'a> Outline<'a> {
    pub fn of(host: &Host<'a>, input: &Input<'a>) -> Result<Self> {
        let mut walker = Walker {
            host: *host,
            limits: host.limits(),
            outline: Self::default(),
            opened: HashMap::new(),
            being_read: Vec::from_iter(input.path().canonicalize()),
            file_bytes: input.bytes().len() as u64,
            called_bytes: 0,
        };
        walker.walk(Source { input: *input, text: Cow::Borrowed(input.text()?) })?;
        if walker.outline.totals.iter().any(|&total| total >= u32::MAX as usize) {
            bail!("there are more vertices than 32 bits can number");
        }
        Ok(walker.outline)
    }
}

impl<'a> Walker<'a> {
    fn walk(&mut self, source: Source<'a>) -> Result<()> {
        let text = &*source.text;
        let counted: Vec<Counted> = in_order(
            self.host.threads(),
            chunks(text, 0, may_cut),
            |range| count(text, range),
            |all| all.flatten().collect(),
        );
        let index = self.outline.sources.len();
        self.outline.sources.push(source);
        for Counted { range, counts, call } in counted {
            let (before, end) = (self.outline.totals, range.end);
            self.outline.sections.push(Section { source: index, range, before });
            self.outline.totals = [0, 1, 2].map(|kind| before[kind] + counts[kind]);
            if let Some(arguments) = call {
                self.call(index, &arguments)
                    .map_err(|error| self.outline.sources[index].locate(error, end))?;
            }
        }
        Ok(())
    }

    fn call(&mut self, caller: usize, arguments: &[u8]) -> Result<()> {
        let words: Vec<&[u8]> = Scanner::new(arguments).words().collect();
        let Some(name) = words.first() else { bail!("call names no file") };
        let (input, identity) = self.open(&self.outline.sources[caller].beside(name))?;
        if self.being_read.contains(&identity) {
            bail!("cannot call {}: it is already being read", quote(name));
        }
        self.limits.check(Limit::Nesting, self.being_read.len() as u64)?;
        let text = self.fill_in(input.text()?, &words)?;
        self.being_read.push(identity);
        self.walk(Source { input, text })?;
        self.being_read.pop();
        Ok(())
    }

    fn open(&mut self, path: &Path) -> Result<(Input<'a>, PathBuf)> {
        if let Some(opened) = self.opened.get(path) {
            return Ok(opened.clone());
        }
        let Some(identity) = path.canonicalize().ok().filter(|path| path.is_file()) else {
            bail!("cannot call {}: there is no such file", quote(path.as_os_str().as_bytes()));
        };
        let opened = (self.host.open(path)?, identity);
        self.file_bytes += opened.0.bytes().len() as u64;
        self.opened.insert(path.to_owned(), opened.clone());
        Ok(opened)
    }

    /// Replaces `$1`, `$2` and so on by those words of a call.
    fn fill_in(&mut self, text: &'a [u8], words: &[&[u8]]) -> Result<Cow<'a, [u8]>> {
        let dollars = memchr::memchr_iter(b'$', text).count();
        let longest = words[1..].iter().map(|word| word.len()).max().unwrap_or(0);
        self.called_bytes += MIN_CALL_BYTES.max((text.len() + dollars * longest) as u64);
        self.limits
            .check_unpacked(self.file_bytes, self.called_bytes)
            .map_err(|error| error.about("call"))?;
        if dollars * longest == 0 {
            return Ok(Cow::Borrowed(text));
        }
        let mut parts = text.split(|&byte| byte == b'$');
        let mut filled = parts.next().unwrap_or_default().to_vec();
        for part in parts {
            let (digits, rest) = part.split_at(part.iter().take_while(|byte| byte.is_ascii_digit()).count());
            match parse_integer(digits)
                .filter(|&number| number > 0)
                .and_then(|number| words.get(number as usize))
            {
                Some(word) => filled.extend([word, rest].concat()),
                None => filled.extend([b"$", part].concat()),
            }
        }
        Ok(Cow::Owned(filled))
    }
}

fn count(text: &[u8], range: Range<usize>) -> Vec<Counted> {
    let (mut counted, mut start, mut counts) = (Vec::new(), range.start, [0; 3]);
    for statement in statements(text, range.clone()) {
        match statement.kind() {
            Kind::Vertex => counts[0] += 1,
            Kind::Texcoord => counts[1] += 1,
            Kind::Normal => counts[2] += 1,
            // The statement itself starts the next section, where it is skipped.
            Kind::Call => {
                counted.push(Counted {
                    range: start..statement.offset,
                    counts,
                    call: Some(statement.arguments().to_vec()),
                });
                (start, counts) = (statement.offset, [0; 3]);
            }
            _ => {}
        }
    }
    counted.push(Counted { range: start..range.end, counts, call: None });
    counted
}
