//! End-to-end tests: the built commands, with their plugins loaded as shared libraries.

mod support;

mod configuration;
mod everyday;
mod export;
mod files;
mod generated;
mod in_house;
mod installing;
mod loading;
mod obj;
mod obj_freeform;
mod ply;
mod png;
mod proe;
mod stl;
