//! The host: it learns which devices the gateway has, and then reads them together and one by one.

use serde_json::json;

use super::Body;
use crate::devices::beat::Beat;
use crate::exchange::{Controls, Heard, Out, Simulator};
use crate::line::Time;

const CYCLE: usize = 12;
const MOST_DEVICES: usize = 256;

pub struct Host {
    devices: Vec<String>,
    next_device: usize,
    turn: usize,
    beat: Beat,
}

impl Default for Host {
    fn default() -> Self {
        Self { devices: Vec::new(), next_device: 0, turn: 0, beat: Beat::every(1000) }
    }
}

impl Simulator for Host {
    fn hear(&mut self, frame: &Heard, _: &mut Out) {
        let Some(list) = frame.parse::<Body>().filter(|_| frame.message == "list_reply") else { return };
        let ids = list.records.iter().filter_map(|record| Some(record.get("device")?.as_str()?.to_owned()));
        self.devices.extend(ids);
        self.devices.truncate(MOST_DEVICES);
    }

    fn due(&self) -> Option<Time> {
        Some(self.beat.due)
    }

    fn speak(&mut self, out: &mut Out) {
        match self.turn {
            1 => out.send("gateway_query", ()),
            2 => {
                self.devices.clear();
                out.send("list_query", ());
            }
            turn if turn % 2 == 0 && !self.devices.is_empty() => {
                self.next_device = (self.next_device + 1) % self.devices.len();
                out.send("sensor_query", json!({ "device": self.devices[self.next_device] }));
            }
            _ => out.send("all_query", ()),
        }
        self.turn = (self.turn + 1) % CYCLE;
        self.beat.advance(out.now);
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        self.beat.control(controls, out.now);
    }
}
