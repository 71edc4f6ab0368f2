//! Making one mesh of another: moving, joining, subdividing and thickening.

pub(crate) mod appearance;
pub(crate) mod append;
pub(crate) mod cavities;
pub(crate) mod compact;
pub(crate) mod creases;
pub(crate) mod fit;
pub(crate) mod long_edges;
pub(crate) mod rebuild;
pub(crate) mod thicken;
pub(crate) mod transform;
