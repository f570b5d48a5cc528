//! The engine and the built-in definitions, tested natively.
#![cfg(not(target_arch = "wasm32"))]

mod builtins;
mod docs;
mod fields;
mod frames;
mod framing;
mod gateway;
mod hidden;
mod refusals;
mod samples;
mod streams;
mod support;
mod vectors;
