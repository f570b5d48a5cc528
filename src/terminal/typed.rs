//! What the user types to send: escapes, line endings, and what was typed before.

use serde::{Deserialize, Serialize};

use crate::charset::Charset;
use crate::text::{Place, PlacedError, Text, printable};

const MOST_REMEMBERED: usize = 50;
const MOST_REMEMBERED_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    None,
    Cr,
    Lf,
    #[default]
    Crlf,
}

impl Ending {
    pub fn text(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Cr => "\r",
            Self::Lf => "\n",
            Self::Crlf => "\r\n",
        }
    }

    /// `keys` come from the emulator, in which Enter is CR. It stays so where no ending is chosen.
    pub fn apply_to_keys(self, keys: &str) -> String {
        if self == Self::None { keys.to_owned() } else { keys.replace('\r', self.text()) }
    }
}

/// Each line of `text` with its escapes read, and `ending` after it. With no ending, line breaks stay LF.
pub fn encode_lines(text: &str, charset: Charset, ending: Ending) -> Result<Vec<u8>, PlacedError> {
    if ending == Ending::None {
        return unescape(text, charset);
    }
    let mut bytes = Vec::new();
    for (index, line) in text.strip_suffix('\n').unwrap_or(text).split('\n').enumerate() {
        bytes.extend(unescape(line, charset).map_err(|mut error| {
            error.place.line += index;
            error
        })?);
        bytes.extend(ending.text().bytes());
    }
    Ok(bytes)
}

/// Encodes `text`, in which `\xNN` is that byte in any charset.
pub fn unescape(text: &str, charset: Charset) -> Result<Vec<u8>, PlacedError> {
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let at = text.len() - rest.len();
        let placed = |cause| PlacedError { place: Place::of(text, at), cause };
        let (character, after) = rest.split_at(first.len_utf8());
        if first == '\\' {
            let (byte, size) = escape(after).map_err(placed)?;
            bytes.push(byte);
            rest = &after[size..];
        } else {
            bytes.extend(charset.encode(character).map_err(placed)?);
            rest = after;
        }
    }
    Ok(bytes)
}

/// The byte that the text after a backslash stands for, and how much of the text that takes.
fn escape(text: &str) -> Result<(u8, usize), Text> {
    let byte = match text.chars().next() {
        Some('r') => b'\r',
        Some('n') => b'\n',
        Some('t') => b'\t',
        Some('0') => 0,
        Some('a') => 0x07,
        Some('b') => 0x08,
        Some('e') => 0x1B,
        Some('\\') => b'\\',
        Some('"') => b'"',
        Some('x') => {
            let digits = text.get(1..3).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
            let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
            return byte.map(|byte| (byte, 3)).ok_or_else(|| {
                text!(
                    "`\\x` needs two hex digits, as in `\\x1B`",
                    "`\\x` 后需要两位十六进制数字，例如 `\\x1B`"
                )
            });
        }
        other => {
            let other = printable(&other.map(String::from).unwrap_or_default());
            return Err(text!(
                "`\\{other}` is no escape; use \\r \\n \\t \\0 \\a \\b \\e or \\xNN, and \\\\ for a backslash",
                "`\\{other}` 不是转义符；可用 \\r \\n \\t \\0 \\a \\b \\e 或 \\xNN，反斜杠请写成 \\\\"
            ));
        }
    };
    Ok((byte, 1))
}

/// What was sent from the box, the latest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    text: Vec<String>,
    hex: Vec<String>,
}

impl History {
    pub fn entries(&self, is_hex: bool) -> &[String] {
        if is_hex { &self.hex } else { &self.text }
    }

    pub fn remember(&mut self, is_hex: bool, typed: &str) {
        let entries = if is_hex { &mut self.hex } else { &mut self.text };
        if (1..=MOST_REMEMBERED_BYTES).contains(&typed.len()) {
            entries.retain(|entry| entry != typed);
            entries.insert(0, typed.to_owned());
            entries.truncate(MOST_REMEMBERED);
        }
    }
}
