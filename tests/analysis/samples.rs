use framewright::analysis::Samples;

const FRAME: [u8; 4] = [0x55, 0x00, 0xA1, 0xF6];

#[test]
fn plain_hex_needs_no_remark() {
    for line in [
        "55 00 a1 f6",
        "5500A1F6",
        "{0x55, 0x00, 0xA1, 0xF6},",
        "55:00:A1:F6",
        "[55] [00] [A1] [F6]",
        "55\t00\tA1\tF6",
        "55 00 A1, F6",
    ] {
        let samples = Samples::parse(line).unwrap();
        assert_eq!((&samples.frames[0].bytes[..], samples.remarks.len()), (&FRAME[..], 0), "{line}");
    }
}

#[test]
fn labels_that_could_pass_as_hex_are_dropped_and_reported() {
    for line in [
        "TX: 55 00 A1 F6",
        "发送：55 00 A1 F6",
        "RX 5500A1F6",
        "10: 55 00 A1 F6",
        "10. 55 00 A1 F6",
        "10,55 00 A1 F6",
        "10\t55 00 A1 F6\tquery",
        "12:00:01 55 00 A1 F6",
        "[12:00:01] 55 00 A1 F6",
        "[2026-01-15 12:00:01.250] -> 55 00 A1 F6",
        "[12:00:01.250]发→◇55 00 A1 F6",
        "55 00 A1 F6 # add 10",
        "55 00 A1 F6 // 查询",
    ] {
        let samples = Samples::parse(line).unwrap_or_else(|error| panic!("{line}: {error}"));
        assert_eq!((&samples.frames[0].bytes[..], samples.remarks.len()), (&FRAME[..], 1), "{line}");
    }
}

#[test]
fn titles_comments_and_typos_are_skipped_by_line() {
    let samples = Samples::parse(
        "BMS frames\r\n2026-01-15\r\n\r\n# 01\r55 00 A1 F6\n5G 00 A1 F6\n55 0 A1 F6\n55 00 A1 F6",
    )
    .unwrap();
    assert_eq!(samples.frames.iter().map(|sample| sample.line).collect::<Vec<_>>(), [5, 8]);
    assert_eq!(samples.remarks.iter().map(|remark| remark.line).collect::<Vec<_>>(), [1, 2, 4, 6, 7]);
    assert_eq!(samples.remarks[3].text().to_string(), "line 6: skipped, as `G` is not a hex digit");
}

#[test]
fn text_frames_are_read_as_typed() {
    for line in ["$GPGLL,4916.45,N*31", ":010300000001FB"] {
        let samples = Samples::parse(line).unwrap();
        assert_eq!(samples.frames[0].bytes, format!("{line}\r\n").as_bytes());
        assert!(samples.remarks[0].cause.to_string().contains("CR LF"));
    }
}

#[test]
fn no_frames_is_an_error_and_remarks_are_bounded() {
    assert!(Samples::parse("\nhello").unwrap_err().to_string().contains("line 2: `h` is not a hex digit"));
    assert!(Samples::parse("").is_err());
    let samples = Samples::parse(&("x\n".repeat(1000) + "55")).unwrap();
    assert!(
        samples.remarks.last().unwrap().text().to_string().starts_with("line 1000: the last of 950 more")
    );
}
