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
    let (count, is_one_size) = (frames.len() as f64, sizes(frames).len() == 1);
    let last = length.map_or(among.start + 3, |length| length.end().max(header) + 1);
    let merit = |at: usize| {
        let values = column(frames, at);
        let variety = values.len() as f64 / count;
        let is_clustered = tally(&mut values.iter().map(|(value, _)| value >> 4)).len() * 3 <= values.len();
        let is_beside =
            length.map_or(at == among.start, |length| at + 1 == length.offset || at == length.end());
        let is_header = at < header;
        let is_whole_body = is_beside && !is_header && at + 1 == among.end;
        let is_length = length.is_some_and(|length| (length.offset..length.end()).contains(&at));
        let most_variety = if is_beside { 0.7 } else { 0.55 };
        if is_length
            || values.len() < 2
            || variety > most_variety && !(is_header || is_whole_body || is_clustered)
        {
            return None;
        }
        let steps = frames.windows(2).filter(|pair| pair[1][at] == pair[0][at].wrapping_add(1)).count();
        let is_counter = steps as f64 > 0.7 * count;
        let agreement = size_agreement(frames, at).filter(|_| !is_one_size).unwrap_or(0.4);
        let bonus = |is_so: bool, bonus: f64| if is_so { bonus } else { 0.0 };
        // What differs in nearly every frame, and is not known to be in the header, is more likely data.
        let hints = bonus(is_beside, if length.is_some() { 2.0 } else { 0.3 }) + bonus(is_whole_body, 1.5);
        let place = bonus(is_header, 1.5)
            + bonus(is_header || variety <= 0.8 || is_clustered && is_whole_body, hints);
        Some(
            place + 4.0 * agreement
                - bonus(is_counter, 2.0)
                - 1.5 * variety
                - 0.2 * (at - among.start) as f64,
        )
    };
    let merits = among.clone().take_while(|at| *at <= last).filter_map(|at| Some((at, merit(at)?)));
    merits.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(at, _)| at)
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
