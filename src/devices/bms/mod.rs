//! `robot-bms`: a robot and its battery pack.

mod pack;
mod robot;

use serde::{Deserialize, Serialize};

pub(super) use pack::Pack;
pub(super) use robot::Robot;

use super::Stamped;
use crate::exchange::Heard;
use crate::line::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// In °C.
    pub temperature: f64,
    pub voltage: f64,
    /// Its sign is as sent; `charging` tells the direction.
    pub current: f64,
    pub soc: f64,
    pub charge_fet: bool,
    pub discharge_fet: bool,
    pub charger_present: bool,
    pub charging: bool,
    pub port1_charging: bool,
    pub port2_charging: bool,
    pub charge_overcurrent: bool,
    pub discharge_overcurrent: bool,
    pub under_temperature: bool,
    pub over_temperature: bool,
}

impl Status {
    /// Each flag with the name of its field.
    pub fn states(&self) -> [(&'static str, bool); 6] {
        [
            ("charge_fet", self.charge_fet),
            ("discharge_fet", self.discharge_fet),
            ("charger_present", self.charger_present),
            ("charging", self.charging),
            ("port1_charging", self.port1_charging),
            ("port2_charging", self.port2_charging),
        ]
    }

    pub fn alarms(&self) -> [(&'static str, bool); 4] {
        [
            ("charge_overcurrent", self.charge_overcurrent),
            ("discharge_overcurrent", self.discharge_overcurrent),
            ("under_temperature", self.under_temperature),
            ("over_temperature", self.over_temperature),
        ]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version {
    pub hardware: u16,
    pub software: u16,
    pub year: u16,
    pub month: u8,
    pub day: u8,
}

#[derive(Serialize, Deserialize)]
struct ChargeState<'a> {
    state: &'a str,
}

#[derive(Default)]
pub struct Panel {
    pub status: Option<Stamped<Status>>,
    pub version: Option<Stamped<Version>>,
    /// From `charge_state`.
    pub is_charging: Option<Stamped<bool>>,
}

impl Panel {
    pub(super) fn feed(&mut self, frame: &Heard, time: Option<Time>) {
        match frame.message {
            "status" => Stamped::update(&mut self.status, frame.parse(), time),
            "version" => Stamped::update(&mut self.version, frame.parse(), time),
            "charge_state" => {
                let is_charging = frame.parse().map(|ChargeState { state }| state == "charging");
                Stamped::update(&mut self.is_charging, is_charging, time);
            }
            _ => {}
        }
    }
}
