//! The station's controls in the top bar and in the port settings.

use leptos::prelude::*;

use crate::web::connection::Connection;
use crate::web::deferred;
use crate::web::notices::Notices;
use crate::web::service::Service;
use crate::web::side::{Side, SideTab};
use crate::web::station::{Station, report};
use crate::web::widgets::Check;

pub fn simulate() {
    let station = Station::get();
    report(station.simulate().map(|()| match station.protocol().shapes.is_empty() {
        true => Notices::get().info(text!(
            "With no protocol, the simulated device sends back what you send.",
            "未选择协议时，模拟设备会原样返回你发送的内容。"
        )),
        false => Side::get().show(SideTab::Panel),
    }));
}

pub fn toggle_polling() {
    let station = Station::get();
    if station.is_polling() { station.stop_polling() } else { report(station.start_polling()) }
}

#[component]
pub fn SimulateButton() -> impl IntoView {
    view! {
        <button class:active=Connection::get().is_simulated on:click=|_| deferred::run(|parts| (parts.simulate)())
            title=t!("Play both ends of the line in the page, with no hardware", "在页面中模拟线路两端，无需硬件")>
            {t!("Simulate", "模拟")}
        </button>
    }
}

/// It stays enabled while it cannot start, so that a click can say why.
#[component]
pub fn StartPollingButton() -> impl IntoView {
    let is_polling = || deferred::here().is_some_and(|parts| (parts.is_polling)());
    let (start, stop) = (t!("Start polling", "开始轮询"), t!("Stop polling", "停止轮询"));
    view! {
        <button class="poll" class:active=is_polling on:click=|_| deferred::run(|parts| (parts.toggle_polling)())>
            {move || if is_polling() { stop.get() } else { start.get() }}
        </button>
    }
}

#[component]
pub fn EchoSetting() -> impl IntoView {
    let removes_echo = Station::get().removes_echo;
    view! {
        <Check label=t!("Remove RS-485 echo", "去除 RS-485 回显") value=removes_echo on_change=move |is_on| removes_echo.set(is_on) />
        <p class="hint">{t!(
            "Only for a two-wire adapter that receives what it sends. On any other, a reply that equals its request would be dropped.",
            "仅用于会收到自己所发数据的两线制适配器。否则，与请求相同的应答会被丢弃。"
        )}</p>
    }
}
