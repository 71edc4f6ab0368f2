//! Shaders between a name with `key=value` words and the Tcl list of version 5.

use cadconv_core::{BString, ByteSlice};

/// A stack holds shaders, and an environment map holds a shader or a stack; nothing nests deeper.
const DEEPEST: usize = 3;

pub(super) fn to_list(name: &[u8], parameters: &[u8]) -> BString {
    nested_to_list(&[name, b" ", parameters].concat(), 0).into()
}

fn nested_to_list(shader: &[u8], depth: usize) -> Vec<u8> {
    let shader = shader.trim_ascii();
    let Some(blank) = shader.iter().position(u8::is_ascii_whitespace) else { return shader.to_vec() };
    let (name, parameters) = (&shader[..blank], shader[blank..].trim_ascii());
    let braced = |text: &[u8]| [b"{", text, b"}"].concat();
    let inside = match name {
        _ if parameters.starts_with(b"{") => return shader.to_vec(),
        b"stack" if depth < DEEPEST => {
            let layers = parameters.split_str(";").filter(|layer| !layer.trim_ascii().is_empty());
            layers
                .flat_map(|layer| [braced(&nested_to_list(layer, depth + 1)), b" ".to_vec()])
                .flatten()
                .collect()
        }
        b"envmap" if depth < DEEPEST => nested_to_list(parameters, depth + 1),
        _ => {
            let pair = |word: &[u8]| word.replacen("=", " ", 1);
            words(parameters).into_iter().map(pair).collect::<Vec<_>>().join(&b' ')
        }
    };
    [name, b" ", &braced(&inside)].concat()
}

/// The name and the parameters.
pub(super) fn from_list(list: &[u8]) -> (BString, BString) {
    let (name, parameters) = nested_from_list(list, 0);
    (name.into(), parameters.into())
}

fn nested_from_list(list: &[u8], depth: usize) -> (&[u8], Vec<u8>) {
    let all = words(list);
    let (name, parameters) = match all[..] {
        [] => return (b"", Vec::new()),
        [name, one] if one.starts_with(b"{") => (name, unbraced(one)),
        [name, ..] => return (name, all[1..].join(&b' ')),
    };
    let inner = |list: &[u8]| {
        let (name, parameters) = nested_from_list(list, depth + 1);
        [name, b" ", &parameters].concat().trim_ascii().to_vec()
    };
    let value = |word: &[u8]| match unbraced(word) {
        bare if bare.len() < word.len() && bare.contains(&b' ') => [b"\"", bare, b"\""].concat(),
        bare => bare.to_vec(),
    };
    let pair = |pair: &[&[u8]]| pair.iter().map(|word| value(word)).collect::<Vec<_>>().join(&b'=');
    let words = words(parameters);
    (
        name,
        match name {
            b"stack" if depth < DEEPEST => {
                words.iter().map(|layer| inner(unbraced(layer))).collect::<Vec<_>>().join(&b';')
            }
            b"envmap" if depth < DEEPEST => inner(parameters),
            _ => words.chunks(2).map(pair).collect::<Vec<_>>().join(&b' '),
        },
    )
}

fn unbraced(word: &[u8]) -> &[u8] {
    word.strip_prefix(b"{").and_then(|word| word.strip_suffix(b"}")).unwrap_or(word)
}

/// Splits at the blanks that are outside braces and quotes.
fn words(text: &[u8]) -> Vec<&[u8]> {
    let (mut depth, mut is_quoted) = (0usize, false);
    let ends_word = |&byte: &u8| {
        depth = (depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        is_quoted ^= byte == b'"';
        byte.is_ascii_whitespace() && depth == 0 && !is_quoted
    };
    text.split(ends_word).filter(|word| !word.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shaders_go_both_ways() {
        for (name, parameters, list) in [
            ("glass", "", "glass"),
            ("plastic", "sp=.5 di=.25", "plastic {sp .5 di .25}"),
            ("texture", "file=\"a b.pix\" w=8", "texture {file \"a b.pix\" w 8}"),
            ("stack", "camo s=100;plastic", "stack {{camo {s 100}} {plastic} }"),
            ("envmap", "cloud l=2", "envmap {cloud {l 2}}"),
        ] {
            assert_eq!(to_list(name.as_bytes(), parameters.as_bytes()), list);
            assert_eq!(from_list(list.as_bytes()), (name.into(), parameters.into()));
        }
    }
}
