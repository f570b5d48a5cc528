//! Finds the bytes that open a frame: one run, or two alternatives.

use super::tally::{column, keep, prefix, tolerance};

const LONGEST: usize = 4;
/// What sync words are made of, when their second byte is not plain from the first.
const FAVOURITES: [u8; 8] = [0x55, 0xAA, 0x5A, 0xA5, 0xFF, 0xFE, 0x90, 0xCC];

/// No sync, one or two, of one size and at most `limit` bytes. The checksum starts at `check_start`.
pub fn find(frames: &[&[u8]], limit: usize, check_start: Option<usize>) -> Vec<Vec<u8>> {
    let outside_check = check_start.filter(|start| *start > 0);
    let limit = limit.min(outside_check.unwrap_or(usize::MAX)).min(LONGEST + 1);
    let common = prefix(frames, limit);
    let pair = match common.len() {
        // Among so few, one reply is no stray if its checksum holds.
        0 if limit > 0 => {
            alternatives(frames, 0, limit, if frames.len() == 3 && check_start.is_some() { 1 } else { 2 })
        }
        1 if limit == 2 && outside_check == Some(2) => alternatives(frames, 1, limit, 2),
        _ => None,
    };
    let mut syncs = pair.unwrap_or_else(|| with_lone_alternative(frames, common, check_start));
    let size = syncs.iter().map(|sync| likely_size(sync, outside_check)).min().unwrap_or(0);
    syncs.iter_mut().for_each(|sync| sync.truncate(size));
    syncs.dedup();
    syncs.retain(|sync| !sync.is_empty());
    syncs
}

fn alternatives(frames: &[&[u8]], at: usize, limit: usize, least: usize) -> Option<Vec<Vec<u8>>> {
    let [(one, ones), (other, others), ..] = column(frames, at)[..] else { return None };
    let run = |byte: i64| prefix(&keep(frames, &|frame| frame.get(at) == Some(&(byte as u8))), limit);
    let strays = frames.len() - ones - others;
    (others >= least && strays <= tolerance(frames.len()).min(others - 1)).then(|| vec![run(one), run(other)])
}

/// One frame that starts otherwise is corrupt, unless its checksum vouches for it or it differs all over.
fn with_lone_alternative(frames: &[&[u8]], common: Vec<u8>, check_start: Option<usize>) -> Vec<Vec<u8>> {
    let is_checked = check_start == Some(0);
    let is_other = |start: &&[u8]| {
        let differences = start.iter().zip(&common).filter(|(one, other)| one != other).count();
        differences > 1 || differences == 1 && is_checked
    };
    let other =
        frames.iter().filter_map(|frame| frame.get(..common.len())).find(is_other).map(<[u8]>::to_vec);
    match other {
        // It shows that the bytes from its first difference on are a field.
        Some(other) if other[0] == common[0] && is_checked => {
            vec![
                common
                    .iter()
                    .zip(&other)
                    .take_while(|(one, other)| one == other)
                    .map(|(byte, _)| *byte)
                    .collect(),
            ]
        }
        Some(other) if check_start.is_some() || other.iter().rev().eq(&common) => vec![common, other],
        _ => vec![common],
    }
}

/// A version or an address is constant too. Taking it for sync would turn the next device's frames into noise.
fn likely_size(run: &[u8], outside_check: Option<usize>) -> usize {
    match *run {
        [.., last] if outside_check == Some(run.len()) && run.len() <= LONGEST && last != 0 => run.len(),
        [first, second, ..] if run.len() > LONGEST => {
            let is_kin =
                [first, !first, first.rotate_left(4)].contains(&second) || FAVOURITES.contains(&second);
            1 + usize::from(is_kin)
        }
        // DLE STX is the one well-known sync that ends in a small number.
        [0x10, 0x02, ..] => 2,
        [_, 0..0x10, ..] => 1,
        [_, _, ref rest @ ..] => 2 + rest.iter().take_while(|&&byte| byte >= 0x10).count(),
        _ => run.len(),
    }
}
