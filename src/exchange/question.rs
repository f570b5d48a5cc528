//! Whether a frame answers a request, by the definition's `reply` and `match`. The log's pairing and
//! the station's wait both ask here, so they cannot disagree.

use crate::codec::{Decoded, Verdict, examples::covers};
use crate::definition::{Key, MessageId, NO_KEY, Protocol};

#[derive(Clone, Debug)]
pub struct Question {
    pub message: MessageId,
    pub verdict: Verdict,
    /// Empty unless a reply must match its fields.
    pub bytes: Vec<u8>,
}

impl Question {
    /// `buffer` is empty, and spares an allocation.
    #[inline(always)]
    pub fn new(
        protocol: &Protocol,
        message: MessageId,
        frame: (&[u8], Verdict),
        mut buffer: Vec<u8>,
    ) -> Self {
        if matches!(&protocol.messages[message].reply, Some(reply) if !reply.matching.is_empty()) {
            buffer.extend_from_slice(frame.0);
        }
        Self { message, verdict: frame.1, bytes: buffer }
    }

    pub fn is_answered_by(&self, protocol: &Protocol, message: MessageId, frame: (&[u8], Verdict)) -> bool {
        let Some(reply) = &protocol.messages[self.message].reply else { return false };
        if !reply.messages.contains(&message) {
            return false;
        }
        let request = (&self.bytes[..], self.verdict);
        for (place, (ours, theirs)) in reply.matching.iter().enumerate() {
            // On a busy bus, decoding both frames would cost more than all the rest.
            let asked = if ours == theirs { in_header(protocol, request, ours) } else { NO_KEY };
            if asked == NO_KEY || asked != in_header(protocol, frame, theirs) {
                return agree(protocol, request, frame, &reply.matching[place..]);
            }
        }
        true
    }
}

/// The raw value of a good frame's header field, or `NO_KEY`.
fn in_header(protocol: &Protocol, (bytes, verdict): (&[u8], Verdict), name: &str) -> Key {
    let Some(binding) = verdict.binding(protocol) else { return NO_KEY };
    let header = &protocol.shapes[binding.shape].header;
    header.iter().find(|(own, _)| own == name).map_or(NO_KEY, |(_, probe)| probe.read(bytes, 0))
}

fn agree(
    protocol: &Protocol,
    request: (&[u8], Verdict),
    reply: (&[u8], Verdict),
    matching: &[(String, String)],
) -> bool {
    let decode = |(bytes, verdict)| Decoded::new(protocol, bytes, verdict, None);
    let (request, reply) = (decode(request), decode(reply));
    // An error reply may lack the field.
    matching.iter().all(|(ours, theirs)| {
        request.field(ours).zip(reply.field(theirs)).is_none_or(|(ours, theirs)| covers(&ours, &theirs))
    })
}
