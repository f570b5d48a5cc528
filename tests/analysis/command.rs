//! `framewright infer`, as a user runs it.

use std::io::Write;
use std::process::{Command, Stdio};

const SAMPLES: &str = "电池报文\n55 01 F1 00 47\n55 00 A1 F6\n55 00 C1 16\n55 00 E1 36\n55 01 F1 01 49\n\
    55 05 D1 46 1D 1A 0C 11 C5\n55 09 B1 03 50 0B 12 5D FB 46 30 B0 FD\n55 09 B1 02 FF 05 88 70 5F 54 8C C0 0C\n";

fn run(arguments: &[&str], input: &[u8]) -> (bool, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    let command = command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_printed_draft_passes_check() {
    let (succeeded, draft, notes) = run(&["infer", "-"], SAMPLES.as_bytes());
    assert!(
        succeeded && notes.contains("line 1: skipped") && notes.contains("line 6 does not fit"),
        "{notes}"
    );
    let (succeeded, verdict, _) = run(&["check", "-"], draft.as_bytes());
    assert!(succeeded && verdict.contains("examples: 7"), "{verdict}");
}

#[test]
fn json_is_the_same_in_any_encoding() {
    let (_, output, _) = run(&["infer", "--json", "-"], SAMPLES.as_bytes());
    let report: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert_eq!(report["findings"][0]["checksum"]["algorithm"], "sum8");
    assert_eq!((&report["misfits"][0]["line"], &report["skipped"][0]["line"]), (&6.into(), &1.into()));
    let utf16 = format!("\u{FEFF}{SAMPLES}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, framewright::charset::Charset::Gbk.encode(SAMPLES).unwrap()] {
        assert_eq!(run(&["infer", "--json", "-"], &bytes).1, output);
    }
}

#[test]
fn a_file_with_no_frames_fails_and_says_why() {
    let (succeeded, output, error) = run(&["infer", "-"], b"hello\n");
    assert!(!succeeded && output.is_empty() && error.contains("there are no frames"), "{error}");
}
