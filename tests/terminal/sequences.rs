use std::sync::Arc;

use framewright::capture::{Content, Record};
use framewright::charset::Charset;
use framewright::definition::{Options, Protocol, builtin};
use framewright::hex;
use framewright::line::{Direction, LineEvent, MILLISECOND};
use framewright::sequence::Action::{self, Check, Pause, Send, Wait};
use framewright::sequence::{Program, Report, Runner, SavedFrame, Sequence, Shelf, Step};
use framewright::text::Language;
use serde_json::json;

const STATUS: &str = "55 09 B1 02 8A 12 D4 4C 2C 57 C0 00 10";
const DISCHARGING: &str = "55 01 F1 00 47";
const CHARGING: &str = "55 01 F1 01 48";

type Steps<'a> = &'a [(Action, &'a str, u32)];

fn protocol(id: &str) -> Protocol {
    builtin::source(id)
        .map_or_else(Protocol::default, |source| Protocol::load(source, &Options::new()).unwrap())
}

fn sequence(steps: Steps) -> Sequence {
    let steps = steps.iter().map(|&(action, what, ms)| Step { action, what: what.into(), ms });
    Sequence { name: "trial".into(), steps: steps.collect() }
}

fn runner(id: &str, steps: Steps) -> Runner {
    let protocol = Arc::new(protocol(id));
    let program = Program::new(&sequence(steps), &[], &protocol, Charset::Utf8).unwrap();
    Runner::new(program, protocol, 0)
}

fn hear(runner: &mut Runner, ms: i64, direction: Direction, bytes: &[u8]) {
    runner.handle_record(ms * MILLISECOND, &Record::bytes(Some(ms * MILLISECOND), Some(direction), bytes));
}

/// Runs on a virtual clock, while the device sends `reads` at their times in ms. Returns the writes too.
fn run(id: &str, steps: Steps, reads: &[(i64, &str)]) -> (Report, Vec<(i64, String)>) {
    let (mut runner, mut written) = (runner(id, steps), Vec::new());
    for ms in 0..2000 {
        while let Some(bytes) = runner.poll_transmit(ms * MILLISECOND) {
            hear(&mut runner, ms, Direction::Tx, &bytes);
            written.push((ms, hex::format(&bytes)));
        }
        for (_, read) in reads.iter().filter(|(at, _)| *at == ms) {
            hear(
                &mut runner,
                ms,
                Direction::Rx,
                &hex::parse(read).unwrap_or_else(|_| read.as_bytes().to_vec()),
            );
        }
    }
    assert_eq!(runner.deadline(), None);
    (runner.report().clone(), written)
}

fn last_detail(report: &Report) -> String {
    report.outcomes.last().unwrap().detail.to_string()
}

#[test]
fn a_reply_that_comes_at_once_passes_its_checks() {
    let steps = [
        (Send, "status_query", 0),
        (Wait, "status", 100),
        (Check, "voltage in 48..49 and soc != 0", 0),
        (Pause, "", 250),
        (Send, "55 00 E1 36", 0),
        (Check, "voltage == 48.2", 0),
    ];
    let (report, written) = run("robot-bms", &steps, &[(0, STATUS)]);
    assert_eq!(report.is_passed(), Some(true));
    assert_eq!(written, [(0, "55 00 A1 F6".into()), (250, "55 00 E1 36".into())]);
}

#[test]
fn a_failed_check_says_what_it_found_and_ends_the_run() {
    let steps = [(Wait, "status", 100), (Check, "voltage > 50", 0), (Send, "status_query", 0)];
    let (report, written) = run("robot-bms", &steps, &[(7, STATUS)]);
    assert_eq!(written, []);
    let file = report.file(Language::En, "today");
    assert!(file.contains("Result: FAIL at step 2 of 3\n"), "{file}");
    assert!(file.contains("2. Check voltage > 50\n   FAIL at 0.007 s  found voltage = 48.2"), "{file}");
    assert!(file.ends_with("3. Send status_query\n   not run\n"), "{file}");
}

#[test]
fn late_damaged_and_other_frames_do_not_end_a_wait() {
    let damaged = STATUS.replace("00 10", "00 11");
    let reads = [(10, &*damaged), (20, CHARGING), (100, STATUS)];
    let (report, _) = run("robot-bms", &[(Wait, "status", 100)], &reads);
    assert_eq!(last_detail(&report), format!("nothing matched within 100 ms; last received: {CHARGING}"));
    let (report, _) = run("robot-bms", &[(Send, "status_query", 0), (Wait, "", 100)], &[]);
    assert_eq!(last_detail(&report), "nothing came within 100 ms");
}

#[test]
fn two_frames_in_one_read_end_two_waits() {
    let wait = (Wait, "charge_state", 50);
    let steps = [wait, (Check, "state == charging", 0), wait, (Check, "state == discharging", 0)];
    let (report, _) = run("robot-bms", &steps, &[(3, &format!("{CHARGING} {DISCHARGING}"))]);
    assert_eq!(report.is_passed(), Some(true));
}

#[test]
fn a_wait_after_a_pause_takes_the_latest_frame_of_the_pause() {
    let steps = [(Pause, "", 500), (Wait, "charge_state", 10), (Check, "state == charging", 0)];
    let (report, _) = run("robot-bms", &steps, &[(1, DISCHARGING), (400, CHARGING)]);
    assert_eq!(report.is_passed(), Some(true));
}

#[test]
fn a_frame_from_before_the_write_is_no_reply() {
    let mut runner = runner("robot-bms", &[(Send, "status_query", 0), (Wait, "status", 100)]);
    let (request, status) = (runner.poll_transmit(0).unwrap(), hex::parse(STATUS).unwrap());
    hear(&mut runner, 10, Direction::Rx, &[&status[..], &status[..4]].concat());
    hear(&mut runner, 300, Direction::Tx, &request);
    hear(&mut runner, 301, Direction::Rx, &status[4..]);
    assert_eq!((runner.report().is_passed(), runner.deadline()), (None, Some(400 * MILLISECOND)));
    hear(&mut runner, 399, Direction::Rx, &status);
    assert_eq!(runner.report().is_passed(), Some(true));
}

#[test]
fn a_lost_line_or_a_write_that_never_happens_fails_with_its_cause() {
    let mut paused = runner("robot-bms", &[(Pause, "", 100)]);
    paused.handle_record(5, &Record::at(5, Content::Line(LineEvent::Unplugged)));
    assert_eq!(last_detail(paused.report()), "the line was disconnected: the device is gone");
    let mut sending = runner("robot-bms", &[(Send, "status_query", 0)]);
    assert!(sending.poll_transmit(0).is_some());
    assert_eq!(sending.poll_transmit(sending.deadline().unwrap()), None);
    assert_eq!(last_detail(sending.report()), "the line was never free to send it");
}

#[test]
fn with_no_protocol_waits_find_text_across_reads() {
    let steps =
        [(Send, r#""AT\r""#, 0), (Wait, r#""OK""#, 50), (Wait, r#""V\n""#, 50), (Check, r#""3.3""#, 0)];
    let (report, written) = run("none", &steps, &[(0, "...O"), (1, "K 3.3V\n")]);
    assert_eq!((report.is_passed(), written), (Some(true), vec![(0, "41 54 0D".into())]));
    let (report, _) = run("none", &[steps[1], steps[1]], &[(0, "OK")]);
    assert_eq!(report.headline().to_string(), "FAIL at step 2 of 2");
}

#[test]
fn a_fault_in_any_step_is_found_before_the_run() {
    let protocol = protocol("robot-bms");
    for (step, cause) in [
        ((Send, "status_qeury", 0), "did you mean `status_query`"),
        ((Send, "feed", 0), "unknown frame or message"),
        ((Send, "55 0", 0), "odd digit"),
        ((Send, "", 0), "nothing to send"),
        ((Send, "\"", 0), "quote is not closed"),
        ((Send, r#""a\q""#, 0), "column 3"),
        ((Send, "charge_state {state}", 0), "as JSON"),
        ((Send, r#"charge_state {"state": "full"}"#, 0), "full"),
        ((Wait, "status", 0), "timeout"),
        ((Wait, "voltag > 1", 5), "did you mean `voltage`"),
        ((Check, "voltage > 1", 0), "put a wait before it"),
    ] {
        let error =
            Program::new(&sequence(&[(Pause, "", 1), step]), &[], &protocol, Charset::Utf8).err().unwrap();
        assert!(error.index == 1 && error.cause.to_string().contains(cause), "{step:?}: {}", error.cause);
    }
}

#[test]
fn saved_frames_keep_names_and_keys_apart_and_steps_follow_a_new_name() {
    let frame = |name: &str| SavedFrame {
        name: name.into(),
        key: Some(1),
        hex: "55".into(),
        ..SavedFrame::default()
    };
    let mut shelf = Shelf { frames: vec![frame("a")], sequences: vec![sequence(&[(Send, "a", 0)])] };
    assert!(shelf.put(None, frame(" a ")).is_err() && shelf.put(None, frame(" ")).is_err());
    shelf.put(Some(0), frame("b")).unwrap();
    shelf.put(None, frame("c")).unwrap();
    let stored = json!({
        "frames": [{ "name": "b", "hex": "55" }, { "name": "c", "key": 1, "hex": "55" }],
        "sequences": [{ "name": "trial", "steps": [{ "action": "send", "what": "b", "ms": 0 }] }],
    });
    assert_eq!(serde_json::to_value(&shelf).unwrap(), stored);
    assert_eq!(serde_json::from_value::<Shelf>(stored).unwrap(), shelf);
}
