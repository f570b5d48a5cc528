//! Which known protocol some bytes are in.
//!
//! Any bytes hold a few frames by chance, so frames are not counted but weighed: each by the bits
//! that had to be right for it to pass, less the bits that the search for it was free to choose.

use std::collections::BTreeSet;

use super::texture;
use crate::codec::{Status, split};
use crate::definition::{Binding, PayloadSize, Protocol};

const WINDOW_BYTES: usize = 16 << 10;
const WINDOWS: usize = 4;
/// Chance gets this far about once in 2^14 tries; one Modbus frame gets a little further.
const LEAST_BITS: f64 = 14.0;
const LEAST_SHARE: f64 = 0.05;

/// How well one protocol explains the bytes that were looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// `ok` and `warning` rows.
    pub frames: usize,
    pub bad: usize,
    /// The part of the bytes that is in those frames, from 0 to 1. Readable text between frames is
    /// left out, and doubted frames count for less.
    pub share: f64,
    /// Chance would do as well about once in 2^`bits` tries.
    pub bits: f64,
    /// As `share`, but of all the bytes, so that protocols can be compared.
    explained: f64,
}

impl Score {
    pub fn fits(&self) -> bool {
        self.bits >= LEAST_BITS && self.share >= LEAST_SHARE
    }

    /// Bytes come first, so that a protocol beats another that it carries in its payloads.
    pub(super) fn beats(&self, other: &Self) -> bool {
        (self.explained, self.bits) > (other.explained, other.bits)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Detection {
    /// One for each protocol, in the order given.
    pub scores: Vec<Score>,
}

impl Detection {
    /// The index of the protocol that fits best, the first of equals; `None` when none fits.
    pub fn best(&self) -> Option<usize> {
        let fitting = self.scores.iter().enumerate().filter(|(_, score)| score.fits());
        fitting.reduce(|best, next| if next.1.beats(best.1) { next } else { best }).map(|(index, _)| index)
    }
}

/// Looks at 64 KiB of `sample` at most, in stretches from its start to its end.
pub fn detect(protocols: &[&Protocol], sample: &[u8]) -> Detection {
    let windows = windows(sample);
    Detection { scores: protocols.iter().map(|protocol| score(protocol, &windows)).collect() }
}

pub(super) fn windows(sample: &[u8]) -> Vec<&[u8]> {
    if sample.len() <= WINDOWS * WINDOW_BYTES {
        return vec![sample];
    }
    let step = (sample.len() - WINDOW_BYTES) / (WINDOWS - 1);
    (0..WINDOWS).map(|index| &sample[index * step..][..WINDOW_BYTES]).collect()
}

fn score(protocol: &Protocol, windows: &[&[u8]]) -> Score {
    let mut score = Score::default();
    let (mut frames, mut others, mut text_bytes) = (Vec::new(), [0_usize; 256], 0);
    for (bytes, verdict) in windows.iter().flat_map(|window| split(protocol, window)) {
        match verdict.binding(protocol).filter(|_| verdict.status.is_good()) {
            Some(binding) => frames.push((bytes, binding, verdict.status)),
            None => {
                bytes.iter().for_each(|&byte| others[usize::from(byte)] += 1);
                score.bad += usize::from(verdict.status == Status::Bad);
                text_bytes += if texture::is_text(bytes) { bytes.len() } else { 0 };
            }
        }
    }
    if frames.is_empty() {
        return score;
    }
    let other_bytes: usize = others.iter().sum();
    // A sync byte that is all over the noise is no surprise at the start of a frame.
    let rarity =
        |byte: u8| ((other_bytes + 256) as f64 / (others[usize::from(byte)] + 1) as f64).log2().min(8.0);
    let search_bits = (std::f64::consts::E * (1.0 + other_bytes as f64 / frames.len() as f64)).log2();
    let (mut seen, mut weight) = (BTreeSet::new(), 0.0);
    for &(bytes, binding, status) in &frames {
        // What passed by chance once passes each time that it is repeated.
        if seen.insert(bytes) && bytes.iter().any(|byte| *byte != bytes[0]) {
            score.bits += (frame_bits(protocol, binding, &rarity) - search_bits).max(-1.0);
        }
        weight += bytes.len() as f64
            * match (status, binding.message) {
                (Status::Ok, _) => 1.0,
                (_, Some(_)) => 0.9,
                (_, None) => 0.6,
            };
    }
    let total: usize = windows.iter().map(|window| window.len()).sum();
    Score {
        frames: frames.len(),
        share: weight / (total - text_bytes) as f64,
        explained: weight / total as f64,
        bits: score.bits.max(0.0),
        ..score
    }
}

/// The bits that must be right for bytes to pass as a frame of `binding`, or of one like it.
fn frame_bits(protocol: &Protocol, binding: &Binding, rarity: &dyn Fn(u8) -> f64) -> f64 {
    let shape = &protocol.shapes[binding.shape];
    let mut bits: f64 = shape.sync.iter().map(|(_, byte)| rarity(*byte)).sum();
    // A terminator is looked for, so finding one proves nothing.
    let searched = usize::from(matches!(shape.payload, PayloadSize::Terminator(_)));
    let trailers = shape.trailers.iter().rev().skip(searched);
    bits += trailers.flat_map(|(_, bytes)| bytes).map(|byte| rarity(*byte)).sum::<f64>();
    bits += shape.checks.iter().map(|check| 8.0 * check.algorithm.size() as f64).sum::<f64>();
    if let Some(length) = shape.lengths.first() {
        let sizes = binding.payload_sizes.end().saturating_sub(*binding.payload_sizes.start()) + 1;
        bits += ((length.probe.most() + 1) as f64 / sizes as f64).log2().max(0.0);
    }
    let selector_bits = binding.when.iter().map(|(selector, keys)| {
        let probe = &shape.selectors[*selector];
        let width = probe.bits.map_or(8.0 * probe.size as f64, |(_, width)| width.into());
        let values: f64 =
            keys.0.iter().map(|keys| keys.end().saturating_sub(*keys.start()) as f64 + 1.0).sum();
        (width - values.log2()).max(0.0)
    });
    bits + (selector_bits.sum::<f64>() - (shape.bindings.len() as f64).log2()).max(0.0)
}
