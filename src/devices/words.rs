//! Labels that simulators and panels take from the definition, so that each is written once.

use serde_json::Value as Json;

use crate::definition::{Field, Meaning, Protocol};
use crate::text::{Text, printable};

fn field<'p>(protocol: &'p Protocol, message: &str, name: &str) -> Option<&'p Field> {
    fn within<'p>(field: &'p Field, name: &str) -> Option<&'p Field> {
        match field.name == name && field.is_given() {
            true => Some(field),
            false => field.children().into_iter().find_map(|child| within(child, name)),
        }
    }
    let id = protocol.messages.iter().position(|known| known.name == message)?;
    protocol.writable(id).flat_map(|binding| binding.fields()).find_map(|field| within(field, name))
}

/// The label of the field `name`, at any depth of `message`.
pub fn label(protocol: &Protocol, message: &str, name: &str) -> Text {
    field(protocol, message, name).map_or_else(|| Text::plain(name), |field| field.label.clone())
}

/// The keys and labels of an enum field.
pub fn variants(protocol: &Protocol, message: &str, name: &str) -> Vec<(String, Text)> {
    let meaning = field(protocol, message, name).and_then(Field::scalar).map(|scalar| &scalar.meaning);
    let Some(Meaning::Enum(known)) = meaning else { return Vec::new() };
    known.names().filter_map(|key| Some((key.to_owned(), known.by_name(key)?.label.clone()))).collect()
}

/// The label of an enum field's value, or its number if it is unknown.
pub fn variant(protocol: &Protocol, message: &str, name: &str, value: &Json) -> Text {
    let known = variants(protocol, message, name).into_iter().find(|(key, _)| value == key);
    known.map_or_else(|| Text::plain(printable(&plain(value))), |(_, label)| label)
}

/// A value as a user would type it.
pub fn plain(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
