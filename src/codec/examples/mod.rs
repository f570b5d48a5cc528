//! Checks a definition against itself: under each option, with its examples, defaults and poll plan.

mod compare;
mod hidden;

pub use self::compare::{covers, difference};
use super::{Decoded, encode, split, write_value};
use crate::definition::{Example, Field, LoadError, OptionKind, Options, Protocol, Role, limits};
use crate::hex;
use crate::text::{Place, PlacedError, Text};

/// Fields compiled in one check, over all sets of options.
const MOST_CHECKED: usize = 10 * limits::FIELDS;

/// Every fault that loading alone does not find.
pub fn check(protocol: &Protocol) -> Vec<PlacedError> {
    let placed = |at: usize, cause: Text| PlacedError { place: Place::of(&protocol.source, at), cause };
    let mut faults = Vec::new();
    let sets = option_sets(protocol);
    let fields = || protocol.bindings.iter().flat_map(|binding| binding.fields());
    let cost = fields().map(field_count).sum::<usize>() + protocol.source.len() / 16;
    if sets.len() > MOST_CHECKED / cost.max(1) {
        let sets = sets.len();
        return vec![placed(
            0,
            text!(
                "the definition is too large to check under {sets} sets of options; use fewer options",
                "协议定义过大，无法在 {sets} 组选项下逐一检查；请减少选项"
            ),
        )];
    }
    let allowance = 10 * MOST_CHECKED / sets.len();
    for options in sets {
        match Protocol::load(&protocol.source, &options) {
            Ok(variant) => {
                faults.extend(
                    hidden::messages(&variant, allowance).into_iter().map(|(at, cause)| placed(at, cause)),
                );
                for example in protocol.examples.iter().filter(|example| example.options == options) {
                    faults.extend(run(&variant, example).err().map(|cause| placed(example.at, cause)));
                }
            }
            Err(LoadError::Definition(error)) => faults.push(error),
            Err(LoadError::Option(cause)) => {
                let example = protocol.examples.iter().find(|example| example.options == options);
                faults.push(placed(example.map_or(0, |example| example.at), cause));
            }
        }
    }
    for poll in &protocol.polls {
        faults.extend(
            encode(protocol, poll.message, &poll.fields).err().map(|error| placed(poll.at, error.text())),
        );
    }
    let mut defaults = Vec::new();
    fields().for_each(|field| {
        wrong_defaults(field, &mut |name, cause| defaults.push((format!("\"{name}\""), cause)))
    });
    for (name, cause) in defaults.into_iter().take(100) {
        faults.push(placed(protocol.source.find(&name).unwrap_or(0), cause));
    }
    faults.sort_by_cached_key(|fault| fault.place.column);
    faults.sort_by_cached_key(|fault| fault.place.line);
    faults.dedup();
    faults
}

fn field_count(field: &Field) -> usize {
    1 + field.children().into_iter().map(field_count).sum::<usize>()
}

/// The defaults, each other value of each option, and what the examples ask for.
fn option_sets(protocol: &Protocol) -> Vec<Options> {
    let mut sets = vec![Options::new()];
    let mut add = |set: Options| {
        if !sets.contains(&set) {
            sets.push(set);
        }
    };
    protocol.examples.iter().for_each(|example| add(example.options.clone()));
    for option in &protocol.options {
        let OptionKind::Choice(values) = &option.kind else { continue };
        for (value, _) in values.iter().filter(|(value, _)| *value != option.default) {
            let mut set = Options::new();
            set.insert(option.key.clone(), value.clone());
            add(set);
        }
    }
    sets
}

fn wrong_defaults(field: &Field, report: &mut impl FnMut(&str, Text)) {
    if let Some(scalar) = field.scalar().filter(|_| field.role == Role::Given) {
        let name = &field.name;
        for cause in scalar
            .default
            .iter()
            .chain(&scalar.device_default)
            .filter_map(|value| write_value::write(scalar, value, None).err())
        {
            report(
                name,
                text!("the default of `{name}`: {cause}", "`{name}` 的默认值：{cause}", cause = cause),
            );
        }
    }
    field.children().into_iter().for_each(|child| wrong_defaults(child, report));
}

/// `protocol` must have the example's options.
pub fn run(protocol: &Protocol, example: &Example) -> Result<(), Text> {
    let all = [example.after.as_slice(), &example.bytes].concat();
    let rows = split(protocol, &all);
    let before = split(protocol, &example.after).len();
    let request = rows[..before.min(rows.len())]
        .last()
        .map(|(bytes, verdict)| Decoded::new(protocol, bytes, *verdict, None).fields());
    let rows = rows.get(before..).unwrap_or_default();
    let Some((bytes, verdict)) = rows.first() else {
        return Err(text!("the example has no bytes", "示例中没有字节"));
    };
    let decoded = Decoded::new(protocol, bytes, *verdict, request.as_ref());
    let (expected, found, count) = (&example.status, verdict.status.name(), rows.len());
    if count > 1 || expected != found {
        let why = Text::each(|language| {
            decoded.notes.iter().map(|note| format!(": {}", note.get(language))).collect()
        });
        return Err(match count {
            1 => text!(
                "the example is `{found}`, expected `{expected}`{why}",
                "示例的状态为 `{found}`，应为 `{expected}`{why}",
                why = why
            ),
            _ => text!(
                "the example gives {count} rows, not one; the first is `{found}`{why}",
                "示例被分成了 {count} 行；第一行为 `{found}`{why}",
                why = why
            ),
        });
    }
    let found = verdict.message_name(protocol).unwrap_or_default();
    if let Some(expected) = example.message.as_ref().filter(|expected| *expected != found) {
        return Err(text!(
            "the example is the message `{found}`, expected `{expected}`",
            "示例的报文为 `{found}`，应为 `{expected}`"
        ));
    }
    if let Some(cause) = difference(&example.fields, &decoded.fields()) {
        return Err(cause);
    }
    if example.encodes {
        let written =
            encode(protocol, protocol.message_id(found)?, &example.fields).map_err(|error| error.text())?;
        if written != example.bytes {
            let written = hex::format_start(&written, 64);
            return Err(text!("the example's fields encode to {written}", "示例的字段编码结果为 {written}"));
        }
    }
    Ok(())
}
