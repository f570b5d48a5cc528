//! Tools for bytes with no definition: checksums and the baud-rate scan.

mod append;
mod calculator;
mod scan;

use leptos::prelude::*;

pub use append::{AppendChecksum, with_checksum};
pub use scan::show_scan;

use super::service::Service;

pub fn start() {
    append::Appending::get();
}

#[component]
pub fn RawTools() -> impl IntoView {
    view! { <calculator::ChecksumCalculator /> <scan::BaudScan /> }
}
