//! The box from which text or hex is sent.

use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::send_file::SendFile;
use super::{change, setting_choice, settings, text_or_hex};
use crate::hex;
use crate::sequence::SavedFrame;
use crate::terminal::{Ending, History, encode_lines};
use crate::text::{Text, excerpt};
use crate::web::connection::Connection;
use crate::web::persist::persisted;
use crate::web::raw_tools::{AppendChecksum, with_checksum};
use crate::web::sequences::save_frame;
use crate::web::service::Service;
use crate::web::station::Station;
use crate::web::widgets::{Fault, Select};
use crate::web::words::say;

/// Stands for "forget the history" among the history's indices.
const FORGET: &str = "forget";

#[derive(Clone, Copy)]
pub struct SendBox {
    typed: RwSignal<String>,
    bytes: Memo<Result<Vec<u8>, Text>>,
    history: RwSignal<History>,
    /// The entry of the history on show, and what had been typed before it.
    recalled: StoredValue<Option<(usize, String)>>,
    /// Why the last send failed.
    refusal: RwSignal<Option<Text>>,
}

impl Service for SendBox {
    fn start() -> Self {
        let (typed, refusal) = (RwSignal::new(String::new()), RwSignal::new(None));
        let bytes = Memo::new(move |_| {
            let (settings, typed) = (settings(), typed.read());
            if settings.send_hex {
                let bytes = hex::parse(&typed).map_err(|error| error.text())?;
                return if bytes.is_empty() { Ok(bytes) } else { with_checksum(bytes) };
            }
            encode_lines(&typed, settings.charset, settings.ending).map_err(|error| error.text())
        });
        Effect::new(move || {
            typed.track();
            Connection::get().why_blocked();
            refusal.set(None);
        });
        Self {
            typed,
            bytes,
            history: persisted("terminal_history"),
            recalled: StoredValue::new(None),
            refusal,
        }
    }
}

impl SendBox {
    pub fn load(self, typed: String, is_hex: bool) {
        change(|all| &mut all.send_hex, is_hex);
        self.typed.set(typed);
        focus();
    }

    fn transmit(self, bytes: Result<Vec<u8>, Text>) -> bool {
        let outcome = bytes.and_then(|bytes| Station::get().send(bytes));
        let is_sent = outcome.is_ok();
        self.refusal.set(outcome.err());
        is_sent
    }

    pub(super) fn send_keys(self, keys: &str) {
        let settings = untrack(settings);
        self.transmit(settings.charset.encode(&settings.ending.apply_to_keys(keys)));
    }

    fn send(self) {
        let bytes = self.bytes.get_untracked();
        if bytes != Ok(Vec::new()) && self.transmit(bytes) {
            let is_hex = untrack(settings).send_hex;
            self.history.update(|history| history.remember(is_hex, &self.typed.read_untracked()));
            self.recalled.set_value(None);
            // The text stays, to be sent again, and what is typed next replaces it.
            input().inspect(|input| input.select());
        }
    }

    fn recall(self, is_older: bool) {
        let (history, typed) = (self.history.read_untracked(), self.typed.get_untracked());
        let entries = history.entries(untrack(settings).send_hex);
        let shown = self.recalled.get_value().filter(|(index, _)| entries.get(*index) == Some(&typed));
        let (index, draft) = match shown {
            Some((index, draft)) => (Some(index), draft),
            None if entries.first() == Some(&typed) => (Some(0), String::new()),
            None => (None, typed),
        };
        let next = if is_older {
            Some(index.map_or(0, |index| index + 1))
        } else {
            index.and_then(|index| index.checked_sub(1))
        };
        if let Some(entry) = next.map_or(Some(&draft), |next| entries.get(next)) {
            self.typed.set(entry.clone());
            self.recalled.set_value(next.map(|next| (next, draft)));
        }
    }

    fn frame(self) -> Option<SavedFrame> {
        let (bytes, typed) = (self.bytes.get().ok().filter(|bytes| !bytes.is_empty())?, self.typed.get());
        let text = Some(typed.clone()).filter(|_| !settings().send_hex);
        Some(SavedFrame { name: excerpt(&typed), hex: hex::format(&bytes), text, ..SavedFrame::default() })
    }
}

