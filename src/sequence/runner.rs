//! Runs a sequence. Records of the line and the time go in; bytes to send and the next deadline come out.
//!
//! Listening runs ahead of the steps: from each send on, frames are offered to the waits that follow
//! it. So no reply is missed, however soon it comes, and no frame has to be kept.

use std::sync::Arc;

use super::program::{Instruction, Program};
use super::{Outcome, Report};
use crate::capture::{Content, Pass, Record, Requests, RowKind, RowRef};
use crate::charset::readable;
use crate::codec::{Decoded, Status};
use crate::definition::Protocol;
use crate::hex;
use crate::line::{Direction, MILLISECOND, SECOND, Time};
use crate::text::{Text, printable};

/// How long a frame may wait for its turn on the line.
const SEND_TIMEOUT: Time = 30 * SECOND;
/// With no protocol, a wait looks at this many of the latest bytes.
const WINDOW: usize = 4096;
const MOST_SHOWN_BYTES: usize = 256;

pub struct Runner {
    pass: Pass,
    /// With no protocol, the bytes that no wait has used up.
    window: Vec<u8>,
    run: Run,
}

struct Run {
    protocol: Arc<Protocol>,
    instructions: Vec<Instruction>,
    report: Report,
    /// The outcomes that are known before their steps' turn.
    ahead: Vec<Option<Outcome>>,
    step_started: Time,
    is_handed_over: bool,
    /// Frames that began before the last send are not its replies.
    sent: Time,
    /// No step before this one listens any more.
    listening: usize,
    /// The last thing that the listening wait turned down, to explain a timeout.
    turned_down: Vec<u8>,
}

impl Runner {
    pub fn new(program: Program, protocol: Arc<Protocol>, now: Time) -> Self {
        let Program { sequence, instructions } = program;
        let report = Report {
            steps: sequence.steps.iter().map(|step| step.text()).collect(),
            name: sequence.name,
            protocol: if protocol.id.is_empty() { "none".into() } else { protocol.id.clone() },
            started: now,
            outcomes: Vec::new(),
        };
        let run = Run {
            protocol,
            ahead: vec![None; instructions.len()],
            instructions,
            report,
            step_started: now,
            is_handed_over: false,
            sent: now,
            listening: 0,
            turned_down: Vec::new(),
        };
        Self { pass: Pass::default(), window: Vec::new(), run }
    }

    pub fn report(&self) -> &Report {
        &self.run.report
    }

    /// When to call [`Self::poll_transmit`]. It may be in the past, and is `None` once the run is over.
    pub fn deadline(&self) -> Option<Time> {
        self.run.deadline()
    }

    /// Fails the current step.
    pub fn abort(&mut self, now: Time, cause: Text) {
        if self.run.current().is_some() {
            self.run.end_step(Outcome { is_passed: false, detail: cause, time: now });
        }
    }

    /// The step ends when these bytes come back through [`Self::handle_record`] as written.
    pub fn poll_transmit(&mut self, now: Time) -> Option<Vec<u8>> {
        self.run.advance(now);
        let Some(Instruction::Send(bytes)) = self.run.current().filter(|_| !self.run.is_handed_over) else {
            return None;
        };
        let bytes = bytes.clone();
        (self.run.is_handed_over, self.run.step_started) = (true, now);
        Some(bytes)
    }

    pub fn handle_record(&mut self, now: Time, record: &Record) {
        let Self { pass, window, run } = self;
        run.advance(now);
        let Some(current) = run.current() else { return };
        match (&record.content, current) {
            (Content::Line(event), _) if event.ends_frames() => {
                let cause =
                    text!("the line was disconnected: {event}", "线路已断开：{event}", event = event.text());
                return self.abort(now, cause);
            }
            (Content::Bytes(Some(Direction::Tx), written), Instruction::Send(bytes))
                if run.is_handed_over && **written == **bytes =>
            {
                let detail = Text::plain(hex::format_start(bytes, MOST_SHOWN_BYTES));
                run.end_step(Outcome { is_passed: true, detail, time: now });
                (run.sent, run.listening) = (record.time.unwrap_or(now), run.report.outcomes.len());
                run.turned_down.clear();
                window.clear();
            }
            _ => {}
        }
        let protocol = Arc::clone(&run.protocol);
        if !protocol.shapes.is_empty() {
            pass.feed(&protocol, record, &mut |row, requests| run.hear_row(now, &row, requests));
        } else if let Content::Bytes(None | Some(Direction::Rx), bytes) = &record.content {
            for read in bytes.chunks(WINDOW) {
                window.drain(..window.len().saturating_sub(WINDOW));
                window.extend(read);
                run.hear_bytes(now, window);
            }
        }
        run.advance(now);
    }
}

