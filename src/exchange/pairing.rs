//! Links each reply to its request, finds the requests that got none, and checks timing limits.

use crate::codec::{Decoded, Expecting, Verdict, examples::covers};
use crate::definition::{Key, MessageId, NO_KEY, Protocol, Replies, Sender, SerialSettings};
use crate::line::{Direction, MILLISECOND, SECOND, Time, milliseconds};
use crate::text::Text;

/// USB adapters hold received bytes for up to 16 ms, and the browser adds a little.
const ADAPTER_LATENCY: Time = 20 * MILLISECOND;
/// The console's own writes are timed before they reach the adapter.
const OWN_JITTER: Time = 2 * MILLISECOND;
const MOST_OPEN: usize = 8;

/// A good frame on the line.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    pub row: usize,
    pub time: Option<Time>,
    pub direction: Option<Direction>,
    pub bytes: &'a [u8],
    pub verdict: Verdict,
}

/// How a frame stands to those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Relation {
    /// The row and the message of the request that it answers.
    pub request: Option<(usize, MessageId)>,
    /// From the start of that request, or else of the host's frame before, to the start of this frame.
    pub interval: Option<Time>,
    pub breach: Option<Breach>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    LateReply,
    EarlyRequest,
    NoQuiet,
    MissedPeriod,
}

/// A request whose reply was due and did not come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expired {
    pub row: usize,
    pub verdict: Verdict,
    pub time: Time,
    pub waited: Time,
}

#[derive(Clone, Debug)]
struct Request {
    row: usize,
    message: MessageId,
    verdict: Verdict,
    time: Option<Time>,
    direction: Option<Direction>,
    size: usize,
    /// Kept only where a reply must match its fields.
    bytes: Vec<u8>,
    patience: Time,
    deadline: Option<Time>,
    is_owed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Pairing {
    /// Oldest first.
    open: Vec<Request>,
    last_request_row: usize,
    /// The time and size of the host's last frame.
    last_from_host: Option<(Time, usize)>,
    /// `None` for a link whose bytes take no time on a wire.
    pub settings: Option<SerialSettings>,
    /// Replaces the protocol's timeout for the console's next request.
    pub next_timeout_ms: Option<u32>,
}

/// A tapped half-duplex line carries both sides one way, but the console never answers itself.
fn can_answer(reply: Option<Direction>, request: Option<Direction>) -> bool {
    reply != Some(Direction::Tx) || request != Some(Direction::Tx)
}

impl Request {
    fn expired(&self, time: Option<Time>) -> Option<Expired> {
        let (sent, time) = self.time.zip(time).filter(|_| self.is_owed)?;
        Some(Expired { row: self.row, verdict: self.verdict, time, waited: time.saturating_sub(sent) })
    }

    fn is_answered_by(&self, protocol: &Protocol, message: MessageId, frame: &Seen) -> bool {
        let Some(reply) = &protocol.messages[self.message].reply else { return false };
        if !reply.messages.contains(&message) || !can_answer(frame.direction, self.direction) {
            return false;
        }
        reply.matching.iter().all(|(ours, theirs)| {
            let asked = in_header(protocol, &self.bytes, self.verdict, ours);
            // On a busy bus, decoding both frames would cost more than all the rest.
            if ours == theirs
                && asked.is_some()
                && asked == in_header(protocol, frame.bytes, frame.verdict, theirs)
            {
                return true;
            }
            let asked = Decoded::new(protocol, &self.bytes, self.verdict, None).field(ours);
            let answered = Decoded::new(protocol, frame.bytes, frame.verdict, None).field(theirs);
            // An error reply may lack the field.
            asked.zip(answered).is_none_or(|(ours, theirs)| covers(&ours, &theirs))
        })
    }
}

/// The raw value of a good frame's header field.
fn in_header(protocol: &Protocol, frame: &[u8], verdict: Verdict, name: &str) -> Option<Key> {
    let header = &protocol.shapes[verdict.binding(protocol)?.shape].header;
    let (_, probe) = header.iter().find(|(own, _)| own == name)?;
    Some(probe.read(frame, 0)).filter(|&key| key != NO_KEY)
}

impl Pairing {
    /// The request that a frame in `direction` is likeliest to answer.
    pub fn expecting(&self, direction: Option<Direction>) -> Expecting {
        let newest = self.open.last().filter(|request| request.row == self.last_request_row)?;
        can_answer(direction, newest.direction).then_some(newest.message)
    }

    /// When the next owed reply runs out of time.
    pub fn deadline(&self) -> Option<Time> {
        self.open.iter().filter(|request| request.is_owed).filter_map(|request| request.deadline).min()
    }

    pub fn expire(&mut self, now: Time, mut expired: impl FnMut(Expired)) {
        self.open.retain(|request| {
            let is_over = request.deadline.is_some_and(|deadline| deadline <= now);
            request.expired(request.deadline).filter(|_| is_over).into_iter().for_each(&mut expired);
            !is_over
        });
    }

    /// The line was closed, so nothing is owed any more.
    pub fn forget(&mut self) {
        self.open.clear();
        self.last_from_host = None;
    }

    /// Ends the open request that `frame` asks again. Call it before [`Self::relate`].
    pub fn supersede(&mut self, protocol: &Protocol, frame: &Seen) -> Option<Expired> {
        let message = frame.verdict.message(protocol)?;
        let is_repeated =
            |request: &Request| request.message == message && request.direction == frame.direction;
        let index = self.open.iter().position(is_repeated)?;
        let request = &self.open[index];
        if request.is_answered_by(protocol, message, frame) {
            None
        } else {
            self.open.remove(index).expired(frame.time)
        }
    }

