//! `check` finds a message whose frames all go to another, and leaves alone those that can be told apart.

use framewright::codec::examples;

use crate::support::load;

fn faults(first: &str, second: &str) -> Vec<String> {
    let source = format!(
        r#"format = 1
        id = "test"
        option.firmware.values = ["old", "new"]
        [[frame]]
        layout = [{{ const = "A5" }}, {{ name = "command", type = "u8" }}, {{ type = "u8", length_of = "data" }}, {{ type = "payload" }}]
        [message]
        first = {{ {first} }}
        second = {{ {second} }}"#
    );
    examples::check(&load(&source)).iter().map(ToString::to_string).collect()
}

fn with(keys: &str) -> String {
    format!("when.command = 1, fields = [{{ name = 'v', {keys} }}]")
}

#[test]
fn a_message_that_is_never_read_is_a_fault_at_its_line() {
    for (first, second) in [
        ("when.command = 1".into(), "when.command = 1".into()),
        ("when.command = 1, from = 'host'".into(), "when.command = 1, from = 'device'".into()),
        ("when.command = '1..5'".into(), "when.command = 2".into()),
        ("when.command = 1".into(), "when.command = { by_option = 'firmware', old = 2, new = 1 }".into()),
        (with("type = 'u8', range = [1, 5]"), with("type = 'u8', range = [1, 5]")),
        (with("type = 'text', prefix = 'u8'"), with("type = 'text', prefix = 'u8'")),
        (with("type = 'u16'"), with("type = 'text', size = 2")),
        (with("type = 'bytes'"), with("type = 'u8'")),
    ] {
        let faults = faults(&first, &second);
        assert_eq!(faults.len(), 1, "{first}; {second}: {faults:?}");
        assert!(faults[0].starts_with("line 8, column 9: `second` is never read, as `first`"), "{faults:?}");
    }
}

#[test]
fn messages_that_some_frame_tells_apart_are_sound() {
    for (first, second) in [
        ("when.command = 1, reply = 'second'".into(), "when.command = 1".into()),
        ("when.command = 1".into(), "when.command = '1..5'".into()),
        (with("type = 'u8'"), with("type = 'u16'")),
        (with("type = 'u8', range = [0, 5]"), with("type = 'u8'")),
        (with("const = '00'"), with("type = 'u8'")),
        (with("type = 'text'"), with("type = 'bytes'")),
    ] {
        assert_eq!(faults(&first, &second), [""; 0], "{first}; {second}");
    }
}
