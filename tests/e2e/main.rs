//! End-to-end tests: the built commands, with their plugins loaded as shared libraries.

mod support;

mod generated;
