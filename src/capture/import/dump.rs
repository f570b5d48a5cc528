//! `xxd` and `hexdump -C`: an offset, bytes, and the same bytes as text, which is not data.

use super::sink::Sink;
use super::{Format, LineReader};
use crate::hex;

/// A few `*` lines could otherwise stand for more bytes than any file may have.
const MOST_REPEATED: u64 = 64 << 20;

pub struct Dump {
    is_xxd: bool,
    /// The offset that the next line should have.
    next: Option<u64>,
    last: Vec<u8>,
    is_repeating: bool,
    repeated: u64,
}

impl Dump {
    pub fn new(format: Format) -> Self {
        Self { is_xxd: format == Format::Xxd, next: None, last: Vec::new(), is_repeating: false, repeated: 0 }
    }

    fn parse(&self, line: &str) -> Option<(u64, Vec<u8>)> {
        let (offset, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let offset = if self.is_xxd { offset.strip_suffix(':')? } else { offset };
        let offset = u64::from_str_radix(offset, 16).ok().filter(|_| offset.len() >= 4)?;
        let rest = rest.trim_start();
        if self.is_xxd {
            let (groups, shown) = rest.split_once("  ").unwrap_or((rest, ""));
            return Some((offset, in_shown_order(groups, shown.trim())?));
        }
        // `od` puts its text after `>`, and Wireshark after three spaces.
        let pairs = rest.split(['|', '>']).next()?.split("   ").next()?;
        let are_pairs = pairs.split_whitespace().all(|pair| pair.len() == 2);
        Some((offset, hex::parse(pairs).ok().filter(|_| are_pairs)?))
    }

    fn repeat(&mut self, size: u64, sink: &mut Sink) {
        self.repeated = self.repeated.saturating_add(size);
        if self.repeated > MOST_REPEATED {
            let (line, most) = (sink.log.line, MOST_REPEATED >> 20);
            sink.log.failure.get_or_insert(text!(
                "line {line}: the `*` lines stand for more than {most} MiB; import the binary file instead",
                "第 {line} 行：`*` 行代表的数据超过 {most} MiB；请改为导入二进制文件"
            ));
            return;
        }
        let run = self.last.repeat((size.min(4096) as usize).div_ceil(self.last.len()));
        for start in (0..size as usize).step_by(run.len()) {
            sink.bytes(None, None, &run[..run.len().min(size as usize - start)]);
        }
    }
}

/// `xxd -e` reverses each group, which only the text column gives away.
fn in_shown_order(groups: &str, shown: &str) -> Option<Vec<u8>> {
    let shows = |bytes: &[u8]| {
        let text: String =
            bytes.iter().map(|&byte| if (32..127).contains(&byte) { byte.into() } else { '.' }).collect();
        text.trim() == shown
    };
    let bytes = hex::parse(groups).ok()?;
    if shown.is_empty() || shows(&bytes) {
        return Some(bytes);
    }
    let reversed =
        groups.split(' ').flat_map(|group| hex::parse(group).unwrap_or_default().into_iter().rev());
    Some(Some(reversed.collect::<Vec<u8>>()).filter(|reversed| shows(reversed)).unwrap_or(bytes))
}

impl LineReader for Dump {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        if line.trim() == "*" && !self.last.is_empty() {
            self.is_repeating = true;
            return;
        }
        let Some((offset, bytes)) = self.parse(line.trim()) else { return sink.skip(line) };
        let follows = offset == self.next.unwrap_or(0);
        sink.log.marks += usize::from(!bytes.is_empty() && (self.is_xxd || follows || line.contains('|')));
        let gap = self.next.map_or(0, |next| offset.saturating_sub(next));
        if gap > 0 && self.is_repeating {
            self.repeat(gap, sink);
        } else if gap > 0 {
            let cause = || text!("{gap} bytes are missing before it", "此行之前缺少 {gap} 个字节");
            sink.problem(&cause);
            sink.idle(None);
        }
        sink.bytes(None, None, &bytes);
        (self.next, self.is_repeating) = (Some(offset.saturating_add(bytes.len() as u64)), false);
        self.last = bytes;
    }

    fn finish(&mut self, sink: &mut Sink) {
        if self.is_repeating {
            sink.skip_because(&|| text!("no offset follows the `*`", "`*` 之后没有偏移量"));
        }
    }
}
