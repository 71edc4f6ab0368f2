//! Boolean trees as nested lists, read, written and pruned without recursion.

use cadconv_core::{BString, Combination, Member, Result, Token, bail};
use cadconv_text::quote;

use super::keys::Parse;
use super::printer::Printer;
use crate::tcl::{elements, push_element};

/// The first spelling of an operator is the one written.
const OPERATORS: [(&str, Token); 8] = [
    ("l", Token::Leaf),
    ("u", Token::Union),
    ("-", Token::Subtract),
    ("n", Token::Intersect),
    ("+", Token::Intersect),
    ("x", Token::Intersect),
    ("^", Token::ExclusiveOr),
    ("!", Token::Complement),
];

impl Parse for Combination {
    fn parse(word: &[u8]) -> Result<Self> {
        let (mut tree, mut words) = (Self::default(), elements(word));
        // The operators above the place being read, each with the operands that it still lacks.
        let mut open: Vec<(Token, usize)> = Vec::new();
        while let Some(operator) = words.next().transpose()? {
            let Some(&(_, token)) = OPERATORS.iter().find(|(own, _)| own.as_bytes() == &operator[..]) else {
                bail!("{} is not an operator", quote(&operator));
            };
            if token == Token::Leaf {
                let Some(name) = words.next().transpose()? else { bail!("a leaf has no name") };
                let matrix = words.next().map(|matrix| Parse::parse(&matrix?)).transpose()?;
                tree.members.push(Member { name: BString::parse(&name)?, matrix: matrix.map(Box::new) });
            }
            open.push((token, token.operands()));
            while let Some((token, _)) = open.pop_if(|(_, lacking)| *lacking == 0) {
                words.leave()?;
                tree.tokens.push(token);
            }
            let Some((_, lacking)) = open.last_mut() else { break };
            *lacking -= 1;
            if !words.enter() {
                break;
            }
        }
        if open.is_empty() { Ok(tree) } else { bail!("an operator lacks an operand in braces") }
    }
}

impl Printer<'_> {
    pub fn tree(&mut self, tree: &Combination) {
        // In prefix order an operator stands before the first leaf under it, and the outermost comes first.
        let mut opening: Vec<Vec<Token>> = vec![Vec::new(); tree.members.len()];
        let (mut closing, mut first_leaves) = (Vec::<usize>::new(), Vec::new());
        for token in tree.postfix() {
            if token == Token::Leaf {
                first_leaves.push(closing.len());
                closing.push(0);
            }
            first_leaves.truncate(first_leaves.len() + 1 - token.operands().max(1));
            if let Some((&first, count)) = first_leaves.last().zip(closing.last_mut()) {
                opening[first].push(token);
                *count += 1;
            }
        }
        for ((member, opening), closing) in tree.members.iter().zip(opening).zip(closing) {
            for token in opening.into_iter().rev() {
                self.raw(" {").raw(OPERATORS.iter().find(|row| row.1 == token).map_or("", |row| row.0));
            }
            push_element(self.raw(" ").buffer(), &member.name);
            if let Some(matrix) = &member.matrix {
                self.value(&**matrix);
            }
            self.raw("}".repeat(closing));
        }
        if tree.members.is_empty() {
            self.raw(" {}");
        }
    }
}

/// The tree without some of its leaves. Where an operator loses one operand, the other takes its place.
pub fn without(tree: &Combination, is_removed: impl Fn(&Member) -> bool) -> Combination {
    let (mut kept, mut members, mut are_there) = (Combination::default(), tree.members.iter(), Vec::new());
    for token in tree.postfix() {
        let operands = are_there.split_off(are_there.len() - token.operands());
        let member =
            (token == Token::Leaf).then(|| members.next()).flatten().filter(|member| !is_removed(member));
        let stays = member.is_some() || !operands.is_empty() && !operands.contains(&false);
        kept.members.extend(member.cloned());
        kept.tokens.extend(stays.then_some(token));
        are_there.push(stays || operands.contains(&true));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_becomes_postfix_and_can_lose_a_leaf() {
        let tree = Combination::parse(b"- {u {l a} {l b}} {l {c d}}").unwrap();
        assert_eq!(
            Vec::from_iter(tree.postfix()),
            [Token::Leaf, Token::Leaf, Token::Union, Token::Leaf, Token::Subtract]
        );
        let pruned = without(&tree, |member| member.name == "a");
        assert_eq!(pruned, Combination::parse(b"- {l b} {l {c d}}").unwrap());
        assert_eq!(pruned.members[1].name, "c d");
    }

    #[test]
    fn a_malformed_tree_is_refused() {
        for text in ["u {l a}", "? {l a} {l b}", "l", "u {l a} {l b} {l c}"] {
            assert!(Combination::parse(text.as_bytes()).is_err(), "{text}");
        }
    }
}
