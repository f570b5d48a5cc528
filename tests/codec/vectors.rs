//! Frames with their known decoding, from `tests/vectors`.

use framewright::codec::{Decoded, encode, examples, split};
use framewright::definition::{Fields, Options, Protocol, builtin};
use framewright::hex;
use serde::Deserialize;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

#[derive(Deserialize)]
struct Vector {
    protocol: String,
    hex: String,
    status: String,
    message: Option<String>,
    fields: Fields,
    encodes: bool,
    #[serde(default)]
    options: Options,
}

fn check(lines: &str) {
    assert!(lines.lines().count() > 5);
    for line in lines.lines() {
        let vector: Vector = serde_json::from_str(line).unwrap();
        let protocol = Protocol::load(builtin::source(&vector.protocol).unwrap(), &vector.options).unwrap();
        let bytes = hex::parse(&vector.hex).unwrap();
        let rows = split(&protocol, &bytes);
        let [(_, verdict)] = rows[..] else { panic!("{} rows: {line}", rows.len()) };
        let decoded = Decoded::new(&protocol, &bytes, verdict, None);
        assert_eq!(verdict.status.name(), vector.status, "{:?}: {line}", decoded.notes);
        assert_eq!(decoded.notes.is_empty(), vector.status == "ok", "{line}");
        assert_eq!(examples::difference(&vector.fields, &decoded.fields()), None, "{line}");
        let Some(message) = &vector.message else { continue };
        assert_eq!(verdict.message_name(&protocol), Some(message.as_str()), "{line}");
        if vector.encodes {
            assert_eq!(
                encode(&protocol, protocol.message_id(message).unwrap(), &vector.fields),
                Ok(bytes),
                "{line}"
            );
        }
    }
}

macro_rules! vectors {
    ($($test:ident: $id:literal,)*) => {$(
        #[test]
        fn $test() {
            check(include_str!(concat!("../vectors/", $id, ".jsonl")));
        }
    )*};
}

vectors! {
    beecom_bps: "beecom-bps",
    health_gateway: "health-gateway",
    robot_bms: "robot-bms",
    step_elevator: "step-elevator",
    usr_sdp: "usr-sdp",
}

#[test]
fn every_built_in_passes_its_own_examples() {
    for (id, source) in builtin::ALL {
        let protocol =
            Protocol::load(source, &Options::new()).unwrap_or_else(|error| panic!("{id}: {error}"));
        assert_eq!(protocol.id, *id);
        assert_eq!(examples::check(&protocol), [], "{id}");
    }
}
