//! Whether some fields hold all that is expected of them.

use serde_json::Value as Json;

use crate::definition::Fields;
use crate::text::{Text, excerpt};

/// The first of the `expected` fields that `found` lacks or has otherwise. `found` may have more, at any depth.
pub fn difference(expected: &Fields, found: &Fields) -> Option<Text> {
    let (name, expected) = expected
        .iter()
        .find(|(name, expected)| !found.get(*name).is_some_and(|found| covers(found, expected)))?;
    let (shown, expected) = (excerpt(name), excerpt(&expected.to_string()));
    Some(match found.get(name).map(|found| excerpt(&found.to_string())) {
        Some(found) => {
            text!("`{shown}` is {found}, expected {expected}", "`{shown}` 为 {found}，应为 {expected}")
        }
        None => text!("`{shown}` is missing, expected {expected}", "缺少 `{shown}`，应为 {expected}"),
    })
}

/// Whether `found` has all that `expected` has. `48` and `48.0` are one number.
pub fn covers(found: &Json, expected: &Json) -> bool {
    match (found, expected) {
        (Json::Object(found), Json::Object(expected)) => expected
            .iter()
            .all(|(name, expected)| found.get(name).is_some_and(|found| covers(found, expected))),
        (Json::Array(found), Json::Array(expected)) => {
            found.len() == expected.len()
                && found.iter().zip(expected).all(|(found, expected)| covers(found, expected))
        }
        (Json::Number(found), Json::Number(expected)) if found.is_f64() || expected.is_f64() => {
            found.as_f64() == expected.as_f64()
        }
        _ => found == expected,
    }
}
