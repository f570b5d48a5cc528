//! pcapng and classic pcap, with link type 250 (RTAC serial) or a user link type of bare bytes.

use super::sink::Sink;
use crate::capture::record::{event_of, json_of};
use crate::capture::rtac::*;
use crate::line::{Direction, LineEvent, SECOND, Time};
use crate::text::Text;

const MOST_BLOCK: usize = 16 << 20;
const MOST_INTERFACES: usize = 256;
const USER_LINK_TYPES: std::ops::RangeInclusive<u16> = 147..=162;
const FLAGS_OPTION: u16 = 2;
const SIMPLE_PACKET_BLOCK: u32 = 3;
/// Each magic number of classic pcap, and its ticks in a second.
const CLASSIC: [(u32, u64); 2] = [(0xA1B2_C3D4, 1_000_000), (0xA1B2_3C4D, 1_000_000_000)];

#[derive(Default)]
pub struct Packets {
    pending: Vec<u8>,
    /// `None` before the file's header.
    is_classic: Option<bool>,
    is_big_endian: bool,
    is_ours: bool,
    is_stopped: bool,
    /// The link type of each, and its ticks in a second.
    interfaces: Vec<(u16, u64)>,
}

enum Stop {
    Starved,
    Damaged,
    TooLarge(usize),
    TooManyInterfaces,
}

#[derive(Default)]
struct Packet<'a> {
    interface: usize,
    ticks: Option<u64>,
    data: &'a [u8],
    original_size: usize,
    options: &'a [u8],
}

fn classic(head: &[u8]) -> Option<(bool, u64)> {
    let magic = *head.first_chunk()?;
    CLASSIC.iter().find_map(|&(known, ticks)| {
        let is_big_endian = u32::from_be_bytes(magic) == known;
        (is_big_endian || u32::from_le_bytes(magic) == known).then_some((is_big_endian, ticks))
    })
}

fn section_is_big_endian(head: &[u8]) -> Option<bool> {
    let magic = head.get(8..12).filter(|_| head.starts_with(&SECTION_BLOCK.to_le_bytes()))?;
    let is_big_endian = magic == BYTE_ORDER_MAGIC.to_be_bytes();
    (is_big_endian || magic == BYTE_ORDER_MAGIC.to_le_bytes()).then_some(is_big_endian)
}

pub fn has_magic(head: &[u8]) -> bool {
    classic(head).is_some() || section_is_big_endian(head).is_some()
}

impl Packets {
    pub fn feed(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<(), Text> {
        if self.is_stopped {
            return Ok(());
        }
        let (mut pending, mut done) = (std::mem::take(&mut self.pending), 0);
        pending.extend_from_slice(bytes);
        let cause = loop {
            match self.next(&pending[done..], sink) {
                Ok(size) => done += size,
                Err(Stop::Starved) => {
                    pending.drain(..done);
                    self.pending = pending;
                    return Ok(());
                }
                Err(_) if self.is_classic.is_none() => {
                    return Err(text!("the file is neither pcapng nor pcap", "文件不是 pcapng 或 pcap 格式"));
                }
                Err(Stop::Damaged) => break text!("the file is damaged here", "文件在此处损坏"),
                Err(Stop::TooLarge(size)) => {
                    let most = MOST_BLOCK >> 20;
                    break text!(
                        "a block claims {size} bytes, and the limit is {most} MiB",
                        "有一个块声称长 {size} 字节，而上限为 {most} MiB"
                    );
                }
                Err(Stop::TooManyInterfaces) => {
                    break text!(
                        "a section may have {MOST_INTERFACES} interfaces at most",
                        "每节最多 {MOST_INTERFACES} 个接口"
                    );
                }
            }
        };
        self.is_stopped = true;
        sink.log.report.add(sink.log.line + 1, &|| {
            text!("{cause}; the rest is skipped", "{cause}；其余部分已跳过", cause = cause)
        });
        Ok(())
    }

    pub fn finish(&self, sink: &mut Sink) {
        if !self.pending.is_empty() {
            sink.log.report.add(sink.log.line + 1, &|| {
                text!("cut short: the file ends inside it", "被截断：文件在包的中途结束")
            });
        }
    }

    fn number(&self, bytes: &[u8], at: usize, size: usize) -> Option<u32> {
        let (bytes, push) = (bytes.get(at..at + size)?.iter(), |sum, byte: &u8| sum << 8 | u32::from(*byte));
        Some(if self.is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    }

    fn word(&self, bytes: &[u8], at: usize) -> Option<u32> {
        self.number(bytes, at, 4)
    }

    fn option<'a>(&self, mut options: &'a [u8], wanted: u16) -> Option<&'a [u8]> {
        loop {
            let (code, size) = (self.number(options, 0, 2)?, self.number(options, 2, 2)? as usize);
            if code == u32::from(wanted) {
                return options.get(4..4 + size);
            }
            options = options.get(4 + size.next_multiple_of(4)..)?;
        }
    }

