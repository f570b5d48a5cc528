//! Keeps the page's one thread free at the moment of a write.

use std::cell::Cell;
use std::ops::Range;

use js_sys::Promise;
use leptos::prelude::window;
use wasm_bindgen_futures::JsFuture;

use super::clock::{now, sleep};
use crate::line::{MILLISECOND, Time};

/// Drawing, with the browser's own part of it, takes most of a frame.
const BEFORE_WRITE: Time = 15 * MILLISECOND;
/// A write is on its way through the browser's other processes for this long, and they need the processor.
const AFTER_WRITE: Time = 1500;
/// Work that is in no hurry waits this long for a write, and then has the whole gap after it.
const MOST_LULL_WAIT: Time = 40 * MILLISECOND;
/// Each frame that is skipped asks for this much less room, so that the next best moment is taken.
const CONCESSION: Time = 250;
/// A line that is never clear must not freeze the page.
const MOST_SKIPPED_FRAMES: Time = 12;

/// The next request is least likely this long after a reply, and again once the host seems to have stopped.
const AFTER_REPLY: Range<Time> = 5 * MILLISECOND..35 * MILLISECOND;
const HOST_STOPPED: Time = 250 * MILLISECOND;

/// The console's writes on a real line.
#[derive(Clone, Copy)]
pub struct Writes {
    pub last: Time,
    pub next: Option<Time>,
    /// A request may call for one at any moment.
    pub are_replies: bool,
}

thread_local!(static WRITES: Cell<Option<Writes>> = const { Cell::new(None) });

pub fn keep_clear(writes: Option<Writes>) {
    WRITES.set(writes);
}

fn until_write(within: Time) -> Option<Time> {
    Some(WRITES.get()?.next? - now()).filter(|wait| wait.abs() < within)
}

fn has_just_written() -> bool {
    WRITES.get().is_some_and(|writes| now() - writes.last < AFTER_WRITE)
}

fn may_be_asked() -> bool {
    let since = WRITES.get().filter(|writes| writes.are_replies).map(|writes| now() - writes.last);
    since.is_some_and(|since| since < HOST_STOPPED && !AFTER_REPLY.contains(&since))
}

/// Lets a reply that may soon be asked for, or a write that is about to fall due, go first.
pub async fn lull() {
    let limit = now() + HOST_STOPPED;
    while may_be_asked() && now() < limit {
        sleep(20.0).await;
    }
    if let Some(wait) = until_write(MOST_LULL_WAIT) {
        sleep(wait.max(0) as f64 / 1000.0 + 2.0).await;
    }
}

/// Returns in the next animation frame that is in the way of no write. A hidden tab has none.
pub async fn clear_frame() {
    for skipped in 0..=MOST_SKIPPED_FRAMES {
        let frame = Promise::new(&mut |resolve, _| drop(window().request_animation_frame(&resolve)));
        JsFuture::from(frame).await.ok();
        let room = BEFORE_WRITE - skipped * CONCESSION;
        if until_write(room).is_none() && !has_just_written() && !may_be_asked() {
            return;
        }
    }
}

/// The rest between two draws of a view that draws by the clock.
pub async fn clear_frame_after(ms: f64) {
    sleep(ms).await;
    clear_frame().await;
}
