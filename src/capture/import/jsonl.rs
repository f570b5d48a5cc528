//! JSON Lines, as `decode --json` and the export write them. Only `hex` must be there.

use serde_json::Value as Json;

use super::sink::Sink;
use super::{LineReader, stamp};
use crate::hex;
use crate::line::{Direction, SECOND, Time};
use crate::text::excerpt;

/// 2001. An earlier time counts from a log's midnight or its start.
const FIRST_INSTANT: Time = 1_000_000_000 * SECOND;

pub struct JsonLines;

/// A direction as our exports write it.
pub fn direction(name: &str, sink: &mut Sink) -> Option<Direction> {
    let name = name.trim();
    let direction = [Direction::Rx, Direction::Tx]
        .into_iter()
        .find(|direction| direction.name().eq_ignore_ascii_case(name));
    if direction.is_none() && !name.is_empty() {
        let name = excerpt(name);
        sink.problem(&|| {
            text!(
                "`{name}` is neither rx nor tx, so the bytes have no direction",
                "`{name}` 不是 rx 或 tx，因此这些字节没有方向"
            )
        });
    }
    direction
}

impl LineReader for JsonLines {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        let row: Json =
            serde_json::from_slice(line.trim_end().trim_end_matches(',').as_bytes()).unwrap_or_default();
        let Some(Ok(bytes)) = row["hex"].as_str().map(hex::parse) else { return sink.skip(line) };
        sink.mark();
        let time = row["time"].as_f64().and_then(stamp::from_seconds);
        sink.log.report.has_instants |= time.is_some_and(|time| time >= FIRST_INSTANT);
        if let Some(Ok(event)) =
            row.get("event").map(|event| serde_json::from_slice(event.to_string().as_bytes()))
        {
            sink.event(time, event);
        }
        let direction = row["direction"].as_str().and_then(|name| direction(name, sink));
        sink.bytes(time, direction, &bytes);
    }
}
