//! Opening and closing the line, and what arrives on it.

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

pub(super) const TOPIC: &str = "connection";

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

    /// Puts the console on a simulated far end.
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
    pub fn reopen(self) {
        if self.status.get_untracked() == Status::Open && self.port.read_untracked().is_some() {
            let closing = self.close(LineEvent::Closed);
            spawn_local(async move {
                closing.await;
                self.settle(self.open().await);
            });
        }
    }

    /// Ends a busy spell that did not open the line.
    pub(super) fn settle(self, result: Result<(), Text>) {
        result.err().into_iter().for_each(show_error);
        if self.status.get_untracked() == Status::Busy {
            self.is_simulated.set(false);
            self.status.set(Status::Closed);
        }
    }

    pub(super) fn close(self, event: LineEvent) -> impl Future<Output = ()> + use<> {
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

    pub(super) async fn open_ports(self, ports: &[(SerialPort, Direction)]) -> Result<(), Text> {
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
    fn receiver(self, direction: Direction) -> Receiver {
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
}
