//! Sends a file at the pace that the user set and the line allows.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::File;

use super::feed::Feed;
use super::{setting_check, setting_number, settings};
use crate::line::MILLISECOND;
use crate::terminal::Upload;
use crate::text::{Text, excerpt};
use crate::web::connection::{Connection, Status};
use crate::web::notices::{Job, Level, Notice, Notices};
use crate::web::protocols::Protocols;
use crate::web::service::Service;
use crate::web::station::Station;
use crate::web::widgets::{Dialog, FileButton, Labelled};
use crate::web::{browser, clock, units};

const MOST_FILE_BYTES: usize = 64 << 20;
/// The longest sleep, and so the longest that a cancel or a disconnect goes unnoticed.
const MOST_SLEEP_MS: i64 = 50;

#[derive(Clone, Copy)]
struct Sending(RwSignal<bool>);

impl Service for Sending {
    fn start() -> Self {
        Self(RwSignal::new(false))
    }
}

/// Returns whether it ran to the end, and was not cancelled.
async fn pump(upload: &mut Upload, job: &Job) -> Result<bool, Text> {
    let (connection, Feed(feed), protocol) = (Connection::get(), Feed::get(), Protocols::get().current);
    let interruptions = feed.read_value().interruptions;
    let first_protocol = protocol.get_untracked();
    loop {
        let ((sent, total), now) = (upload.progress(), clock::now());
        let is_taken = Station::get().queued() == 0;
        if connection.status.get_untracked() != Status::Open
            || feed.read_value().interruptions != interruptions
        {
            return Err(text!("The line was disconnected.", "线路已断开。"));
        }
        untrack(|| connection.why_blocked()).map_or(Ok(()), Err)?;
        if !std::sync::Arc::ptr_eq(&first_protocol, &protocol.get_untracked()) {
            return Err(text!("The protocol was changed.", "协议已更改。"));
        }
        if is_taken && sent == total && now >= upload.deadline() {
            return Ok(true);
        }
        if !job.advance(sent, total) {
            return Ok(false);
        }
        if is_taken && let Some(piece) = upload.poll_transmit(now, untrack(|| connection.wire_settings())) {
            Station::get().send(piece)?;
        }
        let wait = upload.deadline().saturating_sub(now).clamp(MILLISECOND, MOST_SLEEP_MS * MILLISECOND);
        clock::sleep(wait as f64 / MILLISECOND as f64).await;
    }
}

async fn send(file: File) -> Result<(), Text> {
    let (name, bytes) = (excerpt(&file.name()), browser::read_file(&file, MOST_FILE_BYTES).await?);
    if bytes.is_empty() {
        return Err(text!("{name} is empty, so nothing was sent.", "{name} 是空文件，未发送任何内容。"));
    }
    let mut upload = Upload::new(bytes, untrack(settings).pacing);
    let outcome = pump(&mut upload, &Job::start(text!("Sending {name}", "正在发送 {name}"))).await;
    let (sent, total) = upload.progress();
    let (sent, total) = (units::count(sent as u64), units::count(total as u64));
    let (level, cause) = match outcome {
        Ok(true) => {
            Notices::get().info(text!("Sent {name}: {total} bytes.", "已发送 {name}：{total} 字节。"));
            return Ok(());
        }
        Ok(false) => (Level::Advice, text!("It was cancelled.", "已取消。")),
        Err(cause) => (Level::Error, cause),
    };
    let text = text!(
        "Sending {name} stopped after at most {sent} of {total} bytes. {cause}",
        "{name} 的发送已停止，至多发出 {sent} 字节（共 {total} 字节）。{cause}",
        cause = cause
    );
    Notices::get().show(Notice::on("file", level, text));
    Ok(())
}

#[component]
pub fn SendFile() -> impl IntoView {
    let (is_open, Sending(is_sending)) = (RwSignal::new(false), Sending::get());
    let pick = move |file: File| {
        is_open.set(false);
        is_sending.set(true);
        Notices::get().withdraw("file");
        spawn_local(async move {
            Notices::get().report(send(file).await);
            is_sending.set(false);
        });
    };
    let (title, size, pause) = (
        t!("Send file", "发送文件"),
        t!("Bytes in a piece", "每块字节数"),
        t!("Pause (ms)", "块间延时（ms）"),
    );
    view! {
        <button disabled=move || is_sending.get() || Connection::get().why_blocked().is_some() on:click=move |_| is_open.set(true)>{title}</button>
        <Dialog title is_open>
            <p class="hint">{t!(
                "The file's bytes go out unchanged. For a device with a small buffer, send small pieces with a pause after each.",
                "文件按原样发送。若设备缓冲区较小，请减小每块字节数并设置块间延时。"
            )}</p>
            <Labelled label=size>{setting_number(size, 1, |all| &mut all.pacing.piece_bytes)}</Labelled>
            <Labelled label=pause>{setting_number(pause, 0, |all| &mut all.pacing.pause_ms)}</Labelled>
            {setting_check(t!("End a piece at each line", "每行单独成块"), |all| &mut all.pacing.by_line)}
            <div class="actions"><FileButton label=t!("Choose and send", "选择文件并发送") on_pick=pick /></div>
        </Dialog>
    }
}
