//! The page. Services hold its state and talk to the browser; components render them and dispatch.

#[macro_use]
pub mod words;

pub mod app;
pub mod browser;
pub mod clock;
pub mod composer;
pub mod connection;
pub mod definitions;
pub mod filter;
pub mod inspector;
pub mod log;
pub mod notices;
pub mod offline;
pub mod panels;
pub mod persist;
pub mod plots;
pub mod protocol_picker;
pub mod protocols;
pub mod raw_tools;
pub mod recorder;
pub mod replay;
pub mod row_tools;
pub mod sequences;
pub mod service;
pub mod station;
pub mod status_bar;
pub mod terminal;
pub mod transfer;
pub mod transport;
pub mod units;
pub mod widgets;
pub mod workspace;

use wasm_bindgen::prelude::*;

use self::service::Service;

#[wasm_bindgen]
extern "C" {
    /// Defined in `site/main.js`, because after a panic no Rust can be relied on to draw.
    #[wasm_bindgen(js_name = framewrightStopped)]
    fn stopped(cause: &str);
}

pub fn start() {
    std::panic::set_hook(Box::new(|panic| stopped(&panic.to_string())));
    leptos::mount::mount_to_body(|| {
        // Everything that is persisted starts now, so that the workspace is whole.
        workspace::Appearance::get();
        station::start();
        definitions::start();
        sequences::start();
        terminal::start();
        raw_tools::start();
        transfer::start();
        wasm_bindgen_futures::spawn_local(recorder::Recorder::get().reopen_latest());
        offline::start();
        app::App()
    });
}
