//! Frames that wait for a panel. Decoding is dear and a panel wants only the latest of everything,
//! so frames are sorted into topics by a glance at their bytes, and each topic keeps its last few.
//! A version from hours ago thus outlasts any flood of readings.

use std::collections::{BTreeMap, VecDeque};

use super::Panel;
use crate::codec::{Decoded, Verdict};
use crate::definition::{MessageId, Protocol};
use crate::devices::sdp;
use crate::line::Time;

const MOST_A_TOPIC: usize = 8;
const MOST_BYTES_A_TOPIC: usize = 256 << 10;
/// Past either of these, new topics share one for each message.
const MOST_TOPICS: usize = 4096;
const MOST_BYTES: usize = 16 << 20;

type Topic = (MessageId, u64);

/// A frame, and what the framer made of it.
pub type Framed<'a> = (&'a [u8], Verdict);

/// A panel, and the frames that it has yet to take.
pub struct Backlog {
    pub panel: Panel,
    topics: BTreeMap<Topic, Queue>,
    held_bytes: usize,
    pushed: u64,
    /// The topic of the latest request for a change, until its reply comes.
    change: Option<Topic>,
    /// The batch being fed, by order of arrival.
    batch: BTreeMap<u64, Waiting>,
}

#[derive(Default)]
struct Queue {
    frames: VecDeque<Waiting>,
    bytes: usize,
}

struct Waiting {
    order: u64,
    bytes: Vec<u8>,
    verdict: Verdict,
    time: Option<Time>,
    request: Option<(Vec<u8>, Verdict)>,
    is_confirmation: bool,
}

impl Backlog {
    pub fn new(protocol: &Protocol) -> Self {
        Self {
            panel: Panel::new(protocol),
            topics: BTreeMap::new(),
            held_bytes: 0,
            pushed: 0,
            change: None,
            batch: BTreeMap::new(),
        }
    }

    /// The bytes that say whom a frame is about: a signal, a socket, a panel or a device. In a copy
    /// of a definition that moves them, topics are coarser, which matters only in a flood.
    fn subject(&self, bytes: &[u8]) -> u64 {
        let place = match self.panel {
            Panel::Bms(_) | Panel::Latest(_) => return bytes.len() as u64,
            Panel::Bps(_) => 3..11,
            Panel::Sdp(_) => 5..6,
            Panel::Elevator(_) => 1..2,
            Panel::Gateway(_) => 2..9,
        };
        bytes.iter().take(place.end).skip(place.start).fold(0, |key, &byte| key << 8 | u64::from(byte))
    }

    /// `request` is what the frame answers, and is wanted only if it cannot be read alone.
    pub fn push(&mut self, protocol: &Protocol, frame: Framed, time: Option<Time>, request: Option<Framed>) {
        let (bytes, verdict) = frame;
        let Some(message) = verdict.message(protocol).filter(|_| verdict.status.is_good()) else { return };
        let mut topic = (message, self.subject(bytes));
        if (self.topics.len() >= MOST_TOPICS || self.held_bytes >= MOST_BYTES)
            && !self.topics.contains_key(&topic)
        {
            topic.1 = u64::MAX;
        }
        // A reply that confirms a change is kept and dropped with the change, lest it confirm another.
        let mut confirmed = None;
        if matches!(self.panel, Panel::Bps(_) | Panel::Gateway(_)) {
            match protocol.messages[message].name.as_str() {
                "set" | "switch" | "switch_toggle" | "modify" => self.change = Some(topic),
                "set_reply" | "switch_reply" | "modify_reply" => confirmed = self.change.take(),
                _ => {}
            }
        }

        let is_conversation = matches!(self.panel, Panel::Sdp(_));
        let most = if is_conversation { sdp::MOST_ENTRIES + 1 } else { MOST_A_TOPIC };
        let queue = self.topics.entry(confirmed.unwrap_or(topic)).or_default();
        self.held_bytes -= queue.bytes;
        // Of a run of equal frames, the last two tell all: the value, its time and its interval.
        let run = queue.frames.iter().rev().take(2).filter(|known| known.bytes == bytes).count();
        let spare = if run == 2 && !is_conversation {
            queue.remove(queue.frames.len() - 2)
        } else if queue.frames.len() >= most {
            queue.remove(0)
        } else {
            None
        };
        let mut own = spare.unwrap_or_default();
        bytes.clone_into(&mut own);
        queue.bytes += own.len();
        self.pushed += 1;
        queue.frames.push_back(Waiting {
            order: self.pushed,
            bytes: own,
            verdict,
            time,
            request: request.map(|(bytes, verdict)| (bytes.to_vec(), verdict)),
            is_confirmation: confirmed.is_some(),
        });
        while queue.frames.len() > 2 && (queue.bytes > MOST_BYTES_A_TOPIC || queue.frames[0].is_confirmation)
        {
            queue.remove(0);
        }
        self.held_bytes += queue.bytes;
    }

