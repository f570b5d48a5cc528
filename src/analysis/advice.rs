//! What to try when the chosen protocol yields only noise.

use super::detect::{detect, windows};
use super::texture;
use crate::definition::Protocol;
use crate::text::Text;

/// Fewer bytes may be the start of a frame, or a glitch from plugging in.
const LEAST_BYTES: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Advice {
    /// An index into the protocols that were given, and that protocol's name.
    Protocol(usize, Text),
    PlainText,
    /// The port is about this many times faster than the device; 9 stands for any more.
    RateTooHigh(u32),
    RateTooLow,
    /// The frames have the chosen protocol's shape, but fail its checks.
    OnlyBadFrames,
    Unknown,
}

/// `None` while `chosen` fits the sample, or there is too little of it to tell. `known` may hold `chosen`.
pub fn advise(chosen: &Protocol, known: &[&Protocol], sample: &[u8]) -> Option<Advice> {
    let own = *detect(&[chosen], sample).scores.first()?;
    // A definition with no sync and no checksum can never prove itself, and yet it yields no noise.
    if own.fits() || own.share > 0.5 {
        return None;
    }
    if let Some(index) = detect(known, sample).best() {
        return Some(Advice::Protocol(index, known[index].name.clone()));
    }
    let bytes = windows(sample).concat();
    Some(if bytes.len() < LEAST_BYTES {
        return None;
    } else if let Some(factor) = texture::stretch(&bytes) {
        Advice::RateTooHigh(factor)
    } else if texture::is_text(&bytes) {
        Advice::PlainText
    } else if own.bad >= 3
        && own.bad * 64 > bytes.len()
        && chosen.shapes.iter().all(|shape| !shape.sync.is_empty())
    {
        Advice::OnlyBadFrames
    } else if texture::is_squeezed(&bytes) {
        Advice::RateTooLow
    } else {
        Advice::Unknown
    })
}

impl Advice {
    pub fn text(&self) -> Text {
        match self {
            Self::Protocol(_, name) => {
                text!(
                    "these bytes are {name}; choose that protocol",
                    "这些数据符合 {name}；请改选该协议",
                    name = name
                )
            }
            Self::PlainText => text!(
                "these bytes are plain text; read them with no protocol chosen",
                "这些数据是纯文本；请不选协议直接查看"
            ),
            Self::RateTooHigh(9..) => text!(
                "nearly every byte is 00: the baud rate is probably far too high, or the line is held low; try a lower rate, and check the wiring",
                "几乎所有字节都是 00：波特率可能过高，或线路一直为低电平；请降低波特率并检查接线"
            ),
            Self::RateTooHigh(factor) => text!(
                "the baud rate is probably about {factor} times too high; try a lower one, or scan for it",
                "波特率可能偏高约 {factor} 倍；请降低波特率，或扫描波特率"
            ),
            Self::RateTooLow => text!(
                "the baud rate is probably too low; try a higher one, or scan for it",
                "波特率可能偏低；请提高波特率，或扫描波特率"
            ),
            Self::OnlyBadFrames => text!(
                "the frames start as this protocol's do, but none passes its checks; check the parity, or infer a definition from them",
                "帧头与此协议相符，但没有一帧通过校验；请检查校验位设置，或根据这些帧推断协议定义"
            ),
            Self::Unknown => text!(
                "no known protocol fits; check the baud rate and parity, or infer a definition from some frames",
                "没有相符的已知协议；请检查波特率和校验位，或根据若干帧推断协议定义"
            ),
        }
    }
}
