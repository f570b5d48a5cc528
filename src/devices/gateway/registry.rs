//! The gateway: a registry of devices, each with a patient's plausible readings.

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::{Body, Sensor, timestamp};
use crate::devices::words::variants;
use crate::exchange::{Controls, Heard, Out, Simulator};
use crate::text::{Text, printable};

const MOST_DEVICES: usize = 64;
const MOST_ID_BYTES: usize = 16;

struct Registered {
    id: String,
    time: Json,
    name: String,
    owner: String,
}

pub struct Gateway {
    random: Rng,
    devices: Vec<Registered>,
    mode: String,
    number: i32,
    refuses_changes: bool,
    cuff_has_no_reading: bool,
    has_fever: bool,
}

impl Registered {
    fn new(id: &str, time: Json) -> Self {
        Self { id: id.into(), time, name: String::new(), owner: String::new() }
    }
}

impl Gateway {
    pub fn new(random: Rng) -> Self {
        let ids = ["0A 00 01 01", "0A 00 02 02", "0A 00 06 03", "0A 00 04 04"];
        Self {
            random,
            devices: ids.map(|id| Registered::new(id, json!("2025-01-06T08:00:00Z"))).into(),
            mode: "modbus".into(),
            number: 2,
            refuses_changes: false,
            cuff_has_no_reading: false,
            has_fever: false,
        }
    }

    fn find(&self, id: &str) -> Option<usize> {
        self.devices.iter().position(|device| device.id == id)
    }

    /// `None` for a device of no known kind, which never reports.
    fn reading(&mut self, id: &str, out: &Out) -> Option<Json> {
        let body = if self.has_fever { 3900 } else { 3660 };
        let mut near = |usual: i32, spread: i32| usual + self.random.i32(-spread..=spread);
        let degrees = |hundredths: i32| f64::from(hundredths) / 100.0;
        let mut record = match Sensor::of(id)? {
            Sensor::Thermometer => {
                json!({ "ambient_temperature": degrees(near(2350, 20)), "body_temperature": degrees(near(body, 10)) })
            }
            Sensor::Cuff if self.cuff_has_no_reading => {
                json!({ "heart_rate": null, "systolic": null, "diastolic": null })
            }
            Sensor::Cuff => {
                json!({ "heart_rate": near(72, 3), "systolic": near(118, 4), "diastolic": near(78, 3) })
            }
            Sensor::Oximeter => json!({ "spo2": near(97, 1) }),
            Sensor::Mattress => {
                let mut record =
                    json!({ "heart_rate": near(64, 3), "breathing": near(15, 1), "motion": near(1, 1) });
                // The later layout has no bit for a mattress's temperature.
                if !out
                    .protocol
                    .options
                    .iter()
                    .any(|option| option.key == "layout" && option.value == "later")
                {
                    record["temperature"] = degrees(near(body - 300, 10)).into();
                }
                record
            }
        };
        (record["device"], record["time"]) = (id.into(), timestamp(out.now));
        Some(record)
    }

    fn register(&mut self, request: &Body, out: &Out) -> &'static str {
        let is_id_usable = (1..=MOST_ID_BYTES).contains(&request.device.split_whitespace().count());
        match (request.action.as_str(), self.find(&request.device)) {
            (Some("add"), Some(_)) => "already_present",
            (Some("add"), None)
                if !self.refuses_changes && is_id_usable && self.devices.len() < MOST_DEVICES =>
            {
                self.devices.push(Registered::new(&request.device, timestamp(out.now)));
                "added"
            }
            (Some("remove"), None) => "not_found",
            (Some("remove"), Some(_)) if self.refuses_changes => "remove_failed",
            (Some("remove"), Some(index)) => {
                self.devices.remove(index);
                "removed"
            }
            _ => "add_failed",
        }
    }

    fn switch(&mut self, mode: Option<&str>) -> &'static str {
        match mode {
            Some(mode) if mode == self.mode => "unchanged",
            Some(mode) if !self.refuses_changes => {
                self.mode = mode.into();
                "ok"
            }
            _ => "failed",
        }
    }

    fn modify(&mut self, request: Body) -> &'static str {
        let Some(index) = self.find(&request.device) else { return "not_found" };
        self.devices[index] =
            Registered { id: request.device, time: request.time, name: request.name, owner: request.owner };
        "ok"
    }
}

/// One record a frame, as real gateways send them, and an empty frame for none.
fn send_records(message: &str, records: Vec<Json>, out: &mut Out) {
    if records.is_empty() {
        out.send(message, json!({ "records": [] }));
    }
    records.into_iter().for_each(|record| out.send(message, json!({ "records": [record] })));
}

impl Simulator for Gateway {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        let Some(request) = frame.parse::<Body>() else { return };
        let device = request.device.clone();
        match frame.message {
            "gateway_query" => out.send("gateway_info", json!({ "mode": self.mode, "gateway": self.number })),
            "register" => out
                .send("register_reply", json!({ "device": device, "result": self.register(&request, out) })),
            "sensor_query" => {
                let record = self.find(&device).and_then(|_| self.reading(&device, out));
                send_records("sensor_reply", record.into_iter().collect(), out);
            }
            "all_query" => {
                let ids: Vec<String> = self.devices.iter().map(|device| device.id.clone()).collect();
                send_records("all_reply", ids.iter().filter_map(|id| self.reading(id, out)).collect(), out);
            }
            "switch" => out.send("switch_reply", json!({ "result": self.switch(request.mode.as_str()) })),
            "switch_toggle" => {
                let other = if self.mode == "modbus" { "amqp" } else { "modbus" };
                out.send("switch_reply", json!({ "result": self.switch(Some(other)) }));
            }
            "list_query" => {
                let record = |device: &Registered| json!({ "device": device.id, "time": device.time });
                send_records("list_reply", self.devices.iter().map(record).collect(), out);
            }
            "modify" => out.send("modify_reply", json!({ "device": device, "result": self.modify(request) })),
            _ => {}
        }
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        controls.choice(
            "mode",
            text!("Mode", "模式"),
            variants(out.protocol, "switch", "mode"),
            &mut self.mode,
        );
        controls.number("gateway", text!("Gateway number", "网关号"), 0..=65_535, &mut self.number);
        controls.toggle(
            "refuse",
            text!("Adding, removing and switching fail", "添加、删除和切换均失败"),
            &mut self.refuses_changes,
        );
        controls.toggle(
            "no_reading",
            text!("The cuff has no reading", "血压计无读数"),
            &mut self.cuff_has_no_reading,
        );
        controls.toggle("fever", text!("Fever", "发热"), &mut self.has_fever);
        if controls.action("notice", text!("Send a switch notice", "发送切换通知")) {
            out.send("switch_notice", json!({ "gateway": self.number % 256, "data": "00".repeat(13) }));
        }
        controls.heading("devices", text!("Registered devices", "已注册的设备"));
        for Registered { id, name, owner, .. } in &self.devices {
            let kind = Sensor::of(id).map(Sensor::label).unwrap_or_default();
            let words =
                Text::each(|language| printable(format!("{} {name} {owner}", kind.get(language)).trim()));
            controls.shown(id, Text::plain(id), words);
        }
    }
}
