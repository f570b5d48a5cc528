use crate::support::*;

#[test]
fn every_export_decodes_as_its_log_does_with_or_without_a_protocol() {
    let folder = Folder::new();
    let decoded = |file: &str| folder.succeeds(&format!("decode --protocol robot-bms --json {file}")).out;
    for log in ["sscom-zh.txt", "saleae.csv", "strace.txt", "raw.bin"] {
        let expected = decoded(log);
        for flags in ["", "--protocol auto "] {
            for out in ["out.pcapng", "out.CSV", "out.jsonl"] {
                folder.succeeds(&format!("convert {flags}{log} {out}"));
                assert_eq!(decoded(out), expected, "{flags}{log} {out}");
            }
            folder.succeeds(&format!("convert {flags}{log} out.bin"));
            assert_eq!(folder.read("out.bin"), folder.read("raw.bin"));
        }
        assert_eq!(folder.read("out.jsonl"), expected.as_bytes());
    }
}

#[test]
fn a_filter_chooses_the_rows_and_keeps_their_offsets() {
    let folder = Folder::new();
    folder.succeeds("convert --protocol robot-bms --filter voltage>48||state xcom.txt out.jsonl");
    let rows = json_lines(&String::from_utf8(folder.read("out.jsonl")).unwrap());
    assert_eq!(rows.iter().map(|row| row["offset"].as_u64().unwrap()).collect::<Vec<_>>(), [4, 34]);
}

#[test]
fn a_failure_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    folder.write("out.csv", "precious");
    let dump: String = (0..9000).map(|line| format!("{:08x}  55 00  |U.|\n", line * 2)).collect();
    folder.write("late-fault.txt", dump + "*\nffffffffff\n");
    let files = || std::fs::read_dir(&folder.0).unwrap().count();
    let (before, raw) = (files(), folder.read("raw.bin"));
    folder.fails("convert raw.bin ./raw.bin", 1, "this is the input");
    folder.fails("convert raw.bin out.xlsx", 1, "must end in .pcapng");
    folder.fails("convert raw.bin missing/out.csv", 1, "missing/out.csv: ");
    folder.fails("convert late-fault.txt out.csv", 1, "line 9002");
    folder.fails("convert --filter soc>1 raw.bin out.csv", 1, "need a --protocol");
    folder.fails(
        "convert --protocol robot-bms --filter tx&&voltge>1 raw.bin out.csv",
        1,
        "column 5: unknown name `voltge`",
    );
    assert_eq!(
        (files(), folder.read("raw.bin"), folder.read("out.csv")),
        (before, raw, b"precious".to_vec())
    );
}
