//! Keeps the end of the capture for the terminal.

use leptos::prelude::*;

use crate::capture::{Content, Record};
use crate::terminal::Tail;
use crate::web::recorder::Recorder;
use crate::web::service::{Local, Service};

/// As many full rows as the tail holds, and more short ones than the scrollback does.
const MOST_PAST_ROWS: usize = 8192;

#[derive(Clone, Copy)]
pub struct Feed(pub Local<State>);

#[derive(Default)]
pub struct State {
    pub tail: Tail,
    /// Counts the times that the tail's positions started over.
    pub edition: u32,
    /// Counts the times that the line opened or closed.
    pub interruptions: u32,
    capture_id: String,
    has_sought_past: bool,
}

impl Service for Feed {
    fn start() -> Self {
        let this = Self(StoredValue::new_local(State::default()));
        Recorder::get().listen(move |record| this.hear(record));
        this
    }
}

impl Feed {
    /// Starts over if another capture is in use.
    pub fn follow_capture(self) {
        let (info, mut state) = (Recorder::get().info.read_untracked(), self.0.write_value());
        if state.capture_id != info.id {
            state.capture_id.clone_from(&info.id);
            (state.tail, state.has_sought_past) = (Tail::default(), false);
            state.edition += 1;
        }
    }

    fn hear(self, record: &Record) {
        self.follow_capture();
        let mut state = self.0.write_value();
        state.tail.push(record);
        state.interruptions +=
            u32::from(matches!(&record.content, Content::Line(event) if event.ends_frames()));
    }

    /// Whether [`Self::load_past`] is due: the capture came from storage, and is decoded by now.
    pub fn claim_past(self) -> bool {
        let (capture, mut state) = (Recorder::get().capture(), self.0.write_value());
        let statistics = capture.statistics();
        capture.behind().is_none()
            && state.tail.lacks_past(statistics.rx_bytes + statistics.tx_bytes)
            && !std::mem::replace(&mut state.has_sought_past, true)
    }

    pub async fn load_past(self) {
        let recorder = Recorder::get();
        let (end, generation) = (recorder.capture().row_count(), recorder.generation.get_untracked());
        let (rows, mut past) = (end.saturating_sub(MOST_PAST_ROWS)..end, Tail::default());
        recorder.scan(rows, &mut |_, row| past.push_row(&row), &mut |_| true).await;
        let mut state = self.0.write_value();
        state.has_sought_past = recorder.generation.get_untracked() == generation;
        if state.has_sought_past && state.tail.start() == 0 {
            state.tail.prepend(past);
            state.edition += 1;
        }
    }
}
