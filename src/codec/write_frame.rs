//! Turns encoded parts into a frame on the wire: lengths, checksums, stuffing and preamble.

use crate::definition::{PayloadSize, Shape};
use crate::hex;
use crate::text::Text;

/// `frame` has its head, payload and tail, with zeros for what is computed here.
pub fn finish(shape: &Shape, mut frame: Vec<u8>) -> Result<Vec<u8>, Text> {
    let (payload, most) = (frame.len().saturating_sub(shape.overhead()), shape.max_payload);
    if payload > most {
        return Err(text!(
            "the payload has {payload} bytes, and the frame holds {most} at most",
            "数据共 {payload} 字节，而该帧最多容纳 {most} 字节"
        ));
    }
    for length in &shape.lengths {
        length.value(payload).and_then(|value| length.probe.write(&mut frame, payload, value)).ok_or_else(
            || {
                text!(
                    "the length field cannot express a payload of {payload} bytes",
                    "长度字段无法表示 {payload} 字节的数据"
                )
            },
        )?;
    }
    for check in &shape.checks {
        let value = check.expected(&frame, payload);
        check.probe.write(&mut frame, payload, value);
    }
    let mut wire =
        shape.preamble.as_ref().map_or(Vec::new(), |preamble| vec![preamble.byte; *preamble.count.end()]);
    let end = frame.len() - shape.after_terminator;
    match (&shape.stuffing, &shape.payload) {
        (Some(stuffed), _) => {
            let (opening, inside) = frame[..end - stuffed.closing.len()].split_at(stuffed.opening);
            wire.extend([opening, &stuffed.method.stuff(inside), &stuffed.closing, &frame[end..]].concat());
        }
        (None, PayloadSize::Terminator(mark))
            if frame[shape.head_size..end - 1].windows(mark.len()).any(|bytes| bytes == mark) =>
        {
            let mark = hex::format(mark);
            return Err(text!(
                "the frame would contain its own terminator, {mark}",
                "帧内不能出现结束符 {mark}"
            ));
        }
        (None, _) => wire.extend(frame),
    }
    Ok(wire)
}
