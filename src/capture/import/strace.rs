//! The `read` and `write` calls that `strace` prints, of the port alone.

use super::c_syntax::unescape;
use super::sink::Sink;
use super::stamp::{self, Clock, Stamp};
use super::{LineReader, leading_number};
use crate::line::{Direction, Time};

const MOST_TRACKED: usize = 1024;

#[derive(Default)]
pub struct Strace {
    clock: Clock,
    /// Descriptors that were seen being opened, and whether each is a port.
    opened: Vec<(u32, bool)>,
    /// The likeliest descriptor, for a trace that does not show the port being opened.
    guess: Option<u32>,
    names_a_port: bool,
    /// The process and the descriptor of each read that has not returned yet.
    unfinished: Vec<(u32, u32)>,
}

#[derive(Default)]
struct Call<'a> {
    process: u32,
    stamp: Option<Stamp>,
    instant: Option<Time>,
    name: &'a str,
    is_resumed: bool,
    arguments: &'a str,
    result: Option<i64>,
}

fn is_port(path: &str) -> bool {
    ["/dev/tty", "/dev/serial", "/dev/pts/", "/dev/rfcomm", "/dev/cu."]
        .iter()
        .any(|port| path.starts_with(port))
        && path != "/dev/tty"
}

impl<'a> Call<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (mut call, mut rest) = (Self::default(), line.trim().trim_start_matches("[pid").trim_start());
        while rest.starts_with(|c: char| c.is_ascii_digit()) {
            let (word, after) = rest.split_once(' ')?;
            match Stamp::parse(word) {
                Some((stamp, _)) => call.stamp = Some(stamp),
                None if word.contains('.') => {
                    call.instant = stamp::seconds(word).filter(|_| word.find('.') > Some(8))
                }
                None => call.process = leading_number(word)?,
            }
            rest = after.trim_start();
        }
        (call.name, call.arguments) = match rest.strip_prefix("<... ") {
            Some(resumed) => resumed.split_once(" resumed>")?,
            None => rest.split_once('(')?,
        };
        call.is_resumed = rest.starts_with('<');
        let after_text = call.arguments.rsplit('"').next()?;
        call.result = after_text
            .rsplit_once(" = ")
            .and_then(|(_, result)| result.split([' ', '<']).next()?.parse().ok());
        call.name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_').then_some(call)
    }

    fn direction(&self) -> Option<Direction> {
        match self.name {
            "write" | "send" | "sendto" => Some(Direction::Tx),
            "read" | "recv" | "recvfrom" => Some(Direction::Rx),
            _ => None,
        }
    }

    fn text(&self) -> Option<(Vec<u8>, &'a str)> {
        unescape(self.arguments.split_once('"')?.1, b'"').filter(|(_, after)| after.starts_with([',', '.']))
    }

    /// The descriptor that the call opens or sets up, or that `strace -y` names, and whether it is a port.
    fn opens(&self) -> Option<(u32, bool)> {
        let setup = [("ioctl", "TCSETS"), ("connect", "AF_INET")];
        if setup.iter().any(|(name, argument)| self.name == *name && self.arguments.contains(argument)) {
            return leading_number(self.arguments).map(|descriptor| (descriptor, descriptor > 2));
        }
        let (descriptor, path) = if self.name.starts_with("open") {
            (self.result?.try_into().ok()?, self.text()?.0)
        } else {
            let (_, path) = self
                .arguments
                .split(", ")
                .next()?
                .split_once('<')
                .filter(|(number, _)| number.parse::<u32>().is_ok())?;
            (leading_number(self.arguments)?, unescape(path, b'>')?.0)
        };
        Some((descriptor, descriptor > 2 && is_port(&String::from_utf8_lossy(&path))))
    }
}

