//! Keeps the panel's model abreast of the capture.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;

use crate::capture::{Capture, RowRef};
use crate::definition::Protocol;
use crate::devices::panel::Backlog;
use crate::line::Time;
use crate::web::clock::Pace;
use crate::web::recorder::{Follower, Following, Recorder};
use crate::web::service::{Local, Service};

/// A shorter way to go is over too soon to want a word.
const ROWS_WORTH_PROGRESS: usize = 100_000;

/// It starts when the tab is first opened and then stays, so that a long capture is read once. While
/// the tab is closed, rows are sorted into the backlog and none is decoded.
#[derive(Clone, Copy)]
pub struct Feed(Local<(Rc<RefCell<Fed>>, Following)>);

pub struct Fed {
    pub protocol: Arc<Protocol>,
    pub backlog: Backlog,
    /// The time of the last row that has one.
    pub end: Option<Time>,
    /// How far a long past has been read.
    pub percent: Option<usize>,
    is_new: bool,
}

impl Fed {
    fn new(capture: &Capture) -> Self {
        let protocol = capture.protocol().clone();
        Self { backlog: Backlog::new(&protocol), protocol, end: None, percent: None, is_new: true }
    }

    /// Decodes for one slice of time at most, and returns whether the panel may have changed.
    pub fn advance(&mut self) -> bool {
        let (pace, mut has_changed) = (Pace::start(), std::mem::take(&mut self.is_new));
        while !pace.is_due() && self.backlog.feed_one(&self.protocol) {
            has_changed = true;
        }
        has_changed
    }
}

impl Service for Feed {
    fn start() -> Self {
        let recorder = Recorder::get();
        let fed = Rc::new(RefCell::new(Fed::new(&recorder.capture())));
        Self(StoredValue::new_local((fed.clone(), recorder.follow(fed))))
    }
}

impl Feed {
    pub fn state(self) -> Rc<RefCell<Fed>> {
        self.0.read_value().0.clone()
    }
}

impl Follower for Rc<RefCell<Fed>> {
    fn restart(&mut self, capture: &Capture) {
        self.replace(Fed::new(capture));
    }

    fn row(&mut self, capture: &Capture, row: RowRef) {
        let Fed { protocol, backlog, end, .. } = &mut *self.borrow_mut();
        *end = row.row.time().or(*end);
        let Some(verdict) = row.row.verdict() else { return };
        let needs_request = verdict.binding(protocol).is_some_and(|binding| binding.needs_request);
        let request = row.request().filter(|_| needs_request).and_then(|index| capture.row(index));
        let request = request.map(|request| (request.bytes(), request.row.subject()));
        backlog.push(protocol, (row.bytes(), verdict), row.row.time(), request);
    }

    fn progress(&mut self, next: usize, total: usize) {
        self.borrow_mut().percent =
            (total.saturating_sub(next) > ROWS_WORTH_PROGRESS).then(|| next / (total / 100));
    }
}
