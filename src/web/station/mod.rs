//! The console's end of the line: sending, polling, responding and simulating.

mod polling;
mod rehearsal;
mod responding;
mod simulating;
mod views;

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;

pub use views::{
    AutomationTab, EchoSetting, PollingTab, SimulateButton, StartPollingButton, simulate, toggle_polling,
};

use super::clearance::{Writes, keep_clear};
use super::clock::{self, Alarm};
use super::connection::{Connection, Status, Written};
use super::notices::{Level, Notice, Notices};
use super::persist::{persisted, persisted_apart};
use super::protocols::Protocols;
use super::recorder::Recorder;
use super::service::{Local, Service};
use crate::capture::Record;
use crate::definition::Protocol;
use crate::devices::{FarEnd, Role};
use crate::exchange::{self, Plan, Rules, earliest};
use crate::line::{Direction, SECOND, Time};
use crate::text::Text;

const TOPIC: &str = "station";
/// A problem that recurs with every frame is shown again only after this long.
const REPEAT_AFTER: Time = 5 * SECOND;

pub fn start() {
    Station::get();
}

#[derive(Clone, Copy)]
pub struct Station {
    /// Never borrowed across a write or an append.
    core: Local<exchange::Station>,
    far: Local<Option<FarEnd>>,
    alarm: Local<Alarm>,
    last_write: StoredValue<Time>,
    last_problem: StoredValue<Option<(Text, Time)>>,
    removes_echo: RwSignal<bool>,
    /// What the user made of each protocol's default plan and rules.
    plans: RwSignal<BTreeMap<String, Plan>>,
    rules: RwSignal<BTreeMap<String, Rules>>,
    /// Each holds what it was last given here, for as long as it runs or waits for the device.
    polled: RwSignal<Option<Plan>>,
    answered: RwSignal<Option<Rules>>,
    is_playing: RwSignal<bool>,
    /// The console's role on a real line, and on a simulated one.
    roles: RwSignal<[Role; 2]>,
    seed: RwSignal<u32>,
    /// The Device tab shows the responder, and not the simulators.
    shows_rules: RwSignal<bool>,
}

impl Service for Station {
    fn start() -> Self {
        let current = Protocols::get().current;
        let this = Self {
            core: StoredValue::new_local(exchange::Station::new(current.get_untracked())),
            far: StoredValue::new_local(None),
            alarm: StoredValue::new_local(Alarm::new(|| Self::get().ring())),
            last_write: StoredValue::new(0),
            last_problem: StoredValue::new(None),
            removes_echo: persisted_apart("echo_removal"),
            plans: persisted("plans"),
            rules: persisted("rules"),
            polled: RwSignal::new(None),
            answered: RwSignal::new(None),
            is_playing: RwSignal::new(false),
            roles: RwSignal::new([Role::Device, Role::Host]),
            seed: RwSignal::new(0),
            shows_rules: RwSignal::new(false),
        };
        Effect::new(move || {
            let protocol = current.get();
            untrack(|| this.follow_protocol(protocol));
            this.follow_line();
        });
        Effect::new(move || {
            this.plans.track();
            this.rules.track();
            untrack(|| this.stop_what_others_changed());
        });
        this
    }
}

impl Station {
    /// Sends a frame, or any bytes, as soon as the protocol's gaps allow.
    pub fn send(self, frame: Vec<u8>) -> Result<(), Text> {
        self.require_writable()?;
        self.hear_far(clock::now());
        self.core.write_value().send(clock::now(), frame)?;
        self.transmit(&|| ())
    }

    /// Bytes given to [`Self::send`] that the system has not taken yet. A long send paces itself by this.
    pub fn queued(self) -> usize {
        self.core.read_value().unsent_bytes() + Connection::get().queued()
    }

    /// Takes bytes that the line received.
    pub fn receive(self, bytes: &[u8]) {
        let now = clock::now();
        let heard = self.core.write_value().handle_bytes(now, bytes);
        // Recording decodes, so the reply goes first.
        self.complain(self.transmit(&|| record(now, &heard)));
    }

    fn protocol(self) -> Arc<Protocol> {
        self.core.read_value().protocol().clone()
    }

    fn require_writable(self) -> Result<(), Text> {
        untrack(|| Connection::get().why_blocked()).map_or(Ok(()), Err)
    }

    fn ring(self) {
        let now = clock::now();
        self.hear_far(now);
        let released = self.core.write_value().handle_timeout(now);
        record(now, &released);
        self.proceed();
    }

    /// Follows every change to the core.
    fn proceed(self) {
        self.complain(self.transmit(&|| ()));
    }

    fn complain(self, outcome: Result<(), Text>) {
        let problem = outcome.err().or_else(|| self.core.write_value().take_problem());
        let problem = problem.or_else(|| self.far.write_value().as_mut()?.take_problem());
        let (Some(problem), now) = (problem, clock::now()) else { return };
        let is_recent = |(last, time): &(Text, Time)| *last == problem && now < time + REPEAT_AFTER;
        if !self.last_problem.read_value().as_ref().is_some_and(is_recent) {
            self.last_problem.set_value(Some((problem.clone(), now)));
            tell(Level::Error, problem);
        }
    }

