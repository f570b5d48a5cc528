//! Saving a frame under a name and a shortcut.

use leptos::prelude::*;

use super::Shelves;
use crate::hex;
use crate::sequence::{SavedFrame, free_name};
use crate::text::{Text, excerpt};
use crate::web::composer::Composer;
use crate::web::protocols::Protocols;
use crate::web::service::Service;
use crate::web::side::{Side, SideTab};
use crate::web::widgets::{Dialog, Fault, Labelled, Select};
use crate::web::words::say;

/// A frame that is being named, with its index if it is saved already.
#[derive(Clone, Copy)]
pub struct Naming {
    is_open: RwSignal<bool>,
    index: StoredValue<Option<usize>>,
    frame: RwSignal<SavedFrame>,
    fault: RwSignal<Option<Text>>,
}

impl Service for Naming {
    fn start() -> Self {
        Self {
            is_open: RwSignal::new(false),
            index: StoredValue::new(None),
            frame: RwSignal::default(),
            fault: RwSignal::new(None),
        }
    }
}

impl Naming {
    pub fn open(self, index: Option<usize>, frame: SavedFrame) {
        self.index.set_value(index);
        self.frame.set(frame);
        self.fault.set(None);
        self.is_open.set(true);
    }

    fn save(self) {
        let (shelves, index, mut outcome) = (Shelves::get(), self.index.get_value(), Ok(()));
        shelves.change(&mut |shelf| outcome = shelf.put(index, self.frame.get_untracked()));
        self.is_open.set(outcome.is_err());
        if outcome.is_ok() && index.is_none() {
            shelves.is_open[0].set(true);
            Side::get().show(SideTab::Tools);
        }
        self.fault.set(outcome.err());
    }
}

#[component]
pub fn NamingDialog() -> impl IntoView {
    let naming @ Naming { is_open, frame, fault, .. } = Naming::get();
    let choices = Signal::derive(|| {
        let shelf = Shelves::get().current.read();
        let choice = |key: u8| {
            let owner = shelf.frames.iter().find(|frame| frame.key == Some(key));
            let owner = owner.map(|frame| format!(" ({})", excerpt(&frame.name))).unwrap_or_default();
            (key.to_string(), format!("Alt+{key}{owner}"))
        };
        [(String::new(), say(&text!("None", "无")))]
            .into_iter()
            .chain((1..=9).map(choice))
            .collect::<Vec<_>>()
    });
    let key = Signal::derive(move || frame.read().key.map(|key| key.to_string()).unwrap_or_default());
    let save_on_enter = move |event: web_sys::KeyboardEvent| {
        if event.key() == "Enter" && !event.is_composing() {
            event.prevent_default();
            naming.save();
        }
    };
    let (input, shortcut) = (NodeRef::<leptos::html::Input>::new(), t!("Shortcut", "快捷键"));
    Effect::new(move || {
        if let Some(input) = input.get() {
            request_animation_frame(move || {
                input.focus().ok();
                input.select();
            });
        }
    });
    view! {
        <Dialog title=t!("Saved frame", "保存帧") is_open>
            <Labelled label=t!("Name", "名称")>
                <input node_ref=input maxlength="80" prop:value=move || frame.read().name.clone() on:keydown=save_on_enter
                    on:input=move |event| frame.write().name = event_target_value(&event) />
            </Labelled>
            <Labelled label=shortcut>
                <Select label=shortcut choices value=key on_change=move |key: String| frame.write().key = key.parse().ok() />
            </Labelled>
            <Fault text=fault />
            <div class="actions"><button type="button" class="primary" on:click=move |_| naming.save()>{t!("Save", "保存")}</button></div>
        </Dialog>
    }
}

/// Asks for a name, and proposes the one that `frame` has.
pub fn save_frame(frame: SavedFrame) {
    let shelf = Shelves::get().current.get_untracked();
    let name = free_name(frame.name.trim(), &|name| shelf.frames.iter().any(|frame| frame.name == name));
    Naming::get().open(None, SavedFrame { name, key: shelf.free_key(), ..frame });
}

pub fn save_composed() {
    composed().into_iter().for_each(save_frame);
}

fn composed() -> Option<SavedFrame> {
    let composer = Composer::get();
    let bytes = composer.frame.get().ok()?;
    let (protocol, blank) = (Protocols::get().current.get(), SavedFrame::default());
    Some(match composer.draft.contents() {
        Some((message, fields)) => {
            let name = say(&protocol.messages.get(protocol.message_id(&message).ok()?)?.label);
            SavedFrame { name, message, fields, ..blank }
        }
        None => SavedFrame { name: hex::format_start(&bytes, 8), hex: hex::format(&bytes), ..blank },
    })
}
