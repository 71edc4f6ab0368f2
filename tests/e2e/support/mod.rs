//! What the tests share: a scratch folder to run commands in, sample models, and readers of their own.

pub mod decks;
pub mod exchange;
pub mod gltf;
pub mod iges;
pub mod in_house;
pub mod mesh;
pub mod models;
pub mod pictures;
mod random;
pub mod rhino;
mod samples;
mod sandbox;
mod solids;
pub mod zip;

pub use random::Random;
pub use samples::Sample;
pub use sandbox::{Sandbox, plugin_library};

/// The root of the source tree.
pub const SOURCE: &str = env!("CARGO_MANIFEST_DIR");

/// Asserts that a number is within a fraction of the right one.
#[track_caller]
pub fn assert_near(found: f64, right: f64, fraction: f64) {
    assert!(
        (found - right).abs() <= fraction * right.abs() + 1e-12,
        "{found} is not within {fraction} of {right}"
    );
}

/// Asserts that a text has some phrases.
#[track_caller]
pub fn assert_has(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}