    /// Reads the header, block or record that `bytes` start with, and returns its size.
    fn next(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<usize, Stop> {
        bytes.get(..12).ok_or(Stop::Starved)?;
        if let (None, Some((is_big_endian, ticks))) = (self.is_classic, classic(bytes)) {
            self.is_big_endian = is_big_endian;
            self.interfaces = vec![(self.word(bytes, 20).ok_or(Stop::Starved)? as u16, ticks)];
            (self.is_classic, sink.log.report.has_instants) = (Some(true), true);
            return Ok(24);
        }
        if let (None | Some(false), Some(is_big_endian)) = (self.is_classic, section_is_big_endian(bytes)) {
            (self.is_classic, self.is_big_endian) = (Some(false), is_big_endian);
        }
        let is_classic = self.is_classic.ok_or(Stop::Damaged)?;
        let size = self.word(bytes, if is_classic { 8 } else { 4 }).ok_or(Stop::Starved)? as usize;
        if size > MOST_BLOCK {
            return Err(Stop::TooLarge(size));
        }
        if self.interfaces.len() == MOST_INTERFACES && self.word(bytes, 0) == Some(INTERFACE_BLOCK) {
            return Err(Stop::TooManyInterfaces);
        }
        let size = size + if is_classic { 16 } else { 0 };
        let whole = bytes.get(..size).ok_or(Stop::Starved)?;
        let read = if is_classic { self.record(whole, sink) } else { self.block(whole, sink) };
        read.map(|()| size).ok_or(Stop::Damaged)
    }

    fn record(&self, record: &[u8], sink: &mut Sink) -> Option<()> {
        let seconds = u64::from(self.word(record, 0)?) * self.interfaces.first()?.1;
        let (ticks, original_size) =
            (Some(seconds + u64::from(self.word(record, 4)?)), self.word(record, 12)? as usize);
        self.packet(&Packet { ticks, data: record.get(16..)?, original_size, ..Packet::default() }, sink)
    }

    fn block(&mut self, block: &[u8], sink: &mut Sink) -> Option<()> {
        let end = block.len().checked_sub(4)?;
        let body = block.get(8..end).filter(|_| self.word(block, end) == self.word(block, 4))?;
        match self.word(block, 0)? {
            SECTION_BLOCK => {
                let options = body.get(16..)?;
                self.interfaces.clear();
                self.is_ours = self.option(options, APPLICATION_OPTION) == Some(APPLICATION);
                sink.log.report.has_instants = self.option(options, COMMENT_OPTION) != Some(WALL_CLOCK);
            }
            INTERFACE_BLOCK => {
                let ticks = match self.option(body.get(8..)?, RESOLUTION_OPTION) {
                    Some(&[power @ 0x80..=0xFF]) => 2_u64.checked_pow(u32::from(power & 0x7F))?,
                    Some(&[power]) => 10_u64.checked_pow(power.into())?,
                    _ => SECOND as u64,
                };
                self.interfaces.push((self.number(body, 0, 2)? as u16, ticks));
            }
            PACKET_BLOCK => {
                let rest = body.get(20..)?;
                let data = rest.get(..self.word(body, 12)? as usize)?;
                let packet = Packet {
                    interface: self.word(body, 0)? as usize,
                    ticks: Some(u64::from(self.word(body, 4)?) << 32 | u64::from(self.word(body, 8)?)),
                    data,
                    original_size: self.word(body, 16)? as usize,
                    options: rest.get(data.len().next_multiple_of(4)..)?,
                };
                self.packet(&packet, sink)?;
            }
            SIMPLE_PACKET_BLOCK => {
                let (original_size, rest) = (self.word(body, 0)? as usize, body.get(4..)?);
                let data = rest.get(..original_size).unwrap_or(rest);
                self.packet(&Packet { data, original_size, ..Packet::default() }, sink)?;
            }
            _ => {}
        }
        Some(())
    }

    fn packet(&self, packet: &Packet, sink: &mut Sink) -> Option<()> {
        let &(link_type, per_second) = self.interfaces.get(packet.interface)?;
        sink.log.line += 1;
        let time = packet
            .ticks
            .and_then(|ticks| (u128::from(ticks) * SECOND as u128 / u128::from(per_second)).try_into().ok());
        let (direction, header) = match packet.data.split_first_chunk::<HEADER_SIZE>() {
            Some((header, data)) if link_type == LINK_TYPE => {
                (self.rtac(packet, time, header, data, sink), HEADER_SIZE)
            }
            _ if USER_LINK_TYPES.contains(&link_type) => {
                let flags = self.option(packet.options, FLAGS_OPTION).and_then(|flags| self.word(flags, 0));
                let direction =
                    [None, Some(Direction::Rx), Some(Direction::Tx), None][flags.unwrap_or(0) as usize & 3];
                sink.bytes(time, direction, packet.data);
                (direction, 0)
            }
            _ => {
                sink.skip_because(&|| {
                    text!(
                        "it has link type {link_type} and no RTAC serial header (link type 250)",
                        "链路类型为 {link_type}，没有 RTAC 串口包头（链路类型 250）"
                    )
                });
                return Some(());
            }
        };
        if packet.original_size > packet.data.len() {
            sink.cut_short(
                sink.log.line,
                direction,
                packet.data.len() - header,
                Some(packet.original_size - header),
            );
        }
        Some(())
    }

    /// Returns the packet's direction.
    fn rtac(
        &self,
        packet: &Packet,
        time: Option<Time>,
        header: &[u8; HEADER_SIZE],
        data: &[u8],
        sink: &mut Sink,
    ) -> Option<Direction> {
        let (code, flags) = (header[8], if self.is_ours { header[11] } else { 0 });
        let field = |at: usize| header[at..at + 4].iter().fold(0, |sum, byte| sum << 8 | Time::from(*byte));
        let time = if flags & NEGATIVE_TIME == 0 { time } else { Some(-(field(0) * SECOND + field(4))) };
        let time = time.filter(|_| flags & NO_TIME == 0);
        let direction = match code {
            _ if flags & NO_DIRECTION != 0 => None,
            SENT | SENT_END => Some(Direction::Tx),
            RECEIVED | RECEIVED_END => Some(Direction::Rx),
            _ => None,
        };
        sink.bytes(time, direction, data);
        if flags & IDLE_FOLLOWS != 0 {
            sink.idle(direction);
        }
        let stated = self.option(packet.options, COMMENT_OPTION).map(json_of).and_then(event_of);
        let coded = EVENTS.into_iter().find(|(known, _)| *known == code).map(|(_, event)| event);
        if let Some(event) = stated.or(coded).or((code == DATA_LOST).then_some(LineEvent::Overrun)) {
            sink.event(time, event);
        }
        direction
    }
}
