//! Opening and closing the line, what arrives on it, and coming back after the cable was pulled.

use std::rc::Rc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::{Connection, Status, Wiring};
use crate::capture::Record;
use crate::line::{Direction, LineEvent};
use crate::text::Text;
use crate::web::clock;
use crate::web::notices::{Level, Notice, Notices};
use crate::web::recorder::{Origin, Recorder};
use crate::web::service::Service;
use crate::web::station::Station;
use crate::web::transport::{Incoming, Link, OpenPort, Ports, Receiver, SerialPort, Socket};

const TOPIC: &str = "connection";
/// A port is announced a moment before the system lets it be opened.
const REPLUG_TRIES: usize = 5;
const REPLUG_PAUSE_MS: f64 = 300.0;

fn show_error(cause: Text) {
    Notices::get().show(Notice::on(TOPIC, Level::Error, cause));
}

impl Connection {
    pub fn connect(self) {
        if self.status.get_untracked() == Status::Closed {
            self.status.set(Status::Busy);
            spawn_local(async move { self.settle(self.open().await) });
        }
    }

    /// Puts the console on a simulated far end, which hands its bytes to [`Self::receiver`].
    pub fn simulate(self, name: String, link: Rc<dyn Link>) -> Result<(), Text> {
        self.require_closed()?;
        self.is_simulated.set(true);
        self.links.set_value(vec![link]);
        self.opened(name, Origin::Simulator);
        Ok(())
    }

    pub fn disconnect(self) {
        if matches!(self.status.get_untracked(), Status::Open | Status::Unplugged) {
            Notices::get().withdraw(TOPIC);
            let closing = self.close(LineEvent::Closed);
            spawn_local(async move {
                closing.await;
                self.settle(Ok(()));
            });
        }
    }

    /// Web Serial takes settings only on opening.
    pub(super) fn reopen(self) {
        if self.status.get_untracked() == Status::Open && self.port.read_untracked().is_some() {
            let closing = self.close(LineEvent::Closed);
            spawn_local(async move {
                closing.await;
                self.settle(self.open().await);
            });
        }
    }

    /// Ends a busy spell that did not open the line.
    fn settle(self, result: Result<(), Text>) {
        result.err().into_iter().for_each(show_error);
        if self.status.get_untracked() == Status::Busy {
            self.is_simulated.set(false);
            self.status.set(Status::Closed);
        }
    }

    fn close(self, event: LineEvent) -> impl Future<Output = ()> + use<> {
        let was_open = self.status.get_untracked() == Status::Open;
        self.status.set(Status::Busy);
        self.port.set(None);
        let links = std::mem::take(&mut *self.links.write_value());
        async move {
            for link in links {
                link.close().await;
            }
            if was_open {
                Recorder::get().line_event(event);
            }
        }
    }

    /// The chosen port, or the only one granted, or else what the user picks in the chooser.
    pub async fn only_port(self) -> Result<Option<SerialPort>, Text> {
        let ports = Ports::get();
        ports.refresh().await;
        let granted = ports.granted.get_untracked();
        let chosen = self.chosen_ports.read_untracked()[0].clone().filter(|port| granted.contains(port));
        let port = match chosen.or_else(|| granted.first().filter(|_| granted.len() == 1).cloned()) {
            Some(port) => Some(port),
            None => ports.choose().await?,
        };
        self.chosen_ports.write()[0].clone_from(&port);
        Ok(port)
    }

