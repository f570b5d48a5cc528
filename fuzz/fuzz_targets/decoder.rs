//! Any frame can be shown, and the fields of an `ok` row are accepted by the encoder.
#![no_main]

use framewright_fuzz::{UNCHECKED, pick, show_and_resend};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((protocol, stream)) = pick(&UNCHECKED, input) else { return };
    assert_eq!(show_and_resend(protocol, stream), None);
});
