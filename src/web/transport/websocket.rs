//! A WebSocket whose messages are the bytes of a line, as a serial server or websockify gives them.

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;

use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{BinaryType, MessageEvent, WebSocket};

use super::{Incoming, Link, Receiver, check_room};
use crate::line::LineEvent;
use crate::text::{Text, excerpt};
use crate::web::browser::error_message;
use crate::web::clock;

const PATIENCE_MS: f64 = 10_000.0;

type Handler = Closure<dyn Fn(MessageEvent)>;

pub struct Socket {
    socket: WebSocket,
    handlers: RefCell<Vec<Handler>>,
}

impl Socket {
    pub async fn open(address: &str, receiver: Receiver) -> Result<Self, Text> {
        let shown = excerpt(address);
        if !address.starts_with("ws://") && !address.starts_with("wss://") {
            return Err(text!(
                "`{shown}` is no WebSocket address. Write one such as ws://127.0.0.1:7001 in the port settings.",
                "`{shown}` 不是 WebSocket 地址。请在端口设置中填写类似 ws://127.0.0.1:7001 的地址。"
            ));
        }
        let socket = WebSocket::new(address).map_err(|error| {
            let cause = error_message(&error);
            text!("The browser refused {shown}: {cause}", "浏览器拒绝连接 {shown}：{cause}")
        })?;
        socket.set_binary_type(BinaryType::Arraybuffer);
        let opened = Promise::new(&mut |resolve, reject| {
            socket.set_onopen(Some(&resolve));
            socket.set_onclose(Some(&reject));
            wasm_bindgen_futures::spawn_local(async move {
                clock::sleep(PATIENCE_MS).await;
                reject.call0(&JsValue::NULL).ok();
            });
        });
        let this = Self { socket, handlers: RefCell::default() };
        JsFuture::from(opened).await.map_err(|_| {
            text!(
                "Nothing answers at {shown}. Check that the bridge or the serial server is running.",
                "{shown} 没有响应。请确认桥接程序或串口服务器正在运行。"
            )
        })?;
        let on_loss = receiver.clone();
        let on_close = Handler::new(move |_| on_loss(Incoming::Event(LineEvent::Unplugged)));
        let on_message = Handler::new(move |event: MessageEvent| {
            let bytes = event
                .data()
                .as_string()
                .map_or_else(|| Uint8Array::new(&event.data()).to_vec(), String::into_bytes);
            receiver(Incoming::Bytes(&bytes));
        });
        this.socket.set_onclose(Some(on_close.as_ref().unchecked_ref()));
        this.socket.set_onmessage(Some(on_message.as_ref().unchecked_ref()));
        this.handlers.replace(vec![on_close, on_message]);
        Ok(this)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.socket.set_onclose(None);
        self.socket.set_onmessage(None);
        self.socket.close().ok();
    }
}

impl Link for Socket {
    fn write(&self, bytes: &[u8]) -> Result<(), Text> {
        check_room(self, bytes)?;
        let sent = self
            .socket
            .send_with_u8_array(bytes)
            .ok()
            .filter(|()| self.socket.ready_state() == WebSocket::OPEN);
        sent.ok_or_else(|| text!("Not sent: the WebSocket is closed.", "未发送：WebSocket 已关闭。"))
    }

    fn queued(&self) -> usize {
        self.socket.buffered_amount() as usize
    }

    fn close(self: Rc<Self>) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(async move { drop(self) })
    }
}
