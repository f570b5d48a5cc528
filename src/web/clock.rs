//! The time, and timers that a hidden tab does not slow.

use std::cell::Cell;
use std::rc::Rc;

use wasm_bindgen::prelude::*;

use crate::line::{MILLISECOND, SECOND, Time};

#[wasm_bindgen(module = "/src/web/js/clock.js")]
extern "C" {
    fn after(ms: f64, callback: JsValue);
    pub async fn sleep(ms: f64);
    #[wasm_bindgen(js_name = nextTask)]
    pub async fn next_task();
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn steady_ms() -> f64;
}

/// Never goes back. The steady clock stops while a computer sleeps, so the calendar pulls it forward.
pub fn now() -> Time {
    thread_local!(static ORIGIN: Cell<Time> = const { Cell::new(0) });
    let (steady, calendar) = ((steady_ms() * 1000.0) as Time, js_sys::Date::now() as Time * MILLISECOND);
    if calendar - steady > ORIGIN.get() + 2 * SECOND {
        ORIGIN.set(calendar - steady);
    }
    ORIGIN.get() + steady
}

/// How far local time is ahead of UTC at `time`.
pub fn local_offset(time: Time) -> Time {
    let minutes = js_sys::Date::new(&((time / MILLISECOND) as f64).into()).get_timezone_offset();
    -(minutes as Time) * 60 * SECOND
}

/// Wakes a part that keeps one next deadline. It may ring early, and the part then sets it again.
#[derive(Clone)]
pub struct Alarm {
    armed: Rc<Cell<Option<Time>>>,
    ring: Rc<dyn Fn()>,
}

impl Alarm {
    pub fn new(ring: impl Fn() + 'static) -> Self {
        Self { armed: Rc::default(), ring: Rc::new(ring) }
    }

    /// Costs nothing unless `deadline` is earlier than the one already set.
    pub fn set(&self, deadline: Option<Time>) {
        let Some(deadline) =
            deadline.filter(|&deadline| self.armed.get().is_none_or(|armed| deadline < armed))
        else {
            return;
        };
        self.armed.set(Some(deadline));
        let Self { armed, ring } = self.clone();
        let wake = Closure::once_into_js(move || {
            if armed.get() == Some(deadline) {
                armed.set(None);
                ring();
            }
        });
        after(deadline.saturating_sub(now()).clamp(0, 3600 * SECOND) as f64 / 1000.0, wake);
    }
}

/// Cuts long work into slices, so that the page stays responsive.
pub struct Pace(f64);

impl Pace {
    const SLICE_MS: f64 = 8.0;

    pub fn start() -> Self {
        Self(steady_ms())
    }

    pub fn is_due(&self) -> bool {
        steady_ms() - self.0 >= Self::SLICE_MS
    }

    /// Yields to the browser if this slice is used up.
    pub async fn breathe(&mut self) {
        if self.is_due() {
            next_task().await;
            *self = Self::start();
        }
    }
}
