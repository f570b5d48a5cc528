//! User-set options. They are settled on the source tree, before anything is compiled.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::limits;
use super::source::{Data, Entry, Item, Result};
use crate::text::{Text, excerpt, unknown_name};

/// Option values by key.
pub type Options = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq)]
pub struct ProtocolOption {
    pub key: String,
    pub label: Text,
    pub description: Option<Text>,
    pub kind: OptionKind,
    pub default: String,
    pub value: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum OptionKind {
    Choice(Vec<(String, Text)>),
    Integer(RangeInclusive<i128>),
}

impl ProtocolOption {
    fn check(&self, value: &str) -> std::result::Result<(), Text> {
        let key = &self.key;
        match &self.kind {
            OptionKind::Choice(values) if values.iter().any(|(known, _)| known == value) => Ok(()),
            OptionKind::Choice(values) => Err(unknown_name(
                &text!("value of `{key}`", " `{key}` 取值"),
                value,
                values.iter().map(|(known, _)| known.as_str()),
            )),
            OptionKind::Integer(range) if value.parse().is_ok_and(|number: i128| range.contains(&number)) => {
                Ok(())
            }
            OptionKind::Integer(range) => {
                let (least, most, value) = (range.start(), range.end(), excerpt(value));
                Err(text!(
                    "`{key}` takes a whole number from {least} to {most}, not `{value}`",
                    "`{key}` 应为 {least} 到 {most} 的整数，而不是 `{value}`"
                ))
            }
        }
    }
}

/// An option's value may be written as a number or as text.
pub fn word(item: &Item) -> Result<String> {
    match item.data {
        Data::Integer(number) => Ok(number.to_string()),
        _ => item.name().map(str::to_owned),
    }
}

pub fn declared(root: &Item) -> Result<Vec<ProtocolOption>> {
    let entries = root.read("option", Item::entries)?.unwrap_or_default();
    if let Some(extra) = entries.get(limits::OPTIONS) {
        let most = limits::OPTIONS;
        return Err(
            extra.fault(text!("a definition has {most} options at most", "协议定义最多 {most} 个选项"))
        );
    }
    entries.iter().map(declare).collect()
}

fn declare(entry: &Entry) -> Result<ProtocolOption> {
    let table = entry.item.table(&["label", "description", "values", "range", "default"])?;
    let (kind, first) = match table.read("range", |range| range.pair(Item::integer))? {
        Some(range) => (OptionKind::Integer(range.clone()), range.start().to_string()),
        None => {
            let values = choices(table.require("values")?)?;
            let first = values[0].0.clone();
            (OptionKind::Choice(values), first)
        }
    };
    let default = table.read("default", word)?.unwrap_or(first);
    let option = ProtocolOption {
        key: entry.name()?.to_owned(),
        label: table.label(&entry.key)?,
        description: table.read("description", Item::text)?,
        kind,
        value: default.clone(),
        default,
    };
    option.check(&option.default).map_err(|cause| table.get("default").unwrap_or(table).fault(cause))?;
    Ok(option)
}

fn choices(values: &Item) -> Result<Vec<(String, Text)>> {
    let choices: Result<Vec<(String, Text)>> = match &values.data {
        Data::Table(entries) => {
            entries.iter().map(|entry| Ok((entry.name()?.into(), entry.item.text()?))).collect()
        }
        _ => values.array()?.iter().map(|value| Ok((word(value)?, Text::plain(word(value)?)))).collect(),
    };
    let most = limits::OPTION_VALUES;
    Some(choices?).filter(|choices| (1..=most).contains(&choices.len())).ok_or_else(|| {
        values.fault(text!("an option has 1 to {most} values", "每个选项应有 1 到 {most} 个取值"))
    })
}

fn position(options: &[ProtocolOption], key: &str) -> std::result::Result<usize, Text> {
    let keys = || options.iter().map(|option| option.key.as_str());
    keys().position(|known| known == key).ok_or_else(|| unknown_name(&text!("option", "选项"), key, keys()))
}

pub fn choose(options: &mut [ProtocolOption], chosen: &Options) -> std::result::Result<(), Text> {
    for (key, value) in chosen {
        let option = &mut options[position(options, key)?];
        option.check(value)?;
        option.value.clone_from(value);
    }
    Ok(())
}

/// Replaces each `by_option` table with its value, and drops each table whose `if_option` does not hold.
pub fn apply(item: &mut Item, options: &[ProtocolOption]) -> Result<()> {
    while let Some(key) = item.get("by_option") {
        let option = &options[position(options, key.str()?).map_err(|cause| key.fault(cause))?];
        *item = substitute(item, option)?;
    }
    match &mut item.data {
        Data::Array(items) => *items = keep(std::mem::take(items), |item| item, options)?,
        Data::Table(entries) => {
            entries.retain(|entry| entry.key != "if_option");
            *entries = keep(std::mem::take(entries), |entry| &mut entry.item, options)?;
        }
        _ => {}
    }
    Ok(())
}

fn substitute(table: &Item, option: &ProtocolOption) -> Result<Item> {
    match &option.kind {
        OptionKind::Integer(_) => {
            table.table(&["by_option"])?;
            Ok(Item { at: table.at, data: Data::Integer(option.value.parse().unwrap_or_default()) })
        }
        OptionKind::Choice(values) => {
            let values = values.iter().map(|(value, _)| value.as_str());
            table.table(&values.clone().chain(["by_option"]).collect::<Vec<_>>())?;
            values.into_iter().try_for_each(|value| table.require(value).map(drop))?;
            table.require(&option.value).cloned()
        }
    }
}

fn keep<T>(all: Vec<T>, item: fn(&mut T) -> &mut Item, options: &[ProtocolOption]) -> Result<Vec<T>> {
    let mut kept = Vec::with_capacity(all.len());
    for mut one in all {
        if holds(item(&mut one), options)? {
            apply(item(&mut one), options)?;
            kept.push(one);
        }
    }
    Ok(kept)
}

fn holds(table: &Item, options: &[ProtocolOption]) -> Result<bool> {
    let mut all_hold = true;
    for entry in table.read("if_option", Item::entries)?.unwrap_or_default() {
        let option = &options[position(options, &entry.key).map_err(|cause| entry.fault(cause))?];
        let mut any_holds = false;
        for item in entry.item.one_or_many() {
            let value = word(item)?;
            option.check(&value).map_err(|cause| item.fault(cause))?;
            any_holds |= value == option.value;
        }
        all_hold &= any_holds;
    }
    Ok(all_hold)
}
