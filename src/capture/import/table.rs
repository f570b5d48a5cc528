//! CSV, from Saleae Logic or from our own export, also after a spreadsheet has saved it again.

use super::c_syntax::unescape;
use super::channels::Channels;
use super::sink::Sink;
use super::stamp::{self, Clock, Stamp};
use super::{Format, LineReader, jsonl};
use crate::capture::record::{event_of, json_of};
use crate::hex;
use crate::line::{LineEvent, Time};

#[derive(Default)]
pub struct Table {
    is_ours: bool,
    /// In lower case. Empty above the header.
    columns: Vec<String>,
    delimiter: char,
    /// Saleae shows bytes as characters, so that `5` is 0x35.
    is_ascii: bool,
    channels: Channels,
    clock: Clock,
}

/// Twice what an export can have. The rest of a line is not read.
const MOST_CELLS: usize = 2048;
const SALEAE_TIME: &[&str] = &["time [s]", "time[s]", "start_time"];
const SALEAE_VALUE: &[&str] = &["value", "data"];

fn cells(line: &str, delimiter: char) -> Vec<String> {
    let (mut cells, mut cell, mut is_quoted) = (Vec::new(), String::new(), false);
    let (mut characters, mut is_blank) = (line.chars().peekable(), true);
    while let Some(character) = characters.next().filter(|_| cells.len() < MOST_CELLS) {
        let ends_cell = character == delimiter && !is_quoted;
        match character {
            '"' if is_quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if is_quoted => is_quoted = false,
            // Saleae leaves the character `"` unquoted.
            '"' if is_blank && characters.clone().any(|later| later == '"') => {
                is_quoted = true;
                cell.clear();
            }
            _ if ends_cell => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(character),
        }
        is_blank = ends_cell || (is_blank && character.is_whitespace());
    }
    cells.push(cell);
    cells
}

/// A byte in any of Saleae's radixes: `0x55`, `U (0x55)`, `0b0101 0101`, `85`, `U`, `'170'` or `\r`.
fn saleae_byte(cell: &str, is_ascii: bool) -> Option<u8> {
    let value = cell.trim();
    if let Some((_, digits)) = value.rsplit_once("0x").or(value.rsplit_once("0X")) {
        return u8::from_str_radix(digits.trim_end_matches(')'), 16).ok();
    }
    match value.as_bytes() {
        [b'0', b'b', _, ..] => u8::from_str_radix(&value[2..].replace(' ', ""), 2).ok(),
        _ if !is_ascii => value.parse().ok(),
        [] => (cell == " ").then_some(b' '),
        [byte] => Some(*byte),
        b"COMMA" => Some(b','),
        b"' '" => Some(b' '),
        [b'\'', .., b'\''] => value.trim_matches('\'').parse().ok(),
        _ => <[u8; 1]>::try_from(unescape(&format!("{value}\""), b'"')?.0).ok().map(|[byte]| byte),
    }
}

impl Table {
    pub fn new(format: Format, head: &[String]) -> Self {
        let mut table = Self { is_ours: format == Format::Csv, ..Self::default() };
        let (mut characters, mut numbers) = (0, 0);
        for line in head {
            if !table.read_header(line) && !table.columns.is_empty() {
                let cells = cells(line, table.delimiter);
                let value = table.cell(&cells, SALEAE_VALUE).trim();
                if !value.is_empty() {
                    table.channels.learn(&table.channel(&cells));
                    characters += usize::from(
                        saleae_byte(value, false).is_none() && saleae_byte(value, true).is_some(),
                    );
                    numbers += usize::from(value.len() > 1 && value.parse::<u8>().is_ok());
                }
            }
        }
        Self { columns: Vec::new(), is_ascii: characters > numbers, ..table }
    }

    fn read_header(&mut self, line: &str) -> bool {
        let line = line.to_ascii_lowercase();
        let needed: [&[&str]; 2] =
            if self.is_ours { [&["time"], &["hex"]] } else { [SALEAE_TIME, SALEAE_VALUE] };
        line.contains("time")
            && [',', ';', '\t', '|'].into_iter().any(|delimiter| {
                let columns: Vec<String> =
                    cells(&line, delimiter).iter().map(|name| name.trim().to_owned()).collect();
                let fits =
                    needed.iter().all(|names| columns.iter().any(|column| names.contains(&column.as_str())));
                if fits {
                    (self.columns, self.delimiter) = (columns, delimiter);
                }
                fits
            })
    }

    fn cell<'c>(&self, cells: &'c [String], names: &[&str]) -> &'c str {
        let column = self.columns.iter().position(|column| names.contains(&column.as_str()));
        column.and_then(|column| cells.get(column)).map_or("", String::as_str)
    }

    fn channel(&self, cells: &[String]) -> String {
        self.cell(cells, &["name", "analyzer name"]).trim().to_owned()
    }

    fn time(&mut self, cell: &str, sink: &mut Sink) -> Option<Time> {
        let time = stamp::seconds(cell.trim_end().trim_end_matches('s')).or_else(|| {
            let (stamp, _) = Stamp::parse(cell.trim())?;
            sink.log.report.has_instants |= stamp.zone.is_some();
            Some(self.clock.time(stamp, sink).saturating_sub(stamp.zone.unwrap_or_default()))
        });
        if time.is_none() && !(self.is_ours && cell.trim().is_empty()) {
            sink.no_time(cell);
        }
        time
    }

    fn our_row(&mut self, cells: &[String], sink: &mut Sink) -> Option<()> {
        let bytes = hex::parse(self.cell(cells, &["hex"])).ok()?;
        let status = self.cell(cells, &["status"]).trim();
        // A spreadsheet rounds the seconds when it saves, and leaves the date and time alone.
        let (moment, seconds) = (self.cell(cells, &["date_time"]), self.cell(cells, &["time"]));
        let time = self.time(if moment.contains('T') { moment } else { seconds }, sink);
        if status == "event" {
            sink.event(time, event_of(json_of(self.cell(cells, &["event"]).as_bytes()))?);
        }
        let direction = jsonl::direction(self.cell(cells, &["direction"]), sink);
        sink.bytes(time, direction, &bytes);
        (!bytes.is_empty() || ["event", "timeout"].contains(&status)).then_some(())
    }

    fn saleae_row(&mut self, cells: &[String], sink: &mut Sink) -> Option<()> {
        let byte = saleae_byte(self.cell(cells, SALEAE_VALUE), self.is_ascii)?;
        let time = self.time(self.cell(cells, SALEAE_TIME), sink);
        let Some(direction) = self.channels.direction(&self.channel(cells), sink) else { return Some(()) };
        sink.bytes(time, direction, &[byte]);
        let error = self.cell(cells, &["error"]);
        for (column, word, event) in [
            ("parity error", "parity", LineEvent::ParityError),
            ("framing error", "framing", LineEvent::FramingError),
        ] {
            if self.cell(cells, &[column]).trim().eq_ignore_ascii_case("error") || error.contains(word) {
                sink.event(time, event);
            }
        }
        Some(())
    }
}

impl LineReader for Table {
    fn line(&mut self, line: &str, sink: &mut Sink) {
        if self.read_header(line) {
            return sink.mark();
        }
        if self.columns.is_empty() {
            return sink.skip(line);
        }
        let cells = cells(line, self.delimiter);
        match if self.is_ours { self.our_row(&cells, sink) } else { self.saleae_row(&cells, sink) } {
            Some(()) => sink.mark(),
            None => sink.skip(line),
        }
    }
}
