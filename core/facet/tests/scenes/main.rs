//! Whole models through the public interface, against values from arithmetic.

mod build;
mod films;
mod fineness;
mod parts;
mod products;
mod random;
mod walk;
