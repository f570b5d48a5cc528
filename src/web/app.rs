//! The page's layout.

use leptos::prelude::*;

use super::composer::ComposerForm;
use super::connection::ConnectionBar;
use super::deferred::{self, here, wanted};
use super::definitions::{DefinitionsButton, is_editing};
use super::filter::FilterBar;
use super::log::{LogTable, LogToolbar};
use super::notices::NoticeList;
use super::protocol_picker::ProtocolPicker;
use super::protocols::{NONE, Protocols};
use super::recorder::Recorder;
use super::service::Service;
use super::side::SidePane;
use super::station::{SimulateButton, StartPollingButton};
use super::status_bar::StatusBar;
use super::transfer::{DropHint, TransferButtons};
use super::transport::why_no_serial;
use super::words::words;

#[component]
pub fn App() -> impl IntoView {
    let has_protocol = Memo::new(|_| Protocols::get().id.get() != NONE);
    let is_editing = Memo::new(|_| is_editing());
    let terminal = move || {
        if has_protocol.get() { ().into_any() } else { deferred::view(wanted, |parts| (parts.terminal)()) }
    };
    let side = move || {
        if is_editing.get() {
            deferred::view(wanted, |parts| (parts.editor)())
        } else {
            SidePane().into_any()
        }
    };
    view! {
        <header class="top-bar">
            <h1><img src="icon.svg" alt="" /><span>"Framewright"</span></h1>
            <div class="group"><ProtocolPicker /><DefinitionsButton /></div>
            <div class="group"><ConnectionBar /></div>
            <div class="group"><SimulateButton /><StartPollingButton /></div>
        </header>
        <NoticeList />
        <main class:terminal-mode=move || !has_protocol.get()>
            <section class="centre" aria-label=t!("Line", "线路")>
                <div class="frames" hidden=move || !has_protocol.get()>
                    <div class="toolbar"><FilterBar /><LogToolbar /><TransferButtons /></div>
                    <LogTable><Welcome /></LogTable>
                    <ComposerForm />
                </div>
                {terminal}
            </section>
            {side}
        </main>
        <StatusBar />
        <DropHint />
        {deferred::view(here, |parts| (parts.dialogs)())}
    }
}

#[component]
fn Welcome() -> impl IntoView {
    let has_rows = Recorder::get().has_rows();
    view! {
        <p hidden=move || !has_rows.get()>{t!("No row to show.", "没有可显示的行。")}</p>
        <div hidden=has_rows>
            <h2>{t!("Nothing on the line yet", "线路上还没有数据")}</h2>
            <p>{t!(
                "Choose a protocol, then Connect to your device. With no hardware, press Simulate, paste some hex, or drop a log file here.",
                "选择协议，然后“连接”设备。没有硬件时，可以点击“模拟”、粘贴十六进制，或把日志文件拖到这里。"
            )}</p>
            {why_no_serial().map(|why| view! { <p class="note warning">{words(why)}</p> })}
        </div>
    }
}
