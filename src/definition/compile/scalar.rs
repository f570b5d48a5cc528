//! Fields that hold one value: how it is stored, and what it means.

use std::sync::Arc;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use super::{Shared, byte_order, keys};
use crate::charset::Charset;
use crate::definition::source::{Data, Entry, Item, Result};
use crate::definition::{
    ByteOrder, Coding, Count, Enum, IntFormat, Key, Meaning, NumberLabel, Scalar, Scale, TimeFormat,
    TimeKind, Variant, Wire, limits,
};
use crate::text::{Text, excerpt, unknown_name};

const NUMBER_KEYS: &[&str] = &["scale", "offset", "unit", "range", "no_reading", "labels", "display"];
const ENUM_KEYS: &[&str] = &["enum", "open", "no_reading"];
const TIME_KEYS: &[&str] = &["time", "epoch", "tick_ms", "no_reading"];

const TYPES: &[&str] = &[
    "u8", "u16", "u24", "u32", "u64", "i8", "i16", "i24", "i32", "i64", "f32", "f64", "bool", "text",
    "bytes", "bcd", "uint", "int", "digits", "decimal", "hex", "bitmap", "booleans", "packed", "reserved",
    "u16le", "u32le", "i16le", "i32le", "f32le", "u16be", "u32be",
];

/// `u16`, `i24le` or `f32be`, as its first letter, size and byte order.
fn sized_type(word: &str, order: ByteOrder) -> Option<(char, IntFormat)> {
    let (word, order) = match (word.strip_suffix("le"), word.strip_suffix("be")) {
        (Some(word), _) => (word, ByteOrder::Little),
        (_, Some(word)) => (word, ByteOrder::Big),
        _ => (word, order),
    };
    let letter = word.chars().next().filter(|letter| "uif".contains(*letter))?;
    let size = (1..=8).find(|size| word[1..] == (size * 8).to_string())?;
    let coding = if letter == 'i' { Coding::TwosComplement } else { Coding::Unsigned };
    (letter != 'f' || size == 4 || size == 8).then_some((letter, IntFormat { size, order, coding }))
}

pub fn unsigned_type(word: &str, order: ByteOrder) -> Option<IntFormat> {
    sized_type(word, order).filter(|(letter, _)| *letter == 'u').map(|(_, format)| format)
}

pub fn require_unsigned(item: &Item, order: ByteOrder) -> Result<IntFormat> {
    unsigned_type(item.str()?, order).ok_or_else(|| {
        item.expected(&text!(
            "an unsigned type such as \"u8\" or \"u16le\"",
            "无符号类型，如 \"u8\" 或 \"u16le\""
        ))
    })
}

