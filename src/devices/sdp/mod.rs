//! `usr-sdp`: an MCU that uses several sockets of a network module.

mod mcu;
mod module;
mod panel;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

pub(super) use mcu::Mcu;
pub(super) use module::Module;
pub(super) use panel::MOST_ENTRIES;
pub use panel::{Conversation, Entry, Panel, Said, send_frame};

use crate::hex;

pub const SOCKETS: [&str; 4] = ["a", "b", "c", "d"];

/// The fields of `send` and `receive`.
#[derive(Serialize, Deserialize)]
struct Data {
    /// A number, if the definition does not know it.
    socket: Json,
    data: String,
}

impl Data {
    fn new(socket: &str, bytes: &[u8]) -> Self {
        Self { socket: socket.into(), data: hex::format(bytes) }
    }

    fn bytes(&self) -> Vec<u8> {
        hex::parse(&self.data).unwrap_or_default()
    }
}

#[derive(Serialize, Deserialize)]
struct Status {
    socket: Json,
    code: Json,
}
