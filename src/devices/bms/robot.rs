//! The robot: it identifies its pack, and then watches it.

use serde_json::Value as Json;

use super::Status;
use crate::devices::beat::Beat;
use crate::exchange::{Controls, Heard, Out, Simulator, compose};
use crate::line::Time;

/// After this many unanswered requests, the pack may have been swapped.
const MOST_MISSED: u32 = 3;

pub struct Robot {
    beat: Beat,
    turn: u32,
    missed: u32,
    needs_version: bool,
    is_charging: Option<bool>,
    needs_charge_state: bool,
}

impl Default for Robot {
    fn default() -> Self {
        Self {
            beat: Beat::every(500),
            turn: 0,
            missed: 0,
            needs_version: true,
            is_charging: None,
            needs_charge_state: false,
        }
    }
}

impl Simulator for Robot {
    fn hear(&mut self, frame: &Heard, _: &mut Out) {
        match frame.message {
            "version" => self.needs_version = false,
            "status" => {
                let is_charging = frame.parse().map(|status: Status| status.charging);
                self.needs_charge_state |=
                    std::mem::replace(&mut self.is_charging, is_charging) != is_charging;
            }
            "charge_state" => {}
            _ => return,
        }
        self.missed = 0;
    }

    fn due(&self) -> Option<Time> {
        Some(self.beat.due)
    }

    fn speak(&mut self, out: &mut Out) {
        self.needs_version |= self.missed >= MOST_MISSED;
        // The status keeps every other turn, so a pack that lacks the other commands is still watched.
        let request = match self.turn % 2 {
            1 if self.needs_version => "version_query",
            1 if std::mem::take(&mut self.needs_charge_state) || self.turn % 10 == 9 => "charge_query",
            _ => "status_query",
        };
        out.send(request, ());
        (self.turn, self.missed) = (self.turn.wrapping_add(1), self.missed.saturating_add(1));
        self.beat.advance(out.now);
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        self.beat.control(controls, out.now);
        if controls
            .action("bad_request", text!("Send a request with a wrong checksum", "发送校验和错误的请求"))
            && let Some(mut bytes) = controls.check(compose(out.protocol, "status_query", &Json::Null))
        {
            bytes.iter_mut().rev().take(1).for_each(|sum| *sum = !*sum);
            out.send_bytes(bytes);
        }
    }
}
