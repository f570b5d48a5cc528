//! A message's form: a flat list of controls that follows the values as they are edited.

use serde_json::Value as Json;

use super::{time, write_value};
use crate::definition::{
    Condition, Count, Extent, Field, Fields, Key, Kind, Meaning, MessageId, NO_KEY, Protocol, Role, Scalar,
    Sender, TimeKind, Wire,
};
use crate::text::Text;

/// A form stays usable. Items past this are still sent, but get no controls.
const MOST_CONTROLS: usize = 2000;

#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    /// A JSON pointer into the form's values.
    pub pointer: String,
    /// With `pointer`, tells this control from the one that another layout has in its place.
    pub identity: usize,
    pub depth: usize,
    pub label: Text,
    pub description: Option<Text>,
    pub unit: Option<String>,
    pub input: Input,
    /// A list item or an optional field.
    pub is_removable: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Flag,
    /// Keys and their labels. With `is_open`, other codes can be typed.
    Choice {
        choices: Vec<(String, Text)>,
        is_open: bool,
    },
    Number {
        bounds: Option<(String, String)>,
        may_be_empty: bool,
    },
    Text,
    Bytes,
    Time {
        kind: TimeKind,
        example: &'static str,
    },
    /// A bitmap's numbers, with the first and last where it has a fixed size.
    Numbers(Option<(i128, i128)>),
    Booleans,
    /// The heading of a group or an item.
    Heading,
    List {
        can_grow: bool,
    },
    /// One of several layouts, by index.
    Layout(Vec<Text>),
    /// An optional field that is not there; [`Form::add`] puts it in.
    Absent,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    pub message: MessageId,
    values: Json,
    controls: Vec<Control>,
}

impl Form {
    /// Starts from `values`, and fills in what they lack.
    pub fn new(protocol: &Protocol, message: MessageId, values: Fields) -> Self {
        let mut form = Self { message, values: Json::Object(values), controls: Vec::new() };
        form.rebuild(protocol, None);
        form
    }

    /// Starts from the definition's first example of the message, if it has one.
    pub fn seeded(protocol: &Protocol, message: MessageId) -> Self {
        let name = protocol.messages[message].name.as_str();
        let mut examples = protocol
            .examples
            .iter()
            .filter(|example| example.message.as_deref() == Some(name) && example.status == "ok");
        let forms = examples.by_ref().map(|example| Self::new(protocol, message, example.fields.clone()));
        forms
            .take(4)
            .find(|form| super::encode(protocol, message, &form.fields()).is_ok())
            .unwrap_or_else(|| Self::new(protocol, message, Fields::new()))
    }

    pub fn controls(&self) -> &[Control] {
        &self.controls
    }

    pub fn fields(&self) -> Fields {
        self.values.as_object().cloned().unwrap_or_default()
    }

    pub fn value(&self, pointer: &str) -> Option<&Json> {
        self.values.pointer(pointer)
    }

    pub fn set(&mut self, protocol: &Protocol, pointer: &str, value: Json) {
        if let Some(place) = self.values.pointer_mut(pointer) {
            *place = value;
        }
        self.rebuild(protocol, None);
    }

    /// Appends an item to a list, or puts in an optional field.
    pub fn add(&mut self, protocol: &Protocol, pointer: &str) {
        self.rebuild(protocol, Some(pointer));
    }

    pub fn remove(&mut self, protocol: &Protocol, pointer: &str) {
        let (parent, step) = pointer.rsplit_once('/').unwrap_or_default();
        match (self.values.pointer_mut(parent), step.parse::<usize>()) {
            (Some(Json::Array(items)), Ok(index)) if index < items.len() => drop(items.remove(index)),
            (Some(Json::Object(values)), _) => drop(values.shift_remove(step)),
            _ => {}
        }
        // Later items have moved, so their values must not be judged by the controls that stood there.
        self.controls.clear();
        self.rebuild(protocol, None);
    }

    fn rebuild(&mut self, protocol: &Protocol, grow: Option<&str>) {
        let Some(binding) = protocol.writable(self.message).next() else { return };
        let mut builder = Builder {
            from: protocol.messages[self.message].from,
            slots: vec![NO_KEY; binding.slot_count],
            controls: Vec::new(),
            before: &self.controls,
            grow,
            fuel: 200_000,
        };
        let (old, mut new) = (self.fields(), Fields::new());
        binding.fields().for_each(|field| builder.member(field, &old, &mut new, "", 0));
        (self.values, self.controls) = (Json::Object(new), builder.controls);
    }
}

struct Builder<'a> {
    from: Sender,
    slots: Vec<Key>,
    controls: Vec<Control>,
    before: &'a [Control],
    grow: Option<&'a str>,
    fuel: usize,
}

fn identity(field: &Field) -> usize {
    std::ptr::from_ref(field).addr()
}

