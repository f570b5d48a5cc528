//! Counts over a whole capture, kept as its rows appear.

use super::row::{RowKind, RowRef};
use crate::codec::Status;
use crate::definition::{Binding, MessageId, Protocol};
use crate::line::{Direction, Time};

/// Bytes of no known direction count as received.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub rx_bytes: u64,
    pub tx_bytes: u64,
    /// Received rows that are `ok` or `warning`.
    pub rx_frames: u64,
    pub tx_frames: u64,
    pub bad: u64,
    pub noise_bytes: u64,
    pub timeouts: u64,
    /// By [`MessageId`]; empty until one has been seen.
    pub messages: Vec<MessageStatistics>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MessageStatistics {
    pub count: u64,
    /// Bad frames whose header names this message.
    pub errors: u64,
    pub timeouts: u64,
    pub breaches: u64,
    /// Each latency in order, and how often it was seen. Microseconds are cut to three digits, which
    /// bounds the memory.
    latencies: Vec<(Time, u64)>,
}

impl Statistics {
    pub(super) fn count_bytes(&mut self, direction: Option<Direction>, size: usize) {
        *(if direction == Some(Direction::Tx) { &mut self.tx_bytes } else { &mut self.rx_bytes }) +=
            size as u64;
    }

    /// Only the first of several replies measures how quickly its request was answered.
    #[inline(always)]
    pub(super) fn count_row(&mut self, protocol: &Protocol, row: &RowRef, first_reply_to: Option<MessageId>) {
        match (row.row.kind, row.row.direction) {
            (RowKind::Bytes(Status::Bad), _) => self.bad += 1,
            (RowKind::Bytes(Status::Noise), _) => self.noise_bytes += row.bytes().len() as u64,
            (RowKind::Bytes(_), Some(Direction::Tx)) => self.tx_frames += 1,
            (RowKind::Bytes(_), _) => self.rx_frames += 1,
            (RowKind::Timeout, _) => self.timeouts += 1,
            (RowKind::Line, _) => {}
        }
        let Some(&Binding { message: Some(message), .. }) = row.row.subject().binding(protocol) else {
            return;
        };
        if self.messages.is_empty() {
            self.messages.resize_with(protocol.messages.len(), MessageStatistics::default);
        }
        let own = &mut self.messages[message];
        own.breaches += u64::from(row.row.breach.is_some());
        match row.row.kind {
            RowKind::Timeout => own.timeouts += 1,
            RowKind::Bytes(Status::Bad) => own.errors += 1,
            _ => own.count += 1,
        }
        if let Some(asked) = first_reply_to
            && let Some(latency) = row.row.latency()
        {
            self.messages[asked].count_latency(latency);
        }
    }
}

impl MessageStatistics {
    fn count_latency(&mut self, exact: Time) {
        let (mut digits, mut step) = (exact, 1);
        while digits >= 1000 {
            (digits, step) = (digits / 10, step * 10);
        }
        let latency = digits * step;
        let place = self.latencies.partition_point(|(known, _)| *known < latency);
        match self.latencies.get_mut(place) {
            Some((known, count)) if *known == latency => *count += 1,
            _ => self.latencies.insert(place, (latency, 1)),
        }
    }

    /// The latency that `share` of the replies to this message stay within: 0 gives the least, 0.5 the median.
    pub fn latency(&self, share: f64) -> Option<Time> {
        let replies: u64 = self.latencies.iter().map(|(_, count)| count).sum();
        let (rank, mut seen) = ((replies as f64 * share).ceil() as u64, 0);
        self.latencies.iter().find_map(|(latency, count)| {
            seen += count;
            (seen >= rank).then_some(*latency)
        })
    }
}
