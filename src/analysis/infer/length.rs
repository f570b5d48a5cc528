//! Finds the header field that rises and falls with the frames' size.

use super::tally::{keep, sizes, tally_of, tolerance};
use crate::definition::{ByteOrder, Coding, IntFormat};

const LATEST_OFFSET: usize = 16;
/// A length may leave out a long header, or count a few bytes that are not there.
const OVERHEADS: std::ops::RangeInclusive<i64> = -8..=40;

/// The frame's size is the value times `unit`, plus `overhead`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LengthRule {
    pub offset: usize,
    pub format: IntFormat,
    pub unit: i64,
    pub overhead: i64,
    pub matches: usize,
    /// How many different sizes it holds for.
    pub sizes: usize,
}

/// The sizes of what follows the payload: all of it, and the trailer alone.
#[derive(Clone, Copy, Default)]
pub struct Tail {
    pub size: usize,
    pub trailer: usize,
}

impl LengthRule {
    pub fn end(&self) -> usize {
        self.offset + self.format.size
    }

    fn overhead_in(&self, frame: &[u8], tail: Tail) -> Option<i64> {
        let value = self
            .format
            .read(frame.get(self.offset..frame.len().checked_sub(tail.size)?)?.get(..self.format.size)?)?;
        Some(frame.len() as i64 - value as i64 * self.unit)
    }

    pub fn holds(&self, frame: &[u8], tail: Tail) -> bool {
        self.overhead_in(frame, tail) == Some(self.overhead)
    }

    /// Whether it counts what vendors like to: the frame, what follows the field, or what follows a command.
    fn is_usual(&self, tail: Tail) -> bool {
        let starts = [0, self.offset, self.end(), self.end() + 1];
        let left_out = |start: &usize| [0, tail.trailer, tail.size].map(|end| (start + end) as i64);
        self.unit == 1 && starts.iter().flat_map(left_out).any(|overhead| overhead == self.overhead)
    }
}

/// Wide comes before narrow: a byte beside a length that is always zero is most often its high byte.
fn formats(order: ByteOrder) -> Vec<IntFormat> {
    let other = if order == ByteOrder::Big { ByteOrder::Little } else { ByteOrder::Big };
    let binary = [(2, order), (2, other), (1, ByteOrder::Big), (4, order), (4, other)];
    let text = [(4, 16), (4, 10), (3, 16), (3, 10), (2, 16), (2, 10)];
    let text =
        text.map(|(size, radix)| IntFormat { size, order: ByteOrder::Big, coding: Coding::Digits(radix) });
    text.into_iter().chain(binary.map(|(size, order)| IntFormat::unsigned(size, order))).collect()
}

/// The rules that hold for `least` frames or more, the likeliest first. `order` is the checksum's.
pub fn candidates(frames: &[&[u8]], tail: Tail, order: ByteOrder, least: usize) -> Vec<LengthRule> {
    let mut found = Vec::new();
    for format in formats(order) {
        for (offset, unit) in (0..=LATEST_OFFSET).flat_map(|offset| [1, 2, 4].map(|unit| (offset, unit))) {
            let mut rule = LengthRule { offset, format, unit, overhead: 0, matches: 0, sizes: 0 };
            let plausible =
                |frame: &[u8]| rule.overhead_in(frame, tail).filter(|value| OVERHEADS.contains(value));
            let Some(&(overhead, matches)) = tally_of(frames, &plausible).first() else { continue };
            (rule.overhead, rule.matches) = (overhead, matches);
            if matches >= least {
                rule.sizes = sizes(&keep(frames, &|frame| rule.holds(frame, tail))).len();
                found.push(rule);
            }
        }
    }
    found.retain(|rule| rule.sizes > 1);
    // The fewest misses come first, then the smallest unit, then those that count no more than there is.
    found.sort_by_cached_key(|rule| {
        (frames.len() - rule.matches) * 16 + rule.unit as usize * 2 + usize::from(rule.overhead < 0)
    });
    found
}

/// The rules that hold for nearly all frames, the likeliest first.
pub fn search(frames: &[&[u8]], tail: Tail, order: ByteOrder) -> Vec<LengthRule> {
    let mut found = candidates(frames, tail, order, frames.len() - tolerance(frames.len()));
    // Two sizes and two commands can differ by the same amount by chance.
    found.retain(|rule| {
        rule.sizes > 2 || rule.is_usual(tail) || rule.unit == 1 && rule.matches == frames.len()
    });
    let most = found.first().map_or(0, |rule| rule.matches);
    found.retain(|rule| rule.matches == most);
    found
}

/// In frames of one size, an early constant that counts what a length would.
pub fn guess(frames: &[&[u8]], tail: Tail) -> Option<LengthRule> {
    let first = frames.first()?;
    let formats = [IntFormat::unsigned(2, ByteOrder::Big), IntFormat::unsigned(1, ByteOrder::Big)];
    (1..=5).flat_map(|offset| formats.map(|format| (offset, format))).find_map(|(offset, format)| {
        let mut rule = LengthRule { offset, format, unit: 1, overhead: 0, matches: frames.len(), sizes: 1 };
        rule.overhead = rule.overhead_in(first, tail)?;
        let is_telling = first.len() as i64 - rule.overhead > 3;
        (is_telling && rule.is_usual(tail) && frames.iter().all(|frame| rule.holds(frame, tail)))
            .then_some(rule)
    })
}
