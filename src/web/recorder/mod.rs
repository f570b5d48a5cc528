//! The page's capture. It lives outside the signals: views are told at most once an animation frame
//! that it changed, and read the rows that they show. Nothing here waits for drawing.

mod database;
mod holding;
mod list;
mod reading;
mod saving;

use std::ops::Deref;
use std::rc::Rc;
use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

pub use database::{CaptureInfo, Origin};
pub use list::CaptureList;
pub use reading::{Follower, Following};

use self::database::Lock;
use super::clock::{self, Alarm};
use super::protocols::Protocols;
use super::service::{Local, Service};
use crate::capture::{Capture, Content, Record};
use crate::line::{LineEvent, MILLISECOND, Time};

/// Rows and their bytes in memory; the rest are read back from storage when wanted.
const MOST_PAGE_BYTES: usize = 64 << 20;
/// After a stall, bytes that arrived in time can still be queued behind the alarm.
const SECOND_LOOK: Time = 15 * MILLISECOND;

/// Nobody reads a log faster, and each redraw takes the processor from reading and writing.
const DRAW_EVERY: Time = 60 * MILLISECOND;
/// A reply that was just written gets out of the machine first.
const DRAW_AFTER: Time = 10 * MILLISECOND;

type Listener = Rc<dyn Fn(&Record)>;

#[derive(Clone, Copy)]
pub struct Recorder {
    state: Local<State>,
    /// Notified in an animation frame, some 15 times a second, while the capture changes.
    pub changed: Trigger,
    /// Notified now and then even in a hidden tab, for what is cheap to show.
    pub counted: Trigger,
    /// Counts the times that all rows were replaced, by another capture or another protocol.
    pub generation: RwSignal<u32>,
    /// Changes with another capture, and with its name or origin.
    pub info: RwSignal<CaptureInfo>,
    pub is_storage_failing: RwSignal<bool>,
    /// Captures that were replaced while storage failed, oldest first.
    held: Local<Vec<(State, CaptureInfo)>>,
    listeners: Local<Vec<Listener>>,
    alarm: Local<Alarm>,
}

struct State {
    capture: Capture,
    lock: Option<Lock>,
    is_empty: bool,
    is_info_unsaved: bool,
    /// The event that opened the line, while it is open.
    opened: Option<LineEvent>,
    is_draw_due: bool,
    drawn: Time,
    has_looked_twice: bool,
    /// Blocks on their way from storage.
    loading: Vec<usize>,
}

impl State {
    fn new(capture: Capture, lock: Option<Lock>) -> Self {
        let is_empty = lock.is_none();
        Self {
            capture,
            lock,
            is_empty,
            is_info_unsaved: false,
            opened: None,
            is_draw_due: false,
            drawn: 0,
            has_looked_twice: false,
            loading: Vec::new(),
        }
    }
}

impl Service for Recorder {
    fn start() -> Self {
        let protocol = Protocols::get().current;
        let this = Self {
            state: StoredValue::new_local(State::new(
                Capture::new(protocol.get_untracked(), MOST_PAGE_BYTES),
                None,
            )),
            changed: Trigger::new(),
            counted: Trigger::new(),
            generation: RwSignal::new(0),
            info: RwSignal::new(CaptureInfo::new(Origin::Port)),
            is_storage_failing: RwSignal::new(false),
            held: StoredValue::new_local(Vec::new()),
            listeners: StoredValue::new_local(Vec::new()),
            alarm: StoredValue::new_local(Alarm::new(|| Self::get().append_due())),
        };
        Effect::new(move || {
            let protocol = protocol.get();
            if !std::sync::Arc::ptr_eq(&protocol, this.capture().protocol()) {
                this.state.update_value(|state| {
                    state.capture.set_protocol(protocol);
                    state.is_info_unsaved = true;
                });
                this.rows_replaced();
            }
        });
        this.keep_saving();
        this
    }
}

struct CaptureGuard<G>(G);

impl<G: Deref<Target = State>> Deref for CaptureGuard<G> {
    type Target = Capture;

