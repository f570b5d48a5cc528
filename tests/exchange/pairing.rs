use std::sync::Arc;

use framewright::capture::{Capture, Content, MessageStatistics, Record, RowKind};
use framewright::definition::Protocol;
use framewright::exchange::Breach;
use framewright::line::Direction::{self, Rx, Tx};
use framewright::line::{LineEvent, Time};
use serde_json::{Value as Json, json};

use crate::bench::*;

struct Log(Capture);

impl Log {
    fn new(protocol: Arc<Protocol>) -> Self {
        Self(Capture::new(protocol, usize::MAX))
    }

    fn bytes(&mut self, ms: Time, direction: Direction, bytes: &[u8]) {
        self.0.append(&Record::bytes(Some(START + ms * MS), Some(direction), bytes));
    }

    fn add(&mut self, ms: Time, direction: Direction, message: &str, fields: Json) {
        self.bytes(ms, direction, &frame(self.0.protocol(), message, fields));
    }

    fn ask(&mut self, ms: Time) {
        self.add(ms, Tx, "charge_query", json!({}));
    }

    fn answer(&mut self, ms: Time) {
        self.add(ms, Rx, "charge_state", json!({ "state": "charging" }));
    }

    fn wait(&mut self) {
        while let Some(record) = self.0.next_due() {
            self.0.append(&record);
        }
    }

    fn link(&self, row: usize) -> (Option<usize>, Option<Time>) {
        let row = self.0.row(row).unwrap();
        (row.request(), row.row.latency())
    }

    fn breaches(&self) -> Vec<Option<Breach>> {
        self.0.rows(0..self.0.row_count()).map(|row| row.row.breach).collect()
    }

    fn statistics(&self, message: &str) -> &MessageStatistics {
        &self.0.statistics().messages[self.0.protocol().message_id(message).unwrap()]
    }
}

#[test]
fn a_reply_is_linked_with_its_latency_and_a_missing_one_is_a_row() {
    let mut log = Log::new(load("robot-bms"));
    log.ask(0);
    log.answer(8);
    log.ask(200);
    log.wait();
    log.answer(900);
    assert_eq!(log.link(1), (Some(0), Some(8 * MS)));
    let timeout = log.0.row(3).unwrap();
    assert_eq!(
        (timeout.row.kind, timeout.request(), timeout.row.time()),
        (RowKind::Timeout, Some(2), Some(START + 300 * MS))
    );
    assert_eq!(log.0.decode(&timeout).notes[0].to_string(), "no reply after 100 ms");
    assert_eq!(log.link(4), (None, None));
}

#[test]
fn a_reply_that_began_in_time_is_no_timeout() {
    let mut log = Log::new(load("robot-bms"));
    log.ask(0);
    let reply = frame(log.0.protocol(), "charge_state", json!({ "state": "charging" }));
    log.bytes(95, Rx, &reply[..2]);
    log.bytes(140, Rx, &reply[2..]);
    log.wait();
    assert_eq!((log.0.row_count(), log.link(1)), (2, (Some(0), Some(95 * MS))));
}

#[test]
fn an_optional_reply_and_a_closed_line_owe_nothing() {
    let mut log = Log::new(load("usr-sdp"));
    log.add(0, Tx, "send", json!({ "socket": "a", "data": "00" }));
    log.add(5000, Tx, "send", json!({ "socket": "a", "data": "00" }));
    log.wait();
    assert_eq!(log.0.statistics().timeouts, 0);

    let mut log = Log::new(load("robot-bms"));
    log.ask(0);
    log.0.append(&Record::at(START + MS, Content::Line(LineEvent::Closed)));
    log.wait();
    assert_eq!(log.0.statistics().timeouts, 0);
}

#[test]
fn a_tapped_line_pairs_by_the_matching_fields() {
    let mut log = Log::new(registers());
    log.add(0, Rx, "write", json!({ "address": 1, "register": 2, "value": 3 }));
    log.add(9, Rx, "written", json!({ "address": 1, "register": 2, "value": 3 }));
    log.add(20, Rx, "read", json!({ "address": 1, "start": 0, "count": 1 }));
    log.add(30, Rx, "values", json!({ "address": 2, "level": 0 }));
    log.wait();
    assert_eq!((log.link(1).0, log.link(3).0), (Some(0), None));
    assert_eq!(log.statistics("read").timeouts, 1);
}

