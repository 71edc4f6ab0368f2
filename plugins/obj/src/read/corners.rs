//! References to vertices, such as the corners of a face.

use cadconv_core::{Error, NO_INDEX, Result};
use cadconv_text::{Scanner, is_space, leading_integer, quote};

use super::outline::Counts;

/// Resolves the vertex references of statements.
#[derive(Clone, Copy)]
pub struct Numbering {
    pub so_far: Counts,
    pub totals: Counts,
}

/// The indices of one corner. A `vt` or `vn` that is left out or does not exist is [`NO_INDEX`].
#[derive(Clone, Copy)]
pub struct Corner {
    pub vertex: u32,
    pub texcoord: u32,
    pub normal: u32,
    pub is_dangling: bool,
}

impl Numbering {
    /// Reads a word such as `7`, `7/2`, `7//3` or `-1/-1/-1`.
    #[inline(always)]
    pub fn next_corner(&self, words: &mut Scanner) -> Result<Option<Corner>> {
        while words.has_word() && words.rest()[0] == b',' && words.keyword(",") {}
        if words.rest().is_empty() {
            return Ok(None);
        }
        let mut rest = words.rest();
        let vertex = take_integer(&mut rest);
        let (mut texcoord, mut normal) = (None, None);
        if let [b'/', after @ ..] = rest {
            rest = after;
            texcoord = take_integer(&mut rest);
            if let [b'/', after @ ..] = rest {
                rest = after;
                normal = take_integer(&mut rest);
            }
        }
        let rest = rest.strip_prefix(b",").unwrap_or(rest);
        let vertex = vertex.filter(|_| rest.first().is_none_or(|&byte| is_space(byte)));
        let Some(index) = vertex.and_then(|number| self.resolve(0, number)) else {
            return Err(self.bad_corner(*words, vertex));
        };
        words.take(words.rest().len() - rest.len());
        let resolve =
            |kind, number: Option<i64>| number.map_or(Some(NO_INDEX), |number| self.resolve(kind, number));
        let (texcoord, normal) = (resolve(1, texcoord), resolve(2, normal));
        Ok(Some(Corner {
            vertex: index,
            texcoord: texcoord.unwrap_or(NO_INDEX),
            normal: normal.unwrap_or(NO_INDEX),
            is_dangling: texcoord.is_none() || normal.is_none(),
        }))
    }

    #[inline]
    fn resolve(&self, kind: usize, number: i64) -> Option<u32> {
        let index = if number < 0 { self.so_far[kind] as i64 + number } else { number - 1 };
        (0..self.totals[kind] as i64).contains(&index).then_some(index as u32)
    }

    #[cold]
    fn bad_corner(&self, mut words: Scanner, vertex: Option<i64>) -> Error {
        let word = quote(words.word().unwrap_or_default());
        Error::new(match vertex {
            None => format!("{word} is not a vertex index"),
            Some(0) => format!("index {word} is out of range: vertices count from 1"),
            Some(..0) => {
                format!("index {word} is out of range: there are {} vertices so far", self.so_far[0])
            }
            Some(_) => format!("index {word} is out of range: there are {} vertices", self.totals[0]),
        })
    }
}

#[inline(always)]
fn take_integer(text: &mut &[u8]) -> Option<i64> {
    let (integer, length) = leading_integer(text)?;
    *text = &text[length..];
    Some(integer)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corner(word: &str) -> Result<([u32; 3], bool)> {
        let numbering = Numbering { so_far: [4, 2, 1], totals: [6, 2, 1] };
        let it = numbering.next_corner(&mut Scanner::new(word.as_bytes()))?.unwrap();
        Ok(([it.vertex, it.texcoord, it.normal], it.is_dangling))
    }

    #[test]
    fn negative_indices_count_back_from_the_statement_and_positive_ones_may_point_ahead() {
        assert_eq!(corner("-1/-2/-1"), Ok(([3, 0, 0], false)));
        assert_eq!(corner("6//1"), Ok(([5, NO_INDEX, 0], false)));
    }

    #[test]
    fn only_a_missing_vertex_is_an_error() {
        assert_eq!(corner("1/3"), Ok(([0, NO_INDEX, NO_INDEX], true)));
        for (word, cause) in
            [("0", "count from 1"), ("-5", "4 vertices so far"), ("7", "6 vertices"), ("1x", "not a vertex")]
        {
            assert!(corner(word).unwrap_err().cause().contains(cause), "{word}");
        }
    }
}
