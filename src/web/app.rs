//! The page's layout.

use leptos::prelude::*;

use super::composer::ComposerForm;
use super::connection::ConnectionBar;
use super::definitions::{DefinitionsButton, EditorOr};
use super::filter::FilterBar;
use super::inspector::Inspector;
use super::log::{Log, LogTable, LogToolbar, PasteDialog};
use super::notices::NoticeList;
use super::panels::DevicePanel;
use super::plots::Plots;
use super::protocol_picker::ProtocolPicker;
use super::protocols::{NONE, Protocols};
use super::raw_tools::RawTools;
use super::replay::Replay;
use super::sequences::Sequences;
use super::service::Service;
use super::station::{AutomationTab, PollingTab, SimulateButton, StartPollingButton};
use super::status_bar::StatusBar;
use super::terminal::Terminal;
use super::transfer::{ImportDialog, TransferButtons};
use super::transport::why_no_serial;
use super::widgets::Tabs;
use super::words::words;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SideTab {
    Inspector,
    Panel,
    Polling,
    Device,
    Plots,
    Tools,
}

const SIDE_TABS: [SideTab; 6] =
    [SideTab::Inspector, SideTab::Panel, SideTab::Polling, SideTab::Device, SideTab::Plots, SideTab::Tools];

/// The tab on show at the side. Only that one exists, so what must outlive it belongs in a [`Service`].
#[derive(Clone, Copy)]
pub struct Side(RwSignal<SideTab>);

impl Service for Side {
    fn start() -> Self {
        Self(RwSignal::new(SideTab::Inspector))
    }
}

impl Side {
    pub fn show(self, tab: SideTab) {
        self.0.set(tab);
    }
}

#[component]
pub fn App() -> impl IntoView {
    let has_protocol = Memo::new(|_| Protocols::get().id.get() != NONE);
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
                {move || (!has_protocol.get()).then(|| view! { <Terminal /> })}
            </section>
            <EditorOr><SidePane /></EditorOr>
        </main>
        <StatusBar />
        <PasteDialog />
        <ImportDialog />
    }
}

#[component]
fn Welcome() -> impl IntoView {
    let recorder = super::recorder::Recorder::get();
    let has_rows = Memo::new(move |_| {
        recorder.changed.track();
        recorder.capture().row_count() > 0
    });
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

#[component]
fn SidePane() -> impl IntoView {
    let Side(chosen) = Side::get();
    let tab = Memo::new(move |_| chosen.get());
    // A terminal has no rows to inspect.
    Effect::new(move || {
        if Protocols::get().id.get() == NONE && chosen.get_untracked() == SideTab::Inspector {
            chosen.set(SideTab::Tools);
        }
    });
    // A plot that selects the frame under its cursor must not hide itself.
    Effect::new(move || {
        if Log::get().current().is_some() && chosen.get_untracked() != SideTab::Plots {
            chosen.set(SideTab::Inspector);
        }
    });
    let labels = vec![
        t!("Inspector", "详情"),
        t!("Panel", "面板"),
        t!("Polling", "轮询"),
        t!("Device", "模拟设备"),
        t!("Plots", "曲线"),
        t!("Tools", "工具"),
    ];
    let current = Signal::derive(move || SIDE_TABS.iter().position(|own| *own == tab.get()).unwrap_or(0));
    let names = labels.clone();
    let contents = move || match tab.get() {
        SideTab::Inspector => view! { <Inspector /> }.into_any(),
        SideTab::Panel => view! { <DevicePanel /> }.into_any(),
        SideTab::Polling => view! { <PollingTab /> }.into_any(),
        SideTab::Device => view! { <AutomationTab /> }.into_any(),
        SideTab::Plots => view! { <Plots /> }.into_any(),
        SideTab::Tools => view! { <Sequences /> <Replay /> <RawTools /> }.into_any(),
    };
    view! {
        <section class="side" aria-label=t!("Side pane", "侧栏")>
            <Tabs label=t!("Side pane", "侧栏") tabs=labels current on_change=move |index: usize| chosen.set(SIDE_TABS[index]) />
            <div class="side-body" role="tabpanel" tabindex="0" aria-label=move || names[current.get()].get()>{contents}</div>
        </section>
    }
}
