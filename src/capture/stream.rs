//! Records in, rows out: one framer for each direction, and the pairing of what they find.
//! Live, stored and imported data all pass through here, so they all give the same rows.

use super::record::{Content, DIRECTIONS, Record};
use super::row::{OwnedRow, Row, RowRef};
use crate::codec::{Expecting, Framer, Status, Verdict};
use crate::definition::{MessageId, Protocol};
use crate::exchange::{Expired, Pairing, Relation, Seen};
use crate::line::{Direction, LineEvent, Time, milliseconds};

/// Takes a row, and the message of the request that it is the first to answer.
pub type Emit<'a> = &'a mut dyn FnMut(&RowRef, Option<MessageId>);

#[derive(Default)]
pub struct Stream {
    /// In the order of [`DIRECTIONS`].
    lanes: [Lane; 3],
    pairing: Pairing,
    rows: usize,
}

#[derive(Clone, Default)]
struct Lane {
    framer: Framer,
    /// The reads that the framer still holds bytes of.
    arrivals: Vec<Arrival>,
    /// Neither an `ok` frame nor a silence came last, and the framer may remember what did.
    is_after_damage: bool,
}

#[derive(Clone, Copy)]
struct Arrival {
    size: usize,
    time: Option<Time>,
}

/// Where a stream stood, in little memory: a capture keeps one for every block.
pub struct Bookmark {
    /// Only the lanes that differ from new ones, with their places.
    lanes: Box<[(usize, Lane)]>,
    pairing: Pairing,
}

impl Stream {
    /// How many rows have come out.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn bookmark(&self) -> Bookmark {
        let mut lanes = Vec::new();
        for (place, lane) in self.lanes.iter().enumerate() {
            if lane.is_after_damage || !lane.arrivals.is_empty() {
                lanes.push((place, lane.clone()));
            }
        }
        Bookmark { lanes: lanes.into(), pairing: self.pairing.clone() }
    }

    /// The stream as it was at `bookmark`, when so many `rows` had come out.
    pub fn resume(bookmark: &Bookmark, rows: usize) -> Self {
        let mut stream = Self { lanes: Default::default(), pairing: bookmark.pairing.clone(), rows };
        for (place, lane) in &bookmark.lanes {
            stream.lanes[*place] = lane.clone();
        }
        stream
    }

    pub fn feed(&mut self, protocol: &Protocol, record: &Record, emit: Emit) {
        match &record.content {
            Content::Bytes(_, bytes) if bytes.is_empty() => {}
            Content::Bytes(direction, bytes) => {
                self.expire(record.time, emit);
                self.frame(protocol, *direction, Some((bytes, record.time)), emit);
            }
            Content::Idle(direction) => self.idle(protocol, *direction, emit),
            Content::Tick => self.expire(record.time, emit),
            Content::Timeout(ms) => self.pairing.next_timeout_ms = Some(*ms),
            Content::Line(event) => self.line_event(protocol, record.time, event, emit),
        }
    }

    /// The record that a live line is owed if nothing arrives before its time.
    pub fn next_due(&self, protocol: &Protocol) -> Option<Record<'static>> {
        let idle = |(lane, direction): (&Lane, Option<Direction>)| {
            let due = lane.arrivals.last()?.time?.saturating_add(milliseconds(protocol.timing.idle_ms));
            Some(Record::at(due, Content::Idle(direction)))
        };
        let timeout = self.pairing.deadline().filter(|&deadline| self.settled_until(deadline) == deadline);
        let timeout = timeout.map(|deadline| Record::at(deadline, Content::Tick));
        self.lanes.iter().zip(DIRECTIONS).filter_map(idle).chain(timeout).min_by_key(|record| record.time)
    }

    /// A reply that has begun to arrive is in time, however long it takes.
    fn settled_until(&self, now: Time) -> Time {
        self.lanes.iter().filter_map(|lane| lane.arrivals.first()?.time).fold(now, Time::min)
    }

    fn expire(&mut self, now: Option<Time>, emit: Emit) {
        let Some(now) = now.map(|now| self.settled_until(now)) else { return };
        self.pairing.expire(now, |expired| emit_timeout(&mut self.rows, expired, emit));
    }

    /// Gives up waiting for more, and marks the last row that this ends.
    fn idle(&mut self, protocol: &Protocol, direction: Option<Direction>, emit: Emit) {
        let mut last = None;
        self.frame(protocol, direction, None, &mut |row, first_reply_to| {
            if let Some((before, first_reply_to)) = last.replace((OwnedRow::new(row), first_reply_to)) {
                emit(&before.borrow(), first_reply_to);
            }
        });
        if let Some((mut last, first_reply_to)) = last {
            last.row.is_before_idle = true;
            emit(&last.borrow(), first_reply_to);
        }
    }

    fn line_event(&mut self, protocol: &Protocol, time: Option<Time>, event: &LineEvent, emit: Emit) {
        if event.ends_frames() {
            for direction in DIRECTIONS {
                self.frame(protocol, direction, None, emit);
            }
            self.pairing.forget();
        }
        if let LineEvent::Opened { settings, .. } = event {
            self.pairing.settings = *settings;
        }
        emit(&OwnedRow::line(self.rows, time, event).borrow(), None);
        self.rows += 1;
    }

    /// Frames what was `read`, or with `None` gives up waiting for more.
    fn frame(
        &mut self,
        protocol: &Protocol,
        direction: Option<Direction>,
        read: Option<(&[u8], Option<Time>)>,
        emit: Emit,
    ) {
        let Self { lanes, pairing, rows } = self;
        let Lane { framer, arrivals, is_after_damage } =
            &mut lanes[DIRECTIONS.iter().position(|known| *known == direction).unwrap_or_default()];
        if let Some((bytes, time)) = read {
            arrivals.push(Arrival { size: bytes.len(), time });
        }
        let (expecting, mut waiting) = (pairing.expecting(direction), &mut arrivals[..]);
        let found = |bytes: &[u8], verdict: Verdict| -> Expecting {
            let (time, mut relation) = (use_up(&mut waiting, bytes.len()), Relation::default());
            *is_after_damage = !matches!(verdict.status, Status::Ok);
            if let Some(message) = verdict.message(protocol) {
                let frame = Seen { time, direction, bytes, verdict, message };
                if let Some(expired) = pairing.supersede(protocol, &frame) {
                    emit_timeout(rows, expired, emit);
                }
                relation = pairing.relate(protocol, *rows, &frame);
            }
            let row = Row::bytes(*rows, time, direction, verdict, &relation);
            emit(&RowRef { index: *rows, row, stored: bytes }, relation.first_reply_to);
            *rows += 1;
            pairing.expecting(direction)
        };
        match read {
            Some((bytes, _)) => framer.push(protocol, bytes, expecting, found),
            None => framer.flush(protocol, expecting, found),
        }
        let left = waiting.len();
        arrivals.drain(..arrivals.len() - left);
        *is_after_damage &= read.is_some();
    }
}

/// Takes `size` bytes from the front, and returns when the first of them arrived.
#[inline(always)]
fn use_up(arrivals: &mut &mut [Arrival], mut size: usize) -> Option<Time> {
    let [Arrival { time, .. }, ..] = **arrivals else { return None };
    while let [first, ..] = arrivals {
        if first.size > size {
            first.size -= size;
            break;
        }
        size -= first.size;
        arrivals.split_off_first_mut();
    }
    time
}

fn emit_timeout(rows: &mut usize, expired: Expired, emit: Emit) {
    emit(&RowRef { index: *rows, row: Row::timeout(*rows, expired), stored: &[] }, None);
    *rows += 1;
}
