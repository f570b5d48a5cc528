//! The workspace as one file for a colleague.

use leptos::prelude::*;
use serde_json::{Map, Value as Json, json};
use wasm_bindgen_futures::spawn_local;

use super::appearance::ThemeSetting;
use super::browser;
use super::connection::Connection;
use super::dialogs::Dialogs;
use super::notices::Notices;
use super::persist;
use super::protocols::Protocols;
use super::service::Service;
use super::widgets::{Dialog, Fault, FileButton};
use crate::charset::decode_file;
use crate::text::Text;

const KIND: &str = "framewright-workspace";
const VERSION: u64 = 1;
const MOST_FILE_BYTES: usize = 16 << 20;
/// These belong to a person, not to the work. What was typed in a terminal can hold passwords.
const PERSONAL: [&str; 3] = ["language", "theme", "terminal_history"];

fn export() {
    let mut sections = persist::snapshot();
    sections.retain(|key, _| !PERSONAL.contains(&key.as_str()));
    let file = json!({ "kind": KIND, "version": VERSION, "sections": sections });
    browser::download("framewright-workspace.json", format!("{file:#}\n").as_bytes());
}

fn sections(bytes: &[u8]) -> Result<Map<String, Json>, Text> {
    let mut file: Json = serde_json::from_str(&decode_file(bytes)?).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        text!(
            "it is damaged at line {line}, column {column}, or is no workspace",
            "文件在第 {line} 行第 {column} 列处损坏，或不是工作区文件"
        )
    })?;
    match (
        file["version"].as_u64().filter(|_| file["kind"] == KIND),
        file.get_mut("sections").map(Json::take),
    ) {
        (Some(VERSION), Some(Json::Object(sections))) => Ok(sections),
        (Some(version), _) if version > VERSION => Err(text!(
            "it has version {version}, and this Framewright reads version {VERSION}; update Framewright",
            "文件版本为 {version}，而当前 Framewright 只能读取版本 {VERSION}；请更新 Framewright"
        )),
        _ => Err(text!("it is no Framewright workspace", "这不是 Framewright 工作区文件")),
    }
}

/// What the file has for a protocol replaces ours; what we have for other protocols stays.
fn merged(mut theirs: Map<String, Json>) -> Map<String, Json> {
    theirs.retain(|key, _| !PERSONAL.contains(&key.as_str()));
    for (key, ours) in persist::snapshot() {
        if let (Some(Json::Object(theirs)), Json::Object(ours)) = (theirs.get_mut(&key), ours) {
            for (name, value) in ours {
                theirs.entry(name).or_insert(value);
            }
        }
    }
    theirs
}

async fn import(file: web_sys::File) -> Result<(), Text> {
    Connection::get().require_closed()?;
    let bytes = browser::read_file(&file, MOST_FILE_BYTES).await?;
    let unchanged = |cause: Text| {
        text!(
            "Nothing was changed, because the file cannot be used: {cause}.",
            "无法使用该文件，未做任何更改：{cause}。",
            cause = cause
        )
    };
    let sections = sections(&bytes).map_err(unchanged)?;
    let protocol = sections.get("protocol").and_then(Json::as_str).map(str::to_owned);
    persist::restore(merged(sections)).map_err(unchanged)?;
    Notices::get().info(text!("The workspace is in use.", "已载入工作区。"));
    protocol.map_or(Ok(()), |id| Protocols::get().select(&id))
}

#[component]
pub fn WorkspaceDialog() -> impl IntoView {
    let (is_open, fault) = (Dialogs::get().workspace, RwSignal::new(None));
    let on_pick = move |file| {
        spawn_local(async move {
            fault.set(import(file).await.err());
            is_open.set(fault.read_untracked().is_some());
        });
    };
    view! {
        <Dialog title=t!("Workspace", "工作区") is_open>
            <p class="hint">{t!(
                "Settings, plans, rules, saved frames and definitions are kept in this browser. An imported file replaces what it has too, and leaves the rest.",
                "设置、轮询计划、规则、常用帧和协议定义都保存在此浏览器中。导入的文件会替换同名的内容，其余保持不变。"
            )}</p>
            <div class="actions">
                <button on:click=move |_| export()>{t!("Export workspace", "导出工作区")}</button>
                <FileButton label=t!("Import workspace", "导入工作区") accept=".json" on_pick />
            </div>
            <Fault text=fault />
            <ThemeSetting />
            <p class="hint">"Framewright "{env!("CARGO_PKG_VERSION")}" · "<a href="notices.txt" target="_blank">{t!("Licences", "许可证")}</a></p>
        </Dialog>
    }
}
