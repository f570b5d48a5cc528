//! Directions for a log that names its wires and does not say which is whose.

use super::sink::Sink;
use crate::line::Direction;
use crate::text::excerpt;

#[derive(Default)]
pub struct Channels {
    /// The first two that name no direction, in order of appearance.
    names: Vec<String>,
}

fn named_direction(name: &str) -> Option<Direction> {
    let name = name.to_ascii_lowercase();
    match (name.contains("tx"), name.contains("rx")) {
        (true, false) => Some(Direction::Tx),
        (false, true) => Some(Direction::Rx),
        _ => None,
    }
}

impl Channels {
    pub fn learn(&mut self, name: &str) {
        if self.names.len() < 2
            && named_direction(name).is_none()
            && !self.names.iter().any(|known| known == name)
        {
            self.names.push(name.to_owned());
        }
    }

    /// `None`, with a report, for a third wire.
    pub fn direction(&mut self, name: &str, sink: &mut Sink) -> Option<Option<Direction>> {
        self.learn(name);
        match (named_direction(name), &self.names[..]) {
            (Some(direction), _) => Some(Some(direction)),
            (None, [first, second]) if name == first || name == second => {
                let direction = if name == first { Direction::Tx } else { Direction::Rx };
                if sink.log.report.notes.len() < 2 && direction == Direction::Rx {
                    let (first, second) = (excerpt(first), excerpt(second));
                    sink.note(text!(
                        "`{first}` speaks first and is taken as sent, `{second}` as received",
                        "`{first}` 先出现，视为发送；`{second}` 视为接收"
                    ));
                }
                Some(Some(direction))
            }
            (None, [_, _]) => {
                let name = excerpt(name);
                sink.skip_because(&|| text!("`{name}` is a third channel", "`{name}` 是第三个通道"));
                None
            }
            (None, _) => Some(None),
        }
    }
}