    /// Gives the panel the next frame, and returns whether there was one.
    pub fn feed_one(&mut self, protocol: &Protocol) -> bool {
        if self.batch.is_empty() {
            for frame in std::mem::take(&mut self.topics).into_values().flat_map(|queue| queue.frames) {
                self.batch.insert(frame.order, frame);
            }
            self.held_bytes = 0;
        }
        let Some((_, frame)) = self.batch.pop_first() else { return false };
        let asked =
            frame.request.map(|(bytes, verdict)| Decoded::new(protocol, &bytes, verdict, None).fields());
        if let Some(message) = frame.verdict.message(protocol) {
            let decoded = Decoded::new(protocol, &frame.bytes, frame.verdict, asked.as_ref());
            self.panel.feed(protocol, message, &decoded, frame.time);
        }
        true
    }
}

impl Queue {
    /// Returns the frame's buffer, to be used again.
    fn remove(&mut self, index: usize) -> Option<Vec<u8>> {
        let frame = self.frames.remove(index)?;
        self.bytes -= frame.bytes.len();
        Some(frame.bytes)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value as Json, json};

    use super::*;
    use crate::codec::split;
    use crate::definition::{Options, builtin};
    use crate::exchange::compose;
    use crate::line::SECOND;

    /// The panel after frames a second apart, and how many of them it decoded.
    fn after(id: &str, frames: impl IntoIterator<Item = (&'static str, Json)>) -> (Panel, usize) {
        let protocol = Protocol::load(builtin::source(id).unwrap(), &Options::new()).unwrap();
        let mut backlog = Backlog::new(&protocol);
        for (second, (message, fields)) in (0..).zip(frames) {
            let bytes = compose(&protocol, message, &fields).unwrap();
            backlog.push(&protocol, (&bytes, split(&protocol, &bytes)[0].1), Some(second * SECOND), None);
        }
        let decoded = std::iter::from_fn(|| backlog.feed_one(&protocol).then_some(())).count();
        (backlog.panel, decoded)
    }

    fn signal(id: u16, value: u16) -> Json {
        json!({ "signals": [{ "id": id, "type": "u16", "value": value }] })
    }

    #[test]
    fn a_signal_reported_once_outlasts_a_flood_of_another() {
        let flood = (0..1000).map(|value| ("report", signal(2, value)));
        let (Panel::Bps(panel), decoded) =
            after("beecom-bps", [("report", signal(1, 7))].into_iter().chain(flood))
        else {
            panic!()
        };
        assert_eq!([1, 2].map(|id| panel.signals[&id].shown().unwrap()), ["7", "999"]);
        assert_eq!(decoded, 1 + MOST_A_TOPIC);
    }

    #[test]
    fn a_run_of_equal_frames_costs_two_decodes_and_stays_fresh() {
        let run = (0..100).map(|_| ("charge_state", json!({ "state": "charging" })));
        let (Panel::Bms(panel), decoded) = after("robot-bms", run) else { panic!() };
        let state = panel.is_charging.unwrap();
        assert_eq!((decoded, state.is_stale(102 * SECOND), state.is_stale(103 * SECOND)), (2, false, true));
    }

    #[test]
    fn a_reply_in_a_flood_confirms_only_its_own_change() {
        let reply = || ("set_reply", json!({ "result": "ok" }));
        let start = [("set", signal(1, 7)), reply(), ("set", signal(3, 9))];
        let flood = (0..100).flat_map(|value| [("set", signal(2, value)), reply()]);
        let frames = start.into_iter().chain(flood).chain([("set", signal(2, 500))]);
        let (Panel::Bps(panel), _) = after("beecom-bps", frames) else { panic!() };
        let shown: Vec<_> = panel.signals.iter().map(|(id, signal)| (*id, signal.shown().unwrap())).collect();
        assert_eq!(shown, [(1, "7".into()), (2, "99".into())]);
    }

    #[test]
    fn a_conversation_keeps_its_repeats_and_knows_that_it_forgot() {
        let frames = (0..300).map(|_| ("receive", json!({ "socket": "a", "data": "41" })));
        let (Panel::Sdp(panel), _) = after("usr-sdp", frames) else { panic!() };
        assert!(panel.sockets["a"].entries.len() == sdp::MOST_ENTRIES && panel.sockets["a"].forgotten > 0);
    }

    #[test]
    fn a_signal_that_leaves_the_table_leaves_the_panel() {
        let table = |id: u16| ("signal_table_reply", json!({ "signals": [{ "id": id, "type": "u16" }] }));
        let (Panel::Bps(panel), _) = after("beecom-bps", [table(1), ("report", signal(5, 1)), table(2)])
        else {
            panic!()
        };
        assert_eq!(panel.signals.keys().collect::<Vec<_>>(), [&2, &5]);
    }
}
