//! The colours of the filaments that a slicer's project is printed with.

use cadconv_core::Color;
use cadconv_core::log::warn;

/// No slicer numbers more.
const MAX_FILAMENTS: usize = 255;

/// The colour of each filament. Slicers also call them extruders, number them from 1, and mean by 0 "as the owner".
#[derive(Clone, Debug, Default)]
pub struct Filaments {
    colors: Vec<Color>,
    has_warned: bool,
}

impl Filaments {
    /// Filaments with these codes, such as `#FF8000`. One whose code is anything else has no colour.
    pub fn from_codes<'a>(codes: impl IntoIterator<Item = &'a str>) -> Self {
        // Clear filament is noted with no opacity at all, but its print can be seen.
        let visible = |color: Color| if color.a == 1 { Color { a: 255, ..color } } else { color };
        let color = |code| parse_color(code).map_or(Color::NONE, visible);
        Self { colors: codes.into_iter().take(MAX_FILAMENTS).map(color).collect(), has_warned: false }
    }

    /// The filaments in PrusaSlicer's settings, whose lines are `; KEY = VALUE`. As in that program, the colour of
    /// an extruder hides that of its filament.
    pub fn from_prusa_settings(settings: &str) -> Self {
        let list = |key: &str| -> Vec<&str> {
            let mut pairs = settings.split(['\n', '\r']).filter_map(|line| line.split_once('='));
            let found = pairs.find(|(own, _)| own.trim_matches([';', ' ', '\t']) == key);
            found.map_or(Vec::new(), |(_, codes)| {
                codes.split(';').map(|code| code.trim_matches([' ', '"'])).collect()
            })
        };
        let lists = [list("extruder_colour"), list("filament_colour")];
        let code = |at| lists.iter().filter_map(|codes| codes.get(at)).find(|code: &&&str| !code.is_empty());
        Self::from_codes(
            (0..lists[0].len().max(lists[1].len())).map(|at| code(at).copied().unwrap_or_default()),
        )
    }

    /// Whether no filament has a colour, as in a file that is not a project.
    pub fn is_empty(&self) -> bool {
        self.colors.iter().all(|&color| color == Color::NONE)
    }

    /// The colour of a filament; `inherited` for number 0. The first that the project lacks draws a warning.
    pub fn color(&mut self, number: u32, inherited: Color) -> Color {
        let Some(at) = number.checked_sub(1) else { return inherited };
        let color = self.colors.get(at as usize).copied().unwrap_or(Color::NONE);
        if color == Color::NONE && !self.is_empty() && !std::mem::replace(&mut self.has_warned, true) {
            warn!(
                "leaving some triangles without colour, as the project gives none for their filament, such as {number}"
            );
        }
        color
    }

    /// The colour of what names no filament, and so is printed with the first.
    pub fn default_color(&self) -> Color {
        self.colors.first().copied().unwrap_or(Color::NONE)
    }
}

/// The colour that `#RRGGBB` or `#RRGGBBAA` stands for. It is never quite clear, which would be no colour.
pub fn parse_color(code: &str) -> Option<Color> {
    let digits =
        code.strip_prefix('#').filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
    match (digits.len(), u32::from_str_radix(digits, 16).ok()?.to_be_bytes()) {
        (6, [_, r, g, b]) => Some(Color::rgb(r, g, b)),
        (8, [r, g, b, a]) => Some(Color { r, g, b, a: a.max(1) }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extruder_hides_its_filament_only_if_it_has_a_colour() {
        let settings = "; default_filament_colour = #111111\r\n; extruder_colour = \"\";#00FF00\r\n\
                        ; filament_colour = #FF0000;#222222;#0000ff\r\n";
        let (mut filaments, grey) = (Filaments::from_prusa_settings(settings), Color::rgb(9, 9, 9));
        assert_eq!(
            [0, 1, 2, 3, 4].map(|number| filaments.color(number, grey)),
            [grey, Color::rgb(255, 0, 0), Color::rgb(0, 255, 0), Color::rgb(0, 0, 255), Color::NONE]
        );
        assert!(Filaments::from_prusa_settings("; extruder_colour = \"\"").is_empty());
    }

    #[test]
    fn codes_have_six_or_eight_digits() {
        assert_eq!(parse_color("#01020380"), Some(Color { r: 1, g: 2, b: 3, a: 128 }));
        assert_eq!(["010203", "#123", "#+10203", "red"].map(parse_color), [None; 4]);
        assert_eq!(Filaments::from_codes(["#01020300"]).default_color(), Color::rgb(1, 2, 3));
    }
}
