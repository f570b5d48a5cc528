//! The list of saved frames, from which they are sent.

use leptos::prelude::*;

use super::Shelves;
use super::naming::Naming;
use crate::hex;
use crate::sequence::SavedFrame;
use crate::text::{Text, excerpt};
use crate::web::composer::Composer;
use crate::web::notices::{Level, Notice, Notices};
use crate::web::protocols::{NONE, Protocols};
use crate::web::raw_tools::with_checksum;
use crate::web::service::Service;
use crate::web::station::Station;
use crate::web::terminal::SendBox;
use crate::web::widgets::sign_button;
use crate::web::words::say;

const LONGEST_CHECKSUM: usize = 16;

fn send(frame: &SavedFrame) {
    let bytes = frame.bytes(&Protocols::get().current.get_untracked());
    let sent = bytes.and_then(|bytes| Station::get().send(bytes));
    let name = excerpt(&frame.name);
    Notices::get().report(
        sent.map_err(|cause| {
            text!("`{name}` was not sent. {cause}", "`{name}` 未发送。{cause}", cause = cause)
        }),
    );
}

pub fn send_by_shortcut(event: web_sys::KeyboardEvent) {
    if !event.alt_key() || event.ctrl_key() || event.meta_key() || event.shift_key() {
        return;
    }
    let Some(key) = event.code().strip_prefix("Digit").and_then(|digit| digit.parse().ok()) else { return };
    let frame =
        Shelves::get().current.read_untracked().frames.iter().find(|frame| frame.key == Some(key)).cloned();
    if let Some(frame) = frame.filter(|_| matches!(document().query_selector("dialog[open]"), Ok(None))) {
        event.prevent_default();
        if !event.repeat() {
            send(&frame);
        }
    }
}

/// Takes off the checksum that sending would append, so that it does not go out twice.
fn hex_to_edit(frame: &SavedFrame) -> String {
    let bytes = hex::parse(&frame.hex).unwrap_or_default();
    let mut starts = (1..=bytes.len()).rev().take(LONGEST_CHECKSUM).map(|size| &bytes[..size]);
    let typed = starts.find(|start| with_checksum(start.to_vec()).is_ok_and(|whole| whole == bytes));
    typed.map_or_else(|| frame.hex.clone(), hex::format)
}

fn load(frame: &SavedFrame) {
    let protocols = Protocols::get();
    if protocols.id.get_untracked() == NONE {
        let typed = frame.text.clone().unwrap_or_else(|| hex_to_edit(frame));
        return SendBox::get().load(typed, frame.text.is_none());
    }
    let composer = Composer::get();
    if frame.message.is_empty() {
        composer.raw.set(hex_to_edit(frame));
    } else if Notices::get().report(protocols.current.get_untracked().message_id(&frame.message)).is_none() {
        return;
    }
    composer.draft.choose(&frame.message, Some(frame.fields.clone()));
}

fn delete(index: usize, frame: SavedFrame) {
    let (shelves, id, name) = (Shelves::get(), Protocols::get().id.get_untracked(), excerpt(&frame.name));
    shelves.change(&mut |shelf| {
        if index < shelf.frames.len() {
            shelf.frames.remove(index);
        }
    });
    let notice = Notice::on("deleted", Level::Advice, text!("`{name}` is deleted.", "已删除 `{name}`。"));
    Notices::get().show(notice.with_action(text!("Undo", "撤销"), move || {
        shelves.by_protocol.update(|all| {
            Notices::get().report(all.entry(id.clone()).or_default().put(None, frame.clone()));
        });
    }));
}

fn entry(index: usize, frame: SavedFrame) -> AnyView {
    let protocol = Protocols::get().current.get();
    let message = protocol.messages.iter().find(|message| message.name == frame.message);
    let caution = message.and_then(|message| message.caution.as_ref()).map(say);
    let (class, preview) = match frame.bytes(&protocol) {
        Ok(bytes) => ("code", hex::format_start(&bytes, 64)),
        Err(cause) => ("fault", say(&cause)),
    };
    let (name, key) = (excerpt(&frame.name), frame.key.map(|key| format!("Alt+{key}")));
    let label = |verb: Text| Signal::stored(format!("{} {name}", say(&verb)));
    let frame = StoredValue::new(frame);
    let actions = [
        ("↙", text!("Load", "载入"), Callback::new(move |()| load(&frame.get_value()))),
        (
            "✎",
            text!("Rename", "重命名"),
            Callback::new(move |()| Naming::get().open(Some(index), frame.get_value())),
        ),
        ("×", text!("Delete", "删除"), Callback::new(move |()| delete(index, frame.get_value()))),
    ];
    let send_label = label(text!("Send", "发送"));
    let actions = actions.map(|(mark, verb, act)| sign_button(mark, label(verb), act));
    let tip = preview.clone();
    view! {
        <li>
            <button class="name" aria-label=send_label title=send_label aria-keyshortcuts=key.clone()
                on:click=move |_| send(&frame.get_value())>{format!("▸ {name}")}</button>
            <span class=class title=tip>{preview}</span>
            <kbd class="hint">{key.clone()}</kbd>
            {actions}
            {caution.map(|caution| view! { <p class="note warning">{caution}</p> })}
        </li>
    }
    .into_any()
}

pub fn list() -> AnyView {
    let shelf = Shelves::get().current;
    let frames = Memo::new(move |_| shelf.read().frames.clone());
    let entries =
        move || frames.get().into_iter().enumerate().map(|(index, frame)| entry(index, frame)).collect_view();
    view! {
        <p class="hint" hidden=move || !frames.read().is_empty()>{t!(
            "Press Save frame, beside Send, to keep a frame here and send it by one click or a shortcut.",
            "点击“发送”旁的“保存帧”，即可把帧保存在这里，之后单击或按快捷键发送。"
        )}</p>
        <ul class="saved-frames">{entries}</ul>
    }
    .into_any()
}
