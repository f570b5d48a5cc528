//! The module's identity, its network, and the signal table with live values.

use serde_json::{Value as Json, json};

use super::{Body, Signal};
use crate::definition::Protocol;
use crate::devices::words::plain;
use crate::devices::{Role, Sorted, Stamped};
use crate::exchange::{Heard, compose};
use crate::line::Time;
use crate::text::{Text, printable};

const MOST_SIGNALS: usize = 1024;

/// Each [`Json`] here is an enum's key or number, for [`crate::devices::words::variant`].
#[derive(Default)]
pub struct Panel {
    pub serial_number: Option<Stamped<String>>,
    pub hardware_version: Option<Stamped<String>>,
    pub software_version: Option<Stamped<String>>,
    /// The `state` of `network_reply`.
    pub network: Option<Stamped<Json>>,
    /// The `medium` and the `mode` of `provisioning_mode_reply`.
    pub medium: Option<Stamped<(Json, u8)>>,
    pub heartbeat_s: Option<Stamped<u16>>,
    /// The `result` of the latest `report_reply`, `set_reply` or `get_reply`.
    pub result: Option<Stamped<Json>>,
    pub signals: Sorted<u16, PanelSignal>,
    /// What a `set` asked for counts only once the MCU has agreed.
    unconfirmed: Vec<Signal>,
    module_address: Option<u8>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PanelSignal {
    /// The `type` of `report`.
    pub kind: Json,
    /// Known once the signal table has been seen.
    pub precision: Option<u8>,
    pub value: Option<Stamped<Json>>,
}

impl PanelSignal {
    /// The value for people, with a float at its precision.
    pub fn shown(&self) -> Option<String> {
        let value = &self.value.as_ref()?.value;
        Some(match (value.as_f64(), self.precision) {
            (Some(number), Some(places)) if self.kind == "float" => {
                format!("{number:.*}", places.min(9).into())
            }
            _ => printable(&plain(value)),
        })
    }
}

impl Panel {
    pub(in crate::devices) fn feed(&mut self, frame: &Heard, time: Option<Time>) {
        let Some(body) = frame.parse::<Body>() else { return };
        self.module_address =
            Some(body.source.max(body.destination)).filter(|&address| address > 0).or(self.module_address);
        match frame.message {
            "info_reply" => {
                for item in body.items {
                    let slot = match item.kind.as_str() {
                        Some("serial_number") => &mut self.serial_number,
                        Some("hardware_version") => &mut self.hardware_version,
                        Some("software_version") => &mut self.software_version,
                        _ => continue,
                    };
                    Stamped::update(slot, Some(printable(&item.text)), time);
                }
            }
            "network_reply" => Stamped::update(&mut self.network, Some(body.state), time),
            "provisioning" if body.source != 0 && body.enable => {
                Stamped::update(&mut self.network, Some("provisioning".into()), time);
            }
            // The announcement does not say how provisioning ended.
            "provisioning" if body.source != 0 => {
                drop(self.network.take_if(|state| state.value == "provisioning"))
            }
            "provisioning_mode_reply" => {
                Stamped::update(&mut self.medium, Some(body.medium).zip(body.mode), time)
            }
            "heartbeat_reply" => Stamped::update(&mut self.heartbeat_s, body.interval, time),
            "signal_table_reply" => {
                let is_listed = |id: u16| body.signals.iter().any(|head| head.id == id);
                // One that no table ever listed stays, since the MCU does report it.
                self.signals.retain(|id, known| known.precision.is_none() || is_listed(*id));
                for head in body.signals {
                    self.entry(&head).into_iter().for_each(|entry| entry.precision = Some(head.precision));
                }
            }
            "report" => self.take_values(body.signals, time),
            "set" => self.unconfirmed = body.signals,
            "report_reply" | "set_reply" | "get_reply" => {
                let signals = if frame.message == "set_reply" {
                    std::mem::take(&mut self.unconfirmed)
                } else {
                    body.signals
                };
                if body.result == "ok" {
                    self.take_values(signals, time);
                }
                Stamped::update(&mut self.result, Some(body.result), time);
            }
            _ => {}
        }
    }

    fn entry(&mut self, signal: &Signal) -> Option<&mut PanelSignal> {
        let entry = self.signals.entry(signal.id, MOST_SIGNALS)?;
        if entry.kind != signal.kind {
            *entry = PanelSignal { kind: signal.kind.clone(), ..PanelSignal::default() };
        }
        Some(entry)
    }

    fn take_values(&mut self, signals: Vec<Signal>, time: Option<Time>) {
        for signal in signals {
            if let Some(entry) = self.entry(&signal) {
                Stamped::update(&mut entry.value, Some(signal.value), time);
            }
        }
    }

    /// The frame that gives signal `id` the typed value: a `report` as the MCU, a `set` as the module.
    pub fn set_frame(&self, protocol: &Protocol, role: Role, id: u16, typed: &str) -> Result<Vec<u8>, Text> {
        let known = self
            .signals
            .get(&id)
            .ok_or_else(|| text!("signal 0x{id:04X} is not in the table", "信号 0x{id:04X} 不在表中"))?;
        let signal = Signal { id, kind: known.kind.clone(), precision: 0, value: typed.into() };
        let module = self.module_address.unwrap_or(1);
        let (message, source, destination) =
            if role == Role::Host { ("report", 0, module) } else { ("set", module, 0) };
        compose(
            protocol,
            message,
            &json!({ "source": source, "destination": destination, "signals": [signal] }),
        )
    }
}
