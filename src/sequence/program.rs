//! A sequence as it is stored, and as it is checked before anything is sent.

use serde::{Deserialize, Serialize};

use super::SavedFrame;
use crate::capture::filter::Filter;
use crate::charset::Charset;
use crate::definition::Protocol;
use crate::line::{Time, milliseconds};
use crate::terminal::unescape;
use crate::text::{Text, printable, unknown_name};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sequence {
    pub name: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Send,
    Wait,
    Check,
    Pause,
}

impl Action {
    pub const ALL: [Self; 4] = [Self::Send, Self::Wait, Self::Check, Self::Pause];

    pub fn label(self) -> Text {
        match self {
            Self::Send => text!("Send", "发送"),
            Self::Wait => text!("Wait", "等待"),
            Self::Check => text!("Check", "检查"),
            Self::Pause => text!("Pause", "延时"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub action: Action,
    /// What to send, or the filter to wait for or to check.
    #[serde(default)]
    pub what: String,
    /// A wait's timeout, or a pause's length.
    #[serde(default)]
    pub ms: u32,
}

impl Step {
    pub(super) fn text(&self) -> Text {
        let what = match self.action {
            Action::Pause => format!("{} ms", self.ms),
            _ => printable(self.what.trim()),
        };
        text!("{action} {what}", "{action} {what}", action = self.action.label())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepError {
    pub index: usize,
    pub cause: Text,
}

pub(super) enum Instruction {
    Send(Vec<u8>),
    Wait { filter: Filter, timeout: Time, is_for_text: bool },
    Check { filter: Filter, expression: String },
    Pause(Time),
}

pub struct Program {
    pub(super) sequence: Sequence,
    pub(super) instructions: Vec<Instruction>,
}

impl Program {
    /// Quoted text is sent in `charset`.
    pub fn new(
        sequence: &Sequence,
        frames: &[SavedFrame],
        protocol: &Protocol,
        charset: Charset,
    ) -> Result<Self, StepError> {
        let mut has_waited = false;
        let mut compile = |step: &Step| {
            let what = step.what.trim();
            let filter = || Filter::parse(&step.what, protocol).map_err(|error| error.text(&step.what));
            has_waited |= step.action == Action::Wait;
            Ok(match step.action {
                Action::Send => Instruction::Send(bytes_to_send(what, frames, protocol, charset)?),
                Action::Wait if step.ms == 0 => {
                    return Err(text!("give the wait a timeout of 1 ms or more", "请设置至少 1 ms 的超时"));
                }
                Action::Wait => Instruction::Wait {
                    filter: filter()?,
                    timeout: milliseconds(step.ms),
                    is_for_text: what.starts_with('"') || what.starts_with("text "),
                },
                Action::Check if !has_waited => {
                    return Err(text!(
                        "a check looks at the frame that a wait found; put a wait before it",
                        "检查针对的是“等待”收到的帧；请在它之前加一个等待步骤"
                    ));
                }
                Action::Check if what.is_empty() => {
                    return Err(text!(
                        "write what to check, such as `voltage in 44..55`",
                        "请填写检查条件，例如 `voltage in 44..55`"
                    ));
                }
                Action::Check => Instruction::Check { filter: filter()?, expression: what.to_owned() },
                Action::Pause => Instruction::Pause(milliseconds(step.ms)),
            })
        };
        if sequence.steps.is_empty() {
            return Err(StepError { index: 0, cause: text!("add a step first", "请先添加步骤") });
        }
        let steps = sequence.steps.iter().enumerate();
        let instructions =
            steps.map(|(index, step)| compile(step).map_err(|cause| StepError { index, cause }));
        Ok(Self { instructions: instructions.collect::<Result<_, _>>()?, sequence: sequence.clone() })
    }
}

/// `what` is a saved frame's name, a quoted text, a message's name with any fields as JSON, or hex.
fn bytes_to_send(
    what: &str,
    frames: &[SavedFrame],
    protocol: &Protocol,
    charset: Charset,
) -> Result<Vec<u8>, Text> {
    if let Some(frame) = frames.iter().find(|frame| frame.name == what) {
        return frame.bytes(protocol);
    }
    if let Some(quoted) = what.strip_prefix('"').filter(|_| what != "\"\"") {
        let text =
            quoted.strip_suffix('"').ok_or_else(|| text!("the quote is not closed", "引号没有闭合"))?;
        return unescape(text, charset).map_err(|mut error| {
            error.place.column += 1;
            error.text()
        });
    }
    let (name, fields) = what.split_at(what.find('{').unwrap_or(what.len()));
    let message = name.trim();
    if protocol.message_id(message).is_ok() {
        let fields = match serde_json::from_str(if fields.is_empty() { "{}" } else { fields }) {
            Ok(serde_json::Value::Object(fields)) => fields,
            _ => {
                return Err(text!(
                    "write the fields as JSON, such as {{\"address\": 1}}",
                    "请用 JSON 书写字段，例如 {{\"address\": 1}}"
                ));
            }
        };
        return SavedFrame { message: message.to_owned(), fields, ..SavedFrame::default() }.bytes(protocol);
    }
    // A name such as `ab` or `feed`, left behind by a deleted frame, must not go out as hex.
    let is_name = message.starts_with(char::is_alphabetic)
        && (message.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit())
            || !message.contains(|c: char| c.is_ascii_digit() || c.is_uppercase() || c == ' '));
    if is_name {
        let messages = protocol.messages.iter().map(|message| message.name.as_str());
        let known = frames.iter().map(|frame| frame.name.as_str()).chain(messages);
        return Err(unknown_name(&text!("frame or message", "帧或报文"), message, known));
    }
    SavedFrame { hex: what.to_owned(), ..SavedFrame::default() }.bytes(protocol)
}
