use std::sync::Arc;

use framewright::capture::export::{self, Exporter};
use framewright::capture::import::{self, Report};
use framewright::capture::{Capture, Content, Record, RowRef};
use framewright::definition::{Options, Protocol, builtin};
use framewright::line::{Direction, Time};
use framewright::{codec, hex};
use serde_json::Value as Json;

pub const TX: Option<Direction> = Some(Direction::Tx);
pub const RX: Option<Direction> = Some(Direction::Rx);
pub const QUERY: &str = "55 00 A1 F6";
pub const STATUS: &str = "55 09 B1 02 8A 12 D4 4C 2C 57 C0 00 10";

pub type Read = (Option<Time>, Option<Direction>, String);

/// A built-in by its id, or a definition by its source.
pub fn protocol(id: &str) -> Arc<Protocol> {
    Arc::new(Protocol::load(builtin::source(id).unwrap_or(id), &Options::default()).unwrap())
}

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/logs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn read(time: Option<Time>, direction: Option<Direction>, bytes: &str) -> Record<'static> {
    Record::bytes(time, direction, hex::parse(bytes).unwrap())
}

pub fn frame(protocol: &Protocol, message: &str, fields: Json) -> Vec<u8> {
    codec::encode(protocol, protocol.message_id(message).unwrap(), fields.as_object().unwrap()).unwrap()
}

pub fn status(voltage: f64) -> Vec<u8> {
    static BMS: std::sync::LazyLock<Arc<Protocol>> = std::sync::LazyLock::new(|| protocol("robot-bms"));
    frame(
        &BMS,
        "status",
        serde_json::json!({"temperature": 25, "voltage": voltage, "current": -5, "soc": 87}),
    )
}

pub fn capture<'a>(protocol: &Arc<Protocol>, records: impl IntoIterator<Item = Record<'a>>) -> Capture {
    let mut capture = Capture::new(protocol.clone(), usize::MAX);
    records.into_iter().chain(Record::ending()).for_each(|record| capture.append(&record));
    capture
}

pub fn untimed(protocol: &Arc<Protocol>, frames: impl IntoIterator<Item = Vec<u8>>) -> Capture {
    capture(protocol, frames.into_iter().map(|frame| Record::bytes(None, None, frame)))
}

pub fn rows(capture: &Capture) -> impl Iterator<Item = RowRef<'_>> {
    (0..capture.row_count()).map(|index| capture.row(index).unwrap())
}

pub fn frames(capture: &Capture) -> Vec<Read> {
    let frames = rows(capture).filter(|row| !row.bytes().is_empty());
    frames.map(|row| (row.row.time(), row.row.direction, hex::format(row.bytes()))).collect()
}

pub fn imported(file: impl AsRef<[u8]>) -> (Vec<Record<'static>>, Report) {
    let mut records = Vec::new();
    let report = import::import(file.as_ref(), None, &mut |record| records.push(record.into_owned()));
    (records, report.unwrap_or_else(|error| panic!("{error}: {}", String::from_utf8_lossy(file.as_ref()))))
}

/// The reads of a file, before any framing.
pub fn reads(file: impl AsRef<[u8]>) -> Vec<Read> {
    let read = |record: Record| match record.content {
        Content::Bytes(direction, bytes) => Some((record.time, direction, hex::format(&bytes))),
        _ => None,
    };
    imported(file).0.into_iter().filter_map(read).collect()
}

pub fn all_hex(file: impl AsRef<[u8]>) -> String {
    reads(file).into_iter().map(|(.., hex)| hex).collect::<Vec<_>>().join(" ")
}

pub fn exported(capture: &Capture, format: export::Format, has_instants: bool) -> Vec<u8> {
    let mut file = Vec::new();
    let mut exporter = Exporter::new(format, capture.protocol(), has_instants, &mut file);
    rows(capture)
        .for_each(|row| exporter.row(capture.protocol(), &row, &|index| capture.row(index), &mut file));
    file
}

/// Everything about each row, to compare captures by.
pub fn described(capture: &Capture) -> Vec<String> {
    rows(capture)
        .map(|row| export::as_json(capture.protocol(), &row, &|index| capture.row(index), 0))
        .collect()
}
