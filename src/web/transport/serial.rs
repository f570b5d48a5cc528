//! An open serial port: its read loop, its writes and its modem lines.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;

use js_sys::{Promise, Uint8Array};
use serde::{Deserialize, Serialize};
use serde_json::json;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise, spawn_local};
use web_sys::{ReadableStreamDefaultReader, WritableStreamDefaultWriter};

use super::{Incoming, Link, Receiver, SerialPort, check_room};
use crate::definition::{FlowControl, SerialSettings};
use crate::line::{LineEvent, SECOND, Time};
use crate::text::Text;
use crate::web::browser::{error_message, error_name, object, property};
use crate::web::clock::{self, Pace};

/// The default of 255 bytes overruns as soon as the page is busy.
const BUFFER_BYTES: usize = 1 << 20;
/// A backlog is handed on in pieces, so that drawing can come between them.
const PIECE_BYTES: u32 = 8 << 10;

/// Each input's name, and its name in Web Serial.
pub const INPUT_LINES: [(&str, &str); 4] =
    [("CTS", "clearToSend"), ("DSR", "dataSetReady"), ("DCD", "dataCarrierDetect"), ("RI", "ringIndicator")];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutputLines {
    pub dtr: bool,
    pub rts: bool,
}

/// As the system leaves them on opening.
impl Default for OutputLines {
    fn default() -> Self {
        Self { dtr: true, rts: true }
    }
}

pub struct OpenPort(Rc<Shared>);

struct Shared {
    port: SerialPort,
    settings: SerialSettings,
    receiver: Receiver,
    reader: RefCell<Option<ReadableStreamDefaultReader>>,
    writer: RefCell<Option<WritableStreamDefaultWriter>>,
    read_loop: RefCell<Option<Promise>>,
    is_closing: Cell<bool>,
    queued: Cell<usize>,
    /// When all that was written should have left the wire.
    sent_by: Cell<Time>,
}

impl OpenPort {
    pub async fn open(
        port: &SerialPort,
        settings: SerialSettings,
        lines: OutputLines,
        receiver: Receiver,
    ) -> Result<Self, Text> {
        let options = json!({
            "baudRate": settings.baud,
            "dataBits": settings.data_bits,
            "parity": settings.parity,
            "stopBits": settings.stop_bits,
            "flowControl": settings.flow_control,
            "bufferSize": BUFFER_BYTES,
        });
        JsFuture::from(port.open(&object(&options))).await.map_err(|error| why_not_open(&error, settings))?;
        let this = Self(Rc::new(Shared {
            port: port.clone(),
            settings,
            receiver,
            reader: RefCell::default(),
            writer: RefCell::default(),
            read_loop: RefCell::default(),
            is_closing: Cell::new(false),
            queued: Cell::new(0),
            sent_by: Cell::new(0),
        }));
        this.set_lines(lines).await;
        Ok(this)
    }

    /// Nothing is lost until this is called: the browser buffers it.
    pub fn start_reading(&self) {
        let shared = self.0.clone();
        self.0.read_loop.replace(Some(future_to_promise(async move {
            shared.read_until_closed().await;
            Ok(JsValue::UNDEFINED)
        })));
    }

    /// Whether the port has these lines. A healthy one may not.
    pub async fn set_lines(&self, lines: OutputLines) -> bool {
        let mut signals = json!({ "dataTerminalReady": lines.dtr });
        if self.0.settings.flow_control == FlowControl::None {
            signals["requestToSend"] = lines.rts.into();
        }
        JsFuture::from(self.0.port.set_signals(&object(&signals))).await.is_ok()
    }

    pub async fn set_break(&self, is_on: bool) -> bool {
        JsFuture::from(self.0.port.set_signals(&object(&json!({ "break": is_on })))).await.is_ok()
    }

    /// The state of each of [`INPUT_LINES`], if the port has them.
    pub async fn input_lines(&self) -> Option<[bool; 4]> {
        let signals = JsFuture::from(self.0.port.get_signals()).await.ok()?;
        Some(INPUT_LINES.map(|(_, name)| property(&signals, name).is_truthy()))
    }

    pub fn is_closing(&self) -> bool {
        self.0.is_closing.get()
    }
}

fn why_not_open(error: &JsValue, settings: SerialSettings) -> Text {
    let cause = error_message(error);
    match error_name(error).as_str() {
        "NetworkError" => text!(
            "The port did not open. Another program or tab may be using it; you may lack permission (on Linux, join the dialout group); or the adapter refuses {settings}.",
            "无法打开串口。可能被其他程序或标签页占用；可能没有权限（Linux 下请加入 dialout 组）；也可能适配器不支持 {settings}。"
        ),
        _ => text!("The port did not open: {cause}", "无法打开串口：{cause}"),
    }
}

