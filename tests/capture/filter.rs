use framewright::capture::filter::{self, Filter};
use framewright::capture::{Capture, Content, Record};
use framewright::definition::builtin;
use framewright::line::LineEvent;
use framewright::text::Language;
use serde_json::json;

use crate::support::*;

const LISTS: &str = r#"
format = 1
id = "lists"
name = "Lists"
[[frame]]
layout = [
  { name = "start", const = "02" },
  { name = "sequence", type = "u8" },
  { name = "length", type = "u8", length_of = "data" },
  { name = "data", type = "payload" },
]
[message.report]
fields = [
  { name = "place", fields = [{ name = "room", type = "i16" }, { name = "tag", type = "text", size = 2 }] },
  { name = "signals", count = 2, fields = [{ name = "level", type = "u8", no_reading = 255 }] },
]
"#;

fn passing(capture: &Capture, expression: &str) -> Vec<usize> {
    let protocol = capture.protocol();
    let mut filter =
        Filter::parse(expression, protocol).unwrap_or_else(|error| panic!("{expression}: {error}"));
    rows(capture)
        .filter(|row| filter.matches(protocol, row, &|index| capture.row(index)))
        .map(|row| row.index)
        .collect()
}

fn check(capture: &Capture, cases: &[(&str, &[usize])]) {
    for (expression, expected) in cases {
        assert_eq!(passing(capture, expression), *expected, "{expression}");
    }
}

fn battery() -> Capture {
    let records = [
        read(Some(0), TX, QUERY),
        Record::bytes(Some(8000), RX, status(48.2)),
        Record::bytes(Some(20_000), RX, status(47.5)),
        read(Some(30_000), RX, "55 01 F1 00 48"),
        read(Some(40_000), RX, "55 01 F1 01 48"),
        Record::bytes(Some(50_000), RX, &b"Boot \xBA\xC3"[..]),
        Record::at(60_000, Content::Line(LineEvent::Unplugged)),
    ];
    capture(&protocol("robot-bms"), records)
}

#[test]
fn rows_are_chosen_by_their_fields_and_their_kind() {
    check(
        &battery(),
        &[
            ("", &[0, 1, 2, 3, 4, 5, 6]),
            ("message == status and voltage < 48", &[2]),
            ("status == bad", &[3]),
            ("status in [noise, event] OR tx", &[0, 5, 6]),
            ("direction = rx && !(status || bad)", &[4, 5]),
            ("message == charge_state", &[3, 4]),
            ("voltage == 48.2", &[1]),
            ("voltage != 48.2", &[2]),
            ("voltage not in 48..49", &[2]),
            ("status.current in -5 .. -4.5, 7", &[1, 2]),
            ("state == charging or state == 放电", &[4]),
            ("state >= 1", &[4]),
            ("command == 0xB1 and not charge_fet", &[1, 2]),
            ("tx or rx and size == 5", &[0, 3, 4]),
            ("latency >= 8", &[1]),
        ],
    );
}

#[test]
fn rows_are_found_by_hex_with_wildcards_and_by_text() {
    check(
        &battery(),
        &[
            ("f1 ?? 48", &[3, 4]),
            ("hex contains 0x55 0? * 48 and size < 6", &[3, 4]),
            ("hex == 55 ?? A1", &[]),
            ("hex == \"55??A1*\"", &[0]),
            ("\"boot\"", &[5]),
            ("text contains “好”", &[5]),
            ("'is gone'", &[6]),
        ],
    );
}

fn reports(readings: &[(u8, i16, Option<u8>, u8)]) -> Capture {
    let protocol = protocol(LISTS);
    let report = |&(sequence, room, first, second): &(u8, i16, Option<u8>, u8)| {
        let fields = json!({"sequence": sequence, "place": {"room": room, "tag": "a\""}, "signals": [{"level": first}, {"level": second}]});
        frame(&protocol, "report", fields)
    };
    untimed(&protocol, readings.iter().map(report))
}

#[test]
fn nested_and_list_fields() {
    check(
        &reports(&[(1, -3, Some(5), 9), (2, 4, Some(9), 1), (3, 4, None, 1), (4, 4, None, 1)]),
        &[
            ("place.room < 0", &[0]),
            ("room == 4 and tag == \"a\\\"\"", &[1, 2, 3]),
            ("signals.level == 9", &[0, 1]),
            ("signals[1].level == 9", &[0]),
            ("signals[7].level == 9", &[]),
            ("level != 9", &[2, 3]),
            ("level == null", &[2, 3]),
            ("changed", &[0, 1, 2]),
        ],
    );
}

