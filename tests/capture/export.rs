use std::process::Command;

use framewright::capture::export::{self, Format};
use framewright::capture::{Capture, Content, Record};
use framewright::line::{LineEvent, Time};
use serde_json::json;

use crate::support::*;

const NOON: Time = 1_773_144_000_000_001;
const TEXTS: &str = r#"
format = 1
id = "texts"
name = "Texts"
[[frame]]
layout = [
  { name = "start", const = "02" },
  { name = "length", type = "u8", length_of = "data" },
  { name = "data", type = "payload" },
]
[message.say]
fields = [{ name = "status", type = "i8" }, { name = "serial", type = "u64" }, { name = "words", type = "text" }]
"#;

/// Every kind of row, with and without a time and a direction, and a frame that a silence cut in two.
fn eventful() -> Capture {
    let event = |time, event| Record::at(time, Content::Line(event));
    let opened = LineEvent::Opened { port: "串口;=1".into(), settings: "9600 8E1".parse().ok() };
    let records = [
        read(Some(-1_500_000), RX, STATUS),
        event(NOON, opened),
        read(Some(NOON + 1000), TX, QUERY),
        read(Some(NOON + 5000), RX, STATUS),
        read(Some(NOON + 200_000), TX, QUERY),
        event(NOON + 210_000, LineEvent::ParityError),
        read(Some(NOON + 400_000), RX, "55 01 F1 00 48"),
        Record::at(NOON + 500_000, Content::Idle(RX)),
        read(None, None, "55 01 F1 00 47"),
        event(NOON + 600_000, LineEvent::Signal { name: "CTS".into(), is_on: true }),
        read(Some(NOON + 700_000), RX, "55 01"),
        Record::at(NOON + 800_000, Content::Idle(RX)),
        read(Some(NOON + 900_000), RX, "F1 00 47"),
    ];
    capture(&protocol("robot-bms"), records)
}

#[test]
fn a_pcapng_round_trip_loses_nothing() {
    let original = eventful();
    for has_instants in [true, false] {
        let file = exported(&original, Format::Pcapng, has_instants);
        let (records, report) = imported(&file);
        let again = capture(original.protocol(), records);
        assert_eq!(described(&again), described(&original));
        assert_eq!((report.has_instants, report.messages()), (has_instants, vec![]));
        assert_eq!(exported(&again, Format::Pcapng, has_instants), file);
    }
}

#[test]
fn csv_and_json_lines_import_again() {
    let original = eventful();
    let events = |capture: &Capture| {
        rows(capture).filter_map(|row| Some((row.row.time(), row.line_event()?))).collect::<Vec<_>>()
    };
    for format in [Format::Csv, Format::Jsonl] {
        let file = exported(&original, format, true);
        let (records, report) = imported(&file);
        assert_eq!((report.has_instants, report.messages()), (true, vec![]));
        assert_eq!(reads(&file), frames(&original));
        assert_eq!(events(&capture(original.protocol(), records)), events(&original));
    }
}

#[test]
fn tshark_reads_direction_time_and_bytes_and_we_read_what_it_writes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("ours"), exported(&eventful(), Format::Pcapng, true)).unwrap();
    let tshark = |arguments: &str| {
        let output = Command::new("tshark").current_dir(&folder).args(arguments.split(' ')).output();
        let output = output.expect("this test needs tshark, which scripts/test installs");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let table =
        tshark("-r ours -T fields -e frame.time_epoch -e rtacser.eventtype -e data.data -e _ws.malformed");
    let lines: Vec<&str> = table.lines().map(str::trim_end).collect();
    assert_eq!(
        lines[2..4],
        ["1773144000.001001000\t0x01\t5500a1f6", "1773144000.005001000\t0x02\t5509b1028a12d44c2c57c00010"]
    );
    assert_eq!((lines.len(), lines[5]), (11, "1773144000.210001000\t0x08"));
    assert!(!table.contains("alformed"), "{table}");
    for format in ["pcapng", "nsecpcap"] {
        tshark(&format!("-r ours -Y rtacser.eventtype==1 -F {format} -w theirs"));
        let sent = [NOON + 1000, NOON + 200_000].map(|time| (Some(time), TX, QUERY.to_owned()));
        assert_eq!(reads(std::fs::read(folder.path().join("theirs")).unwrap()), sent);
    }
}

#[test]
fn a_pcapng_that_was_cut_off_keeps_its_whole_packets() {
    let file = exported(&eventful(), Format::Pcapng, true);
    let cut = &file[..file.len() - 5];
    assert_eq!(reads(cut), reads(&file)[..7]);
    assert_eq!(imported(cut).1.messages()[0].to_string(), "packet 11: cut short: the file ends inside it");
}

#[test]
fn csv_cells_stay_what_they_are_in_a_spreadsheet() {
    let protocol = protocol(TEXTS);
    let cases = [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+cmd|x", "'-2+cmd|x"),
        ("a;=1", "a;'=1"),
        ("\t=1", "\\t=1"),
        ("007", "'007"),
        ("3-4", "'3-4"),
        ("电压, \"高\"", "电压, \"高\""),
    ];
    let said = cases
        .map(|(words, _)| frame(&protocol, "say", json!({"status": -5, "serial": u64::MAX, "words": words})));
    let file = exported(&untimed(&protocol, said.into_iter().chain([vec![0x10, 0x12]])), Format::Csv, true);
    assert!(file.starts_with("\u{FEFF}time,".as_bytes()));
    let mut reader = csv::Reader::from_reader(&file[..]);
    assert_eq!(
        reader.headers().unwrap().iter().skip(8).take(3).collect::<Vec<_>>(),
        ["fields.status", "serial", "words"]
    );
    let lines: Vec<_> = reader.records().map(Result::unwrap).collect();
    for (line, (_, cell)) in lines.iter().zip(cases) {
        assert_eq!((&line[8], &line[9], &line[10]), ("-5", "'18446744073709551615", cell));
    }
    assert_eq!(&lines[cases.len()][5], "0x10 0x12");
}

#[test]
fn a_copied_row_can_be_pasted_back() {
    let capture = capture(&protocol("robot-bms"), [read(None, TX, QUERY), read(None, RX, &"EE".repeat(40))]);
    assert_eq!(
        export::as_c_array(&capture.row(0).unwrap()),
        "const uint8_t frame[4] = {0x55, 0x00, 0xA1, 0xF6};"
    );
    for row in rows(&capture) {
        for copy in [
            export::as_hex(&row),
            export::as_c_array(&row),
            export::as_json(capture.protocol(), &row, &|_| None, 0),
        ] {
            assert_eq!(all_hex(copy), export::as_hex(&row));
        }
    }
}