fn input() -> Option<web_sys::HtmlTextAreaElement> {
    document().query_selector(".send-box textarea").ok()??.dyn_into().ok()
}

pub fn focus() {
    input().and_then(|input| input.focus().ok());
}

#[component]
pub fn SendForm() -> impl IntoView {
    let this = SendBox::get();
    let SendBox { typed, bytes, history, refusal, .. } = this;
    let is_hex = Memo::new(|_| settings().send_hex);
    let blocked = Memo::new(|_| Connection::get().why_blocked());
    let key = move |event: web_sys::KeyboardEvent| {
        let (input, key) = (event_target::<web_sys::HtmlTextAreaElement>(&event), event.key());
        match key.as_str() {
            _ if event.is_composing() || event.shift_key() => return,
            "Enter" => this.send(),
            // In several lines the arrows move the caret, until it is at the start.
            _ if input.value().contains('\n') && input.selection_start() != Ok(Some(0)) => return,
            "ArrowUp" | "ArrowDown" => this.recall(key == "ArrowUp"),
            _ => return,
        }
        event.prevent_default();
    };
    let choices = Signal::derive(move || {
        let history = history.read();
        let entries = history.entries(is_hex.get()).iter().enumerate();
        let mut choices = vec![(String::new(), say(&text!("History", "历史")))];
        choices.extend(entries.map(|(index, entry)| (index.to_string(), excerpt(entry))));
        choices.push((FORGET.to_owned(), say(&text!("(forget the history)", "（清除历史）"))));
        choices
    });
    let pick = move |choice: String| match choice.parse::<usize>() {
        Ok(index) => {
            let entry = history.read_untracked().entries(is_hex.get_untracked()).get(index).cloned();
            typed.set(entry.unwrap_or_default());
        }
        Err(_) if choice == FORGET => history.set(History::default()),
        Err(_) => {}
    };
    let ending = move || match is_hex.get() {
        true => view! { <AppendChecksum /> }.into_any(),
        false => {
            let endings = vec![
                (Ending::None, t!("No ending", "无行尾")),
                (Ending::Cr, t!("CR", "CR")),
                (Ending::Lf, t!("LF", "LF")),
                (Ending::Crlf, t!("CR LF", "CR LF")),
            ];
            setting_choice(t!("Line ending", "行尾"), endings, |all| &mut all.ending)
        }
    };
    let label = move || {
        if is_hex.get() {
            text!("Bytes to send", "要发送的字节")
        } else {
            text!("Text to send", "要发送的文本")
        }
    };
    let example = move || match is_hex.get() {
        true => "01 03 00 00 00 02".to_owned(),
        false => say(&text!(
            "Enter sends, ↑ recalls. Escapes: \\r \\n \\t \\xNN",
            "回车发送，↑ 调出历史。转义符：\\r \\n \\t \\xNN"
        )),
    };
    view! {
        <div class="send-box" role="group" aria-label=t!("Send box", "发送框")>
            <div class="toolbar">
                <textarea class="code" rows="1" spellcheck="false" autocapitalize="off" aria-label=move || say(&label()) placeholder=example
                    prop:value=typed on:input=move |event| typed.set(event_target_value(&event)) on:keydown=key></textarea>
                <button class="primary send" on:click=move |_| this.send()
                    disabled=move || bytes.read().as_ref().map_or(true, Vec::is_empty) || blocked.read().is_some()>{t!("Send", "发送")}</button>
            </div>
            <Fault text=Signal::derive(move || bytes.get().err().or(refusal.get())) />
            <div class="toolbar">
                {setting_choice(t!("Send as", "发送格式"), text_or_hex(), |all| &mut all.send_hex)}
                {ending}
                <Select label=t!("History", "历史") choices value=String::new() on_change=pick />
                <span class="hint">{move || blocked.read().as_ref().map(say)}</span>
                <span class="spacer"></span>
                <button disabled=move || this.frame().is_none() on:click=move |_| untrack(|| this.frame()).into_iter().for_each(save_frame)>
                    {t!("Save frame", "保存帧")}
                </button>
                <SendFile />
            </div>
        </div>
    }
}
