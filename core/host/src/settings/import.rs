//! The settings of the way in, from a reader to the model.

use cadconv_core::BString;

use super::scope::Scope;

/// What is done to all that a reader adds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Import {
    /// Whether the model is bound for a writer of objects.
    pub is_for_database: bool,
    /// Whether the input is one of several that are merged.
    pub is_merged: bool,
    /// Millimetres in a unit of the input.
    pub unit: f64,
    pub weld_tolerance: f64,
    /// Whether a mesh is welded even on its way to another mesh format.
    pub always_welds: bool,
    pub idents: Idents,
    /// The name for every part.
    pub name: Option<BString>,
    /// The pattern to delete from names.
    pub strip: Option<BString>,
    /// The group that is to hold all that is read.
    pub top_group: Option<BString>,
}

/// How regions are numbered.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Idents {
    pub first: i64,
    /// One for all regions.
    pub constant: Option<i64>,
    pub material: i64,
    /// Whether they get air codes in place of idents.
    pub is_air: bool,
}

impl Import {
    pub(super) fn of(host: &Scope, is_for_database: bool) -> Self {
        if host.was_given("first-ident") && host.was_given("constant-ident") {
            log::warn!("--constant-ident (-I) wins over --first-ident (-i)");
        }
        // A first ident that was typed beats a constant one that is only the site's default.
        let constant_counts = host.was_given("constant-ident") || !host.was_given("first-ident");
        Self {
            is_for_database,
            is_merged: false,
            unit: host.number("input-units").unwrap_or(1.0),
            weld_tolerance: host.number("weld-tolerance").unwrap_or(0.0),
            always_welds: host.was_given("weld-tolerance"),
            idents: Idents {
                first: host.number("first-ident").unwrap_or(0),
                constant: host.number("constant-ident").filter(|_| constant_counts),
                material: host.number("material").unwrap_or(0),
                is_air: host.is_set("air"),
            },
            name: host.text("name").map(BString::from),
            strip: host.text("strip").map(BString::from),
            top_group: host.text("top-group").map(BString::from),
        }
    }
}
