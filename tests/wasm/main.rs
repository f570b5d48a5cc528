//! The codecs and the components, compiled to Wasm and run in a browser.
#![cfg(target_arch = "wasm32")]

mod components;
#[path = "../codec/vectors.rs"]
mod vectors;

use framewright::charset::Charset;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

#[wasm_bindgen_test]
fn gbk_goes_both_ways_through_the_browsers_tables() {
    let bytes = [0xB4, 0xB2, 0xB5, 0xE6, b'1', 0x81, 0x40, 0xFD, 0x9B];
    assert_eq!(Charset::Gbk.decode(&bytes).as_deref(), Some("床垫1丂龥"));
    assert_eq!(Charset::Gbk.encode("床垫1丂龥").unwrap(), bytes);
    assert_eq!(Charset::Gbk.decode(&[0xB4]), None);
    assert!(Charset::Gbk.encode("😀").is_err());
}
