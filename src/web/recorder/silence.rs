//! Records that the line fell idle or a reply is overdue, once it is sure that nothing came.

use leptos::prelude::*;

use super::Recorder;
use crate::line::{MILLISECOND, Time};
use crate::web::clock::{self, Alarm};
use crate::web::service::{Local, Service};

/// After a stall, bytes that arrived in time can still be queued behind the alarm.
const SECOND_LOOK: Time = 15 * MILLISECOND;

#[derive(Clone, Copy)]
struct Watch(Local<Alarm>);

impl Service for Watch {
    fn start() -> Self {
        Self(StoredValue::new_local(Alarm::new(|| Recorder::get().append_due())))
    }
}

impl Recorder {
    pub(super) fn watch_for_silence(self) {
        let state = self.state.read_value();
        if state.opened.is_some() {
            Watch::get().0.read_value().set(state.capture.next_due().and_then(|record| record.time));
        }
    }

    fn append_due(self) {
        let now = clock::now();
        let due = self
            .capture()
            .next_due()
            .filter(|record| self.state.read_value().opened.is_some() && record.time <= Some(now));
        let Some(record) = due else { return self.watch_for_silence() };
        let is_late = record.time < Some(now - SECOND_LOOK);
        if is_late && !std::mem::replace(&mut self.state.write_value().has_looked_twice, true) {
            return Watch::get().0.read_value().set(Some(now + SECOND_LOOK));
        }
        self.append(&record);
    }
}
