//! Watches the capture: to choose its protocol when asked to, and to advise when it is all noise.

use std::sync::Arc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::editor::{Editor, Page};
use super::source::short_name;
use crate::analysis::{Advice, advise};
use crate::capture::Capture;
use crate::definition::Protocol;
use crate::line::{Direction, MILLISECOND};
use crate::text::Text;
use crate::web::clock;
use crate::web::connection::{Connection, Wiring};
use crate::web::notices::{Level, Notice, Notices};
use crate::web::protocols::{NONE, Protocols};
use crate::web::raw_tools::show_scan;
use crate::web::recorder::{Origin, Recorder};
use crate::web::service::Service;

const TOPIC: &str = "detection";
const LOOK_EVERY_MS: f64 = 250.0;
/// The pause after a look is this many times its cost, so that a flood of noise leaves the page quick.
const REST: f64 = 20.0;
const STRETCH_BYTES: usize = 8 << 10;
const STRETCH_ROWS: usize = 4096;

/// Every known definition, compiled when it is first wanted.
#[derive(Clone, Copy)]
pub struct Candidates(Memo<Vec<Arc<Protocol>>>);

impl Service for Candidates {
    fn start() -> Self {
        let protocols = Protocols::get();
        let load = move |_: Option<&_>| {
            protocols.ids().iter().filter_map(|id| protocols.load(id).ok()).map(Arc::new).collect()
        };
        Self(Memo::new_with_compare(load, |_, _| true))
    }
}

impl Candidates {
    /// The one in use comes first, saved or not, so that it wins among equals.
    pub fn all(self) -> Vec<Arc<Protocol>> {
        let current = Some(Protocols::get().current.get_untracked()).filter(|current| !current.id.is_empty());
        current.into_iter().chain(self.0.get_untracked()).collect()
    }

    pub fn choose(protocol: &Protocol) {
        let loaded =
            Protocol::load(&protocol.source, &protocol.chosen_options()).map_err(|error| error.text());
        Notices::get().report(loaded).into_iter().for_each(|protocol| Protocols::get().put_in_use(protocol));
    }
}

/// The bytes of the latest rows before `end`, one direction after the other.
fn stretch(capture: &Capture, end: usize, with_tx: bool) -> Vec<u8> {
    let mut size = 0;
    let rows = (end.saturating_sub(STRETCH_ROWS)..end).rev().map_while(|index| capture.row(index));
    let rows = rows.filter(|row| with_tx || row.row.direction != Some(Direction::Tx)).take_while(|row| {
        let has_room = size < STRETCH_BYTES;
        size += row.bytes().len();
        has_room
    });
    let mut sides = [Vec::new(), Vec::new()];
    for row in rows.collect::<Vec<_>>().iter().rev() {
        sides[usize::from(row.row.direction == Some(Direction::Tx))].extend_from_slice(row.bytes());
    }
    sides.concat()
}

