//! The engine and the built-in definitions, tested natively.
#![cfg(not(target_arch = "wasm32"))]

mod vectors;
