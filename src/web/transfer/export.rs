//! Writes the capture's rows to a file. The file grows in the browser's blobs, not in our memory.

use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::Blob;

use crate::capture::export::{Exporter, Format};
use crate::capture::filter::Filter;
use crate::web::browser;
use crate::web::dialogs::Dialogs;
use crate::web::filter::Filtering;
use crate::web::notices::Notices;
use crate::web::recorder::Recorder;
use crate::web::service::Service;
use crate::web::units;
use crate::web::widgets::{Check, Dialog};
use crate::web::words::{say, words};

const PART_BYTES: usize = 1 << 20;

/// The capture's name, or when it started, with this extension.
pub fn file_name(extension: &str) -> String {
    let info = Recorder::get().info.get_untracked();
    let is_extension = |end: &str| end.len() <= 6 && end.bytes().all(|byte| byte.is_ascii_alphabetic());
    match info
        .name
        .rsplit_once('.')
        .filter(|(_, end)| is_extension(end))
        .map_or(&*info.name, |(stem, _)| stem)
    {
        "" => format!("capture-{}.{extension}", units::date_and_time(info.started).replace([' ', ':'], "-")),
        stem => format!("{stem}.{extension}"),
    }
}

fn move_part(bytes: &mut Vec<u8>, parts: &Array) {
    let part = Uint8Array::from(bytes.as_slice());
    parts
        .push(&Blob::new_with_u8_array_sequence(&Array::of1(&part)).map_or_else(|_| part.into(), Into::into));
    bytes.clear();
}

/// It runs a filter of its own, since the log's may be changed meanwhile, or not be through yet.
async fn export(format: Format, expression: String) {
    let (recorder, name) = (Recorder::get(), file_name(format.extension()));
    let (protocol, has_instants) =
        (recorder.capture().protocol().clone(), recorder.info.read_untracked().has_instants);
    let filter = Filter::parse(&expression, &protocol).map_err(|error| error.text(&expression));
    let Some(mut filter) = Notices::get().report(filter) else { return };
    let (parts, mut bytes) = (Array::new(), Vec::new());
    let mut exporter = Exporter::new(format, &protocol, has_instants, &mut bytes);
    let is_whole = recorder
        .scan_all(text!("Exporting", "正在导出"), &mut |capture, row| {
            let requests = |index| capture.row(index);
            match filter.matches(&protocol, &row, &requests) {
                true => exporter.row(&protocol, &row, &requests, &mut bytes),
                false => exporter.skip(&row),
            }
            if bytes.len() >= PART_BYTES {
                move_part(&mut bytes, &parts);
            }
        })
        .await;
    if is_whole {
        move_part(&mut bytes, &parts);
        browser::download_parts(&name, &parts);
    }
}

#[component]
pub fn ExportDialog() -> impl IntoView {
    let is_open = Dialogs::get().export;
    let contents = move || {
        let (expression, is_filtered) = (Filtering::get().applied.get(), RwSignal::new(true));
        let label = words(text!("Only the rows that pass the filter", "仅导出符合筛选条件的行"));
        let check = (!expression.is_empty()).then(|| {
            view! { <Check label value=is_filtered on_change=move |is_on| is_filtered.set(is_on) /><pre>{expression}</pre> }
        });
        let button = move |format: Format| {
            let save = move |_| {
                let expression =
                    is_filtered.get_untracked().then(|| Filtering::get().applied.get_untracked());
                spawn_local(export(format, expression.unwrap_or_default()));
                is_open.set(false);
            };
            view! { <button class="export-format" on:click=save>{say(&format.label())}<code>"."{format.extension()}</code></button> }
        };
        (check, Format::ALL.into_iter().map(button).collect_view())
    };
    view! { <Dialog title=t!("Export the capture", "导出记录") is_open>{contents}</Dialog> }
}