/// The end of the capture; and of a file, stretches from all through it.
fn sample() -> Vec<u8> {
    let recorder = Recorder::get();
    let (capture, is_file) = (recorder.capture(), recorder.info.read_untracked().origin == Origin::File);
    // What the console itself sent says nothing about the device.
    let with_tx = is_file || matches!(Connection::get().wiring.get_untracked(), Wiring::Tap | Wiring::Bridge);
    let is_long = capture.statistics().rx_bytes > 4 * STRETCH_BYTES as u64;
    let parts = if is_file && is_long { 4 } else { 1 };
    (1..=parts).flat_map(|part| stretch(&capture, capture.row_count() / parts * part, with_tx)).collect()
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Said {
    #[default]
    Nothing,
    TooFew,
    Guess,
    /// Named the protocol that fits.
    Answer,
    /// Frames came after all, as they do after a boot log or with the right baud rate.
    Withdrawn,
}

#[derive(Default)]
struct Watch {
    /// The capture, the protocol, and whether one is being detected. Each is advised on once.
    subject: (String, String, bool),
    /// The generation and the row count at the last look.
    seen: Option<(u32, usize)>,
    said: Said,
}

impl Watch {
    fn look(&mut self) {
        let (protocols, recorder) = (Protocols::get(), Recorder::get());
        let subject = (recorder.info.read().id.clone(), protocols.id.get(), protocols.is_detecting.get());
        if subject != self.subject {
            if self.said != Said::Nothing {
                Notices::get().withdraw(TOPIC);
            }
            *self = Self { subject, ..Self::default() };
        }
        let (current, is_detecting) = (protocols.current.get(), self.subject.2);
        let is_decoded =
            recorder.capture().behind().is_none() && Arc::ptr_eq(&current, recorder.capture().protocol());
        // Noise is no news to someone who is writing the definition.
        let is_wanted = is_detecting || (self.subject.1 != NONE && Editor::get().page.get().is_none());
        let now = (recorder.generation.get(), recorder.capture().row_count());
        if !is_decoded || !is_wanted || self.seen.replace(now) == Some(now) {
            return;
        }
        match is_detecting {
            true => self.detect(),
            false => self.advise(&current),
        }
    }

    fn detect(&mut self) {
        match judge(&Protocol::default(), &sample()) {
            Some((_, Some(found))) => {
                Candidates::choose(&found);
                Notices::get().withdraw(TOPIC);
                Notices::get().info(text!(
                    "Detected: {name}.",
                    "已识别：{name}。",
                    name = short_name(&found)
                ));
            }
            Some((advice, None)) => {
                let text =
                    text!("Nothing detected: {advice}.", "未能识别：{advice}。", advice = advice.text());
                self.say(Said::Guess, with_remedy(text, &advice, None));
            }
            None => {
                let text = text!(
                    "The protocol is chosen as soon as enough bytes have come, from a port, a paste or a file.",
                    "收到足够的数据（来自串口、粘贴或文件）后，将自动选择协议。"
                );
                self.say(Said::TooFew, Notice::on(TOPIC, Level::Advice, text));
            }
        }
    }

    fn advise(&mut self, chosen: &Protocol) {
        let (frames, is_troubled) = {
            let capture = Recorder::get().capture();
            let counts = capture.statistics();
            (counts.rx_frames, counts.noise_bytes * 2 > counts.rx_bytes || counts.bad > counts.rx_frames)
        };
        if self.said == Said::Withdrawn || (!is_troubled && self.said == Said::Nothing) {
            return;
        }
        let sample = sample();
        if frames > 0 && advise(chosen, &[], &sample).is_none() {
            if self.said != Said::Nothing {
                Notices::get().withdraw(TOPIC);
                self.said = Said::Withdrawn;
            }
        } else if self.said != Said::Answer
            && let Some((advice, found)) = judge(chosen, &sample)
        {
            let text = text!(
                "“{name}” cannot read this: {advice}.",
                "“{name}”无法解析这些数据：{advice}。",
                name = short_name(chosen),
                advice = advice.text()
            );
            self.say(
                if found.is_some() { Said::Answer } else { Said::Guess },
                with_remedy(text, &advice, found),
            );
        }
    }

    fn say(&mut self, said: Said, notice: Notice) {
        if said > self.said {
            self.said = said;
            Notices::get().show(notice);
        }
    }
}

/// The advice, with the protocol that it names.
fn judge(chosen: &Protocol, sample: &[u8]) -> Option<(Advice, Option<Arc<Protocol>>)> {
    if sample.is_empty() {
        return None;
    }
    let all = Candidates::get().all();
    let advice = advise(chosen, &all.iter().map(Arc::as_ref).collect::<Vec<_>>(), sample)?;
    let found = if let Advice::Protocol(index, _) = advice { all.get(index).cloned() } else { None };
    Some((advice, found))
}

fn with_remedy(text: Text, advice: &Advice, found: Option<Arc<Protocol>>) -> Notice {
    let notice = Notice::on(TOPIC, Level::Advice, text);
    let has_port = Recorder::get().info.read().origin == Origin::Port
        && Connection::get().wiring.get() != Wiring::WebSocket;
    match (advice, found) {
        (_, Some(found)) => {
            notice.with_action(text!("Switch to it", "切换"), move || Candidates::choose(&found))
        }
        (Advice::PlainText, _) => notice.with_action(text!("Show as text", "以文本显示"), || {
            Protocols::get().put_in_use(Protocol::default())
        }),
        (Advice::RateTooHigh(_) | Advice::RateTooLow | Advice::Unknown, _) if has_port => {
            notice.with_action(text!("Find the baud rate…", "查找波特率…"), || {
                Editor::get().page.set(None);
                show_scan();
            })
        }
        _ => notice.with_action(text!("Infer a definition…", "推断协议定义…"), || {
            Editor::get().page.set(Some(Page::Infer))
        }),
    }
}

pub fn start() {
    spawn_local(async {
        let mut watch = Watch::default();
        let mut cost_ms = 0.0;
        loop {
            clock::sleep(f64::clamp(REST * cost_ms, LOOK_EVERY_MS, 2000.0)).await;
            let started = clock::now();
            untrack(|| watch.look());
            cost_ms = ((clock::now() - started) / MILLISECOND) as f64;
        }
    });
}
