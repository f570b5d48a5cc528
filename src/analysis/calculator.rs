//! The checksum calculator, and the checksum that a raw send can have appended.

use std::sync::LazyLock;

use crate::definition::{ByteOrder, Checksum, IntFormat};
use crate::text::Text;

/// The most bytes at the start of a frame that [`identify`] tries leaving out.
const MOST_SKIPPED: usize = 8;
/// What vendors choose most often, after the sums.
const USUAL_CRCS: [&str; 10] = [
    "CRC-16/MODBUS",
    "CRC-16/XMODEM",
    "CRC-16/IBM-3740",
    "CRC-16/KERMIT",
    "CRC-16/ARC",
    "CRC-16/IBM-SDLC",
    "CRC-8/SMBUS",
    "CRC-8/MAXIM-DOW",
    "CRC-32/ISO-HDLC",
    "CRC-32/MPEG-2",
];

/// Every sum and the whole CRC catalogue, the usual ones first.
pub fn algorithms() -> &'static [Checksum] {
    static ALL: LazyLock<Vec<Checksum>> = LazyLock::new(|| {
        let (crcs, sums): (Vec<_>, Vec<_>) = Checksum::names().partition(|name| name.starts_with("CRC"));
        let rare = crcs.iter().map(String::as_str).filter(|name| !USUAL_CRCS.contains(name));
        sums.iter().map(String::as_str).chain(USUAL_CRCS).chain(rare).filter_map(Checksum::named).collect()
    });
    &ALL
}

/// Each algorithm with its value over `bytes`, in hex with the highest digit first.
pub fn calculate(bytes: &[u8]) -> Vec<(&'static Checksum, String)> {
    let value = |algorithm: &Checksum| format!("{:01$X}", algorithm.compute(bytes), algorithm.size() * 2);
    algorithms().iter().map(|algorithm| (algorithm, value(algorithm))).collect()
}

/// A checksum at the end of a frame, over all but its first `skip` bytes.
#[derive(Clone, Copy, Debug)]
pub struct Appended<'a> {
    pub algorithm: &'a Checksum,
    pub skip: usize,
    pub order: ByteOrder,
}

impl Appended<'_> {
    /// `bytes` with their checksum after them.
    pub fn append(&self, bytes: &[u8]) -> Result<Vec<u8>, Text> {
        let (skip, count, size) = (self.skip, bytes.len(), self.algorithm.size());
        let covered = bytes.get(skip..).filter(|covered| !covered.is_empty()).ok_or_else(|| {
            text!(
                "skipping {skip} of {count} bytes leaves none for the checksum to cover",
                "共 {count} 字节，跳过 {skip} 字节后没有可校验的数据"
            )
        })?;
        Ok([bytes, &IntFormat::unsigned(size, self.order).scatter(self.algorithm.compute(covered))].concat())
    }

    pub fn text(&self) -> Text {
        let (name, skip) = (self.algorithm.name(), self.skip);
        let order = order_words(self.algorithm.size(), self.order);
        text!("{name} from byte {skip}{order}", "{name}，从第 {skip} 字节起{order}", order = order)
    }
}

/// A clause to follow the name of a value of `size` bytes.
pub(super) fn order_words(size: usize, order: ByteOrder) -> Text {
    match order {
        _ if size < 2 => Text::default(),
        ByteOrder::Little => text!(", low byte first", "，低字节在前"),
        _ => text!(", high byte first", "，高字节在前"),
    }
}

/// Every way in which the last bytes of `frame` are a checksum of those before. The widest come first,
/// since one frame matches some 8-bit algorithm by chance more often than not.
pub fn identify(frame: &[u8]) -> Vec<Appended<'static>> {
    let mut found = Vec::new();
    for size in (1..=8).rev().filter(|size| *size < frame.len()) {
        let body = &frame[..frame.len() - size];
        for skip in 0..body.len().min(MOST_SKIPPED + 1) {
            for algorithm in algorithms().iter().filter(|algorithm| algorithm.size() == size) {
                let orders = [ByteOrder::Big, ByteOrder::Little].into_iter().take(size);
                let ways = orders.map(|order| Appended { algorithm, skip, order });
                found.extend(ways.filter(|way| way.append(body).is_ok_and(|whole| whole == frame)));
            }
        }
    }
    found
}
