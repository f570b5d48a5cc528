//! Decoding pasted hex, with no device.

use leptos::prelude::*;

use crate::capture::Record;
use crate::hex;
use crate::text::Text;
use crate::web::connection::Connection;
use crate::web::recorder::{Origin, Recorder};
use crate::web::service::Service;
use crate::web::widgets::{Dialog, Fault};

fn decode_pasted(text: &str) -> Result<(), Text> {
    Connection::get().require_closed()?;
    let bytes = hex::parse(text).map_err(|error| error.text())?;
    if bytes.is_empty() {
        return Err(text!("There are no bytes to decode.", "没有可解析的字节。"));
    }
    let recorder = Recorder::get();
    recorder.resume(Origin::Paste);
    recorder.append(&Record::bytes(None, None, bytes));
    Record::ending().iter().for_each(|record| recorder.append(record));
    Ok(())
}

#[component]
pub fn PasteButton() -> impl IntoView {
    let (is_open, pasted, fault) = (RwSignal::new(false), RwSignal::new(String::new()), RwSignal::new(None));
    let decode = move |_| {
        fault.set(decode_pasted(&pasted.read_untracked()).err());
        if fault.read_untracked().is_none() {
            is_open.set(false);
            pasted.set(String::new());
        }
    };
    view! {
        <button on:click=move |_| is_open.set(true)>{t!("Paste hex", "粘贴十六进制")}</button>
        <Dialog title=t!("Paste hex", "粘贴十六进制") is_open class="wide">
            <textarea class="code" rows="10" autofocus spellcheck="false" aria-label=t!("Hex to decode", "要解析的十六进制")
                placeholder="55 00 A1 F6" prop:value=pasted on:input=move |event| pasted.set(event_target_value(&event))></textarea>
            <Fault text=fault />
            <div class="actions"><button class="primary" on:click=decode>{t!("Decode", "解析")}</button></div>
        </Dialog>
    }
}
