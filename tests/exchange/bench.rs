//! A console wired as the page wires it, on a virtual clock.

use std::sync::Arc;

use framewright::capture::{Capture, Content, Record, RowKind, RowRef};
use framewright::codec::{Decoded, Status, split};
use framewright::definition::{Protocol, builtin};
use framewright::devices::{FarEnd, Panel, Role, lively_simulator, simulator};
use framewright::exchange::{Plan, PlanEntry, Station, compose, earliest};
use framewright::line::{Direction, LineEvent, MILLISECOND, SECOND, Time};
use serde_json::Value as Json;

pub const START: Time = 1_760_000_000 * SECOND;
pub const MS: Time = MILLISECOND;

pub fn load_source(source: &str, options: &[(&str, &str)]) -> Arc<Protocol> {
    let options = options.iter().map(|(key, value)| (key.to_string(), value.to_string())).collect();
    Arc::new(Protocol::load(source, &options).unwrap())
}

pub fn load_with(id: &str, options: &[(&str, &str)]) -> Arc<Protocol> {
    load_source(builtin::source(id).unwrap(), options)
}

pub fn load(id: &str) -> Arc<Protocol> {
    load_with(id, &[])
}

pub fn registers() -> Arc<Protocol> {
    load_source(include_str!("registers.toml"), &[])
}

pub fn frame(protocol: &Protocol, message: &str, fields: Json) -> Vec<u8> {
    compose(protocol, message, &fields).unwrap()
}

pub fn entry(protocol: &Protocol, message: &str, every_ms: u32) -> PlanEntry {
    PlanEntry { every_ms, ..PlanEntry::new(protocol, protocol.message_id(message).unwrap()) }
}

pub fn gaps(times: &[Time]) -> Vec<Time> {
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

pub struct Bench {
    pub protocol: Arc<Protocol>,
    pub console: Station,
    pub far: FarEnd,
    pub capture: Capture,
    pub now: Time,
    /// Each timer fires up to this late.
    pub jitter: Time,
    pub random: fastrand::Rng,
}

impl Bench {
    /// The far end plays `role`, and the console is idle.
    pub fn facing(protocol: Arc<Protocol>, role: Role) -> Self {
        let far = FarEnd::new(protocol.clone(), role, 7, START);
        let mut console = Station::new(protocol.clone());
        console.set_line(Some(far.settings()));
        let mut capture = Capture::new(protocol.clone(), usize::MAX);
        let opened = LineEvent::Opened { port: "test".into(), settings: Some(far.settings()) };
        capture.append(&Record::at(START, Content::Line(opened)));
        Self { protocol, console, far, capture, now: START, jitter: 0, random: fastrand::Rng::with_seed(1) }
    }

    /// The console simulates `role`, and the far end the other.
    pub fn playing(protocol: Arc<Protocol>, role: Role) -> Self {
        let mut bench = Self::facing(protocol, role.other());
        bench.console.start_simulating(lively_simulator(&bench.protocol, role, 3));
        bench
    }

    pub fn polling(protocol: Arc<Protocol>, entries: Vec<PlanEntry>) -> Self {
        let mut bench = Self::facing(protocol, Role::Device);
        bench.console.start_polling(START, &Plan::new(entries)).unwrap();
        bench
    }

    pub fn set_far(&mut self, key: &str, value: impl Into<Json>) {
        self.far.set_control(self.now, key, &value.into()).unwrap();
    }

    pub fn set_own(&mut self, key: &str, value: impl Into<Json>) {
        self.console.set_control(self.now, key, &value.into()).unwrap();
    }

    pub fn send(&mut self, bytes: Vec<u8>) {
        self.console.send(self.now, bytes).unwrap();
    }

    pub fn run(&mut self, duration: Time) {
        let end = self.now + duration;
        for _ in 0..1_000_000 {
            let owed = self.capture.next_due().and_then(|record| record.time);
            let next = earliest([self.console.deadline(), self.far.deadline(), owed]);
            let Some(next) = next.filter(|&next| next < end) else { return self.now = end.max(self.now) };
            self.now = self.now.max(next) + self.random.i64(0..=self.jitter);
            self.step();
        }
        panic!("a deadline never passes");
    }

    fn step(&mut self) {
        let now = self.now;
        while let Some((arrival, bytes)) = self.far.read(now) {
            let bytes = self.console.handle_bytes(now, &bytes);
            self.capture.append(&Record::bytes(Some(arrival), Some(Direction::Rx), bytes));
        }
        self.capture.append(&Record::bytes(Some(now), Some(Direction::Rx), self.console.handle_timeout(now)));
        while let Some(record) = self.capture.next_due().filter(|record| record.time <= Some(now)) {
            self.capture.append(&record);
        }
        while let Some(transmit) = self.console.poll_transmit(now) {
            if let Some(ms) = transmit.timeout_ms {
                self.capture.append(&Record::at(now, Content::Timeout(ms)));
            }
            self.far.write(now, &transmit.bytes);
            self.capture.append(&Record::bytes(Some(now), Some(Direction::Tx), transmit.bytes));
        }
        assert_eq!(self.console.take_problem().or(self.far.take_problem()), None);
    }

    pub fn rows(&self) -> impl Iterator<Item = RowRef<'_>> {
        (0..self.capture.row_count()).map(|index| self.capture.row(index).unwrap())
    }

    pub fn name(&self, row: &RowRef) -> &str {
        row.row.verdict().and_then(|verdict| verdict.message_name(&self.protocol)).unwrap_or_default()
    }

    pub fn sent(&self) -> impl Iterator<Item = RowRef<'_>> {
        self.rows().filter(|row| row.row.direction == Some(Direction::Tx))
    }

    pub fn sent_times(&self) -> Vec<Time> {
        self.sent().map(|row| row.row.time().unwrap()).collect()
    }

    pub fn sent_names(&self) -> Vec<&str> {
        self.sent().map(|row| self.name(&row)).collect()
    }

    pub fn all(&self, message: &str) -> Vec<Json> {
        self.rows()
            .filter(|row| self.name(row) == message)
            .map(|row| self.capture.decode(&row).fields().into())
            .collect()
    }

    pub fn panel(&self) -> Panel {
        let mut panel = Panel::new(&self.protocol);
        for row in self.rows() {
            if let Some(message) = row.row.verdict().and_then(|verdict| verdict.message(&self.protocol)) {
                panel.feed(&self.protocol, message, &self.capture.decode(&row), row.row.time());
            }
        }
        panel
    }

    /// No timeout, no breach of timing, and no row that is less than `ok`.
    #[track_caller]
    pub fn assert_clean(&self) {
        for row in self.rows().filter(|row| row.row.kind != RowKind::Line) {
            let found = (row.row.kind, row.row.breach);
            let notes = || self.capture.decode(&row).notes;
            assert_eq!(
                found,
                (RowKind::Bytes(Status::Ok), None),
                "{} row {}: {:?}",
                self.protocol.id,
                row.index,
                notes()
            );
        }
    }
}

