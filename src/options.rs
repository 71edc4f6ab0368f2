//! The settings of a conversion, as typed methods in place of flags.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::Path;

use cadconv_host::Arguments;

/// An axis through the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// Each method is the flag of its name, as in cadconv(1). A value that is out of range is an error of the conversion.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) arguments: Arguments,
}

impl Options {
    /// What the command does with no flags.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes this object or path in place of all top objects. It may be repeated.
    pub fn object(mut self, name: &str) -> Self {
        self.arguments.push_operand("objects", name);
        self
    }

    /// The input's format, in place of what its name suggests.
    pub fn from(self, format: &str) -> Self {
        self.flag("from", format)
    }

    /// The output's format, likewise.
    pub fn to(self, format: &str) -> Self {
        self.flag("to", format)
    }

    /// The greatest distance between a mesh and the true surface.
    pub fn absolute(self, millimetres: f64) -> Self {
        self.flag("absolute", millimetres.to_string())
    }

    /// The same, as a fraction of each primitive's size.
    pub fn relative(self, fraction: f64) -> Self {
        self.flag("relative", fraction.to_string())
    }

    /// The greatest angle between a facet's normal and the true one.
    pub fn normal_degrees(self, degrees: f64) -> Self {
        self.flag("normal-degrees", degrees.to_string())
    }

    /// Sets the properties of regions from a CSV file.
    pub fn assign(self, file: impl AsRef<Path>) -> Self {
        self.flag("assign", file.as_ref())
    }

    /// Keeps only the parts that match. It may be repeated.
    pub fn select(self, glob: &str) -> Self {
        self.flag("select", glob)
    }

    /// Drops the parts that match. It may be repeated.
    pub fn exclude(self, glob: &str) -> Self {
        self.flag("exclude", glob)
    }

    /// Keeps only the regions with these idents.
    pub fn select_idents(self, ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> Self {
        let ranges = ranges.into_iter().map(|range| format!("{}-{}", range.start(), range.end()));
        self.flag("select-idents", Vec::from_iter(ranges).join(","))
    }

    /// Makes each stored mesh a solid.
    pub fn repair(self) -> Self {
        self.switch("repair")
    }

    /// Makes all parts one, with no inner wall.
    pub fn union(self) -> Self {
        self.switch("union")
    }

    /// Drops enclosed voids, and anything that floats in them.
    pub fn fill_cavities(self) -> Self {
        self.switch("fill-cavities")
    }

    /// Leaves at most so many triangles in all.
    pub fn simplify(self, triangles: usize) -> Self {
        self.flag("simplify", triangles.to_string())
    }

    /// Leaves as few triangles as keep the surface within a distance.
    pub fn simplify_within(self, millimetres: f64) -> Self {
        self.flag("simplify-within", millimetres.to_string())
    }

    /// Multiplies all lengths.
    pub fn scale(self, factor: f64) -> Self {
        self.flag("scale", factor.to_string())
    }

    /// Turns the model, anticlockwise seen from the tip of the axis. It may be repeated.
    pub fn rotate(self, axis: Axis, degrees: f64) -> Self {
        self.flag("rotate", format!("{axis:?}={degrees}"))
    }

    /// Scales the model until it is so long along an axis.
    pub fn fit(self, axis: Axis, millimetres: f64) -> Self {
        self.flag("fit", format!("{axis:?}={millimetres}"))
    }

    /// Centres the model over the origin, with its lowest point at Z = 0.
    pub fn on_bed(self) -> Self {
        self.switch("on-bed")
    }

    /// `--move`, in millimetres.
    pub fn move_by(self, [x, y, z]: [f64; 3]) -> Self {
        self.flag("move", format!("{x},{y},{z}"))
    }

    /// In a database, gives each region one mesh in place of its tree.
    pub fn facetize(self) -> Self {
        self.switch("facetize")
    }

    /// The number of threads, in place of one for each processor.
    pub fn threads(self, threads: usize) -> Self {
        self.flag("threads", threads.to_string())
    }

    /// Any other flag that takes a value, such as a format's own, by its long name without the dashes.
    pub fn flag(mut self, name: &str, value: impl Into<OsString>) -> Self {
        self.arguments.push_flag(name, value);
        self
    }

    /// Any other flag that takes none.
    pub fn switch(self, name: &str) -> Self {
        self.flag(name, "1")
    }
}
