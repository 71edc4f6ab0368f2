//! Putting each continuation after the line that ends in its marker, wherever it was written.
//!
//! Most decks have every continuation right below its card, often with markers that are missing, repeated or
//! do not match. So a line is moved only if its marker is not the one that the line above ends in, and another
//! line ends in that marker without being followed by it. A first pass over the deck finds such pairs.

use std::collections::VecDeque;

use cadconv_core::Result;
use rustc_hash::FxHashMap;

use crate::files::Files;
use crate::line::Line;

/// The lines of the bulk data, with every continuation below its card.
pub struct OrderedLines<'a> {
    /// How many lines have been read from the files. Lines go by this number, as a file may be included twice.
    count: usize,
    /// By the number of a line, the lines that must be moved to follow it.
    followers: FxHashMap<usize, Vec<Numbered<'a>>>,
    /// The numbers of the lines that are moved, in descending order.
    moved: Vec<usize>,
    /// The moved lines that come next, the first last.
    pending: Vec<Numbered<'a>>,
}

type Numbered<'a> = (usize, Line<'a>);

impl<'a> OrderedLines<'a> {
    pub fn new(files: &mut Files<'a>) -> Result<Self> {
        let start = files.cursor.clone();
        let followers = match_markers(|| Ok(files.next_line()?.map(Line::new)))?;
        files.cursor = start;
        let mut moved: Vec<usize> = followers.values().flatten().map(|&(number, _)| number).collect();
        moved.sort_unstable_by(|a, b| b.cmp(a));
        Ok(Self { count: 0, followers, moved, pending: Vec::new() })
    }

    pub fn next(&mut self, files: &mut Files<'a>) -> Result<Option<Line<'a>>> {
        let (number, line) = loop {
            if let Some(moved) = self.pending.pop() {
                break moved;
            }
            let Some(line) = files.next_line()?.map(Line::new) else { return Ok(None) };
            self.count += 1;
            if self.moved.pop_if(|moved| *moved == self.count).is_none() {
                break (self.count, line);
            }
        };
        self.pending.extend(self.followers.remove(&number).into_iter().flatten().rev());
        Ok(Some(line))
    }
}

/// For each line whose continuation is elsewhere, that and the lines which continue it in turn.
fn match_markers<'a>(
    mut next_line: impl FnMut() -> Result<Option<Line<'a>>>,
) -> Result<FxHashMap<usize, Vec<Numbered<'a>>>> {
    let mut unanswered = FxHashMap::<Vec<u8>, VecDeque<usize>>::default();
    let mut strays = Vec::<Vec<Numbered>>::new();
    let (mut expected, mut is_in_stray) = (Vec::new(), false);
    for number in 1.. {
        let line = next_line()?;
        let opening = line.as_ref().map_or(&[][..], Line::opening_marker);
        if !opening.eq_ignore_ascii_case(&expected) {
            if !expected.is_empty() {
                unanswered.entry(expected.to_ascii_uppercase()).or_default().push_back(number - 1);
            }
            if !opening.is_empty() {
                strays.push(Vec::new());
                is_in_stray = true;
            }
        }
        let Some(line) = line else { break };
        line.closing_marker().clone_into(&mut expected);
        is_in_stray = is_in_stray && line.is_continuation();
        if let Some(stray) = strays.last_mut().filter(|_| is_in_stray) {
            stray.push((number, line));
        }
    }
    let with_parent = |stray: Vec<Numbered<'a>>| {
        let (first, line) = stray.first()?;
        let parents = unanswered.get_mut(&line.opening_marker().to_ascii_uppercase())?;
        // A line that ends in the marker that it starts with does not continue itself.
        let parent = parents.pop_front().filter(|parent| !(*first..first + stray.len()).contains(parent))?;
        Some((parent, stray))
    };
    Ok(strays.into_iter().filter_map(with_parent).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers of the lines that are moved, after that of the line which they follow.
    fn moves(text: &str) -> Vec<Vec<usize>> {
        let text = text.replace("; ", "\n").replace("..", ",,,,,,,,,");
        let mut lines = Line::all(&text);
        let followers = match_markers(|| Ok(lines.next())).unwrap().into_iter();
        let numbers = |(parent, lines): (usize, Vec<Numbered>)| {
            [parent].into_iter().chain(lines.iter().map(|line| line.0)).collect()
        };
        let mut moves: Vec<_> = followers.map(numbers).collect();
        moves.sort();
        moves
    }

    #[test]
    fn lines_in_their_places_stay_whatever_their_markers() {
        for text in ["A..+X; +X; B..+X; +X", "A..+X; +Y; B; +Z", "A..+X; ,1", "A; +X..+X; B"] {
            assert!(moves(text).is_empty(), "{text}");
        }
    }

    #[test]
    fn a_line_goes_to_its_marker_with_those_that_continue_it() {
        assert_eq!(moves("A..+X; B..+Y; +X..+Z; +Z; ,1; +Y"), [vec![1, 3, 4, 5], vec![2, 6]]);
        assert_eq!(moves("+x; A..+X"), [[2, 1]]);
    }
}