impl Strace {
    pub fn new(head: &[String]) -> Self {
        let calls = || head.iter().filter_map(|line| Call::parse(line));
        let mut uses: Vec<(u32, [usize; 2])> = Vec::new();
        for call in calls() {
            let Some((descriptor, direction)) = leading_number(call.arguments).zip(call.direction()) else {
                continue;
            };
            let known = uses.iter().position(|(known, _)| *known == descriptor).unwrap_or_else(|| {
                uses.push((descriptor, [0; 2]));
                uses.len() - 1
            });
            uses[known].1[usize::from(direction == Direction::Tx)] += 1;
        }
        let likeliest = uses.iter().max_by_key(|(descriptor, [reads, writes])| {
            (*descriptor > 2, reads * writes > 0, reads + writes)
        });
        // A program that is traced from its start opens its port in the trace, perhaps after the head.
        let is_from_start =
            calls().any(|call| call.name == "execve") && calls().any(|call| call.name.starts_with("open"));
        let names_a_port =
            is_from_start || calls().any(|call| call.opens().is_some_and(|(_, is_port)| is_port));
        Self { guess: likeliest.map(|(descriptor, _)| *descriptor), names_a_port, ..Self::default() }
    }

    fn descriptor(&mut self, call: &Call) -> Option<u32> {
        let waiting = self.unfinished.iter().position(|(process, _)| *process == call.process);
        let waiting = waiting.map(|index| self.unfinished.swap_remove(index).1);
        if call.is_resumed {
            return waiting;
        }
        let descriptor = leading_number(call.arguments)?;
        if call.result.is_none()
            && call.direction() == Some(Direction::Rx)
            && self.unfinished.len() < MOST_TRACKED
        {
            self.unfinished.push((call.process, descriptor));
        }
        Some(descriptor)
    }
}

impl LineReader for Strace {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        let Some(call) = Call::parse(line).filter(|call| call.direction().is_some() || line.contains(" = "))
        else {
            if !["+++ ", "--- ", "<unfinished"].iter().any(|mark| line.contains(mark)) {
                sink.skip(line);
            }
            return;
        };
        let time = call.instant.or(call.stamp.map(|stamp| self.clock.time(stamp, sink)));
        sink.log.report.has_instants |= call.instant.is_some();
        let closed = leading_number(call.arguments).filter(|_| call.name == "close");
        let opened = call.opens().filter(|_| closed.is_none());
        self.opened.retain(|(known, _)| Some(*known) != closed.or(opened.map(|(descriptor, _)| descriptor)));
        self.opened.extend(opened.filter(|_| self.opened.len() < MOST_TRACKED));
        let Some((direction, descriptor)) = call.direction().zip(self.descriptor(&call)) else { return };
        let Some((mut bytes, after)) = call.text() else {
            if line.contains('"') {
                sink.skip(line);
            }
            return;
        };
        sink.mark();
        let known = self.opened.iter().find(|(known, _)| *known == descriptor).map(|(_, is_port)| *is_port);
        let is_guessed =
            !self.names_a_port && self.guess == Some(descriptor) && !bytes.starts_with(b"\x7FELF");
        if !known.unwrap_or(is_guessed) {
            return sink.skip_because(&|| {
                text!("descriptor {descriptor} is not the port", "描述符 {descriptor} 不是串口")
            });
        }
        if known.is_none() && sink.log.report.problem_count > 0 {
            sink.note(text!(
                "descriptor {descriptor} is taken as the port; `strace -y` would name it",
                "已将描述符 {descriptor} 视为串口；`strace -y` 可显示其名称"
            ));
        }
        let size = call.result.map(|result| usize::try_from(result).unwrap_or(0));
        bytes.truncate(size.unwrap_or(usize::MAX));
        sink.bytes(time, Some(direction), &bytes);
        if size.map_or(after.starts_with("..."), |size| size > bytes.len()) {
            sink.cut_short(sink.log.line, Some(direction), bytes.len(), size);
            sink.note(text!(
                "run strace with `-s 65535` to keep whole reads",
                "请给 strace 加上 `-s 65535` 以保留完整数据"
            ));
        }
    }
}