impl Builder<'_> {
    fn control(&mut self, field: &Field, pointer: &str, depth: usize, input: Input) {
        if self.controls.len() < MOST_CONTROLS {
            let unit = field.scalar().and_then(|scalar| scalar.unit.clone());
            let (label, description) = (field.label.clone(), field.description.clone());
            self.controls.push(Control {
                pointer: pointer.into(),
                identity: identity(field),
                depth,
                label,
                description,
                unit,
                input,
                is_removable: false,
            });
        }
    }

    /// Carries a field of a record over from `old` to `new`.
    fn member(&mut self, field: &Field, old: &Fields, new: &mut Fields, record: &str, depth: usize) {
        let is_bit = |condition: &Condition| matches!(condition, Condition::Bit(..));
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0
            || !field.conditions.iter().all(|condition| is_bit(condition) || condition.holds(&self.slots))
        {
            return;
        }
        let first_control = self.controls.len();
        let is_optional = field.optional || field.conditions.iter().any(is_bit);
        if is_optional {
            let members = field.members();
            let Some(first) = members.first() else { return };
            let pointer = format!("{record}/{}", first.name);
            if !old.contains_key(&first.name) && self.grow != Some(&pointer) {
                return self.control(first, &pointer, depth, Input::Absent);
            }
        }
        match (&field.kind, field.role) {
            (Kind::Scalar(_), Role::Pinned(key)) => {
                field.slot.into_iter().for_each(|slot| self.slots[slot] = key)
            }
            (Kind::Mapped(_), _) => {}
            _ if field.is_given() => {
                let value =
                    self.value(field, old.get(&field.name), &format!("{record}/{}", field.name), depth);
                new.insert(field.name.clone(), value);
            }
            _ => self.members(field, old, new, record, depth),
        }
        self.controls
            .get_mut(first_control)
            .into_iter()
            .for_each(|control| control.is_removable |= is_optional);
    }

    fn members(&mut self, field: &Field, old: &Fields, new: &mut Fields, record: &str, depth: usize) {
        match &field.kind {
            Kind::Switch(switch) => switch
                .case(&self.slots)
                .into_iter()
                .for_each(|case| self.member(case, old, new, record, depth)),
            Kind::Either(either) => {
                let members = field.members();
                let distance = |index: &usize| {
                    let own = either.alternatives[*index].field.members();
                    let has =
                        |fields: &[&Field], name: &String| fields.iter().any(|field| field.name == *name);
                    let unused = old.keys().filter(|name| has(&members, name) && !has(&own, name)).count();
                    let is_fresh = !old.keys().any(|name| has(&members, name));
                    let missing = own
                        .iter()
                        .filter(|field| {
                            !is_fresh && !field.is_conditional() && !old.contains_key(&field.name)
                        })
                        .count();
                    (unused + strangers(&either.alternatives[*index].field, old), missing)
                };
                let all = 0..either.alternatives.len();
                let pinned = old
                    .get(&either.pin)
                    .and_then(Json::as_u64)
                    .map(|pin| pin as usize)
                    .filter(|pin| all.contains(pin));
                let chosen = pinned.or_else(|| all.min_by_key(distance)).unwrap_or(0);
                if either.alternatives.len() > 1 {
                    let label =
                        |(alternative, number): (&crate::definition::Alternative, usize)| match alternative
                            .field
                            .label
                            == Text::default()
                        {
                            true => text!("Layout {number}", "布局 {number}"),
                            false => alternative.field.label.clone(),
                        };
                    self.control(
                        field,
                        &format!("{record}/{}", either.pin),
                        depth,
                        Input::Layout(either.alternatives.iter().zip(1..).map(label).collect()),
                    );
                    self.controls
                        .last_mut()
                        .into_iter()
                        .for_each(|control| control.label = text!("Layout", "布局"));
                    new.insert(either.pin.clone(), chosen.into());
                }
                self.member(&either.alternatives[chosen].field, old, new, record, depth);
            }
            _ => field.children().into_iter().for_each(|child| self.member(child, old, new, record, depth)),
        }
    }

    fn value(&mut self, field: &Field, old: Option<&Json>, pointer: &str, depth: usize) -> Json {
        match &field.kind {
            Kind::Scalar(scalar) => self.scalar(field, scalar, old, pointer, depth),
            Kind::List(count, item) => {
                let old = old.and_then(Json::as_array);
                let (length, can_grow) = match count {
                    Count::Fixed(count) => (*count, false),
                    _ => (
                        old.map_or(1, Vec::len) + usize::from(old.is_some() && self.grow == Some(pointer)),
                        true,
                    ),
                };
                self.control(field, pointer, depth, Input::List { can_grow });
                let mut items = Vec::new();
                for index in (0..length).take(self.fuel) {
                    self.fuel = self.fuel.saturating_sub(1);
                    let (first_control, old) =
                        (self.controls.len(), old.and_then(|items| items.get(index).or(items.last())));
                    items.push(self.value(item, old, &format!("{pointer}/{index}"), depth + 1));
                    if let Some(control) = self.controls.get_mut(first_control) {
                        (control.label, control.is_removable) = (Text::plain(format!("[{index}]")), can_grow);
                    }
                }
                Json::Array(items)
            }
            _ => {
                self.control(field, pointer, depth, Input::Heading);
                let (nothing, mut new) = (Fields::new(), Fields::new());
                self.members(
                    field,
                    old.and_then(Json::as_object).unwrap_or(&nothing),
                    &mut new,
                    pointer,
                    depth + 1,
                );
                Json::Object(new)
            }
        }
    }

    fn scalar(
        &mut self,
        field: &Field,
        scalar: &Scalar,
        old: Option<&Json>,
        pointer: &str,
        depth: usize,
    ) -> Json {
        let size = if let Extent::Fixed(size) = field.extent { Some(size) } else { None };
        let write = |value: &Json| write_value::write(scalar, value, size);
        // What is being typed stays, right or wrong; what another layout left behind stays only if it fits.
        let is_replaced = || {
            self.before
                .iter()
                .any(|control| control.pointer == pointer && control.identity != identity(field))
        };
        let kept = old.filter(|old| write(old).is_ok() || !is_replaced()).or(scalar.default_for(self.from));
        let value = kept.cloned().unwrap_or_else(|| blank(scalar, size));
        if let Some(slot) = field.slot {
            self.slots[slot] = write(&value).map_or(NO_KEY, |(raw, _)| raw);
        }
        self.control(field, pointer, depth, input(scalar, size));
        value
    }
}

