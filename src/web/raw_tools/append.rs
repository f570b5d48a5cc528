//! The checksum that is appended to raw sends.

use std::collections::BTreeMap;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::analysis::calculator::{Appended, algorithms};
use crate::definition::{ByteOrder, Checksum};
use crate::text::{Text, unknown_name};
use crate::web::persist::persisted;
use crate::web::protocols::Protocols;
use crate::web::service::Service;
use crate::web::widgets::{Check, Select};
use crate::web::words::say;

/// The usual CRCs that are nearly always sent low byte first.
const LOW_BYTE_FIRST: [&str; 5] =
    ["CRC-16/MODBUS", "CRC-16/KERMIT", "CRC-16/ARC", "CRC-16/IBM-SDLC", "CRC-32/ISO-HDLC"];

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Choice {
    /// Empty for none.
    algorithm: String,
    skip: u16,
    low_byte_first: bool,
}

#[derive(Clone, Copy)]
pub struct Appending {
    by_protocol: RwSignal<BTreeMap<String, Choice>>,
    choice: Memo<Choice>,
}

impl Service for Appending {
    fn start() -> Self {
        let (by_protocol, id) =
            (persisted::<BTreeMap<String, Choice>>("append_checksum"), Protocols::get().id);
        Self {
            by_protocol,
            choice: Memo::new(move |_| by_protocol.read().get(&id.get()).cloned().unwrap_or_default()),
        }
    }
}

impl Appending {
    fn set(self, choice: Choice) {
        let id = Protocols::get().id.get_untracked();
        match choice.algorithm.is_empty() {
            true => self.by_protocol.write().remove(&id),
            false => self.by_protocol.write().insert(id, choice),
        };
    }

    pub fn adopt(self, way: Appended) {
        let low_byte_first = way.order == ByteOrder::Little;
        self.set(Choice {
            algorithm: way.algorithm.name().to_owned(),
            skip: way.skip as u16,
            low_byte_first,
        });
    }
}

fn algorithm(name: &str) -> Result<&'static Checksum, Text> {
    let unknown =
        || unknown_name(&text!("checksum", "校验算法"), name, algorithms().iter().map(Checksum::name));
    algorithms().iter().find(|algorithm| algorithm.name() == name).ok_or_else(unknown)
}

/// A raw send, with the checksum that the user asked to append.
pub fn with_checksum(bytes: Vec<u8>) -> Result<Vec<u8>, Text> {
    let choice = Appending::get().choice.get();
    if choice.algorithm.is_empty() {
        return Ok(bytes);
    }
    let order = if choice.low_byte_first { ByteOrder::Little } else { ByteOrder::Big };
    Appended { algorithm: algorithm(&choice.algorithm)?, skip: choice.skip.into(), order }.append(&bytes)
}

#[component]
pub fn AppendChecksum() -> impl IntoView {
    let this = Appending::get();
    let (choice, label) = (this.choice, t!("Append checksum", "附加校验"));
    let choices = Signal::derive(|| {
        let names =
            algorithms().iter().map(|algorithm| (algorithm.name().to_owned(), algorithm.name().to_owned()));
        [(String::new(), say(&text!("None", "无")))].into_iter().chain(names).collect::<Vec<_>>()
    });
    let choose = move |algorithm: String| {
        let low_byte_first = LOW_BYTE_FIRST.contains(&algorithm.as_str());
        this.set(Choice { algorithm, low_byte_first, ..choice.get_untracked() });
    };
    let set_skip = move |event| {
        if let Ok(skip) = event_target_value(&event).parse() {
            this.set(Choice { skip, ..choice.get_untracked() });
        }
    };
    // What is no count of bytes must not stay on show, since it is not what would be sent.
    let show_skip = move |event| {
        event_target::<web_sys::HtmlInputElement>(&event).set_value(&choice.read_untracked().skip.to_string())
    };
    view! {
        <div class="actions append-checksum">
            <label class="check">
                {label}<Select label choices value=Signal::derive(move || choice.get().algorithm) on_change=choose />
            </label>
            <label class="check" hidden=move || choice.read().algorithm.is_empty()>
                {t!("From byte", "起始字节")}
                <input type="number" min="0" max="65535" prop:value=move || choice.read().skip.to_string() on:input=set_skip on:change=show_skip />
            </label>
            <span hidden=move || !algorithm(&choice.read().algorithm).is_ok_and(|algorithm| algorithm.size() > 1)>
                <Check label=t!("Low byte first", "低字节在前") value=Signal::derive(move || choice.read().low_byte_first)
                    on_change=move |low_byte_first| this.set(Choice { low_byte_first, ..choice.get_untracked() }) />
            </span>
        </div>
    }
}
