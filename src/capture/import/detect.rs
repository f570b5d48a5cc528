//! Tells a file's format from its start, by letting every reader try.

use super::lines::Line;
use super::sink::{Log, Sink};
use super::{Format, ImportError, pcap};
use crate::charset::Charset;
use crate::text::Text;

/// The format, and a note if the user may have expected another.
pub fn format(head: &[u8], lines: &[String]) -> Result<(Format, Option<Text>), ImportError> {
    if pcap::has_magic(head) {
        return Ok((Format::Pcapng, None));
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\x1F\x8B\x08") {
        let cause = text!(
            "this is a compressed file, a workbook or an analyser's session; unpack it, or export it as CSV",
            "这是压缩文件、工作簿或分析仪的会话文件；请先解压，或导出为 CSV"
        );
        return Err(ImportError { cause, candidates: vec![Format::Raw] });
    }
    let characters = || lines.iter().flat_map(|line| line.chars());
    let unprintable = characters().filter(|&c| c == '\u{FFFD}' || (c.is_control() && c != '\t')).count();
    let is_text = unprintable * 20 <= characters().count();
    match tool(lines, is_text)? {
        Some(format) => Ok((format, None)),
        None if is_text => hex_or_text(lines),
        None if is_mostly_hex(head) => Err(almost_hex(&text!(
            "it has characters that are not text in UTF-8, UTF-16 or GBK",
            "其中有不属于 UTF-8、UTF-16 或 GBK 文本的字符"
        ))),
        None => Ok((Format::Raw, None)),
    }
}

fn trial(format: Format, lines: &[String]) -> Log {
    let mut log = Log::new(format);
    if let Some(mut reader) = format.line_reader(lines) {
        let mut sink = Sink { log: &mut log, emit: &mut |_| {} };
        for (number, text) in (1..).zip(lines) {
            sink.read(Line { number, text, charset: Charset::Utf8 }, reader.as_mut());
        }
    }
    log
}

/// The one tool whose marks the file has.
fn tool(lines: &[String], is_text: bool) -> Result<Option<Format>, ImportError> {
    // Only a terminal's log has unprintable characters; an array among them is some frame's payload.
    let tools = Format::ALL
        .into_iter()
        .filter(|format| *format != Format::Hex && (is_text || *format != Format::CArray));
    let mut found: Vec<(Format, usize)> = tools.map(|format| (format, trial(format, lines).marks)).collect();
    let most = found.iter().map(|(_, marks)| *marks).max().unwrap_or_default();
    // A binary capture may carry a line or two that look like a log's.
    found.retain(|(_, marks)| *marks > 0 && marks * 4 >= most && (is_text || marks * 10 >= lines.len()));
    match found[..] {
        [] => Ok(None),
        [(format, _)] => Ok(Some(format)),
        [(first, _), (second, _), ..] => Err(ImportError {
            cause: text!(
                "the file has lines of both {first} and {second}; choose the format to read",
                "文件中同时有 {first} 和 {second} 的行；请选择要读取的格式",
                first = first.label(),
                second = second.label()
            ),
            candidates: found.iter().map(|(format, _)| *format).collect(),
        }),
    }
}

fn hex_or_text(lines: &[String]) -> Result<(Format, Option<Text>), ImportError> {
    let filled = || lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let Log { report, marks, .. } = trial(Format::Hex, lines);
    let is_record =
        |line: &str| line.strip_prefix(':').is_some_and(|rest| rest.bytes().all(|c| c.is_ascii_hexdigit()));
    if marks > 0 && filled().filter(|line| is_record(line)).count() * 2 > marks {
        return Err(almost_hex(&text!(
            "its lines start with `:`, as frames of Modbus ASCII do, which are raw bytes",
            "各行以 `:` 开头，像是 Modbus ASCII 帧，应按原始字节读取"
        )));
    }
    // Lines above the first data are a title, however many they are, if the data is plainly hex.
    let has_hex_runs = filled().any(has_hex_run);
    let first_data = lines.iter().position(|line| has_hex_run(line)).unwrap_or_default() as u64;
    let title = report.problems.iter().filter(|problem| problem.line <= first_data).count() as u64;
    if marks > 0 && marks as u64 >= report.problem_count - title {
        return Ok((Format::Hex, None));
    }
    let doubtful =
        report.problems.iter().find(|problem| problem.line > first_data).or(report.problems.first());
    match doubtful {
        Some(problem) if has_hex_runs || is_mostly_hex(lines.join(" ").as_bytes()) => {
            let line = problem.line;
            Err(almost_hex(&text!(
                "line {line} would be {cause}",
                "第 {line} 行{cause}",
                cause = problem.cause
            )))
        }
        Some(_) => {
            let note = text!(
                "the file is text in no known log format, so its characters are taken as the line's bytes",
                "文件是文本，但不是已知的日志格式，因此其字符被当作线路上的字节"
            );
            Ok((Format::Raw, filled().all(str::is_ascii).then_some(note)))
        }
        None => Ok((if filled().any(|line| line.len() > 3) { Format::Hex } else { Format::Raw }, None)),
    }
}

fn almost_hex(cause: &Text) -> ImportError {
    ImportError {
        cause: text!(
            "the file looks like hex, but {cause}; correct it, or choose the format",
            "文件看起来是十六进制文本，但{cause}；请修正文件，或选择格式",
            cause = cause
        ),
        candidates: vec![Format::Hex, Format::Raw],
    }
}

/// Four bytes in a row, written as a log would write them.
fn has_hex_run(line: &str) -> bool {
    let is_hex = |word: &str| word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let mut run = 0;
    line.matches("0x").count() + line.matches("\\x").count() >= 4
        || line.split(|c: char| c.is_whitespace() || "[]<>=:：".contains(c)).any(|word| {
            run = if word.len() == 2 && is_hex(word) { run + 1 } else { 0 };
            run == 4 || (word.len() >= 8 && is_hex(word) && word.contains(char::is_alphabetic))
        })
}

/// Zeros are left out, for the sake of wide encodings.
fn is_mostly_hex(bytes: &[u8]) -> bool {
    let solid = || bytes.iter().filter(|byte| **byte != 0 && !byte.is_ascii_whitespace());
    let digits = solid().filter(|byte| byte.is_ascii_hexdigit()).count();
    digits >= 5 && digits * 10 >= solid().count() * 8
}
