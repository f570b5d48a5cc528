//! The definitions in `protocols/`, embedded at build time.

macro_rules! embed {
    ($($id:literal),* $(,)?) => {
        &[$(($id, include_str!(concat!("../../protocols/", $id, ".toml")))),*]
    };
}

/// Each built-in's id and source.
pub const ALL: &[(&str, &str)] = embed![
    "robot-bms",
    "beecom-bps",
    "usr-sdp",
    "step-elevator",
    "health-gateway",
    "modbus-rtu",
    "dlt645",
    "tuya-mcu",
    "jbd-bms",
    "nmea0183"
];

pub fn source(id: &str) -> Option<&'static str> {
    ALL.iter().find(|(known, _)| *known == id).map(|(_, source)| *source)
}
