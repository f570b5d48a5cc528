//! Comments and string escapes as C has them, which several formats borrow.

/// Strips the comments of C and of scripts, line by line.
#[derive(Default)]
pub struct Comments {
    is_in_block: bool,
}

impl Comments {
    pub fn strip(&mut self, mut line: &str) -> String {
        let mut code = String::with_capacity(line.len());
        while let Some(next) = line.chars().next() {
            let size = match line.as_bytes() {
                [b'*', b'/', ..] if self.is_in_block => {
                    self.is_in_block = false;
                    code.push(' ');
                    2
                }
                _ if self.is_in_block => next.len_utf8(),
                [b'/', b'*', ..] => {
                    self.is_in_block = true;
                    2
                }
                [b'\'', b'#', b'\'', ..] => {
                    code.push_str("'#'");
                    3
                }
                [b'/', b'/', ..] | [b'#', ..] => break,
                _ => {
                    code.push(next);
                    next.len_utf8()
                }
            };
            line = &line[size..];
        }
        code
    }
}

/// The bytes of a C string up to its closing `quote`, and what follows that.
pub fn unescape(text: &str, quote: u8) -> Option<(Vec<u8>, &str)> {
    let (raw, mut bytes, mut at) = (text.as_bytes(), Vec::new(), 0);
    loop {
        let (byte, size) = match raw.get(at..)? {
            [next, ..] if *next == quote => return Some((bytes, text.get(at + 1..)?)),
            [b'\\', b'x', ..] => (u8::from_str_radix(text.get(at + 2..at + 4)?, 16).ok()?, 4),
            [b'\\', digits @ ..] if matches!(digits, [b'0'..=b'7', ..]) => {
                let count = digits.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
                (u8::from_str_radix(text.get(at + 1..at + 1 + count)?, 8).ok()?, 1 + count)
            }
            [b'\\', letter, ..] => {
                (b"abtnvfr".iter().position(|known| known == letter).map_or(*letter, |n| 7 + n as u8), 2)
            }
            [next, ..] => (*next, 1),
            [] => return None,
        };
        bytes.push(byte);
        at += size;
    }
}