#[test]
fn changed_makes_the_elevator_bus_readable() {
    let protocol = protocol("step-elevator");
    let cycle = |cycle: usize| {
        let (display, floors) =
            (if cycle < 50 { "  1" } else { "  2" }, if cycle < 70 { vec![] } else { vec![3, 8] });
        let poll =
            |id| frame(&protocol, "poll", json!({"id": id, "display": display, "direction": "up_running"}));
        [poll(1), poll(97), frame(&protocol, "car_lamps", json!({"id": 97, "floors": floors}))]
    };
    check(
        &untimed(&protocol, (0..100).flat_map(cycle)),
        &[
            ("changed", &[0, 1, 2, 150, 151, 212]),
            ("id in 97..100 and changed", &[1, 2, 151, 212]),
            ("changed and direction == up_running and display contains 2", &[150, 151]),
            ("changed and floors contains 8", &[212]),
        ],
    );
}

#[test]
fn an_error_has_its_place_and_the_nearest_name() {
    let protocol = protocol("robot-bms");
    for (expression, marked, cause) in [
        ("message == status and voltge < 48", "voltge", "did you mean `voltage`"),
        ("message == staus", "staus", "did you mean `status`"),
        ("state == chargin", "chargin", "did you mean `charging`"),
        ("status == wrong", "wrong", "unknown status"),
        ("voltage < high", "high", "not a number"),
        ("soc in 9..1", "9..1", "lower end first"),
        ("(soc > 1", "", "expected `)`"),
        ("soc > 1 soc", "soc", "`and` or `or`"),
        ("55 0", "55 0", "not whole bytes"),
        ("tx and \"abc", "\"abc", "no closing quote"),
        (&"(".repeat(500), "(", "more than 32 deep"),
    ] {
        let error = Filter::parse(expression, &protocol).unwrap_err();
        assert!(error.to_string().contains(cause), "{expression}: {error}");
        assert_eq!(&expression[error.at], marked);
    }
}

#[test]
fn completion_follows_the_definition_at_the_cursor() {
    let protocol = protocol("robot-bms");
    for (marked, replaced, first) in [
        ("vol^", "vol", &["voltage"][..]),
        ("tx and (电压^", "电压", &["voltage"]),
        ("message == ver^xx and tx", "verxx", &["version_query", "version"]),
        ("state != ^", "", &["discharging", "charging"]),
        ("status in [ok, ba^", "ba", &["bad"]),
        ("soc ^", "", &["==", "!="]),
        ("soc > 5 ^", "", &["and", "or"]),
    ] {
        let expression = marked.replace('^', "");
        let found = filter::complete(&expression, marked.find('^').unwrap(), &protocol);
        let texts: Vec<&str> = found.items.iter().map(|item| item.text.as_str()).take(first.len()).collect();
        assert_eq!((&expression[found.replaces], &texts[..]), (replaced, first), "{marked}");
    }
}

/// This also holds the direct reading of fixed fields to what the decoder gives.
#[test]
fn filtering_by_any_node_of_any_example_keeps_its_row() {
    let mut checked = 0;
    for (id, _) in builtin::ALL {
        let protocol = protocol(id);
        let examples =
            protocol.examples.iter().flat_map(|example| [example.after.clone(), example.bytes.clone()]);
        let capture = untimed(&protocol, examples);
        for row in rows(&capture) {
            let decoded = capture.decode(&row);
            for expression in
                (0..decoded.nodes.len()).filter_map(|node| filter::by_node(&protocol, &row, &decoded, node))
            {
                assert!(
                    passing(&capture, &expression).contains(&row.index),
                    "{id}, row {}: {expression}",
                    row.index
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 300, "{checked}");
    assert_eq!(filter::both("tx or bad", "soc == 5"), "(tx or bad) and soc == 5");
}

#[test]
fn two_frames_are_compared_field_by_field() {
    let capture = battery();
    let differences = |left, right| {
        let decoded = |index| capture.decode(&capture.row(index).unwrap());
        let lines = filter::compare(&decoded(left), &decoded(right), Language::En).into_iter();
        lines
            .filter(|line| line.is_different)
            .map(|line| (line.path, line.left, line.right))
            .collect::<Vec<_>>()
    };
    assert_eq!(differences(1, 2)[0], ("voltage".into(), Some("48.20 V".into()), Some("47.50 V".into())));
    assert_eq!(differences(1, 2).len(), 2, "the voltage and the checksum");
    assert_eq!(differences(0, 4).pop(), Some(("state".into(), None, Some("Charging".into()))));
}
