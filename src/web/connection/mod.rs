//! The line that the console is on, and the one gate through which every write passes.

mod bar;
mod lines;
mod opening;
mod replug;
mod settings;

use std::collections::BTreeMap;
use std::rc::Rc;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

pub use bar::ConnectionBar;
pub use lines::ModemLines;
pub use replug::start;
pub use settings::PortDialog;

use super::persist::{persisted, persisted_apart};
use super::protocols::Protocols;
use super::recorder::Recorder;
use super::service::{Local, Service};
use super::transport::{Link, OpenPort, OutputLines, SerialPort};
use super::{clock, deferred};
use crate::capture::{Content, Record};
use crate::definition::SerialSettings;
use crate::exchange::Transmit;
use crate::line::{Direction, Time};
use crate::text::Text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wiring {
    #[default]
    OnePort,
    /// The first port listens to the host's line, and the second to the device's.
    Tap,
    /// The first port faces the host and the second the device; bytes are forwarded both ways.
    Bridge,
    WebSocket,
}

impl Wiring {
    fn port_count(self) -> usize {
        match self {
            Self::WebSocket => 0,
            Self::OnePort => 1,
            Self::Tap | Self::Bridge => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Closed,
    /// Opening or closing.
    Busy,
    Open,
    /// The device is gone, and the line opens again when it is back.
    Unplugged,
}

#[derive(Clone, Copy)]
pub struct Connection {
    pub status: RwSignal<Status>,
    pub is_simulated: RwSignal<bool>,
    pub wiring: RwSignal<Wiring>,
    pub settings: RwSignal<SerialSettings>,
    address: RwSignal<String>,
    pub output_lines: RwSignal<OutputLines>,
    /// For real lines and for simulated ones, since only the first have a protocol's default.
    listen_only: [RwSignal<bool>; 2],
    /// What the user chose in place of a protocol's own line settings.
    settings_by_protocol: RwSignal<BTreeMap<String, SerialSettings>>,
    chosen_ports: RwSignal<[Option<SerialPort>; 2], LocalStorage>,
    /// The last is the one that the console writes to.
    links: Local<Vec<Rc<dyn Link>>>,
    /// That link, if it has modem lines.
    port: RwSignal<Option<Rc<OpenPort>>, LocalStorage>,
}

impl Service for Connection {
    fn start() -> Self {
        let this = Self {
            status: RwSignal::new(Status::Closed),
            is_simulated: RwSignal::new(false),
            wiring: persisted_apart("wiring"),
            settings: RwSignal::default(),
            address: persisted_apart("websocket"),
            output_lines: persisted_apart("output_lines"),
            listen_only: [RwSignal::new(false), RwSignal::new(false)],
            settings_by_protocol: persisted("line_settings"),
            chosen_ports: RwSignal::new_local([None, None]),
            links: StoredValue::new_local(Vec::new()),
            port: RwSignal::new_local(None),
        };
        let protocols = Protocols::get();
        let preset = Memo::new(move |_| {
            let chosen = this.settings_by_protocol.read().get(&protocols.id.get()).copied();
            chosen.unwrap_or_else(|| protocols.current.read().serial)
        });
        // Looking at the same bytes through another protocol must not disturb an open line.
        Effect::new(move || {
            let preset = preset.get();
            if !this.is_on_a_real_line() {
                this.settings.set(preset);
            }
        });
        let is_guarded =
            Memo::new(move |_| (protocols.id.get(), protocols.current.read().listen_only.is_some()));
        // Only a guard that a definition put up goes with it, and never from an open line.
        Effect::new(move |was_by_definition: Option<bool>| {
            let (is_guarded, is_on) = (is_guarded.read().1, this.listen_only[0].get_untracked());
            let is_by_definition = if is_on { was_by_definition == Some(true) } else { is_guarded };
            let stays = is_on && (!is_by_definition || untrack(|| this.is_on_a_real_line()));
            this.listen_only[0].set(is_guarded || stays);
            is_by_definition && is_guarded
        });
        this
    }
}

impl Connection {
    fn is_on_a_real_line(self) -> bool {
        self.status.get() != Status::Closed && !self.is_simulated.get()
    }

    pub fn listen_only(self) -> RwSignal<bool> {
        self.listen_only[usize::from(self.is_simulated.get())]
    }

    /// For work that replaces the capture.
    pub fn require_closed(self) -> Result<(), Text> {
        match self.status.get_untracked() {
            Status::Closed => Ok(()),
            _ => Err(text!(
                "Disconnect first: the log is showing a live line.",
                "请先断开连接：日志正在显示实时数据。"
            )),
        }
    }

    /// Why nothing can be written now, if so. A view can follow it.
    pub fn why_blocked(self) -> Option<Text> {
        if self.listen_only().get() {
            return Some(text!(
                "Listen only is on, which blocks every write.",
                "已开启“只听”，所有发送都被阻止。"
            ));
        }
        match self.status.get() {
            Status::Open if self.wiring.get() == Wiring::Tap && !self.is_simulated.get() => {
                Some(text!("A tap only listens.", "监听模式下不能发送。"))
            }
            Status::Open => None,
            Status::Unplugged => Some(text!("The device is unplugged.", "设备已拔出。")),
            Status::Busy => Some(text!("The port is opening or closing.", "串口正在打开或关闭。")),
            Status::Closed => Some(text!("Connect or simulate first.", "请先连接设备或启动模拟。")),
        }
    }

    /// Writes at once. Views send through the station, which keeps the protocol's gaps.
    pub fn write(self, transmit: Transmit) -> Result<Written, Text> {
        untrack(|| self.why_blocked()).map_or(Ok(()), Err)?;
        let link = self.links.read_value().last().cloned();
        link.map_or(Ok(()), |link| link.write(&transmit.bytes))?;
        Ok(Written(clock::now(), transmit))
    }

    /// Bytes written that the system has not taken yet.
    pub fn queued(self) -> usize {
        self.links.read_value().last().map_or(0, |link| link.queued())
    }

    /// `None` for a link whose bytes take no time on a wire.
    pub fn wire_settings(self) -> Option<SerialSettings> {
        (self.is_simulated.get() || self.wiring.get() != Wiring::WebSocket).then(|| self.settings.get())
    }

    /// Remembers the change for this protocol, and applies it to an open port.
    pub fn change_settings(self, change: impl FnOnce(&mut SerialSettings)) {
        self.settings.update(change);
        let (id, settings) = (Protocols::get().id.get_untracked(), self.settings.get_untracked());
        self.settings_by_protocol.update(|all| {
            all.insert(id, settings);
        });
        deferred::run(move |parts| (parts.reopen)(self));
    }
}

/// A write that the capture does not have yet.
#[must_use]
pub struct Written(Time, Transmit);

impl Written {
    pub fn record(self) {
        let (Self(time, Transmit { bytes, timeout_ms }), recorder) = (self, Recorder::get());
        timeout_ms.inspect(|ms| recorder.append(&Record::at(time, Content::Timeout(*ms))));
        recorder.append(&Record::bytes(Some(time), Some(Direction::Tx), bytes));
    }
}