/// One station, spoken to directly.
pub struct Peer {
    pub station: Station,
    pub now: Time,
}

impl Peer {
    pub fn new(protocol: Arc<Protocol>, role: Role) -> Self {
        Self { station: Station::simulating(protocol.clone(), simulator(&protocol, role, 5)), now: START }
    }

    pub fn set(&mut self, key: &str, value: impl Into<Json>) {
        self.station.set_control(self.now, key, &value.into()).unwrap();
    }

    pub fn refusal(&mut self, key: &str, value: impl Into<Json>) -> String {
        self.station.set_control(self.now, key, &value.into()).unwrap_err().to_string()
    }

    /// Each write within `duration`, with its delay.
    pub fn writes(&mut self, duration: Time) -> Vec<(Time, Vec<u8>)> {
        let (start, mut writes) = (self.now, Vec::new());
        while let Some(next) = self.station.deadline().filter(|&next| next < start + duration) {
            self.now = self.now.max(next);
            self.station.handle_timeout(self.now);
            while let Some(transmit) = self.station.poll_transmit(self.now) {
                writes.push((self.now - start, transmit.bytes));
            }
        }
        self.now = start + duration;
        writes
    }

    /// The messages and fields that it sends within 300 ms.
    pub fn said(&mut self) -> Vec<(String, Json)> {
        let bytes: Vec<u8> = self.writes(300 * MS).into_iter().flat_map(|(_, bytes)| bytes).collect();
        assert_eq!(self.station.take_problem(), None);
        let protocol = self.station.protocol();
        let read = |(bytes, verdict): (&[u8], framewright::codec::Verdict)| {
            let name = verdict.message_name(protocol).unwrap().to_owned();
            (name, Decoded::new(protocol, bytes, verdict, None).fields().into())
        };
        split(protocol, &bytes).into_iter().map(read).collect()
    }

    pub fn tell_bytes(&mut self, bytes: &[u8]) -> Vec<(String, Json)> {
        self.station.handle_bytes(self.now, bytes);
        self.said()
    }

    pub fn tell(&mut self, message: &str, fields: Json) -> Vec<(String, Json)> {
        self.tell_bytes(&frame(self.station.protocol(), message, fields))
    }

    /// The fields of the first frame that it sends after `message`.
    #[track_caller]
    pub fn ask(&mut self, message: &str, fields: Json) -> Json {
        self.tell(message, fields).remove(0).1
    }
}
