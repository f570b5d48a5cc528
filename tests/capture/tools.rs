//! What each tool writes in settings and locales other than those of its sample.

use framewright::capture::import;
use framewright::capture::{Content, Record};
use framewright::charset::Charset;
use framewright::hex;
use framewright::line::{LineEvent, SECOND};

use crate::support::*;

fn messages(file: &str) -> Vec<String> {
    imported(file).1.messages().iter().map(ToString::to_string).collect()
}

#[test]
fn hex_in_a_comment_is_not_data() {
    for file in [
        "55 00 // 11 22\n# 33\nA1 /* 44\n55 */ F6",
        "/* = {0x11} */\n#include <stdint.h>\nconst uint8_t a[4] =\n{ 0x55, /* 0x22 */ 0, // 0x33\n 0241, 246u };\nint n = 12;",
        "byte[] a = new byte[] {'U', '\\0', (byte) 0xA1, -10};",
        "let frames = [[0x55, 0x00], [0xA1, 0xF6]];",
        "3/18/2026 10:25:13.007 [TX] - 55 00 A1 F6 \n11 22",
    ] {
        assert_eq!(all_hex(file), QUERY, "{file}");
    }
}

#[test]
fn a_time_before_plain_hex_is_not_data() {
    assert_eq!(
        reads("[00:00:01] TX: 55 00\n00:00:01.500 rx <- A1"),
        [(Some(SECOND), TX, "55 00".into()), (Some(1_500_000), RX, "A1".into())]
    );
    assert_eq!(reads("10:00:01.250 -> 55 00"), [(Some(36_001_250_000), None, "55 00".into())]);
    assert_eq!(all_hex("10:25:13:07\n10:25:13"), "10 25 13 07 10 25 13");
}

#[test]
fn text_mode_gives_the_text_in_the_files_own_encoding() {
    let log = "[10:00:00.000]发→◇AT\r\n□\r\n[10:00:00.100]收←◆好\r\nOK\r\n\r\n[10:00:00.200]收←◆12";
    assert_eq!(all_hex(Charset::Gbk.encode(log).unwrap()), hex::format(b"AT\r\n\xBA\xC3\r\nOK\r\n12"));
    assert!(messages(log)[0].contains("logged as text"));
    let log = "[2026-03-10 10:00:00.000]# RECV ASCII/4 from 10.0.0.2 :80 <<<\r\nOK\r\n\r\n\r\n";
    assert_eq!(all_hex(log), hex::format(b"OK\r\n"));
    assert_eq!(
        all_hex("18.03.2026 10:25:13.007 [RX] - A<CR><LF>\nOK<CR><LF>\n\n"),
        hex::format(b"A\r\nOK\r\n")
    );
}

#[test]
fn docklight_dates_follow_any_locale() {
    for stamp in [
        "18.03.2026 22:25:13.007",
        "3/18/2026 10:25:13.007 PM",
        "18/03/2026 22:25:13,007",
        "2026/3/18 下午 10:25:13.007",
    ] {
        assert_eq!(
            reads(format!("{stamp} [TX] - 085 000 ")),
            [(Some(1_773_872_713_007_000), TX, "55 00".into())],
            "{stamp}"
        );
    }
    assert!(messages("1/2/2026 10:25:13.007 [TX] - 55 00")[0].contains("day or the month"));
}

