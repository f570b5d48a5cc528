//! The console's end of the line: sending, polling, responding and simulating.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn AutomationTab() -> impl IntoView {}

#[component]
pub fn PollingTab() -> impl IntoView {}

#[component]
pub fn SimulateButton() -> impl IntoView {}

#[component]
pub fn StartPollingButton() -> impl IntoView {}

#[component]
pub fn EchoSetting() -> impl IntoView {}

use super::clock;
use super::connection::Connection;
use super::recorder::Recorder;
use super::service::Service;
use crate::capture::Record;
use crate::line::Direction;
use crate::text::Text;

#[derive(Clone, Copy)]
pub struct Station;

impl Service for Station {
    fn start() -> Self {
        Self
    }
}

impl Station {
    /// Sends a frame as soon as the protocol's gaps allow.
    pub fn send(self, frame: Vec<u8>) -> Result<(), Text> {
        Connection::get().write(&frame, None)
    }

    /// Takes bytes that the line received.
    pub fn receive(self, bytes: &[u8]) {
        Recorder::get().append(&Record::bytes(Some(clock::now()), Some(Direction::Rx), bytes));
    }
}