    async fn open(self) -> Result<(), Text> {
        match (self.wiring.get_untracked(), self.chosen_ports.get_untracked()) {
            (Wiring::WebSocket, _) => {
                let address = self.address.get_untracked().trim().to_owned();
                let socket = Socket::open(&address, self.receiver(Direction::Rx)).await?;
                self.links.set_value(vec![Rc::new(socket)]);
                self.opened(address, Origin::Port);
                Ok(())
            }
            (Wiring::OnePort, _) => match self.only_port().await? {
                Some(port) => self.open_ports(&[(port, Direction::Rx)]).await,
                None => Ok(()),
            },
            (Wiring::Bridge, _) if self.listen_only[0].get_untracked() => Err(text!(
                "A bridge writes to both ports, and Listen only is on. Turn it off, or use a tap.",
                "桥接需要向两个串口写入，而“只听”已开启。请关闭它，或改用监听模式。"
            )),
            (_, [Some(host), Some(device)]) if host != device => {
                self.open_ports(&[(host, Direction::Tx), (device, Direction::Rx)]).await
            }
            _ => Err(text!(
                "Choose two different ports: one for the host's side, and one for the device's.",
                "请选择两个不同的串口：一个接主机侧，一个接设备侧。"
            )),
        }
    }

    async fn open_ports(self, ports: &[(SerialPort, Direction)]) -> Result<(), Text> {
        let mut opened = Vec::new();
        for (port, direction) in ports {
            match OpenPort::open(
                port,
                self.settings.get_untracked(),
                self.output_lines.get_untracked(),
                self.receiver(*direction),
            )
            .await
            {
                Ok(port) => opened.push(Rc::new(port)),
                Err(cause) => {
                    for port in opened {
                        port.close().await;
                    }
                    return Err(cause);
                }
            }
        }
        self.links.set_value(opened.iter().map(|port| port.clone() as Rc<dyn Link>).collect());
        self.port.set(opened.last().cloned());
        self.opened(
            ports.iter().map(|(port, _)| Ports::get().name(port)).collect::<Vec<_>>().join(" + "),
            Origin::Port,
        );
        opened.iter().for_each(|port| port.start_reading());
        Ok(())
    }

    fn opened(self, port: String, origin: Origin) {
        let recorder = Recorder::get();
        Notices::get().withdraw(TOPIC);
        recorder.resume(origin);
        recorder.line_event(LineEvent::Opened { port, settings: untrack(|| self.wire_settings()) });
        self.status.set(Status::Open);
    }

    /// Takes what a link hears, and records it under `direction`.
    pub fn receiver(self, direction: Direction) -> Receiver {
        Rc::new(move |incoming| match incoming {
            Incoming::Bytes(bytes) => self.received(direction, bytes),
            Incoming::Event(LineEvent::Unplugged) => self.lost(),
            Incoming::Event(event) => Recorder::get().line_event(event),
        })
    }

    fn received(self, direction: Direction, bytes: &[u8]) {
        if self.wiring.get_untracked() == Wiring::Bridge && !self.is_simulated.get_untracked() {
            self.forward(direction, bytes).err().into_iter().for_each(show_error);
        }
        let recorder = Recorder::get();
        match direction {
            Direction::Rx => Station::get().receive(bytes),
            Direction::Tx => recorder.append(&Record::bytes(Some(clock::now()), Some(direction), bytes)),
        }
        self.disconnect_if_full();
    }

    pub fn disconnect_if_full(self) {
        if Recorder::get().is_full() {
            self.disconnect();
            show_error(text!(
                "Disconnected: the capture cannot be saved, and memory is full. Export it, then clear the log.",
                "已断开：记录无法保存，且内存已满。请先导出，再清空日志。"
            ));
        }
    }

    fn forward(self, direction: Direction, bytes: &[u8]) -> Result<(), Text> {
        if self.listen_only[0].get_untracked() {
            return Err(text!(
                "Listen only is on, so the bridge forwards nothing.",
                "已开启“只听”，桥接不会转发任何数据。"
            ));
        }
        self.links
            .read_value()
            .get(usize::from(direction == Direction::Tx))
            .map_or(Ok(()), |link| link.write(bytes))
    }

    fn lost(self) {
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
    pub(super) fn replugged(self, port: SerialPort) {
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

    pub(super) fn resume_on(self, slot: usize, port: SerialPort) {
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
