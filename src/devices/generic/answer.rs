//! Makes up a plausible reply from a definition's examples and the request at hand.

use serde_json::Value as Json;

use crate::codec::{encode, form::Form};
use crate::definition::{Fields, MessageId, Protocol};

/// The names by which a request says how many items it wants, the more telling first.
const QUANTITIES: [&str; 3] = ["read_quantity", "quantity", "count"];
const MOST_ITEMS: u64 = 4096;
const MOST_EXAMPLES: usize = 32;

/// `None` if `reply` cannot be composed with the values that must match.
pub fn answer(protocol: &Protocol, request: MessageId, asked: &Fields, reply: MessageId) -> Option<Vec<u8>> {
    let matching = &protocol.messages[request].reply.as_ref()?.matching;
    let binding = protocol.writable(reply).next()?;
    let has = |name: &str| binding.fields().flat_map(|field| field.members()).any(|field| field.name == name);
    let matched = matching.iter().filter(|(_, theirs)| has(theirs));
    let matched: Fields =
        matched.filter_map(|(ours, theirs)| Some((theirs.clone(), asked.get(ours)?.clone()))).collect();

    // A header's fields often mean the opposite on the way back, as a source address does.
    let body = binding.body.members();
    let repeated = asked.iter().filter(|(name, _)| body.iter().any(|field| field.name == **name));
    let repeated: Fields = repeated.map(|(name, value)| (name.clone(), value.clone())).collect();

    let name = protocol.messages[reply].name.as_str();
    let examples = protocol
        .examples
        .iter()
        .filter(|example| example.message.as_deref() == Some(name) && example.status == "ok");
    let examples = examples.take(MOST_EXAMPLES).map(|example| example.fields.clone());
    // A matched value may choose the reply's layout, which then only some examples have, or none.
    let blank = std::iter::once_with(|| Form::new(protocol, reply, matched.clone()).fields());
    examples.chain(blank).find_map(|mut fields| {
        fields.extend(matched.clone());
        let plain = encode(protocol, reply, &fields).ok()?;
        fields.extend(repeated.clone());
        agree_on_quantity(asked, &mut fields);
        fields.extend(matched.clone());
        Some(encode(protocol, reply, &fields).unwrap_or(plain))
    })
}

/// A reply lists as many items as were asked for, or counts as many as were given.
fn agree_on_quantity(asked: &Fields, reply: &mut Fields) {
    let wanted = QUANTITIES.iter().find_map(|name| asked.get(*name)?.as_u64());
    let given = asked.values().find_map(Json::as_array).map(Vec::len);
    for (name, value) in reply {
        match (value, wanted, given) {
            (Json::Array(items), Some(wanted), _) if !items.is_empty() => {
                *items = items.iter().cycle().take(wanted.min(MOST_ITEMS) as usize).cloned().collect();
            }
            (value, None, Some(given)) if QUANTITIES.contains(&name.as_str()) => *value = given.into(),
            _ => {}
        }
    }
}
