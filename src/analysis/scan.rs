//! Scores what a baud-rate scan heard at each rate.

use super::detect::{Score, detect, windows};
use super::texture;
use crate::definition::Protocol;
use crate::text::Text;

/// The likeliest come first, so that a scan can stop early.
pub const COMMON_RATES: [u32; 11] =
    [9600, 115_200, 19_200, 38_400, 57_600, 4800, 2400, 1200, 230_400, 460_800, 921_600];

#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    Silence,
    Noise,
    /// The part of the bytes that is readable, from 0 to 1.
    Text(f64),
    /// An index into the protocols that were given, and its score.
    Frames(usize, Score),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub rates: Vec<(u32, Heard)>,
}

/// `heard` has each rate with its bytes. With no `protocols`, only text counts.
pub fn scan(protocols: &[&Protocol], heard: &[(u32, &[u8])]) -> Scan {
    let judge = |bytes: &[u8]| {
        let (detection, sample) = (detect(protocols, bytes), windows(bytes).concat());
        match detection.best() {
            Some(index) => Heard::Frames(index, detection.scores[index]),
            None if bytes.is_empty() => Heard::Silence,
            None if texture::is_text(&sample) => Heard::Text(texture::readable_share(&sample)),
            None => Heard::Noise,
        }
    };
    Scan { rates: heard.iter().map(|(rate, bytes)| (*rate, judge(bytes))).collect() }
}

impl Scan {
    /// The rate with the cleanest frames, or else with the cleanest text.
    pub fn best(&self) -> Option<u32> {
        let merits = self.rates.iter().filter_map(|(rate, heard)| match heard {
            Heard::Frames(_, score) => Some((*rate, 1.0 + score.share)),
            Heard::Text(share) => Some((*rate, *share)),
            Heard::Silence | Heard::Noise => None,
        });
        merits.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(rate, _)| rate)
    }
}

impl Heard {
    pub fn text(&self) -> Text {
        match self {
            Self::Silence => text!("nothing heard", "未收到数据"),
            Self::Noise => text!("noise", "乱码"),
            Self::Text(_) => text!("readable text", "可读文本"),
            Self::Frames(_, Score { frames, .. }) => text!("valid frames: {frames}", "有效帧：{frames}"),
        }
    }
}
