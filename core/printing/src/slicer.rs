//! What slicers put into a file beside the model.

use cadconv_assembly::Metadata;
use cadconv_core::log::warn;
use cadconv_text::quote;

/// What a mesh in a slicer's project is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is printed.
    #[default]
    Solid,
    /// It is cut out of its object.
    Negative,
    /// It only steers the slicer, and is what the text says.
    Aid(&'static str),
}

impl Role {
    /// The role that PrusaSlicer or Bambu Studio means by a word.
    pub fn named(word: &str) -> Self {
        match word {
            "NegativeVolume" | "negative_part" => Self::Negative,
            "ParameterModifier" | "modifier_part" => Self::Aid("a modifier"),
            "SupportEnforcer" | "support_enforcer" => Self::Aid("a support enforcer"),
            "SupportBlocker" | "support_blocker" => Self::Aid("a support blocker"),
            _ => Self::Solid,
        }
    }

    /// Whether a mesh with this role is converted. If not, a warning names it and its owner.
    pub fn is_kept(self, owner: &str, name: &str) -> bool {
        let Self::Aid(what) = self else { return true };
        let name = if name.is_empty() { "a mesh".to_owned() } else { quote(name.as_bytes()) };
        warn!("{owner}: leaving out {name}, which is {what}");
        false
    }
}

/// Removes the settings of programs, whose keys start with `slic3r` or have a prefix, as in `cura:infill_mesh`.
pub fn drop_slicer_settings(metadata: &mut Metadata) {
    metadata.retain(|key| !key.starts_with("slic3r") && !key.contains(':'));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_go_and_notes_stay() {
        let mut metadata = Metadata::default();
        for key in ["Designer", "Slic3r.extruder", "cura:infill_mesh"] {
            metadata.set(key, "x");
        }
        drop_slicer_settings(&mut metadata);
        let values = ["designer", "slic3r.extruder", "cura:infill_mesh"].map(|key| metadata.get(key));
        assert_eq!(values, ["x", "", ""]);
    }

    #[test]
    fn only_aids_are_left_out() {
        let words = ["ModelPart", "NegativeVolume", "modifier_part", "support_enforcer", ""];
        assert_eq!(words.map(|word| Role::named(word).is_kept("a", "b")), [true, true, false, false, true]);
    }
}
