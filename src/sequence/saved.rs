//! What the user keeps for one protocol. The JSON of these types is a stored format.

use serde::{Deserialize, Serialize};

use super::{Action, Sequence};
use crate::codec::encode;
use crate::definition::{Fields, Protocol};
use crate::hex;
use crate::text::{Text, excerpt};

/// A message with its fields, which follows the definition and its options, or else fixed bytes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedFrame {
    pub name: String,
    /// The digit that sends it, with Alt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<u8>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub message: String,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub fields: Fields,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub hex: String,
    /// What was typed, where `hex` came from text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl SavedFrame {
    pub fn bytes(&self, protocol: &Protocol) -> Result<Vec<u8>, Text> {
        if !self.message.is_empty() {
            let message = protocol.message_id(&self.message)?;
            return encode(protocol, message, &self.fields).map_err(|error| error.text());
        }
        let bytes = hex::parse(&self.hex).map_err(|error| error.text())?;
        if bytes.is_empty() {
            Err(text!("there is nothing to send", "没有可发送的内容"))
        } else {
            Ok(bytes)
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shelf {
    pub frames: Vec<SavedFrame>,
    pub sequences: Vec<Sequence>,
}

impl Shelf {
    fn check_name(&self, name: &str, own: Option<usize>) -> Result<(), Text> {
        if name.is_empty() {
            return Err(text!("Give the frame a name.", "请为此帧命名。"));
        }
        if self.frames.iter().enumerate().any(|(index, frame)| frame.name == name && Some(index) != own) {
            let name = excerpt(name);
            return Err(text!(
                "Another frame is named `{name}`. Choose a different name.",
                "已有名为 `{name}` 的帧，请换一个名称。"
            ));
        }
        Ok(())
    }

    /// Replaces the frame at `index`, or adds one. It takes its key from any frame that had it, and
    /// steps that send it follow a change of name.
    pub fn put(&mut self, index: Option<usize>, mut frame: SavedFrame) -> Result<(), Text> {
        frame.name = frame.name.trim().to_owned();
        self.check_name(&frame.name, index)?;
        self.frames.iter_mut().filter(|other| other.key == frame.key).for_each(|other| other.key = None);
        match index.and_then(|index| self.frames.get_mut(index)) {
            Some(old) => {
                let steps = self.sequences.iter_mut().flat_map(|sequence| &mut sequence.steps);
                for step in steps.filter(|step| step.action == Action::Send && step.what.trim() == old.name) {
                    step.what.clone_from(&frame.name);
                }
                *old = frame;
            }
            None => self.frames.push(frame),
        }
        Ok(())
    }

    pub fn free_key(&self) -> Option<u8> {
        (1..=9).find(|&key| self.frames.iter().all(|frame| frame.key != Some(key)))
    }
}

/// `wanted`, with a number after it if it is taken.
pub fn free_name(wanted: &str, is_taken: &dyn Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number: usize| format!("{wanted} {number}"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
