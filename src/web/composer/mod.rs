//! Composing a frame from its fields, or from raw hex, and sending it.

mod controls;
mod draft;

use std::collections::BTreeMap;

use leptos::prelude::*;

pub use controls::{DraftFields, as_typed};
pub use draft::{Draft, message_choices};

use super::browser;
use super::connection::Connection;
use super::deferred::{self, here, wanted};
use super::notices::Notices;
use super::protocols::Protocols;
use super::recorder::Recorder;
use super::service::Service;
use super::widgets::{Fault, Select};
use super::words::say;
use crate::definition::{Fields, Sender};
use crate::hex;
use crate::text::Text;

#[derive(Clone, Copy)]
pub struct Composer {
    /// With no message, the composer sends `raw`.
    pub draft: Draft,
    pub raw: RwSignal<String>,
    /// What Send would send.
    pub frame: Memo<Result<Vec<u8>, Option<Text>>>,
    /// What was typed for other messages, by name.
    put_aside: StoredValue<BTreeMap<String, Fields>>,
}

impl Service for Composer {
    fn start() -> Self {
        let (draft, raw) = (Draft::default(), RwSignal::new(String::new()));
        let frame = Memo::new(move |_| match draft.encoded.get() {
            Some(encoded) => encoded.map_err(|_| draft.fault_of_frame()),
            None => match hex::parse(&raw.read()).map_err(|error| Some(error.text()))? {
                bytes if bytes.is_empty() => Err(None),
                bytes => Ok((wanted().ok_or(None)?.with_checksum)(bytes)?),
            },
        });
        let this = Self { draft, raw, frame, put_aside: StoredValue::default() };
        let protocols = Protocols::get();
        Effect::new(move || {
            protocols.id.track();
            this.put_aside.write_value().clear();
            let protocol = protocols.current.get_untracked();
            let first = protocol
                .messages
                .iter()
                .find(|message| message.from != Sender::Device)
                .or(protocol.messages.first());
            draft.choose(first.map_or("", |message| &message.name), None);
        });
        this
    }
}

impl Composer {
    fn choose(self, name: &str) {
        self.put_aside.write_value().extend(untrack(|| self.draft.contents()));
        self.draft.choose(name, self.put_aside.read_value().get(name).cloned());
    }

    /// Takes a row's fields if it is a known message, and otherwise its bytes.
    pub fn edit(self, index: usize) {
        let capture = Recorder::get().capture();
        let (Some(row), protocol) = (capture.row(index), capture.protocol()) else { return };
        let fields = capture.decode(&row).fields();
        let message = row
            .row
            .subject()
            .message(protocol)
            .filter(|&message| protocol.writable(message).next().is_some());
        self.raw.set(hex::format(row.bytes()));
        self.draft.choose(message.map_or("", |message| &protocol.messages[message].name), Some(fields));
        browser::focus_soon(".composer :is(.form input, .form select, textarea, .send)");
    }

    fn send(self) {
        if let Ok(frame) = self.frame.get_untracked() {
            deferred::run(|parts| {
                Notices::get().report((parts.send)(frame));
            });
        }
    }
}

#[component]
pub fn ComposerForm() -> impl IntoView {
    let composer = Composer::get();
    let Composer { draft, raw, frame, .. } = composer;
    let choices = Signal::derive(move || {
        let mut choices = message_choices(&Protocols::get().current.read());
        choices.push((String::new(), say(&text!("Raw hex", "原始十六进制"))));
        choices
    });
    let is_raw = Memo::new(move |_| draft.name().is_empty());
    let blocked = Memo::new(move |_| Connection::get().why_blocked());
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        composer.send();
    };
    let send_on_enter = move |event: web_sys::KeyboardEvent| {
        if event.key() == "Enter" && !event.shift_key() && !event.is_composing() {
            event.prevent_default();
            composer.send();
        }
    };
    let body = move || {
        match is_raw.get() {
        true => view! {
            <textarea class="code" rows="2" spellcheck="false" aria-label=t!("Hex to send", "要发送的十六进制") placeholder="55 00 A1 F6"
                prop:value=raw on:input=move |event| raw.set(event_target_value(&event)) on:keydown=send_on_enter></textarea>
            {deferred::view(here, |parts| (parts.append_checksum)())}
        }
        .into_any(),
        false => view! { <DraftFields draft /> }.into_any(),
    }
    };
    view! {
        <form class="composer" aria-label=t!("Composer", "组帧") on:submit=submit>
            <div class="toolbar">
                <Select label=t!("Message", "报文") choices value=Signal::derive(move || draft.name()) on_change=move |name: String| composer.choose(&name) />
                <output class="preview" aria-live="off" aria-label=t!("Frame to send", "待发送的帧")>
                    {move || frame.read().as_ref().map(|frame| hex::format_start(frame, 1024)).unwrap_or_default()}
                </output>
                <span class="hint">{move || blocked.read().as_ref().map(say)}</span>
                <button type="button" disabled=move || frame.read().is_err() on:click=|_| deferred::run(|parts| (parts.save_composed)())>
                    {t!("Save frame", "保存帧")}
                </button>
                <button type="submit" class="primary send" disabled=move || frame.read().is_err() || blocked.read().is_some()>{t!("Send", "发送")}</button>
            </div>
            <Fault text=Signal::derive(move || frame.get().err().flatten()) />
            <div class="composer-body">{body}</div>
        </form>
    }
}
