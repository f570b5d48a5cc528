//! The unit in which ports, simulators and imported files all hand over what happened.

use std::borrow::Cow;

use serde_json::Value as Json;

use crate::line::{Direction, LineEvent, Time};

/// Each has its own framer. Where all end at once they end in this order, a request before its reply.
pub const DIRECTIONS: [Option<Direction>; 3] = [None, Some(Direction::Tx), Some(Direction::Rx)];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub time: Option<Time>,
    pub content: Content<'a>,
}

/// Silence is recorded, never worked out from times: a stalled tab or a logger's coarse clock must
/// not cut a frame in two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    Bytes(Option<Direction>, Cow<'a, [u8]>),
    /// This direction fell silent, or its input ended: an unfinished frame is given up.
    Idle(Option<Direction>),
    /// Only time has passed, so a reply may be overdue.
    Tick,
    /// The console waits this many milliseconds for the reply to its next request.
    Timeout(u32),
    Line(LineEvent),
}

/// The page reads all JSON from a `str` into a value, since each other way adds a parser to the Wasm.
pub fn json_of(bytes: &[u8]) -> Json {
    str::from_utf8(bytes).ok().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

pub fn event_of(json: Json) -> Option<LineEvent> {
    serde_json::from_value(json).ok()
}

impl<'a> Record<'a> {
    pub fn bytes(time: Option<Time>, direction: Option<Direction>, bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { time, content: Content::Bytes(direction, bytes.into()) }
    }

    pub fn at(time: Time, content: Content<'a>) -> Self {
        Self { time: Some(time), content }
    }

    pub fn into_owned(self) -> Record<'static> {
        let content = match self.content {
            Content::Bytes(direction, bytes) => Content::Bytes(direction, bytes.into_owned().into()),
            Content::Idle(direction) => Content::Idle(direction),
            Content::Tick => Content::Tick,
            Content::Timeout(ms) => Content::Timeout(ms),
            Content::Line(event) => Content::Line(event),
        };
        Record { time: self.time, content }
    }

    /// What follows the last record of an input, so that every byte is in a row.
    pub fn ending() -> [Self; 3] {
        DIRECTIONS.map(|direction| Self { time: None, content: Content::Idle(direction) })
    }
}
