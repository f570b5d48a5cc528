//! The baud-rate scan. It listens at each common rate, and never writes.

mod view;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

pub use view::BaudScan;

use crate::analysis::{COMMON_RATES, Heard, Scan, scan};
use crate::definition::{Protocol, SerialSettings};
use crate::line::{LineEvent, MILLISECOND};
use crate::text::Text;
use crate::web::clock;
use crate::web::connection::{Connection, Status, Wiring};
use crate::web::definitions::{Candidates, short_name};
use crate::web::notices::{Job, Notices};
use crate::web::service::Service;
use crate::web::side::{Side, SideTab};
use crate::web::transport::{Incoming, Link, OpenPort, SerialPort, why_no_serial};

/// This much settles a rate, so listening at it ends early.
const ENOUGH_BYTES: usize = 4 << 10;
const STEP_MS: f64 = 50.0;

#[derive(Clone)]
struct Trial {
    settings: SerialSettings,
    /// `None` if the port did not open at this rate.
    heard: Option<Heard>,
    bytes: usize,
    /// The one whose frames were heard.
    protocol: Option<Arc<Protocol>>,
}

#[derive(Clone, Copy)]
struct Scanner {
    is_open: RwSignal<bool>,
    listening_ms: RwSignal<usize>,
    is_running: RwSignal<bool>,
    is_stopping: StoredValue<bool>,
    trials: RwSignal<Vec<Trial>>,
    fault: RwSignal<Option<Text>>,
}

impl Service for Scanner {
    fn start() -> Self {
        Self {
            is_open: RwSignal::new(false),
            listening_ms: RwSignal::new(2000),
            is_running: RwSignal::new(false),
            is_stopping: StoredValue::new(false),
            trials: RwSignal::default(),
            fault: RwSignal::new(None),
        }
    }
}

pub fn show_scan() {
    Scanner::get().is_open.set(true);
    Side::get().show(SideTab::Tools);
}

fn why_not_now() -> Option<Text> {
    let connection = Connection::get();
    if connection.wiring.get() == Wiring::WebSocket {
        return Some(text!("A WebSocket has no baud rate to scan.", "WebSocket 没有可扫描的波特率。"));
    }
    let is_taken = connection.status.get() != Status::Closed;
    why_no_serial().or_else(|| {
        is_taken
            .then(|| text!("Disconnect first: the scan needs the port.", "请先断开连接：扫描需要使用串口。"))
    })
}

impl Scanner {
    fn begin(self) {
        if untrack(why_not_now).is_some() {
            return;
        }
        // While the line is busy, nothing else opens the port.
        let status = Connection::get().status;
        status.set(Status::Busy);
        self.is_running.set(true);
        self.is_stopping.set_value(false);
        self.trials.set(Vec::new());
        self.fault.set(None);
        spawn_local(async move {
            self.fault.set(self.run().await.err());
            self.is_running.set(false);
            status.set(Status::Closed);
        });
    }

    async fn run(self) -> Result<(), Text> {
        let connection = Connection::get();
        let (own, listening_ms) = (connection.settings.get_untracked(), self.listening_ms.get_untracked());
        let Some(port) = connection.only_port().await? else { return Ok(()) };
        let rates: Vec<u32> = COMMON_RATES
            .into_iter()
            .chain(Some(own.baud).filter(|own| !COMMON_RATES.contains(own)))
            .collect();
        let (job, candidates) =
            (Job::start(text!("Scanning baud rates", "正在扫描波特率")), Candidates::get().all());
        let protocols: Vec<&Protocol> = candidates.iter().map(Arc::as_ref).collect();
        for (done, &baud) in rates.iter().enumerate() {
            let go_on = |ms: usize| {
                job.advance(done * listening_ms + ms, rates.len() * listening_ms)
                    && !self.is_stopping.get_value()
            };
            let mut trial =
                Trial { settings: SerialSettings { baud, ..own }, heard: None, bytes: 0, protocol: None };
            match listen(&port, trial.settings, listening_ms, &go_on).await {
                Ok(None) => break,
                Ok(Some(bytes)) => {
                    trial.bytes = bytes.len();
                    trial.heard = scan(&protocols, &[(baud, &bytes)]).rates.pop().map(|(_, heard)| heard);
                }
                // Every adapter has the first rate, so the port itself is at fault.
                Err(Failure::NotOpened(cause)) if done == 0 => return Err(cause),
                Err(Failure::NotOpened(_)) => {}
                Err(Failure::Unplugged) => {
                    return Err(text!(
                        "The device was unplugged, so the scan stopped.",
                        "设备已拔出，扫描已停止。"
                    ));
                }
            }
            if let Some(Heard::Frames(index, _)) = trial.heard {
                trial.protocol = candidates.get(index).cloned();
            }
            self.trials.write().push(trial);
        }
        Ok(())
    }

