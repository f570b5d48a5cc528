//! Decoding pasted hex or a pasted log, with no device.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, Element};

use crate::capture::import::{Format, Pasted};
use crate::text::Text;
use crate::web::connection::Connection;
use crate::web::deferred;
use crate::web::dialogs::Dialogs;
use crate::web::recorder::{Origin, Recorder};
use crate::web::service::Service;
use crate::web::transfer::{FormatSelect, Import, take_file};
use crate::web::widgets::{Dialog, Fault};

#[derive(Clone, Copy)]
struct Paste {
    is_open: RwSignal<bool>,
    text: RwSignal<String>,
    format: RwSignal<Option<Format>>,
    fault: RwSignal<Option<Text>>,
}

impl Service for Paste {
    fn start() -> Self {
        Self {
            is_open: Dialogs::get().paste,
            text: RwSignal::default(),
            format: RwSignal::default(),
            fault: RwSignal::default(),
        }
    }
}

fn decode(text: &str, format: Option<Format>) -> Result<(), Text> {
    Connection::get().require_closed()?;
    match if format.is_some() { Pasted::Log } else { Pasted::read(text)? } {
        Pasted::Log => Import::get().text(text, format),
        Pasted::Frames(records) => {
            let recorder = Recorder::get();
            recorder.resume(Origin::Paste);
            records.iter().for_each(|record| recorder.append(record));
        }
    }
    Ok(())
}

impl Paste {
    /// Text that is refused stays in the dialog, to be corrected.
    fn submit(self) {
        let fault = decode(&self.text.read_untracked(), self.format.get_untracked()).err();
        self.is_open.set(fault.is_some());
        if fault.is_none() {
            self.text.set(String::new());
            self.format.set(None);
        }
        self.fault.set(fault);
    }
}

pub fn paste(text: String) {
    let paste = Paste::get();
    paste.text.set(text);
    paste.format.set(None);
    paste.submit();
}

/// Takes what is pasted anywhere but in a control or a dialog.
pub fn take_pastes() {
    window_event_listener_untyped("paste", |event| {
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        let taker =
            target.and_then(|target| target.closest("input:not([type=checkbox]), textarea, dialog").ok()?);
        let data = event.unchecked_ref::<ClipboardEvent>().clipboard_data();
        let Some(data) = data.filter(|_| taker.is_none()) else { return };
        let text = data.get_data("text/plain").unwrap_or_default();
        if !take_file(&data) && !text.trim().is_empty() {
            deferred::run(|parts| (parts.paste)(text));
        }
    });
}

#[component]
pub fn PasteDialog() -> impl IntoView {
    let paste @ Paste { is_open, text, format, fault } = Paste::get();
    view! {
        <Dialog title=t!("Paste hex", "粘贴十六进制") is_open class="wide">
            <textarea class="code" rows="10" autofocus spellcheck="false" aria-label=t!("Hex to decode", "要解析的十六进制")
                placeholder="55 00 A1 F6" prop:value=text on:input=move |event| text.set(event_target_value(&event))></textarea>
            <Fault text=fault />
            <div class="actions">
                <button class="primary" on:click=move |_| paste.submit()>{t!("Decode", "解析")}</button>
                <FormatSelect format />
                <p class="hint">{t!("Hex, a C array, or another tool's log.", "十六进制、C 数组或其他工具的日志均可。")}</p>
            </div>
        </Dialog>
    }
}
