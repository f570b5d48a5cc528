//! Fields by their paths, such as `signals[2].value`: which a definition has, and their values in a row.

use std::cell::OnceCell;

use super::row::{Requests, RowRef};
use crate::codec::{Decoded, Node, Status, Value, Verdict};
use crate::definition::{Extent, Field, IntFormat, Key, Kind, Meaning, Protocol, Scalar, Scale, Wire};

/// A named field of one binding.
pub struct Entry<'p> {
    /// Without indices. A list and its item have the same path.
    pub path: String,
    pub field: &'p Field,
    pub binding: usize,
    pub is_in_list: bool,
    /// The offset and format of its integer, where every frame has it in the same place.
    place: Option<(usize, IntFormat)>,
}

pub fn entries(protocol: &Protocol) -> Vec<Entry<'_>> {
    let mut walk = Walk { entries: Vec::new(), binding: 0, lists: 0 };
    for (index, binding) in protocol.bindings.iter().enumerate() {
        let shape = &protocol.shapes[binding.shape];
        let start = Some(0).filter(|_| shape.stuffing.is_none() && shape.preamble.is_none());
        walk.binding = index;
        walk.fields(&binding.head, "", start);
        walk.field(&binding.body, "", false, start.map(|_| shape.head_size));
        walk.fields(&binding.tail, "", None);
    }
    walk.entries
}

struct Walk<'p> {
    entries: Vec<Entry<'p>>,
    binding: usize,
    lists: usize,
}

impl<'p> Walk<'p> {
    fn fields(&mut self, fields: &'p [Field], outer: &str, start: Option<usize>) -> Option<usize> {
        let mut at = start;
        for field in fields {
            at = self.field(field, outer, false, at);
        }
        at
    }

    fn add(
        &mut self,
        field: &'p Field,
        outer: &str,
        is_item: bool,
        place: Option<(usize, IntFormat)>,
    ) -> String {
        if field.name.is_empty() || matches!(field.kind, Kind::Switch(_)) {
            return outer.to_owned();
        }
        let path = if is_item {
            outer.to_owned()
        } else {
            [outer, if outer.is_empty() { "" } else { "." }, &field.name].concat()
        };
        self.entries.push(Entry {
            path: path.clone(),
            field,
            binding: self.binding,
            is_in_list: self.lists > 0,
            place,
        });
        path
    }

    /// Returns where the field ends, if that is always the same.
    fn field(&mut self, field: &'p Field, outer: &str, is_item: bool, start: Option<usize>) -> Option<usize> {
        let start = start.filter(|_| !field.is_conditional());
        let is_bare = field.add == 0
            && matches!(field.extent, Extent::Natural | Extent::Fixed(_) | Extent::Rest { .. });
        let inside = start.filter(|_| is_bare);
        let wire = field.scalar().map(|scalar| &scalar.wire);
        let place = if let Some(Wire::Int(format)) = wire { inside.zip(Some(*format)) } else { None };
        let path = self.add(field, outer, is_item, place);
        let after = |size: usize| inside.map(|start| start + size);
        let end = match (&field.kind, wire) {
            (_, Some(Wire::Int(format) | Wire::Float(format))) => after(format.size),
            (Kind::Const(bytes), _) => after(bytes.len()),
            (Kind::Bits(format, members), _) => {
                for member in members {
                    self.add(member, &path, false, inside.zip(Some(*format)));
                }
                after(format.size)
            }
            (Kind::Group(group), _) => {
                self.fields(&group.fields, &path, inside.filter(|_| group.separator.is_none()))
            }
            (kind, _) => {
                let is_list = matches!(kind, Kind::List(..));
                self.lists += usize::from(is_list);
                for child in field.children() {
                    self.field(child, &path, is_list || (is_item && matches!(kind, Kind::Switch(_))), None);
                }
                self.lists -= usize::from(is_list);
                None
            }
        };
        match field.extent {
            Extent::Fixed(size) => start.and_then(|start| start.checked_add(size)),
            Extent::Natural => end,
            _ => None,
        }
    }
}

pub fn has_word(name: &str, words: &[&str]) -> bool {
    name.split('_').any(|word| words.contains(&word))
}

/// Such a field differs in every frame, and says nothing about the device.
pub fn is_sequence_number(name: &str) -> bool {
    has_word(name, &["seq", "sequence", "transaction", "tid"])
}

#[inline(always)]
fn good_binding(row: &RowRef) -> Option<usize> {
    match row.row.verdict() {
        Some(Verdict { status: Status::Ok | Status::Warning, binding: Some(binding) }) => {
            Some(binding.into())
        }
        _ => None,
    }
}

/// A row, decoded at most once and only if some field needs it.
pub struct Subject<'a> {
    pub protocol: &'a Protocol,
    pub row: RowRef<'a>,
    pub requests: Requests<'a>,
    decoded: OnceCell<Decoded<'a>>,
}

impl<'a> Subject<'a> {
    pub fn new(protocol: &'a Protocol, row: RowRef<'a>, requests: Requests<'a>) -> Self {
        Self { protocol, row, requests, decoded: OnceCell::new() }
    }

    /// `None` unless the row is a frame whose fields can be believed.
    pub fn binding(&self) -> Option<usize> {
        good_binding(&self.row)
    }

    pub fn needs_request(&self) -> bool {
        self.row.row.subject().binding(self.protocol).is_some_and(|binding| binding.needs_request)
    }

    pub fn nodes(&self) -> &[Node<'a>] {
        &self.decoded.get_or_init(|| self.row.decode(self.protocol, self.requests)).nodes
    }
}

