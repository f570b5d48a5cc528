//! Any text is refused, or gives bytes that read back the same.
#![no_main]

use framewright::hex;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(bytes) = hex::parse(text) {
        assert_eq!(hex::parse(&hex::format(&bytes)), Ok(bytes));
    }
});
