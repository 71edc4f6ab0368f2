//! Decks of cards, and the volumes of what they convert to.

use super::{SOURCE, Sandbox, assert_near};

/// Cubic millimetres in a cubic inch.
pub const CUBIC_INCH: f64 = 25.4 * 25.4 * 25.4;

/// One of the files in `tests/samples/formats`.
pub fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{SOURCE}/tests/samples/formats/{name}")).unwrap()
}

/// Cards of 8-column fields, from a text with `;` between cards and `,` between fields.
pub fn fixed(cards: &str) -> String {
    let line =
        |card: &str| card.trim().split(',').map(|field| format!("{field:8}")).collect::<String>() + "\n";
    cards.split(';').map(line).collect()
}

/// The volume of a circular cone.
pub fn cone(length: f64, base: f64, top: f64) -> f64 {
    std::f64::consts::PI * length * (base * base + base * top + top * top) / 3.0
}

/// The volume of a sphere.
pub fn sphere(radius: f64) -> f64 {
    4.0 / 3.0 * std::f64::consts::PI * radius.powi(3)
}

impl Sandbox {
    /// Asserts that `cadconv check` finds just these sound parts, by the ends of their paths, within half a per cent.
    #[track_caller]
    pub fn assert_volumes(&self, arguments: &str, unit: f64, right: &[(&str, f64)]) {
        let report = self.ok(&format!("cadconv check --json -r 0.0005 {arguments}")).stdout;
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let parts = report["parts"].as_array().unwrap();
        let names: Vec<_> =
            parts.iter().map(|part| part["path"].as_str().unwrap().rsplit('/').next().unwrap()).collect();
        assert_eq!(names, Vec::from_iter(right.iter().map(|part| part.0)));
        for (part, (_, volume)) in parts.iter().zip(right) {
            assert_near(part["volume"].as_f64().unwrap() / unit, *volume, 0.005);
        }
    }

    /// Asserts that a deck gives the same database in lower case, with CRLF, and with blanks as tabs.
    #[track_caller]
    pub fn assert_reads_as_typed(&self, deck: &str, command: &str) {
        self.write("clean", deck).ok(&format!("cp clean deck; {command}; mv out.g clean.g"));
        for change in [r"sed 's/^[A-Z0-9+]*/\L&/'", r"sed 's/$/\r/'", "unexpand -a"] {
            self.ok(&format!("{change} <clean >deck; {command}; cmp out.g clean.g"));
        }
    }
}
