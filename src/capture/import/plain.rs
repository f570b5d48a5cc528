//! Plain hex, with comments, and with a time and `TX` or `RX` before a line if it has them.

use super::LineReader;
use super::c_syntax::Comments;
use super::sink::Sink;
use super::stamp::{self, Clock, Stamp};
use crate::hex;
use crate::line::{Direction, Time};
use crate::text::excerpt;

#[derive(Default)]
pub struct Plain {
    comments: Comments,
    clock: Clock,
    time: Option<Time>,
    direction: Option<Direction>,
}

/// `10:25:13` is three bytes too, unless something shows it to be a time.
fn split_stamp(line: &str) -> Option<(Stamp, &str)> {
    Stamp::bracketed(line).or_else(|| {
        Stamp::parse(line).filter(|(stamp, rest)| {
            let is_before_data =
                rest.starts_with([' ', '\t']) && !rest.trim().is_empty() && rest.matches(':').count() < 2;
            stamp.has_date() || stamp.fraction_digits >= 3 || (stamp.fraction_digits == 0 && is_before_data)
        })
    })
}

fn split_direction(line: &str) -> Option<(Direction, &str)> {
    const WORDS: [(Direction, &[&str]); 2] = [
        (Direction::Tx, &["tx", "send", "sent", "发送", "发"]),
        (Direction::Rx, &["rx", "received", "receive", "recv", "接收", "收"]),
    ];
    let line = line.trim_start_matches(['[', '【', ' ', '\t']);
    WORDS.iter().find_map(|(direction, words)| {
        let word = words
            .iter()
            .find(|word| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))?;
        let rest =
            line[word.len()..].trim_start_matches([']', '】', ':', '：', ' ', '-', '<', '>', '=', '→', '←']);
        Some((*direction, rest))
    })
}

impl Plain {
    pub fn new(head: &[String]) -> Self {
        let stamps = head.iter().filter_map(|line| Some(split_stamp(line.trim())?.0));
        Self { clock: Clock::new(stamps), ..Self::default() }
    }
}

impl LineReader for Plain {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        let code = self.comments.strip(line);
        let mut rest = code.trim();
        if stamp::is_date(rest) || rest.starts_with(';') {
            return sink.skip(line);
        }
        let mut direction = split_direction(rest);
        rest = direction.map_or(rest, |(_, rest)| rest);
        if let Some((stamp, after)) = split_stamp(rest) {
            self.time = Some(self.clock.time(stamp, sink));
            direction = direction.or(split_direction(after));
            rest =
                split_direction(after).map_or(after.trim_start().trim_start_matches("->"), |(_, rest)| rest);
        }
        match hex::parse(rest) {
            Ok(bytes) => {
                self.direction = direction.map(|(direction, _)| direction).or(self.direction);
                sink.log.marks += usize::from(!bytes.is_empty());
                sink.bytes(self.time, self.direction, &bytes);
            }
            Err(error) => sink.skip_because(&|| {
                let line = excerpt(line.trim());
                text!("`{line}` ({cause})", "`{line}`（{cause}）", cause = error.cause)
            }),
        }
    }
}
