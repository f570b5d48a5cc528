//! `encode` and `check`.

use framewright::definition::builtin;

use crate::support::*;

#[test]
fn encode_takes_the_fields_that_decode_prints() {
    let folder = Folder::new();
    for row in json_lines(&folder.succeeds("decode --protocol robot-bms --json raw.bin").out) {
        let (message, fields) = (row["message"].as_str().unwrap(), &row["fields"]);
        assert_eq!(
            row["hex"],
            folder.succeeds(&format!("encode --protocol robot-bms {message} {fields}")).out.trim_end()
        );
    }
}

#[test]
fn encode_names_what_is_wrong() {
    let folder = Folder::new();
    folder.fails("encode --protocol robot-bms staus", 1, "did you mean `status`");
    folder.fails("encode --protocol robot-bms charge_state {state", 1, "no JSON object");
    folder.fails(r#"encode --protocol robot-bms charge_state {"state":"chargin"}"#, 1, "`charging`");
    folder.fails("encode status_query", 2, "--protocol");
}

#[test]
fn check_passes_a_sound_definition_and_places_the_faults_of_another() {
    let (folder, source) = (Folder::new(), builtin::source("robot-bms").unwrap());
    folder.write("good.toml", source);
    assert!(folder.succeeds("check good.toml").out.starts_with("good.toml: ok"));
    folder.write("typo.toml", source.replace("\"sum8\"", "\"sun8\""));
    folder.fails("check typo.toml", 1, "typo.toml: line ");
    folder.write("example.toml", source.replace("55 00 A1 F6", "55 00 A1 F7"));
    folder.fails("check example.toml", 1, "1 fault");
}