#[test]
fn breaches_allow_for_the_adapter() {
    let mut log = Log::new(load("robot-bms"));
    for (asked, answered) in [(0, 28), (100, 135), (160, 165)] {
        log.ask(asked);
        log.answer(answered);
    }
    assert_eq!(log.breaches(), [None, None, None, Some(Breach::LateReply), Some(Breach::EarlyRequest), None]);
    let late = log.0.decode(&log.0.row(3).unwrap());
    assert_eq!(late.notes[0].to_string(), "answered after 35.0 ms; the protocol allows 10 ms");

    let mut log = Log::new(load("usr-sdp"));
    [0, 20, 25].into_iter().for_each(|ms| log.add(ms, Tx, "send", json!({ "socket": "a", "data": "00" })));
    assert_eq!(log.breaches(), [None, None, Some(Breach::NoQuiet)]);

    let mut log = Log::new(load("step-elevator"));
    [0, 36, 100, 9000].into_iter().for_each(|ms| log.add(ms, Rx, "door_lamps", json!({ "id": 97 })));
    assert_eq!(log.breaches(), [None, None, Some(Breach::MissedPeriod), None]);
}

#[test]
fn statistics_count_each_message_and_rank_its_latencies() {
    let mut log = Log::new(load("robot-bms"));
    for turn in 0..100 {
        log.ask(turn * 200);
        log.answer(turn * 200 + turn % 50 + 1);
    }
    log.ask(30_000);
    log.bytes(30_005, Rx, &[0x55, 0x01, 0xF1, 0x00, 0x48]);
    log.wait();
    let (asked, answered) = (log.statistics("charge_query"), log.statistics("charge_state"));
    assert_eq!((asked.count, asked.timeouts, answered.count, answered.errors), (101, 1, 100, 1));
    assert_eq!([0.0, 0.5, 0.99].map(|share| asked.latency(share)), [Some(MS), Some(25 * MS), Some(50 * MS)]);
}

#[test]
fn only_the_first_of_several_replies_counts_as_latency() {
    let mut log = Log::new(load("health-gateway"));
    log.add(0, Tx, "all_query", json!({}));
    [5, 300, 600].into_iter().for_each(|ms| log.add(ms, Rx, "all_reply", json!({ "records": [] })));
    log.wait();
    assert_eq!(log.link(3), (Some(0), Some(600 * MS)));
    assert_eq!((log.statistics("all_query").latency(1.0), log.0.statistics().timeouts), (Some(5 * MS), 0));
}

#[test]
fn a_slow_reply_keeps_its_latency_past_many_quick_exchanges() {
    let mut log = Log::new(load("beecom-bps"));
    log.add(0, Tx, "info_query", json!({}));
    for turn in 1..40 {
        log.add(turn * 10, Rx, "ping", json!({}));
        log.add(turn * 10 + 1, Tx, "ping_reply", json!({}));
    }
    log.add(450, Rx, "info_reply", json!({ "items": [] }));
    assert_eq!(log.statistics("info_query").latency(0.5), Some(450 * MS));
}

#[test]
fn a_reply_must_repeat_every_matching_field_that_it_has() {
    let mut log = Log::new(load("modbus-rtu"));
    log.add(0, Tx, "write_registers", json!({ "unit": 1, "address": 5, "registers": [7] }));
    log.add(10, Rx, "write_registers_reply", json!({ "unit": 2, "address": 5, "quantity": 1 }));
    log.add(20, Rx, "write_registers_reply", json!({ "unit": 1, "address": 6, "quantity": 1 }));
    log.add(30, Rx, "exception", json!({ "unit": 1, "function": 16, "code": "device_busy" }));
    assert_eq!([1, 2, 3].map(|row| log.link(row).0), [None, None, Some(0)]);
}
