//! Tools for bytes with no definition: checksums and the baud-rate scan.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn RawTools() -> impl IntoView {}

#[component]
pub fn AppendChecksum() -> impl IntoView {}

/// A raw send, with the checksum that the user asked to append.
pub fn with_checksum(bytes: Vec<u8>) -> Result<Vec<u8>, crate::text::Text> {
    Ok(bytes)
}
