use framewright::devices::sdp::{Said, send_frame};
use framewright::devices::{Panel, Role};
use framewright::hex;
use framewright::line::SECOND;
use serde_json::json;

use crate::bench::*;

#[test]
fn each_socket_has_its_own_peer() {
    let mut module = Peer::new(load("usr-sdp"), Role::Device);
    module.set("b.peer", "silent");
    module.set("c.peer", "disconnected");
    let data = |socket| json!({ "socket": socket, "data": "68 69" });
    assert_eq!(module.tell("send", data("a")), [("receive".into(), data("a"))]);
    assert_eq!(module.tell("send", data("b")), []);
    assert_eq!(module.ask("send", data("c")), json!({ "socket": "c", "code": "send_failed" }));
    module.set("d.say", "hi");
    assert_eq!(module.said(), [("receive".into(), data("d"))]);
}

#[test]
fn each_kind_of_bad_frame_gets_its_error_once() {
    let mut module = Peer::new(load_with("usr-sdp", &[("max_length", "2")]), Role::Device);
    for (bytes, socket, code) in [
        ("55 FD AB 00 03 61 00 CC 2D", "a", "header_error"),
        (&"00".repeat(1000), "a", "header_error"),
        ("55 FD AA 00 04 62 00 CC 2E", "b", "length_error"),
        ("55 FD AA 00 01 61 61", "a", "length_error"),
        ("55 FD AA 00 05 61 00 01 01 01 64", "a", "length_error"),
        ("55 FD AA 00 03 70 00 CC 3C", "a", "parameter_error"),
        ("55 FD AA 00 03 62 01 CC 2F", "b", "parameter_error"),
        ("55 FD AA 00 03 63 00 CC 00", "c", "checksum_error"),
    ] {
        let said = module.tell_bytes(&hex::parse(bytes).unwrap());
        assert_eq!(said, [("status".into(), json!({ "socket": socket, "code": code }))], "{bytes}");
    }
}

#[test]
fn the_panel_keeps_a_bounded_conversation_for_each_socket() {
    let mut bench = Bench::facing(load("usr-sdp"), Role::Device);
    bench.set_far("d.peer", "disconnected");
    for (socket, typed, is_hex) in
        [("a", "你好\n", false), ("d", "01 02", true)].into_iter().chain([("c", "x", false); 150])
    {
        bench.send(send_frame(&bench.protocol, Role::Host, socket, typed, is_hex).unwrap());
    }
    bench.run(5 * SECOND);
    let Panel::Sdp(panel) = bench.panel() else { panic!() };
    let said = |socket: &str, as_hex| {
        panel
            .sockets
            .get(socket)
            .unwrap()
            .entries
            .iter()
            .map(|entry| (entry.said.clone(), entry.shown(as_hex)))
            .collect::<Vec<_>>()
    };
    assert_eq!(said("a", false), [(Said::ToPeer, "你好\\n".into()), (Said::FromPeer, "你好\\n".into())]);
    assert_eq!(
        said("d", true),
        [(Said::ToPeer, "01 02".into()), (Said::Error(json!("send_failed")), String::new())]
    );
    let busy = panel.sockets.get("c").unwrap();
    assert_eq!((busy.entries.len(), busy.forgotten, busy.sent_bytes), (200, 100, 150));
    assert!(send_frame(&bench.protocol, Role::Host, "a", "0G", true).is_err());
}
