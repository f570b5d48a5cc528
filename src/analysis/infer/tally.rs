//! Counting over samples, any few of which may be corrupt.

/// How many of `count` samples a rule may fail.
pub fn tolerance(count: usize) -> usize {
    if count < 4 { 0 } else { (count / 5).max(1) }
}

/// Each value with its count, the commonest first.
pub fn tally(values: &mut dyn Iterator<Item = i64>) -> Vec<(i64, usize)> {
    let mut counts: Vec<(i64, usize)> = Vec::new();
    for value in values {
        match counts.iter_mut().find(|(known, _)| *known == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    counts.sort_by_cached_key(|(_, count)| usize::MAX - count);
    counts
}

/// The tally of what `read` finds in each frame.
pub fn tally_of(frames: &[&[u8]], read: &dyn Fn(&[u8]) -> Option<i64>) -> Vec<(i64, usize)> {
    tally(&mut frames.iter().filter_map(|frame| read(frame)))
}

pub fn column(frames: &[&[u8]], at: usize) -> Vec<(i64, usize)> {
    tally_of(frames, &|frame| frame.get(at).map(|&byte| byte.into()))
}

pub fn sizes(frames: &[&[u8]]) -> Vec<(i64, usize)> {
    tally_of(frames, &|frame| Some(frame.len() as i64))
}

/// The byte that `read` finds in all frames but `misses`.
pub fn agreed(frames: &[&[u8]], misses: usize, read: &dyn Fn(&[u8]) -> Option<u8>) -> Option<u8> {
    let (byte, count) = *tally_of(frames, &|frame| read(frame).map(i64::from)).first()?;
    (count + misses >= frames.len()).then_some(byte as u8)
}

/// Up to `most` bytes that nearly all frames start with.
pub fn prefix(frames: &[&[u8]], most: usize) -> Vec<u8> {
    let misses = tolerance(frames.len()).min(1 + frames.len() / 25);
    (0..most).map_while(|at| agreed(frames, misses, &|frame| frame.get(at).copied())).collect()
}

/// Up to `most` bytes that nearly all frames have before their last `skip`.
pub fn suffix(frames: &[&[u8]], skip: usize, most: usize) -> Vec<u8> {
    let byte = |back| agreed(frames, tolerance(frames.len()), &|frame| frame.iter().nth_back(back).copied());
    let mut bytes: Vec<u8> = (skip..skip + most).map_while(byte).collect();
    bytes.reverse();
    bytes
}

pub fn keep<'f>(frames: &[&'f [u8]], is_kept: &dyn Fn(&[u8]) -> bool) -> Vec<&'f [u8]> {
    frames.iter().copied().filter(|frame| is_kept(frame)).collect()
}
