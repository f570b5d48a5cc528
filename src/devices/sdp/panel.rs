//! One conversation for each socket.

use std::collections::VecDeque;

use serde_json::{Value as Json, json};

use super::{Data, Status};
use crate::definition::Protocol;
use crate::devices::words::plain;
use crate::devices::{Role, Sorted};
use crate::exchange::{Heard, compose};
use crate::hex;
use crate::line::Time;
use crate::text::{Text, printable};

const MOST_SOCKETS: usize = 16;
pub(in crate::devices) const MOST_ENTRIES: usize = 200;
const MOST_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct Panel {
    /// By the socket's key, or its number if it is unknown.
    pub sockets: Sorted<String, Conversation>,
}

#[derive(Default)]
pub struct Conversation {
    /// The latest, oldest first. The log has all of them.
    pub entries: VecDeque<Entry>,
    /// How many entries came before those.
    pub forgotten: u64,
    pub sent_bytes: u64,
    pub received_bytes: u64,
    held_bytes: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub time: Option<Time>,
    pub said: Said,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Said {
    ToPeer,
    FromPeer,
    /// The `code` of `status`.
    Error(Json),
}

impl Entry {
    pub fn shown(&self, as_hex: bool) -> String {
        if as_hex { hex::format(&self.bytes) } else { printable(&String::from_utf8_lossy(&self.bytes)) }
    }
}

impl Panel {
    pub(in crate::devices) fn feed(&mut self, frame: &Heard, time: Option<Time>) {
        let data = |said| frame.parse().map(|data: Data| (plain(&data.socket), said, data.bytes()));
        let parsed = match frame.message {
            "send" => data(Said::ToPeer),
            "receive" => data(Said::FromPeer),
            "status" => {
                frame.parse().map(|Status { socket, code }| (plain(&socket), Said::Error(code), Vec::new()))
            }
            _ => None,
        };
        let Some((socket, said, bytes)) = parsed else { return };
        if let Some(conversation) = self.sockets.entry(socket, MOST_SOCKETS) {
            conversation.push(Entry { time, said, bytes });
        }
    }
}

impl Conversation {
    fn push(&mut self, entry: Entry) {
        *(if entry.said == Said::ToPeer { &mut self.sent_bytes } else { &mut self.received_bytes }) +=
            entry.bytes.len() as u64;
        self.held_bytes += entry.bytes.len();
        self.entries.push_back(entry);
        while self.entries.len() > MOST_ENTRIES || self.held_bytes > MOST_BYTES {
            self.held_bytes -= self.entries.pop_front().map_or(0, |entry| entry.bytes.len());
            self.forgotten += 1;
        }
    }
}

/// The frame for a send box: a `send` as the MCU, a `receive` as the module.
pub fn send_frame(
    protocol: &Protocol,
    role: Role,
    socket: &str,
    typed: &str,
    is_hex: bool,
) -> Result<Vec<u8>, Text> {
    let bytes =
        if is_hex { hex::parse(typed).map_err(|error| error.text())? } else { typed.as_bytes().to_vec() };
    compose(protocol, if role == Role::Host { "send" } else { "receive" }, &json!(Data::new(socket, &bytes)))
}
