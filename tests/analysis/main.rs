//! Detection, inference and the checksum calculator.
#![cfg(not(target_arch = "wasm32"))]

mod calculator;
mod detection;
mod uart;

use framewright::codec::split;
use framewright::definition::{Options, Protocol, builtin};

fn built_ins() -> Vec<Protocol> {
    builtin::ALL.iter().map(|(_, source)| Protocol::load(source, &Options::new()).unwrap()).collect()
}

/// The examples of a definition that are `ok` by themselves.
fn frames_of(protocol: &Protocol) -> Vec<Vec<u8>> {
    let is_ok =
        |bytes: &Vec<u8>| matches!(split(protocol, bytes)[..], [(_, row)] if row.status.name() == "ok");
    protocol.examples.iter().map(|example| example.bytes.clone()).filter(is_ok).collect()
}

fn random_bytes(random: &mut fastrand::Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| random.u8(..)).collect()
}
