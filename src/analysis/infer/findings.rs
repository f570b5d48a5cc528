//! What a model found, for programs.

use serde_json::{Value as Json, json};

use super::layout::{Layout, Size};
use super::model::Model;
use super::parts::Parts;
use super::wrapping::Wrapping;
use crate::definition::{ByteOrder, Coding};
use crate::hex;

/// One object for each layout, as `docs/inference.md` lists.
pub fn findings(model: &Model) -> Json {
    let endian = |order| if order == ByteOrder::Little { "little" } else { "big" };
    let layout = |layout: &Layout| {
        let length = layout.length().zip(Parts::of(layout).counted).map(|(length, (counts, adjust))| {
            json!({
                "offset": length.offset,
                "size": length.format.size,
                "endian": endian(length.format.order),
                "ascii": length.format.coding != Coding::Unsigned,
                "counts": counts,
                "unit": length.unit,
                "adjust": adjust,
            })
        });
        let checksum = layout.check.map(|check| {
            json!({
                "algorithm": check.algorithm.name(),
                "start": check.start,
                "end": -((check.gap + check.format.size + check.trailer) as i64),
                "endian": endian(check.format.order),
                "ascii": check.is_ascii(),
                "add": check.add,
            })
        });
        json!({
            "samples": layout.frames.len(),
            "preamble": if let Wrapping::Preamble { byte, .. } = model.wrapping { Some(hex::format(&[byte])) } else { None },
            "stuffing": model.wrapping.stuffed().map(|stuffed| stuffed.name),
            "sync": layout.syncs.iter().map(|sync| hex::format(sync)).collect::<Vec<_>>(),
            "trailer": (!layout.trailer.is_empty()).then(|| hex::format(&layout.trailer)),
            "fixed_size": if let Size::Fixed(size) = layout.size { Some(size) } else { None },
            "length": length,
            "command_offset": layout.command.as_ref().map(|place| place.start),
            "checksum": checksum,
        })
    };
    model.layouts.iter().map(layout).collect()
}
