//! Tells the views that the capture changed, no more often than is of use.

use std::cell::Cell;
use std::time::Duration;

use leptos::prelude::*;

use super::Recorder;
use crate::line::{MILLISECOND, Time};
use crate::web::{clearance, clock};

/// Nobody reads a log faster, and each redraw takes the processor from reading and writing.
const DRAW_EVERY: Time = 60 * MILLISECOND;
/// A reply that was just written gets out of the machine first.
const DRAW_AFTER: Time = 10 * MILLISECOND;

thread_local! {
    static IS_DUE: Cell<bool> = const { Cell::new(false) };
    static DRAWN: Cell<Time> = const { Cell::new(0) };
}

impl Recorder {
    pub(super) fn draw_soon(self) {
        if IS_DUE.replace(true) {
            return;
        }
        let draw = move || {
            IS_DUE.set(false);
            DRAWN.set(clock::now());
            self.changed.notify();
        };
        let wait = (DRAWN.get() + DRAW_EVERY - clock::now()).max(DRAW_AFTER);
        set_timeout(move || clearance::on_clear_frame(draw), Duration::from_micros(wait as u64));
    }
}
