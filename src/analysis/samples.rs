//! Reads sample frames, one a line. Whatever is not taken as bytes is reported, with its line.

use crate::hex;
use crate::text::{Text, excerpt};

pub const MOST_TEXT_BYTES: usize = 4 << 20;
const MOST_REMARKS: usize = 50;
const DIRECTIONS: [&str; 11] =
    ["tx", "rx", "send", "sent", "recv", "request", "reply", "发", "收", "发送", "接收"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    /// What the frame is called in findings: its line from 1, or its row in the log.
    pub line: usize,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub line: usize,
    pub cause: Text,
}

impl Remark {
    pub fn text(&self) -> Text {
        let line = self.line;
        text!("line {line}: {cause}", "第 {line} 行：{cause}", cause = self.cause)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Samples {
    pub frames: Vec<Sample>,
    /// What was skipped, or not read as plain hex.
    pub remarks: Vec<Remark>,
}

impl Samples {
    /// Fails if no line is a frame.
    pub fn parse(text: &str) -> Result<Self, Text> {
        if text.len() > MOST_TEXT_BYTES {
            let mib = MOST_TEXT_BYTES >> 20;
            return Err(text!(
                "the samples are over {mib} MiB; a dozen frames are enough",
                "样本超过 {mib} MiB；十几帧就够了"
            ));
        }
        let lines = text.lines().flat_map(|line| line.split('\r'));
        let lines = lines
            .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}' || c == '\x1A'));
        let lines: Vec<(usize, &str)> = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).collect();
        let mark = text_mark(&lines);
        let (mut samples, mut remarked, mut first_fault) = (Self::default(), 0, None);
        for (line, words) in lines {
            let (bytes, cause) = match mark {
                Some(mark) if words.starts_with(mark) => {
                    let cause = samples.frames.is_empty().then(|| {
                        text!(
                            "lines that start with `{mark}` are read as text frames that end in CR LF; give hex if they end otherwise",
                            "以 `{mark}` 开头的行按以 CR LF 结尾的文本帧读取；若结束符不同，请改用十六进制"
                        )
                    });
                    ([words.as_bytes(), b"\r\n"].concat(), cause)
                }
                _ => read_line(words).unwrap_or_else(|cause| {
                    first_fault.get_or_insert_with(|| Remark { line, cause: cause.clone() });
                    (Vec::new(), Some(text!("skipped, as {cause}", "已跳过，因为{cause}", cause = cause)))
                }),
            };
            samples.frames.extend((!bytes.is_empty()).then_some(Sample { line, bytes }));
            let Some(mut cause) = cause else { continue };
            remarked += 1;
            if remarked > MOST_REMARKS {
                let more = remarked - MOST_REMARKS;
                samples.remarks.truncate(MOST_REMARKS);
                cause = text!(
                    "the last of {more} more lines that were skipped in whole or in part",
                    "另有 {more} 行被整行或部分跳过，这是最后一行"
                );
            }
            samples.remarks.push(Remark { line, cause });
        }
        match first_fault {
            _ if !samples.frames.is_empty() => Ok(samples),
            None => Err(no_frames()),
            Some(fault) => {
                Err(text!("{none} ({fault})", "{none}（{fault}）", none = no_frames(), fault = fault.text()))
            }
        }
    }
}

pub(super) fn no_frames() -> Text {
    text!(
        "there are no frames; give one a line, in hex such as `55 00 A1 F6`",
        "没有样本帧；请每行写一帧十六进制数据，如 `55 00 A1 F6`"
    )
}

/// The character that opens most lines, where they are text frames such as `$GPGGA,…` or `:0103…`.
fn text_mark(lines: &[(usize, &str)]) -> Option<char> {
    let opens = |mark: char, line: &str| {
        line.strip_prefix(mark).is_some_and(|rest| {
            let is_spaced_hex = rest.contains(' ') && hex::parse(&rest.replace(mark, " ")).is_ok();
            rest.starts_with(|c: char| c.is_ascii_alphanumeric()) && !is_spaced_hex
        })
    };
    "$!:@~%"
        .chars()
        .find(|&mark| lines.iter().filter(|(_, line)| opens(mark, line)).count() * 2 > lines.len())
}