/// The wire form that a field's `type` names, and the keys that go with it.
pub fn wire(item: &Item, order: ByteOrder) -> Result<(Wire, &'static [&'static str])> {
    let order = item.read("endian", byte_order)?.unwrap_or(order);
    let kind = item.require("type")?;
    let sign_bit = item.flag("sign_bit")?;
    let size = |most| item.require("size")?.within(1..=most);
    Ok(match (kind.str()?, sized_type(kind.str()?, order)) {
        (_, Some(('f', format))) => (Wire::Float(format), &["endian"]),
        (_, Some((_, format))) => {
            let coding = if sign_bit { Coding::SignBit } else { format.coding };
            (Wire::Int(IntFormat { coding, ..format }), &["endian", "sign_bit"])
        }
        ("bool", _) => (
            Wire::Int(IntFormat::unsigned(item.read("size", |size| size.within(1..=8))?.unwrap_or(1), order)),
            &["endian"],
        ),
        ("bcd", _) => {
            let coding = if sign_bit { Coding::SignedBcd } else { Coding::Bcd };
            (Wire::Int(IntFormat { size: size(8)?, order, coding }), &["endian", "sign_bit"])
        }
        (word @ ("uint" | "int"), _) => {
            let sizes = match item.get("size").map(|size| (size, &size.data)) {
                Some((size, Data::Array(_))) => size.pair(|size| size.within(1..=8))?,
                Some((_, Data::Integer(_))) => size(8)?..=size(8)?,
                _ => 1..=8,
            };
            let size = item.read("write_size", |size| size.within(sizes.clone()))?.unwrap_or(*sizes.start());
            let coding = if word == "int" { Coding::TwosComplement } else { Coding::Unsigned };
            (Wire::SizedInt { format: IntFormat { size, order, coding }, sizes }, &["endian", "write_size"])
        }
        (word @ ("decimal" | "hex"), _) => text_number(item, if word == "hex" { 16 } else { 10 })?,
        ("text", _) => {
            let charsets = [
                ("utf8", Charset::Utf8),
                ("ascii", Charset::Ascii),
                ("gbk", Charset::Gbk),
                ("latin1", Charset::Latin1),
            ];
            let charset = item.read("charset", |word| word.choice(&text!("charset", "字符集"), &charsets))?;
            (
                Wire::Text { charset: charset.unwrap_or_default(), pad: item.read("pad", Item::byte)? },
                &["charset", "pad"],
            )
        }
        ("digits", _) => (Wire::Digits(order), &["endian"]),
        ("bytes", _) => (Wire::Bytes, &[]),
        ("bitmap", _) => {
            let first = item.read("first", |first| first.within(0..=1 << 30))?.unwrap_or(0) as i128;
            let order = item.read("endian", byte_order)?.unwrap_or(ByteOrder::Little);
            if order != ByteOrder::Little {
                size(limits::PAYLOAD_BYTES)?;
            }
            (
                Wire::Bitmap { first, msb_first: item.flag("msb_first")?, order },
                &["first", "msb_first", "endian"],
            )
        }
        ("booleans", _) => (Wire::Booleans(Count::Rest), &[]),
        ("packed", _) => {
            item.require("count")?;
            let width = item.require("width")?.within(1..=64)? as u32;
            (Wire::Bits { shift: 0, width, signed: item.flag("signed")? }, &["width", "signed"])
        }
        ("payload", _) => {
            return Err(kind.fault(text!(
                "only a frame's layout has a payload; for the bytes that are left, use the type \"bytes\"",
                "只有帧的 layout 中才有 payload；剩余字节请使用 \"bytes\" 类型"
            )));
        }
        (word, _) => return Err(kind.fault(unknown_type(word))),
    })
}

/// Knows the names that C and other languages give to the same types.
fn unknown_type(word: &str) -> Text {
    let lower = word.to_ascii_lowercase();
    let ours = match lower.trim_end_matches("_t") {
        "byte" | "char" | "uchar" => "u8".into(),
        "word" | "ushort" => "u16".into(),
        "short" => "i16".into(),
        "dword" => "u32".into(),
        "float" | "single" | "real" => "f32".into(),
        "double" => "f64".into(),
        "string" | "str" | "ascii" => "text".into(),
        "boolean" => "bool".into(),
        other => other.replace("uint", "u").replace("int", "i").replace("float", "f").replace('_', ""),
    };
    let is_known = TYPES.contains(&ours.as_str()) || sized_type(&ours, ByteOrder::Big).is_some();
    if !is_known {
        return unknown_name(&text!("type", "类型"), word, TYPES.iter().copied());
    }
    let shown = excerpt(word);
    text!("unknown type `{shown}`; did you mean `{ours}`?", "未知的类型 `{shown}`；是否想写 `{ours}`？")
}

/// A `const`: bytes, or a number of the field's `type`.
pub fn constant(item: &Item, order: ByteOrder) -> Result<Vec<u8>> {
    let value = item.require("const")?;
    match (&value.data, item.read("type", |_| wire(item, order))?) {
        (_, None) => value.bytes(),
        (Data::Integer(number), Some((Wire::Int(format), _))) => format
            .write(*number)
            .ok_or_else(|| value.fault(text!("{number} does not fit the type", "{number} 超出该类型的范围"))),
        _ => Err(value.fault(text!(
            "with a `type`, a constant is a whole number; for bytes, leave `type` out",
            "带 `type` 的常量必须是整数；如需字节，请去掉 `type`"
        ))),
    }
}

