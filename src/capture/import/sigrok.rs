//! The annotations of sigrok's UART decoder. Their sample numbers give no time without the rate.

use super::LineReader;
use super::channels::Channels;
use super::sink::Sink;
use crate::line::LineEvent;

pub struct Sigrok {
    channels: Channels,
}

/// The channel and the words of `0-80 uart-1: 55`, `uart-1: tx-data: 55` or PulseView's `0-80 UART: RX data: 55`.
fn annotation(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-' || c.is_whitespace());
    let (channel, words) = line.rsplit_once(": ")?;
    let decoder = channel.split(':').next()?.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    decoder.eq_ignore_ascii_case("uart").then_some((channel, words.trim().trim_matches('"')))
}

fn byte(words: &str) -> Option<u8> {
    u8::from_str_radix(words, 16).ok().filter(|_| words.len() == 2)
}

impl Sigrok {
    pub fn new(head: &[String]) -> Self {
        let mut channels = Channels::default();
        let data = head.iter().filter_map(|line| annotation(line)).filter(|(_, words)| byte(words).is_some());
        data.for_each(|(channel, _)| channels.learn(channel));
        Self { channels }
    }
}

impl LineReader for Sigrok {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        let Some((channel, words)) = annotation(line) else { return sink.skip(line) };
        match (words, byte(words)) {
            (_, Some(byte)) => {
                sink.mark();
                if let Some(direction) = self.channels.direction(channel, sink) {
                    sink.bytes(None, direction, &[byte]);
                }
            }
            ("0" | "1" | "Start bit" | "Stop bit" | "Parity bit", _) => {}
            ("Frame error", _) => sink.event(None, LineEvent::FramingError),
            ("Parity error", _) => sink.event(None, LineEvent::ParityError),
            ("Break condition", _) => sink.event(None, LineEvent::BreakReceived),
            _ => sink.skip(line),
        }
    }
}
