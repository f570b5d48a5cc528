//! A frame's shape: where its constants, length, selectors and checksums stand around the payload.

use std::ops::{Range, RangeInclusive};

use super::checksum::Checksum;
use super::field::{Key, Keys, NO_KEY, key_of};
use super::integer::IntFormat;
use super::protocol::Sender;
use super::shortcut::Dispatch;
use super::stuffing::Stuffing;
use crate::text::Text;

#[derive(Clone, Debug)]
pub struct Shape {
    pub name: String,
    pub from: Sender,
    /// A quirk: frames of this shape are read with this warning, and never written.
    pub warning: Option<Text>,
    pub preamble: Option<Preamble>,
    pub stuffing: Option<Stuffed>,
    pub head_size: usize,
    pub tail_size: usize,
    /// The bytes after a terminator, such as the checksum after ETX. They are not stuffed.
    pub after_terminator: usize,
    /// Constants before the payload, by offset.
    pub sync: Vec<(usize, u8)>,
    /// Constants after the payload.
    pub trailers: Vec<(Position, Vec<u8>)>,
    pub payload: PayloadSize,
    pub max_payload: usize,
    pub lengths: Vec<Length>,
    pub checks: Vec<Check>,
    /// The header fields by which messages are told apart.
    pub selectors: Vec<Probe>,
    /// Each field before the payload that stands at one place on the wire, by name.
    pub header: Vec<(String, Probe)>,
    /// Indices into `Protocol::bindings`: the known messages, then one for the unknown.
    pub bindings: Range<usize>,
    pub dispatch: Dispatch,
}

/// A byte that may be repeated before a frame, and that no length or checksum counts.
#[derive(Clone, Debug)]
pub struct Preamble {
    pub byte: u8,
    pub count: RangeInclusive<usize>,
}

/// Stuffing covers all but the constants that open and close the frame.
#[derive(Clone, Debug)]
pub struct Stuffed {
    pub method: Stuffing,
    pub opening: usize,
    pub closing: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PayloadSize {
    Fixed(usize),
    /// Told by the first of [`Shape::lengths`].
    Length,
    /// Follows from the message's fields.
    Message,
    /// The layout's last constant is the first occurrence of these bytes.
    Terminator(Vec<u8>),
}

/// A place in a frame, as it would be with an empty payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub offset: usize,
    pub after_payload: bool,
}

impl Position {
    #[inline(always)]
    pub fn resolve(self, payload_size: usize) -> usize {
        self.offset + if self.after_payload { payload_size } else { 0 }
    }
}

/// Reads one header field straight from a frame's bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    pub position: Position,
    pub size: usize,
    /// `None` for text and bytes.
    pub format: Option<IntFormat>,
    /// Shift and width, for a bit field.
    pub bits: Option<(u32, u32)>,
}

impl Probe {
    #[inline]
    pub fn range(&self, payload_size: usize) -> Range<usize> {
        let start = self.position.resolve(payload_size);
        start..start + self.size
    }

    #[inline]
    pub fn read(&self, frame: &[u8], payload_size: usize) -> Key {
        let bytes = &frame[self.range(payload_size)];
        match (&self.format, self.bits) {
            (None, _) => key_of(bytes),
            (Some(format), None) => format.read(bytes).unwrap_or(NO_KEY),
            (Some(format), Some((shift, width))) => {
                (format.gather(bytes) >> shift & u64::MAX >> (64 - width)).into()
            }
        }
    }

    pub fn most(&self) -> i128 {
        match (&self.format, self.bits) {
            (_, Some((_, width))) => (1 << width) - 1,
            (format, None) => format.map_or(0, |format| *format.range().end()),
        }
    }

    /// `None` if `number` does not fit. A bit field must be zero beforehand.
    pub fn write(&self, frame: &mut [u8], payload_size: usize, number: i128) -> Option<()> {
        let format = self.format.filter(|_| (0..=self.most()).contains(&number))?;
        let bytes = &mut frame[self.range(payload_size)];
        let written = match self.bits {
            Some((shift, _)) => format.scatter(format.gather(bytes) | (number as u64) << shift),
            None => format.write(number)?,
        };
        bytes.copy_from_slice(&written);
        Some(())
    }
}

/// value = (payload + `fixed`) / `unit` + `adjust`
#[derive(Clone, Debug)]
pub struct Length {
    pub probe: Probe,
    pub fixed: i128,
    pub unit: i128,
    pub adjust: i128,
}

impl Length {
    pub fn payload_size(&self, value: Key) -> Option<usize> {
        usize::try_from(value.checked_sub(self.adjust)?.checked_mul(self.unit)?.checked_sub(self.fixed)?).ok()
    }

    pub fn value(&self, payload_size: usize) -> Option<i128> {
        let bytes = payload_size as i128 + self.fixed;
        (bytes % self.unit == 0).then(|| bytes / self.unit + self.adjust)
    }
}

#[derive(Clone, Debug)]
pub struct Check {
    pub probe: Probe,
    pub algorithm: Checksum,
    pub over: Vec<Range<Position>>,
    /// Added to the result, for sums that do not start from zero.
    pub add: u64,
    pub appended: Option<Appended>,
}

/// Bytes that a checksum covers after its spans, and that are not sent.
#[derive(Clone, Debug)]
pub enum Appended {
    Always(Vec<u8>),
    By(Probe, Vec<(Keys, Vec<u8>)>),
}

impl Appended {
    fn bytes(&self, frame: &[u8], payload_size: usize) -> &[u8] {
        match self {
            Self::Always(bytes) => bytes,
            Self::By(probe, cases) => {
                let key = probe.read(frame, payload_size);
                cases.iter().find(|(keys, _)| keys.contains(key)).map_or(&[], |(_, bytes)| bytes)
            }
        }
    }
}

impl Check {
    pub fn spans(&self, payload_size: usize) -> impl Iterator<Item = Range<usize>> {
        self.over.iter().map(move |span| span.start.resolve(payload_size)..span.end.resolve(payload_size))
    }

    /// The bytes that are covered, where they are one run of the frame.
    pub(super) fn run(&self, payload_size: usize) -> Option<Range<usize>> {
        match (self.over.as_slice(), &self.appended) {
            ([span], None) => Some(span.start.resolve(payload_size)..span.end.resolve(payload_size)),
            _ => None,
        }
    }

    pub fn expected(&self, frame: &[u8], payload_size: usize) -> Key {
        let value = match self.run(payload_size) {
            Some(run) => self.algorithm.compute(&frame[run]),
            None => self.algorithm.compute(&self.covered(frame, payload_size)),
        };
        (value.wrapping_add(self.add) & u64::MAX >> (64 - 8 * self.algorithm.size())).into()
    }

    pub fn holds(&self, frame: &[u8], payload_size: usize) -> bool {
        self.expected(frame, payload_size) == self.probe.read(frame, payload_size)
    }

    fn covered(&self, frame: &[u8], payload_size: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(frame.len());
        self.spans(payload_size).for_each(|span| bytes.extend_from_slice(&frame[span]));
        bytes.extend(self.appended.as_ref().map_or(&[][..], |extra| extra.bytes(frame, payload_size)));
        bytes
    }
}

impl Shape {
    /// A line with no sync bytes and no checksum is known only by where it starts: after this byte.
    pub fn follows(&self) -> Option<u8> {
        match &self.payload {
            PayloadSize::Terminator(mark) if self.sync.is_empty() && self.checks.is_empty() => {
                mark.last().copied().filter(|_| self.after_terminator == 0)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn overhead(&self) -> usize {
        self.head_size + self.tail_size
    }
}