impl Run {
    fn current(&self) -> Option<&Instruction> {
        self.instructions.get(self.report.outcomes.len()).filter(|_| self.report.is_passed().is_none())
    }

    fn deadline(&self) -> Option<Time> {
        let length = match self.current()? {
            Instruction::Send(_) if self.is_handed_over => SEND_TIMEOUT,
            Instruction::Wait { timeout: length, .. } | Instruction::Pause(length) => *length,
            Instruction::Send(_) | Instruction::Check { .. } => 0,
        };
        Some(self.step_started + length)
    }

    fn end_step(&mut self, outcome: Outcome) {
        (self.step_started, self.is_handed_over) = (self.step_started.max(outcome.time), false);
        self.report.outcomes.push(Outcome { time: self.step_started, ..outcome });
    }

    fn advance(&mut self, now: Time) {
        while let Some(time) = self.deadline() {
            let known = self.ahead[self.report.outcomes.len()].take();
            let outcome = match (known, self.current()) {
                (Some(outcome), _) => outcome,
                _ if now < time => return,
                (_, Some(Instruction::Pause(_))) => {
                    Outcome { is_passed: true, detail: Text::default(), time }
                }
                (_, Some(Instruction::Wait { timeout, .. })) => {
                    Outcome { is_passed: false, detail: self.explain_timeout(*timeout), time }
                }
                _ if self.is_handed_over => {
                    let detail = text!("the line was never free to send it", "线路一直不空闲，未能发出");
                    Outcome { is_passed: false, detail, time }
                }
                _ => return,
            };
            self.end_step(outcome);
        }
    }

    fn explain_timeout(&self, timeout: Time) -> Text {
        let (ms, last) = (timeout / MILLISECOND, shown(&self.turned_down));
        match self.turned_down.is_empty() {
            true => text!("nothing came within {ms} ms", "{ms} ms 内未收到任何数据"),
            false => text!(
                "nothing matched within {ms} ms; last received: {last}",
                "{ms} ms 内没有匹配的数据；最后收到：{last}"
            ),
        }
    }

    /// The first wait that has found nothing yet, unless a send comes before it.
    fn listener(&self) -> Option<usize> {
        let steps = self.instructions.iter().enumerate().skip(self.listening);
        let mut steps = steps.take_while(|(_, step)| !matches!(step, Instruction::Send(_)));
        steps.find(|(_, step)| matches!(step, Instruction::Wait { .. })).map(|(index, _)| index)
    }

    fn accepts(&mut self, wait: usize, row: &RowRef, requests: Requests) -> bool {
        let Instruction::Wait { filter, is_for_text, .. } = &mut self.instructions[wait] else {
            return false;
        };
        let is_sound = match row.row.kind {
            RowKind::Bytes(Status::Noise) => *is_for_text || self.protocol.shapes.is_empty(),
            RowKind::Bytes(status) => status.is_good(),
            RowKind::Timeout | RowKind::Line => false,
        };
        is_sound && filter.matches(&self.protocol, row, requests)
    }

