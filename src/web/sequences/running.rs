//! Connects a sequence's runner to the line and the clock, whether or not its view is on show.

use leptos::prelude::*;

use crate::sequence::{Program, Report, Runner};
use crate::text::Text;
use crate::web::clock::{self, Alarm};
use crate::web::connection::{Connection, Status};
use crate::web::protocols::Protocols;
use crate::web::recorder::Recorder;
use crate::web::service::{Local, Service};
use crate::web::station::Station;

#[derive(Clone, Copy)]
pub struct Running {
    runner: Local<Option<Runner>>,
    alarm: Local<Alarm>,
    /// Of the run that goes on, or else of the last.
    pub report: RwSignal<Option<Report>>,
}

impl Service for Running {
    fn start() -> Self {
        let this = Self {
            runner: StoredValue::new_local(None),
            alarm: StoredValue::new_local(Alarm::new(|| Self::get().drive())),
            report: RwSignal::new(None),
        };
        // Sending is left to the alarm, because the station may be what is appending this record.
        Recorder::get().listen(move |record| {
            this.tell(&mut |runner| runner.handle_record(clock::now(), record));
        });
        Effect::new(move || {
            Protocols::get().current.track();
            this.stop(text!("the protocol was changed", "协议已更改"));
        });
        Effect::new(move || {
            if Connection::get().status.get() != Status::Open {
                this.stop(text!("the line was disconnected", "线路已断开"));
            }
        });
        this
    }
}

impl Running {
    pub fn run(self, program: Program) {
        let runner = Runner::new(program, Protocols::get().current.get_untracked(), clock::now());
        self.report.set(Some(runner.report().clone()));
        self.runner.set_value(Some(runner));
        self.drive();
    }

    pub fn stop(self, cause: Text) {
        self.tell(&mut |runner| runner.abort(clock::now(), cause.clone()));
    }

    fn tell(self, act: &mut dyn FnMut(&mut Runner)) {
        let mut slot = self.runner.write_value();
        let Some(runner) = slot.as_mut() else { return };
        let ended = runner.report().outcomes.len();
        act(runner);
        self.alarm.read_value().set(runner.deadline());
        if runner.report().outcomes.len() != ended {
            self.report.set(Some(runner.report().clone()));
        }
        slot.take_if(|runner| runner.deadline().is_none());
    }

    fn drive(self) {
        let (connection, mut bytes) = (Connection::get(), None);
        let blocked = untrack(|| connection.why_blocked());
        self.tell(&mut |runner| bytes = runner.poll_transmit(clock::now()));
        // A sequence that only waits and checks may run on a line that only listens.
        let is_open = connection.status.get_untracked() == Status::Open;
        let fault = match (bytes, blocked) {
            (Some(bytes), None) => Station::get().send(bytes).err(),
            (None, _) if is_open => None,
            (_, blocked) => blocked,
        };
        fault.into_iter().for_each(|cause| self.stop(cause));
    }
}
