//! Lays one shape over the bytes at one place: is there a whole frame, and do its checks hold?

use std::borrow::Cow;

use super::decode::Decoder;
use super::misfit::Why;
use crate::definition::{Binding, Check, Key, Length, PayloadSize, Position, Shape};

/// The bytes at one place as a shape sees them: preamble skipped and stuffing undone.
pub struct View<'w> {
    pub bytes: Cow<'w, [u8]>,
    pub preamble: usize,
    /// With stuffing, the offset after the preamble at which each of `bytes` ends on the wire.
    ends: Option<Vec<usize>>,
    /// No more bytes can come for this frame, because its stuffing ended or broke.
    is_settled: bool,
    is_terminated: bool,
}

/// Why there is no whole frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    Sync,
    /// More bytes are needed; the whole frame has this many, if that is known.
    Bytes(Option<usize>),
    /// The payload would have this size, which no frame has.
    Size(Option<usize>),
    Layout,
}

impl<'w> View<'w> {
    /// Fails unless the shape's leading constants match as far as bytes have arrived, and its header is whole.
    #[inline]
    pub fn new(shape: &Shape, wire: &'w [u8]) -> Result<Self, Lack> {
        let mut preamble = 0;
        if let Some(repeated) = &shape.preamble {
            preamble =
                wire.iter().take(*repeated.count.end()).take_while(|&&byte| byte == repeated.byte).count();
            if preamble < *repeated.count.start() && preamble < wire.len() {
                return Err(Lack::Sync);
            }
        }
        let wire = &wire[preamble..];
        let is_in_sync = |bytes: &[u8], most: usize| {
            shape.sync.iter().take(most).all(|(at, byte)| bytes.get(*at).is_none_or(|found| found == byte))
        };
        let view = match &shape.stuffing {
            None => Self {
                bytes: Cow::Borrowed(wire),
                preamble,
                ends: None,
                is_settled: false,
                is_terminated: false,
            },
            Some(stuffed) if is_in_sync(wire, stuffed.opening) => {
                let most = shape.overhead() + shape.max_payload;
                let mut plain = stuffed.method.unstuff(wire, stuffed.opening, &stuffed.closing, most);
                plain.take_after_trailer(wire, shape.after_terminator);
                Self {
                    bytes: Cow::Owned(plain.bytes),
                    preamble,
                    ends: Some(plain.ends),
                    is_settled: plain.settled,
                    is_terminated: plain.terminated,
                }
            }
            Some(_) => return Err(Lack::Sync),
        };
        if !is_in_sync(&view.bytes, usize::MAX) {
            return Err(Lack::Sync);
        }
        if view.bytes.len() < shape.head_size {
            return Err(view.short(None));
        }
        Ok(view)
    }

    fn short(&self, size: Option<usize>) -> Lack {
        if self.is_settled { Lack::Layout } else { Lack::Bytes(size) }
    }

    /// The offset on the wire of the byte at `offset`, or of the end of the last.
    #[inline]
    pub fn wire_offset(&self, offset: usize) -> usize {
        self.preamble
            + self.ends.as_ref().map_or(offset, |ends| {
                offset.checked_sub(1).and_then(|last| ends.get(last)).map_or(0, |end| *end)
            })
    }

    #[inline]
    pub fn selects(&self, shape: &Shape, binding: &Binding) -> bool {
        binding
            .when
            .iter()
            .all(|(selector, keys)| keys.contains(shape.selectors[*selector].read(&self.bytes, 0)))
    }

    /// The payload's size, as the frame itself or else the `binding`'s fields tell it.
    #[inline]
    pub fn payload_size(
        &self,
        shape: &Shape,
        binding: &Binding,
        slots: &mut Vec<Key>,
    ) -> Result<usize, Lack> {
        let size = match &shape.payload {
            PayloadSize::Fixed(size) => *size,
            PayloadSize::Length => shape.lengths[0]
                .payload_size(shape.lengths[0].probe.read(&self.bytes, 0))
                .ok_or(Lack::Size(None))?,
            PayloadSize::Message if binding.message.is_none() => return Err(Lack::Layout),
            PayloadSize::Message => match &binding.ruler {
                Some(ruler) => {
                    ruler.measure(&self.bytes[shape.head_size..]).ok_or_else(|| self.short(None))?
                }
                None => Decoder::checking(&self.bytes, slots).measure(shape, binding).map_err(|misfit| {
                    if misfit.why == Why::Starved { self.short(None) } else { Lack::Layout }
                })?,
            },
            PayloadSize::Terminator(_) if self.is_terminated => {
                self.bytes.len().checked_sub(shape.overhead()).ok_or(Lack::Layout)?
            }
            PayloadSize::Terminator(_) if self.ends.is_some() => return Err(self.short(None)),
            PayloadSize::Terminator(mark) => {
                let most = shape.overhead() + shape.max_payload - shape.after_terminator;
                let searched = &self.bytes[shape.head_size..self.bytes.len().min(most)];
                match find(searched, mark) {
                    Some(at) => (at + mark.len() + shape.after_terminator)
                        .checked_sub(shape.tail_size)
                        .ok_or(Lack::Layout)?,
                    None if self.bytes.len() < most => return Err(Lack::Bytes(None)),
                    None => return Err(Lack::Size(None)),
                }
            }
        };
        if size > shape.max_payload { Err(Lack::Size(Some(size))) } else { Ok(size) }
    }

    /// The frame with a payload of this size, if all of it is there.
    #[inline]
    pub fn whole<'v>(&'v self, shape: &'v Shape, payload: usize) -> Result<Outline<'v>, Lack> {
        let size = shape.overhead() + payload;
        let frame = self.bytes.get(..size).ok_or_else(|| self.short(Some(size)))?;
        Ok(Outline { shape, frame, payload, wire_size: self.wire_offset(size) })
    }
}

/// Compares all of `mark` only where its last byte is.
fn find(bytes: &[u8], mark: &[u8]) -> Option<usize> {
    let (&last, mut end) = (mark.last()?, 0);
    loop {
        end += bytes[end..].iter().position(|&byte| byte == last)? + 1;
        if bytes[..end].ends_with(mark) {
            return Some(end - mark.len());
        }
    }
}

#[derive(Clone, Copy)]
pub struct Outline<'v> {
    pub shape: &'v Shape,
    pub frame: &'v [u8],
    pub payload: usize,
    pub wire_size: usize,
}

impl<'v> Outline<'v> {
    #[inline]
    pub fn wrong_trailer(&self) -> Option<&'v (Position, Vec<u8>)> {
        self.shape
            .trailers
            .iter()
            .find(|(position, bytes)| !self.frame[position.resolve(self.payload)..].starts_with(bytes))
    }

    #[inline]
    pub fn wrong_length(&self) -> Option<&'v Length> {
        self.shape
            .lengths
            .iter()
            .find(|length| length.value(self.payload) != Some(length.probe.read(self.frame, self.payload)))
    }

    #[inline]
    pub fn wrong_check(&self) -> Option<&'v Check> {
        self.shape.checks.iter().find(|check| !check.holds(self.frame, self.payload))
    }

    #[inline]
    pub fn is_sound(&self) -> bool {
        self.wrong_trailer().is_none() && self.wrong_length().is_none() && self.wrong_check().is_none()
    }
}