/// How many names, inside the lists among `values`, have no field in `layout`.
fn strangers(layout: &Field, values: &Fields) -> usize {
    let in_list = |list: &Field| {
        let (Kind::List(_, item), Some(Json::Array(items))) = (&list.kind, values.get(&list.name)) else {
            return 0;
        };
        let misfits = |values: &Fields| usize::from(!holds(&item.children(), values));
        items.iter().filter_map(Json::as_object).take(64).map(misfits).sum()
    };
    layout.members().into_iter().map(in_list).sum()
}

/// Whether some choice among the alternatives in `fields` has a place for each of `values`.
fn holds(fields: &[&Field], values: &Fields) -> bool {
    fn placed(field: &Field, values: &Fields) -> usize {
        let children = field.children().into_iter().map(|child| placed(child, values));
        match field.kind {
            _ if field.is_given() => values.contains_key(&field.name).into(),
            Kind::Either(_) | Kind::Switch(_) => children.max().unwrap_or(0),
            _ => children.sum(),
        }
    }
    fields.iter().map(|field| placed(field, values)).sum::<usize>()
        >= values.keys().filter(|name| !name.starts_with('#')).count()
}

fn input(scalar: &Scalar, size: Option<usize>) -> Input {
    match (&scalar.meaning, &scalar.wire) {
        (Meaning::Flag, _) => Input::Flag,
        (Meaning::Enum(values), _) => Input::Choice {
            choices: values
                .variants
                .iter()
                .map(|variant| (variant.name.clone(), variant.label.clone()))
                .collect(),
            is_open: values.open,
        },
        (Meaning::Time(format), _) => Input::Time { kind: format.kind, example: time::example(format.kind) },
        (Meaning::Number { .. }, wire) => Input::Number {
            bounds: write_value::bounds(scalar),
            may_be_empty: scalar.no_reading.is_some() || matches!(wire, Wire::Number { .. }),
        },
        (_, Wire::Bytes) => Input::Bytes,
        (_, Wire::Bitmap { first, .. }) => {
            Input::Numbers(size.map(|size| (*first, first + size as i128 * 8 - 1)))
        }
        (_, Wire::Booleans(_)) => Input::Booleans,
        _ => Input::Text,
    }
}

/// A value that can be sent as it is.
fn blank(scalar: &Scalar, size: Option<usize>) -> Json {
    match (&scalar.meaning, &scalar.wire) {
        (Meaning::Flag, _) => false.into(),
        (Meaning::Enum(values), _) => values.names().next().into(),
        (Meaning::Time(format), _) => time::show(format, i128::from(scalar.no_reading == Some(0))).into(),
        (Meaning::Number { .. }, _) => {
            let (least, most) = write_value::bounds(scalar).unwrap_or_default();
            let mut candidates =
                ["0", &least, &most, "1"].into_iter().filter_map(|digits| digits.parse::<Json>().ok());
            candidates
                .find(|value| write_value::write(scalar, value, size).is_ok())
                .unwrap_or_else(|| 0.into())
        }
        (_, Wire::Text { pad: None, .. }) => " ".repeat(size.unwrap_or(0)).into(),
        (_, Wire::Bytes) => crate::hex::format(&vec![0; size.unwrap_or(0)]).into(),
        (_, Wire::Digits(_)) => "00".repeat(size.unwrap_or(0)).into(),
        (_, Wire::Booleans(count)) => {
            vec![false; if let Count::Fixed(count) = count { *count } else { 8 }].into()
        }
        (_, Wire::Bitmap { .. }) => Json::Array(Vec::new()),
        _ => "".into(),
    }
}