#[test]
fn lines_that_the_tool_cut_short_are_reported() {
    for (file, message) in [
        (r#"read(3, "\x55\x09"..., 256) = 13"#, "line 1: cut short: the log has 2 of 13 bytes"),
        (
            "\n[2026-03-10 10:25:13.257]# RECV HEX/13 <<<\n55 09 ",
            "line 2: cut short: the log has 2 of 13 bytes",
        ),
        (
            "> 2026/03/10 10:25:13.007000  length=4 from=0 to=3\n 55 09",
            "line 1: cut short: the log has 2 of 4 bytes",
        ),
        ("[10:25:13.257]收←◆55 09 B", "line 1: cut short after 2 bytes"),
    ] {
        assert_eq!((all_hex(file).as_str(), messages(file).last().unwrap().as_str()), ("55 09", message));
    }
}

#[test]
fn strace_keeps_the_port_alone() {
    let trace = r#"77 10:00:00.000001 openat(AT_FDCWD, "/etc/config", O_RDONLY) = 3
77 10:00:00.000002 read(3, "baud", 832) = 4
77 10:00:00.000003 close(3) = 0
77 10:00:00.000004 openat(AT_FDCWD, "/dev/ttyUSB0", O_RDWR) = 3
77 10:00:00.000005 write(3, "U\0\241\366\n", 5) = 4
78 10:00:00.000006 read(3, 0x7ffd, 256) = -1 EAGAIN (Resource temporarily unavailable)
78 10:00:00.000007 read(3,  <unfinished ...>
77 10:00:00.000008 write(1, "sent\n", 5) = 5
78 10:00:00.000009 <... read resumed>"\") = 1\\", 256) = 7
77 10:00:00.000010 +++ exited with 0 +++"#;
    assert_eq!(
        reads(trace),
        [(Some(36_000_000_005), TX, QUERY.into()), (Some(36_000_000_009), RX, hex::format(b"\") = 1\\"))]
    );
    let (records, report) =
        imported(r#"[pid  9] 1773138313.007000 write(5</dev/ttyS0>, "\x55", 1) = 1 <0.000020>"#);
    assert_eq!((&records[0], report.has_instants), (&read(Some(1_773_138_313_007_000), TX, "55"), true));
}

#[test]
fn socat_with_text_beside_the_hex() {
    let log = "< 2026/03/10 10:25:13.007000  length=2 from=0 to=1\n 41 42                    AB\n--\n";
    assert_eq!(
        (reads(log), messages(log)),
        (vec![(Some(1_773_138_313_007_000), RX, "41 42".into())], vec![])
    );
}

#[test]
fn a_star_in_a_dump_repeats_the_line_before() {
    assert_eq!(all_hex("00000000  55 00  |U.|\n*\n00000006  a1  |.|\n00000007\n"), "55 00 55 00 55 00 A1");
    assert_eq!(all_hex("00000000: 0000  ..\n*\n00000004: 6162  ab\n"), "00 00 00 00 61 62");

    assert_eq!(
        messages("00000000  55 00  |U.|\n00000010  a1  |.|"),
        ["line 2: 14 bytes are missing before it"]
    );
    let endless = import::import(b"00000000  55 00  |U.|\n*\nffffffffff\n", None, &mut |_| {});
    assert!(endless.unwrap_err().to_string().contains("line 3: the `*` lines"));
}

#[test]
fn saleae_in_each_radix_and_version() {
    let header = "Time [s],Value,Parity Error,Framing Error\n";
    for values in [
        ["0x35", "0x2C"],
        ["53", "44"],
        ["5", "COMMA"],
        ["'5' (0x35)", "COMMA (0x2C)"],
        ["0b0011 0101", "0b00101100"],
    ] {
        assert_eq!(all_hex(format!("{header}0.1,{},,\n0.2,{},,", values[0], values[1])), "35 2C");
    }
    let (records, _) = imported("Time [s];Value;Parity Error;Framing Error\n-0,5;0x55;;Error");
    assert_eq!(
        records[..2],
        [read(Some(-500_000), None, "55"), Record::at(-500_000, Content::Line(LineEvent::FramingError))]
    );
    let table = "name,type,start_time,duration,\"data\"\n\"Async Serial\",\"data\",0.1,0.001,0x55\n\"Async Serial [1]\",\"data\",0.2,0.001,0xAA";
    assert_eq!(reads(table), [(Some(100_000), TX, "55".into()), (Some(200_000), RX, "AA".into())]);
}

#[test]
fn sigrok_with_every_annotation_shown() {
    let log = "uart-1: Start bit\nuart-1: 1\nuart-1: tx-data: 55\nuart-1: Stop bit\nuart-1: rx-data: AA";
    assert_eq!((reads(log), messages(log)), (vec![(None, TX, "55".into()), (None, RX, "AA".into())], vec![]));
}

#[test]
fn classic_big_endian_pcap_with_a_snapped_packet() {
    let file = "A1B2C3D4 00020004 00000000 00000000 0000000E 000000FA
                00000002 00000003 0000000E 00000010 0000000000000000 01 00 0000 5500";
    let (records, report) = imported(hex::parse(file).unwrap());
    assert_eq!(records[0], read(Some(2_000_003), TX, "55 00"));
    assert_eq!(report.messages()[0].to_string(), "packet 1: cut short: the log has 2 of 4 bytes");
}

#[test]
fn dumps_in_other_orders_and_radixes() {
    let reversed = "00000000: 64636261 04030201  abcd....\n00000008: 08070605     0a09  ......";
    assert_eq!(all_hex(reversed), "61 62 63 64 01 02 03 04 05 06 07 08 09 0A");
    assert_eq!(all_hex("00000000: 01010101 00000000  U."), "55 00");
    let octal = "0000000 01 02 03 04 05 06 07 08\n0000010 09\n0000011";
    assert_eq!((all_hex(octal).as_str(), messages(octal)), ("01 02 03 04 05 06 07 08 09", vec![]));
}

#[test]
fn hex_on_one_line_that_is_longer_than_the_head() {
    for byte in ["5A ", "5A", "0x5A,", "\\x5A", "5A-"] {
        let (_, report) = imported(byte.repeat(40_000));
        assert_eq!((report.bytes, report.problem_count), (40_000, 0), "{byte}");
    }
}

#[test]
fn strace_finds_a_port_that_is_set_up_after_a_long_start() {
    let start = "openat(AT_FDCWD, \"/lib/x\", O_RDONLY) = 3\nbrk(NULL) = 0x55d0\nclose(3) = 0\n".repeat(1500);
    let end = "open(\"/tmp/link\", O_RDWR) = 4\nioctl(4, TCSETS, {}) = 0\nwrite(4, \"U\", 1) = 1";
    let trace = format!("execve(\"/bin/poll\", [], 0x7ffd) = 0\nread(5, \"pipe\", 9) = 4\n{start}{end}");
    assert_eq!(
        (all_hex(&trace), messages(&trace)),
        ("55".into(), vec!["line 2: skipped: descriptor 5 is not the port".into()])
    );
}
