//! Tables that spare the framer work.

use super::integer::IntFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteSet([u32; 8]);

impl ByteSet {
    pub const ALL: Self = Self([u32::MAX; 8]);

    pub fn of(is_member: impl Fn(u8) -> bool) -> Self {
        let mut words = [0; 8];
        for byte in (0..=u8::MAX).filter(|&byte| is_member(byte)) {
            words[usize::from(byte / 32)] |= 1 << (byte % 32);
        }
        Self(words)
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 32)] >> (byte % 32) & 1 == 1
    }
}

/// The known messages that a header can select, by its most telling byte.
#[derive(Clone, Debug, Default)]
pub struct Dispatch {
    /// `None` where no single byte tells messages apart, and `bindings` has one entry.
    pub(super) offset: Option<usize>,
    pub(super) bindings: Vec<Vec<u16>>,
}

impl Dispatch {
    /// Indices into `Protocol::bindings`. None while that byte has not arrived.
    #[inline]
    pub fn candidates(&self, frame: &[u8]) -> &[u16] {
        let entry = self.offset.map_or(Some(0), |offset| frame.get(offset).map(|&byte| usize::from(byte)));
        entry.and_then(|entry| self.bindings.get(entry)).map_or(&[], Vec::as_slice)
    }
}

/// The size of a payload that has only plain numbers and one counted run at most, as Modbus has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ruler {
    pub(super) fixed: usize,
    /// Where the run's byte count stands in the payload.
    pub(super) count: Option<(usize, IntFormat)>,
}

impl Ruler {
    /// `None` while the count has not arrived.
    #[inline]
    pub fn measure(&self, payload: &[u8]) -> Option<usize> {
        let Some((at, format)) = self.count else { return Some(self.fixed) };
        let counted = format.gather(payload.get(at..at + format.size)?);
        Some(usize::try_from(counted).unwrap_or(usize::MAX).saturating_add(self.fixed))
    }
}

/// For a message of a fixed layout: a frame that passes this and its checksums is `ok`, with no need to
/// read its fields. One that fails may still be anything.
#[derive(Clone, Debug)]
pub struct Screen {
    pub payload: usize,
    pub bytes: Vec<(usize, ByteSet)>,
}

impl Screen {
    #[inline]
    pub fn passes(&self, frame: &[u8]) -> bool {
        self.bytes.iter().all(|(at, allowed)| frame.get(*at).is_some_and(|&byte| allowed.contains(byte)))
    }
}
