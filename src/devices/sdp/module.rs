//! The module, with a pretend peer on each socket.

use serde_json::json;

use super::{Data, SOCKETS, Status, send_frame};
use crate::definition::Protocol;
use crate::devices::words::variants;
use crate::devices::{AUTO, Role};
use crate::exchange::{Controls, Heard, Out, Simulator, next_beat};
use crate::line::{SECOND, Time, milliseconds};
use crate::text::{Text, excerpt};

const HEADER: [u8; 3] = [0x55, 0xFD, 0xAA];
const OWN_HEADER: [u8; 3] = [0xAA, 0xFD, 0x55];
const ROUND_TRIP_MS: u32 = 30;
const NOT_FORCED: &str = "none";

struct Peer {
    behaviour: String,
    received: String,
}

pub struct Module {
    peers: [Peer; 4],
    forced: String,
    is_auto: bool,
    due: Time,
    greetings: u32,
    /// One damaged burst can be several rows, and gets one reply.
    complains_from: Time,
}

impl Module {
    pub fn new(is_auto: bool) -> Self {
        let peers = SOCKETS.map(|_| Peer { behaviour: "echo".into(), received: String::new() });
        Self { peers, forced: NOT_FORCED.into(), is_auto, due: 0, greetings: 0, complains_from: 0 }
    }
}

/// The error code for a burst that is no good `send`, and the socket that it names.
fn diagnose(protocol: &Protocol, bytes: &[u8]) -> (&'static str, &'static str) {
    let Some(rest) = bytes.strip_prefix(&HEADER) else { return ("header_error", SOCKETS[0]) };
    let [high, low, body @ .., sum] = rest else { return ("length_error", SOCKETS[0]) };
    let socket =
        SOCKETS.into_iter().find(|name| name.as_bytes().first() == body.first()).unwrap_or(SOCKETS[0]);
    let longest = protocol.shapes.iter().map(|shape| shape.max_payload).max().unwrap_or_default();
    let is_whole = usize::from(u16::from_be_bytes([*high, *low])) == body.len()
        && (2..=longest + 2).contains(&body.len());
    match body.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte)) == *sum {
        _ if !is_whole => ("length_error", socket),
        false => ("checksum_error", socket),
        true => ("parameter_error", socket),
    }
}

impl Simulator for Module {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        let Some(sent) = frame.parse::<Data>().filter(|_| frame.message == "send") else { return };
        let peer = SOCKETS.iter().zip(&mut self.peers).find(|(name, _)| sent.socket == **name);
        let code = match peer {
            None => "parameter_error",
            _ if self.forced != NOT_FORCED => &self.forced,
            Some((_, peer)) if peer.behaviour == "disconnected" => "send_failed",
            Some((_, peer)) => {
                peer.received = excerpt(&String::from_utf8_lossy(&sent.bytes()));
                if peer.behaviour == "echo" && !sent.data.is_empty() {
                    out.send_after(ROUND_TRIP_MS, "receive", json!(sent));
                }
                return;
            }
        };
        let socket = if sent.socket.is_string() { sent.socket } else { SOCKETS[0].into() };
        out.send("status", Status { socket, code: code.into() });
    }

    fn hear_damage(&mut self, bytes: &[u8], out: &mut Out) {
        let is_new_burst = out.now >= self.complains_from || bytes.starts_with(&HEADER);
        self.complains_from = out.now + milliseconds(out.protocol.timing.idle_ms) * 3 / 2;
        if is_new_burst && !bytes.starts_with(&OWN_HEADER) {
            let (code, socket) = diagnose(out.protocol, bytes);
            out.send("status", Status { socket: socket.into(), code: code.into() });
        }
    }

    fn due(&self) -> Option<Time> {
        self.is_auto.then_some(self.due)
    }

    fn speak(&mut self, out: &mut Out) {
        self.greetings = self.greetings.wrapping_add(1);
        if self.peers[1].behaviour != "disconnected" {
            out.send("receive", Data::new(SOCKETS[1], format!("tick {}\r\n", self.greetings).as_bytes()));
        }
        self.due = next_beat(self.due, out.now, 3 * SECOND);
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        controls.toggle(AUTO, text!("Peer B speaks every 3 s", "对端 B 每 3 秒发送一次"), &mut self.is_auto);
        let mut codes = vec![(NOT_FORCED.to_owned(), text!("Not forced", "不强制"))];
        codes.extend(variants(out.protocol, "status", "code"));
        controls.choice("error", text!("Forced error reply", "强制错误应答"), codes, &mut self.forced);
        for (socket, peer) in SOCKETS.iter().zip(&mut self.peers) {
            controls.heading(socket, Text::plain(format!("Socket {}", socket.to_uppercase())));
            let behaviours = vec![
                ("echo".to_owned(), text!("Echoes", "回显")),
                ("silent".to_owned(), text!("Only listens", "只接收")),
                ("disconnected".to_owned(), text!("Disconnected", "未连接")),
            ];
            controls.choice(
                &format!("{socket}.peer"),
                text!("Peer", "对端"),
                behaviours,
                &mut peer.behaviour,
            );
            controls.shown(
                &format!("{socket}.received"),
                text!("Last received", "最近收到"),
                Text::plain(&peer.received),
            );
            if let Some(words) =
                controls.text(&format!("{socket}.say"), text!("The peer sends", "对端发送"), "")
            {
                let frame = send_frame(out.protocol, Role::Device, socket, &words, false);
                controls.check(frame).into_iter().for_each(|frame| out.send_bytes(frame));
            }
        }
    }
}