    /// Writes all that is due, records what led to it and then the writes, and sets the alarm for what comes next.
    /// The capture keeps the wire's order only because the recorder's listeners never send from within a record.
    fn transmit(self, record_cause: &dyn Fn()) -> Result<(), Text> {
        let (connection, mut outcome, mut written) = (Connection::get(), Ok(()), Vec::new());
        if connection.status.get_untracked() != Status::Open {
            record_cause();
            return outcome;
        }
        let next = || self.core.write_value().poll_transmit(clock::now());
        while let Some(transmit) = next() {
            outcome = outcome.and(connection.write(transmit).map(|write| written.push(write)));
            self.last_write.set_value(clock::now());
        }
        record_cause();
        written.into_iter().for_each(Written::record);
        let far = self.far.read_value().as_ref().and_then(FarEnd::deadline);
        let core = self.core.read_value();
        self.alarm.read_value().set(earliest([core.deadline(), far]));
        let are_replies = core.is_responding() || self.is_playing.get_untracked();
        let writes = Writes { last: self.last_write.get_value(), next: core.next_write(), are_replies };
        keep_clear(Some(writes).filter(|_| !connection.is_simulated.get_untracked()));
        outcome
    }

    /// While the device is away or its port reopens, what runs only pauses.
    fn follow_line(self) {
        let connection = Connection::get();
        let (status, is_listen_only) = (connection.status.get(), connection.listen_only().get());
        let removes_echo = self.removes_echo.get() && !connection.is_simulated.get();
        // With no gap to keep, the baud rate must not slow a USB device that ignores it.
        let is_paced = removes_echo || !self.protocol().shapes.is_empty();
        let line = connection.wire_settings().filter(|_| is_paced);
        untrack(|| {
            let line = self.far.read_value().as_ref().map(FarEnd::settings).or(line);
            self.core.update_value(|core| {
                core.set_line(line);
                core.set_echo_removal(removes_echo);
            });
            if status != Status::Open || is_listen_only {
                self.hang_up();
            }
            let has_stopped = (status == Status::Closed || is_listen_only) && self.stop_all();
            if has_stopped && is_listen_only {
                tell(
                    Level::Advice,
                    text!(
                        "Listen only is on, so the console has stopped polling, answering and simulating.",
                        "已开启“只听”，控制台已停止轮询、应答和模拟。"
                    ),
                );
            }
            self.proceed();
        });
    }

    fn follow_protocol(self, protocol: Arc<Protocol>) {
        let old = self.protocol();
        if Arc::ptr_eq(&old, &protocol) {
            return;
        }
        self.report_unsent();
        if old.id == protocol.id {
            self.core.write_value().revise_protocol(protocol);
            self.revise_simulators(&old);
            self.revise_polling(&old);
            self.revise_responding();
            return;
        }
        self.stop_all();
        self.core.write_value().set_protocol(protocol);
        if self.far.read_value().is_some() {
            Connection::get().disconnect();
        }
    }

    fn hang_up(self) {
        self.report_unsent();
        self.core.write_value().hang_up();
    }

    /// Comes before anything that empties the queue.
    fn report_unsent(self) {
        let dropped = self.core.read_value().unsent_bytes();
        if dropped > 0 {
            Notices::get().error(text!(
                "Not sent: {dropped} bytes were still waiting for their turn on the line.",
                "未发送：还有 {dropped} 字节在等待线路。"
            ));
        }
    }

    /// Returns whether anything was running.
    fn stop_all(self) -> bool {
        let was_running = self.is_polling() || self.is_responding() || self.is_playing.get();
        self.stop_polling();
        self.stop_responding();
        self.stop_playing();
        was_running
    }

    /// What another tab or an imported workspace holds is sent only when the user starts it here.
    fn stop_what_others_changed(self) {
        let is_stale = self.polled.get().is_some_and(|plan| plan != self.plan())
            || self.answered.get().is_some_and(|rules| rules != self.rules());
        if is_stale {
            self.stop_polling();
            self.stop_responding();
            tell(
                Level::Advice,
                text!(
                    "The poller and the responder are stopped, because their settings were replaced. Check them, then start again.",
                    "设置已被替换，轮询和应答已停止。请检查后重新开始。"
                ),
            );
        }
    }
}

fn record(now: Time, received: &[u8]) {
    if !received.is_empty() {
        Recorder::get().append(&Record::bytes(Some(now), Some(Direction::Rx), received));
    }
}

fn tell(level: Level, text: Text) {
    Notices::get().show(Notice::on(TOPIC, level, text));
}

/// Forgets what the user made of the protocol's default, and offers it back.
fn forget<T: Clone + Send + Sync + 'static>(all: RwSignal<BTreeMap<String, T>>) {
    let id = Station::get().protocol().id.clone();
    let Some(old) = all.write().remove(&id) else { return };
    let notice = Notice::on(TOPIC, Level::Advice, text!("The default is back in place.", "已恢复默认。"));
    let undo = move || drop(all.write().insert(id.clone(), old.clone()));
    Notices::get().show(notice.with_action(text!("Undo", "撤销"), undo));
}

/// Shows why something did not start, or takes away the last such notice.
fn report(result: Result<(), Text>) {
    match result {
        Ok(()) => Notices::get().withdraw(TOPIC),
        Err(cause) => tell(Level::Error, cause),
    }
}
