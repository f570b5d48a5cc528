//! Two frames side by side, field by field.

use crate::capture::places::Places;
use crate::codec::{Decoded, Node, Value};
use crate::text::Language;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub path: String,
    pub label: String,
    pub depth: u8,
    /// The value for people; `None` where that frame lacks the field.
    pub left: Option<String>,
    pub right: Option<String>,
    pub is_different: bool,
}

fn named<'d, 'p>(decoded: &'d Decoded<'p>) -> Vec<(String, &'d Node<'p>)> {
    let has_name = |node: &Node| !node.field.name.is_empty() && !matches!(node.value, Value::Size(_));
    decoded.paths().filter(|(_, node)| has_name(node)).collect()
}

/// Every named field of either frame, equal ones too: the left's in order, then those of the right alone.
pub fn compare(left: &Decoded, right: &Decoded, language: Language) -> Vec<Difference> {
    let (left, right) = (named(left), named(right));
    let (mut places, mut is_paired) = (Places::default(), vec![false; right.len()]);
    for (place, (path, _)) in right.iter().enumerate() {
        places.insert(path.clone(), place);
    }
    let line = |path: &String, node: &Node, left: Option<&Node>, right: Option<&Node>| {
        let (shown, whole) =
            (|node: &Node| node.shown(language), |node: &Node| (node.value.json(), node.shown(language)));
        Difference {
            path: path.clone(),
            label: node.label(language),
            depth: node.depth,
            left: left.map(shown),
            right: right.map(shown),
            is_different: left.map(whole) != right.map(whole),
        }
    };
    let mut lines = Vec::new();
    for (path, node) in &left {
        let place = places.get(path).filter(|&place| !std::mem::replace(&mut is_paired[place], true));
        lines.push(line(path, node, Some(node), place.map(|place| right[place].1)));
    }
    for (path, node) in &right {
        if places.get(path).is_some_and(|place| !is_paired[place]) {
            lines.push(line(path, node, None, Some(node)));
        }
    }
    lines
}
