//! Tells the views that the capture changed, no more often than is of use.

use std::cell::Cell;
use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::Recorder;
use crate::line::{MILLISECOND, Time};
use crate::web::{clearance, clock};

/// Nobody reads a log faster, and each redraw takes the processor from reading and writing.
const DRAW_EVERY: Time = 60 * MILLISECOND;
/// A flood of over 200,000 rows a second is drawn less often, down to this.
const DRAW_AT_LEAST_EVERY: Time = 250 * MILLISECOND;
const REST_FOR_EACH_ROW: Time = 5;
/// A reply that was just written gets out of the machine first.
const DRAW_AFTER: Time = 10 * MILLISECOND;

thread_local! {
    static IS_DUE: Cell<bool> = const { Cell::new(false) };
    static NEXT_DRAW: Cell<Time> = const { Cell::new(0) };
    static ROWS_DRAWN: Cell<usize> = const { Cell::new(0) };
}

impl Recorder {
    pub(super) fn draw_soon(self) {
        if IS_DUE.replace(true) {
            return;
        }
        let wait = (NEXT_DRAW.get() - clock::now()).max(DRAW_AFTER);
        set_timeout(move || spawn_local(self.draw()), Duration::from_micros(wait as u64));
    }

    async fn draw(self) {
        clearance::clear_frame().await;
        IS_DUE.set(false);
        let rows = self.capture().row_count();
        let rest = rows.saturating_sub(ROWS_DRAWN.replace(rows)) as Time * REST_FOR_EACH_ROW;
        NEXT_DRAW.set(clock::now() + rest.clamp(DRAW_EVERY, DRAW_AT_LEAST_EVERY));
        self.changed.notify();
    }
}