    fn best(self) -> Option<Trial> {
        let trials = self.trials.read();
        let rates =
            trials.iter().filter_map(|trial| Some((trial.settings.baud, trial.heard.clone()?))).collect();
        let best = Scan { rates }.best()?;
        trials.iter().find(|trial| trial.settings.baud == best).cloned()
    }

    fn adopt(self, trial: &Trial) {
        self.is_stopping.set_value(true);
        // First, because settings are remembered for the protocol in use.
        trial.protocol.as_deref().into_iter().for_each(Candidates::choose);
        let settings = trial.settings;
        Connection::get().change_settings(|own| *own = settings);
        Notices::get().info(text!("The line is set to {settings}.", "线路已设为 {settings}。"));
    }

    fn conclusion(self) -> Option<Text> {
        let trials = self.trials.read();
        if let Some(best) = self.best() {
            let (baud, heard) = (best.settings.baud, best.text());
            return Some(text!("Best at {baud} baud: {heard}", "最佳波特率 {baud}：{heard}", heard = heard));
        }
        (!trials.is_empty() && !self.is_running.get()).then(|| match trials.iter().all(|trial| trial.bytes == 0) {
            true => text!(
                "Nothing was heard. Check the wiring, or listen longer. A device that only answers must be polled by its own host meanwhile.",
                "未收到任何数据。请检查接线，或延长监听时间。只应答不主动发送的设备，需要由它的主机同时轮询。"
            ),
            false => text!(
                "No rate that was tried gave text, or frames of a known protocol. Check the parity and the wiring.",
                "已尝试的波特率都没有收到文本或已知协议的帧。请检查校验位和接线。"
            ),
        })
    }
}

impl Trial {
    fn text(&self) -> Text {
        let heard =
            self.heard.as_ref().map_or_else(|| text!("the port did not open", "串口未能打开"), Heard::text);
        let Some(protocol) = &self.protocol else { return heard };
        let name = short_name(protocol);
        text!("{name}, {heard}", "{name}，{heard}", name = name, heard = heard)
    }
}

enum Failure {
    NotOpened(Text),
    Unplugged,
}

/// `go_on` is told the milliseconds so far. `None` if it says to stop.
async fn listen(
    port: &SerialPort,
    settings: SerialSettings,
    most_ms: usize,
    go_on: &dyn Fn(usize) -> bool,
) -> Result<Option<Vec<u8>>, Failure> {
    let (bytes, is_unplugged) = (Rc::new(RefCell::new(Vec::new())), Rc::new(Cell::new(false)));
    let (own_bytes, own_is_unplugged) = (bytes.clone(), is_unplugged.clone());
    let receiver = Rc::new(move |incoming: Incoming| match incoming {
        Incoming::Bytes(more) if own_bytes.borrow().len() < ENOUGH_BYTES => {
            own_bytes.borrow_mut().extend_from_slice(more)
        }
        Incoming::Event(LineEvent::Unplugged) => own_is_unplugged.set(true),
        _ => {}
    });
    let lines = Connection::get().output_lines.get_untracked();
    let open = Rc::new(OpenPort::open(port, settings, lines, receiver).await.map_err(Failure::NotOpened)?);
    open.start_reading();
    let started = clock::now();
    let is_wanted = loop {
        clock::sleep(STEP_MS).await;
        let ms = (((clock::now() - started) / MILLISECOND) as usize).min(most_ms);
        let is_wanted = go_on(ms);
        if !is_wanted || ms == most_ms || is_unplugged.get() || bytes.borrow().len() >= ENOUGH_BYTES {
            break is_wanted;
        }
    };
    open.close().await;
    if is_unplugged.get() { Err(Failure::Unplugged) } else { Ok(is_wanted.then(|| bytes.take())) }
}
