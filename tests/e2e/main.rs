//! End-to-end tests: the built commands, with their plugins loaded as shared libraries.

mod support;

mod asc;
mod asc_round_trip;
mod configuration;
mod cy;
mod damage;
mod dxf;
mod enf;
mod everyday;
mod examples;
mod export;
mod fast4;
mod files;
mod gcv;
mod generated;
mod gltf;
mod ident_formats;
mod in_house;
mod installing;
mod loading;
mod obj;
mod obj_freeform;
mod patch;
mod ply;
mod png;
mod proe;
mod resolution;
mod round_trip;
mod saved_forms;
mod scenes;
mod step;
mod stl;
mod surf;
mod version4;
mod viewpoint;
