//! `health-gateway`: a host and a LoRa gateway for health sensors.

mod host;
mod panel;
mod registry;

use chrono::{DateTime, SecondsFormat};
use serde::Deserialize;
use serde_json::Value as Json;

pub(super) use host::Host;
pub use panel::{Device, Panel, READINGS, Request};
pub(super) use registry::Gateway;

use crate::hex;
use crate::line::{SECOND, Time};
use crate::text::Text;

/// The fields of every message, as far as it has them. An unknown enum value is its number.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Body {
    device: String,
    action: Json,
    mode: Json,
    result: Json,
    gateway: Option<u64>,
    name: String,
    owner: String,
    time: Json,
    records: Vec<crate::definition::Fields>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensor {
    Mattress,
    Cuff,
    Oximeter,
    Thermometer,
}

impl Sensor {
    /// The kind that the last byte of a device's id names.
    pub fn of(device: &str) -> Option<Self> {
        let kind = usize::from(*hex::parse(device).ok()?.last()?);
        [Self::Mattress, Self::Cuff, Self::Oximeter, Self::Thermometer].get(kind.checked_sub(1)?).copied()
    }

    pub fn label(self) -> Text {
        match self {
            Self::Mattress => text!("Mattress", "床垫"),
            Self::Cuff => text!("Blood-pressure cuff", "血压计"),
            Self::Oximeter => text!("Oximeter", "血氧仪"),
            Self::Thermometer => text!("Thermometer", "体温计"),
        }
    }
}

fn timestamp(now: Time) -> Json {
    DateTime::from_timestamp(now / SECOND, 0)
        .unwrap_or_default()
        .to_rfc3339_opts(SecondsFormat::Secs, true)
        .into()
}
