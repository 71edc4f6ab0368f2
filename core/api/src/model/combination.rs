//! Combinations: boolean trees over other objects, which they refer to by name.

use bstr::BString;

use crate::{Result, bail};

/// A 4 × 4 matrix, row by row, for column vectors: a point `p` goes to `(L·p + t) / m[15]`.
pub type Matrix = [f64; 16];

/// The matrix that moves nothing.
pub const IDENTITY: Matrix = [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];

/// One leaf of a tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// The object placed, which need not exist.
    pub name: BString,
    /// Its placement; none leaves it where it is.
    pub matrix: Option<Box<Matrix>>,
}

impl Member {
    /// A member that stays where it is.
    pub fn new(name: impl Into<BString>) -> Self {
        Self { name: name.into(), matrix: None }
    }

    /// A member moved by a matrix.
    pub fn placed(name: impl Into<BString>, matrix: Matrix) -> Self {
        Self { name: name.into(), matrix: (matrix != IDENTITY).then(|| Box::new(matrix)) }
    }
}

/// One step of a tree in postfix order. The numbers are those of the `.g` format and the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Token {
    /// The next member.
    Leaf = 1,
    /// What is in either operand.
    Union = 2,
    /// What is in both operands.
    Intersect = 3,
    /// The earlier operand without the later.
    Subtract = 4,
    /// What is in exactly one operand.
    ExclusiveOr = 5,
    /// What is outside the one operand.
    Complement = 6,
}

impl Token {
    /// The token with this number.
    pub fn from_code(code: u8) -> Option<Self> {
        let all =
            [Self::Leaf, Self::Union, Self::Intersect, Self::Subtract, Self::ExclusiveOr, Self::Complement];
        all.into_iter().find(|&token| token as u8 == code)
    }

    /// How many operands it takes.
    pub fn operands(self) -> usize {
        match self {
            Self::Leaf => 0,
            Self::Complement => 1,
            _ => 2,
        }
    }
}

/// A boolean tree, kept flat so that one thousands of levels deep needs no recursion.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Combination {
    /// The leaves, left to right.
    pub members: Vec<Member>,
    /// The tree in postfix order. Empty means the union of all members.
    pub tokens: Vec<Token>,
}

impl Combination {
    /// The union of some members.
    pub fn union(members: impl IntoIterator<Item = Member>) -> Self {
        Self { members: members.into_iter().collect(), tokens: Vec::new() }
    }

    /// The tree of a BRL-CAD member list, in which each union starts a new term:
    /// `u a - b u c + d` is `(a − b) ∪ (c ∩ d)`. The first operator counts as a union.
    pub fn from_list(list: impl IntoIterator<Item = (Token, Member)>) -> Self {
        let mut tree = Self::default();
        let mut open_terms = 0;
        for (operator, member) in list {
            if operator == Token::Union || open_terms == 0 {
                tree.tokens.extend((open_terms == 2).then_some(Token::Union));
                tree.tokens.push(Token::Leaf);
                open_terms = (open_terms + 1).min(2);
            } else {
                tree.tokens.extend([Token::Leaf, operator]);
            }
            tree.members.push(member);
        }
        tree.tokens.extend((open_terms == 2).then_some(Token::Union));
        tree
    }

    /// Adds a member to the whole, by union.
    pub fn unite(&mut self, member: Member) {
        if !self.tokens.is_empty() {
            self.tokens.extend([Token::Leaf, Token::Union]);
        }
        self.members.push(member);
    }

    /// The tree in postfix order, with an implied union spelled out.
    pub fn postfix(&self) -> impl Iterator<Item = Token> + '_ {
        let implied = if self.tokens.is_empty() { (2 * self.members.len()).saturating_sub(1) } else { 0 };
        let union =
            (0..implied).map(|step| if step == 0 || step % 2 == 1 { Token::Leaf } else { Token::Union });
        self.tokens.iter().copied().chain(union)
    }

    /// Refuses tokens that do not make one tree of exactly the members.
    pub fn check(&self) -> Result<()> {
        let (mut pending, mut leaves) = (0usize, 0);
        for token in &self.tokens {
            let Some(rest) = pending.checked_sub(token.operands()) else {
                bail!("an operator of its tree lacks an operand");
            };
            pending = rest + 1;
            leaves += usize::from(*token == Token::Leaf);
        }
        if !self.tokens.is_empty() && (pending != 1 || leaves != self.members.len()) {
            bail!("its operators do not join its {} members into one tree", self.members.len());
        }
        Ok(())
    }
}
