//! Line settings, written as `9600 8N1`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::text::{Text, excerpt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SerialSettings {
    pub baud: u32,
    #[serde(deserialize_with = "one_of::<7, 8, _>")]
    pub data_bits: u8,
    pub parity: Parity,
    #[serde(deserialize_with = "one_of::<1, 2, _>")]
    pub stop_bits: u8,
    pub flow_control: FlowControl,
}

fn one_of<'de, const ONE: u8, const OTHER: u8, D: Deserializer<'de>>(from: D) -> Result<u8, D::Error> {
    match u8::deserialize(from)? {
        bits if bits == ONE || bits == OTHER => Ok(bits),
        bits => Err(de::Error::custom(format_args!("{bits} bits, expected {ONE} or {OTHER}"))),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FlowControl {
    None,
    Hardware,
}

impl Default for SerialSettings {
    fn default() -> Self {
        Self {
            baud: 115_200,
            data_bits: 8,
            parity: Parity::None,
            stop_bits: 1,
            flow_control: FlowControl::None,
        }
    }
}

impl SerialSettings {
    /// How long `bytes` take on the wire.
    pub fn wire_time_us(&self, bytes: usize) -> i64 {
        let bits = 1 + self.data_bits + u8::from(self.parity != Parity::None) + self.stop_bits;
        (bytes as u64 * u64::from(bits) * 1_000_000).div_ceil(self.baud.max(1).into()) as i64
    }
}

impl FromStr for SerialSettings {
    type Err = Text;

    fn from_str(words: &str) -> Result<Self, Text> {
        let parse = || {
            let upper = words.to_ascii_uppercase();
            let mut parts = upper.split_whitespace();
            let baud = parts.next()?.parse().ok().filter(|&baud| baud > 0)?;
            let &[data @ (b'7' | b'8'), parity, stop @ (b'1' | b'2')] =
                parts.next().unwrap_or("8N1").as_bytes()
            else {
                return None;
            };
            let parity = match parity {
                b'N' => Parity::None,
                b'E' => Parity::Even,
                b'O' => Parity::Odd,
                _ => return None,
            };
            let flow_control = match (parts.next(), parts.next()) {
                (None, _) => FlowControl::None,
                (Some("RTS/CTS"), None) => FlowControl::Hardware,
                _ => return None,
            };
            Some(Self { baud, data_bits: data - b'0', parity, stop_bits: stop - b'0', flow_control })
        };
        parse().ok_or_else(|| {
            let words = excerpt(words);
            text!(
                "`{words}` is no line setting; write the baud rate, 7 or 8 data bits, parity N, E or O, and 1 or 2 stop bits, as in `9600 8N1`",
                "`{words}` 不是有效的串口参数；请依次写波特率、数据位（7 或 8）、校验（N、E 或 O）和停止位（1 或 2），如 `9600 8N1`"
            )
        })
    }
}

impl fmt::Display for SerialSettings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        let flow = if self.flow_control == FlowControl::Hardware { " RTS/CTS" } else { "" };
        write!(formatter, "{} {}{parity}{}{flow}", self.baud, self.data_bits, self.stop_bits)
    }
}
