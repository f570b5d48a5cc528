//! Writes expressions for the user: completion, and "filter by this".

use std::ops::Range;

use super::condition::LANGUAGES;
use super::lex::{self, Kind};
use super::parse::Parser;
use super::terms::WORDS;
use crate::capture::row::RowRef;
use crate::codec::{Decoded, Value};
use crate::definition::Protocol;
use crate::hex;
use crate::text::Text;

const MOST_COMPLETIONS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub text: String,
    /// A label or a hint; may be empty.
    pub detail: Text,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// The bytes of the expression that a chosen item replaces.
    pub replaces: Range<usize>,
    pub items: Vec<Completion>,
}

/// What may stand at `cursor`, which counts bytes. Names that start as the typed word does come
/// first, then those that have it anywhere, or in their label.
pub fn complete(expression: &str, cursor: usize, protocol: &Protocol) -> Completions {
    let Some(before) = expression.get(..cursor) else { return Completions::default() };
    let is_name = |character: char| character.is_alphanumeric() || "_.".contains(character);
    let start = before.trim_end_matches(is_name).len();
    let end = expression.len() - expression[cursor..].trim_start_matches(is_name).len();
    let Ok(mut parser) = Parser::new(&before[..start], protocol) else { return Completions::default() };
    // An unfinished expression is the usual case here, and leaves its offers behind.
    parser.whole().ok();
    let typed = before[start..].to_lowercase();
    let has_typed = |words: &str| words.to_lowercase().contains(&typed);
    let fits = |offer: &Completion| {
        has_typed(&offer.text)
            || LANGUAGES.iter().any(|language| !typed.is_ascii() && has_typed(offer.detail.get(*language)))
    };
    let first = parser.offers.iter().filter(|offer| offer.text.starts_with(&typed));
    let mut items: Vec<Completion> = Vec::new();
    for offer in first.chain(parser.offers.iter().filter(|offer| fits(offer))) {
        if items.len() < MOST_COMPLETIONS && items.iter().all(|item| item.text != offer.text) {
            items.push(offer.clone());
        }
    }
    Completions { replaces: start..end, items }
}

/// An expression for the rows that are like `row` in the node of this index among `decoded`'s.
pub fn by_node(protocol: &Protocol, row: &RowRef, decoded: &Decoded, node: usize) -> Option<String> {
    let (path, node) = decoded.paths().nth(node)?;
    if !decoded.status.is_good() || node.field.name.is_empty() || matches!(node.value, Value::Size(_)) {
        let pattern = hex::format(row.bytes().get(node.bytes.clone())?);
        let before = if node.bytes.start <= 64 { "?? ".repeat(node.bytes.start) } else { "* ".to_owned() };
        return Some(format!("hex == {before}{pattern} *")).filter(|_| !pattern.is_empty());
    }
    let is_reserved = WORDS.iter().any(|(word, ..)| *word == path) || lex::name(&path) != path;
    let path = if is_reserved { format!("fields.{path}") } else { path };
    let value = match &node.value {
        Value::Numbers(numbers) if !numbers.is_empty() => {
            return Some(
                numbers
                    .iter()
                    .take(16)
                    .map(|number| format!("{path} == {number}"))
                    .collect::<Vec<_>>()
                    .join(" and "),
            );
        }
        Value::Booleans(flags) if flags.contains(&true) => return Some(path),
        Value::Numbers(_) | Value::Booleans(_) | Value::List(0) => {
            return Some(format!(
                "message == {} and not {path}",
                lex::name(row.row.subject().message_name(protocol)?)
            ));
        }
        Value::Record => return Some(path),
        Value::List(_) | Value::Size(_) => {
            return Some(format!("message == {}", lex::name(row.row.subject().message_name(protocol)?)));
        }
        Value::Variant(variant) => lex::name(&variant.name),
        Value::Text(text) if text.len() > 256 => {
            return Some(format!(
                "{path} contains {}",
                lex::quote(&text.chars().take(64).collect::<String>())
            ));
        }
        Value::Text(text) => lex::quote(text),
        Value::Bytes(bytes) if bytes.len() > 256 => {
            return Some(format!("{path} contains \"{}\"", hex::format(&bytes[..64])));
        }
        Value::Bytes(bytes) => lex::quote(&hex::format(bytes)),
        Value::Null | Value::Bool(_) | Value::Int(_) | Value::Float(_) => node.value.json().to_string(),
    };
    Some(format!("{path} == {value}"))
}

/// An expression for the rows that pass both, either of which may be empty.
pub fn both(first: &str, second: &str) -> String {
    let enclose = |part: &str| {
        let has_or = lex::tokens(part)
            .is_ok_and(|tokens| tokens.iter().any(|token| token.kind == Kind::Symbol && token.text == "or"));
        if has_or { format!("({part})") } else { part.to_owned() }
    };
    match (first.trim(), second.trim()) {
        ("", only) | (only, "") => only.to_owned(),
        (first, second) => format!("{} and {}", enclose(first), enclose(second)),
    }
}