    fn deref(&self) -> &Capture {
        &self.0.capture
    }
}

impl Recorder {
    /// Must be dropped before anything is appended, and before any `await`.
    pub fn capture(self) -> impl Deref<Target = Capture> {
        CaptureGuard(self.state.read_value())
    }

    /// `listener` is called with every record as it is appended, for the life of the page.
    pub fn listen(self, listener: impl Fn(&Record) + 'static) {
        self.listeners.write_value().push(Rc::new(listener));
    }

    pub fn append(self, record: &Record) {
        let was_empty = {
            let mut state = self.state.write_value();
            state.capture.append(record);
            state.has_looked_twice = false;
            if let Content::Line(event) = &record.content
                && event.ends_frames()
            {
                state.opened = matches!(event, LineEvent::Opened { .. }).then(|| event.clone());
            }
            std::mem::take(&mut state.is_empty)
        };
        if was_empty {
            self.claim();
        }
        self.set_alarm();
        self.draw_soon();
        self.listeners.get_value().iter().for_each(|listener| listener(record));
    }

    pub fn line_event(self, event: LineEvent) {
        self.append(&Record::at(clock::now(), Content::Line(event)));
    }

    fn claim(self) {
        let id = self.info.read_untracked().id.clone();
        self.info.update(|info| info.started = clock::now());
        spawn_local(async move {
            let lock = Lock::take(&id).await.ok();
            if self.info.read_untracked().id == id {
                self.state.write_value().lock = lock;
            }
        });
    }

    /// Goes on in the current capture if it has the same origin, and otherwise starts another.
    pub fn resume(self, origin: Origin) {
        if origin == Origin::File || self.info.read_untracked().origin != origin {
            self.start_capture(CaptureInfo::new(origin));
        }
    }

    /// The capture so far stays in storage. An open line goes on in the new one.
    pub fn start_capture(self, info: CaptureInfo) {
        let opened = self.state.read_value().opened.clone();
        let capture = Capture::new(Protocols::get().current.get_untracked(), MOST_PAGE_BYTES);
        self.replace(State::new(capture, None), info);
        opened.into_iter().for_each(|event| self.line_event(event));
    }

    fn replace(self, state: State, info: CaptureInfo) {
        self.save_the_rest();
        let old = (std::mem::replace(&mut *self.state.write_value(), state), self.info.get_untracked());
        self.info.set(info);
        self.rows_replaced();
        self.hold_if_unsaved(old);
    }

    fn rows_replaced(self) {
        self.generation.update(|generation| *generation += 1);
        self.changed.notify();
        self.catch_up();
    }

    fn set_alarm(self) {
        let state = self.state.read_value();
        if state.opened.is_some() {
            self.alarm.read_value().set(state.capture.next_due().and_then(|record| record.time));
        }
    }

    /// Records that the line fell idle or a reply is overdue, once it is sure that nothing came.
    fn append_due(self) {
        let now = clock::now();
        let due = self
            .capture()
            .next_due()
            .filter(|record| self.state.read_value().opened.is_some() && record.time <= Some(now));
        let Some(record) = due else { return self.set_alarm() };
        let is_late = record.time < Some(now - SECOND_LOOK);
        if is_late && !std::mem::replace(&mut self.state.write_value().has_looked_twice, true) {
            return self.alarm.read_value().set(Some(now + SECOND_LOOK));
        }
        self.append(&record);
    }

    fn draw_soon(self) {
        let mut state = self.state.write_value();
        if !std::mem::replace(&mut state.is_draw_due, true) {
            let wait = (state.drawn + DRAW_EVERY - clock::now()).max(DRAW_AFTER);
            set_timeout(
                move || clock::on_clear_frame(move || self.draw()),
                Duration::from_micros(wait as u64),
            );
        }
    }

    fn draw(self) {
        if std::mem::take(&mut self.state.write_value().is_draw_due) {
            self.state.write_value().drawn = clock::now();
            self.changed.notify();
        }
    }
}
