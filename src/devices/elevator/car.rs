//! A car under collective control: it serves every call on its way, and then turns round.

use super::FLOORS;
use crate::line::{SECOND, Time};

const FLOOR_TIME: Time = SECOND;
const DOOR_TIME: Time = 3 * SECOND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    Up,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Car,
    /// From the front (0) or the rear (1) hall.
    Hall(usize, Heading),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Standing,
    Running { until: Time },
    DoorsOpen { until: Time },
}

pub struct Car {
    pub floor: u8,
    pub heading: Option<Heading>,
    pub motion: Motion,
    calls: Vec<(u8, Call)>,
}

impl Default for Car {
    fn default() -> Self {
        Self { floor: 1, heading: None, motion: Motion::Standing, calls: Vec::new() }
    }
}

impl Car {
    pub fn call(&mut self, floor: u8, call: Call) {
        if (1..=FLOORS).contains(&floor) && !self.calls.contains(&(floor, call)) {
            self.calls.push((floor, call));
        }
    }

    pub fn lit(&self, kind: Call) -> Vec<u8> {
        self.calls.iter().filter(|(_, call)| *call == kind).map(|(floor, _)| *floor).collect()
    }

    pub fn open_doors(&mut self, now: Time) {
        if !matches!(self.motion, Motion::Running { .. }) {
            self.motion = Motion::DoorsOpen { until: now + DOOR_TIME };
        }
    }

    pub fn close_doors(&mut self) {
        if matches!(self.motion, Motion::DoorsOpen { .. }) {
            self.motion = Motion::Standing;
        }
    }

    fn has_call_towards(&self, heading: Heading) -> bool {
        let is_ahead =
            |floor: u8| if heading == Heading::Up { floor > self.floor } else { floor < self.floor };
        self.calls.iter().any(|(floor, _)| is_ahead(*floor))
    }

    /// A car that `is_held` finishes its floor, and then stands.
    pub fn advance(&mut self, now: Time, is_held: bool) {
        match self.motion {
            Motion::Running { until } | Motion::DoorsOpen { until } if now < until => return,
            Motion::Running { .. } if self.heading == Some(Heading::Up) => self.floor += 1,
            Motion::Running { .. } => self.floor -= 1,
            _ => {}
        }
        self.motion = Motion::Standing;
        if is_held {
            return;
        }
        let choices = self.heading.into_iter().chain([Heading::Up, Heading::Down]);
        let hall_call =
            |heading| (0..2).any(|side| self.calls.contains(&(self.floor, Call::Hall(side, heading))));
        self.heading = { choices }.find(|&heading| self.has_call_towards(heading) || hall_call(heading));
        let (here, heading, before) = (self.floor, self.heading, self.calls.len());
        self.calls.retain(|&(floor, call)| {
            floor != here || matches!(call, Call::Hall(_, wanted) if Some(wanted) != heading)
        });
        if self.calls.len() < before {
            self.open_doors(now);
        } else if heading.is_some() {
            self.motion = Motion::Running { until: now + FLOOR_TIME };
        }
    }
}
