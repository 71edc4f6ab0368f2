//! The crate as its users see it, held to volumes and areas from arithmetic.

mod formulas;
mod operations;
mod regressions;
mod repairs;
mod tolerances;

use cadconv_boolean::Mesh;
use cadconv_geometry::{edges, measure};

fn block(low: [f64; 3], high: [f64; 3]) -> Mesh {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]);
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
    Mesh::from_triangles((0..8).map(corner).collect(), triangles.collect())
}

/// Asserts that a mesh is closed, and has a volume and an area to within a fraction of each.
#[track_caller]
fn assert_solid(mesh: &Mesh, [volume, area]: [f64; 2], fraction: f64) {
    assert!(edges(mesh.view()).is_closed());
    let found = measure(mesh.view());
    let is_near = |found: f64, right: f64| (found - right).abs() <= fraction * right;
    assert!(is_near(found.volume, volume) && is_near(found.area, area), "{found:?}, not {volume} and {area}");
}
