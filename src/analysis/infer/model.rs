//! Chooses the wrapping, and one layout or two, that explain the most.

use super::checksum::Fuel;
use super::layout::Layout;
use super::length::{self, Tail};
use super::tally::{column, keep};
use super::wrapping::Wrapping;
use crate::definition::ByteOrder;

/// A second layout must gain more than one odd frame would give it.
const SECOND_LAYOUT_COST: usize = 8;

#[derive(Clone, Debug)]
pub struct Model {
    pub wrapping: Wrapping,
    pub layouts: Vec<Layout>,
}

impl Model {
    /// `frames` are different from each other. `None` if no layout holds for any.
    pub fn fit(frames: &[&[u8]], fuel: &Fuel) -> Option<Self> {
        let models = Wrapping::candidates(frames).into_iter().map(|wrapping| {
            let mut plain: Vec<Vec<u8>> = Vec::new();
            for frame in frames.iter().filter_map(|frame| wrapping.unwrap(frame)) {
                if !frame.is_empty() && !plain.contains(&frame) {
                    plain.push(frame);
                }
            }
            let layouts = layouts(&plain.iter().map(Vec::as_slice).collect::<Vec<_>>(), &wrapping, fuel);
            Self { wrapping, layouts }
        });
        let best =
            models.reduce(|best, next| if merit(&next.layouts) > merit(&best.layouts) { next } else { best });
        best.filter(|model| merit(&model.layouts) > 0)
    }
}

fn merit(layouts: &[Layout]) -> usize {
    layouts.iter().map(Layout::merit).sum::<usize>().saturating_sub(SECOND_LAYOUT_COST * (layouts.len() - 1))
}

fn layouts(frames: &[&[u8]], wrapping: &Wrapping, fuel: &Fuel) -> Vec<Layout> {
    let whole = Layout::fit(frames, wrapping, fuel);
    let firsts = first_groups(frames, &whole);
    let mut best = vec![whole];
    // Small groups of anything have a size in common, so each must show more than that.
    let proven = |group: &[&[u8]]| {
        let layout = (group.len() > 1).then(|| Layout::fit(group, wrapping, fuel))?;
        let has_proof = layout.check.is_some() || layout.length().is_some_and(|length| length.sizes > 2);
        (has_proof && !layout.frames.is_empty()).then_some(layout)
    };
    for group in firsts.iter().filter(|group| group.len() + 2 <= frames.len()) {
        if merit(&best) + SECOND_LAYOUT_COST >= Layout::FULL_MERIT * frames.len() {
            break;
        }
        let Some(first) = proven(group) else { continue };
        // A frame that the group's own layout fails is either corrupt, or of the other layout after all.
        let mut rests =
            vec![keep(frames, &|frame| !first.has(frame)), keep(frames, &|frame| !group.contains(&frame))];
        rests.dedup();
        for second in rests.iter().filter_map(|rest| proven(rest)) {
            let tried = group.iter().filter(|frame| !second.has(frame)).count();
            let pair = vec![Layout { tried, ..first.clone() }, second];
            if merit(&pair) > merit(&best) {
                best = pair;
            }
        }
    }
    best
}

/// Ways to tell requests from replies: by what fitted, by an opening byte, or by where the length is.
fn first_groups<'f>(frames: &[&'f [u8]], whole: &Layout) -> Vec<Vec<&'f [u8]>> {
    let mut groups = vec![keep(frames, &|frame| whole.has(frame))];
    for at in 0..2 {
        let usual = column(frames, at).first().map(|(byte, _)| *byte as u8);
        groups.push(keep(frames, &|frame| frame.get(at).copied() == usual));
    }
    for rule in
        length::candidates(frames, Tail::default(), ByteOrder::Big, (frames.len() / 3).max(3)).iter().take(3)
    {
        groups.push(keep(frames, &|frame| rule.holds(frame, Tail::default())));
    }
    let mut distinct = Vec::new();
    for group in groups {
        if !distinct.contains(&group) {
            distinct.push(group);
        }
    }
    distinct
}
