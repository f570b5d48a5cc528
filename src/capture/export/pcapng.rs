//! pcapng with one RTAC serial interface, and a packet for each row.

use crate::capture::row::{RowKind, RowRef};
use crate::capture::rtac::*;
use crate::line::{Direction, SECOND};

pub struct Writer {
    /// A row with no time takes that of the row before, so that Wireshark keeps the order.
    last_ticks: u64,
}

fn padded(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(bytes);
    out.resize(out.len() + bytes.len().next_multiple_of(4) - bytes.len(), 0);
}

fn block(code: u32, words: &[u32], data: &[u8], options: &[(u16, &[u8])], out: &mut Vec<u8>) {
    let start = out.len();
    out.extend([code, 0].iter().chain(words).flat_map(|word| word.to_le_bytes()));
    padded(data, out);
    for (code, value) in options {
        if let Ok(size @ 1..) = u16::try_from(value.len()) {
            out.extend([code.to_le_bytes(), size.to_le_bytes()].as_flattened());
            padded(value, out);
        }
    }
    if options.iter().any(|(_, value)| !value.is_empty()) {
        out.extend([0; 4]);
    }
    let size = ((out.len() - start + 4) as u32).to_le_bytes();
    out[start + 4..start + 8].copy_from_slice(&size);
    out.extend(size);
}

impl Writer {
    pub fn new(has_instants: bool, out: &mut Vec<u8>) -> Self {
        let (version, unknown_length, no_snap_length) = (1, u32::MAX, 0);
        let options = [
            (APPLICATION_OPTION, APPLICATION),
            (COMMENT_OPTION, if has_instants { &[] } else { WALL_CLOCK }),
        ];
        block(
            SECTION_BLOCK,
            &[BYTE_ORDER_MAGIC, version, unknown_length, unknown_length],
            &[],
            &options,
            out,
        );
        block(INTERFACE_BLOCK, &[LINK_TYPE.into(), no_snap_length], &[], &[], out);
        Self { last_ticks: 0 }
    }

    pub fn row(&mut self, row: &RowRef, out: &mut Vec<u8>) {
        let (time, direction) = (row.row.time(), row.row.direction);
        let (code, comment) = match (row.row.kind, row.line_event()) {
            (RowKind::Timeout, _) => return,
            (_, Some(event)) => (
                EVENTS.iter().find(|(_, known)| *known == event).map_or(STATUS_CHANGE, |(code, _)| *code),
                row.stored,
            ),
            _ => (if direction == Some(Direction::Tx) { SENT } else { RECEIVED }, &[][..]),
        };
        let flags = [
            (NO_DIRECTION, direction.is_none()),
            (NO_TIME, time.is_none()),
            (IDLE_FOLLOWS, row.row.is_before_idle),
            (NEGATIVE_TIME, time.is_some_and(i64::is_negative)),
        ];
        let flags = flags.into_iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).sum();
        self.last_ticks = time.map_or(self.last_ticks, |time| time.max(0) as u64);
        let (magnitude, second) = (time.map_or(self.last_ticks, i64::unsigned_abs), SECOND as u64);
        let stamp = [magnitude / second, magnitude % second].map(|part| (part as u32).to_be_bytes());
        let data = [stamp.as_flattened(), &[code, 0, 0, flags], row.bytes()].concat();
        let (interface, size) = (0, data.len() as u32);
        let words = [interface, (self.last_ticks >> 32) as u32, self.last_ticks as u32, size, size];
        block(PACKET_BLOCK, &words, &data, &[(COMMENT_OPTION, comment)], out);
    }
}
