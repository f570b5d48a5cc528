//! Small services of the browser: errors, files, the clipboard, the focus and the address bar.

use js_sys::{Array, Reflect, Uint8Array};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Blob, File, HtmlAnchorElement, Url};

use super::notices::Notices;
use super::service::Service;
use crate::text::{Text, excerpt, printable};

pub fn property(object: &JsValue, name: &str) -> JsValue {
    Reflect::get(object, &name.into()).unwrap_or_default()
}

pub fn object(json: &serde_json::Value) -> JsValue {
    js_sys::JSON::parse(&json.to_string()).unwrap_or_default()
}

/// Such as `NetworkError`.
pub fn error_name(error: &JsValue) -> String {
    property(error, "name").as_string().unwrap_or_default()
}

pub fn error_message(error: &JsValue) -> String {
    let message = property(error, "message").as_string().filter(|message| !message.is_empty());
    printable(&message.unwrap_or_else(|| error_name(error)))
}

/// Hands the user a file made of `parts`, each a `Uint8Array` or a `Blob`.
pub fn download_parts(name: &str, parts: &Array) {
    let offer = || -> Result<(), JsValue> {
        let url = Url::create_object_url_with_blob(&Blob::new_with_u8_array_sequence(parts)?)?;
        let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
        gloo_timers::callback::Timeout::new(60_000, move || drop(Url::revoke_object_url(&url))).forget();
        Ok(())
    };
    if let Err(error) = offer() {
        let cause = error_message(&error);
        Notices::get().error(text!("The file could not be made: {cause}", "无法生成文件：{cause}"));
    }
}

pub fn download(name: &str, bytes: &[u8]) {
    download_parts(name, &Array::of1(&Uint8Array::from(bytes)));
}

/// Refuses a file of more than `most` bytes without reading it.
pub async fn read_file(file: &File, most: usize) -> Result<Vec<u8>, Text> {
    let (name, mib) = (excerpt(&file.name()), most >> 20);
    if file.size() > most as f64 {
        return Err(text!(
            "{name} is larger than {mib} MiB, which is the limit.",
            "{name} 超过了 {mib} MiB 的上限。"
        ));
    }
    let buffer = JsFuture::from(file.array_buffer()).await.map_err(|error| {
        let cause = error_message(&error);
        text!("{name} could not be read: {cause}", "无法读取 {name}：{cause}")
    })?;
    Ok(Uint8Array::new(&buffer).to_vec())
}

pub fn copy(words: &str) {
    let clipboard = window().navigator().clipboard();
    let written = (!clipboard.is_undefined()).then(|| JsFuture::from(clipboard.write_text(words)));
    spawn_local(async move {
        let is_copied = match written {
            Some(written) => written.await.is_ok(),
            None => false,
        };
        match is_copied {
            true => Notices::get().info(text!("Copied.", "已复制。")),
            false => Notices::get()
                .error(text!("The browser refused access to the clipboard.", "浏览器拒绝访问剪贴板。")),
        }
    });
}

/// Focuses the first such element, once the page has drawn it.
pub fn focus_soon(selector: &'static str) {
    request_animation_frame(move || {
        let found = document().query_selector(selector).ok().flatten();
        found.and_then(|found| found.unchecked_into::<web_sys::HtmlElement>().focus().ok());
    });
}

pub fn address() -> Option<Url> {
    Url::new(&window().location().href().ok()?).ok()
}

/// Changes the address bar, with no new entry in the history.
pub fn change_address(change: impl FnOnce(&Url)) {
    if let Some((url, history)) = address().zip(window().history().ok()) {
        change(&url);
        // Browsers limit how often this may be done, and nothing depends on it.
        history.replace_state_with_url(&JsValue::NULL, "", Some(&url.href())).ok();
    }
}
