//! Saved frames, and sequences of them.

mod editor;
mod frames;
mod naming;
mod running;

use std::collections::BTreeMap;

use leptos::prelude::*;

pub use naming::{NamingDialog, save_composed, save_frame};

use self::running::Running;
use super::persist::persisted;
use super::protocols::Protocols;
use super::service::Service;
use super::widgets::fold;
use crate::sequence::Shelf;

#[derive(Clone, Copy)]
struct Shelves {
    by_protocol: RwSignal<BTreeMap<String, Shelf>>,
    /// That of the protocol in use.
    current: Memo<Shelf>,
    /// The index of the sequence on show.
    chosen: RwSignal<usize>,
    /// Whether the sections of frames and of sequences are unfolded.
    is_open: [RwSignal<bool>; 2],
}

impl Service for Shelves {
    fn start() -> Self {
        let (by_protocol, id) = (persisted::<BTreeMap<String, Shelf>>("saved"), Protocols::get().id);
        let current = Memo::new(move |_| by_protocol.read().get(&id.get()).cloned().unwrap_or_default());
        window_event_listener(leptos::ev::keydown, frames::send_by_shortcut);
        Self { by_protocol, current, chosen: RwSignal::new(0), is_open: [true, false].map(RwSignal::new) }
    }
}

impl Shelves {
    fn change(self, change: &mut dyn FnMut(&mut Shelf)) {
        let id = Protocols::get().id.get_untracked();
        self.by_protocol.update(|all| change(all.entry(id).or_default()));
    }
}

pub fn start() {
    Shelves::get();
    Running::get();
}

#[component]
pub fn Sequences() -> impl IntoView {
    let [has_frames, has_sequences] = Shelves::get().is_open;
    [
        fold("shelf", t!("Saved frames", "已保存的帧"), has_frames, frames::list),
        fold("shelf", t!("Sequences", "序列"), has_sequences, editor::editor),
    ]
}
