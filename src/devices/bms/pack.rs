//! A 13-cell pack that charges and discharges. It never speaks first, and ignores a bad request.

use fastrand::Rng;

use super::{ChargeState, Status, Version};
use crate::devices::words::label;
use crate::exchange::{Controls, Heard, Out, Simulator};
use crate::line::{SECOND, Time};

/// Far smaller than a robot's, so that the charge visibly moves.
const CAPACITY_AMPERE_SECONDS: f64 = 3600.0;
const CHARGE_AMPERES: f64 = 10.0;
const OVERCURRENT_AMPERES: f64 = 120.0;
/// Left alone, the robot docks at this charge and leaves when the pack is full.
const DOCKING_PERCENT: f64 = 20.0;

pub struct Pack {
    random: Rng,
    updated: Option<Time>,
    soc: f64,
    temperature: f64,
    load_amperes: i32,
    has_charger: bool,
    uses_port2: bool,
    docks_itself: bool,
    charge_overcurrent: bool,
    discharge_overcurrent: bool,
    under_temperature: bool,
    over_temperature: bool,
}

fn rounded(value: f64, steps_a_unit: f64) -> f64 {
    (value * steps_a_unit).round() / steps_a_unit
}

impl Pack {
    pub fn new(random: Rng) -> Self {
        Self {
            random,
            updated: None,
            soc: 87.0,
            temperature: 25.0,
            load_amperes: 5,
            has_charger: false,
            uses_port2: false,
            docks_itself: true,
            charge_overcurrent: false,
            discharge_overcurrent: false,
            under_temperature: false,
            over_temperature: false,
        }
    }

    fn charge_fet(&self) -> bool {
        !(self.charge_overcurrent || self.under_temperature || self.over_temperature)
    }

    fn discharge_fet(&self) -> bool {
        !(self.discharge_overcurrent || self.over_temperature) && self.soc > 0.0
    }

    fn is_charging(&self) -> bool {
        self.has_charger && self.charge_fet() && self.soc < 100.0
    }

    /// Positive while charging. A charger also carries the load.
    fn current(&self) -> f64 {
        match self.has_charger {
            true if self.is_charging() => CHARGE_AMPERES,
            false if self.discharge_fet() => -f64::from(self.load_amperes),
            _ => 0.0,
        }
    }

    fn advance(&mut self, now: Time) {
        let seconds = self.updated.replace(now).map_or(0, |then| (now - then).max(0)) as f64 / SECOND as f64;
        let current = self.current();
        self.soc = (self.soc + current * seconds / CAPACITY_AMPERE_SECONDS * 100.0).clamp(0.0, 100.0);
        let settled = 25.0 + current.abs() / OVERCURRENT_AMPERES * 30.0;
        self.temperature += (settled - self.temperature) * (seconds / 30.0).min(1.0);
        if self.docks_itself {
            self.has_charger = self.soc <= DOCKING_PERCENT || (self.has_charger && self.soc < 100.0);
        }
    }

    fn status(&mut self) -> Status {
        let ripple = if self.current() == 0.0 { 0.0 } else { (self.random.f64() - 0.5) * 0.2 };
        let (current, charging) = (self.current() + ripple, self.is_charging());
        let temperature = match (self.over_temperature, self.under_temperature) {
            (true, _) => 68.0,
            (_, true) => -22.0,
            _ => self.temperature,
        };
        Status {
            temperature: rounded(temperature, 10.0),
            voltage: rounded(42.0 + self.soc * 0.12 + current * 0.03, 100.0),
            current: rounded(current, 100.0),
            soc: self.soc.round(),
            charge_fet: self.charge_fet(),
            discharge_fet: self.discharge_fet(),
            charger_present: self.has_charger,
            charging,
            port1_charging: charging && !self.uses_port2,
            port2_charging: charging && self.uses_port2,
            charge_overcurrent: self.charge_overcurrent,
            discharge_overcurrent: self.discharge_overcurrent,
            under_temperature: self.under_temperature,
            over_temperature: self.over_temperature,
        }
    }
}

impl Simulator for Pack {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        self.advance(out.now);
        match frame.message {
            "status_query" => out.send("status", self.status()),
            "version_query" => {
                out.send("version", Version { hardware: 3, software: 12, year: 2025, month: 6, day: 18 })
            }
            "charge_query" => {
                let state = if self.is_charging() { "charging" } else { "discharging" };
                out.send("charge_state", ChargeState { state });
            }
            _ => {}
        }
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        self.advance(out.now);
        let mut soc = self.soc.round() as i32;
        if controls.number("soc", text!("Charge (%)", "电量（%）"), 0..=100, &mut soc) {
            self.soc = soc.into();
        }
        controls.number("load", text!("Load (A)", "负载（A）"), 0..=100, &mut self.load_amperes);
        if controls.toggle("charger", text!("Charger plugged in", "接入充电器"), &mut self.has_charger) {
            self.docks_itself = false;
        }
        controls.toggle("port2", text!("Charge through port 2", "使用 2 号充电口"), &mut self.uses_port2);
        controls.toggle(
            "docks",
            text!("Dock when low, leave when full", "低电量时回充，充满后离开"),
            &mut self.docks_itself,
        );
        controls.heading("alarms", text!("Alarms", "告警"));
        for (name, alarm) in [
            ("charge_overcurrent", &mut self.charge_overcurrent),
            ("discharge_overcurrent", &mut self.discharge_overcurrent),
            ("under_temperature", &mut self.under_temperature),
            ("over_temperature", &mut self.over_temperature),
        ] {
            controls.toggle(name, label(out.protocol, "status", name), alarm);
        }
    }
}
