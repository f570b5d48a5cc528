//! Keeps the page's one thread free at the moment of a write.

use std::cell::Cell;

use super::clock::{now, sleep};
use crate::line::{MILLISECOND, Time};

/// Drawing that starts this soon before a write could make it late.
const CLEARANCE: Time = 14 * MILLISECOND;
/// Work that is in no hurry waits this long for a write, and then has the whole gap after it.
const MOST_LULL_WAIT: Time = 40 * MILLISECOND;
/// A line that is never clear must not freeze the page.
const MOST_SKIPPED_FRAMES: u32 = 6;

thread_local!(static NEXT_WRITE: Cell<Option<Time>> = const { Cell::new(None) });

/// Tells [`lull`] and [`on_clear_frame`] when the next write is due.
pub fn keep_clear(write: Option<Time>) {
    NEXT_WRITE.set(write);
}

fn until_write(within: Time) -> Option<Time> {
    Some(NEXT_WRITE.get()? - now()).filter(|wait| wait.abs() < within)
}

/// Lets a write that is about to fall due go first.
pub async fn lull() {
    if let Some(wait) = until_write(MOST_LULL_WAIT) {
        sleep(wait.max(0) as f64 / 1000.0 + 2.0).await;
    }
}

/// Calls `draw` in the next animation frame that is not just before a write.
pub fn on_clear_frame(draw: impl FnOnce() + 'static) {
    wait_for_frame(Box::new(draw), MOST_SKIPPED_FRAMES);
}

fn wait_for_frame(draw: Box<dyn FnOnce()>, skips: u32) {
    leptos::prelude::request_animation_frame(move || match until_write(CLEARANCE) {
        Some(_) if skips > 0 => wait_for_frame(draw, skips - 1),
        _ => draw(),
    });
}