/// With a fixed size and no point, such a number can also be a frame's length or selector.
fn text_number(item: &Item, radix: u32) -> Result<(Wire, &'static [&'static str])> {
    let decimals = item.read("decimals", |decimals| decimals.within(0..=15))?;
    let size = item.get("size").and_then(|size| size.within(1..=16).ok());
    let wire = match size.filter(|_| decimals.is_none()) {
        Some(size) => {
            let order = item.read("endian", byte_order)?.unwrap_or(ByteOrder::Big);
            Wire::Int(IntFormat { size, order, coding: Coding::Digits(radix) })
        }
        None => {
            let digits = item.read("digits", |digits| digits.within(1..=20))?.unwrap_or(1);
            Wire::Number { radix, digits, decimals: decimals.unwrap_or(0) }
        }
    };
    Ok((wire, if radix == 16 { &["digits", "endian"] } else { &["digits", "decimals"] }))
}

/// A member of `bits`: `bit = 7` or `bit = "2..0"`.
pub fn bits_wire(item: &Item, container_bits: usize) -> Result<Wire> {
    let bit = item.require("bit")?;
    let range = match &bit.data {
        Data::Integer(number) => Some(*number..=*number),
        _ => keys::number_range(bit.str()?),
    };
    let top = container_bits as i128 - 1;
    let range = range.filter(|range| *range.start() >= 0 && *range.end() <= top).ok_or_else(|| {
        bit.expected(&text!(
            "a bit from 0 to {top}, or a range such as \"2..0\"",
            " 0 到 {top} 的位号，或 \"2..0\" 这样的范围"
        ))
    })?;
    Ok(Wire::Bits {
        shift: *range.start() as u32,
        width: (range.end() - range.start()) as u32 + 1,
        signed: item.flag("signed")?,
    })
}

/// Gives `wire` its meaning, and returns the keys that go with that.
pub fn scalar(shared: &Shared, item: &Item, wire: Wire) -> Result<(Scalar, &'static [&'static str])> {
    let is_bool = item.get("type").and_then(Item::as_str) == Some("bool");
    let has = |keys: &[&str]| keys.iter().any(|key| item.get(key).is_some());
    let mut scalar = Scalar::new(wire, Meaning::Plain);
    let is_whole = scalar.raw_range().is_some() || matches!(scalar.wire, Wire::Number { .. });
    let (meaning, keys): (Meaning, &[&str]) = match scalar.wire {
        _ if is_bool => (Meaning::Flag, &[]),
        _ if has(&["enum"]) && (is_whole || matches!(scalar.wire, Wire::Text { .. } | Wire::Bytes)) => {
            (Meaning::Enum(Arc::new(enumeration(shared, item, &scalar)?)), ENUM_KEYS)
        }
        _ if has(&["time"]) && is_whole => (Meaning::Time(time_format(item)?), TIME_KEYS),
        Wire::Bits { width: 1, .. } if !has(NUMBER_KEYS) => (Meaning::Flag, &[]),
        _ if is_whole || matches!(scalar.wire, Wire::Float(_)) => (number(shared, item)?, NUMBER_KEYS),
        _ => (Meaning::Plain, &[]),
    };
    scalar.meaning = meaning;
    scalar.unit = item.read("unit", Item::short_str)?.map(crate::text::printable);
    scalar.range = item.read("range", |range| range.pair(Item::number))?;
    scalar.no_reading = item.read("no_reading", |raw| no_reading(raw, &scalar))?;
    if let Some(default) = item.get("default") {
        let by_sender = default.get("host").is_some() || default.get("device").is_some();
        let for_host = if by_sender { default.table(&["host", "device"])?.require("host")? } else { default };
        scalar.default = Some(for_host.json());
        scalar.device_default = default.get("device").map(Item::json);
    }
    Ok((scalar, keys))
}

/// A raw value, or else the field's bits, as vendors write `0x8000` for a signed number.
fn no_reading(item: &Item, scalar: &Scalar) -> Result<Key> {
    let number = item.integer()?;
    keys::of_number(number, scalar).or_else(|cause| match scalar.wire {
        Wire::Int(format)
            if !matches!(format.coding, Coding::Digits(_)) && number >> (format.size * 8) == 0 =>
        {
            Ok(format.interpret(number as u64).unwrap_or(number))
        }
        _ => Err(item.fault(cause)),
    })
}

