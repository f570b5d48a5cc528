//! The initialisers of byte arrays in C and in languages like it.

use super::LineReader;
use super::c_syntax::{Comments, unescape};
use super::sink::Sink;
use crate::text::excerpt;

#[derive(Default)]
pub struct CArray {
    comments: Comments,
    /// How many brackets of an initialiser are open.
    depth: usize,
    /// The last character outside an initialiser that was no space.
    before: char,
    /// Braces alone may hold plain hex.
    is_declared: bool,
}

fn byte(item: &str) -> Option<u8> {
    let item =
        item.rsplit_once(')').filter(|_| item.starts_with('(')).map_or(item, |(_, value)| value).trim();
    if let Some(literal) = item.strip_prefix('\'') {
        let (bytes, _) = unescape(literal, b'\'')?;
        return <[u8; 1]>::try_from(bytes).ok().map(|[byte]| byte);
    }
    let item = item.trim_end_matches(['u', 'U']);
    let (digits, radix) = match item.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&item[2..], 16),
        [b'0', b'b' | b'B', ..] => (&item[2..], 2),
        [b'0', ..] => (item, 8),
        [b'-', ..] => return item.parse().ok().map(|byte: i8| byte as u8),
        _ => (item, 10),
    };
    u8::from_str_radix(digits, radix).ok()
}

impl LineReader for CArray {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        let code = self.comments.strip(line) + ",";
        let (mut items, mut start, mut is_quoted, mut is_escaped) = (Vec::new(), 0, false, false);
        let mut is_code = self.depth > 0 || code.contains([';', '=']);
        for (at, character) in code.char_indices() {
            let is_literal = is_quoted || (self.depth > 0 && character == '\'');
            is_quoted ^= is_literal && character == '\'' && !is_escaped;
            is_escaped = is_literal && character == '\\' && !is_escaped;
            match character {
                _ if is_literal => continue,
                '{' | '['
                    if self.depth > 0 || matches!((self.before, character), ('=', _) | (']' | '\0', '{')) =>
                {
                    self.is_declared |= self.depth == 0 && self.before != '\0';
                    (self.depth, is_code) = (self.depth + 1, true);
                }
                ',' | '}' | ']' if self.depth > 0 => {
                    items.extend(Some(code[start..at].trim()).filter(|item| !item.is_empty()));
                    self.depth -= usize::from(character != ',');
                    self.before = '\0';
                }
                ' ' | '\t' | ',' => continue,
                _ => {
                    self.before = character;
                    continue;
                }
            }
            start = at + 1;
        }
        let bytes: Result<Vec<u8>, &str> = items.into_iter().map(|item| byte(item).ok_or(item)).collect();
        match bytes {
            _ if !is_code || is_quoted => sink.skip(code.trim_end_matches(',')),
            Ok(bytes) => {
                sink.log.marks += usize::from(self.is_declared && !bytes.is_empty());
                sink.bytes(None, None, &bytes);
            }
            Err(item) => {
                let item = excerpt(item);
                sink.skip_because(&|| text!("`{item}` is not a byte", "`{item}` 不是一个字节"));
            }
        }
    }
}
