//! The simulator that the console plays, and the one at the far end of a simulated line.

use std::pin::Pin;
use std::rc::Rc;

use leptos::prelude::*;
use serde_json::Value as Json;

use super::Station;
use super::rehearsal::rehearse;
use crate::definition::Protocol;
use crate::devices::{FarEnd, Role, host_only_asks, keeps_simulators, lively_simulator, simulator};
use crate::exchange::{self, Control};
use crate::line::Time;
use crate::text::Text;
use crate::web::clock;
use crate::web::connection::{Connection, Status};
use crate::web::recorder::{CaptureInfo, Origin, Recorder};
use crate::web::service::Service;
use crate::web::transport::Link;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Console,
    Far,
}

struct SimulatedWire(Station);

impl Link for SimulatedWire {
    fn write(&self, bytes: &[u8]) -> Result<(), Text> {
        if let Some(far) = self.0.far.write_value().as_mut() {
            far.write(clock::now(), bytes);
        }
        Ok(())
    }

    fn close(self: Rc<Self>) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(async move { self.0.far.set_value(None) })
    }
}

/// Whether a simulator would run in the page, and not on a port. A view can follow it.
pub(super) fn is_in_page() -> bool {
    let connection = Connection::get();
    connection.is_simulated.get() || connection.status.get() == Status::Closed
}

impl Station {
    pub(super) fn role(self) -> Role {
        self.roles.get()[usize::from(is_in_page())]
    }

    /// What runs starts afresh in its new role.
    pub(super) fn set_role(self, role: Role) -> Result<(), Text> {
        self.roles.write()[usize::from(is_in_page())] = role;
        let was_playing = self.is_playing.get();
        self.stop_playing();
        if self.far.read_value().is_some() {
            self.hang_up();
            self.start_far();
            self.proceed();
        }
        if was_playing { self.play() } else { Ok(()) }
    }

    /// Opens a simulated line unless one is open, and plays the console's end of it.
    pub(super) fn simulate(self) -> Result<(), Text> {
        let connection = Connection::get();
        if self.far.read_value().is_none() {
            connection.require_closed()?;
            // The last simulation's bytes may be of another protocol.
            Recorder::get().start_capture(CaptureInfo::new(Origin::Simulator));
            self.start_far();
            let name = crate::web::words::say(&text!("Simulator", "模拟器"));
            connection.simulate(name, Rc::new(SimulatedWire(self)))?;
        }
        connection.listen_only().set(false);
        self.follow_line();
        if self.is_playing.get() { Ok(()) } else { self.play() }
    }

    fn far_seed(self) -> u64 {
        self.seed.get().into()
    }

    fn start_far(self) {
        let mut far = FarEnd::new(self.protocol(), self.role().other(), self.far_seed(), clock::now());
        let settings = self.far.read_value().as_ref().map(FarEnd::settings);
        far.set_line(settings.unwrap_or_else(|| Connection::get().settings.get()));
        self.far.set_value(Some(far));
    }

    /// Bytes are recorded at their time on the simulated wire, or a busy page would make the device look slow.
    pub(super) fn hear_far(self, now: Time) {
        let next = || self.far.write_value().as_mut()?.read(now);
        while let Some((arrival, bytes)) = next() {
            let heard = self.core.write_value().handle_bytes(now, &bytes);
            super::record(arrival.max(self.last_write.get_value()), &heard);
            Connection::get().disconnect_if_full();
        }
    }

    /// Starts the console's own simulator on the open line.
    pub(super) fn play(self) -> Result<(), Text> {
        self.require_writable()?;
        if self.role() == Role::Host && host_only_asks(&self.protocol()) {
            self.stop_polling();
        }
        if !is_in_page() {
            let stand_in = simulator(&self.protocol(), self.role(), self.far_seed());
            rehearse(exchange::Station::simulating(self.protocol(), stand_in));
        }
        self.install_simulator();
        self.is_playing.set(true);
        self.proceed();
        Ok(())
    }

    fn install_simulator(self) {
        // Made-up traffic would press a real lift's buttons. With one seed, both ends would fail in step.
        let simulator = match is_in_page() {
            true => lively_simulator(&self.protocol(), self.role(), !self.far_seed()),
            false => simulator(&self.protocol(), self.role(), self.far_seed()),
        };
        self.core.write_value().start_simulating(simulator);
    }

    pub(super) fn stop_playing(self) {
        self.core.write_value().stop_simulating();
        self.is_playing.set(false);
    }

    pub(super) fn revise_simulators(self, old: &Protocol) {
        let protocol = self.protocol();
        if self.is_playing.get() && !keeps_simulators(old, &protocol) {
            self.install_simulator();
        }
        if let Some(far) = self.far.write_value().as_mut() {
            far.revise_protocol(protocol, self.role().other(), self.far_seed());
        }
    }

    pub(super) fn controls(self, end: End) -> Vec<Control> {
        let now = clock::now();
        match end {
            End::Console => self.core.write_value().controls(now),
            End::Far => self.far.write_value().as_mut().map(|far| far.controls(now)).unwrap_or_default(),
        }
    }

    /// Whether either end of the line is a simulator in this role.
    pub fn simulates(self, role: Role) -> bool {
        if self.role() == role { self.is_playing.get() } else { self.far.read_value().is_some() }
    }

    pub fn set_role_control(self, role: Role, key: &str, value: &Json) -> Result<(), Text> {
        self.set_control(if self.role() == role { End::Console } else { End::Far }, key, value)
    }

    pub(super) fn set_control(self, end: End, key: &str, value: &Json) -> Result<(), Text> {
        let now = clock::now();
        let outcome = match end {
            End::Console => {
                self.require_writable().and_then(|()| self.core.write_value().set_control(now, key, value))
            }
            End::Far => {
                self.far.write_value().as_mut().map_or(Ok(()), |far| far.set_control(now, key, value))
            }
        };
        self.proceed();
        outcome
    }
}
