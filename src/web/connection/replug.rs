//! Losing the line, and taking it up again when the adapter is back.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::opening::TOPIC;
use super::{Connection, Status, Wiring};
use crate::line::{Direction, LineEvent};
use crate::text::Text;
use crate::web::clock;
use crate::web::notices::{Level, Notice, Notices};
use crate::web::service::Service;
use crate::web::transport::{Ports, SerialPort};

/// A port is announced a moment before the system lets it be opened.
const REPLUG_TRIES: usize = 5;
const REPLUG_PAUSE_MS: f64 = 300.0;

/// From now on, an adapter that comes back is noticed.
pub fn start() {
    let (connection, plugged) = (Connection::get(), Ports::get().plugged);
    Effect::new(move || plugged.get().into_iter().for_each(|port| untrack(|| connection.replugged(port))));
}

impl Connection {
    pub(super) fn lost(self) {
        if self.status.get_untracked() != Status::Open {
            return;
        }
        let ports = Ports::get();
        ports.plugged.set(None);
        let closing = self.close(LineEvent::Unplugged);
        spawn_local(async move {
            closing.await;
            if self.wiring.get_untracked() == Wiring::WebSocket {
                return self.settle(Err(text!(
                    "The other end closed the WebSocket. The capture is kept.",
                    "对端关闭了 WebSocket。记录已保留。"
                )));
            }
            self.status.set(Status::Unplugged);
            self.ask_for_port(text!(
                "The device is unplugged. The capture is kept, and goes on when you plug it back in.",
                "设备已拔出。记录已保留，重新插入后会自动继续。"
            ));
            // It may have come back while the old port was closing.
            ports.plugged.get_untracked().into_iter().for_each(|port| self.replugged(port));
        });
    }

    fn ask_for_port(self, why: Text) {
        let choose = move || {
            spawn_local(async move {
                let port = Notices::get().report(Ports::get().choose().await).flatten();
                port.zip(self.missing_slot()).into_iter().for_each(|(port, slot)| self.resume_on(slot, port));
            });
        };
        Notices::get().show(
            Notice::on(TOPIC, Level::Advice, why).with_action(text!("Choose the port…", "选择串口…"), choose),
        );
    }

    /// Which of the line's ports is gone, while the line waits for one.
    fn missing_slot(self) -> Option<usize> {
        let (granted, chosen) = (Ports::get().granted.get_untracked(), self.chosen_ports.get_untracked());
        let is_gone = |slot: &usize| chosen[*slot].as_ref().is_none_or(|port| !granted.contains(port));
        let slot = (0..self.wiring.get_untracked().port_count()).find(is_gone).unwrap_or(0);
        (self.status.get_untracked() == Status::Unplugged).then_some(slot)
    }

    /// A replugged adapter is a new port, known only by its USB ids.
    fn replugged(self, port: SerialPort) {
        let Some(slot) = self.missing_slot() else { return };
        let chosen = self.chosen_ports.get_untracked();
        let (ids, other) = (chosen[slot].as_ref().and_then(SerialPort::usb_ids), chosen[1 - slot].as_ref());
        let other = other.filter(|_| self.wiring.get_untracked().port_count() == 2);
        let granted = Ports::get().granted.get_untracked();
        let matching: Vec<_> =
            granted.iter().filter(|port| port.usb_ids() == ids && Some(*port) != other).collect();
        if matching == [&port] {
            return self.resume_on(slot, port);
        }
        self.ask_for_port(match matching.contains(&&port) {
            true => text!(
                "Several adapters of this kind are plugged in. Which one is the device?",
                "插入了多个同型号的适配器。哪一个是该设备？"
            ),
            false => text!(
                "A different adapter was plugged in. The line still waits for its own.",
                "插入的是另一个适配器。仍在等待原来的设备。"
            ),
        });
    }

    pub fn resume_on(self, slot: usize, port: SerialPort) {
        self.chosen_ports.write()[slot] = Some(port);
        self.status.set(Status::Busy);
        spawn_local(async move {
            let count = self.wiring.get_untracked().port_count();
            let ports = self.chosen_ports.get_untracked().into_iter().take(count).flatten();
            let ports: Vec<_> =
                ports.zip([Direction::Tx, Direction::Rx].into_iter().skip(2 - count)).collect();
            for tries_left in (0..REPLUG_TRIES).rev() {
                match self.open_ports(&ports).await {
                    Ok(()) => return,
                    Err(cause) if tries_left == 0 => self.ask_for_port(cause),
                    Err(_) => clock::sleep(REPLUG_PAUSE_MS).await,
                }
            }
            self.status.set(Status::Unplugged);
        });
    }
}
