//! Any text is refused or loads, and what loads can be checked, composed and decoded.
#![no_main]

use framewright::codec::form::Form;
use framewright::codec::{encode, examples};
use framewright::definition::{Options, Protocol};
use framewright_fuzz::show_and_resend;

libfuzzer_sys::fuzz_target!(|source: &str| {
    let Ok(protocol) = Protocol::load(source, &Options::new()) else { return };
    examples::check(&protocol);
    let composed = (0..protocol.messages.len())
        .filter_map(|message| encode(&protocol, message, &Form::seeded(&protocol, message).fields()).ok());
    let stream: Vec<u8> = composed.flatten().chain(source.bytes().take(64)).take(4096).collect();
    show_and_resend(&protocol, &stream);
});
