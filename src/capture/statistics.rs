//! Counts over a whole capture, kept as its rows appear.

use std::collections::BTreeMap;

use super::row::{RowKind, RowRef};
use crate::codec::Status;
use crate::definition::{MessageId, Protocol};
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
    /// By [`MessageId`], as far as any has been seen.
    pub messages: Vec<MessageStatistics>,
    /// The rows and messages of the latest unanswered requests, to which replies add their latency.
    requests: [Option<(usize, MessageId)>; 16],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MessageStatistics {
    pub count: u64,
    /// Bad frames whose header names this message.
    pub errors: u64,
    pub timeouts: u64,
    pub breaches: u64,
    /// How often each latency was seen, in microseconds cut to three digits, which bounds the memory.
    latencies: BTreeMap<Time, u64>,
}

impl Statistics {
    pub(super) fn count_bytes(&mut self, direction: Option<Direction>, size: usize) {
        *(if direction == Some(Direction::Tx) { &mut self.tx_bytes } else { &mut self.rx_bytes }) +=
            size as u64;
    }

    pub(super) fn count_row(&mut self, protocol: &Protocol, row: &RowRef) {
        match (row.row.kind, row.row.direction) {
            (RowKind::Bytes(Status::Bad), _) => self.bad += 1,
            (RowKind::Bytes(Status::Noise), _) => self.noise_bytes += row.bytes().len() as u64,
            (RowKind::Bytes(_), Some(Direction::Tx)) => self.tx_frames += 1,
            (RowKind::Bytes(_), _) => self.rx_frames += 1,
            (RowKind::Timeout, _) => self.timeouts += 1,
            (RowKind::Line, _) => {}
        }
        let Some(message) = row.row.subject().binding(protocol).and_then(|binding| binding.message) else {
            return;
        };
        if self.messages.len() < protocol.messages.len() {
            self.messages.resize_with(protocol.messages.len(), MessageStatistics::default);
        }
        let own = &mut self.messages[message];
        own.breaches += u64::from(row.row.breach.is_some());
        match row.row.kind {
            RowKind::Timeout => own.timeouts += 1,
            RowKind::Bytes(Status::Bad) => own.errors += 1,
            _ => {
                own.count += 1;
                self.count_exchange(protocol, message, row);
            }
        }
    }

    fn count_exchange(&mut self, protocol: &Protocol, message: MessageId, row: &RowRef) {
        match (row.request(), row.row.latency()) {
            (Some(request), Some(latency)) => {
                let is_request =
                    |slot: &&mut Option<(usize, MessageId)>| slot.is_some_and(|(row, _)| row == request);
                // Only the first of several replies measures how quickly the request was answered.
                let Some((_, asked)) = self.requests.iter_mut().find(is_request).and_then(Option::take)
                else {
                    return;
                };
                let step = 10_i64.pow(latency.max(1).ilog10().saturating_sub(2));
                *self.messages[asked].latencies.entry(latency / step * step).or_default() += 1;
            }
            (None, _) if protocol.messages[message].reply.is_some() => {
                if let Some(free_or_oldest) = self.requests.iter_mut().min() {
                    *free_or_oldest = Some((row.index, message));
                }
            }
            _ => {}
        }
    }
}

impl MessageStatistics {
    /// The latency that `share` of the replies to this message stay within: 0 gives the least, 0.5 the median.
    pub fn latency(&self, share: f64) -> Option<Time> {
        let rank = (self.latencies.values().sum::<u64>() as f64 * share).ceil() as u64;
        let mut seen = 0;
        let reaches_rank = |(_, count): &(&Time, &u64)| {
            seen += **count;
            seen >= rank
        };
        self.latencies.iter().find(reaches_rank).map(|(latency, _)| *latency)
    }
}
