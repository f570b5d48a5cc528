//! A file on its way out, one piece at a time, so that little is left in any queue to outlive a cancel.

use serde::{Deserialize, Serialize};

use crate::definition::SerialSettings;
use crate::line::{SECOND, Time, milliseconds};

const MOST_PIECE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pacing {
    pub piece_bytes: u32,
    /// A piece also ends after each LF.
    pub by_line: bool,
    /// From a piece's last bit on the wire to the next piece.
    pub pause_ms: u32,
}

impl Default for Pacing {
    fn default() -> Self {
        Self { piece_bytes: 1024, by_line: false, pause_ms: 0 }
    }
}

pub struct Upload {
    bytes: Vec<u8>,
    pacing: Pacing,
    sent: usize,
    due: Time,
}

impl Upload {
    pub fn new(bytes: Vec<u8>, pacing: Pacing) -> Self {
        Self { bytes, pacing, sent: 0, due: Time::MIN }
    }

    /// How many bytes were handed out, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.sent, self.bytes.len())
    }

    /// When the next piece may go or, after the last, when that has left the wire.
    pub fn deadline(&self) -> Time {
        self.due
    }

    /// `wire` is `None` for a link whose bytes take no time.
    pub fn poll_transmit(&mut self, now: Time, wire: Option<SerialSettings>) -> Option<Vec<u8>> {
        let rest = &self.bytes[self.sent..];
        if now < self.due || rest.is_empty() {
            return None;
        }
        let wire_time = |size| wire.map_or(0, |wire| wire.wire_time_us(size));
        let in_a_second = (SECOND / wire_time(1).max(1)) as usize;
        let most = (self.pacing.piece_bytes as usize).min(in_a_second).clamp(1, MOST_PIECE_BYTES);
        let mut piece = &rest[..most.min(rest.len())];
        if let Some(end) = piece.iter().position(|&byte| self.pacing.by_line && byte == b'\n') {
            piece = &piece[..=end];
        }
        let pause = if piece.len() == rest.len() { 0 } else { milliseconds(self.pacing.pause_ms) };
        self.due = now + wire_time(piece.len()) + pause;
        self.sent += piece.len();
        Some(piece.to_vec())
    }
}
