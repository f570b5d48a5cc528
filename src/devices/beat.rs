//! The pace at which a simulated host asks.

use crate::exchange::{Controls, next_beat};
use crate::line::{MILLISECOND, Time};

pub struct Beat {
    pub due: Time,
    interval_ms: i32,
}

impl Beat {
    /// The first is due at once.
    pub fn every(interval_ms: i32) -> Self {
        Self { due: 0, interval_ms }
    }

    pub fn advance(&mut self, now: Time) {
        self.due = next_beat(self.due, now, Time::from(self.interval_ms) * MILLISECOND);
    }

    pub fn control(&mut self, controls: &mut Controls, now: Time) {
        let label = text!("Ask every (ms)", "查询间隔（ms）");
        if controls.number("interval_ms", label, 100..=60_000, &mut self.interval_ms) {
            self.due = now;
        }
    }
}
