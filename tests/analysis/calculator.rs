use framewright::analysis::calculator::{Appended, algorithms, calculate, identify};
use framewright::definition::{ByteOrder, Checksum};
use framewright::hex;

#[test]
fn every_algorithm_is_listed_once_with_its_value() {
    let values = calculate(b"123456789");
    assert_eq!(values.len(), Checksum::names().count());
    for (name, value) in [("sum16", "01DD"), ("CRC-16/MODBUS", "4B37"), ("CRC-32/ISO-HDLC", "CBF43926")] {
        assert_eq!(values.iter().find(|(known, _)| known.name() == name).unwrap().1, value);
    }
}

#[test]
fn a_modbus_request_gets_its_crc_and_is_identified() {
    let algorithm = &Checksum::named("CRC-16/MODBUS").unwrap();
    let frame =
        Appended { algorithm, skip: 0, order: ByteOrder::Little }.append(&[1, 3, 0, 0, 0, 10]).unwrap();
    assert_eq!(hex::format(&frame), "01 03 00 00 00 0A C5 CD");
    assert_eq!(identify(&frame)[0].text().to_string(), "CRC-16/MODBUS from byte 0, low byte first");
}

#[test]
fn whatever_is_appended_is_identified() {
    for algorithm in algorithms() {
        let frame = Appended { algorithm, skip: 2, order: ByteOrder::Big }.append(b"\xAA\x55frame").unwrap();
        assert!(identify(&frame).iter().any(|way| way.algorithm.name() == algorithm.name() && way.skip == 2));
    }
}

#[test]
fn skipping_every_byte_is_refused() {
    let way = Appended { algorithm: &algorithms()[0], skip: 3, order: ByteOrder::Big };
    assert!(way.append(&[1, 2]).unwrap_err().to_string().contains("skipping 3 of 2 bytes"));
    assert!(identify(&[]).is_empty() && identify(&[0]).is_empty());
}
