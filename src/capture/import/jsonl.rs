//! JSON Lines, as `decode --json` and the export write them. Only `hex` must be there.

use super::sink::Sink;
use super::{LineReader, stamp};
use crate::capture::record::{event_of, json_of};
use crate::hex;
use crate::line::{Direction, SECOND, Time};
use crate::text::excerpt;

/// 2001. An earlier time counts from a log's midnight or its start.
const FIRST_INSTANT: Time = 1_000_000_000 * SECOND;
/// More than the fields that a definition may have.
const MOST_KEYS: usize = 1 << 16;

pub struct JsonLines;

/// The line with its lists emptied: nothing is read from them, and parsed JSON can take sixty times
/// the memory of its text. `None` if it has too many keys even so.
fn without_items(line: &str) -> Option<Vec<u8>> {
    let (mut kept, mut lists, mut keys) = (Vec::new(), 0_usize, 0);
    let (mut is_quoted, mut is_escaped) = (false, false);
    for byte in line.bytes() {
        let was_in_list = lists > 0;
        match byte {
            b'"' if !is_escaped => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'[' => lists += 1,
            b']' => lists = lists.saturating_sub(1),
            b':' if lists == 0 => keys += 1,
            _ => {}
        }
        is_escaped = byte == b'\\' && !is_escaped;
        if !was_in_list || lists == 0 {
            kept.push(byte);
        }
    }
    (keys <= MOST_KEYS).then_some(kept)
}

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
        let Some(json) = without_items(line.trim_end().trim_end_matches(',')) else {
            return sink.skip_because(&|| {
                text!("a row may have {MOST_KEYS} keys at most", "每行最多 {MOST_KEYS} 个键")
            });
        };
        let row = json_of(&json);
        let Some(Ok(bytes)) = row["hex"].as_str().map(hex::parse) else { return sink.skip(line) };
        sink.mark();
        let stated = &row["time"];
        let time =
            stated.as_str().map_or_else(|| stated.as_f64().and_then(stamp::from_seconds), stamp::seconds);
        if time.is_none() && !stated.is_null() {
            sink.no_time(&stated.to_string());
        }
        sink.log.report.has_instants |= time.is_some_and(|time| time >= FIRST_INSTANT);
        if let Some(event) = row.get("event").cloned().and_then(event_of) {
            sink.event(time, event);
        }
        let direction = row["direction"].as_str().and_then(|name| direction(name, sink));
        sink.bytes(time, direction, &bytes);
    }
}
