//! A frame's `stuffing`.

use crate::definition::source::{Data, Entry, Item, Result};
use crate::definition::{Stuffed, Stuffing};
use crate::text::unknown_name;

pub fn stuffed(item: &Item, opening: usize, closing: Vec<u8>) -> Result<Stuffed> {
    let method = match &item.data {
        Data::String(word) => match word.as_str() {
            "slip" => Stuffing::Escapes(vec![(0xC0, vec![0xDB, 0xDC]), (0xDB, vec![0xDB, 0xDD])]),
            "hex" => Stuffing::Hex,
            "cobs" if closing == [0] => Stuffing::Cobs,
            "cobs" => {
                return Err(item.fault(text!(
                    "a COBS frame ends in `{{ const = \"00\" }}`",
                    "COBS 帧必须以 `{{ const = \"00\" }}` 结尾"
                )));
            }
            _ => {
                return Err(item.fault(unknown_name(
                    &text!("stuffing", "转义方式"),
                    word,
                    ["slip", "cobs", "hex"],
                )));
            }
        },
        _ if item.get("escape").is_some() => {
            item.table(&["escape", "xor", "bytes"])?;
            let (escape, mut bytes) = (item.require("escape")?.byte()?, item.require("bytes")?.bytes()?);
            bytes.push(escape);
            Stuffing::Xor { escape, xor: item.read("xor", Item::byte)?.unwrap_or(0), bytes }
        }
        _ => {
            let escape = |entry: &Entry| match crate::hex::parse(&entry.key).as_deref() {
                Ok(&[byte]) => Ok((byte, entry.item.bytes()?)),
                _ => Err(entry.fault(text!(
                    "expected one byte in hex, as in `7E = \"7D 02\"`",
                    "应为一个十六进制字节，如 `7E = \"7D 02\"`"
                ))),
            };
            Stuffing::Escapes(item.entries()?.iter().take(256).map(escape).collect::<Result<_>>()?)
        }
    };
    Ok(Stuffed { method, opening, closing })
}