fn number(shared: &Shared, item: &Item) -> Result<Meaning> {
    let factor = item.read("scale", |scale| {
        Some(scale.number()?).filter(|factor| (1e-15..=1e15).contains(&factor.abs())).ok_or_else(|| {
            scale.expected(&text!("a scale between 1e-15 and 1e15", " 1e-15 到 1e15 之间的系数"))
        })
    })?;
    let offset = item.read("offset", |offset| {
        Some(offset.number()?).filter(|number| number.abs() <= 1e15).ok_or_else(|| {
            offset.expected(&text!("an offset between -1e15 and 1e15", " -1e15 到 1e15 之间的偏移"))
        })
    })?;
    let (factor, offset) = (factor.unwrap_or(1.0), offset.unwrap_or(0.0));
    let decimals =
        |number: f64| number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len().min(15));
    let label = |entry: &Entry| {
        let not_numbers = || {
            entry.fault(text!(
                "expected a number or a range such as \"1..48\"",
                "应为数字或 \"1..48\" 这样的范围"
            ))
        };
        Ok(NumberLabel {
            range: keys::number_range(&entry.key).ok_or_else(not_numbers)?,
            label: entry.item.text()?,
        })
    };
    let labels = item.read("labels", |table| shared.inline_or_named("labels", table)?.entries())?;
    let labels = labels.unwrap_or_default().iter().map(label).collect::<Result<_>>()?;
    let hex = item.read("display", |word| {
        word.choice(&text!("display", "显示方式"), &[("decimal", false), ("hex", true)])
    })?;
    Ok(Meaning::Number {
        scale: Scale { factor, offset, decimals: decimals(factor).max(decimals(offset)) },
        labels: Arc::new(labels),
        hex: hex.unwrap_or(false),
    })
}

fn enumeration(shared: &Shared, item: &Item, subject: &Scalar) -> Result<Enum> {
    let table = shared.inline_or_named("enum", item.require("enum")?)?;
    let mut variants: Vec<Variant> = Vec::new();
    let mut seen = std::collections::BTreeMap::new();
    for entry in table.entries()? {
        let name = entry.name()?.to_owned();
        let is_table = matches!(entry.item.data, Data::Table(_));
        let value =
            if is_table { entry.item.table(&["value", "label"])?.require("value")? } else { &entry.item };
        let key = match value.as_str().and_then(|word| keys::of_spelling(word, &subject.wire)) {
            Some(key) => key,
            None => keys::of_number(value.integer()?, subject),
        };
        let key = key.map_err(|cause| value.fault(cause))?;
        if let Some(other) = seen.insert(key, &entry.key) {
            return Err(value.fault(text!("`{other}` already has this value", "`{other}` 已使用此值")));
        }
        variants.push(Variant { label: entry.item.label(&name)?, name, key });
    }
    if variants.is_empty() {
        return Err(table.expected(&text!("at least one value", "至少一个值")));
    }
    Ok(Enum { variants, open: item.flag("open")? })
}

fn time_format(item: &Item) -> Result<TimeFormat> {
    let kinds =
        [("datetime", TimeKind::DateTime), ("date", TimeKind::Date), ("time_of_day", TimeKind::TimeOfDay)];
    let epoch = item.read("epoch", |epoch| {
        let word = epoch.str()?.trim_end_matches('Z');
        let time = word.parse().or_else(|_| word.parse().map(|day: NaiveDate| day.and_time(NaiveTime::MIN)));
        let what: Text = text!("a date such as 2000-01-01", " 2000-01-01 这样的日期");
        time.map(|time: NaiveDateTime| time.and_utc().timestamp_millis()).map_err(|_| epoch.expected(&what))
    })?;
    Ok(TimeFormat {
        kind: item.require("time")?.choice(&text!("kind of time", "时间类型"), &kinds)?,
        epoch_ms: epoch.unwrap_or(0),
        tick_ms: item.read("tick_ms", |tick| tick.within(1..=86_400_000))?.unwrap_or(1000) as i64,
    })
}
