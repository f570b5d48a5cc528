//! Every way from the first view into the rest of the page.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use crate::capture::filter::{Completions, FilterError, complete};
use crate::definition::Protocol;
use crate::text::Text;
use crate::web::connection::{self, Connection};
use crate::web::recorder::{self, Recorder};
use crate::web::service::Service;
use crate::web::side::{self, SideTab};
use crate::web::station::{self, Station};
use crate::web::transfer::Import;
use crate::web::transport::SerialPort;
use crate::web::{definitions, dialogs, filter, log, raw_tools, sequences, terminal};

pub struct Parts {
    pub(super) start: fn(),

    pub append_checksum: fn() -> AnyView,
    pub dialogs: fn() -> AnyView,
    pub editor: fn() -> AnyView,
    pub log_rows: fn() -> AnyView,
    pub modem_lines: fn() -> AnyView,
    pub side_tab: fn(SideTab) -> AnyView,
    pub terminal: fn() -> AnyView,

    pub clear: fn(Recorder),
    pub connect: fn(Connection),
    pub disconnect: fn(Connection),
    pub reopen: fn(Connection),
    pub resume_on: fn(Connection, usize, SerialPort),
    pub import: fn(web_sys::File),
    pub paste: fn(String),
    pub save_composed: fn(),
    pub send: fn(Vec<u8>) -> Result<(), Text>,
    pub simulate: fn(),
    pub toggle_editor: fn(),
    pub toggle_polling: fn(),

    pub check_filter: fn(&str) -> Option<FilterError>,
    pub complete_filter: fn(&str, usize, &Protocol) -> Completions,
    pub is_polling: fn() -> bool,
    pub save_capture: fn(then: fn()),
    pub with_checksum: fn(Vec<u8>) -> Result<Vec<u8>, Text>,
}

pub static PARTS: Parts = Parts {
    start,

    append_checksum: || raw_tools::AppendChecksum().into_any(),
    dialogs: dialogs::all,
    editor: definitions::pane,
    log_rows: log::rows,
    modem_lines: || connection::ModemLines().into_any(),
    side_tab: side::side_tab,
    terminal: || terminal::Terminal().into_any(),

    clear: Recorder::clear,
    connect: Connection::connect,
    disconnect: Connection::disconnect,
    reopen: Connection::reopen,
    resume_on: Connection::resume_on,
    import: |file| Import::get().begin(file, None),
    paste: log::paste,
    save_composed: sequences::save_composed,
    send: |frame| Station::get().send(frame),
    simulate: station::simulate,
    toggle_editor: definitions::toggle_editor,
    toggle_polling: station::toggle_polling,

    check_filter: filter::check,
    complete_filter: complete,
    is_polling: || Station::get().is_polling(),
    save_capture: |then| {
        spawn_local(async move {
            Recorder::get().save().await;
            then();
        });
    },
    with_checksum: raw_tools::with_checksum,
};

/// Everything that is persisted starts now, so that the workspace is whole.
fn start() {
    recorder::start();
    connection::start();
    station::start();
    filter::start();
    definitions::start();
    sequences::start();
    terminal::start();
    raw_tools::start();
    spawn_local(Recorder::get().reopen_latest());
}
