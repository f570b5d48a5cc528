//! The page's capture. It lives outside the signals: views are told now and then
//! that it changed, and read the rows that they show. Nothing here waits for drawing.

mod database;
mod holding;
mod list;
mod reading;
mod redraw;
mod saving;
mod silence;
mod stored;

use std::ops::Deref;
use std::rc::Rc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

pub use database::{CaptureInfo, Origin, has_database};
pub use list::CapturesDialog;
pub use reading::{Follower, Following};

use self::database::Lock;
use super::clock;
use super::protocols::Protocols;
use super::service::{Local, Service};
use crate::capture::{Capture, Content, Record};
use crate::line::LineEvent;

/// Rows and their bytes in memory; the rest are read back from storage when wanted.
const MOST_PAGE_BYTES: usize = 64 << 20;

type Listener = Rc<dyn Fn(&Record)>;

#[derive(Clone, Copy)]
pub struct Recorder {
    state: Local<State>,
    /// Notified in an animation frame, some 15 times a second, while the capture changes.
    pub changed: Trigger,
    /// Notified now and then in a hidden tab, for what is cheap to show.
    pub counted: Trigger,
    /// Counts the times that all rows were replaced, by another capture or another protocol.
    pub generation: RwSignal<u32>,
    /// Changes with another capture, and with its name or origin.
    pub info: RwSignal<CaptureInfo>,
    pub is_storage_failing: RwSignal<bool>,
    /// Captures that were replaced while storage failed, oldest first.
    held: Local<Vec<(State, CaptureInfo)>>,
    listeners: Local<Vec<Listener>>,
}

struct State {
    capture: Capture,
    lock: Option<Lock>,
    is_empty: bool,
    is_info_unsaved: bool,
    /// The event that opened the line, while it is open.
    opened: Option<LineEvent>,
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
            has_looked_twice: false,
            loading: Vec::new(),
        }
    }
}

impl Service for Recorder {
    fn start() -> Self {
        let capture = Capture::new(Protocols::get().current.get_untracked(), MOST_PAGE_BYTES);
        Self {
            state: StoredValue::new_local(State::new(capture, None)),
            changed: Trigger::new(),
            counted: Trigger::new(),
            generation: RwSignal::new(0),
            info: RwSignal::new(CaptureInfo::new(Origin::Port)),
            is_storage_failing: RwSignal::new(false),
            held: StoredValue::new_local(Vec::new()),
            listeners: StoredValue::new_local(Vec::new()),
        }
    }
}

/// From now on the capture is saved, and follows the protocol in use.
pub fn start() {
    let (recorder, protocol) = (Recorder::get(), Protocols::get().current);
    Effect::new(move || {
        let protocol = protocol.get();
        if !std::sync::Arc::ptr_eq(&protocol, recorder.capture().protocol()) {
            recorder.state.update_value(|state| {
                state.capture.set_protocol(protocol);
                state.is_info_unsaved = true;
            });
            recorder.rows_replaced();
        }
    });
    recorder.keep_saving();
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

    pub fn has_rows(self) -> Memo<bool> {
        Memo::new(move |_| {
            self.changed.track();
            self.capture().row_count() > 0
        })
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
        self.watch_for_silence();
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
        if self.info.read_untracked().origin != origin {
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
}
