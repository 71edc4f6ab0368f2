//! The name and parameters in a shader's text.

use bstr::{BStr, ByteSlice};

use super::Color;

/// A shader, as `plastic {sh 40 tr 0.25}` or in the old form `plastic sh=40 tr=0.25` describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shader<'a> {
    /// Its name; empty if there is no shader.
    pub name: &'a BStr,
    /// Its keys and values, in order. A value that is a list is kept whole.
    pub parameters: Vec<(&'a BStr, &'a BStr)>,
}

impl<'a> Shader<'a> {
    /// Reads either form. A key with no value gets an empty one.
    pub fn parse(text: &'a [u8]) -> Self {
        let words = list(text);
        let parameters = match words[..] {
            [_, inner] if !inner.contains(&b'=') || text.trim_ascii_end().ends_with(b"}") => list(inner)
                .chunks(2)
                .map(|pair| (pair[0], pair.get(1).copied().unwrap_or_default()))
                .collect(),
            _ => {
                let pairs = words.iter().skip(1).map(|word| word.split_once_str("=").unwrap_or((word, b"")));
                pairs.map(|(key, value)| (key.as_bstr(), value.as_bstr())).collect()
            }
        };
        Self { name: words.first().copied().unwrap_or_default(), parameters }
    }

    /// The Phong exponent and the transparency of `plastic` and `glass`; none for any other shader.
    pub fn shine_and_transparency(&self) -> Option<(f64, f64)> {
        let (shine, transparency) = match &**self.name {
            b"plastic" => (10.0, 0.0),
            b"glass" => (4.0, 0.8),
            _ => return None,
        };
        let transparency = self.number(&["tr", "transmit"]).unwrap_or(transparency);
        Some((self.number(&["sh", "shine"]).unwrap_or(shine), transparency.clamp(0.0, 1.0)))
    }

    /// The text of the shader that gives a region the opacity of a colour; none for an opaque one.
    pub fn for_opacity(color: Color) -> Option<String> {
        let transparency = 1.0 - f64::from(color.get()?.a) / 255.0;
        (transparency > 0.0).then(|| format!("plastic {{tr {transparency:.3}}}"))
    }

    /// The last finite number under any of a parameter's names.
    pub fn number(&self, keys: &[&str]) -> Option<f64> {
        let (_, value) = self.parameters.iter().rfind(|(key, _)| keys.iter().any(|own| key == own))?;
        value.to_str().ok()?.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }
}

/// The words of a Tcl list, each without its outer braces.
fn list(text: &[u8]) -> Vec<&BStr> {
    let mut depth = 0usize;
    let words = text.split(|&byte| {
        depth = (depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        depth == 0 && byte.is_ascii_whitespace()
    });
    let unbraced =
        |word: &'_ [u8]| usize::from(word.len() >= 2 && word.starts_with(b"{") && word.ends_with(b"}"));
    words
        .filter(|word| !word.is_empty())
        .map(|word| word[unbraced(word)..word.len() - unbraced(word)].as_bstr())
        .collect()
}
