//! The MCU. A send reaches a live peer, so it says nothing until it is told to.

use super::{Data, SOCKETS, send_frame};
use crate::devices::words::variants;
use crate::devices::{AUTO, Role};
use crate::exchange::{Controls, Heard, Out, Simulator, next_beat};
use crate::line::{SECOND, Time};

pub struct Mcu {
    socket: String,
    echoes: bool,
    is_auto: bool,
    due: Time,
    greetings: u32,
}

impl Mcu {
    pub fn new(is_auto: bool) -> Self {
        Self { socket: SOCKETS[0].into(), echoes: false, is_auto, due: 0, greetings: 0 }
    }
}

impl Simulator for Mcu {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        if let Some(received) = frame.parse::<Data>().filter(|_| self.echoes && frame.message == "receive") {
            out.send("send", received);
        }
    }

    fn due(&self) -> Option<Time> {
        self.is_auto.then_some(self.due)
    }

    fn speak(&mut self, out: &mut Out) {
        self.greetings = self.greetings.wrapping_add(1);
        out.send("send", Data::new(&self.socket, format!("hello {}\r\n", self.greetings).as_bytes()));
        self.due = next_beat(self.due, out.now, SECOND);
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        controls.choice(
            "socket",
            text!("Socket", "Socket"),
            variants(out.protocol, "send", "socket"),
            &mut self.socket,
        );
        if let Some(words) = controls.text("say", text!("Send", "发送"), "")
            && let Some(frame) =
                controls.check(send_frame(out.protocol, Role::Host, &self.socket, &words, false))
        {
            out.send_bytes(frame);
        }
        controls.toggle(AUTO, text!("Greet the peer every second", "每秒向对端发送问候"), &mut self.is_auto);
        controls.toggle("echo", text!("Send back what arrives", "回送收到的数据"), &mut self.echoes);
    }
}
