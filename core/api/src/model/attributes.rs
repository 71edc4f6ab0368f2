//! An object's text attributes, which also hold all the properties of a combination.

use bstr::{BStr, BString, ByteSlice};

use super::Color;

/// An attribute that has a meaning to BRL-CAD, and older spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// Whether a combination is a region.
    Region,
    /// A region's ident.
    Ident,
    /// A region's air code; not 0 makes it an air region.
    Air,
    /// A region's material code.
    Material,
    /// A region's line-of-sight density, in per cent.
    Los,
    /// The name of a region's material.
    MaterialName,
    /// The colour, as `R/G/B`.
    Color,
    /// The shader, as a Tcl list.
    Shader,
    /// Whether the colour and shader override those further down the tree.
    Inherit,
}

impl Key {
    /// All standard keys.
    pub const ALL: &[Self] = &[
        Self::Region,
        Self::Ident,
        Self::Air,
        Self::Material,
        Self::Los,
        Self::MaterialName,
        Self::Color,
        Self::Shader,
        Self::Inherit,
    ];

    /// The standard spelling, then its synonyms.
    pub const fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Region => &["region"],
            Self::Ident => &["region_id", "id"],
            Self::Air => &["aircode", "air"],
            Self::Material => &["material_id", "GIFTmater", "mat"],
            Self::Los => &["los"],
            Self::MaterialName => &["material_name", "material"],
            Self::Color => &["color", "rgb"],
            Self::Shader => &["shader", "oshader"],
            Self::Inherit => &["inherit"],
        }
    }

    /// The key that is spelled this way, in any case.
    pub fn of(spelling: &[u8]) -> Option<Self> {
        let is_spelled =
            |key: &Self| key.spellings().iter().any(|s| s.as_bytes().eq_ignore_ascii_case(spelling));
        Self::ALL.iter().copied().find(is_spelled)
    }
}

/// Keys and values, in the order in which they were first set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes(Vec<(BString, BString)>);

impl Attributes {
    /// The value under exactly this key.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&BStr> {
        self.iter().find(|(own, _)| *own == key.as_ref()).map(|(_, value)| value)
    }

    /// Sets or replaces the value under exactly this key.
    pub fn set(&mut self, key: impl Into<BString>, value: impl Into<BString>) {
        let (key, value) = (key.into(), value.into());
        match self.0.iter_mut().find(|(own, _)| *own == key) {
            Some(pair) => pair.1 = value,
            None => self.0.push((key, value)),
        }
    }

    /// Keeps only the keys that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(&BStr) -> bool) {
        self.0.retain(|(key, _)| keep(key.as_bstr()));
    }

    /// The pairs, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&BStr, &BStr)> {
        self.0.iter().map(|(key, value)| (key.as_bstr(), value.as_bstr()))
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value of a standard key in any case, or else of a synonym.
    pub fn text(&self, key: Key) -> Option<&BStr> {
        let under =
            |spelling: &&str| self.iter().find(|(own, _)| own.eq_ignore_ascii_case(spelling.as_bytes()));
        key.spellings().iter().find_map(under).map(|(_, value)| value)
    }

    /// The integer that a standard key's value starts with; 0 if there is none.
    pub fn integer(&self, key: Key) -> i64 {
        let text = self.text(key).map_or(&[][..], |text| text.trim_ascii());
        let sign = usize::from(matches!(text.first(), Some(b'-' | b'+')));
        let end = sign + text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        text[..end].to_str().ok().and_then(|digits| digits.parse().ok()).unwrap_or(0)
    }

    /// Whether a standard key is present and not one of the spellings of "no".
    pub fn flag(&self, key: Key) -> bool {
        const NO: [&str; 7] = ["", "0", "n", "no", "false", "off", "(null)"];
        self.text(key)
            .is_some_and(|text| !NO.iter().any(|no| text.trim_ascii().eq_ignore_ascii_case(no.as_bytes())))
    }

    /// The colour, if there is a valid one.
    pub fn color(&self) -> Option<Color> {
        Color::parse(self.text(Key::Color)?)
    }

    /// Sets a standard key in place of all its spellings.
    ///
    /// A colour or shader is set under both its names, as old releases of BRL-CAD read only the synonym.
    pub fn set_text(&mut self, key: Key, value: impl Into<BString>) {
        let value = value.into();
        self.remove(key);
        let count = if matches!(key, Key::Color | Key::Shader) { 2 } else { 1 };
        self.0.extend(key.spellings()[..count].iter().map(|&spelling| (spelling.into(), value.clone())));
    }

    /// Sets a standard key to a number, or removes it for 0.
    pub fn set_integer(&mut self, key: Key, value: i64) {
        match value {
            0 => self.remove(key),
            _ => self.set_text(key, value.to_string()),
        }
    }

    /// Sets the colour.
    pub fn set_color(&mut self, color: Color) {
        self.set_text(Key::Color, color.to_string());
    }

    /// Removes a standard key in all its spellings.
    pub fn remove(&mut self, key: Key) {
        self.retain(|spelling| Key::of(spelling) != Some(key));
    }
}

/// Collects pairs as they come; the caller vouches that the keys differ.
impl<K: Into<BString>, V: Into<BString>> FromIterator<(K, V)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}
