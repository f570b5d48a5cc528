//! Web Serial's interfaces. web-sys keeps them behind a flag, and types the streams as never null.

use js_sys::Promise;
use wasm_bindgen::prelude::*;
use web_sys::{EventTarget, ReadableStream, WritableStream};

use crate::web::browser::property;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(extends = EventTarget)]
    pub type Serial;
    #[wasm_bindgen(method, js_name = getPorts)]
    pub fn get_ports(this: &Serial) -> Promise;
    #[wasm_bindgen(method, js_name = requestPort)]
    pub fn request_port(this: &Serial) -> Promise;

    #[derive(Clone, PartialEq)]
    pub type SerialPort;
    #[wasm_bindgen(method)]
    pub fn open(this: &SerialPort, options: &JsValue) -> Promise;
    #[wasm_bindgen(method)]
    pub fn close(this: &SerialPort) -> Promise;
    #[wasm_bindgen(method, getter)]
    pub fn readable(this: &SerialPort) -> Option<ReadableStream>;
    #[wasm_bindgen(method, getter)]
    pub fn writable(this: &SerialPort) -> Option<WritableStream>;
    #[wasm_bindgen(method, js_name = getInfo)]
    fn get_info(this: &SerialPort) -> JsValue;
    #[wasm_bindgen(method, js_name = setSignals)]
    pub fn set_signals(this: &SerialPort, signals: &JsValue) -> Promise;
    #[wasm_bindgen(method, js_name = getSignals)]
    pub fn get_signals(this: &SerialPort) -> Promise;
}

pub fn serial() -> Option<Serial> {
    let serial = property(&leptos::prelude::window().navigator(), "serial");
    serial.is_object().then(|| serial.unchecked_into())
}

impl SerialPort {
    /// Vendor and product, for a USB adapter.
    pub fn usb_ids(&self) -> Option<(u16, u16)> {
        let info = self.get_info();
        let id = |name| property(&info, name).as_f64().map(|id| id as u16);
        id("usbVendorId").zip(id("usbProductId"))
    }
}