    pub fn relate(&mut self, protocol: &Protocol, frame: &Seen) -> Relation {
        let Some(message) = frame.verdict.message(protocol) else { return Relation::default() };
        let answered = self.open.iter().rposition(|request| request.is_answered_by(protocol, message, frame));
        match answered {
            Some(index) => self.answer(protocol, index, frame),
            None => {
                self.ask(protocol, message, frame);
                if protocol.messages[message].from == Sender::Host {
                    self.pace(protocol, frame)
                } else {
                    Relation::default()
                }
            }
        }
    }

    fn wire_time(&self, bytes: usize) -> Time {
        self.settings.map_or(0, |settings| settings.wire_time_us(bytes))
    }

    fn ask(&mut self, protocol: &Protocol, message: MessageId, frame: &Seen) {
        let own_timeout = self.next_timeout_ms.take_if(|_| frame.direction == Some(Direction::Tx));
        let Some(reply) = &protocol.messages[message].reply else { return };
        if self.open.len() == MOST_OPEN {
            self.open.remove(0);
        }
        let patience = milliseconds(own_timeout.unwrap_or(protocol.timing.timeout_ms));
        self.last_request_row = frame.row;
        self.open.push(Request {
            row: frame.row,
            message,
            verdict: frame.verdict,
            time: frame.time,
            direction: frame.direction,
            size: frame.bytes.len(),
            bytes: if reply.matching.is_empty() { Vec::new() } else { frame.bytes.to_vec() },
            patience,
            deadline: frame
                .time
                .map(|time| time.saturating_add(self.wire_time(frame.bytes.len()) + patience)),
            is_owed: reply.count != Replies::Maybe,
        });
    }

    fn answer(&mut self, protocol: &Protocol, index: usize, frame: &Seen) -> Relation {
        let slack = self.wire_time(self.open[index].size + frame.bytes.len()) + ADAPTER_LATENCY;
        let request = &mut self.open[index];
        let interval = frame.time.zip(request.time).map(|(now, then)| now.saturating_sub(then));
        let limit = protocol
            .timing
            .reply_within_ms
            .filter(|_| request.is_owed)
            .map(|limit| milliseconds(limit) + slack);
        let breach =
            interval.zip(limit).filter(|(latency, limit)| latency > limit).map(|_| Breach::LateReply);
        let relation = Relation { request: Some((request.row, request.message)), interval, breach };
        if protocol.messages[request.message]
            .reply
            .as_ref()
            .is_some_and(|reply| reply.count == Replies::Several)
        {
            request.is_owed = false;
            request.deadline = frame.time.map(|time| time.saturating_add(request.patience));
        } else {
            self.open.remove(index);
        }
        relation
    }

    fn pace(&mut self, protocol: &Protocol, frame: &Seen) -> Relation {
        let before =
            std::mem::replace(&mut self.last_from_host, frame.time.map(|time| (time, frame.bytes.len())));
        let Some((now, (then, size))) = frame.time.zip(before) else { return Relation::default() };
        let (gap, timing) = (now.saturating_sub(then), &protocol.timing);
        let slack = if frame.direction == Some(Direction::Tx) { OWN_JITTER } else { ADAPTER_LATENCY };
        let breach = match timing.period_ms.map(milliseconds) {
            _ if gap < 0 => None,
            _ if gap < milliseconds(timing.request_gap_ms) - slack => Some(Breach::EarlyRequest),
            _ if timing.quiet_ms > 0
                && gap - self.wire_time(size) < milliseconds(timing.quiet_ms) - slack =>
            {
                Some(Breach::NoQuiet)
            }
            // After a longer silence the host has stopped, which is no fault of cadence.
            Some(period) if (period + ADAPTER_LATENCY..period + SECOND).contains(&gap) => {
                Some(Breach::MissedPeriod)
            }
            _ => None,
        };
        Relation { request: None, interval: Some(gap), breach }
    }
}

impl Breach {
    /// `interval` is the [`Relation`]'s.
    pub fn text(self, protocol: &Protocol, interval: Time) -> Text {
        let (found, timing) = (format!("{:.1}", interval as f64 / 1000.0), &protocol.timing);
        let limit = match self {
            Self::LateReply => timing.reply_within_ms.unwrap_or_default(),
            Self::EarlyRequest => timing.request_gap_ms,
            Self::NoQuiet => timing.quiet_ms,
            Self::MissedPeriod => timing.period_ms.unwrap_or_default(),
        };
        match self {
            Self::LateReply => text!(
                "answered after {found} ms; the protocol allows {limit} ms",
                "{found} ms 后才应答；协议允许 {limit} ms"
            ),
            Self::EarlyRequest => text!(
                "{found} ms after the last request; the protocol asks for {limit} ms",
                "距上一请求仅 {found} ms；协议要求 {limit} ms"
            ),
            Self::NoQuiet => text!(
                "{found} ms after the last frame; the line must be idle for {limit} ms",
                "距上一帧仅 {found} ms；线路须空闲 {limit} ms"
            ),
            Self::MissedPeriod => text!(
                "{found} ms after the last frame; the period is {limit} ms",
                "距上一帧 {found} ms；周期应为 {limit} ms"
            ),
        }
    }
}
