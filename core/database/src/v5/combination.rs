//! The body of a combination: matrices, leaves, and a boolean tree in postfix order.

use cadconv_core::{Combination, Error, Matrix, Member, Result, Token, bail};
use cadconv_primitives::bytes::{Put, Reader};

use super::Width;

pub(super) fn read(body: &[u8]) -> Result<Combination> {
    if body.is_empty() {
        return Ok(Combination::default());
    }
    let mut body = Reader::new(body);
    let width = match body.get::<u8>()? {
        code @ 0..=3 => Width(code),
        code => bail!("the width code of its tree is {code}, not 0 to 3"),
    };
    let mut number = || width.read(&mut body);
    let [matrices, leaves, leaf_bytes, tokens, _depth] =
        [number()?, number()?, number()?, number()?, number()?];
    let matrices: Vec<Matrix> = body.list(matrices)?;
    let mut leaf_list = Reader::new(body.take(leaf_bytes)?);
    let member = |_| {
        let name = leaf_list.text();
        let index = width.read(&mut leaf_list)?;
        match matrices.get(index) {
            _ if index == width.most() => Ok(Member::new(name)),
            Some(&matrix) => Ok(Member { name: name.into(), matrix: Some(Box::new(matrix)) }),
            None => bail!("member '{name}' has matrix {index}, of {}", matrices.len()),
        }
    };
    let members = (0..leaves).map(member).collect::<Result<_>>()?;
    let token =
        |&code| Token::from_code(code).ok_or_else(|| Error::new(format_args!("{code} is not an operator")));
    let tree = Combination { members, tokens: body.take(tokens)?.iter().map(token).collect::<Result<_>>()? };
    tree.check()?;
    Ok(tree)
}

pub(super) fn write(tree: &Combination) -> Result<Vec<u8>> {
    tree.check()?;
    let only_unions = tree.tokens.iter().all(|token| matches!(token, Token::Leaf | Token::Union));
    let tokens = if only_unions { &[][..] } else { &tree.tokens };
    let matrices = tree.members.iter().filter_map(|member| member.matrix.as_deref());
    let (matrix_count, leaves) = (matrices.clone().count(), tree.members.len());
    let name_bytes: usize = tree.members.iter().map(|member| member.name.len() + 1).sum();
    let leaf_bytes = |width: Width| name_bytes + leaves * width.bytes();
    // BRL-CAD reads a matrix index as signed.
    let fits = |&width: &Width| leaf_bytes(width).max(tokens.len()).max(2 * matrix_count) <= width.most();
    let width = (0..3).map(Width).find(fits).unwrap_or(Width(3));

    let mut body = vec![width.0];
    for number in [matrix_count, leaves, leaf_bytes(width), tokens.len(), 1] {
        width.write(number, &mut body);
    }
    matrices.for_each(|matrix| body.put(*matrix));
    let mut indices = 0..;
    for member in &tree.members {
        if member.name.contains(&0) {
            bail!("the name of member {:?} holds a NUL", member.name);
        }
        body.put_text(&member.name);
        width.write(member.matrix.as_ref().and_then(|_| indices.next()).unwrap_or(width.most()), &mut body);
    }
    body.extend(tokens.iter().map(|&token| token as u8));
    Ok(body)
}
