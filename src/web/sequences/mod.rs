//! Saved frames, and sequences of them.

mod editor;
mod frames;
mod running;

use std::collections::BTreeMap;

use leptos::prelude::*;

pub use frames::{SaveFrame, save_button};

use self::running::Running;
use super::persist::persisted;
use super::protocols::Protocols;
use super::service::Service;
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

/// A button that shows only a mark.
fn mark_button(mark: &'static str, label: Signal<String>, act: Callback<()>) -> AnyView {
    view! { <button class="quiet mark" aria-label=label title=label on:click=move |_| act.run(())>{mark}</button> }.into_any()
}

fn section(title: Signal<String>, is_open: RwSignal<bool>, contents: AnyView) -> AnyView {
    let toggle = move |event: web_sys::Event| {
        is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"))
    };
    view! { <details class="shelf" open=is_open on:toggle=toggle><summary>{title}</summary>{contents}</details> }.into_any()
}

#[component]
pub fn Sequences() -> impl IntoView {
    let [has_frames, has_sequences] = Shelves::get().is_open;
    [
        section(t!("Saved frames", "已保存的帧"), has_frames, frames::list()),
        section(t!("Sequences", "序列"), has_sequences, editor::editor()),
    ]
}
