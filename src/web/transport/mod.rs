//! The ways in which bytes reach the page.

mod ports;
mod serial;
mod web_serial;
mod websocket;

use std::pin::Pin;
use std::rc::Rc;

pub use ports::{Ports, why_no_serial};
pub use serial::{INPUT_LINES, OpenPort, OutputLines};
pub use web_serial::SerialPort;
pub use websocket::Socket;

use crate::line::LineEvent;
use crate::text::Text;

/// A link takes no more than this of bytes that it has not yet passed on.
const MOST_QUEUED_BYTES: usize = 1 << 20;

pub enum Incoming<'a> {
    Bytes(&'a [u8]),
    /// After [`LineEvent::Unplugged`] nothing more comes.
    Event(LineEvent),
}

pub type Receiver = Rc<dyn Fn(Incoming)>;

pub trait Link {
    /// Queues all of `bytes` as one piece, or none of them.
    fn write(&self, bytes: &[u8]) -> Result<(), Text>;

    /// Bytes written that the system has not taken yet.
    fn queued(&self) -> usize {
        0
    }

    fn close(self: Rc<Self>) -> Pin<Box<dyn Future<Output = ()>>>;
}

fn check_room(link: &dyn Link, bytes: &[u8]) -> Result<(), Text> {
    if link.queued() == 0 || link.queued() + bytes.len() <= MOST_QUEUED_BYTES {
        return Ok(());
    }
    Err(text!(
        "Not sent: the device is not taking data. Check its flow control, or disconnect to drop what waits.",
        "未发送：设备没有接收数据。请检查流控设置，或断开连接以丢弃排队的数据。"
    ))
}
