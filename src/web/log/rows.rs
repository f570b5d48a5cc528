//! The rows that are in view.

use leptos::prelude::*;

use super::entry::{Key, entry};
use super::{Log, ROW_PIXELS};
use crate::text::Language;
use crate::web::recorder::Recorder;
use crate::web::service::Service;
use crate::web::words::language;

/// Rows are placed on a sheet of this many, which the browser draws once and then only moves.
const SHEET_ROWS: usize = 4096;

fn keys(log: Log) -> Vec<Key> {
    let recorder = Recorder::get();
    recorder.changed.track();
    log.matches_changed.track();
    let (generation, is_chinese) = (recorder.generation.get(), language() == Language::Zh);
    let sheet_top = log.first_shown() / SHEET_ROWS * SHEET_ROWS;
    let key = |position: usize| {
        let index = log.index_at(position)?;
        let is_loaded = recorder.capture().row(index).is_some();
        if !is_loaded {
            recorder.want(index);
        }
        let before = position.checked_sub(1).and_then(|position| log.index_at(position));
        Some(Key { position, sheet_top, index, before, generation, is_loaded, is_chinese })
    };
    log.in_view().filter_map(key).collect()
}

pub fn rows() -> AnyView {
    let log = Log::get();
    let keys = Memo::new(move |_| keys(log));
    let shift = move || format!("translateY(-{}px)", log.first_shown() % SHEET_ROWS * ROW_PIXELS);
    view! {
        <div class="window">
            <div class="sheet" style:transform=shift><For each=move || keys.get() key=|key| *key children=entry /></div>
        </div>
    }
    .into_any()
}