impl Shared {
    async fn read_until_closed(&self) {
        let mut faults_in_a_row = 0_u32;
        while !self.is_closing.get() {
            let Some(readable) = self.port.readable() else {
                return (self.receiver)(Incoming::Event(LineEvent::Unplugged));
            };
            let reader: ReadableStreamDefaultReader = readable.get_reader().unchecked_into();
            self.reader.replace(Some(reader.clone()));
            let started = clock::now();
            let ending = self.read(&reader).await;
            self.reader.take();
            reader.release_lock();
            let event = match ending.map_err(|error| error_name(&error)).err().as_deref() {
                _ if self.is_closing.get() => return,
                None | Some("NetworkError") => return (self.receiver)(Incoming::Event(LineEvent::Unplugged)),
                Some("BufferOverrunError") => LineEvent::Overrun,
                Some("FramingError") => LineEvent::FramingError,
                Some("ParityError") => LineEvent::ParityError,
                Some("BreakError") => LineEvent::BreakReceived,
                Some(_) => LineEvent::ReadFailed,
            };
            (self.receiver)(Incoming::Event(event));
            // At a wrong baud rate, nearly every byte is a framing error.
            faults_in_a_row =
                if clock::now() - started < SECOND / 10 { faults_in_a_row.saturating_add(1) } else { 0 };
            if faults_in_a_row > 2 {
                clock::sleep(f64::from(1 << faults_in_a_row.min(9))).await;
            }
        }
    }

    async fn read(&self, reader: &ReadableStreamDefaultReader) -> Result<(), JsValue> {
        let mut pace = Pace::start();
        loop {
            let read = property(&JsFuture::from(reader.read()).await?, "value");
            let Some(bytes) = read.dyn_ref::<Uint8Array>() else { return Ok(()) };
            for start in (0..bytes.length()).step_by(PIECE_BYTES as usize) {
                (self.receiver)(Incoming::Bytes(&bytes.subarray(start, start + PIECE_BYTES).to_vec()));
                pace.breathe().await;
            }
        }
    }

    async fn close(&self) {
        self.is_closing.set(true);
        // Closing the writer would wait for ever on a device that never reads, so it is aborted instead.
        clock::sleep((self.sent_by.get() - clock::now()).clamp(0, SECOND) as f64 / 1000.0).await;
        let cancelled = self.reader.borrow().as_ref().map(ReadableStreamDefaultReader::cancel);
        let writer = self.writer.take();
        // On a lost device each of these fails, and closing must still go on.
        for step in
            [cancelled, self.read_loop.take(), writer.as_ref().map(WritableStreamDefaultWriter::abort)]
                .into_iter()
                .flatten()
        {
            JsFuture::from(step).await.ok();
        }
        writer.inspect(WritableStreamDefaultWriter::release_lock);
        JsFuture::from(self.port.close()).await.ok();
    }
}

impl Link for OpenPort {
    fn write(&self, bytes: &[u8]) -> Result<(), Text> {
        check_room(self, bytes)?;
        let (shared, size) = (self.0.clone(), bytes.len());
        let writer = shared
            .writer
            .take()
            .or_else(|| shared.port.writable().filter(|_| !self.is_closing())?.get_writer().ok());
        let writer = writer.ok_or_else(|| text!("Not sent: the port is gone.", "未发送：串口已断开。"))?;
        let written = JsFuture::from(writer.write_with_chunk(&Uint8Array::from(bytes)));
        shared.writer.replace(Some(writer.clone()));
        shared.queued.set(shared.queued.get() + size);
        shared.sent_by.set(shared.sent_by.get().max(clock::now()) + shared.settings.wire_time_us(size));
        spawn_local(async move {
            let has_failed = written.await.is_err();
            shared.queued.set(shared.queued.get() - size);
            // A failed stream stays failed; the port offers a new one once this is let go.
            if has_failed && shared.writer.borrow_mut().take_if(|current| *current == writer).is_some() {
                writer.release_lock();
                (shared.receiver)(Incoming::Event(LineEvent::WriteFailed));
            }
        });
        Ok(())
    }

    fn queued(&self) -> usize {
        self.0.queued.get()
    }

    fn close(self: Rc<Self>) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(async move { self.0.close().await })
    }
}
