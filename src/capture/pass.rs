//! One pass over records in bounded memory, for whoever needs each row once and keeps none.

use std::collections::VecDeque;

use super::record::{Content, Record};
use super::row::{Requests, Row, RowRef};
use super::stream::Stream;
use crate::codec::Verdict;
use crate::definition::Protocol;
use crate::exchange::Relation;

/// More than can await their replies at once.
const MOST_REQUESTS: usize = 32;
/// Wireshark refuses a packet of more than 256 KiB.
const MOST_READ: usize = 128 << 10;

#[derive(Default)]
pub struct Pass {
    stream: Stream,
    requests: VecDeque<Kept>,
    /// With no protocol, the last read, until it is known whether silence follows.
    read: Option<Kept>,
    reads: usize,
}

struct Kept(usize, Row, Vec<u8>);

impl Kept {
    fn new(row: RowRef) -> Self {
        Self(row.index, row.row, row.stored.to_vec())
    }

    fn row(&self) -> RowRef<'_> {
        RowRef { index: self.0, row: self.1, stored: &self.2 }
    }
}

/// As [`Stream::feed`], and marks the last row that a silence ends.
pub(super) fn feed_marking_idle(
    stream: &mut Stream,
    protocol: &Protocol,
    record: &Record,
    emit: &mut dyn FnMut(RowRef),
) {
    if !matches!(record.content, Content::Idle(_)) {
        return stream.feed(protocol, record, emit);
    }
    let mut last: Option<Kept> = None;
    stream.feed(protocol, record, |row| {
        last.replace(Kept::new(row)).iter().for_each(|before| emit(before.row()))
    });
    if let Some(mut last) = last {
        last.1.is_before_idle = true;
        emit(last.row());
    }
}

impl Pass {
    pub fn feed(&mut self, protocol: &Protocol, record: &Record, emit: &mut dyn FnMut(RowRef, Requests)) {
        let Self { stream, requests, .. } = self;
        feed_marking_idle(stream, protocol, record, &mut |row| {
            emit(row, &|index| requests.iter().rfind(|request| request.0 == index).map(Kept::row));
            let message = row.row.verdict().and_then(|verdict| verdict.message(protocol));
            if message.is_some_and(|message| protocol.messages[message].reply.is_some()) {
                requests.drain(..usize::from(requests.len() == MOST_REQUESTS));
                requests.push_back(Kept::new(row));
            }
        });
    }

    /// In place of [`Self::feed`] where there is no protocol: each read is a row, and so keeps its time.
    pub fn feed_unframed(&mut self, record: &Record, emit: &mut dyn FnMut(RowRef, Requests)) {
        let mut replace = |read: &mut Option<Kept>, next: Option<Kept>| {
            std::mem::replace(read, next).iter().for_each(|read| emit(read.row(), &|_| None));
        };
        match &record.content {
            Content::Bytes(direction, bytes) => {
                for read in bytes.chunks(MOST_READ) {
                    let row =
                        Row::bytes(self.reads, record.time, *direction, Verdict::NOISE, Relation::default());
                    replace(&mut self.read, Some(Kept(self.reads, row, read.to_vec())));
                    self.reads += 1;
                }
            }
            Content::Idle(direction) => {
                let mut ended = self.read.take_if(|read| read.1.direction == *direction);
                ended.iter_mut().for_each(|read| read.1.is_before_idle = true);
                replace(&mut ended, None);
            }
            Content::Line(event) => {
                let stored = serde_json::to_vec(event).unwrap_or_default();
                replace(&mut self.read, Some(Kept(self.reads, Row::line(record.time), stored)));
                replace(&mut self.read, None);
                self.reads += 1;
            }
            Content::Tick | Content::Timeout(_) => {}
        }
    }
}
