//! The health gateway's two layouts, which the same values and the same bytes can both fit.

use framewright::definition::{Options, builtin};
use serde_json::{Value as Json, json};

use crate::support::{built_in, bytes, encoded, first_row, load_with};

fn reading(mut values: Json) -> Json {
    values["device"] = "0A 00 8D 03".into();
    values["time"] = "2025-10-21T04:40:08Z".into();
    json!({ "records": [values] })
}

/// A `sensor_reply` with `rest` after its record's device and time.
fn frame(rest: &str) -> Vec<u8> {
    let data = bytes(&format!("04 0A 00 8D 03 04 68 F7 0E A8 {rest}"));
    let sum = data.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte));
    [&[0xFE, 0xFE, 0x03, data.len() as u8], &data[..], &[sum, 0xAA, 0xBB]].concat()
}

#[test]
fn a_saturation_over_100_percent_is_not_written_and_is_read_with_a_warning() {
    let protocol = built_in("health-gateway");
    let error = encoded(&protocol, "sensor_reply", &reading(json!({ "spo2": 300 }))).unwrap_err();
    assert_eq!(error, "records[0].spo2: 300 is outside 0 to 100");
    for rest in ["02 01 2C", "01 20 02 01 2C"] {
        let note = "`spo2` is 300, outside 0 to 100".to_owned();
        assert_eq!(first_row(&protocol, &frame(rest)), (reading(json!({ "spo2": 300 })), note));
    }
}

#[test]
fn part_of_a_reading_is_later_firmwares_and_the_documents_layout_refuses_it() {
    let (part, later) =
        (reading(json!({ "heart_rate": 76, "systolic": 121 })), frame("01 0C 04 00 4C 00 79"));
    let auto = built_in("health-gateway");
    assert_eq!(first_row(&auto, &later), (part.clone(), String::new()));
    assert_eq!(encoded(&auto, "sensor_reply", &part).map(|frame| bytes(&frame)), Ok(later));
    let options = Options::from([("layout".into(), "document".into())]);
    let document = load_with(builtin::source("health-gateway").unwrap(), &options);
    assert_eq!(encoded(&document, "sensor_reply", &part).unwrap_err(), "records[0].diastolic: is missing");
}

#[test]
fn a_misfit_blames_no_field_that_the_bytes_may_not_be() {
    let note = |rest| first_row(&built_in("health-gateway"), &frame(rest)).1;
    assert_eq!(
        note("01 64 04 00 4C 00 60"),
        "no layout fits; As in the document: `time` at byte 21 needs 1 byte, found 0; \
         Later firmware, with a bitmap: `breathing` at byte 21 needs 2 bytes, found 0"
    );
    let cut_cuff = note("03 4C 79");
    assert!(cut_cuff.contains("document: \"Sensor data\" at byte 15 needs 3 bytes, found 2"), "{cut_cuff}");
}
