//! The page. Services hold its state and talk to the browser; components render them and dispatch.

#[macro_use]
mod words;

mod app;
mod appearance;
mod browser;
mod clearance;
mod clock;
pub mod composer;
mod connection;
pub mod deferred;
mod definitions;
mod dialogs;
mod filter;
pub mod inspector;
pub mod log;
mod notices;
mod offline;
mod panels;
mod persist;
mod plots;
mod protocol_picker;
pub mod protocols;
mod raw_tools;
pub mod recorder;
mod replay;
mod row_tools;
mod sequences;
pub mod service;
mod side;
mod station;
mod status_bar;
mod terminal;
mod transfer;
mod transport;
mod units;
mod widgets;
mod workspace;

use wasm_bindgen::prelude::*;

use self::service::Service;

#[wasm_bindgen]
extern "C" {
    /// Defined in `site/main.js`, because after a panic no Rust can be relied on to draw.
    #[wasm_bindgen(js_name = framewrightStopped)]
    fn stopped(cause: &str);
}

pub fn start(loader: deferred::Loader) {
    std::panic::set_hook(Box::new(|panic| stopped(&panic.to_string())));
    leptos::mount::mount_to_body(move || {
        appearance::Appearance::get();
        deferred::start(loader);
        log::take_pastes();
        offline::start();
        app::App()
    });
}
