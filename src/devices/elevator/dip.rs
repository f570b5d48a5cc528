//! The adapter board's DIP switches, from a setting to the switches and back.
//!
//! The board reads them at power-up: once for what it serves, and once for its line.

use super::{FLOORS, FRONT_CAR};
use crate::definition::Parity;
use crate::text::Text;

/// In the order of their codes.
pub const BAUD_RATES: [u32; 4] = [38_400, 4800, 9600, 19_200];
pub const PARITIES: [Parity; 3] = [Parity::None, Parity::Even, Parity::Odd];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    pub id: bool,
    pub delay: bool,
    /// ID7 to ID0, with on as 1.
    pub value: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Serves(Serves),
    Line { baud: u32, parity: Parity },
}

/// One car panel or one group of eight hall panels, held as its switch value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Serves(u8);

const FRONT_HALLS: u8 = 0x80;
const REAR_HALLS: u8 = 0x40;

impl Serves {
    pub const ALL: [Self; 16] = {
        let (mut all, mut index) = ([Self(0); 16], 0);
        while index < 16 {
            all[index].0 = match index {
                0..4 => 1 << index,
                4..10 => FRONT_HALLS | 1 << (index - 4),
                _ => REAR_HALLS | 1 << (index - 10),
            };
            index += 1;
        }
        all
    };

    pub fn value(self) -> u8 {
        self.0
    }

    /// The id of the car panel, or of the group's lowest hall panel.
    pub fn first_id(self) -> u8 {
        let place = self.0.trailing_zeros() as u8;
        match self.0 & (FRONT_HALLS | REAR_HALLS) {
            FRONT_HALLS => 1 + 8 * place,
            REAR_HALLS => 1 + FLOORS + 8 * place,
            _ => FRONT_CAR + place,
        }
    }

    pub fn label(self) -> Text {
        match (super::hall_of(self.first_id()).map(|(side, first)| (side, first, first + 7)), self.0) {
            (Some((0, first, last)), _) => {
                text!("Front halls {first}–{last}", "前门 {first}–{last} 楼召唤箱")
            }
            (Some((_, first, last)), _) => text!("Rear halls {first}–{last}", "后门 {first}–{last} 楼召唤箱"),
            (None, 1) => text!("Front car panel", "前门操纵箱"),
            (None, 2) => text!("Rear car panel", "后门操纵箱"),
            (None, 4) => text!("Accessible car panel", "无障碍操纵箱"),
            (None, _) => text!("Auxiliary car panel", "副操纵箱"),
        }
    }
}

impl Setting {
    /// `None` for a baud rate that the board lacks.
    pub fn switches(self) -> Option<Switches> {
        Some(match self {
            Self::Serves(serves) => Switches { id: false, delay: true, value: serves.0 },
            Self::Line { baud, parity } => {
                let baud = BAUD_RATES.iter().position(|known| *known == baud)?;
                let parity = PARITIES.iter().position(|known| *known == parity)?;
                Switches { id: true, delay: false, value: (parity << 2 | baud) as u8 }
            }
        })
    }
}

impl Switches {
    pub fn setting(self) -> Result<Setting, Text> {
        let value = self.value;
        match (self.id, self.delay) {
            (false, true) => Serves::ALL.into_iter().find(|serves| serves.0 == value).map(Setting::Serves).ok_or_else(|| {
                text!(
                    "{value} selects no panel; turn on one of ID0 to ID3 for a car, or one of ID0 to ID5 with ID7 (front) or ID6 (rear) for halls",
                    "{value} 不对应任何面板；操纵箱请打开 ID0 到 ID3 之一，召唤箱请打开 ID0 到 ID5 之一以及 ID7（前门）或 ID6（后门）"
                )
            }),
            (true, false) => match PARITIES.get(usize::from(value >> 2 & 3)) {
                Some(&parity) => Ok(Setting::Line { baud: BAUD_RATES[usize::from(value & 3)], parity }),
                None => Err(text!("ID3 and ID2 are both on, which is no parity; turn one off", "ID3 和 ID2 同时打开，不对应任何校验方式；请关闭其一")),
            },
            _ => Err(text!(
                "turn on either DELAY, to choose the panels, or ID, to choose the baud rate and parity",
                "请只打开 DELAY（选择面板）或只打开 ID（选择波特率和校验）"
            )),
        }
    }
}
