//! Import and export.

mod export;
mod import;
mod report;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{DataTransfer, DragEvent, File};

pub use export::{ExportDialog, file_name};
pub use import::Import;
pub use report::{FormatSelect, ImportDialog};

use super::deferred;
use super::dialogs::{self, Dialogs};
use super::notices::{Level, Notice, Notices};
use super::recorder::Recorder;
use super::service::Service;
use super::widgets::FileButton;

fn import(file: File) {
    deferred::run(|parts| (parts.import)(file));
}

/// Imports the first file that was dropped or pasted, and returns whether there is one.
pub fn take_file(data: &DataTransfer) -> bool {
    let files = data.files();
    if files.as_ref().is_some_and(|files| files.length() > 1) {
        let text = text!(
            "A capture is one file, so only the first was taken.",
            "一个记录对应一个文件，因此只导入了第一个。"
        );
        Notices::get().show(Notice::on("files", Level::Advice, text));
    }
    files.and_then(|files| files.get(0)).map(import).is_some()
}

/// Takes files that are dropped anywhere on the page.
#[component]
pub fn DropHint() -> impl IntoView {
    let is_file_above = RwSignal::new(false);
    for kind in ["dragover", "dragleave", "drop"] {
        window_event_listener_untyped(kind, move |event| {
            let event: DragEvent = event.unchecked_into();
            let Some(data) = event.data_transfer() else { return };
            let is_above = match kind {
                "dragover" => data.types().includes(&"Files".into(), 0),
                "dragleave" => event.related_target().is_some() && is_file_above.get_untracked(),
                _ => false,
            };
            is_file_above.set(is_above);
            if is_above || kind == "drop" && !event.default_prevented() && take_file(&data) {
                event.prevent_default();
            }
        });
    }
    view! { <p class="drop-hint" hidden=move || !is_file_above.get()>{t!("Drop the file to import it", "松开即可导入文件")}</p> }
}

#[component]
pub fn TransferButtons() -> impl IntoView {
    let (last, has_rows) = (Import::get(), Recorder::get().has_rows());
    let is_another = move || last.capture.get() != Some(Recorder::get().info.read().id.clone());
    view! {
        <FileButton label=t!("Import", "导入") on_pick=import />
        <button hidden=is_another title=t!("How the file was read, and other ways to read it", "文件的读取结果，以及其他读取方式")
            on:click=move |_| last.is_open.set(true)>{t!("Format", "格式")}</button>
        <button disabled=move || !has_rows.get() on:click=|_| dialogs::open(Dialogs::get().export)>{t!("Export", "导出")}</button>
    }
}
