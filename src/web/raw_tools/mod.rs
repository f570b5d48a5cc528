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

/// A tool that folds away. Its contents exist only while it is open.
fn section(title: Signal<String>, is_open: RwSignal<bool>, contents: fn() -> AnyView) -> AnyView {
    let toggle = move |event: web_sys::Event| {
        is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"))
    };
    let is_shown = Memo::new(move |_| is_open.get());
    view! {
        <details class="raw-tool" open=is_shown on:toggle=toggle>
            <summary>{title}</summary>
            <div class="stack">{move || is_shown.get().then(|| untrack(contents))}</div>
        </details>
    }
    .into_any()
}
