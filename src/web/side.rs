//! The side pane and its tabs.

use leptos::prelude::*;

use super::deferred::{here, wanted};
use super::inspector::{Inspector, nothing_selected};
use super::log::Log;
use super::panels::DevicePanel;
use super::plots::Plots;
use super::protocols::{NONE, Protocols};
use super::raw_tools::RawTools;
use super::replay::Replay;
use super::sequences::Sequences;
use super::service::Service;
use super::station::{AutomationTab, PollingTab};
use super::widgets::Tabs;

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

pub fn side_tab(tab: SideTab) -> AnyView {
    match tab {
        SideTab::Inspector => view! { <Inspector /> }.into_any(),
        SideTab::Panel => view! { <DevicePanel /> }.into_any(),
        SideTab::Polling => view! { <PollingTab /> }.into_any(),
        SideTab::Device => view! { <AutomationTab /> }.into_any(),
        SideTab::Plots => view! { <Plots /> }.into_any(),
        SideTab::Tools => view! { <Sequences /> <Replay /> <RawTools /> }.into_any(),
    }
}

#[component]
pub fn SidePane() -> impl IntoView {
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
    let contents = move || match (tab.get(), here()) {
        (SideTab::Inspector, None) => nothing_selected(),
        (tab, _) => wanted().map_or_else(|| ().into_any(), |parts| untrack(|| (parts.side_tab)(tab))),
    };
    view! {
        <section class="side" aria-label=t!("Side pane", "侧栏")>
            <Tabs label=t!("Side pane", "侧栏") tabs=labels current on_change=move |index: usize| chosen.set(SIDE_TABS[index]) />
            <div class="side-body" role="tabpanel" tabindex="0" aria-label=move || names[current.get()].get()>{contents}</div>
        </section>
    }
}
