//! The commands, through the real binary.
#![cfg(not(target_arch = "wasm32"))]

mod convert;
mod decode;
mod definitions;
mod support;
