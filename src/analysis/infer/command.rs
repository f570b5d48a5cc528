//! Guesses which header byte names the message.

use std::ops::Range;

use super::length::LengthRule;
use super::tally::{column, sizes, tally, tally_of};

const SEPARATORS: &[u8] = b",;: =|";

/// The part of the pairs of frames with the same byte at `at` that have the same size too.
pub fn size_agreement(frames: &[&[u8]], at: usize) -> Option<f64> {
    let pairs =
        |counts: Vec<(i64, usize)>| counts.iter().map(|(_, count)| count * (count - 1)).sum::<usize>();
    let with_size = tally_of(frames, &|frame| Some((frame.len() as i64) << 8 | i64::from(*frame.get(at)?)));
    let all = pairs(column(frames, at));
    (all > 0).then(|| pairs(with_size) as f64 / all as f64)
}

/// Every frame has the bytes in `among`. Those before `header` are known not to be payload.
pub fn find(
    frames: &[&[u8]],
    among: Range<usize>,
    header: usize,
    length: Option<&LengthRule>,
) -> Option<usize> {
    let last = length.map_or(among.start + 3, |length| length.end().max(header) + 1);
    let is_length = |at: &usize| length.is_some_and(|length| (length.offset..length.end()).contains(at));
    let merits = among.clone().take_while(|at| *at <= last).filter(|at| !is_length(at)).filter_map(|at| {
        let is_beside_length = length.is_some_and(|length| at + 1 == length.offset || at == length.end());
        let place = Place {
            at,
            is_header: at < header,
            is_beside_length,
            ends_a_frame: is_beside_length && at >= header && at + 1 == among.end,
        };
        Some((at, merit(frames, place)? - 0.2 * (at - among.start) as f64))
    });
    merits.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(at, _)| at)
}

struct Place {
    at: usize,
    is_header: bool,
    is_beside_length: bool,
    /// Some frame has nothing after this byte but its tail, as a bare query does.
    ends_a_frame: bool,
}

/// How much a column looks like a command: it repeats, it tells the size, and it stands where commands do.
fn merit(frames: &[&[u8]], place: Place) -> Option<f64> {
    let Place { at, is_header, is_beside_length, ends_a_frame } = place;
    let values = column(frames, at);
    let variety = values.len() as f64 / frames.len() as f64;
    // Vendors number their commands in runs.
    let runs = tally(&mut values.iter().map(|(value, _)| value >> 4)).len();
    let is_in_runs = values.len() >= 4 && runs * 2 < values.len() && runs <= 3;
    let is_like_data = !is_header && !is_in_runs && variety > if is_beside_length { 0.8 } else { 0.55 };
    if values.len() < 2 || is_like_data && !ends_a_frame {
        return None;
    }
    // A reply often repeats its request's sequence number.
    let steps = frames.windows(2).filter(|pair| pair[1][at].wrapping_sub(pair[0][at]) <= 1).count();
    let is_counter = steps * 10 > frames.len() * 8 && variety >= 0.5;
    let agreement = size_agreement(frames, at).filter(|_| sizes(frames).len() > 1).unwrap_or(0.4);
    let signs = [
        (is_header, 1.5),
        (is_beside_length && !is_like_data, 2.0),
        (ends_a_frame && !is_like_data, 1.5),
        (is_in_runs && !is_counter, 1.5),
        (is_counter, -2.0),
    ];
    let signs: f64 = signs.iter().filter(|(is_so, _)| *is_so).map(|(_, weight)| weight).sum();
    Some(signs + 4.0 * agreement - 1.5 * variety)
}

/// The character between the values of text payloads.
pub fn separator(payloads: &[&[u8]]) -> Option<u8> {
    let is_in_most =
        |mark: &u8| payloads.iter().filter(|payload| payload.contains(mark)).count() * 2 > payloads.len();
    SEPARATORS.iter().copied().find(is_in_most)
}

/// The size of the word that every text payload starts with, as in `GPGGA,`.
pub fn word_size(payloads: &[&[u8]], separator: u8) -> Option<usize> {
    let size = payloads
        .first()?
        .iter()
        .position(|&byte| byte == separator)
        .filter(|size| (1..=15).contains(size))?;
    let has_word = |payload: &&[u8]| {
        payload.get(size) == Some(&separator)
            && payload[0].is_ascii_alphabetic()
            && payload[..size].iter().all(u8::is_ascii_alphanumeric)
    };
    payloads.iter().all(has_word).then_some(size)
}
