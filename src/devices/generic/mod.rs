//! Either role of any definition, played from its examples.

mod answer;

use super::{AUTO, Role};
use crate::definition::{Message, Protocol, Sender};
use crate::exchange::{Controls, Heard, Out, Outgoing, Plan, PlanEntry, Poller, Simulator};
use crate::line::Time;

/// A definition with hundreds of messages would otherwise flood its line.
const MOST_UNASKED: usize = 16;

pub struct Generic {
    /// The sender whose messages are not ours to send.
    other: Sender,
    poller: Option<Poller>,
    is_auto: bool,
}

impl Generic {
    pub fn new(protocol: &Protocol, role: Role, is_auto: bool) -> Self {
        let other = if role == Role::Host { Sender::Device } else { Sender::Host };
        let is_ours =
            |name: &str| protocol.message_id(name).is_ok_and(|id| protocol.messages[id].from != other);
        let is_ever_asked = protocol.messages.iter().any(|message| message.is_reply && message.from != other);

        let mut plan = Plan::default_for(protocol);
        plan.entries.retain(|entry| role == Role::Host && is_ours(&entry.message));
        // Requests that the definition's plan does not vouch for may change a real device.
        let is_auto = is_auto || role == Role::Device || !plan.entries.is_empty();
        if plan.entries.is_empty() {
            let is_unasked = |message: &Message| {
                let is_own_kind = match role {
                    Role::Host => {
                        message.reply.is_some() || (message.from == Sender::Host && !message.is_reply)
                    }
                    // A device's own requests would time out against a console that only polls.
                    Role::Device if is_ever_asked => {
                        !message.is_reply && message.reply.is_none() && message.from == Sender::Device
                    }
                    Role::Device => !message.is_reply,
                };
                is_own_kind && message.from != other && message.caution.is_none()
            };
            let ids = (0..protocol.messages.len()).filter(|&id| is_unasked(&protocol.messages[id]));
            let entries = ids.map(|id| PlanEntry::new(protocol, id));
            plan.entries = entries.filter(|entry| entry.frame(protocol).is_ok()).take(MOST_UNASKED).collect();
        }
        Self { other, poller: Poller::new(protocol, &plan, 0).ok(), is_auto }
    }
}

impl Simulator for Generic {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        let protocol = out.protocol;
        let Ok(request) = protocol.message_id(frame.message) else { return };
        let replies = protocol.messages[request].reply.iter().flat_map(|reply| &reply.messages);
        let answer = |&reply| {
            let bytes = answer::answer(protocol, request, frame.fields, reply)?;
            Some(Outgoing::answer(protocol, reply, bytes, out.now))
        };
        let answer = replies.filter(|&&reply| protocol.messages[reply].from != self.other).find_map(answer);
        out.frames.extend(answer.map(Ok));
    }

    /// With no protocol at all, the device is a loopback plug.
    fn hear_damage(&mut self, bytes: &[u8], out: &mut Out) {
        if out.protocol.shapes.is_empty() && self.other == Sender::Host {
            out.send_bytes(bytes.to_vec());
        }
    }

    fn due(&self) -> Option<Time> {
        self.poller.as_ref().filter(|_| self.is_auto)?.due()
    }

    fn speak(&mut self, out: &mut Out) {
        if let Some(mut frame) = self.poller.as_mut().and_then(|poller| poller.take(out.now)) {
            frame.not_before = out.now;
            out.frames.push(Ok(frame));
        }
    }

    fn controls(&mut self, controls: &mut Controls, _: &mut Out) {
        if self.poller.is_some() {
            controls.toggle(AUTO, text!("Send messages periodically", "周期性发送报文"), &mut self.is_auto);
        }
    }
}
