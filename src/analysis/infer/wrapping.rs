//! What must come off frames before their layout shows: wake-up bytes, or byte stuffing.

use super::tally::{agreed, prefix, suffix, tally_of, tolerance};
use crate::definition::Stuffing;

#[derive(Clone, Debug)]
pub enum Wrapping {
    Plain,
    /// Up to `most` of `byte` before each frame.
    Preamble {
        byte: u8,
        most: usize,
    },
    Stuffed(Stuffed),
}

#[derive(Clone, Debug)]
pub struct Stuffed {
    pub name: &'static str,
    /// The value of a frame's `stuffing`.
    pub toml: &'static str,
    method: Stuffing,
    pub opening: Vec<u8>,
    pub closing: Vec<u8>,
    /// Frames that have no such stuffing would hardly look as if they had.
    is_evident: bool,
}

impl Wrapping {
    /// Those that the frames allow. Of two that explain them equally well, the earlier is meant.
    pub fn candidates(frames: &[&[u8]]) -> Vec<Self> {
        let fits = |stuffed: &Stuffed| {
            frames.iter().filter(|frame| stuffed.unwrap(frame).is_none()).count() <= tolerance(frames.len())
        };
        let (evident, possible): (Vec<_>, Vec<_>) =
            stuffings(frames).into_iter().filter(fits).partition(|stuffed| stuffed.is_evident);
        let bare = preamble(frames).unwrap_or(Self::Plain);
        evident
            .into_iter()
            .map(Self::Stuffed)
            .chain([bare])
            .chain(possible.into_iter().map(Self::Stuffed))
            .collect()
    }

    pub fn unwrap(&self, frame: &[u8]) -> Option<Vec<u8>> {
        match self {
            Self::Plain => Some(frame.to_vec()),
            Self::Preamble { byte, .. } => Some(frame[run(frame, *byte)..].to_vec()),
            Self::Stuffed(stuffed) => stuffed.unwrap(frame),
        }
    }

    pub fn stuffed(&self) -> Option<&Stuffed> {
        if let Self::Stuffed(stuffed) = self { Some(stuffed) } else { None }
    }
}

impl Stuffed {
    fn unwrap(&self, frame: &[u8]) -> Option<Vec<u8>> {
        let plain = self.method.unstuff(frame, self.opening.len(), &self.closing, frame.len());
        let is_whole = plain.terminated && plain.ends.last() == Some(&frame.len());
        (is_whole && frame.starts_with(&self.opening)).then_some(plain.bytes)
    }
}

fn run(frame: &[u8], byte: u8) -> usize {
    frame.iter().take(64).take_while(|&&found| found == byte).count()
}

fn preamble(frames: &[&[u8]]) -> Option<Wrapping> {
    [0xFE, 0xFF, 0x00, 0x55, 0xAA].into_iter().find_map(|byte| {
        agreed(frames, tolerance(frames.len()).min(1), &|frame| frame.get(run(frame, byte)).copied())
            .filter(|sync| *sync != byte)?;
        let runs = tally_of(frames, &|frame| Some(run(frame, byte) as i64));
        let (usual, count) = *runs.first()?;
        let most = runs.iter().map(|(run, _)| *run as usize).max()?;
        (count + 2 <= frames.len() || usual >= 3 && byte == 0xFE).then_some(Wrapping::Preamble { byte, most })
    })
}

fn stuffings(frames: &[&[u8]]) -> Vec<Stuffed> {
    let (first, last) = (prefix(frames, 1), suffix(frames, 0, 2));
    let has = |escape: u8| frames.iter().any(|frame| frame.contains(&escape));
    let escapes =
        |pairs: [(u8, [u8; 2]); 2]| Stuffing::Escapes(pairs.map(|(byte, sent)| (byte, sent.to_vec())).into());
    let mut found = Vec::new();
    let mut offer = |name, toml, method, opening: &[u8], closing: &[u8], is_evident| {
        found.push(Stuffed {
            name,
            toml,
            method,
            opening: opening.into(),
            closing: closing.into(),
            is_evident,
        });
    };
    match (&first[..], &last[..]) {
        (_, [.., 0xC0]) => {
            let method = escapes([(0xC0, [0xDB, 0xDC]), (0xDB, [0xDB, 0xDD])]);
            let opening = if first == [0xC0] { &first[..] } else { &[] };
            offer("SLIP", "\"slip\"", method, opening, &[0xC0], !opening.is_empty());
        }
        ([0x7E], [.., 0x7E]) if has(0x7D) => {
            let method = escapes([(0x7E, [0x7D, 0x02]), (0x7D, [0x7D, 0x01])]);
            offer("7D 01/02", r#"{ 7E = "7D 02", 7D = "7D 01" }"#, method, &first, &first, true);
            let is_hdlc = |frame: &&[u8]| {
                frame.windows(2).all(|pair| pair[0] != 0x7D || matches!(pair[1], 0x5D | 0x5E))
            };
            let method = Stuffing::Xor { escape: 0x7D, xor: 0x20, bytes: vec![0x7E, 0x7D] };
            let toml = r#"{ escape = 0x7D, xor = 0x20, bytes = "7E" }"#;
            offer("HDLC", toml, method, &first, &first, frames.iter().all(is_hdlc));
        }
        (_, [.., 0x00]) => offer("COBS", "\"cobs\"", Stuffing::Cobs, &[], &[0x00], first.is_empty()),
        ([opening], [.., before, closing])
            if !opening.is_ascii_hexdigit() && !closing.is_ascii_hexdigit() =>
        {
            let closing = &last[usize::from(before.is_ascii_hexdigit())..];
            offer("ASCII hex", "\"hex\"", Stuffing::Hex, &first, closing, false);
        }
        ([opening], [closing]) if !opening.is_ascii_hexdigit() && !closing.is_ascii_hexdigit() => {
            offer("ASCII hex", "\"hex\"", Stuffing::Hex, &first, &last, false);
        }
        _ => {}
    }
    found
}