#[derive(Clone, Debug)]
enum Step {
    Name(String),
    Index(usize),
}

#[derive(Clone, Debug)]
enum Access {
    Absent,
    Direct(usize, IntFormat, Box<Scalar>),
    Decode,
}

/// Finds one path's values in rows.
#[derive(Clone, Debug)]
pub struct Locator {
    steps: Vec<Step>,
    /// By binding.
    access: Vec<Access>,
}

/// `signals[2].value` as `signals.value`.
pub fn without_indices(path: &str) -> String {
    path.split(['[', ']']).step_by(2).collect()
}

impl Locator {
    /// `entries` are those that have this `path`.
    pub fn new(protocol: &Protocol, path: &str, entries: &[&Entry]) -> Self {
        let step = |step: &str| match step.strip_suffix(']') {
            Some(index) => Step::Index(index.parse().unwrap_or(usize::MAX)),
            None => Step::Name(step.to_owned()),
        };
        let mut access = vec![Access::Absent; protocol.bindings.len()];
        for entry in entries {
            let scalar = entry.field.scalar().filter(|scalar| !matches!(scalar.meaning, Meaning::Time(_)));
            access[entry.binding] = match (&access[entry.binding], entry.place.zip(scalar)) {
                (Access::Absent, Some(((at, format), scalar))) if !path.contains('[') => {
                    Access::Direct(at, format, Box::new(scalar.clone()))
                }
                _ => Access::Decode,
            };
        }
        Self { steps: path.split(['.', '[']).map(step).collect(), access }
    }

    #[inline(always)]
    fn access(&self, row: &RowRef) -> &Access {
        match good_binding(row) {
            Some(binding) if binding < self.access.len() => &self.access[binding],
            _ => &Access::Absent,
        }
    }

    #[inline(always)]
    pub fn is_absent(&self, row: &RowRef) -> bool {
        matches!(self.access(row), Access::Absent)
    }

    pub fn must_decode(&self, subject: &Subject) -> bool {
        matches!(self.access(&subject.row), Access::Decode)
    }

    /// Whether `test` holds for some value at the path. A list has as many values as items.
    pub fn any(&self, subject: &Subject, test: &mut dyn FnMut(&Value) -> bool) -> bool {
        match self.access(&subject.row) {
            Access::Absent => false,
            Access::Direct(at, format, scalar) => {
                let raw = subject
                    .row
                    .bytes()
                    .get(*at..at + format.size)
                    .and_then(|bytes| raw(scalar, format, bytes));
                raw.is_some_and(|raw| test(&value(scalar, raw)))
            }
            Access::Decode => any_inside(&Value::Record, subject.nodes(), &self.steps, test),
        }
    }
}

fn raw(scalar: &Scalar, format: &IntFormat, bytes: &[u8]) -> Option<Key> {
    let Wire::Bits { shift, width, signed } = scalar.wire else { return format.read(bytes) };
    let top = format.gather(bytes) << (64 - shift - width);
    Some(if signed { (top as i64 >> (64 - width)).into() } else { (top >> (64 - width)).into() })
}

/// What the decoder gives for this integer; a test holds the two together.
fn value(scalar: &Scalar, raw: Key) -> Value<'_> {
    match &scalar.meaning {
        _ if scalar.no_reading == Some(raw) => Value::Null,
        Meaning::Flag => Value::Bool(raw != 0),
        Meaning::Enum(values) => values.by_key(raw).map_or(Value::Int(raw), Value::Variant),
        Meaning::Number { scale, .. } if scale.decimals > 0 => Value::Float(scale.apply(raw as f64)),
        Meaning::Number { scale, .. } if *scale != Scale::NONE => {
            Value::Int(raw.saturating_mul(scale.factor as i128).saturating_add(scale.offset as i128))
        }
        _ => Value::Int(raw),
    }
}

/// Each node at the first one's depth, with the nodes inside it.
pub fn children<'n, 'p>(nodes: &'n [Node<'p>]) -> impl Iterator<Item = (&'n Node<'p>, &'n [Node<'p>])> {
    let depth = nodes.first().map_or(0, |first| first.depth);
    nodes.chunk_by(move |_, next| next.depth > depth).filter_map(<[_]>::split_first)
}

fn any_inside(value: &Value, inside: &[Node], steps: &[Step], test: &mut dyn FnMut(&Value) -> bool) -> bool {
    let is_wanted = |index: usize| match steps {
        [] => true,
        [Step::Index(wanted)] => *wanted == index,
        _ => false,
    };
    match (value, steps) {
        (Value::List(_), [Step::Index(index), rest @ ..]) => children(inside)
            .nth(*index)
            .is_some_and(|(item, inside)| any_inside(&item.value, inside, rest, test)),
        (Value::List(_), _) => {
            children(inside).any(|(item, inside)| any_inside(&item.value, inside, steps, test))
        }
        (Value::Record, [Step::Name(name), rest @ ..]) => children(inside)
            .any(|(node, inside)| node.field.name == *name && any_inside(&node.value, inside, rest, test)),
        (Value::Numbers(numbers), _) => {
            numbers.iter().enumerate().any(|(at, number)| is_wanted(at) && test(&Value::Int(*number)))
        }
        (Value::Booleans(flags), _) => {
            flags.iter().enumerate().any(|(at, flag)| is_wanted(at) && test(&Value::Bool(*flag)))
        }
        (Value::Bytes(bytes), [Step::Index(at)]) => {
            bytes.get(*at).is_some_and(|byte| test(&Value::Int((*byte).into())))
        }
        (_, []) => test(value),
        _ => false,
    }
}
