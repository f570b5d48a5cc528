//! Says when each row of one direction is due. It has no clock and no port.

use std::collections::VecDeque;

use crate::capture::row::RowRef;
use crate::line::{Direction, SECOND, Time};

/// After a longer stall the schedule moves, so that what was missed does not leave in one burst.
const MOST_LATENESS: Time = SECOND / 4;

#[derive(Clone, Debug)]
pub struct Player {
    direction: Option<Direction>,
    untimed_gap: Time,
    /// Each row's distance from the one before, its index and its bytes.
    queue: VecDeque<(Time, usize, Vec<u8>)>,
    /// The time of the row that was fed last; `None` before the first.
    last_fed: Option<Option<Time>>,
    /// When the row that was played last was due.
    last_due: Time,
}

impl Player {
    /// The first row of `direction` is due at `now`. Rows with no time are `untimed_gap` apart.
    pub fn new(direction: Option<Direction>, untimed_gap: Time, now: Time) -> Self {
        Self { direction, untimed_gap, queue: VecDeque::new(), last_fed: None, last_due: now }
    }

    /// Takes the capture's next row, whatever it is. Bad frames and noise are played as they were.
    pub fn feed(&mut self, row: &RowRef) {
        if row.row.direction != self.direction || row.bytes().is_empty() {
            return;
        }
        let gap = match (self.last_fed.replace(row.row.time()), row.row.time()) {
            (None, _) => 0,
            (Some(Some(before)), Some(time)) => time.saturating_sub(before).max(0),
            _ => self.untimed_gap,
        };
        self.queue.push_back((gap, row.index, row.bytes().to_vec()));
    }

    /// `None` when all that was fed has been played.
    pub fn deadline(&self) -> Option<Time> {
        Some(self.last_due.saturating_add(self.queue.front()?.0))
    }

    /// The index and the bytes of a row that is due. Call it until it gives `None`.
    pub fn poll(&mut self, now: Time) -> Option<(usize, Vec<u8>)> {
        let due = self.deadline().filter(|due| *due <= now)?;
        self.last_due = if now.saturating_sub(due) > MOST_LATENESS { now } else { due };
        self.queue.pop_front().map(|(_, index, bytes)| (index, bytes))
    }
}
