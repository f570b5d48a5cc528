//! Saves the capture as it grows, and opens, names and deletes stored ones.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::database::{self, CaptureInfo, Lock};
use super::{MOST_PAGE_BYTES, Recorder, State};
use crate::capture::{Capture, Content, JOURNAL_VERSION, Record, Unsaved};
use crate::definition::{Protocol, builtin};
use crate::line::LineEvent;
use crate::text::Text;
use crate::web::clock;
use crate::web::notices::{Level, Notice, Notices};
use crate::web::protocols::{NONE, Protocols, load_leniently};
use crate::web::service::Service;

const SAVE_EVERY_MS: f64 = 400.0;
const RETRY_EVERY_MS: f64 = 3000.0;
const MOST_BLOCKS_A_SAVE: usize = 32;
/// What may wait in memory while storage fails.
const MOST_UNSAVED_BYTES: usize = 256 << 20;

impl Recorder {
    pub(super) fn keep_saving(self) {
        spawn_local(async move {
            loop {
                clock::sleep(if self.is_storage_failing.get_untracked() {
                    RETRY_EVERY_MS
                } else {
                    SAVE_EVERY_MS
                })
                .await;
                clock::lull().await;
                // A hidden tab gets no animation frames.
                self.counted.notify();
                self.save().await;
            }
        });
        window_event_listener(leptos::ev::pagehide, move |_| self.save_the_rest());
    }

    /// Storage fails, and memory can take no more. Whoever appends must stop.
    pub fn is_full(self) -> bool {
        self.is_storage_failing.get_untracked()
            && self.capture().unsaved().map(|piece| piece.bytes.len()).sum::<usize>() > MOST_UNSAVED_BYTES
    }

    /// Returns when all is saved or storage has failed. An import awaits it, so as not to outrun the disk.
    pub async fn save(self) {
        while let Some(saving) = self.start_saving(MOST_BLOCKS_A_SAVE) {
            if saving.await < MOST_BLOCKS_A_SAVE {
                break;
            }
        }
    }

    pub(super) fn save_the_rest(self) {
        if let Some(saving) = self.start_saving(usize::MAX) {
            spawn_local(async move {
                saving.await;
            });
        }
    }

    /// The future gives the number of blocks that were saved.
    fn start_saving(self, most_blocks: usize) -> Option<impl Future<Output = usize> + use<>> {
        let mut state = self.state.write_value();
        let is_info_unsaved = std::mem::take(&mut state.is_info_unsaved);
        let pieces: Vec<Unsaved> = state.capture.unsaved().take(most_blocks).collect();
        if state.is_empty || (pieces.is_empty() && !is_info_unsaved) {
            return None;
        }
        let ends: Vec<_> =
            pieces.iter().map(|piece| (piece.block, piece.offset + piece.bytes.len())).collect();
        let info = self.describe(&state, ends.last().map_or(0, |(block, _)| block + 1));
        let saving = database::save(&info, &pieces);
        Some(async move {
            let result = saving.await;
            self.report_storage(result.as_ref().err());
            if self.info.read_untracked().id == info.id {
                let mut state = self.state.write_value();
                state.is_info_unsaved |= result.is_err();
                ends.iter()
                    .filter(|_| result.is_ok())
                    .for_each(|&(block, end)| state.capture.mark_saved(block, end));
            }
            if result.is_ok() { ends.len() } else { 0 }
        })
    }

    fn describe(self, state: &State, blocks: usize) -> CaptureInfo {
        let (protocol, statistics) = (state.capture.protocol(), state.capture.statistics());
        let mut info = self.info.write_untracked();
        info.blocks = info.blocks.max(blocks);
        info.bytes = info.bytes.max(statistics.rx_bytes + statistics.tx_bytes);
        CaptureInfo {
            saved: clock::now(),
            is_open: state.opened.is_some(),
            protocol: if protocol.id.is_empty() { NONE.into() } else { protocol.id.clone() },
            is_built_in: builtin::source(&protocol.id) == Some(&protocol.source),
            definition: protocol.source.clone(),
            options: protocol.chosen_options(),
            ..info.clone()
        }
    }

    fn report_storage(self, fault: Option<&Text>) {
        if self.is_storage_failing.get_untracked() == fault.is_some() {
            return;
        }
        self.is_storage_failing.set(fault.is_some());
        let Some(cause) = fault else { return Notices::get().withdraw("storage") };
        let text = text!(
            "The capture is not being saved: {cause}. It goes on in memory; export it, or delete old captures to make room.",
            "记录未能保存：{cause}。记录仍在内存中继续；请导出，或删除旧记录以腾出空间。",
            cause = cause
        );
        Notices::get().show(Notice::on("storage", Level::Error, text));
    }

