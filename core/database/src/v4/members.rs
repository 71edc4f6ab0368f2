//! Rewrites a boolean tree as a member list: a union of terms, each worked from left to right.

use std::collections::LinkedList;

use cadconv_core::{Combination, Member, Result, Token, bail};

/// A tree may be copied out to this many times its members, or a small one to a million.
const MAX_GROWTH: usize = 64;

/// Operators, each with the number of a member. The first is a union.
type Term = Vec<(Token, usize)>;

pub(super) fn to_list(tree: &Combination) -> Result<Vec<(Token, Member)>> {
    tree.check()?;
    let mut room = (MAX_GROWTH * tree.members.len()).max(1 << 20);
    let (mut operands, mut leaves) = (Vec::<LinkedList<Term>>::new(), 0..);
    for token in tree.postfix() {
        if token == Token::Leaf {
            operands.push([leaves.by_ref().take(1).map(|leaf| (Token::Union, leaf)).collect()].into());
            continue;
        }
        let mut right = operands.pop().unwrap_or_default();
        match (token, operands.last_mut()) {
            (Token::Union, Some(left)) => left.append(&mut right),
            (Token::Subtract, Some(left)) if right.iter().all(|term| term.len() == 1) => {
                let cutters: Term = right.iter().map(|term| (Token::Subtract, term[0].1)).collect();
                left.iter_mut().try_for_each(|term| extend(term, &cutters, &mut room))?;
            }
            (Token::Intersect, Some(left)) => {
                right.iter_mut().for_each(|term| term[0].0 = Token::Intersect);
                let last = right.pop_back().unwrap_or_default();
                for mut term in std::mem::take(left) {
                    for other in &right {
                        let mut copy = Term::new();
                        [&term, other].into_iter().try_for_each(|part| extend(&mut copy, part, &mut room))?;
                        left.push_back(copy);
                    }
                    extend(&mut term, &last, &mut room)?;
                    left.push_back(term);
                }
            }
            _ => bail!("its tree cannot be written as a member list, which is all that version 4 has"),
        }
    }
    Ok(operands
        .into_iter()
        .flatten()
        .flatten()
        .map(|(token, leaf)| (token, tree.members[leaf].clone()))
        .collect())
}

fn extend(term: &mut Term, more: &[(Token, usize)], room: &mut usize) -> Result<()> {
    let Some(left) = room.checked_sub(more.len()) else { bail!("its tree grows too large as a member list") };
    *room = left;
    term.extend(more);
    Ok(())
}
