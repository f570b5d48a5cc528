//! The modem lines of an open port: DTR, RTS and break out; CTS, DSR, DCD and RI in.

use std::rc::Rc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::Connection;
use crate::definition::FlowControl;
use crate::line::LineEvent;
use crate::web::clock;
use crate::web::notices::Notices;
use crate::web::recorder::Recorder;
use crate::web::service::Service;
use crate::web::transport::{INPUT_LINES, OpenPort, OutputLines};
use crate::web::widgets::Check;
use crate::web::words::say;

/// Web Serial has no event for the inputs.
const POLL_MS: f64 = 100.0;
const BREAK_MS: f64 = 250.0;

fn record(name: &str, is_on: bool) {
    Recorder::get().line_event(LineEvent::Signal { name: name.to_owned(), is_on });
}

async fn watch_inputs(port: Rc<OpenPort>, inputs: RwSignal<Option<[bool; 4]>>) {
    inputs.set(None);
    while let Some(now) = port.input_lines().await.filter(|_| !port.is_closing()) {
        let before = inputs.get_untracked();
        if before != Some(now) {
            let changed =
                (0..now.len()).filter(|&line| before.is_some_and(|before| before[line] != now[line]));
            changed.for_each(|line| record(INPUT_LINES[line].0, now[line]));
            inputs.set(Some(now));
        }
        clock::sleep(POLL_MS).await;
    }
    if !port.is_closing() {
        inputs.set(None);
    }
}

fn report_unavailable() {
    Notices::get().error(text!("This port refused to set its modem lines.", "此串口不支持设置控制线。"));
}

async fn set_outputs(port: Rc<OpenPort>, before: OutputLines, now: OutputLines) {
    if !port.set_lines(now).await {
        return report_unavailable();
    }
    let lines = [("DTR", before.dtr, now.dtr), ("RTS", before.rts, now.rts)];
    lines
        .into_iter()
        .filter(|(_, before, now)| before != now)
        .for_each(|(name, _, is_on)| record(name, is_on));
}

async fn send_break(port: Rc<OpenPort>) {
    if !port.set_break(true).await {
        return report_unavailable();
    }
    Recorder::get().line_event(LineEvent::BreakSent);
    clock::sleep(BREAK_MS).await;
    port.set_break(false).await;
}

#[component]
pub fn ModemLines() -> impl IntoView {
    let connection = Connection::get();
    let (inputs, outputs) = (RwSignal::new(None), connection.output_lines);
    Effect::new(move || {
        connection.port.get().into_iter().for_each(|port| spawn_local(watch_inputs(port, inputs)))
    });
    Effect::new(move |before: Option<OutputLines>| {
        let now = outputs.get();
        if let Some((port, before)) = connection.port.get_untracked().zip(before) {
            spawn_local(set_outputs(port, before, now));
        }
        now
    });
    let lamp = |((name, _), is_on): ((&'static str, &str), bool)| {
        let state = if is_on {
            text!("{name} is on", "{name} 有效")
        } else {
            text!("{name} is off", "{name} 无效")
        };
        view! { <span class="lamp" class:on=is_on role="img" aria-label=say(&state)>{name}</span> }
    };
    let lamps = move || match inputs.get() {
        Some(states) => INPUT_LINES.into_iter().zip(states).map(lamp).collect_view().into_any(),
        None => say(&text!("Modem lines unavailable", "控制线不可用")).into_any(),
    };
    let has_handshake =
        Signal::derive(move || connection.settings.get().flow_control == FlowControl::Hardware);
    view! {
        <div class="lines" hidden=move || connection.port.read().is_none()>
            <Check label=t!("DTR", "DTR") value=Signal::derive(move || outputs.get().dtr) on_change=move |is_on| outputs.write().dtr = is_on />
            <Check label=t!("RTS", "RTS") value=Signal::derive(move || outputs.get().rts) on_change=move |is_on| outputs.write().rts = is_on disabled=has_handshake />
            <button disabled=move || connection.why_blocked().is_some()
                on:click=move |_| connection.port.get_untracked().into_iter().for_each(|port| spawn_local(send_break(port)))>{t!("Break", "发 Break")}</button>
            {lamps}
        </div>
    }
}
