//! Import and export.

mod export;
mod import;
mod report;

use leptos::prelude::*;

pub use export::file_name;
pub use import::Import;
pub use report::{FormatSelect, ImportDialog};

use self::export::ExportButton;
use super::recorder::Recorder;
use super::service::Service;
use super::widgets::FileButton;

/// Takes files that are dropped anywhere on the page.
pub fn start() {
    let import = Import::get();
    window_event_listener(leptos::ev::dragover, move |event| {
        if event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0)) {
            event.prevent_default();
            import.is_file_above.set(true);
        }
    });
    window_event_listener(leptos::ev::dragleave, move |event| {
        import.is_file_above.set(event.related_target().is_some() && import.is_file_above.get_untracked());
    });
    window_event_listener(leptos::ev::drop, move |event| {
        import.is_file_above.set(false);
        if !event.default_prevented() && event.data_transfer().is_some_and(|data| import.files(&data)) {
            event.prevent_default();
        }
    });
}

#[component]
pub fn TransferButtons() -> impl IntoView {
    let import = Import::get();
    let is_another = move || import.capture.get() != Some(Recorder::get().info.read().id.clone());
    view! {
        <FileButton label=t!("Import", "导入") on_pick=move |file| import.file(file) />
        <button hidden=is_another title=t!("How the file was read, and other ways to read it", "文件的读取结果，以及其他读取方式")
            on:click=move |_| import.is_open.set(true)>{t!("Format", "格式")}</button>
        <ExportButton />
    }
}
