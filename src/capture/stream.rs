//! Records in, rows out: one framer for each direction, and the pairing of what they find.
//! Live, stored and imported data all pass through here, so they all give the same rows.

use std::collections::VecDeque;

use super::record::{Content, Record};
use super::row::{Row, RowRef};
use crate::codec::{Expecting, Framer, Verdict};
use crate::definition::Protocol;
use crate::exchange::{Expired, Pairing, Seen};
use crate::line::{Direction, LineEvent, Time, milliseconds};

const DIRECTIONS: [Option<Direction>; 3] = [None, Some(Direction::Tx), Some(Direction::Rx)];

#[derive(Clone, Debug, Default)]
pub struct Stream {
    lanes: [Lane; 3],
    pairing: Pairing,
    rows: usize,
}

#[derive(Clone, Debug, Default)]
struct Lane {
    framer: Framer,
    /// The size and time of each read that the framer still holds bytes of.
    arrivals: VecDeque<(usize, Option<Time>)>,
}

impl Stream {
    /// How many rows have come out.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn feed(&mut self, protocol: &Protocol, record: &Record, mut emit: impl FnMut(RowRef)) {
        let emit: &mut dyn FnMut(RowRef) = &mut emit;
        match &record.content {
            Content::Bytes(_, bytes) if bytes.is_empty() => {}
            Content::Bytes(direction, bytes) => {
                self.expire(record.time, emit);
                self.frame(protocol, *direction, Some((bytes, record.time)), emit);
            }
            Content::Idle(direction) => self.frame(protocol, *direction, None, emit),
            Content::Tick => self.expire(record.time, emit),
            Content::Timeout(ms) => self.pairing.next_timeout_ms = Some(*ms),
            Content::Line(event) => self.line_event(protocol, record.time, event, emit),
        }
    }

    /// The record that a live line is owed if nothing arrives before its time.
    pub fn next_due(&self, protocol: &Protocol) -> Option<Record<'static>> {
        let idle = |(lane, direction): (&Lane, Option<Direction>)| {
            let last = lane.arrivals.back()?.1?;
            Some(Record::at(last + milliseconds(protocol.timing.idle_ms), Content::Idle(direction)))
        };
        let timeout = self.pairing.deadline().filter(|&deadline| self.settled_until(deadline) == deadline);
        let timeout = timeout.map(|deadline| Record::at(deadline, Content::Tick));
        self.lanes.iter().zip(DIRECTIONS).filter_map(idle).chain(timeout).min_by_key(|record| record.time)
    }

    /// A reply that has begun to arrive is in time, however long it takes.
    fn settled_until(&self, now: Time) -> Time {
        self.lanes.iter().filter_map(|lane| lane.arrivals.front()?.1).fold(now, Time::min)
    }

    fn expire(&mut self, now: Option<Time>, emit: &mut dyn FnMut(RowRef)) {
        let Some(now) = now.map(|now| self.settled_until(now)) else { return };
        self.pairing.expire(now, |expired| emit_timeout(&mut self.rows, expired, emit));
    }

    fn line_event(
        &mut self,
        protocol: &Protocol,
        time: Option<Time>,
        event: &LineEvent,
        emit: &mut dyn FnMut(RowRef),
    ) {
        if event.ends_frames() {
            DIRECTIONS.into_iter().for_each(|direction| self.frame(protocol, direction, None, emit));
            self.pairing.forget();
        }
        if let LineEvent::Opened { settings, .. } = event {
            self.pairing.settings = *settings;
        }
        emit_row(&mut self.rows, Row::line(time), &serde_json::to_vec(event).unwrap_or_default(), emit);
    }

    /// Frames what was `read`, or with `None` gives up waiting for more.
    fn frame(
        &mut self,
        protocol: &Protocol,
        direction: Option<Direction>,
        read: Option<(&[u8], Option<Time>)>,
        emit: &mut dyn FnMut(RowRef),
    ) {
        let Self { lanes, pairing, rows } = self;
        let Lane { framer, arrivals } =
            &mut lanes[DIRECTIONS.iter().position(|known| *known == direction).unwrap_or_default()];
        arrivals.extend(read.map(|(bytes, time)| (bytes.len(), time)));
        let expecting = pairing.expecting(direction);
        let found = |bytes: &[u8], verdict: Verdict| -> Expecting {
            let time = take_arrivals(arrivals, bytes.len());
            let mut seen = Seen { row: *rows, time, direction, bytes, verdict };
            if let Some(expired) = pairing.supersede(protocol, &seen) {
                emit_timeout(rows, expired, emit);
                seen.row = *rows;
            }
            let row = Row::bytes(seen.row, time, direction, verdict, pairing.relate(protocol, &seen));
            emit_row(rows, row, bytes, emit);
            pairing.expecting(direction)
        };
        match read {
            Some((bytes, _)) => framer.push(protocol, bytes, expecting, found),
            None => framer.flush(protocol, expecting, found),
        }
    }
}

/// Uses up `size` bytes, and returns when the first of them arrived.
fn take_arrivals(arrivals: &mut VecDeque<(usize, Option<Time>)>, mut size: usize) -> Option<Time> {
    let time = arrivals.front()?.1;
    while let Some((left, _)) = arrivals.front_mut() {
        if *left > size {
            *left -= size;
            break;
        }
        size -= *left;
        arrivals.pop_front();
    }
    time
}

fn emit_timeout(rows: &mut usize, expired: Expired, emit: &mut dyn FnMut(RowRef)) {
    emit_row(rows, Row::timeout(*rows, expired), &[], emit);
}

fn emit_row(rows: &mut usize, row: Row, stored: &[u8], emit: &mut dyn FnMut(RowRef)) {
    emit(RowRef { index: *rows, row, stored });
    *rows += 1;
}
