//! Cuts a text file into lines as it arrives, whatever its encoding and its line endings.

use crate::charset::Charset;

/// A longer line is handed over in pieces.
const MOST_LINE: usize = 4 << 20;

pub struct Line<'a> {
    pub number: u64,
    pub text: &'a str,
    pub charset: Charset,
}

#[derive(Default)]
pub struct Lines {
    utf16: Option<fn([u8; 2]) -> u16>,
    /// The bytes of an unfinished UTF-16 character.
    carried: Vec<u8>,
    line: Vec<u8>,
    ended: u64,
    is_after_cr: bool,
}

/// A frame may start as a byte-order mark does, or as `55 00`, so the whole head must read as text.
fn utf16_order(head: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let units = head.as_chunks::<2>().0;
    let orders: [fn([u8; 2]) -> u16; 2] = [u16::from_le_bytes, u16::from_be_bytes];
    orders.into_iter().find(|read| {
        let ascii = units.iter().filter(|unit| matches!(read(**unit), 9 | 10 | 13 | 32..127)).count();
        let is_marked = units.first().is_some_and(|unit| read(*unit) == 0xFEFF);
        if is_marked { ascii * 4 > units.len() } else { ascii >= 4 && ascii * 10 >= units.len() * 7 }
    })
}

/// Where to cut the start of a line so that no byte of hex is cut in two.
fn whole_words(start: &[u8]) -> usize {
    let gap = start.iter().rposition(|byte| b" \t,-:".contains(byte));
    gap.map_or(start.len() / 4 * 4, |gap| gap + 1)
}

impl Lines {
    pub fn new(head: &[u8]) -> Self {
        Self { utf16: utf16_order(head), ..Self::default() }
    }

    pub fn of_head(head: &[u8]) -> Vec<String> {
        let (mut lines, mut all) = (Self::new(head), Vec::new());
        lines.feed(head, &mut |line| all.push(line.text.to_owned()));
        // The head may end inside a line, which is worth reading only where lines are long.
        if head.len() >= super::HEAD_BYTES {
            lines.line.truncate(if all.len() < 8 { whole_words(&lines.line) } else { 0 });
        }
        lines.finish(&mut |line| all.push(line.text.to_owned()));
        all
    }

    pub fn feed(&mut self, bytes: &[u8], emit: &mut dyn FnMut(Line)) {
        let Some(read) = self.utf16 else { return self.split(bytes, emit) };
        self.carried.extend_from_slice(bytes);
        let mut units = self.carried.as_chunks::<2>().0;
        if let [whole @ .., last] = units
            && (0xD800..0xDC00).contains(&read(*last))
        {
            units = whole;
        }
        let characters = char::decode_utf16(units.iter().copied().map(read));
        let text: String = characters.map(|character| character.unwrap_or('\u{FFFD}')).collect();
        self.carried.drain(..units.len() * 2);
        self.split(text.as_bytes(), emit);
    }

    pub fn finish(&mut self, emit: &mut dyn FnMut(Line)) {
        if !self.line.is_empty() {
            self.hand_over(self.line.len(), emit);
        }
    }

    fn split(&mut self, bytes: &[u8], emit: &mut dyn FnMut(Line)) {
        for piece in bytes.split_inclusive(|byte| matches!(byte, b'\r' | b'\n')) {
            if std::mem::replace(&mut self.is_after_cr, piece.ends_with(b"\r")) && piece == b"\n" {
                continue;
            }
            let content = piece.strip_suffix(b"\r").or(piece.strip_suffix(b"\n"));
            for part in content.unwrap_or(piece).chunks(MOST_LINE) {
                self.line.extend_from_slice(part);
                if self.line.len() > MOST_LINE {
                    self.hand_over(whole_words(&self.line[..MOST_LINE]), emit);
                }
            }
            if content.is_some() {
                self.hand_over(self.line.len(), emit);
                self.ended += 1;
            }
        }
    }

    fn hand_over(&mut self, size: usize, emit: &mut dyn FnMut(Line)) {
        // Files that were joined have a byte-order mark at each seam.
        let bytes = self.line[..size].strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&self.line[..size]);
        let (text, charset) = match Charset::Utf8.decode(bytes) {
            Some(text) => (text, Charset::Utf8),
            None => (Charset::Gbk.decode_lossy(bytes).into(), Charset::Gbk),
        };
        emit(Line { number: self.ended + 1, text: text.trim_end_matches(['\0', '\x1A']), charset });
        self.line.drain(..size);
    }
}