    /// Brings back the capture that was in use last, unless the address asks for another protocol.
    pub async fn reopen_latest(self) {
        let tab = Lock::take("tab").await;
        if tab.is_err() {
            let text = text!(
                "Framewright is also open in another tab. Each tab keeps a capture of its own.",
                "Framewright 已在另一个标签页中打开。每个标签页各自保存记录。"
            );
            Notices::get().show(Notice::on("tab", Level::Advice, text));
        }
        std::mem::forget(tab);
        let protocol = Protocols::get().current.get_untracked();
        let stored = database::list().await;
        self.report_storage(stored.as_ref().err());
        let Some(info) = stored.ok().and_then(|stored| stored.into_iter().max_by_key(|info| info.saved))
        else {
            return;
        };
        let is_wanted =
            Protocols::get().asked_for.get_value().is_none_or(|id| id == info.protocol) && !info.is_put_away;
        if is_wanted && let Ok(lock) = Lock::take(&info.id).await {
            let is_untouched = self.state.read_value().is_empty
                && std::sync::Arc::ptr_eq(&protocol, &Protocols::get().current.get_untracked());
            if is_untouched {
                Notices::get().report(self.adopt(info, lock));
            }
        }
    }

    /// Starts an empty capture. The old one stays in the list, but a reload does not bring it back.
    pub fn clear(self) {
        self.info.write_untracked().is_put_away = true;
        self.state.write_value().is_info_unsaved = true;
        let origin = self.info.read_untracked().origin;
        self.start_capture(CaptureInfo::new(origin));
    }

    pub(super) async fn reopen(self, id: &str) -> Result<(), Text> {
        let (info, lock) = take_stored(id).await?;
        self.adopt(info, lock)
    }

    fn adopt(self, info: CaptureInfo, lock: Lock) -> Result<(), Text> {
        let version = info.version;
        if version != JOURNAL_VERSION {
            return Err(text!(
                "That capture has format {version}, and this Framewright reads format {JOURNAL_VERSION}. Reload to update it.",
                "该记录的格式版本为 {version}，而当前 Framewright 只能读取格式 {JOURNAL_VERSION}。请刷新页面以更新。"
            ));
        }
        // A built-in's newest version is taken, so that its corrections reach old captures.
        let source = builtin::source(&info.protocol).filter(|_| info.is_built_in).unwrap_or(&info.definition);
        let protocol =
            if source.is_empty() { Ok(Protocol::default()) } else { load_leniently(source, &info.options) };
        let protocols = Protocols::get();
        Notices::get()
            .report(protocol.map_err(|error| error.text()))
            .into_iter()
            .for_each(|protocol| protocols.put_in_use(protocol));
        let capture = Capture::stored(protocols.current.get_untracked(), MOST_PAGE_BYTES, info.blocks);
        let cut_off = info.is_open.then(|| Record::at(info.saved, Content::Line(LineEvent::Closed)));
        self.replace(
            State { is_info_unsaved: true, ..State::new(capture, Some(lock)) },
            CaptureInfo { is_put_away: false, ..info },
        );
        cut_off.inspect(|record| self.append(record));
        Ok(())
    }

    pub(super) async fn rename(self, id: &str, name: String) -> Result<(), Text> {
        if self.info.read_untracked().id == id {
            self.info.update(|info| info.name = name);
            self.state.write_value().is_info_unsaved = true;
            self.save().await;
            return Ok(());
        }
        let (info, _lock) = take_stored(id).await?;
        database::save(&CaptureInfo { name, ..info }, &[]).await.map(drop)
    }

    pub async fn delete(self, id: &str) -> Result<(), Text> {
        let info = self.info.get_untracked();
        let _lock = if info.id == id {
            self.state.write_value().is_empty = true;
            self.start_capture(CaptureInfo::new(info.origin));
            None
        } else {
            Some(Lock::take(id).await?)
        };
        database::remove(id).await
    }
}

/// Reads the description only once it is locked, so that it is the last that another tab wrote.
async fn take_stored(id: &str) -> Result<(CaptureInfo, Lock), Text> {
    let lock = Lock::take(id).await?;
    let info = database::list().await?.into_iter().find(|info| info.id == id);
    Ok((info.ok_or_else(|| text!("That capture has been deleted.", "该记录已被删除。"))?, lock))
}