    fn hear_row(&mut self, now: Time, row: &RowRef, requests: Requests) {
        let is_stale = row.row.time().is_some_and(|time| time < self.sent);
        if is_stale || row.bytes().is_empty() || row.row.direction == Some(Direction::Tx) {
            return;
        }
        // A wait whose turn has not come takes the latest frame, since a pause is there to let things settle.
        let is_paused = matches!(self.current(), Some(Instruction::Pause(_)));
        let early =
            self.listening.checked_sub(1).filter(|&wait| is_paused && wait > self.report.outcomes.len());
        match self.listener().into_iter().chain(early).find(|&wait| self.accepts(wait, row, requests)) {
            Some(wait) => self.settle(wait, now, row, requests),
            None => row.bytes().clone_into(&mut self.turned_down),
        }
    }

    /// Each wait uses up the shortest start of `window` that it accepts, however the reads were cut.
    fn hear_bytes(&mut self, now: Time, window: &mut Vec<u8>) {
        while let Some(wait) = self.listener().filter(|_| !window.is_empty()) {
            let mut accepts = |size: usize| {
                let mut is_accepted = false;
                as_row(&window[..size], &mut |row, requests| {
                    is_accepted = self.accepts(wait, &row, requests)
                });
                is_accepted
            };
            let (mut refused, mut accepted) = (0, window.len());
            if !accepts(accepted) {
                return self.turned_down.clone_from(window);
            }
            while refused + 1 < accepted {
                let middle = refused.midpoint(accepted);
                *(if accepts(middle) { &mut accepted } else { &mut refused }) = middle;
            }
            as_row(&window[..accepted], &mut |row, requests| self.settle(wait, now, &row, requests));
            window.drain(..accepted);
        }
    }

    /// Decides a wait, and the checks on what it found.
    fn settle(&mut self, wait: usize, time: Time, row: &RowRef, requests: Requests) {
        let (protocol, bytes) = (&*self.protocol, shown(row.bytes()));
        let decoded = row.decode(protocol, requests);
        let detail = match row.row.subject().message_name(protocol) {
            Some(name) => format!("{name}: {bytes}"),
            None => bytes.clone(),
        };
        self.ahead[wait] = Some(Outcome { is_passed: true, detail: Text::plain(detail), time });
        for (instruction, outcome) in self.instructions.iter_mut().zip(&mut self.ahead).skip(wait + 1) {
            match instruction {
                Instruction::Wait { .. } => break,
                Instruction::Check { filter, expression } => {
                    let found = found(&decoded, expression).unwrap_or_else(|| Text::plain(&bytes));
                    let detail = text!("found {found}", "实际为 {found}", found = found);
                    *outcome =
                        Some(Outcome { is_passed: filter.matches(protocol, row, requests), detail, time });
                }
                Instruction::Send(_) | Instruction::Pause(_) => {}
            }
        }
        self.listening = wait + 1;
        self.turned_down.clear();
    }
}

fn as_row(bytes: &[u8], visit: &mut dyn FnMut(RowRef, Requests)) {
    let (mut pass, direction) = (Pass::default(), Some(Direction::Rx));
    pass.feed_unframed(&Record::bytes(None, direction, bytes), visit);
    pass.feed_unframed(&Record { time: None, content: Content::Idle(direction) }, visit);
}

fn shown(bytes: &[u8]) -> String {
    let end = &bytes[bytes.len().saturating_sub(MOST_SHOWN_BYTES)..];
    readable(end).map_or_else(|| hex::format_start(bytes, MOST_SHOWN_BYTES), |text| printable(&text))
}

/// The values that `expression` names or, if the frame has none of them, those that it does have.
fn found(decoded: &Decoded, expression: &str) -> Option<Text> {
    const MOST_VALUES: usize = 16;
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    let is_named = |path: &str| {
        let name = path.rsplit(is_separator).find(|part| part.starts_with(char::is_alphabetic));
        expression.split(is_separator).any(|word| Some(word) == name)
    };
    let named: Vec<_> = decoded.leaves().filter(|(path, _)| is_named(path)).take(MOST_VALUES).collect();
    decoded.leaves().next()?;
    Some(Text::each(|language| match named.is_empty() {
        true => decoded.summary(language, MOST_SHOWN_BYTES),
        false => {
            let values = named.iter().map(|(path, node)| format!("{path} = {}", node.shown(language)));
            values.collect::<Vec<_>>().join(", ")
        }
    }))
}