/// A line's bytes, and what else was on it.
fn read_line(line: &str) -> Result<(Vec<u8>, Option<Text>), Text> {
    let comment = ["#", "//", "/*", " ; ", " -- "].iter().filter_map(|mark| line.find(mark)).min();
    let comment = if line.starts_with(';') || line.starts_with("--") { Some(0) } else { comment };
    let content = &line[..comment.unwrap_or(line.len())];
    if content.is_empty() {
        return Ok((Vec::new(), Some(text!("skipped a comment", "已跳过注释"))));
    }
    let cell = frame_cell(content);
    let digits = without_labels(cell).trim_end().trim_end_matches('□').trim_end();
    let bytes = hex::parse(digits).map_err(|error| error.cause)?;
    let shown = excerpt(if bytes.is_empty() { line } else { digits });
    let cause = if bytes.is_empty() {
        Some(text!("skipped `{shown}`, which has no bytes", "已跳过 `{shown}`：其中没有字节"))
    } else {
        (digits != line).then(|| text!("read only `{shown}`", "只读取了 `{shown}`"))
    };
    Ok((bytes, cause))
}

/// In a row from a spreadsheet, the one cell of spaced hex; or else the whole line.
fn frame_cell(line: &str) -> &str {
    let cells: Vec<&str> = line.split(['\t', ',', ';']).map(str::trim).collect();
    let is_frame = |cell: &str| cell.split_whitespace().count() >= 3 && hex::parse(cell).is_ok();
    let Some(index) = cells.iter().position(|cell| is_frame(cell)) else { return line };
    // A number before the frame is its index, but hex after it may be more of its bytes.
    let is_hex = |cell: &&str| hex::parse(cell).is_ok_and(|bytes| !bytes.is_empty());
    let is_lead = |cell: &&str| cell.parse::<u32>().is_ok() || !is_hex(cell) || after_label(cell).is_some();
    if cells[..index].iter().all(is_lead) && !cells[index + 1..].iter().any(is_hex) {
        cells[index]
    } else {
        line
    }
}

/// Drops the times, numbering and directions before a frame, many of which would pass as hex.
fn without_labels(line: &str) -> &str {
    const MOST_LABELS: usize = 8;
    (0..MOST_LABELS).fold(line.trim_start(), |line, _| after_label(line).map_or(line, str::trim_start))
}

fn after_label(line: &str) -> Option<&str> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let bare = word.trim_matches(['[', ']', '(', ')']);
    let has_form = |form: &str| {
        let fits =
            |(want, found): (u8, u8)| if want == b'9' { found.is_ascii_digit() } else { want == found };
        bare.len() >= form.len() && form.bytes().zip(bare.bytes()).all(fits)
    };
    let is_time = (has_form("99:99") || has_form("9:99")) && !rest.is_empty();
    let is_stamp = is_time || has_form("9999-99-99") || has_form("9999/9");
    let is_number = word.strip_suffix(['.', ')', '、']).is_some_and(|number| number.parse::<u32>().is_ok());
    let is_direction = DIRECTIONS.iter().any(|direction| direction.eq_ignore_ascii_case(bare));
    match word.rsplit_once(['>', '<', '→', '←', '◇', '◆', ']']) {
        // `[55] [00]` is bytes in brackets.
        Some((label, after)) if hex::parse(label).is_err() || is_stamp || !word.contains(']') => {
            Some(&line[word.len() - after.len()..])
        }
        _ if is_stamp || is_number || is_direction => Some(rest),
        _ => {
            // One colon ends a label; several stand between bytes.
            let (label, rest) = line.split_once([':', '：'])?;
            let is_index = !rest.contains([':', '：']) && rest.len() > 2 && !label.contains(' ');
            (is_index || hex::parse(label).is_err()).then_some(rest)
        }
    }
}
