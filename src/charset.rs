//! Text encodings, on the wire and in files.

use std::borrow::Cow;

use crate::text::Text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Charset {
    #[default]
    Utf8,
    Ascii,
    Gbk,
    Latin1,
}

impl Charset {
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Ascii => "ASCII",
            Self::Gbk => "GBK",
            Self::Latin1 => "Latin-1",
        }
    }

    /// `None` if `bytes` are not valid in this encoding.
    pub fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            _ if bytes.is_ascii() || self == Self::Utf8 => std::str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Self::Utf8 | Self::Ascii => None,
            Self::Gbk => Some(gbk::decode(bytes).into()).filter(|text: &Cow<str>| !text.contains('\u{FFFD}')),
            Self::Latin1 => Some(self.decode_lossy(bytes).into()),
        }
    }

    pub fn decode_lossy(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
            Self::Ascii => {
                bytes.iter().map(|&byte| if byte < 128 { byte.into() } else { '\u{FFFD}' }).collect()
            }
            Self::Gbk => gbk::decode(bytes),
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
        }
    }

    pub fn encode(self, text: &str) -> Result<Vec<u8>, Text> {
        let mut bytes = Vec::with_capacity(text.len());
        for character in text.chars() {
            let refusal = || {
                let name = self.name();
                text!("{name} has no `{character}`", "{name} 中没有字符 `{character}`")
            };
            match self {
                _ if character.is_ascii() || self == Self::Utf8 => {
                    bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
                }
                Self::Utf8 | Self::Ascii => return Err(refusal()),
                Self::Gbk => bytes.extend(gbk::encode(character).ok_or_else(refusal)?),
                Self::Latin1 => bytes.push(u8::try_from(character).map_err(|_| refusal())?),
            }
        }
        Ok(bytes)
    }
}

/// Reads a text file however it was saved: UTF-8 or UTF-16, with or without a byte-order mark, or GBK.
pub fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>, Text> {
    let utf16 = |units: &[u8], read: fn([u8; 2]) -> u16| {
        let (pairs, odd_byte) = units.as_chunks::<2>();
        let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(read)).collect();
        text.ok().filter(|_| odd_byte.is_empty()).map(Cow::Owned)
    };
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Charset::Utf8.decode(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Charset::Utf8.decode(bytes).or_else(|| Charset::Gbk.decode(bytes)),
    };
    text.ok_or_else(|| {
        text!(
            "the file is not text in UTF-8, UTF-16 or GBK; save it as UTF-8",
            "文件不是 UTF-8、UTF-16 或 GBK 文本；请另存为 UTF-8"
        )
    })
}

/// `bytes` as text, if that is what they seem to be, such as a boot log between frames.
pub fn readable(bytes: &[u8]) -> Option<String> {
    // A row can start or end inside a character, so a few may be lost.
    let is_text = |text: &String, least_ascii: usize| {
        let count = |is: fn(&char) -> bool| text.chars().filter(is).count();
        let odd = count(|&c| c == '\u{FFFD}' || (c.is_control() && !"\r\n\t\x1B".contains(c)));
        bytes.len() >= 2 && odd * 12 <= text.chars().count() && count(char::is_ascii) >= least_ascii
    };
    let utf8 = Some(Charset::Utf8.decode_lossy(bytes)).filter(|text| is_text(text, 0));
    // Most pairs of high bytes are valid GBK, so it takes more to be believed.
    utf8.or_else(|| {
        Some(Charset::Gbk.decode_lossy(bytes))
            .filter(|text| bytes.len() >= 6 && is_text(text, 1) && is_common(text))
    })
}

fn is_common(text: &str) -> bool {
    let is_in_gb2312 = |c: char| gbk::encode(c).is_some_and(|code| code.iter().all(|byte| *byte >= 0xA1));
    text.chars().all(|c| c.is_ascii() || c == '\u{FFFD}' || is_in_gb2312(c))
}

#[cfg(not(target_arch = "wasm32"))]
mod gbk {
    pub fn decode(bytes: &[u8]) -> String {
        encoding_rs::GBK.decode_without_bom_handling(bytes).0.into_owned()
    }

    pub fn encode(character: char) -> Option<Vec<u8>> {
        let mut buffer = [0; 4];
        let (bytes, _, unmappable) = encoding_rs::GBK.encode(character.encode_utf8(&mut buffer));
        (!unmappable).then(|| bytes.into_owned())
    }
}

/// The browser's own tables cost no download. It only decodes, so encoding inverts them.
#[cfg(target_arch = "wasm32")]
mod gbk {
    thread_local! {
        static DECODER: Option<web_sys::TextDecoder> = web_sys::TextDecoder::new_with_label("gbk").ok();
        /// By character; zeros where GBK has none.
        static CODES: Vec<[u8; 2]> = {
            let pairs = (0x81..=0xFE).flat_map(|lead| (0x40..=0xFE).map(move |trail| [lead, trail]));
            let pairs: Vec<[u8; 2]> = pairs.filter(|pair| pair[1] != 0x7F).collect();
            let mut codes = vec![[0; 2]; 1 << 16];
            for (character, pair) in decode(pairs.as_flattened()).chars().zip(pairs) {
                if let Some(code @ [0, 0]) = codes.get_mut(character as usize) {
                    *code = pair;
                }
            }
            codes
        };
    }

    pub fn decode(bytes: &[u8]) -> String {
        let text = DECODER.with(|decoder| decoder.as_ref()?.decode_with_u8_array(bytes).ok());
        text.unwrap_or_else(|| super::Charset::Ascii.decode_lossy(bytes))
    }

    pub fn encode(character: char) -> Option<Vec<u8>> {
        CODES.with(|codes| {
            codes.get(character as usize).filter(|pair| **pair != [0; 2]).map(|pair| pair.to_vec())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_printed_text_from_binary() {
        assert_eq!(readable(b"boot v1.2\r\n").as_deref(), Some("boot v1.2\r\n"));
        assert_eq!(readable("启动完成".as_bytes()).as_deref(), Some("启动完成"));
        assert_eq!(readable(&Charset::Gbk.encode("启动完成\n").unwrap()).as_deref(), Some("启动完成\n"));
        assert_eq!(readable(&[0x55, 0x09, 0xB1, 0x02, 0x8A, 0x12, 0xD4]), None);
        assert_eq!(readable(&[0xFF; 8]), None);
    }
}
